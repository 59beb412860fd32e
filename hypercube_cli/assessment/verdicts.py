"""A line's figures for some calls, and whether they meet it."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise

import numpy as np

from hypercube_cli.assessment.cases import Cases
from hypercube_cli.logs.cleaning import LONGEST_SERVICE
from hypercube_cli.logs.scoring import Z, mean_of, wilson_interval
from hypercube_cli.model.standards import PERCENTILE, Line
from hypercube_cli.util.arrays import Flags, Floats, Ints

LEAST_CALLS = 10
# Allows for rounding in a difference of clock times, so that a time at the limit is in time.
ROUNDING_MINUTES = 1e-6


class Status(StrEnum):
    """Whether a line is met, or why that cannot be said."""

    MET = "met"
    MISSED = "missed"
    UNDECIDED = "cannot be judged"
    TOO_FEW = "too few calls"
    NO_CALLS = "no calls"


@dataclass(frozen=True)
class Verdict:
    """A line's figures for some calls. Each `_low` and `_high` pair is a 95% interval.

    The share and the percentile are of the calls that were timed or unserved. The mean is of those
    that were timed, so it is the line's mean only if no call was unserved.
    """

    status: Status
    calls: int = 0
    share: float = math.nan
    share_low: float = math.nan
    share_high: float = math.nan
    mean_minutes: float = math.nan
    mean_low: float = math.nan
    mean_high: float = math.nan
    p90_minutes: float = math.nan
    is_clear: bool = False  # the intervals leave no doubt of the status
    unserved: int = 0  # of `calls`: they never got their unit or their force
    in_doubt: int = 0  # calls that cannot be timed, or whose time a gap in the log could change
    share_least: float = math.nan  # if all of those went the worst way
    share_most: float = math.nan

    @property
    def met(self) -> bool | None:
        return {Status.MET: True, Status.MISSED: False}.get(self.status)


def is_late(line: Line, minutes: Floats) -> Flags:
    """Return which times are over the line's limit, or over its mean if it limits only that."""
    return minutes > (line.minutes or line.mean_minutes or math.inf) + ROUNDING_MINUTES


def least_calls(line: Line) -> int:
    """Return the fewest calls that a verdict needs.

    That is `LEAST_CALLS`, or more if the line's share would not allow one late call among them.
    """
    allowed = 1 - (line.share or 0)
    return max(LEAST_CALLS, math.ceil(round(1 / allowed, 6)) if allowed else 0)


def verdict_on(line: Line, cases: Cases) -> Verdict:
    """Return the line's verdict on these cases, which are taken to be independent.

    It is `UNDECIDED` if the cases in doubt could turn it. In the worst case for a mean, a call
    whose time has no bound takes a day.
    """
    minutes, least, most = (
        values[~np.isnan(values)] for values in (cases.minutes, cases.least, cases.most)
    )
    verdict = _on_minutes(line, minutes)
    if not verdict.calls:
        return Verdict(Status.UNDECIDED, in_doubt=len(most)) if len(most) else verdict
    is_open = is_late(line, cases.most) & ~is_late(line, cases.least)
    if line.mean_minutes:
        is_open |= cases.most > cases.least + ROUNDING_MINUTES
    is_open |= np.isnan(cases.minutes) & ~np.isnan(cases.most)
    worst = np.minimum(most, LONGEST_SERVICE / 60)
    could_turn = not _keeps(line, worst) if verdict.met else _keeps(line, least)
    if verdict.met is not None and could_turn:
        verdict = replace(verdict, status=Status.UNDECIDED, is_clear=False)
    low, high = sorted([_share(line, most), verdict.share, _share(line, least)])[::2]
    return replace(verdict, in_doubt=int(is_open.sum()), share_least=low, share_most=high)


def _share(line: Line, minutes: Floats) -> float:
    return float((~is_late(line, minutes)).mean()) if line.share else math.nan


def _percentile(minutes: Floats) -> float:
    """It is infinite if it falls among the unserved calls."""
    reached = minutes[np.isfinite(minutes)]
    if len(reached) < PERCENTILE * len(minutes) - 1e-9:
        return math.inf
    return float(np.quantile(np.minimum(minutes, reached.max()), PERCENTILE))


def _keeps(line: Line, minutes: Floats) -> bool:
    """Whether every limit is kept. Over a tenth of calls unserved breaks a limit on the mean."""
    if _share(line, minutes) < (line.share or 0) - 1e-12:
        return False
    if line.mean_minutes is None:
        return True
    reached, most = minutes[np.isfinite(minutes)], line.mean_minutes + ROUNDING_MINUTES
    return _percentile(minutes) < math.inf and bool(reached.mean() <= most)


def _on_minutes(line: Line, minutes: Floats) -> Verdict:
    if not (calls := len(minutes)):
        return Verdict(Status.NO_CALLS)
    reached = minutes[np.isfinite(minutes)]
    mean, error, _ = (float(figure.item()) for figure in mean_of(reached))
    margin, share, p90 = Z * error, _share(line, minutes), _percentile(minutes)
    low = high = math.nan
    tests = []  # for each limit: whether it is clearly kept, and whether it is clearly broken
    if line.share is not None:
        low, high = wilson_interval(share, calls)
        tests.append((low >= line.share, high < line.share))
    if (most := line.mean_minutes) is not None:
        is_broken = calls >= LEAST_CALLS and mean - margin > most + ROUNDING_MINUTES
        tests.append((mean + margin <= most, is_broken or p90 == math.inf))
    clearly_kept, clearly_broken = zip(*tests, strict=True)
    status = Status.MET if _keeps(line, minutes) else Status.MISSED
    if calls < least_calls(line):
        # Among few calls, one late call can put the whole interval below the line's share.
        is_hopeless = any(clearly_broken) and is_late(line, minutes).sum() >= LEAST_CALLS / 2
        status = Status.MISSED if is_hopeless else Status.TOO_FEW
    is_clear = status != Status.TOO_FEW and (all(clearly_kept) or any(clearly_broken))
    means = mean, mean - margin, mean + margin
    return Verdict(status, calls, share, low, high, *means, p90, is_clear, calls - len(reached))


def verdicts_by(line: Line, cases: Cases, of_call: Ints, groups: int) -> list[Verdict]:
    """Return a verdict for each group of calls. `of_call` is [every call]; -1 is no group."""
    group = of_call[cases.call]
    order = np.argsort(group, kind="stable")
    edges = np.searchsorted(group[order], np.arange(groups + 1))
    return [verdict_on(line, cases.only(order[start:end])) for start, end in pairwise(edges)]
