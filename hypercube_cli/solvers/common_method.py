"""One method for runs that are to be compared. Two methods differ by more than two plans may."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from hypercube_cli.errors import HypercubeError
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.methods import BOUNDED
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.solve import own_method, require_tables, solve_hypercube


def common_method(solver: str, studies: Callable[[], Iterable[Study]]) -> str:
    """The best method that suits them all. A study that cannot be solved has no say."""
    if solver == "auto":
        return "pairwise" if _any(studies(), _is_too_large) else "exact"
    if solver == "approximate" and _any(studies(), _needs_bounded_form):
        return BOUNDED
    return solver


def _any(studies: Iterable[Study], holds: Callable[[Study], bool]) -> bool:
    for study in studies:
        with suppress(HypercubeError):
            if holds(study):
                return True
    return False


def _is_too_large(study: Study) -> bool:
    require_tables(study)
    return own_method(replace(study, solver="auto"), rank_units(study)) != "exact"


def _needs_bounded_form(study: Study) -> bool:
    result = solve_hypercube(
        study.without_response_times(), "approximate", SolveOptions(repeated=True)
    )
    return result.solver["form"] == BOUNDED
