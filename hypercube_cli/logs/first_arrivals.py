"""Logs with a row for each incident, which give only the first unit to arrive, or the first two."""

from dataclasses import replace

import numpy as np

from hypercube_cli.logs.call_log import CallLog, Coded


def with_arrivals_as_runs(runs: CallLog) -> CallLog:
    """Return the clean log with a run for each second arrival.

    A second unit is taken to be dispatched with the first. Its other times are not known.
    """
    if (second_arrived := runs.second_arrived) is None:
        return runs
    by_station = bool(runs.station.names) and not runs.unit.names
    who = runs.second_station if by_station else runs.second_unit
    is_named = np.full(len(runs), not (by_station or runs.unit.names))
    is_timed = ~np.isnan(second_arrived)
    is_run = is_named & is_timed
    if who is not None:
        is_run |= who.codes >= 0
    is_early = second_arrived < np.fmax(runs.arrived, runs.dispatched)
    runs = runs.noting(is_timed & ~is_run, "a second arrival without its unit or station")
    runs = runs.noting(is_early & is_run, "a second arrival before the first")
    rows = np.repeat(np.arange(len(runs)), 1 + is_run)
    both, is_second = runs.rows(rows), np.diff(rows, prepend=-1) == 0

    def second(first: Coded, own: Coded | None) -> Coded:
        return Coded(np.where(is_second, own.codes if own else -1, first.codes), first.names)

    unknown = {
        key: np.where(is_second, np.nan, getattr(both, key))
        for key in ("en_route", "transport", "hospital", "cleared")
    }
    arrived = np.where(is_early, np.nan, second_arrived)[rows]
    return replace(
        both,
        **unknown,  # type: ignore[arg-type]
        arrived=np.where(is_second, arrived, both.arrived),
        unit=second(both.unit, both.second_unit),
        station=second(both.station, both.second_station),
        kind=both.kind if by_station else second(both.kind, None),
        second_arrived=None,
    ).assuming(
        f"{is_run.sum():,} calls have a second arrival, whose unit is taken to be dispatched with "
        "the first. The work of any further units is missing."
    )
