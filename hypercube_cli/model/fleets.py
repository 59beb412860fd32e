"""Fleets that answer separate calls, and the streams of calls that need them."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.simulation_settings import ANY_KIND, CallType
from hypercube_cli.model.study import Priority, Study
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
    kind: str  # `any` if it is all of the units
    members: Ints

    def places_at(self, call: CallType) -> list[int]:
        """The places in the call's `needs` that it fills."""
        return [at for at, need in enumerate(call.needs) if self.kind in (need, ANY_KIND)]


def fleets_of(study: Study) -> list[Fleet]:
    """Each kind is a fleet, unless some call takes any unit."""
    needed = {kind for call in study.call_types for kind in call.needs}
    if not needed or ANY_KIND in needed:
        return [Fleet(ANY_KIND, np.arange(len(study.units)))]
    kinds = np.array([unit.kind for unit in study.units])
    return [Fleet(kind, np.flatnonzero(kinds == kind)) for kind in study.unit_kinds]


def streams_of(study: Study) -> list[Stream]:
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
