"""Dates and times of day as dispatch systems and spreadsheets spell them."""

import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from hypercube_cli.util.clock import DAY, HOUR, MONTHS, WEEKDAYS

ORDERS = ("dmy", "mdy", "ymd")
# Earlier dates are the placeholders that systems write for "never".
EARLIEST, LATEST = date(1970, 1, 2), date(2100, 1, 1)
SPREADSHEET_1970 = 25569
_CLOCK = re.compile(
    r"(?P<hours>\d{1,2}):(?P<minutes>\d\d)(?::(?P<seconds>\d\d))?\s*"
    r"(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z|utc|gmt)?\s*"
    r"(?:(?P<sign>[+-])(?P<offset_hours>\d\d?):?(?P<offset_minutes>\d\d)?)?",
    re.ASCII,
)
# Patterns, which Polars can run too, that put a stamp in the usual form: a date, then h:mm:ss.
RESPELLINGS = {
    r"^(\d\d?[-/]?[A-Za-z]{3}[-/]?\d{2,4}):(\d\d?:)": r"\1 \2",  # SAS: 04MAR24:00:16:18
    r"^(.{6,}\d[ T-]\d\d?)\.(\d\d)\.(\d\d)": r"\1:\2:\3",  # Oracle: 04-MAR-24 12.16.18
    r"( \d\d?:\d\d:\d\d):(\d{3})": r"\1.\2",  # SQL Server: Mar 4 2024 12:16:18:000AM
    r"^([A-Za-z ]{3,} \d\d?) (\d\d:\d\d.*) (\d{4})$": r"\1 \3 \2",  # C: Mon Mar 4 00:16:18 2024
}
_ANY_RESPELLING = re.compile("|".join(RESPELLINGS))
_WEEKDAY = re.compile(rf"^({'|'.join(WEEKDAYS)})[a-z]*\W+", re.IGNORECASE)


class Clock(NamedTuple):
    """A time of day, in seconds from midnight."""

    seconds: float
    offset: float | None = None  # seconds ahead of UTC, if stated


class Day(NamedTuple):
    """Seconds since 1970 under each order of day, month and year that gives a real date."""

    by_order: Mapping[str, float]
    has_time: bool = False
    offset: float | None = None


def respelled(stamp: str) -> str:
    """Return a stamp with its date first and colons in its time, however a database wrote it."""
    if _ANY_RESPELLING.search(stamp):
        for pattern, usual in RESPELLINGS.items():
            stamp = re.sub(pattern, usual, stamp)
    return stamp


def read_clock(text: str, latest_seconds: float = DAY) -> Clock | None:
    """Return a time such as `7:05`, `19:05:30Z` or `7:05 pm`, or None for other text.

    A time past about `latest_seconds` from midnight also gives None.
    """
    match = _CLOCK.fullmatch(text.lower())
    if not match:
        return None
    hours, minutes, seconds = (
        int(part or 0) for part in match.group("hours", "minutes", "seconds")
    )
    if match["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    if minutes > 59 or seconds > 60 or hours * HOUR + minutes + seconds > latest_seconds:
        return None
    offset = 0 if match["utc"] else None
    if match["sign"]:
        size = int(match["offset_hours"]) * HOUR + int(match["offset_minutes"] or 0) * 60
        offset = size if match["sign"] == "+" else -size
    return Clock(hours * HOUR + minutes * 60 + seconds, offset)


@lru_cache(maxsize=4096)  # the rows and columns of a log repeat their days
def read_day(text: str) -> Day | None:
    """Return the readings of a date, or None if the text is not a date.

    The text is the part of a stamp before its time of day, or a whole stamp without a colon, such
    as seconds since 1970 or a spreadsheet's count of days.
    """
    text = _WEEKDAY.sub("", text.lower()).removesuffix(" at").rstrip("t ,-_@")
    if not text.isascii():
        return None
    if re.fullmatch(r"\d{10}(\d{3})?(\.\d*)?", text):  # seconds or milliseconds since 1970
        seconds = float(text) / (1000 if len(text.partition(".")[0]) > 10 else 1)
        return (
            Day(dict.fromkeys(ORDERS, seconds), has_time=True, offset=0) if seconds < 4e9 else None
        )
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
        seconds = round((float(text.replace(",", ".")) - SPREADSHEET_1970) * DAY)
        return (
            Day(dict.fromkeys(ORDERS, seconds), has_time=not text.isdigit())
            if seconds > DAY
            else None
        )
    if compact := re.fullmatch(r"(\d{8})[t _]?(\d\d)(\d\d)(\d\d)?(z?)", text):
        digits, *time, zone = compact.groups()
        day, clock = read_day(digits), read_clock(":".join(filter(None, time)) + zone)
        if day is None or clock is None:
            return None
        timed = {order: at + clock.seconds for order, at in day.by_order.items()}
        return Day(timed, has_time=True, offset=clock.offset)
    by_order = {order: at for order in ORDERS if (at := _under(text, order)) is not None}
    if len(set(by_order.values())) == 1 and re.search(r"^\d{4}\D|[a-z]{3}", text):
        by_order = dict.fromkeys(ORDERS, next(iter(by_order.values())))  # says nothing of the rest
    return Day(by_order) if by_order else None


def _under(text: str, order: str) -> float | None:
    parts = re.findall(r"\d+|[a-z]{3,}", text)
    if text.isdigit() and len(text) in (6, 8):
        first, second = (4, 6) if len(text) == 8 and order == "ymd" else (2, 4)
        parts = [text[:first], text[first:second], text[second:]]
    if len(parts) != 3:
        return None
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    names = [name.lower() for name in MONTHS]
    # 03-Apr-24 has its day first wherever it is written.
    if (
        len(year) not in (2, 4)
        or len(day) > 2
        or (order == "ymd" and len(year) == 2 and month.isalpha())
    ):
        return None
    try:
        number = names.index(month[:3]) + 1 if month.isalpha() else int(month)
        century = 0
        if len(year) == 2:
            century = 2000 if int(year) < 70 else 1900
        found = date(century + int(year), number, int(day))
    except (ValueError, OverflowError):
        return None
    return float((found - date(1970, 1, 1)).days * DAY) if EARLIEST <= found < LATEST else None
