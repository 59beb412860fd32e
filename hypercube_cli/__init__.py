"""Larson's Hypercube Queuing Model and its companion deployment models.

The names in `__all__` are the whole public API; every submodule is private.

    study = hypercube_cli.load("winnipeg.yaml")
    hypercube_cli.solve(study).region["travel_minutes"]
    hypercube_cli.locate(study, units=3, objective="median").to_dict()
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hypercube_cli.errors import HypercubeError, InputError, InputWarning, NoResultError
from hypercube_cli.version import __version__ as __version__

if TYPE_CHECKING:
    from hypercube_cli.api.allocate import allocate
    from hypercube_cli.api.availability import availability
    from hypercube_cli.api.calls import calls
    from hypercube_cli.api.district import district
    from hypercube_cli.api.fit_travel import fit_travel
    from hypercube_cli.api.locate import locate
    from hypercube_cli.api.relocate import relocate
    from hypercube_cli.api.sites import sites
    from hypercube_cli.api.solve import Result, solve
    from hypercube_cli.api.sqrt_law import sqrt_law
    from hypercube_cli.api.staff import staff
    from hypercube_cli.api.standards import standards
    from hypercube_cli.api.study import Study, load

__all__ = [
    "HypercubeError",
    "InputError",
    "InputWarning",
    "NoResultError",
    "Result",
    "Study",
    "allocate",
    "availability",
    "calls",
    "district",
    "fit_travel",
    "load",
    "locate",
    "relocate",
    "sites",
    "solve",
    "sqrt_law",
    "staff",
    "standards",
]

# The module of `api` that holds each name. A function not listed has a module of its own name.
_MODULES = {"load": "study", "Study": "study", "Result": "solve"}


def __getattr__(name: str) -> object:
    """Import a public name on first use.

    The command line can then set NumPy's number of threads before NumPy is loaded.
    """
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.api.{_MODULES.get(name, name)}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
