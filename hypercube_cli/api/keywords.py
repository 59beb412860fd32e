"""What a notebook passes as keywords, made into what the command line would pass."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

from hypercube_cli.api.options import invalid

P = ParamSpec("P")
R = TypeVar("R")


def plain_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """NumPy's values become Python's, since narrow ones overflow and round in the models.

    None is taken only where it is the default, and a switch only as True or False.
    """
    defaults = {name: item.default for name, item in inspect.signature(function).parameters.items()}

    @wraps(function)
    def checked(*args: P.args, **keywords: P.kwargs) -> R:
        for name, given in keywords.items():
            value = given.tolist() if isinstance(given, np.generic | np.ndarray) else given
            default = defaults.get(name)
            if value is None and default is not None:
                raise invalid(name, "it needs a value, not None.")
            if isinstance(default, bool) and not isinstance(value, bool):
                raise invalid(name, f"{value!r} is not True or False.")
            keywords[name] = value
        return function(*args, **keywords)

    return checked
