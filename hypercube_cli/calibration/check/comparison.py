"""Set each kind's modelled figures beside the observed ones."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from hypercube_cli.calibration.check.modelled import Modelled, modelled
from hypercube_cli.calibration.check.observed import Observed, as_patrolled, observe
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.scoring import Estimate, mean_of, means, quantile_of
from hypercube_cli.model.dispatch import Ranking, rank_units
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.periods import Period, reported_periods
from hypercube_cli.model.standards import PERCENTILE
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio
from hypercube_cli.util.clock import WEEK_HOURS
from hypercube_cli.util.text import listed

# A deck whose hours are all alike is checked in blocks of this length.
BLOCK_HOURS = 6
CURVE_POINTS, CURVE_REACH = 120, 0.99


@dataclass(frozen=True, eq=False)
class Beside:
    """One measure, with a row for each id."""

    ids: list[str]
    log: Estimate
    model: Floats

    @property
    def error_percent(self) -> Floats:
        return 100 * ratio(self.model - self.log.value, self.log.value)


@dataclass(frozen=True, eq=False)
class FirstDue:
    by_state: Beside  # mean arrival when it is free, and when it is busy
    model_busy_share: float

    @property
    def added(self) -> Beside:
        log, (model_free, model_busy) = self.by_state.log, self.by_state.model
        delay = Estimate(np.diff(log.value), np.hypot(*log.error)[None], log.calls.min()[None])
        return Beside(["added"], delay, np.array([model_busy - model_free]))


@dataclass(frozen=True, eq=False)
class Curves:
    """The share of calls reached within each of some minutes."""

    minutes: Floats
    log: Floats
    model: Floats


@dataclass(frozen=True, eq=False)
class KindCheck:
    kind: str
    mean: Beside
    percentile: Beside
    busy: Beside
    workloads: Beside  # NaN in the log for a unit that it does not name
    period_means: Beside
    period_busy: Beside
    districts: Beside | None
    first_due: FirstDue | None
    own_car: Beside | None  # the share of calls that their beat's car takes, if the kind has beats
    curves: Curves | None
    rate_ratio: float  # the model's responses an hour, over the log's
    units_not_in_deck: list[str]
    roves: bool

    def workload_error_percent(self, forecast: Floats) -> float:
        """Summed over the units that the log names, as a share of the kind's total."""
        errors = np.abs(forecast - self.workloads.log.value)
        if np.isnan(errors).all():
            return np.nan
        return float(100 * ratio(np.nansum(errors), self.busy.log.value.item()))


@dataclass(frozen=True, eq=False)
class Check:
    study: Study
    hours: float
    kinds: list[KindCheck]  # the one with most responses first
    atom_district: Ints  # [atom]: its row in each kind's `districts`, or -1
    notes: list[str]


def compare(record: Record, result: RunResult, selected: Collection[str] | None) -> Check:
    """Return the solved deck's figures beside the log's, over the hours that the log covers.

    `selected` is the units that the record was limited to, if any.
    """
    study, hours = result.study, record.exposure.by_week_hour
    record = as_patrolled(record, study)
    if selected is not None:  # a car counts if one of its call signs was chosen
        selected = {*selected, *record.runs.unit.names_in_use()}
    ranking, periods = rank_units(study), _periods(result, hours)
    areas, atom_area = _districts(study, ranking)
    period_of = np.full(WEEK_HOURS, -1)
    for at, period in enumerate(periods):
        period_of[period.hours] = at
    period_ids = [period.name for period in periods]
    period_hours = np.array([hours[period.hours].sum() for period in periods])
    kinds = []
    for kind, log in observe(record, study).items():
        model = modelled(result, kind, hours, periods)
        own, in_log = np.array([unit.kind == kind for unit in study.units]), log.in_log(selected)
        busy = log.busy(np.zeros(len(log.unit), int), np.array([record.hours]))
        by_unit = log.busy(log.unit, np.where(in_log, record.hours, 0))
        workloads = Beside(
            [unit.id for unit in study.units if unit.kind == kind],
            Estimate(*(column[own] for column in by_unit)),
            model.workload[own],
        )
        period_means = means(period_of[log.hour], log.arrival, max(1, len(periods)))
        period_busy = log.busy(period_of[log.run_hour], period_hours)
        check = KindCheck(
            kind=kind,
            mean=Beside([kind], mean_of(log.arrival), np.array([model.mean])),
            percentile=Beside(
                [kind], quantile_of(log.arrival, PERCENTILE), np.array([model.percentile])
            ),
            busy=Beside([kind], busy, np.array([model.workload.sum()])),
            workloads=_by_house(study, own, workloads) if record.runs.made_units else workloads,
            period_means=Beside(period_ids, period_means, model.period_mean),
            period_busy=Beside(period_ids, period_busy, model.period_busy),
            districts=_by_district(log, model, areas, atom_area),
            first_due=_first_due(study, log, model, own, in_log),
            own_car=_own_car(result, log, own),
            curves=_curves(log, model),
            rate_ratio=float(ratio(model.calls_per_hour * record.hours, len(log.arrival))),
            units_not_in_deck=log.units_not_in_deck,
            roves=all(unit.patrols for unit in study.units if unit.kind == kind),
        )
        kinds.append(check)
    kinds.sort(key=lambda check: -check.mean.log.calls.item())
    return Check(study, record.hours, kinds, atom_area, _notes(result, kinds, hours))


