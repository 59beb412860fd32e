"""A quick estimate of every change, which decides only the order in which they are solved.

Each unit is taken to be busy at random, as often as it is today. A change then touches only the
head of each atom's list, and the candidates are taken a slab at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.dispatch import policy_cost, precedence_of
from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.roads import Roads
from hypercube_cli.model.study import Study, Unit
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.coverage import chance_in_time, turnout_of
from hypercube_cli.planning.locate.harm import DistrictLimit, TodaysDistricts
from hypercube_cli.planning.locate.problem import MOST_SLAB_ROWS, usual_unit
from hypercube_cli.planning.locate.ranked.changes import NOWHERE, Choices
from hypercube_cli.util.arrays import Floats, Ints, slabs

DEPTH = 5  # the units of an atom's list that are followed
MOST_PAIRS = 30_000_000  # of atom and candidate; beyond it, a sample of the candidates is screened
SLAB_PAIRS = 500_000
LANDMARKS = 128
STEP = 1e6  # in precedence, as minutes: more than any trip
MOST_TO_ONE_SPOT = 2  # stations in a list of moves


@dataclass(frozen=True, eq=False)
class Estimates:
    """What the screen expects of each change."""

    cost: Floats  # [station, place]: the change in the measure; infinite if it was not screened
    excess: Floats  # [station, place]: over the limit on districts
    bearings: Floats  # [place, landmark]: minutes to some atoms, which tell how near two places are


@dataclass(frozen=True, eq=False)
class Heads:
    """The first units on some atoms' lists. Each array is [atom, position]."""

    keys: Floats  # lower goes first
    reached: Floats  # the chance that those before are all busy
    onward: Floats  # the expected loss from here on, times that chance

    def gain(self, key: Floats, loss: Floats, busy: float) -> Floats:
        """[atom, candidate]: the change in the expected loss when one more unit joins."""
        position = np.zeros(key.shape, np.int8)
        for earlier in self.keys.T:
            position += earlier[:, None] < key
        reached, onward = (np.take_along_axis(a, position, 1) for a in (self.reached, self.onward))
        return np.where(position < DEPTH, (1 - busy) * (reached * loss - onward), 0.0)


class Screen:
    """Estimates changes in one measure: minutes of travel, or the share of calls that are late."""

    def __init__(self, today: Study, workloads: Floats, by_coverage: bool, is_drawn: bool) -> None:
        self.today, self.workloads, self.by_coverage = today, workloads, by_coverage
        self.own_first = is_drawn and today.dispatch.district_first
        self.precedence = precedence_of(today).astype(float)
        if not self.own_first:  # districts that follow the stations only repeat the policy
            self.precedence[self.precedence == 1] = 0
        self.keys = STEP * self.precedence + policy_cost(today)
        self.losses = self.loss(usual_unit(today), today.unit_minutes)
        self.atoms = np.arange(today.geography.atom_count)
        self.heads = self.heads_of(self.atoms, np.arange(len(today.units)))
        self.without: dict[int, tuple[list[int], Ints, Heads]] = {}

    def loss(self, unit: Unit, minutes: Floats) -> Floats:
        return 1 - chance_in_time(self.today, unit, minutes) if self.by_coverage else minutes

    def heads_of(self, atoms: Ints, units: Ints) -> Heads:
        keys = self.keys[np.ix_(atoms, units)]
        first = units[np.argsort(keys, axis=1)[:, :DEPTH]]
        busy, losses = self.workloads[first], self.losses[atoms[:, None], first]
        reached = np.c_[np.ones(len(atoms)), busy].cumprod(axis=1)
        # A call that finds them all busy fares as badly as with the worst of them.
        beyond = 1.0 if self.by_coverage else losses.max(axis=1, initial=0)
        parts = np.c_[reached[:, :-1] * (1 - busy) * losses, reached[:, -1] * beyond]
        onward = np.cumsum(parts[:, ::-1], axis=1)[:, ::-1]
        return Heads(self.keys[atoms[:, None], first], reached, onward)

    def closed(self, station: int) -> tuple[list[int], Ints, Heads]:
        """Its units, the atoms that would miss them, and those atoms' lists without them."""
        if station not in self.without:
            units = self.today.units
            own = [at for at, u in enumerate(units) if not u.patrols and u.places[0] == station]
            atoms = np.flatnonzero(self.keys[:, own].min(axis=1) <= self.heads.keys[:, -1])
            rest = np.delete(np.arange(len(units)), own)
            self.without[station] = own, atoms, self.heads_of(atoms, rest)
        return self.without[station]

    def changes(self, stations: Ints, trips: Floats, weights: Floats) -> Floats:
        """[station, group, place], from trips [atom, place] and the groups' weights by atom."""
        today, usual = self.today, usual_unit(self.today)
        minutes = trips / usual.speed_factor
        loss = self.loss(usual, minutes)
        cost = minutes + turnout_of(today, usual) - today.unit_turnout.min()
        key = cost + STEP * self.own_first
        if self.own_first and NOWHERE in stations:
            drives = trips - today.geography.access_minutes[:, None]
            home = today.atom_district[drives.argmin(axis=0)]
            key = cost + STEP * (today.atom_district[:, None] != home)
        joined = self.heads.gain(key, loss, float(self.workloads.mean()))
        totals = np.tile(weights @ joined, (len(stations), 1, 1))
        for total, station in zip(totals, stations.tolist(), strict=True):
            if station == NOWHERE:
                continue
            own, atoms, heads = self.closed(station)
            key = cost[atoms] + STEP * self.precedence[atoms][:, own].min(axis=1)[:, None]
            moved = heads.gain(key, loss[atoms], float(self.workloads[own].prod()))
            moved += self.missed(station)[:, None]
            total += weights[:, atoms] @ (moved - joined[atoms])
        return totals

    def missed(self, station: int) -> Floats:
        _, atoms, heads = self.closed(station)
        return heads.onward[:, 0] - self.heads.onward[atoms, 0]


