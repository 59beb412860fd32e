"""Fleets that answer separate calls, and the streams of calls that need them."""

from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.model.simulation_settings import ANY_KIND, CallType
from hypercube_cli.model.study import NO_DISTRICT, Priority, Study
from hypercube_cli.util.arrays import Floats, Ints, shares

EVERY_CALL = CallType("", 1.0)


@dataclass(frozen=True, eq=False)
class Stream:
    """The calls of one type and priority."""

    call: CallType
    priority: int
    share: float  # of all calls
    places: Floats  # [atom]: sums to one
    time_factor: float  # multiplies the trip there


@dataclass(frozen=True, eq=False)
class Fleet:
    """Units that answer the same calls, and so form one hypercube."""

    kind: str  # `any` if it is all of the units
    members: Ints

    def places_at(self, call: CallType) -> list[int]:
        """Return the positions in the call's `needs` that this fleet's units fill."""
        return [at for at, need in enumerate(call.needs) if self.kind in (need, ANY_KIND)]


def fleets_of(study: Study) -> list[Fleet]:
    """Return a fleet for each kind, or a single fleet of all units if any call takes any unit.

    A deck without call types has a single fleet too.
    """
    needed = {kind for call in study.call_types for kind in call.needs}
    if not needed or ANY_KIND in needed:
        return [Fleet(ANY_KIND, np.arange(len(study.units)))]
    kinds = np.array([unit.kind for unit in study.units])
    return [Fleet(kind, np.flatnonzero(kinds == kind)) for kind in study.unit_kinds]


def streams_of(study: Study) -> list[Stream]:
    """Return a stream for each pair of call type and priority. Their shares sum to one."""
    types, classes = study.call_types or (EVERY_CALL,), study.priorities or (Priority("", 1.0),)
    return [
        Stream(
            call,
            at,
            share * (priority.share if call.priority is None else 1.0),
            study.geography.call_share if call.places is None else call.places,
            1 / (call.speed_factor * priority.speed_factor),
        )
        for call, share in zip(types, shares([call.share for call in types]).tolist(), strict=True)
        for at, priority in enumerate(classes)
        if call.priority in (None, at)
    ]


def has_separate_fleets(study: Study) -> bool:
    """Return whether there are several kinds of unit, and every call names the kinds it needs."""
    return len(fleets_of(study)) > 1


def call_places(study: Study) -> Floats:
    """Return [atom]: its share of the calls of every type. The shares sum to one."""
    if all(call.places is None for call in study.call_types):
        return study.geography.call_share
    return np.sum([stream.share * stream.places for stream in streams_of(study)], axis=0)


def calls_needing(study: Study, kind: str) -> Floats:
    """Return [atom]: the share of all calls that arise there and need this kind or any unit."""
    if not study.call_types:
        return study.geography.call_share
    own = (s.share * s.places for s in streams_of(study) if {kind, ANY_KIND} & set(s.call.needs))
    return sum(own, np.zeros(study.geography.atom_count))


def of_kind(study: Study, kind: str) -> Study:
    """Return the study of one kind alone, with only its own calls, work, districts and lists.

    Assumes that the study has separate fleets.
    """
    members = [at for at, unit in enumerate(study.units) if unit.kind == kind]
    held = sorted({study.units[at].district for at in members} - {NO_DISTRICT})
    district_of = {old: new for new, old in enumerate(held)} | {NO_DISTRICT: NO_DISTRICT}
    units = (study.units[at] for at in members)
    return replace(
        study,
        calls_per_hour=study.calls_per_hour * float(calls_needing(study, kind).sum()),
        call_types=tuple(_part_for(call, kind) for call in study.call_types if kind in call.needs),
        units=tuple(replace(unit, district=district_of[unit.district]) for unit in units),
        districts=tuple(study.districts[at] for at in held),
        dispatch=study.dispatch.for_units(members),
    )


def _part_for(call: CallType, kind: str) -> CallType:
    stages = ((call.needs[:size].count(kind), stage) for size, stage in call.stay)
    return replace(
        call,
        needs=(kind,) * call.needs.count(kind),
        stay=tuple((count, stage) for count, stage in stages if count),
        transport=call.transport if call.transport and call.transport.kind == kind else None,
    )
