"""A log's call rates for each command and hour of the week."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.calibration.analysis import Analysis
from hypercube_cli.logs.call_log import CallLog, week_hour
from hypercube_cli.logs.scoring import group_means, known_mean
from hypercube_cli.solvers.result import Columns
from hypercube_cli.util.arrays import ratio
from hypercube_cli.util.clock import WEEKDAYS
from hypercube_cli.util.text import counted

PRIORITY_LEVELS = 3
NOTABLE_EXTRA_WORK = 0.02  # as a share of the work of the first units to arrive


def hourly_rates(analysis: Analysis) -> Columns:
    """A row for each command, weekday and hour: the table that `hypercube staff` reads."""
    calls, week = analysis.calls, 7 * 24
    hours = analysis.record.exposure.by_week_hour
    if commands := calls.command.names_in_use():
        command = calls.command.looked_up({name: at for at, name in enumerate(commands)})
    else:
        commands, command = ["all"], np.zeros(len(calls), int)
    known, size = command >= 0, len(commands) * week
    slot = (command * week + week_hour(calls.wall_clock))[known]
    # An hour of the week has few calls, so service times and priorities are the command's.
    service = group_means(command, calls.service_minutes, len(commands))
    service = np.where(np.isnan(service), known_mean(calls.service_minutes), service)
    counts = np.bincount(slot, minlength=size) * len(calls) / max(1, known.sum())
    columns = {
        "command": np.repeat(np.array(commands, object), week),
        "day": np.tile(np.repeat(WEEKDAYS, 24), len(commands)),
        "hour": np.tile(np.arange(24), 7 * len(commands)),
        "calls_per_hour": ratio(counts, np.tile(hours, len(commands))),
        "service_minutes": np.repeat(service, week),
    }
    answered = calls.rows(slice(analysis.record.call_count))
    if ranks := _priority_ranks(answered):
        level = answered.priority.looked_up(ranks)
        for rank in range(PRIORITY_LEVELS - 1):
            is_rank = np.where(level < 0, np.nan, level == rank)
            share = group_means(command[: len(answered)], is_rank, len(commands))
            columns[f"priority_{rank + 1}"] = np.repeat(share, week)
    observed = ~np.isnan(columns["calls_per_hour"])
    return {key: values[observed] for key, values in columns.items()}


def rate_caveats(analysis: Analysis) -> Iterator[str]:
    """Say what work a table of hourly call rates leaves out, a sentence for each part."""
    calls = analysis.calls
    if calls.command.names_in_use() and (blank := (calls.command.codes < 0).sum()):
        yield f"{blank:,} calls have no command, and are shared among the commands in proportion."
    answered = calls.rows(slice(analysis.record.call_count))
    if len(answered.priority.names_in_use()) > 1 and not _priority_ranks(answered):
        yield "the rates have no priorities, since those of the log are not all numbers."
    if unserved := int(analysis.record.is_unserved.sum()):
        yield f"the rates count {counted(unserved, 'call')} that no unit was sent to."
    first = np.nansum(calls.service_minutes)
    more = np.nansum(analysis.record.runs.service_minutes) / first - 1 if first else 0.0
    if more > NOTABLE_EXTRA_WORK:
        yield (
            f"the rates count one unit for each call, and the others add {more:.0%} to the work. "
            f"To allow for them, give `hypercube staff` an other_work_slope of {more:.2f}."
        )


def _priority_ranks(calls: CallLog) -> dict[str, int]:
    """From 0 for the lowest number. Empty unless there are several, and all are numbers."""
    names = calls.priority.names_in_use()
    if len(names) < 2 or not all(name.isdecimal() for name in names):
        return {}
    return {name: rank for rank, name in enumerate(sorted(names, key=int))}
