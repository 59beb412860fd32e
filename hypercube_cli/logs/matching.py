"""Find a log's units, kinds and places in a deck."""

from dataclasses import replace

import numpy as np

from hypercube_cli.logs.assign_atoms import given_atoms
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.fleets import kinds_of
from hypercube_cli.logs.log_frame import lands_on
from hypercube_cli.model.study import DEFAULT_KIND, NO_DISTRICT, Study
from hypercube_cli.util.arrays import Ints

# If the log's ids agree with its coordinates for under 20% of calls, they are another map's.
LEAST_AGREEMENT = 0.2


def unit_index(study: Study) -> dict[str, int]:
    """Return each unit's position in the deck, under both its id and its name."""
    index = {unit.name: at for at, unit in enumerate(study.units) if unit.name}
    return index | {unit.id: at for at, unit in enumerate(study.units)}


def unit_kinds(study: Study) -> Ints:
    """Return the position of each unit's kind in `study.unit_kinds`."""
    return np.array([study.unit_kinds.index(unit.kind) for unit in study.units])


def deck_kinds(log: CallLog, study: Study) -> Coded:
    """Return each run's kind in the deck, or -1 if it has none there.

    A unit that the deck lacks takes the deck's kind for the other units of its kind in the log.
    """
    names, own = list(study.unit_kinds), kinds_of(log)
    unit = log.unit.looked_up(unit_index(study))
    named = np.where(unit >= 0, unit_kinds(study)[unit], -1)
    votes = np.zeros((len(own.names), len(names)))
    np.add.at(votes, (own.codes[unit >= 0], named[unit >= 0]), 1)
    index = {
        kind: int(row.argmax()) for kind, row in zip(own.names, votes, strict=True) if row.any()
    }
    index |= {kind: at for at, kind in enumerate(names)}
    return Coded(np.where(unit >= 0, named, own.looked_up(index)), names)


def is_pool_of(study: Study, log: CallLog) -> bool:
    """Return whether the deck's units stand for a kind of the log, under other names."""
    kinds = set(kinds_of(log).names_in_use())
    return any(
        unit.kind in kinds and (unit.kind != DEFAULT_KIND or unit.district == NO_DISTRICT)
        for unit in study.units
    )


def deck_atoms(log: CallLog, study: Study) -> Ints:
    """Return each run's atom in the deck, or -1 if it is in none.

    Atoms that were redrawn may reuse the log's ids, so ids yield to coordinates that belie them.
    """
    ids, drawing = list(study.geography.atom_ids), study.geography.drawing
    found = given_atoms(log, ids, drawing).of_call
    by_id = log.atom.looked_up({id: at for at, id in enumerate(ids)})
    both = (by_id >= 0) & ~np.isnan(log.xy).any(axis=1)
    if drawing is None or not both.any() or not lands_on(log, drawing):
        return found
    unnamed = replace(log, atom=Coded(np.full(len(log), -1), []))
    by_point = given_atoms(unnamed, ids, drawing).of_call
    disagree = np.mean(by_point[both] == by_id[both]) < LEAST_AGREEMENT
    # Points in other units than the deck's fall in a few atoms at its edge, or in none.
    are_spread = 2 * len(np.unique(by_point[both])) > len(ids)
    return by_point if disagree and are_spread else found
