"""What a reader of the report should know about how a log was kept."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.reading.timestamps import Stamps
from hypercube_cli.util.front_end import option

FEWEST_INCIDENTS = 10
# A log with under 60% of the numbers in its range looks like a sample.
SAMPLE_SHARE = 0.6
# Steps of over 200 are a new day's or year's series, or the numbers are no counter at all.
LONGEST_STEP = 200


def remarks_on(log: CallLog, stamps: Mapping[str, Stamps]) -> Iterator[str]:
    """Yield a sentence for each way in which the log's figures could mislead."""
    if step := _step_between_incidents(log.incident.names):
        yield (
            f"The log looks like a sample: its incident numbers rise by {step:.1f} a call. Unless "
            "the missing numbers are another service's, rates and workloads are too low."
        )
    offsets = next(stamps[key].offset for key in ("received", "dispatched") if key in stamps)
    if log.time_zone is None and (offsets == 0).any() and not np.nan_to_num(offsets).any():
        yield (
            "The times are Unix times or UTC, so hours and days are those of UTC. "
            f"Give {option('timezone')} for local ones."
        )
    if log.has_dates_only:
        yield "The log has dates without times, so every call is in hour 0. Trust no hourly figure."
    if log.second_arrived is not None:
        return
    names_sender = log.headers.keys() & {"unit", "station"}
    if not names_sender and log.has_times("cleared"):
        yield (
            "No column names the unit, so each row counts as one unit's run. If a row is a whole "
            "incident, the work of further units is missing."
        )
    elif "incident" not in log.headers and names_sender:
        yield (
            "No column names the incident, so each row counts as a call with one unit. If a row "
            "is a whole incident, the work of further units is missing."
        )


def _step_between_incidents(names: list[str]) -> float | None:
    """The mean step of the numbers, if it is too large for a whole log."""
    digits = pl.Series(names, dtype=pl.String).str.extract(r"(\d{1,15})\D*$")
    steps = np.diff(digits.cast(pl.Int64, strict=False).drop_nulls().unique().sort().to_numpy())
    within_series = steps[steps <= LONGEST_STEP]
    if len(within_series) < max(FEWEST_INCIDENTS, len(steps) / 2) or np.median(steps) < 2:
        return None
    mean = float(within_series.mean())
    return mean if 1 / mean < SAMPLE_SHARE else None