def _by_house(study: Study, own: Flags, units: Beside) -> Beside:
    """Each unit has the mean of its house, since the log does not say which of them went."""
    house = np.unique(
        [study.units[at].places[0] for at in np.flatnonzero(own)], return_inverse=True
    )[1]

    def total(values: Floats) -> Floats:
        return np.bincount(house, np.nan_to_num(values))[house].astype(float)

    log, size = units.log, total(np.ones(len(house)))
    shared = Estimate(total(log.value) / size, total(log.error**2) ** 0.5 / size, total(log.calls))
    return Beside(units.ids, shared, total(units.model) / size)


def _periods(result: RunResult, hours: Floats) -> list[Period]:
    hour_of_day = np.arange(WEEK_HOURS) % 24
    periods = reported_periods(result.study) or [
        Period(
            f"{first:02d}-{first + BLOCK_HOURS:02d}",
            np.flatnonzero(hour_of_day // BLOCK_HOURS == block),
        )
        for block, first in enumerate(range(0, 24, BLOCK_HOURS))
    ]
    return [period for period in periods if hours[period.hours].any()]


def _districts(study: Study, ranking: Ranking) -> tuple[list[str], Ints]:
    """A deck without districts is divided by the unit that heads each atom's list."""
    if (study.atom_district >= 0).any():
        return [district.id for district in study.districts], study.atom_district
    return [unit.id for unit in study.units], ranking.order[:, 0]


def _by_district(log: Observed, model: Modelled, ids: list[str], of_atom: Ints) -> Beside | None:
    if model.arrivals is None or (log.atom < 0).all():
        return None
    inside = of_atom >= 0
    minutes, calls = (
        np.bincount(of_atom[inside], values[inside], len(ids))
        for values in (model.arrivals.minutes, model.arrivals.calls)
    )
    district = np.where(log.atom >= 0, of_atom[log.atom], -1)
    return Beside(ids, means(district, log.arrival, len(ids)), ratio(minutes, calls))


def _first_due(
    study: Study, log: Observed, model: Modelled, own: Flags, in_log: Flags
) -> FirstDue | None:
    # Where kinds share their calls, a busy unit's calls may leave the kind altogether.
    if model.arrivals is None or not (own.all() or has_separate_fleets(study)):
        return None
    seen = log.by_first_due(in_log)
    if not seen.calls.all():
        return None
    calls, busy_calls = model.arrivals.calls.sum(), model.arrivals.busy_calls.sum()
    minutes, busy_minutes = model.arrivals.minutes.sum(), model.arrivals.busy_minutes.sum()
    by_state = ratio([minutes - busy_minutes, busy_minutes], [calls - busy_calls, busy_calls])
    return FirstDue(Beside(["free", "busy"], seen, by_state), float(ratio(busy_calls, calls)))


def _own_car(result: RunResult, log: Observed, own: Flags) -> Beside | None:
    study = result.study
    if not any(study.units[at].patrol_rule in ("calls", "uniform") for at in np.flatnonzero(own)):
        return None
    sent = study.geography.call_share[:, None] * np.nan_to_num(result.served_by) * own
    return Beside(["own"], log.by_own_car(), ratio([sent[study.in_district].sum()], sent.sum()))


def _curves(log: Observed, model: Modelled) -> Curves | None:
    if model.distribution is None or not len(log.arrival):
        return None
    minutes = np.linspace(0, np.quantile(log.arrival, CURVE_REACH), CURVE_POINTS)
    reached = np.searchsorted(np.sort(log.arrival), minutes, "right") / len(log.arrival)
    return Curves(minutes, reached, model.distribution.share_within(minutes))


def _notes(result: RunResult, kinds: list[KindCheck], hours: Floats) -> list[str]:
    notes, checked = [], {check.kind for check in kinds}
    if absent := [kind for kind in result.study.unit_kinds if kind not in checked]:
        notes.append(f"The log has no run of these kinds, so they go unchecked: {listed(absent)}.")
    if pools := [check.kind for check in kinds if np.isnan(check.workloads.log.value).all()]:
        notes.append(
            "The log does not name the deck's units of these kinds, so the check has no workloads "
            f"by unit and no first-due unit for them: {listed(pools)}."
        )
    if strangers := [
        id for check in kinds if check.kind not in pools for id in check.units_not_in_deck
    ]:
        notes.append(
            f"These units are not in the deck, and their runs count for their kind: "
            f"{listed(strangers)}."
        )
    if result.detail_of is None:
        missing = ["the tables by district and by first-due unit", "the pictures"]
        missing += ["the table by period"] if result.periods is None else []
        missing += ["the 90th percentile"] if result.kinds is None else []
        notes.append(f"The deck is simulated, so the check leaves out {listed(missing)}.")
        if not hours.all():
            notes.append("The simulated figures are for the whole week, and the log's are not.")
    elif any(check.districts is None and check.mean.log.calls.any() for check in kinds):
        notes.append("The check by district leaves out kinds with no call in the deck's atoms.")
    return notes
