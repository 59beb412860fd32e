"""Dates and times of day as dispatch systems and spreadsheets spell them."""

import re
from datetime import date
from typing import NamedTuple

from hypercube_cli.util.clock import DAY, HOUR, MONTHS, WEEKDAYS

ORDERS = ("dmy", "mdy", "ymd")
# Earlier dates are the placeholders that systems write for "never".
EARLIEST, LATEST = date(1970, 1, 2), date(2100, 1, 1)
SPREADSHEET_1970 = 25569
_CLOCK = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d))?\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?",
    re.ASCII,
)
_WEEKDAY = re.compile(rf"^({'|'.join(WEEKDAYS)})[a-z]*\W+", re.IGNORECASE)


class Clock(NamedTuple):
    seconds: float
    offset: float | None = None  # seconds ahead of UTC, if stated


class Day(NamedTuple):
    """Seconds since 1970 under each order of day, month and year that gives a real date."""

    by_order: dict[str, float]
    has_time: bool = False
    offset: float | None = None


def read_clock(text: str) -> Clock | None:
    match = _CLOCK.fullmatch(text.lower())
    if not match:
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.group(1, 2, 3))
    if match[4] and not 1 <= hours <= 12:
        return None
    hours = hours % 12 + 12 * (match[4] == "p") if match[4] else hours
    if minutes > 59 or seconds > 60 or hours * HOUR + minutes + seconds > DAY:
        return None
    offset = 0 if match[5] else None
    if match[6]:
        offset = (int(match[7]) * HOUR + int(match[8] or 0) * 60) * (1 if match[6] == "+" else -1)
    return Clock(hours * HOUR + minutes * 60 + seconds, offset)


def read_day(text: str) -> Day | None:
    """What comes before the time of day; or a whole stamp that has no colon."""
    text = _WEEKDAY.sub("", text.lower()).removesuffix(" at").rstrip("t ,-_@")
    if not text.isascii():
        return None
    if re.fullmatch(r"\d{10}(\d{3})?(\.\d*)?", text):  # seconds or milliseconds since 1970
        seconds = float(text) / (1000 if len(text.partition(".")[0]) > 10 else 1)
        return Day(dict.fromkeys(ORDERS, seconds), True, 0) if seconds < 4e9 else None
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
        seconds = round((float(text.replace(",", ".")) - SPREADSHEET_1970) * DAY)
        return Day(dict.fromkeys(ORDERS, seconds), not text.isdigit()) if seconds > DAY else None
    if compact := re.fullmatch(r"(\d{8})[t _]?(\d\d)(\d\d)(\d\d)(z?)", text):
        day, clock = read_day(compact[1]), read_clock(":".join(compact.group(2, 3, 4)) + compact[5])
        if day is None or clock is None:
            return None
        return Day({k: v + clock.seconds for k, v in day.by_order.items()}, True, clock.offset)
    by_order = {order: at for order in ORDERS if (at := _under(text, order)) is not None}
    if len(set(by_order.values())) == 1 and re.search(r"^\d{4}\D|[a-z]{3}", text):
        by_order = dict.fromkeys(ORDERS, next(iter(by_order.values())))  # says nothing of the rest
    return Day(by_order) if by_order else None


def _under(text: str, order: str) -> float | None:
    parts = re.findall(r"\d+|[a-z]{3,}", text)
    if text.isdigit() and len(text) in (6, 8):
        ends = (4, 6) if len(text) == 8 and order == "ymd" else (2, 4)
        parts = [text[: ends[0]], text[ends[0] : ends[1]], text[ends[1] :]]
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
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        found = date(century + int(year), number, int(day))
    except (ValueError, OverflowError):
        return None
    return float((found - date(1970, 1, 1)).days * DAY) if EARLIEST <= found < LATEST else None
