"""What a log shows of each of a deck's kinds, with the sampling error of each figure."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from hypercube_cli.calibration.analysis import Analysis
from hypercube_cli.logs.call_log import CallLog, group_means, week_hour
from hypercube_cli.logs.fleets import busy_minutes, kinds_of, responses
from hypercube_cli.logs.matching import deck_atoms, deck_kinds, unit_index, unit_kinds
from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.periods import on_duty
from hypercube_cli.model.standards import PERCENTILE
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio
from hypercube_cli.util.clock import WEEK_HOURS


class Estimate(NamedTuple):
    """Each is [group]."""

    value: Floats
    error: Floats  # standard
    calls: Floats


def week_hours(analysis: Analysis) -> Floats:
    """[hour of the week]: how many such hours were observed."""
    exposure = analysis.exposure
    return np.bincount(week_hour(exposure.starts), exposure.hours, WEEK_HOURS).astype(float)


def means(group: Ints, values: Floats, groups: int) -> Estimate:
    calls = np.bincount(group[group >= 0], minlength=groups).astype(float)
    mean = group_means(group, values, groups)
    variance = group_means(group, (values - mean[group]) ** 2, groups)
    return Estimate(mean, np.sqrt(ratio(variance, np.maximum(calls - 1, 0))), calls)


class Observed:
    """The runs of one kind, and among them its responses: each call's first on scene."""

    def __init__(self, runs: CallLog, minutes: Floats, first: Ints, study: Study) -> None:
        self._study, self._runs, self._minutes, self._first = study, runs, minutes, first
        self.unit = runs.unit.looked_up(unit_index(study))  # [run]
        self.run_hour = week_hour(runs.wall_clock)
        self.arrival, self.hour = runs.arrival_minutes[first], self.run_hour[first]  # [response]
        self.atom = deck_atoms(runs.rows(first), study)

    @property
    def units_not_in_deck(self) -> list[str]:
        return self._runs.rows(self.unit < 0).unit.names_in_use()

    def mean(self) -> Estimate:
        return means(np.zeros(len(self.arrival), int), self.arrival, 1)

    def percentile(self) -> Estimate:
        """Its error is from the order statistics two binomial deviations to either side."""
        calls = len(self.arrival)
        if not calls:
            return self.mean()
        step = 2 * np.sqrt(PERCENTILE * (1 - PERCENTILE) / calls)
        levels = np.clip([PERCENTILE - step, PERCENTILE, PERCENTILE + step], 0, 1)
        low, value, high = np.quantile(self.arrival, levels)
        return Estimate(np.array([value]), np.array([(high - low) / 4]), np.array([calls], float))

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
        """[unit]: whether the log can speak for it. A pool's posts are not named there."""
        names = self._runs.unit._replace(codes=np.arange(len(self._runs.unit.names)))
        unit = names.looked_up(unit_index(self._study))
        counted = [selected is None or name in selected for name in names.names]
        return np.isin(np.arange(len(self._study.units)), unit[np.array(counted, bool)])

    def by_first_due(self, ranking: Ranking, own: Flags, in_log: Flags) -> Estimate:
        """Mean arrival when the first-due unit was free, and when it was on a logged run."""
        runs = self._runs
        due = self._first_due(ranking, own)
        # From the kind's first dispatch to the call, so that a run to this call does not count.
        sent = np.full(runs.incident.codes.max() + 1, np.inf)
        np.minimum.at(sent, runs.incident.codes, runs.dispatched)
        is_busy = self._is_on_a_run(due, sent[runs.incident.codes[self._first]])
        # A unit that answered the call was free for it: diverted, or cleared late in the log.
        is_busy &= self.unit[self._first] != due
        return means(np.where((due >= 0) & in_log[due], is_busy, -1), self.arrival, 2)

    def _first_due(self, ranking: Ranking, own: Flags) -> Ints:
        """[response]: the first on its atom's list that is of this kind and on duty, or -1."""
        crews, crew_of = np.unique(on_duty(self._study) & own, axis=0, return_inverse=True)
        allowed = np.arange(len(own)) < ranking.length[:, None]
        table = []
        for crew in crews:
            can_go = crew[ranking.order] & allowed
            first = ranking.order[np.arange(len(can_go)), can_go.argmax(axis=1)]
            table.append(np.where(can_go.any(axis=1), first, -1))
        return np.where(self.atom >= 0, np.array(table)[crew_of.ravel()[self.hour], self.atom], -1)

    def _is_on_a_run(self, unit: Ints, when: Floats) -> Flags:
        """More of its runs have begun than ended. Complex numbers sort by unit, then by time."""
        start = self._runs.dispatched
        end = start + np.round(60 * self._minutes, 3)
        lasts = end > start
        starts, ends = (np.sort((self.unit + 1j * times)[lasts]) for times in (start, end))
        asked = unit + 1j * when
        return np.searchsorted(starts, asked, "left") > np.searchsorted(ends, asked, "right")


def observe(analysis: Analysis, study: Study) -> dict[str, Observed]:
    """The deck's kinds that made a run."""
    work = analysis.work
    if not len(work):
        return {}
    kind, minutes = deck_kinds(work, study), busy_minutes(work, kinds_of(work))
    found = {}
    for code in np.unique(unit_kinds(study)):
        if (own := kind.codes == code).any():
            runs = work.rows(own)
            first = responses(runs, kind._replace(codes=kind.codes[own]))
            found[kind.names[code]] = Observed(runs, minutes[own], first, study)
    return found
