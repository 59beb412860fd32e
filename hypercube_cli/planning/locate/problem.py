"""A question of where units should wait. A plan is the number of units at each candidate."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.standards import ROUNDING
from hypercube_cli.model.study import Study, Unit
from hypercube_cli.optimize.milp import Program
from hypercube_cli.planning.locate.coverage import chance_curve, turnout_of
from hypercube_cli.solvers.erlang import log_busy_distribution
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.solve import solve_hypercube
from hypercube_cli.util.arrays import Flags, Floats, Ints, slabs
from hypercube_cli.util.text import listed

# Past this many atoms × candidates, only a working set of the candidates gets a dense table.
MOST_DENSE_PAIRS = 1_000_000
# Up to this many atoms × candidates, and this many atoms, an integer program is quick without a
# search and a bound to prepare for it.
MOST_SMALL_PAIRS, MOST_SMALL_ATOMS = 40_000, 1000
# On roads each origin is a search of its own, so a slab has few even where the atoms are few.
MOST_SLAB_ROWS = 16


def usual_unit(study: Study) -> Unit:
    """Return the first unit that has the commonest turnout and speed.

    Under `redraw` it is given those of a new unit of its kind.
    """
    timings = [(unit.turnout_minutes, unit.speed_factor) for unit in study.units]
    unit = study.units[timings.index(max(timings, key=Counter(timings).__getitem__))]
    return replace(unit, **study.new_timing.get(unit.kind, {}))


@dataclass(frozen=True, eq=False)
class Problem:
    """A study's candidates, the number of units to place, and the limits on where they go.

    Travel is that of the usual unit.
    """

    study: Study
    places: Ints  # [candidate], in rising order
    least: Ints  # [candidate]: units pinned there
    most: Ints  # [candidate]: its capacity
    units: int | None  # None only for `cover`, which finds the number
    pinned_units: frozenset[str] = frozenset()  # they count in `least` too
    most_moves: int | None = None
    given_busy: float | None = None
    most_calls_per_hour: float | None = None
    other_ids: frozenset[str] = frozenset()  # of the units of other kinds
    known_offered: float | None = None  # spares `busy` a long solve of today's plan
    # `minutes`, once it is found. Copies that differ in their units or limits share it.
    _table: list[Floats] = field(default_factory=list)

    @property
    def is_large(self) -> bool:
        """Whether the dense tables are too large, so that only a `restricted` copy may use them.

        They are `minutes`, `covers` and `in_time`.
        """
        return len(self.places) * len(self.weights) > MOST_DENSE_PAIRS

    @property
    def is_small(self) -> bool:
        atoms = len(self.weights)
        return atoms <= MOST_SMALL_ATOMS and len(self.places) * atoms <= MOST_SMALL_PAIRS

    @property
    def minutes(self) -> Floats:
        """[atom, candidate], at the usual unit's speed."""
        if not self._table:
            table = np.empty((len(self.weights), len(self.places)))
            for some, minutes in self.slabs_from(np.arange(len(self.places))):
                table[:, some] = minutes.T
            self._table.append(table)
        return self._table[0]

    def minutes_from(self, candidates: Ints) -> Floats:
        """[candidate, atom] for a few candidates, without the whole table."""
        return self.study.geography.minutes_from(self.places[candidates]) / self.speed_factor

    def slabs_from(self, candidates: Ints) -> Iterator[tuple[Ints, Floats]]:
        """The candidates a few at a time, with their minutes [candidate, atom]."""
        atoms = len(self.weights)
        for part in slabs(len(candidates), 1, min(MOST_SLAB_ROWS, 1 + 30_000 // atoms)):
            yield candidates[part], self.minutes_from(candidates[part])

    @cached_property
    def speed_factor(self) -> float:
        return usual_unit(self.study).speed_factor

    def restricted(self, candidates: Ints) -> "Problem":
        """With only these candidates, the pinned ones and today's stations."""
        kept = np.union1d(candidates, np.flatnonzero(self.least + self.current)).astype(int)
        return replace(
            self, places=self.places[kept], least=self.least[kept], most=self.most[kept], _table=[]
        )

    def plan_from(self, other: "Problem", plan: Ints) -> Ints:
        """The other problem's plan, all of whose stations must be candidates here too."""
        stations = np.repeat(other.places, plan)
        assert np.isin(stations, self.places).all()
        return np.bincount(np.searchsorted(self.places, stations), minlength=len(self.places))

    def near(self, place: int, count: int) -> Ints:
        """The candidates nearest to a place, nearest first. It takes one row of travel."""
        minutes = self.study.geography.travel.drives(np.array([place]), self.places)[0]
        return np.argsort(minutes, kind="stable")[:count]

    @cached_property
    def weights(self) -> Floats:
        return call_places(self.study)

    @property
    def minutes_before_travel(self) -> float:
        return self.study.call_handling_minutes + turnout_of(self.study, usual_unit(self.study))

    @cached_property
    def in_time(self) -> Floats:
        """[atom, candidate]: the chance that the usual unit, if free, is within the target."""
        return np.ascontiguousarray(self.chance(self.minutes.T).T)

    @cached_property
    def chance(self) -> Callable[[Floats], Floats]:
        """The function that gives `in_time` for any minutes [candidate, atom]."""
        return chance_curve(self.study, usual_unit(self.study))

    @cached_property
    def homes(self) -> dict[str, int]:
        """Today's place of each unit that has a station."""
        return {unit.id: unit.places[0] for unit in self.study.units if not unit.patrols}

    @cached_property
    def current(self) -> Ints:
        return self.plan_of(self.study.units)

    @property
    def todays_plans(self) -> list[Ints]:
        """Today's plan if it is an answer to this question, and otherwise none."""
        fits = self.current.sum() == self.units and self.allows(self.current)
        return [self.current] if fits else []

    def plan_of(self, units: Sequence[Unit]) -> Ints:
        fixed = np.array([unit.places[0] for unit in units if not unit.patrols])
        everywhere = len(self.study.geography.place_ids)
        return np.bincount(fixed.astype(int), minlength=everywhere)[self.places]

    @cached_property
    def covers(self) -> Flags:
        """[atom, candidate]: whether mean handling, turnout and travel fit within the target."""
        return self.in_reach(self.minutes)

    def in_reach(self, minutes: Floats) -> Flags:
        assert self.study.target_minutes is not None
        return minutes + self.minutes_before_travel <= self.study.target_minutes + ROUNDING

    @cached_property
    def busy(self) -> float:
        """The share of its time that each unit would be busy, if all were alike."""
        if self.given_busy is not None:
            return self.given_busy
        units = self.units or 1
        offered = self._offered()
        if not self.study.queues or offered >= units:
            offered *= -np.expm1(log_busy_distribution(offered, units, queues=False)[-1])
        return float(min(1, offered / units + usual_unit(self.study).other_work.share))

    def _offered(self) -> float:
        """The units that the calls would keep busy, with part-time units counted as whole."""
        if self.known_offered is not None:
            return self.known_offered
        if not self.study.has_real_service:
            return self.study.calls_per_hour * self._service_minutes() / 60
        today = replace(self.study.without_response_times(), queues=False)
        region = solve_hypercube(
            today, "pairwise", SolveOptions(repeated=True, compiled=False)
        ).region
        return region["utilization"] * len(today.units)

    def _service_minutes(self) -> float:
        """The mean. Where it is time on scene, the trips of today's plan are added."""
        if not self.study.adds_travel:
            return float(60 / self.study.service_per_hour.mean())
        today = replace(self.study.without_response_times(), queues=False)
        return solve_hypercube(today, "pairwise").region["service_minutes"]

    @property
    def least_kept(self) -> int:
        """The units that must stay where they are. Adding or removing one is not a move."""
        if self.most_moves is None:
            return 0
        fleet = len(self.study.units)
        return max(0, min(fleet, self.units or fleet) - self.most_moves)

    def may_add(self, plan: Ints) -> Flags:
        """[candidate]: whether one more unit there can still lead to a plan that is allowed."""
        to_come = (self.units or plan.sum() + 1) - plan.sum() - 1
        kept = np.minimum(plan, self.current).sum() + (plan < self.current)
        return (plan < self.most) & (kept + to_come >= self.least_kept)

    def allows(self, plan: Ints) -> bool:
        within = ((self.least <= plan) & (plan <= self.most)).all()
        return bool(within and np.minimum(plan, self.current).sum() >= self.least_kept)

    def check(self) -> None:
        units = self.units
        if units is None:
            return
        staying = np.minimum(self.current, self.most).sum()
        forced = np.maximum(0, self.least - self.current).sum()
        if self.least.sum() > units:
            raise NoResultError(
                f"{self.least.sum()} units are pinned, and the plan has only {units}."
            )
        if self.most.sum() < units:
            raise NoResultError(
                f"the candidates hold {self.most.sum()} units, not {units}. Raise a capacity."
            )
        if min(staying, units - forced) < self.least_kept:
            raise NoResultError(
                f"{self.least_kept} units must stay where they are, and the pins, capacities and "
                f"patrols let only {min(staying, units - forced)}. Allow more moves."
            )

    def program(self, cost: float = 0.0, *, or_fewer: bool = False) -> tuple[Program, Any]:
        """A program with the number of units at each candidate, and the limits on those."""
        program = Program()
        plan = program.variables(np.full(len(self.places), cost), self.least, self.most, whole=True)
        if self.units is not None:
            program.rows(1, (0, plan, 1), low=0 if or_fewer else self.units, high=self.units)
        if self.least_kept:
            held = np.flatnonzero(self.current)
            kept, each = (
                program.variables(np.zeros(len(held)), high=self.current[held]),
                np.arange(len(held)),
            )
            program.rows(len(held), (each, kept, 1), (each, plan[held], -1), high=0)
            program.rows(1, (0, kept, 1), low=self.least_kept)
        return program, plan

    def atom_names(self, atoms: Flags) -> str:
        return listed((self.study.geography.atom_ids[at] for at in np.flatnonzero(atoms)), 20)


@dataclass(frozen=True, eq=False)
class Choice:
    """A plan, with its value in the objective's own unit."""

    plan: Ints
    value: float
    bound: float | None = None  # on the best value there can be; None for a heuristic
    station_of: Ints | None = None  # [atom]: its candidate, where that is not simply the nearest

    @property
    def gap(self) -> float:
        if self.bound is None or not np.isfinite(self.bound):
            return np.nan
        distance = abs(self.value - self.bound)
        return (
            0.0
            if distance < 1e-7 * max(1, abs(self.value))
            else distance / max(abs(self.value), abs(self.bound))
        )
