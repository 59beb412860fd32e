"""A line and its verdict as a table's cells."""

import math
from typing import Any

from hypercube_cli.assessment.verdicts import Status, Verdict
from hypercube_cli.model.standards import Line
from hypercube_cli.report.document import Measure as M

VERDICT = (
    M("calls", "CALLS", 0),
    M("share", "IN TIME", 3),
    M("share_low", "95% FROM", 3),
    M("share_high", "TO", 3),
    M("mean_minutes", "MEAN", 2),
    M("mean_low", "", 2),
    M("mean_high", "", 2),
    M("p90_minutes", "90TH PERCENTILE", 2),
    M("unserved", "", 0),
    M("reached_mean_minutes", "", 2),
    M("in_doubt", "", 0),
    M("share_least", "", 3),
    M("share_most", "", 3),
    M("met", ""),
    M("status", ""),
    M("clear", ""),
    M("", "RESULT"),
)


def limits_of(line: Line) -> str:
    """Return a line's demand in short, such as `travel: 90% in 4 min`."""
    given = filter(None, (line.minutes, line.mean_minutes))
    is_round = all(abs(minutes - round(minutes, 2)) < 1e-9 for minutes in given)
    scale, unit = (1, "min") if is_round else (60, "s")
    limits = [f"{100 * line.share:g}% in {scale * (line.minutes or 0):g}"] if line.share else []
    limits += [f"mean {scale * line.mean_minutes:g}"] if line.mean_minutes else []
    return f"{line.interval.replace('_', ' ')}: {', '.join(limits)} {unit}"


def result_words(verdict: Verdict) -> str:
    """Return the verdict's status, adding `within chance` if chance could have decided it."""
    is_close = verdict.status in (Status.MET, Status.MISSED) and not verdict.is_clear
    return f"{verdict.status}, within chance" if is_close else str(verdict.status)


def verdict_row(verdict: Verdict) -> dict[str, Any]:
    """Return the verdict's values under the keys of `VERDICT`.

    Calls that were never served have no time, so with any of them there is no mean.
    """
    means = ("mean_minutes", "mean_low", "mean_high") if verdict.unserved else ()
    return vars(verdict) | {
        **dict.fromkeys(means, math.nan),
        "reached_mean_minutes": verdict.mean_minutes,
        "p90_minutes": verdict.p90_minutes if verdict.p90_minutes < math.inf else math.nan,
        "met": verdict.met,
        "status": str(verdict.status),
        "clear": verdict.is_clear,
        "": result_words(verdict),
    }
