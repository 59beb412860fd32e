"""A validated deck: all that a solver needs, and nothing about the file it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.model.geography import Geography
from hypercube_cli.model.hospitals import Hospital
from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.simulation_settings import (
    ANY_KIND,
    CallType,
    OtherWork,
    SimulationSettings,
)
from hypercube_cli.model.standards import Standard
from hypercube_cli.util.arrays import Flags, Floats, Ints

SOLVERS = ("auto", "exact", "pairwise", "approximate", "simulation")
POLICIES = ("SCM", "MCM", "ESCM", "EMCM")
NO_DISTRICT = -1
DEFAULT_KIND = "unit"
BASE = "base"  # in a deck with scenarios, the name of the unchanged one
PARTIAL_BACKUP = (
    "with an infinite queue, the hypercube model cannot have units that may not go to some atoms"
)


@dataclass(frozen=True)
class Unit:
    """One vehicle and its crew: where it waits, how long it serves, and when it is on duty."""

    id: str
    places: tuple[int, ...]  # where it waits
    shares: tuple[float, ...]  # l: the share of its idle time at each of them
    service_minutes: float
    district: int = NO_DISTRICT
    patrols: bool = False
    patrol_rule: str | None = None  # uniform or calls over its district, or region
    name: str = ""
    kind: str = DEFAULT_KIND
    adds_travel: bool = False  # its service_minutes are time on scene, and travel comes on top
    barred: tuple[int, ...] = ()  # atoms that it may never go to
    turnout_minutes: float | None = None  # its mean over the day's calls; None is the deck's
    turnout_swing: tuple[float, ...] = ()  # the minutes that each hour from 00:00 adds to that
    speed_factor: float = 1.0
    travel_scatter: Scatter = field(default_factory=Scatter)
    turnout_scatter: Scatter = field(default_factory=Scatter)
    duty: frozenset[int] | None = None  # its hours of the week; None is all of them
    other_work: OtherWork = field(default_factory=OtherWork)
    crew: float | None = None  # people

    @property
    def roves(self) -> bool:
        """Whether it patrols the whole region, and is sent when it is truly the nearest."""
        return self.patrol_rule == "region"


@dataclass(frozen=True, eq=False)
class District:
    """A named set of atoms. Districts may overlap."""

    id: str
    atoms: Ints


@dataclass(frozen=True)
class Dispatch:
    """The deck's rules for choosing which unit goes."""

    policy: str = "EMCM"
    district_first: bool = False
    redraw: bool = False  # whether the districts follow a change of stations
    # For an atom, groups of tied units, best first. Other units follow by policy.
    preferences: Mapping[int, tuple[tuple[int, ...], ...]] = field(default_factory=dict)

    @property
    def goes_by_districts(self) -> bool:
        """Whether the policy takes a call to be at the middle of its district."""
        return self.policy in ("SCM", "ESCM")

    def for_units(self, kept: Sequence[int]) -> "Dispatch":
        """Return the rules for a fleet of only these units, numbered afresh from 0."""
        index_of, lists = {old: new for new, old in enumerate(kept)}, {}
        for atom, groups in self.preferences.items():
            left = (tuple(index_of[unit] for unit in group if unit in index_of) for group in groups)
            if own := tuple(filter(None, left)):
                lists[atom] = own
        return replace(self, preferences=lists)


@dataclass(frozen=True)
class Priority:
    """A class of calls, with its share of all calls."""

    name: str
    share: float
    target_minutes: float | None = None
    speed_factor: float = 1.0
    reserve: int = 0  # its calls wait while no more than this many suitable units are free


@dataclass(frozen=True)
class Candidate:
    """A place where `locate` may put units."""

    place: int
    capacity: int | None = None
    pinned: bool = False


