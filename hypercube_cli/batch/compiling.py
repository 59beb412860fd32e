"""Fill the compiler's cache, by giving each kernel a small synthetic job through its real caller.

Numba keeps a version for each set of argument types, so a kernel must get the same types from
every deck.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from hypercube_cli.deck.load import load_mapping
from hypercube_cli.planning.availability.alarms import Alarm
from hypercube_cli.solving import solve_study


def _solve(solver: str, units: int, **keys: Any) -> None:
    """Units along one street, at uneven gaps so that none tie."""
    deck = {
        "solver": solver,
        "calls_per_hour": units / 2,
        "service_minutes": 60,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [{"id": n, "x": n**0.5, "y": 0, "calls": 1} for n in range(units)],
        "units": [{"id": n, "at": n} for n in range(units)],
    }
    solve_study(load_mapping(deck | keys).study)


def _sample_alarms() -> None:
    from hypercube_cli.planning.availability.sampling import sample_waits

    sample_waits([Alarm(1.0, ((2, 30.0),))], np.array([4]), minutes=1.0, enough=0.0)


def _replay_runs() -> None:
    from hypercube_cli.assessment.replay import replay, spare_units

    table, who = np.ones((2, 2)), np.zeros((2, 2), np.int64)
    replay(table, np.argsort(table), *spare_units(1, 1, 0.0), who, 1, *np.ones((6, 2)))


# The quickest comes first, so that a cache which cannot be written is found early.
JOBS: dict[str, Callable[[], None]] = {
    "the alarm queue of availability": _sample_alarms,
    "the added units of standards": _replay_runs,
    "the exact solver": lambda: _solve("exact", units=16),
    "the pairwise approximation": lambda: _solve("pairwise", units=160, calls_per_hour=16),
    "the simulator": lambda: _solve("simulation", units=2, simulation={"replications": 2}),
}


def fill_cache(ready: Callable[[str], None]) -> list[str]:
    """Compile every kernel, and return the folders in which the code is saved.

    `ready` is called with the name of each of `JOBS` once its code is saved.
    """
    from hypercube_cli.util.jit import saved_folders

    folders: set[str] = set()
    for name, job in JOBS.items():
        job()
        folders = saved_folders()
        ready(name)
    return sorted(folders)
