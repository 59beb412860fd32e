"""A line and its figures in the words of a council's papers."""

import math
from enum import Enum

from hypercube_cli.assessment.findings import QUARTERS
from hypercube_cli.assessment.verdicts import ROUNDING_MINUTES, Status, Verdict
from hypercube_cli.model.standards import LAST, Line
from hypercube_cli.report.document import Tone

INTERVAL_WORDS = {
    "call_handling": "call handling (from the call to dispatch)",
    "turnout": "turnout (from dispatch to setting off)",
    "travel": "travel (from setting off to arrival)",
    "arrival": "the time from dispatch to arrival",
    "response": "the time from the call to arrival",
}
ORDINALS = {1: "first", 2: "second", 3: "third", 4: "fourth"}
TONES = {Status.MET: Tone.GOOD, Status.MISSED: Tone.BAD}
MOST_DECIMALS = 6


class Limit(Enum):
    """What a line limits: the share of calls in time, or the mean time. It may limit both."""

    SHARE = "share"
    MEAN = "mean"


def limits(line: Line) -> list[Limit]:
    """Return the limits that the line sets, the share first."""
    given = {Limit.SHARE: line.share, Limit.MEAN: line.mean_minutes}
    return [limit for limit, value in given.items() if value is not None]


def excess(line: Line, limit: Limit, verdict: Verdict) -> float:
    """Return by how much the limit is missed, as a share or in minutes; negative if it is met."""
    if limit == Limit.SHARE:
        return (line.share or 0) - verdict.share
    if verdict.p90_minutes == math.inf:  # so many calls were unserved that no mean could do
        return math.inf
    return verdict.mean_minutes - (line.mean_minutes or 0)


def is_broken(line: Line, limit: Limit, verdict: Verdict) -> bool:
    """Whether the limit is missed by more than a rounding error."""
    return excess(line, limit, verdict) > (1e-12 if limit == Limit.SHARE else ROUNDING_MINUTES)


def telling_limit(line: Line, verdict: Verdict) -> Limit:
    """Return the limit to report on: the first that is broken, or else the line's first."""
    return max(limits(line), key=lambda limit: is_broken(line, limit, verdict))


def interval_of(limit: Limit, verdict: Verdict) -> tuple[float, float]:
    """Return the 95% confidence interval of the share in time, or of the mean minutes."""
    if limit == Limit.SHARE:
        return verdict.share_low, verdict.share_high
    return max(verdict.mean_low, 0), verdict.mean_high


def is_unsure(line: Line, limit: Limit, verdict: Verdict) -> bool:
    """Whether the confidence interval includes the limit, so chance could decide the result."""
    low, high = interval_of(limit, verdict)
    return low <= ((line.share if limit == Limit.SHARE else line.mean_minutes) or 0) <= high


def are_apart(limit: Limit, one: Verdict, other: Verdict) -> bool:
    """Whether the two verdicts' confidence intervals do not overlap."""
    (low, high), (other_low, other_high) = interval_of(limit, one), interval_of(limit, other)
    return high < other_low or other_high < low


def beside(value: float, limit: float, decimals: int) -> str:
    """Return `value` as text, adding decimals if rounding would hide its side of `limit`."""
    while decimals < MOST_DECIMALS and abs(value - limit) > 1e-6:
        if (round(value, decimals) - limit) * (value - limit) > 1e-12:
            break
        decimals += 1
    return f"{value:.{decimals}f}"


def figure(line: Line, limit: Limit, verdict: Verdict, decimals: int = 1) -> str:
    """Return the verdict's figure for this limit as text, such as `87.5%` or `4.20 min`."""
    if limit == Limit.SHARE:
        percent = 100 * verdict.share  # nor may it round to none, or to all
        shown = (beside(percent, edge, decimals) for edge in (100 * (line.share or 0), 0, 100))
        return max(shown, key=lambda text: len(text.partition(".")[-1])) + "%"
    if verdict.p90_minutes == math.inf:
        return "no mean"
    mean = beside(verdict.mean_minutes, line.mean_minutes or 0, decimals + 1)
    return f"{mean} min if reached" if verdict.unserved else f"{mean} min"


def interval_words(limit: Limit, verdict: Verdict) -> str:
    """Return the confidence interval as text, such as `85.1% to 89.9%`."""
    low, high = interval_of(limit, verdict)
    return f"{low:.1%} to {high:.1%}" if limit == Limit.SHARE else f"{low:.2f} to {high:.2f} min"


def gap_words(limit: Limit, gap: float) -> str:
    """Return the size of a gap as text: percentage points for a share, or minutes for a mean."""
    if limit == Limit.SHARE:
        return f"{beside(100 * abs(gap), 0, 1)} points"
    return f"{beside(abs(gap), 0, 2)} min"


def duration(minutes: float) -> str:
    """Return a time in words: in minutes if it is round and at least 2, or else in seconds."""
    seconds = round(60 * minutes, 2)
    is_round = seconds >= 120 and seconds % 3 == 0  # it has two decimals at most
    return f"{minutes:g} minutes" if is_round else f"{seconds:g} seconds"


def demand(line: Line, limit: Limit) -> str:
    """Return one limit in words, such as `90% within 4 minutes`."""
    if limit == Limit.SHARE:
        return f"{100 * (line.share or 0):g}% within {duration(line.minutes or 0)}"
    return f"a mean of at most {duration(line.mean_minutes or 0)}"


def asks(line: Line) -> str:
    """Return a line's whole demand in words: its limits, the time measured, and which unit."""
    if line.interval == "turnout":
        who = "each unit"
    elif line.people:
        who = f"a force of {line.people:g} people"
    elif line.conveying:
        who = "the unit that takes the patient, or else the first"
    elif line.arrival == LAST:
        who = "the last unit"
    else:
        place = int(line.arrival)
        who = f"the {ORDINALS[place]} unit" if place in ORDINALS else f"unit number {place}"
    wanted = " and ".join(demand(line, limit) for limit in limits(line))
    return f"{wanted[0].upper()}{wanted[1:]}, for {INTERVAL_WORDS[line.interval]} of {who}"


def period_words(name: str) -> str:
    """Return a period as a phrase, such as `from 06:00 to 12:00`."""
    if name not in QUARTERS:
        return f"in the period '{name}'"
    start, end = name.split("-")
    return f"from {start}:00 to {end}:00"


def many(number: int, noun: str) -> str:
    """Return text such as `1 call` or `1,200 calls`."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def joined(parts: list[str], most: int = 6) -> str:
    """Return text such as `a, b and c`. Parts after the first `most` are only counted."""
    if len(parts) > most:
        parts = [*parts[:most], f"{len(parts) - most:,} more"]
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
