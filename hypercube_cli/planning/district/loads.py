"""The calls that beats are to share evenly."""

import numpy as np

from hypercube_cli.model.fleets import streams_of
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats, shares


def call_loads(study: Study) -> Floats:
    """Return [atom]: its share of the calls, each weighted by its units' minutes on scene.

    The weights matter only where the mix of call types differs between atoms.
    """
    usual = float(np.mean([unit.service_minutes for unit in study.units]))
    loads = np.zeros(study.geography.atom_count)
    for stream in streams_of(study):
        call = stream.call
        stays = (call.on_scene_of(kind) for kind in call.needs)
        minutes = sum((stay and stay.minutes) or usual for stay in stays)
        minutes += sum(units * (stage.minutes or 0) for units, stage in call.stay)
        loads += stream.share * minutes * stream.places
    return shares(loads)
