"""A row for each kind of unit, for the whole run and for each period of the week."""

from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.model.periods import minutes_in_each_hour, on_duty, reported_periods
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.percentiles import has_scatter, percentile
from hypercube_cli.simulation.state import FROM_DISPATCH, FROM_RECEIPT, Rules, Tally
from hypercube_cli.solvers.result import RunResult, columns_of
from hypercube_cli.util.arrays import Floats, Ints, ratio
from hypercube_cli.util.clock import WEEK_HOURS


def period_of_hour(study: Study) -> Ints:
    """Return [hour of the week]: its reported period. It is empty if no periods are reported."""
    periods = reported_periods(_with_simulated_hours(study)) if study.reports_kinds else []
    numbers = np.zeros(WEEK_HOURS if periods else 0, np.int64)
    for number, period in enumerate(periods):
        numbers[period.hours] = number
    return numbers


def _with_simulated_hours(study: Study) -> Study:
    """The simulator's own section may add call rates and shifts."""
    duty = dict(study.simulation.duty_hours)
    units = tuple(replace(unit, duty=duty.get(at)) for at, unit in enumerate(study.units))
    return replace(study, units=units, week_profile=study.simulation.week_profile)


class KindTables:
    """Adds the tables by kind and by period to a result, if the study reports kinds."""

    def __init__(self, study: Study, rules: Rules) -> None:
        self.study, self.is_smooth = study, has_scatter(study)
        week = _with_simulated_hours(study)
        self.periods = reported_periods(week) if study.reports_kinds else []
        self.period_count = max(1, len(self.periods)) if study.reports_kinds else 0
        # [hour of the week, kind]
        self.on_duty = on_duty(week) @ np.eye(len(study.kinds))[rules.kind]
        spans = np.r_[rules.start, rules.holes.ravel(), rules.end].reshape(-1, 2)
        self.minutes: Floats = np.sum(
            [minutes_in_each_hour(end) - minutes_in_each_hour(start) for start, end in spans], 0
        )

    def added_to(self, result: RunResult, tally: Tally, replications: int) -> RunResult:
        if not self.period_count:
            return result
        kinds = list(enumerate(self.study.unit_kinds, start=1))
        minutes = replications * self.minutes
        whole = [
            {"id": name, **self._row(tally, slice(None), kind, minutes.sum())}
            for kind, name in kinds
        ]
        by_period = [
            {
                "id": period.name,
                "kind": name,
                "on_duty": self.on_duty[period.hours, kind].mean(),
                **self._row(tally, slice(at, at + 1), kind, minutes[period.hours].sum()),
            }
            for at, period in enumerate(self.periods)
            for kind, name in kinds
        ]
        periods = columns_of(by_period) if by_period else None
        return replace(result, kinds=columns_of(whole), periods=periods)

    def _row(self, tally: Tally, periods: slice, kind: int, minutes: float) -> dict[str, Any]:
        records = tally.kinds[periods, kind]
        total = {key: records[key].sum() for key in records.dtype.names}
        histogram = tally.kind_histogram[periods, kind].sum(axis=0)
        calls, served, smooth = total["calls"], total["served"], self.is_smooth
        has_target = not np.isnan(self.study.class_targets).any()
        return {
            "calls_per_hour": ratio(60 * calls, minutes),
            "busy_units": ratio(total["busy"], minutes),
            "arrival_minutes": ratio(total["arrival"], served),
            "arrival_p90_minutes": percentile(histogram[FROM_DISPATCH], served, is_smooth=smooth),
            "response_minutes": ratio(total["response"], served),
            "response_p90_minutes": percentile(histogram[FROM_RECEIPT], calls, is_smooth=smooth),
            "within_target": ratio(total["in_time"], calls) if has_target else np.nan,
        }
