"""Columns that say how long a step of a run took, and the times that they imply."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.source import Location
from hypercube_cli.logs.call_log import Coded
from hypercube_cli.logs.reading.columns import DURATIONS, INTERVALS, SECONDS_IN, STARTS
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.clock import DAY, HOUR

# Pandas writes `0 days 00:45:00`, and a spreadsheet may put its own day zero first.
THREE_PARTS = re.compile(
    r"(?:0 days |(?:1899-12-3[01]|1900-01-0[01])[ T])?(\d{1,3}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)"
)
TWO_PARTS = re.compile(r"(\d{1,4}):([0-5]\d(?:\.\d+)?)")
_UNSTATED = {
    "dispatched": "The log does not say how long calls took to handle, so each unit is taken to be "
    "dispatched at the time of its call.",
    "en_route": "The log gives travel but no turnout, so each unit is taken to set off when it is "
    "dispatched. Arrival and response times are too short by the turnout.",
}


def plausible_unit(interval: str, median: float) -> str | None:
    """Return `seconds` or `minutes`, whichever makes this a usual median; None if neither does."""
    least, most = INTERVALS[interval].usual_minutes
    return next((u for u, size in SECONDS_IN.items() if least <= median * size / 60 <= most), None)


def in_sixtieths(cell: str) -> float | None:
    """Return 270 for `4:30`, which may be seconds or minutes. Other text gives None."""
    match = TWO_PARTS.fullmatch(cell)
    return 60 * int(match[1]) + float(match[2]) if match else None


def clock_seconds(cell: str) -> float | None:
    """Return the seconds in `h:mm:ss`. Other text gives None."""
    if not (match := THREE_PARTS.fullmatch(cell)):
        return None
    return HOUR * int(match[1]) + 60 * int(match[2]) + float(match[3].replace(",", "."))


def read_seconds(
    key: str, column: Coded, header: str, lines: Ints, table: Table, faults: Faults
) -> Floats:
    """Return each row's seconds. A cell that is no duration from zero to a day gives NaN.

    A bare number is in the key's unit. `4:30` is m:ss or h:mm, whichever is plausible.
    """
    (interval, unit), names = DURATIONS[key], column.names

    def spread(values: list[float | None]) -> Floats:
        return np.array([*values, None], float)[column.codes]

    def at(code: int) -> Location:
        return Location(table.source, int(lines[(column.codes == code).argmax()]), field=header)

    style = table.number_style(name for name in names if ":" not in name)
    for code, name in enumerate(names):
        if style.mark is None and (doubt := style.problem(name)):
            refuse(at(code), *doubt)
    numbers = spread([style.value(name) for name in names])
    if (numbers > 0).any():
        median = float(np.median(numbers[numbers > 0]))
        if (other := plausible_unit(interval, median)) not in (unit, None):
            problem = f"{quoted(header)} is read as {unit}, and its median is {median:g}"
            cure = f"If it is in {other}, name it as {key.removesuffix(unit)}{other}."
            faults.warn(table.location, problem, cure)
    seconds = np.fmax(numbers * SECONDS_IN[unit], spread([clock_seconds(n) for n in names]))
    pairs = spread([in_sixtieths(name) for name in names])
    if (pairs > 0).any():
        if not (last_part := plausible_unit(interval, float(np.median(pairs[pairs > 0])))):
            code = column.codes[(pairs > 0).argmax()]
            refuse(at(code), f"{quoted(names[code])} may be m:ss or h:mm", "Write it as h:mm:ss.")
        seconds = np.fmax(seconds, pairs * SECONDS_IN[last_part])
    return np.where((seconds >= 0) & (seconds <= DAY), seconds, np.nan)


class Implied(NamedTuple):
    times: dict[str, Floats]  # the stamps, and the times that follow from them
    linked: tuple[frozenset[str], ...]  # the log gives the time between any two of one set
    assumed: list[str]


def linked_times(known: Collection[str], intervals: Collection[str]) -> frozenset[str]:
    """Return the `known` times, and all that a chain of these intervals joins to them."""
    found = set(known)
    for _ in intervals:
        for name in intervals:
            if found & (ends := {INTERVALS[name].start, INTERVALS[name].end}):
                found |= ends
    return frozenset(found)


def implied_times(stamps: Mapping[str, Floats], seconds: Mapping[str, Floats]) -> Implied:
    """Return the times that the stamps and the intervals' `seconds` give. A stamp always stands.

    Intervals that no stamp reaches start at the time before, which is then listed as assumed.
    """
    times, linked, assumed = dict(stamps), [linked_times(stamps, seconds)], []
    _fill(times, seconds)
    for key, sentence in _UNSTATED.items():
        if key not in times and len(group := linked_times([key], seconds)) > 1:
            times[key] = next(times[start] for start in reversed(STARTS) if start in times)
            _fill(times, seconds)
            linked.append(group)
            assumed.append(sentence)
    if "response" in seconds and "dispatched" not in times:
        assumed.append(_UNSTATED["dispatched"])
    return Implied(times, tuple(linked), assumed)


def _fill(times: dict[str, Floats], seconds: Mapping[str, Floats]) -> None:
    for _ in seconds:
        for name, length in seconds.items():
            start, end = INTERVALS[name].start, INTERVALS[name].end
            for source, target, step in ((start, end, length), (end, start, -length)):
                if source in times:
                    own = times.get(target, np.nan)
                    times[target] = np.where(np.isnan(own), times[source] + step, own)
