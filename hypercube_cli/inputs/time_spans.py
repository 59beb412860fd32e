"""Spans of hours and of weekdays, as people write them."""

import re
from collections.abc import Sequence

from hypercube_cli.util.clock import WEEK_HOURS

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def read_hours(text: str) -> list[int] | None:
    """Return the hours of the day in the spans of the text, or None if it is not spans.

    `8-16` is the eight hours from 08:00, `23-7` passes midnight, and `9` is one hour.
    """
    hours: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d\d?)(?::00)?\s*(?:[-–]\s*(\d\d?)(?::00)?\s*)?", part)
        if not match:
            return None
        first, last = match.groups()
        start = int(first)
        if start > 23 or int(last or 0) > 24:
            return None
        length = (int(last) - start - 1) % 24 + 1 if last else 1
        hours += [(start + step) % 24 for step in range(length)]
    return list(dict.fromkeys(hours))


def read_days(text: str) -> list[int] | None:
    """Return the days in `Mon-Fri` or `Sat,Sun`, with Monday as 0, or None for other text."""
    days: list[int] = []
    for part in text.casefold().split(","):
        ends = [_day(name.strip()) for name in re.split("[-–]", part)]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            return None
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return list(dict.fromkeys(days))


def hours_of_week(day: int, hours: Sequence[int]) -> list[int]:
    """Return a span's hours on weekday `day` as hours of the week, from Monday 00:00.

    A span that passes midnight goes on into the next day.
    """
    unwrapped = [hour + 24 if hour < hours[0] else hour for hour in hours]
    return [(24 * day + hour) % WEEK_HOURS for hour in unwrapped]


def _day(name: str) -> int | None:
    return next((n for n, day in enumerate(_DAYS) if len(name) > 1 and day.startswith(name)), None)
