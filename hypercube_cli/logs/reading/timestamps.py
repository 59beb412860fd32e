"""Columns of timestamps. A log has few distinct dates and times, so each is parsed only once."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from hypercube_cli.inputs.dates import ORDERS, RESPELLINGS, Clock, Day, read_clock, read_day
from hypercube_cli.inputs.diagnostics import quoted, refuse
from hypercube_cli.inputs.source import Location
from hypercube_cli.logs.call_log import Coded
from hypercube_cli.logs.reading.chunks import coded
from hypercube_cli.logs.reading.columns import DATE_PARTS
from hypercube_cli.util.arrays import Flags, Floats
from hypercube_cli.util.clock import DAY
from hypercube_cli.util.front_end import option

DATE = "date"
# A time without a date may count on past midnight, as 25:10 does.
LATEST_CLOCK = 4 * DAY
_DAY_AND_FRACTION = re.compile(r"[2-7]\d{4}[.,]\d+")  # a spreadsheet's stamp, shown as a number
_FRACTION = r"(:\d\d:\d\d)[.,](\d+)"


def join_date_parts(frame: pl.DataFrame) -> pl.DataFrame:
    """Return the frame with any columns of year, month and day joined into one of dates."""
    if "year" not in frame.columns:
        return frame
    year, month, day = (pl.col(key).str.replace(r"[.,]0+$", "") for key in DATE_PARTS)
    date = pl.concat_str(year.str.replace(r"^(\d\d)$", "20${1}"), month, day, separator="-")
    return frame.with_columns(date.alias(DATE)).drop(DATE_PARTS)


def split_stamps(frame: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """Return the frame with each of these columns cut into date, time of day and fraction."""
    if not keys:
        return frame
    for pattern, usual in RESPELLINGS.items():
        is_odd = frame.select(pl.col(keys).str.contains(pattern).any()).row(0, named=True)
        odd = pl.col([key for key in keys if is_odd[key]])
        frame = frame.with_columns(odd.str.replace(pattern, usual.replace("\\", "$")))
    # Each step takes all the columns at once, so that Polars can spread them over the cores.
    has_fraction = frame.select(pl.col(keys).str.contains(_FRACTION).any()).row(0, named=True)
    without_fractions = []
    for key in keys:
        text = pl.col(key)
        fraction: pl.Expr = pl.lit(0, pl.Float32)
        if has_fraction[key]:
            fraction = ("0." + text.str.extract(_FRACTION, 2)).cast(pl.Float32, strict=False)
            text = text.str.replace(_FRACTION, "${1}")
        without_fractions += [text.alias(key), fraction.fill_null(0).alias(f"{key} fraction")]
    clocks = pl.col(keys).str.extract(r"\d{1,2}:\d\d.*", 0).fill_null("").name.suffix(" clock")
    dates = [pl.col(key).str.strip_suffix(pl.col(f"{key} clock")).str.strip_chars() for key in keys]
    parts = [*dates, *(pl.col(f"{key} clock") for key in keys)]
    frame = frame.with_columns(without_fractions).with_columns(clocks)
    return frame.with_columns(part.cast(pl.Categorical) for part in parts)


@dataclass(frozen=True, eq=False)
class Stamps:
    """[row] each. NaN where the cell does not say."""

    day: Floats  # seconds since 1970
    clock: Floats  # seconds since midnight
    offset: Floats  # seconds ahead of UTC
    unreadable: Flags


def read_stamps(
    frame: pl.DataFrame,
    keys: list[str],
    order: str | None,
    location_of: Callable[[str, int], Location],
) -> dict[str, Stamps]:
    """Return the day, time and offset in each column that `split_stamps` cut.

    `order` is that of day, month and year. Without it the dates must settle it, or are refused.
    """
    dates = {key: coded(frame[key]) for key in keys}
    counted = {key for key in keys if any(map(_DAY_AND_FRACTION.fullmatch, dates[key].names))}
    bare = {k: {} if k == DATE or k in counted else bare_clocks(dates[k].names) for k in keys}
    texts = {name for key in keys for name in dates[key].names if name not in bare[key]}
    days = {text: read_day(text) for text in texts}
    order = order or _settle_order(dates, days, location_of)
    clocks: dict[str, Clock | None] = {}
    stamps = {}
    for key in keys:
        date, time = dates[key], coded(frame[f"{key} clock"])
        clocks.update({t: read_clock(t, LATEST_CLOCK) for t in time.names if t not in clocks})
        found = [None if name in bare[key] else days[name] for name in date.names]
        read = [clocks[name] for name in time.names]
        day = _spread(date, [d and d.by_order.get(order) for d in found])
        clock = _spread(time, [c and c.seconds for c in read]) + frame[f"{key} fraction"].to_numpy()
        inner = [
            0 if d and (d.has_time or key in counted) else bare[key].get(n)
            for d, n in zip(found, date.names, strict=True)
        ]
        clock = np.where(time.codes < 0, _spread(date, inner), clock)
        if keys == [key] and np.isnan(clock).all():  # dates are all that the log has
            clock = np.where(np.isnan(day) | (time.codes >= 0), np.nan, 0)
        offset = np.fmax(
            _spread(time, [c and c.offset for c in read]),
            _spread(date, [d and d.offset for d in found]),
        )
        bad_day = (date.codes >= 0) & np.isnan(day) & np.isnan(_spread(date, inner))
        unreadable = bad_day | (np.isnan(clock) & ((date.codes >= 0) | (time.codes >= 0)))
        unreadable |= (date.codes >= 0) & (clock >= DAY + 60)
        stamps[key] = Stamps(day, np.where(unreadable, np.nan, clock), offset, unreadable)
    return stamps


def _spread(column: Coded, values: list[float | None]) -> Floats:
    return np.array([*values, None], float)[column.codes]


def bare_clocks(names: list[str]) -> dict[str, float]:
    """Return the seconds since midnight for each name such as HHMM, HHMMSS or a part of a day.

    Leading zeros may be missing. A name that is no such time is left out.
    """
    digits = [name for name in names if name.isascii() and name.isdigit() and len(name) <= 6]
    width = 6 if any(len(name) > 4 for name in digits) else 4
    clocks = {
        name: read_clock(":".join(name.zfill(width)[at : at + 2] for at in range(0, width, 2)))
        for name in digits
    }
    found = {name: clock.seconds for name, clock in clocks.items() if clock}
    parts = [
        name
        for name in names
        if name[:2] in ("0.", "0,") and name[2:].isascii() and name[2:].isdigit()
    ]
    return found | {name: float(round(float(f"0.{name[2:]}") * DAY)) for name in parts}


def _settle_order(
    dates: Mapping[str, Coded],
    days: Mapping[str, Day | None],
    location_of: Callable[[str, int], Location],
) -> str:
    """The one order of day, month and year that fits every date. It is never guessed."""
    real = {text: day.by_order for text, day in days.items() if day}
    fitting = [order for order in ORDERS if all(order in orders for orders in real.values())]
    for key, column in dates.items():
        for code, text in enumerate(column.names):
            orders = real.get(text, {})
            if len({orders[order] for order in fitting if orders}) > 1:
                problem = (
                    f"{quoted(text)} reads more than one way, and no date in the log settles it"
                )
            elif orders and not fitting and (rival := _rival(orders, real)):
                problem = (
                    f"{quoted(text)} and {quoted(rival)} put day and month in different orders"
                )
            else:
                continue
            cure = "Add " + " or ".join(option("dates", order) for order in fitting or ORDERS) + "."
            refuse(location_of(key, int((column.codes == code).argmax())), problem, cure)
    return (fitting or ORDERS)[0]


def _rival(orders: Mapping[str, float], real: Mapping[str, Mapping[str, float]]) -> str | None:
    return min(
        (text for text, other in real.items() if not orders.keys() & other.keys()), default=None
    )
