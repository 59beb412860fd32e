"""A line's figures for some calls, and whether they meet it."""

import math
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np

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
    TOO_FEW = "too few calls"
    NO_CALLS = "no calls"


@dataclass(frozen=True)
class Verdict:
    """A line's figures for some calls. Each `_low` and `_high` pair is a 95% interval."""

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


def verdict_on(line: Line, minutes: Floats, lost: float = 0.0) -> Verdict:
    """Return the line's verdict on calls that took these minutes.

    `lost` is the share of all calls that no unit answered. They lower the share in time, but are
    not in the mean or the percentile. Calls are taken to be independent.
    """
    if not (calls := len(minutes)):
        return Verdict(Status.NO_CALLS)
    mean, error, _ = (float(figure.item()) for figure in mean_of(minutes))
    margin = Z * error
    share = low = high = math.nan
    # For each limit: whether it is kept, whether clearly so, and whether it is clearly broken.
    tests = []
    if line.share is not None:
        share = float((~is_late(line, minutes)).mean()) * (1 - lost)
        low, high = wilson_interval(share, calls)
        tests.append((share >= line.share - 1e-12, low >= line.share, high < line.share))
    if (most := line.mean_minutes) is not None:
        is_broken = calls >= LEAST_CALLS and mean - margin > most + ROUNDING_MINUTES
        tests.append((mean <= most + ROUNDING_MINUTES, mean + margin <= most, is_broken))
    kept, clearly_kept, clearly_broken = zip(*tests, strict=True)
    status = Status.MET if all(kept) else Status.MISSED
    if calls < least_calls(line):
        # Among few calls, one late call can put the whole interval below the line's share.
        is_hopeless = any(clearly_broken) and is_late(line, minutes).sum() >= LEAST_CALLS / 2
        status = Status.MISSED if is_hopeless else Status.TOO_FEW
    is_clear = status != Status.TOO_FEW and (all(clearly_kept) or any(clearly_broken))
    p90 = float(np.quantile(minutes, PERCENTILE))
    return Verdict(
        status, calls, share, low, high, mean, mean - margin, mean + margin, p90, is_clear
    )


def verdicts_by(
    line: Line, minutes: Floats, group: Ints, groups: int, lost: float = 0.0
) -> list[Verdict]:
    """Return a verdict for each group of calls. A call whose group is -1 is left out."""
    order = np.argsort(group, kind="stable")
    edges = np.searchsorted(group[order], np.arange(groups + 1))
    return [verdict_on(line, minutes[order[start:end]], lost) for start, end in pairwise(edges)]