@dataclass(frozen=True)
class Labels:
    """The report's words."""

    unit: str = "unit"
    district: str = "district"
    atom: str = "atom"


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A deck, read and checked. Python users get the subclass in `api.study`."""

    title: str
    calls_per_hour: float
    geography: Geography
    units: tuple[Unit, ...]
    districts: tuple[District, ...]
    queues: bool = True  # False is the zero queue: a backup system takes the overflow
    dispatch: Dispatch = field(default_factory=Dispatch)
    solver: str = "auto"
    shared_method: str | None = None  # in place of `solver`, for the sake of the deck's other runs
    auto_simulates: bool = False  # whether `auto` chose the simulator over the hypercube model
    normalisation: int = 1  # of the approximation: Larson 1975, section IV
    max_iterations: int | None = None
    labels: Labels = field(default_factory=Labels)
    scenario: str | None = None
    target_minutes: float | None = None
    turnout_minutes: float = 0.0
    call_handling_minutes: float = 0.0
    handling_scatter: Scatter = field(default_factory=Scatter)
    priorities: tuple[Priority, ...] = ()  # most urgent first
    # Every solver follows these four. `simulation` repeats the first three, or has its own.
    busy_includes: frozenset[str] | None = None  # None: travel, wherever the time is on scene
    call_types: tuple[CallType, ...] = ()
    week_profile: tuple[float, ...] = ()  # a relative rate for each hour from Monday 00:00
    hospitals: tuple[Hospital, ...] = ()
    keys: frozenset[str] = frozenset()  # those that the deck gives, such as `units.kind`
    candidates: tuple[Candidate, ...] = ()  # none means every place
    simulation: SimulationSettings = field(default_factory=SimulationSettings)
    standard: Standard | None = None
    # Under `redraw`, for each kind, a new unit's `turnout_minutes` and `speed_factor`.
    new_timing: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {len(self.units)} units, {self.geography.atom_count} atoms>"

    @property
    def asks_for_response_times(self) -> bool:
        asked = self.target_minutes or self.turnout_minutes or self.priorities
        return bool(asked) or self.has_real_service

    @cached_property
    def has_real_service(self) -> bool:
        """Whether it departs from one steady fleet whose times all take their means."""
        return bool(
            self.call_types
            or self.busy_includes is not None
            or self.week_profile
            or self.call_handling_minutes
            or any(priority.speed_factor != 1 for priority in self.priorities)
            or any(
                unit.turnout_minutes is not None
                or unit.turnout_swing
                or unit.roves
                or unit.speed_factor != 1
                or unit.travel_scatter
                or unit.turnout_scatter
                or unit.duty is not None
                or unit.other_work.per_minute
                for unit in self.units
            )
        )

    @property
    def reports_kinds(self) -> bool:
        return self.has_real_service or "units.kind" in self.keys

    def without_response_times(self) -> "Study":
        """Return a copy without targets, for a search that needs only workloads and travel."""
        if self.has_real_service:  # turnout may decide who goes, and a priority how fast
            classes = tuple(replace(priority, target_minutes=None) for priority in self.priorities)
            return replace(self, target_minutes=None, priorities=classes)
        return replace(self, target_minutes=None, turnout_minutes=0.0, priorities=())

    @property
    def districts_matter(self) -> bool:
        """Whether the deck draws its own, or dispatch depends on them."""
        is_drawn = not self.keys.isdisjoint(("districts", "atoms.district", "units.district"))
        return is_drawn or self.dispatch.district_first or self.dispatch.goes_by_districts

    def with_units_in_place(self, units: Sequence[Unit], **changes: Any) -> "Study":
        """Return a copy with other units, which keeps this study's tables of trips.

        Assumes that each new unit has the places, speed and district of the unit that it replaces.
        """
        copy = replace(self, units=tuple(units), **changes)
        vars(copy).update(unit_minutes=self.unit_minutes, in_district=self.in_district)
        return copy

    @property
    def class_targets(self) -> Floats:
        """[priority]: its target in minutes, or NaN. A deck without priorities has one class."""
        own = [priority.target_minutes for priority in self.priorities] or [None]
        return np.array([minutes or self.target_minutes for minutes in own], float)

    @property
    def utilization(self) -> float:
        """The call rate over the fleet's total service rate, λ / Σμ."""
        return float(self.calls_per_hour / self.service_per_hour.sum())

    @property
    def is_overloaded(self) -> bool:
        """Whether its queue would grow without end."""
        if self.call_types:  # each fleet's load is found as it is solved
            return False
        return self.queues and bool(self.calls_per_hour >= self.service_per_hour.sum())

    @property
    def adds_travel(self) -> bool:
        """Whether any unit's service time is time on scene."""
        return any(unit.adds_travel for unit in self.units)

    @property
    def sends_several(self) -> bool:
        """Whether some type of call takes several units."""
        return any(len(call.needs) > 1 for call in self.call_types)

    def counts_as_busy(self, part: str) -> bool:
        """Return whether the top-level `busy_includes` names this one of `BUSY_PARTS`."""
        return part in (self.busy_includes or ())

    @property
    def has_partial_backup(self) -> bool:
        return any(unit.barred for unit in self.units)

    @cached_property
    def kinds(self) -> list[str]:
        """`any` first, and then each kind of unit."""
        return [ANY_KIND, *self.unit_kinds]

    @cached_property
    def unit_kinds(self) -> list[str]:
        return list(dict.fromkeys(unit.kind for unit in self.units))

    @cached_property
    def service_per_hour(self) -> Floats:
        """[unit]: its service rate μ, in calls an hour."""
        return np.array([60 / unit.service_minutes for unit in self.units])

    @cached_property
    def unit_turnout(self) -> Floats:
        """[unit]: its mean turnout in minutes, by which it is dispatched in every hour."""
        own = np.array([unit.turnout_minutes for unit in self.units], float)
        return np.where(np.isnan(own), self.turnout_minutes, own)

    @property
    def has_hourly_turnout(self) -> bool:
        return any(unit.turnout_swing for unit in self.units)

    def turnout_by_hour(self, unit: Unit) -> Floats:
        """Return [hour of the day]: the unit's mean turnout in minutes."""
        mean = self.turnout_minutes if unit.turnout_minutes is None else unit.turnout_minutes
        return np.maximum(mean + np.array(unit.turnout_swing or np.zeros(24)), 0)

    @cached_property
    def hourly_turnout(self) -> Floats:
        """[hour of the day, unit]: its mean turnout in minutes."""
        return np.column_stack([self.turnout_by_hour(unit) for unit in self.units])

    @cached_property
    def unit_speed(self) -> Floats:
        """[unit]: its speed factor, by which its travel times are divided."""
        return np.array([unit.speed_factor for unit in self.units])

    @cached_property
    def unit_district(self) -> Ints:
        """[unit], NO_DISTRICT for a unit that has none."""
        return np.array([unit.district for unit in self.units])

    @cached_property
    def unit_minutes(self) -> Floats:
        """[atom, unit]: the mean minutes of an idle unit's trip, at its own speed."""
        minutes = np.empty((len(self.units), self.geography.atom_count))
        for index, unit in enumerate(self.units):
            minutes[index] = (
                self.geography.minutes_from_last_call()
                if unit.roves
                else self.geography.mean_minutes_from(np.array(unit.places), np.array(unit.shares))
            )
        minutes /= self.unit_speed[:, None]
        return np.ascontiguousarray(minutes.T)

    @cached_property
    def in_district(self) -> Flags:
        """[atom, unit]: whether the unit's district holds the atom."""
        inside = np.zeros((self.geography.atom_count, len(self.units)), bool)
        for index, unit in enumerate(self.units):
            if unit.district != NO_DISTRICT:
                inside[self.districts[unit.district].atoms, index] = True
        return inside

    @cached_property
    def atom_district(self) -> Ints:
        """[atom]: the first district that lists it, or NO_DISTRICT."""
        first = np.full(self.geography.atom_count, NO_DISTRICT)
        for index in reversed(range(len(self.districts))):
            first[self.districts[index].atoms] = index
        return first
