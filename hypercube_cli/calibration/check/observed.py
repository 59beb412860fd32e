"""What a log shows of each of a deck's kinds, with the sampling error of each figure."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from hypercube_cli.logs.beats import AND, OWN_WORK, is_own_work, with_cars
from hypercube_cli.logs.busy import HANDLING
from hypercube_cli.logs.call_log import week_hour
from hypercube_cli.logs.due_areas import by_deck
from hypercube_cli.logs.first_due import due_was_free, first_sent
from hypercube_cli.logs.fleets import responses
from hypercube_cli.logs.matching import deck_kinds, unit_index, unit_kinds
from hypercube_cli.logs.places import at
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.scoring import Estimate, mean_of, means
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio


class Observed:
    """The runs of one kind, and among them its responses: each call's first on scene."""

    def __init__(self, record: Record, study: Study, kind: int) -> None:
        """The record must be beside the deck, and have the deck's kinds."""
        assert record.atoms is not None
        own = record.kind.codes == kind
        self._record, self._study, self._kind = record, study, kind
        self._runs, self._minutes = record.runs.rows(own), record.busy_minutes[own]
        self.unit = self._runs.unit.looked_up(unit_index(study))  # [run]
        self.run_hour = week_hour(self._runs.wall_clock)
        first = responses(self._runs, record.kind._replace(codes=record.kind.codes[own]))
        first = first[~np.isnan(self._runs.dispatched[first])]
        self._call = self._runs.incident.codes[first]  # [response], as are the next four
        self._responder = self._runs.unit.codes[first]
        self.arrival, self.hour = self._runs.arrival_minutes[first], self.run_hour[first]
        self.atom = record.atoms.of_call[self._call]

    @property
    def units_not_in_deck(self) -> list[str]:
        return self._runs.rows(self.unit < 0).unit.names_in_use()

    def busy(self, group: Ints, hours: Floats) -> Estimate:
        """Units busy, for any grouping of the runs. Calls are taken to come at random."""
        groups, kept = len(hours), group >= 0
        pair = self._runs.incident.codes[kept].astype(np.int64) * groups + group[kept]
        pairs, of_run = np.unique(pair, return_inverse=True)
        # The runs to one call come together, so the call is the unit of sampling.
        minutes, of_call = np.bincount(of_run, self._minutes[kept]), pairs % groups
        return Estimate(
            ratio(np.bincount(of_call, minutes, groups), 60 * hours),
            ratio(np.sqrt(np.bincount(of_call, minutes**2, groups)), 60 * hours),
            np.bincount(of_call, minlength=groups).astype(float),
        )

    def in_log(self, selected: Collection[str] | None) -> Flags:
        """[unit]: whether the log can speak for it. A pool's units are not named there."""
        names = self._runs.unit._replace(codes=np.arange(len(self._runs.unit.names)))
        unit = names.looked_up(unit_index(self._study))
        counted = [selected is None or name in selected for name in names.names]
        return np.isin(np.arange(len(self._study.units)), unit[np.array(counted, bool)])

    def by_first_due(self, in_log: Flags) -> Estimate:
        """Mean arrival when the first-due unit was free, and when it was on a logged run."""
        record, busy = self._record, np.full(len(self._call), -1)
        fleet = np.isin(np.arange(len(record.runs.unit.names)), self._runs.unit.codes)
        areas = by_deck(record, self._study, fleet, by_station=False)
        if areas and record.spells:
            was_free = due_was_free(record, areas, first_sent(record, (self._kind,)))[self._call]
            due = areas.due[self._call]
            # Arrival runs from its own dispatch, so a first-due unit that came first lost nothing.
            was_busy = (was_free == 0) & (areas.of_unit[self._responder] != due)
            busy = np.where(~np.isnan(was_free) & in_log[due], was_busy, -1)
        return means(busy, self.arrival, 2)

    def by_own_car(self) -> Estimate:
        """The share of calls to which a car of their beat was sent first, or with the first.

        A call's beat is the log's if the deck has a district of that name, and else its atom's.
        """
        runs, study, call = self._runs, self._study, self._runs.incident.codes
        assert self._record.atoms is not None
        atom = self._record.atoms.of_call[call]
        is_own = study.in_district[atom, self.unit] & (atom >= 0)
        beat = np.full(len(call), -1)
        if runs.beat:
            beat = runs.beat.looked_up({own.id: code for code, own in enumerate(study.districts)})
        is_own = np.where(beat >= 0, at(study.unit_district, self.unit) == beat, is_own)
        opens = np.diff(call, prepend=-1) != 0
        number, first = np.cumsum(opens) - 1, np.flatnonzero(opens)
        is_prompt = runs.began <= np.fmin.reduceat(runs.began, first)[number] + HANDLING
        took = np.bincount(number, is_own & is_prompt & (self.unit >= 0)) > 0
        return mean_of(took[np.bincount(number, (beat >= 0) | (atom >= 0)) > 0].astype(float))


def as_patrolled(record: Record, study: Study) -> Record:
    """Return the record as a deck of patrols sees it: by car, and without its other work."""
    cars = [unit for unit in study.units if unit.patrols and not unit.roves]
    if any(car.other_work.per_minute for car in cars) and not (own := is_own_work(record)).all():
        record = record.without(own, OWN_WORK)
    signs = {sign: car.id for car in cars if AND in car.id for sign in car.id.split(AND)}
    return with_cars(record, signs) if signs else record


def observe(record: Record, study: Study) -> dict[str, Observed]:
    """Return what the log shows of each of the deck's kinds that made a run."""
    kind = deck_kinds(record.runs, study)
    record = replace(record.beside(study), kind=kind)
    codes = np.intersect1d(unit_kinds(study), kind.codes).tolist()
    return {kind.names[code]: Observed(record, study, code) for code in codes}
