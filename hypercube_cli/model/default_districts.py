"""The districts of a deck that draws none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hypercube_cli.model.dispatch import TIE_TOLERANCE
from hypercube_cli.model.study import NO_DISTRICT, District, Study, Unit


def with_nearest_districts(study: Study, units: Sequence[Unit]) -> Study:
    """Return the study with these units, and with each atom in the district of the nearest.

    Units at one place share a district named after the place. A patrolling unit's district bears
    the unit's id. An atom that is equally near to two districts goes to the name that sorts first,
    so that the order of the deck does not matter. Under `redraw`, turnout and speed count too, and
    a tie goes to the unit that is listed first, so that names do not matter. A roving unit gets
    no district.
    """
    geography, redraws = study.geography, study.dispatch.redraw
    stations = {geography.place_ids[unit.places[0]] for unit in units if not unit.patrols}

    def name(unit: Unit) -> str:
        if not unit.patrols:
            return geography.place_ids[unit.places[0]]
        return f"{unit.id} patrol" if unit.id in stations else unit.id

    names = dict.fromkeys(name(unit) for unit in units if not unit.roves)
    index_of = {district: index for index, district in enumerate(names)}
    best = np.full(geography.atom_count, np.inf)
    owner = np.zeros(geography.atom_count, int)
    turnouts = replace(study, units=tuple(units)).unit_turnout
    order = range(len(units)) if redraws else np.argsort(list(map(name, units)), kind="stable")
    for at in (at for at in order if not units[at].roves):
        unit = units[at]
        minutes = geography.mean_minutes_from(np.array(unit.places), np.array(unit.shares))
        if redraws:
            minutes = turnouts[at] + minutes / unit.speed_factor
        minutes[list(unit.barred)] = np.inf
        nearer = minutes + TIE_TOLERANCE * np.maximum(1, minutes) < best
        best[nearer] = minutes[nearer]
        owner[nearer] = index_of[name(unit)]
    return replace(
        study,
        units=tuple(
            replace(unit, district=NO_DISTRICT if unit.roves else index_of[name(unit)])
            for unit in units
        ),
        districts=tuple(District(id, np.flatnonzero(owner == at)) for id, at in index_of.items()),
    )
