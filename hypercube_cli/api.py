"""The two functions of the Python API."""

import os
import warnings

from hypercube_cli.deck.load import load_run
from hypercube_cli.errors import InputError, InputWarning
from hypercube_cli.model.study import SOLVERS, Study
from hypercube_cli.solvers.result import Result
from hypercube_cli.solvers.solve import SolveOptions, solve_study


def load(
    path: str | os.PathLike[str], *, run: int | None = None, scenario: str | None = None
) -> Study:
    """Read and validate a deck.

    `run` picks one run, counted from 1, of a file that stacks several. `scenario` picks one of the
    deck's scenarios by name, in place of the base.
    Raises `InputError` with every fault; doubts are issued as `InputWarning`.
    """
    loaded = load_run(os.fspath(path), run, scenario)
    for message in loaded.warnings:
        warnings.warn(message, InputWarning, stacklevel=2)
    return loaded.study


def solve(study: Study, *, solver: str | None = None, threads: int | None = None) -> Result:
    """Solve a study with its own solver, or with `solver` if given.

    Raises `NoResultError` if the solver does not converge or memory is short.
    """
    if solver is not None and solver.lower() not in SOLVERS:
        raise InputError(f"error: unknown solver {solver!r}. Use one of: {', '.join(SOLVERS)}.")
    return solve_study(study, solver and solver.lower(), SolveOptions(threads=threads))