def screened(
    choices: Choices,
    screens: dict[bool, Screen],
    by_coverage: bool,
    limit: DistrictLimit | None,
    seed: int,
    budget: Budget,
) -> Estimates:
    """Return the estimates for as many of the allowed changes as time and MOST_PAIRS permit.

    `screens` has the screen for coverage under True and that for travel under False, as the measure
    and the limit need.
    """
    main, rng = screens[by_coverage], np.random.default_rng(seed)
    geography, calls = main.today.geography, call_places(main.today)
    cost, excess = np.full(choices.allowed.shape, np.inf), np.zeros(choices.allowed.shape)
    landmarks = rng.permutation(geography.atom_count)[:LANDMARKS]
    bearings = np.zeros((len(choices.places), len(landmarks)))
    if NOWHERE in choices.places:
        for row, station in enumerate(choices.stations.tolist()):
            _, atoms, _ = main.closed(station)
            cost[row] = calls[atoms] @ main.missed(station)
        return Estimates(np.where(choices.allowed, cost, np.inf), excess, bearings)

    weights = calls[None]
    if limit:
        districts = TodaysDistricts(main.today).calls
        weights = np.vstack([calls, districts / districts.sum(axis=1, keepdims=True)])
    order = rng.permutation(np.flatnonzero(choices.allowed.any(axis=0)))
    order = order[: MOST_PAIRS // geography.atom_count]
    most_pairs = SLAB_PAIRS
    if isinstance(geography.travel.routes, Roads):
        most_pairs = min(most_pairs, MOST_SLAB_ROWS * geography.atom_count)
    for part in slabs(len(order), geography.atom_count, most_pairs):
        if part.start and budget.is_spent():
            break
        budget.progress("screening", part.start / len(order))
        columns = order[part]
        places = choices.places[columns]
        trips = np.ascontiguousarray(geography.rough_minutes_from(places).T)
        bearings[columns] = trips[landmarks].T
        for screen in screens.values():
            totals = screen.changes(choices.stations, trips, weights)
            if screen is main:
                cost[:, columns] = totals[:, 0]
            if limit:
                most = limit.share if screen.by_coverage else limit.minutes
                excess[:, columns] += np.maximum(0, totals[:, 1:].max(axis=1) - most)
    return Estimates(np.where(choices.allowed, cost, np.inf), excess, bearings)


@dataclass(frozen=True, eq=False)
class Spots:
    """Tells real alternatives from changes that only repeat a better change.

    A change is an index into [station, place]. Two places within `radius` minutes are one spot.
    """

    bearings: Floats  # [place, landmark]
    radius: float  # minutes

    def distinct(self, changes: Sequence[int] | Ints, most: int) -> list[Ints]:
        """Groups of an alternative and those that repeat it. The changes come best first."""
        left, groups = np.array(changes, int), list[Ints]()
        arrivals = np.zeros(len(self.bearings), int)
        while len(left) and len(groups) < most:
            stations, places = np.divmod(left, len(self.bearings))
            # No trip differs by more than the trip between the two places.
            near = np.abs(self.bearings - self.bearings[places[0]]).max(axis=1) < self.radius
            near[places[0]] = self.radius > 0
            repeats = near[places] & (stations == stations[0])
            repeats[0] = True
            arrivals += near
            groups.append(left[repeats])
            left = left[~repeats & (arrivals[places] < MOST_TO_ONE_SPOT)]
        return groups
