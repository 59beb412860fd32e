"""Larson's Hypercube Queuing Model and its companion deployment models.

The names in `__all__` are the whole public API; every submodule is private.

    study = hypercube_cli.load("winnipeg.yaml")
    result = hypercube_cli.solve(study)
    result.region["travel_minutes"]
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hypercube_cli.errors import HypercubeError, InputError, InputWarning, NoResultError

if TYPE_CHECKING:
    from hypercube_cli.api import load, solve
    from hypercube_cli.model.study import Study
    from hypercube_cli.solvers.result import Result

__version__ = "1.0.0"
__all__ = [
    "HypercubeError",
    "InputError",
    "InputWarning",
    "NoResultError",
    "Result",
    "Study",
    "load",
    "solve",
]

# Imported on first use, so that the command line can set NumPy's threads before NumPy loads.
_HOMES = {"load": "api", "solve": "api", "Study": "model.study", "Result": "solvers.result"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
