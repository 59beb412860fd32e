"""A line and its figures in the words of a council's papers."""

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
    """A line has one of these, or both."""

    SHARE = "share"
    MEAN = "mean"


def limits(line: Line) -> list[Limit]:
    given = {Limit.SHARE: line.share, Limit.MEAN: line.mean_minutes}
    return [limit for limit, value in given.items() if value is not None]


def excess(line: Line, limit: Limit, verdict: Verdict) -> float:
    """How far the figure is on the wrong side, as a share or in minutes. Negative is in hand."""
    if limit == Limit.SHARE:
        return (line.share or 0) - verdict.share
    return verdict.mean_minutes - (line.mean_minutes or 0)


def is_broken(line: Line, limit: Limit, verdict: Verdict) -> bool:
    return excess(line, limit, verdict) > (1e-12 if limit == Limit.SHARE else ROUNDING_MINUTES)


def telling_limit(line: Line, verdict: Verdict) -> Limit:
    """The first that is broken, or else the first."""
    return max(limits(line), key=lambda limit: is_broken(line, limit, verdict))


def interval_of(limit: Limit, verdict: Verdict) -> tuple[float, float]:
    if limit == Limit.SHARE:
        return verdict.share_low, verdict.share_high
    return max(verdict.mean_low, 0), verdict.mean_high


def is_unsure(line: Line, limit: Limit, verdict: Verdict) -> bool:
    """The interval includes the limit."""
    low, high = interval_of(limit, verdict)
    return low <= ((line.share if limit == Limit.SHARE else line.mean_minutes) or 0) <= high


def are_apart(limit: Limit, one: Verdict, other: Verdict) -> bool:
    """Their intervals do not overlap."""
    (low, high), (other_low, other_high) = interval_of(limit, one), interval_of(limit, other)
    return high < other_low or other_high < low


def beside(value: float, limit: float, decimals: int) -> str:
    """With more decimals where rounding would hide which side of the limit it is on."""
    while decimals < MOST_DECIMALS and abs(value - limit) > 1e-6:
        if (round(value, decimals) - limit) * (value - limit) > 1e-12:
            break
        decimals += 1
    return f"{value:.{decimals}f}"


def figure(line: Line, limit: Limit, verdict: Verdict, decimals: int = 1) -> str:
    if limit == Limit.SHARE:
        percent = 100 * verdict.share  # nor may it round to none, or to all
        shown = (beside(percent, edge, decimals) for edge in (100 * (line.share or 0), 0, 100))
        return max(shown, key=lambda text: len(text.partition(".")[-1])) + "%"
    return beside(verdict.mean_minutes, line.mean_minutes or 0, decimals + 1) + " min"


def interval_words(limit: Limit, verdict: Verdict) -> str:
    low, high = interval_of(limit, verdict)
    return f"{low:.1%} to {high:.1%}" if limit == Limit.SHARE else f"{low:.2f} to {high:.2f} min"


def gap_words(limit: Limit, gap: float) -> str:
    if limit == Limit.SHARE:
        return f"{beside(100 * abs(gap), 0, 1)} points"
    return f"{beside(abs(gap), 0, 2)} min"


def duration(minutes: float) -> str:
    seconds = round(60 * minutes, 2)
    is_round = seconds >= 120 and seconds % 3 == 0  # it has two decimals at most
    return f"{minutes:g} minutes" if is_round else f"{seconds:g} seconds"


def demand(line: Line, limit: Limit) -> str:
    if limit == Limit.SHARE:
        return f"{100 * (line.share or 0):g}% within {duration(line.minutes or 0)}"
    return f"a mean of at most {duration(line.mean_minutes or 0)}"


def asks(line: Line) -> str:
    if line.people:
        who = f"the unit that brings the force to {line.people:g} people"
    elif line.arrival == LAST:
        who = "the last unit"
    else:
        place = int(line.arrival)
        who = f"the {ORDINALS[place]} unit" if place in ORDINALS else f"unit number {place}"
    wanted = " and ".join(demand(line, limit) for limit in limits(line))
    return f"{wanted[0].upper()}{wanted[1:]}, for {INTERVAL_WORDS[line.interval]} of {who}"


def period_words(name: str) -> str:
    if name not in QUARTERS:
        return f"in the period '{name}'"
    start, end = name.split("-")
    return f"from {start}:00 to {end}:00"


def many(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def joined(parts: list[str], most: int = 6) -> str:
    if len(parts) > most:
        parts = [*parts[:most], f"{len(parts) - most:,} more"]
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
