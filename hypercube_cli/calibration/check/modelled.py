"""What a solved deck says of one kind, over the hours that a log covers."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.periods import Period, on_duty
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.result import Arrivals, Columns, Distribution, KindDetail, RunResult
from hypercube_cli.util.arrays import Floats, ratio


@dataclass(frozen=True, eq=False)
class Modelled:
    """NaN and None are for what the solver does not report."""

    calls_per_hour: float
    mean: float
    percentile: float
    workload: Floats  # [unit], of all time; zero for other kinds
    period_mean: Floats
    period_busy: Floats
    arrivals: Arrivals | None = None
    distribution: Distribution | None = None


def modelled(result: RunResult, kind: str, hours: Floats, periods: list[Period]) -> Modelled:
    """Return one kind's figures. `hours` counts the log's hours at each hour of the week."""
    if result.detail_of is None:
        return _simulated(result, kind, periods)
    return _solved(result.detail_of(kind), hours, periods)


def _solved(detail: KindDetail, hours: Floats, periods: list[Period]) -> Modelled:
    arrivals = detail.arrivals(hours)
    distribution = detail.distribution(hours) if arrivals.calls.any() else None
    spans = [hours * np.isin(np.arange(len(hours)), period.hours) for period in periods]
    return Modelled(
        calls_per_hour=arrivals.calls.sum() / hours.sum(),
        mean=_mean(arrivals),
        percentile=distribution.percentile() if distribution else np.nan,
        workload=detail.workload(hours),
        period_mean=np.array([_mean(detail.arrivals(span)) for span in spans]),
        period_busy=np.array([detail.workload(span).sum() for span in spans]),
        arrivals=arrivals,
        distribution=distribution,
    )


def _mean(arrivals: Arrivals) -> float:
    return float(ratio(arrivals.minutes.sum(), arrivals.calls.sum()))


def _simulated(result: RunResult, kind: str, periods: list[Period]) -> Modelled:
    study = result.study
    own = np.array([unit.kind == kind for unit in study.units])

    def by_period(key: str) -> Floats:
        return np.array([_cell(result.periods, key, id=p.name, kind=kind) for p in periods])

    mean = _cell(result.kinds, "arrival_minutes", id=kind)
    if result.kinds is None and own.all():
        sent = study.geography.call_share @ np.nan_to_num(result.served_by)
        mean = result.region["travel_minutes"] + float(ratio(sent @ study.unit_turnout, sent.sum()))
    return Modelled(
        calls_per_hour=_cell(result.kinds, "calls_per_hour", id=kind),
        mean=mean,
        percentile=_cell(result.kinds, "arrival_p90_minutes", id=kind),
        workload=_simulated_workload(result) * own,
        period_mean=by_period("arrival_minutes"),
        period_busy=by_period("busy_units"),
    )


def _cell(table: Columns | None, key: str, **wanted: str) -> float:
    if table is not None:
        for row, value in enumerate(table[key]):
            if all(table[column][row] == name for column, name in wanted.items()):
                return float(value)
    return np.nan


def has_shifts(study: Study) -> bool:
    """Return whether the study's solver has some unit off duty at some hour."""
    is_simulated = study.solver == "simulation"
    return (is_simulated and bool(study.simulation.duty_hours)) or not on_duty(study).all()


def workload_of_all_time(result: RunResult, hours: Floats) -> Floats:
    """[unit]: its time on calls, as a share of these hours of the week."""
    if result.detail_of is None:
        return _simulated_workload(result)
    if not result.study.has_real_service:
        return result.units["workload"]
    return np.sum([result.detail_of(k).workload(hours) for k in result.study.unit_kinds], axis=0)


def _simulated_workload(result: RunResult) -> Floats:
    workload = result.units["workload"]
    if has_shifts(result.study):
        return np.nan_to_num(workload) * (1 - result.operations["activity"]["off_duty"])
    return workload
