"""The districts of a deck that draws none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hypercube_cli.model.dispatch import TIE_TOLERANCE
from hypercube_cli.model.geography import Geography
from hypercube_cli.model.study import District, Unit


def nearest_districts(
    geography: Geography, units: Sequence[Unit]
) -> tuple[tuple[Unit, ...], tuple[District, ...]]:
    """Return the units with districts assigned, and the districts, each atom in the nearest's.

    Units at one place share a district named after the place. A patrolling unit's district bears
    the unit's id. An atom that is equally near to two districts goes to the name that sorts first,
    so that the order of the deck does not matter.
    """
    stations = {geography.place_ids[unit.places[0]] for unit in units if not unit.patrols}

    def name(unit: Unit) -> str:
        if not unit.patrols:
            return geography.place_ids[unit.places[0]]
        return f"{unit.id} patrol" if unit.id in stations else unit.id

    holders = {name(unit): unit for unit in units}
    index_of = {district: index for index, district in enumerate(holders)}
    best = np.full(geography.atom_count, np.inf)
    owner = np.zeros(geography.atom_count, int)
    for district, unit in sorted(holders.items()):
        minutes = geography.mean_minutes_from(np.array(unit.places), np.array(unit.shares))
        minutes[list(set.intersection(*(set(u.barred) for u in units if name(u) == district)))] = (
            np.inf
        )
        nearer = minutes + TIE_TOLERANCE * np.maximum(1, minutes) < best
        best[nearer] = minutes[nearer]
        owner[nearer] = index_of[district]
    return (
        tuple(replace(unit, district=index_of[name(unit)]) for unit in units),
        tuple(District(id, np.flatnonzero(owner == index)) for id, index in index_of.items()),
    )
