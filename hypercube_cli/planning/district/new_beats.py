"""A study with another number of beats, or with the beats of someone else's plan."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count, islice
from statistics import mode
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.study import NO_DISTRICT, District, Study
from hypercube_cli.planning.district.contiguity import staffed_districts
from hypercube_cli.planning.district.search import redrawn
from hypercube_cli.planning.locate.fleet import new_units
from hypercube_cli.util.arrays import Ints


class Plan(NamedTuple):
    """Beats that someone else drew."""

    names: Sequence[str]
    owner: Ints  # [atom]: an index into `names`, or NO_DISTRICT


def with_new_beats(study: Study, names: Sequence[str], carless: Sequence[str] = ()) -> Study:
    """Return the study with these districts, which have no atoms yet.

    Each of `names` gets one average car that patrols it, and is always on duty. These cars replace
    the units that have a district or rove, and are of their commonest kind. Any other unit stays.
    """
    others = [unit for unit in study.units if unit.district == NO_DISTRICT and not unit.roves]
    leaving = tuple(unit for unit in study.units if unit not in others) or study.units
    taken = {unit.id for unit in study.units}
    kind = mode(unit.kind for unit in leaving)
    alike = tuple(unit for unit in leaving if unit.kind == kind)
    average = next(new_units(replace(study, units=alike), taken))
    prefixes = ("new " * n + "car" for n in count())
    prefix = next(p for p in prefixes if taken.isdisjoint(f"{p} {name}" for name in names))
    patrol = replace(average, patrols=True, patrol_rule="calls", barred=())
    cars = [replace(patrol, id=f"{prefix} {name}", district=at) for at, name in enumerate(names)]
    districts = tuple(District(name, np.zeros(0, int)) for name in (*names, *carless))
    return replace(study, units=(*cars, *others), districts=districts)


def beat_names(study: Study, beats: int, needed: Collection[int]) -> list[str]:
    """Return ids for so many beats: today's, those `needed` first, and then unused numbers."""
    staffed = sorted(staffed_districts(study), key=lambda at: at not in needed)[:beats]
    taken = {district.id for district in study.districts}
    numbers = (str(number) for number in count(1) if str(number) not in taken)
    names = [study.districts[at].id for at in sorted(staffed)]
    return names + list(islice(numbers, beats - len(names)))


def likest(owner: Ints, today: Ints, beats: Sequence[int], old_beats: Sequence[int]) -> Ints:
    """Return, for each of `beats`, a different one of `old_beats`, so that fewest atoms move."""
    from scipy.optimize import linear_sum_assignment

    shared = (owner == np.c_[beats]).astype(float) @ (today == np.c_[old_beats]).T
    return np.asarray(old_beats)[linear_sum_assignment(shared, maximize=True)[1]]


def with_plan(study: Study, plan: Plan, *, afresh: bool) -> tuple[Study, bool]:
    """Return the study with the plan's beats, and whether they have today's units.

    They do if the plan has today's beats, or as many under other names. Each is then staffed as
    today's beat of that name, or the one most like it. Otherwise, or if it is to be set against
    beats that are drawn `afresh`, each gets a new car.
    """
    ids, staffed = [district.id for district in study.districts], staffed_districts(study)
    idle = set(ids) - {ids[at] for at in staffed}
    beats = [at for at, name in enumerate(plan.names) if name not in idle]
    names = [plan.names[at] for at in beats]
    if is_todays := not afresh and len(beats) == len(staffed):
        if set(names) <= set(ids):
            olds = [ids.index(name) for name in names]
        else:
            olds = likest(plan.owner, study.atom_district, beats, staffed).tolist()
        renamed = dict(zip(olds, names, strict=True))
        districts = (replace(d, id=renamed.get(at, d.id)) for at, d in enumerate(study.districts))
        study = replace(study, districts=tuple(districts))
    else:
        study = with_new_beats(study, names, sorted(idle.intersection(plan.names)))
    place = {district.id: at for at, district in enumerate(study.districts)}
    owner = np.array([*(place[name] for name in plan.names), NO_DISTRICT])[plan.owner]
    return redrawn(study, owner), is_todays
