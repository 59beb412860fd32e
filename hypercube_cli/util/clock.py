"""Seconds in an hour and a day, and the names of days and months."""

HOUR, DAY = 3600, 86400
WEEK_HOURS = 7 * 24

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
