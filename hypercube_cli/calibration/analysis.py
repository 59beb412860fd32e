"""What a log says about demand, service and each unit (NBS 1974, section 3)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.calibration import chi_square
from hypercube_cli.logs.call_log import CallLog, Coded, hour_of, month_of, weekday_of
from hypercube_cli.logs.fleets import responses
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.resumed_work import resumptions
from hypercube_cli.logs.scoring import group_means, known_mean, known_quantile
from hypercube_cli.solvers.result import Columns
from hypercube_cli.util.arrays import Floats, Ints, ratio
from hypercube_cli.util.clock import HOUR, MONTHS, WEEKDAYS

CYCLES = {
    "hour": (hour_of, [str(hour) for hour in range(24)]),
    "weekday": (weekday_of, WEEKDAYS),
    "month": (month_of, MONTHS),
}


@dataclass(frozen=True, eq=False)
class Analysis:
    """The figures of `hypercube calls`. Times are in minutes."""

    record: Record

    @cached_property
    def calls(self) -> CallLog:
        """A row for each call: the unit that got there first, or else the first that was sent.

        The calls without a run come last, and have no times but their own.
        """
        record = self.record
        lone = record.runless.rows(~np.isnan(record.runless.called))
        keys = ("type", "priority", "atom", "command", "called", "wall_clock")
        bare = replace(record.runs.blank_rows(len(lone)), **{k: getattr(lone, k) for k in keys})
        return record.runs.rows(record.first_arrival).followed_by(bare)

    @property
    def places(self) -> Coded:
        """The atom of each of the `calls`."""
        record = self.record
        if record.atoms is None:
            return self.calls.atom
        is_dated = np.r_[np.ones(record.call_count, bool), ~np.isnan(record.runless.called)]
        return Coded(record.atom_of_every_call[is_dated], record.atoms.ids)

    @property
    def calls_per_hour(self) -> float:
        return len(self.calls) / self.record.hours

    def by_cycle(self, cycle: str) -> Columns:
        index_of, names = CYCLES[cycle]
        calls = np.bincount(index_of(self.calls.wall_clock), minlength=len(names))
        hours = np.bincount(
            index_of(self.record.exposure.starts), self.record.exposure.hours, len(names)
        )
        return {"id": names, "calls": calls, "hours": hours, "calls_per_hour": ratio(calls, hours)}

    def by_class(self, column: Coded) -> Columns:
        """`column` has a value for each call. The commonest class comes first."""
        codes, names = column.codes + 1, ["", *column.names]
        calls = np.bincount(codes, minlength=len(names))
        order = [at for at in np.argsort(-calls, kind="stable") if calls[at] and column.names]
        return {
            "id": [names[at] or None for at in order],
            "calls": calls[order],
            "share": calls[order] / len(codes),
            "service_minutes": group_means(codes, self.calls.service_minutes, len(names))[order],
            "travel_minutes": group_means(codes, self.calls.travel_minutes, len(names))[order],
        }

    def by_kind(self) -> Columns:
        """All the work of each kind of unit, and the arrival of its first unit at each call."""
        work, kind, busy = self.record.runs, self.record.kind, self.record.busy_minutes
        first = responses(work, kind)
        arrival, zero = work.arrival_minutes[first], work.is_zero_trip
        carried = ~np.isnan(work.transport) | ~np.isnan(work.hospital)
        at_hospital = (work.cleared - work.hospital) / 60
        columns: dict[str, list[Any]] = defaultdict(list)
        for code in np.argsort(-np.bincount(kind.codes), kind="stable"):
            runs, minutes = kind.codes == code, arrival[kind.codes[first] == code]
            if not runs.any():
                break
            row = {
                "id": kind.names[code],
                "units": len(np.unique(work.unit.codes[runs])) if work.unit.names else None,
                "runs": int(runs.sum()),
                "units_busy": busy[runs].sum() / (60 * self.record.hours),
                "zero_trips": int(zero[runs].sum()),
                "responses": len(minutes),
                "arrival_minutes": known_mean(minutes),
                **_percentiles("arrival", minutes),
            }
            if carried.any():
                row["transports"] = int(carried[runs].sum())
                row["hospital_minutes"] = known_mean(at_hospital[runs])
            for key, value in row.items():
                columns[key].append(value)
        return dict(columns)

    @cached_property
    def units(self) -> Columns:
        """The hypercube model sends one unit, so its counterpart is the first to arrive."""
        record, unit = self.record, self.record.runs.unit
        count, first, minutes = len(unit.names), record.first_arrival, 60 * record.hours

        def total(rows: Ints, weights: Floats | None = None) -> Ints:
            return np.bincount(unit.codes[rows] + 1, weights, count + 1)[1:]

        def mean(minutes: Floats) -> Floats:
            return group_means(self.calls.unit.codes, minutes, count)

        every = np.arange(len(record.runs))
        columns = {
            "id": np.array(unit.names, object),
            "dispatches": total(every),
            "workload": total(every, record.busy_minutes) / minutes,
            "first_arrivals": total(first),
            "first_workload": total(first, record.busy_minutes[first]) / minutes,
            "service_minutes": mean(self.calls.service_minutes),
            "turnout_minutes": mean(self.calls.turnout_minutes),
            "travel_minutes": mean(self.calls.travel_minutes),
        }
        return {key: values[columns["dispatches"] > 0] for key, values in columns.items()}

    def service_minutes(self) -> Floats:
        minutes = self.calls.service_minutes
        return minutes[~np.isnan(minutes)]

    def tests(self) -> dict[str, tuple[chi_square.ChiSquare, float]]:
        """Each test; and for uniformity, the statistic as if every class had the same hours."""
        found = {}
        for cycle in CYCLES:
            table = self.by_cycle(cycle)
            plain = chi_square.uniformity(table["calls"], np.sign(table["hours"]))
            found[cycle] = chi_square.uniformity(table["calls"], table["hours"]), plain.statistic
        found["poisson"] = chi_square.poisson_counts(*self._hourly_counts()), np.nan
        found["exponential"] = chi_square.exponential_times(self.service_minutes()), np.nan
        return found

    def summary(self) -> dict[str, float]:
        service = self.service_minutes()
        arrival = np.where(self.calls.is_zero_trip, np.nan, self.calls.arrival_minutes)
        return {
            "calls": len(self.calls),
            "unserved_calls": int(self.record.is_unserved.sum()),
            "runs": len(self.record.runs),
            "hours": self.record.hours,
            "calls_per_hour": self.calls_per_hour,
            "calls_per_hour_se": len(self.calls) ** 0.5 / self.record.hours,
            "units_per_call": (len(self.record.runs) - len(resumptions(self.record.runs)))
            / self.record.call_count,
            "service_minutes": known_mean(service),
            "service_minutes_sd": float(service.std(ddof=1)) if len(service) > 1 else np.nan,
            "turnout_minutes": known_mean(self.calls.turnout_minutes),
            "travel_minutes": known_mean(self.calls.travel_minutes),
            "arrival_minutes": known_mean(arrival),
            "zero_trips": int(self.record.runs.is_zero_trip.sum()),
            **_percentiles("service", service),
            **_percentiles("turnout", self.calls.turnout_minutes),
            **_percentiles("travel", self.calls.travel_minutes),
            **_percentiles("arrival", arrival),
        }

    def _hourly_counts(self) -> tuple[Ints, Floats]:
        """Calls in each observed hour, and the means that its hour, weekday and month imply."""
        starts = self.record.exposure.starts
        slot = np.searchsorted(starts, self.calls.wall_clock // HOUR * HOUR)
        counts = np.bincount(np.minimum(slot, len(starts) - 1), minlength=len(starts))
        means = self.record.exposure.hours.copy()
        for index_of, names in CYCLES.values():
            index = index_of(starts)
            seen, due = (np.bincount(index, values, len(names)) for values in (counts, means))
            means *= np.nan_to_num(ratio(seen, due))[index]
        return counts, means


def _percentiles(name: str, minutes: Floats) -> dict[str, float]:
    return {
        f"median_{name}_minutes": known_quantile(minutes, 0.5),
        f"p90_{name}_minutes": known_quantile(minutes, 0.9),
    }
