"""Larson's approximation (1975): N equations for the workloads, in place of 2^N for the states.

His correction factors assume that the load is spread evenly. In a large fleet with a busy centre
they give "chances" far above one, and travel times that are wrong by half or more. Such a deck
is detected and solved in the bounded form, and the report says so.
"""

from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.approximate.equations import (
    Bounded,
    BreakdownError,
    Larson,
    PartialBackup,
)
from hypercube_cli.solvers.approximate.lists import cut_lists
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.solution import Solution, with_queue

__all__ = ["BreakdownError", "solve_approximately", "solve_bounded"]


def solve_approximately(study: Study, ranking: Ranking, options: SolveOptions) -> Solution:
    """Return the solution by Larson's form. Raises `BreakdownError` if that form does not suit."""
    if study.has_partial_backup:
        raise BreakdownError
    return Larson(study, cut_lists(ranking), queues=study.queues).solve(options)


def solve_bounded(study: Study, ranking: Ranking, options: SolveOptions) -> Solution:
    """Return the solution by the bounded form, in which no atom's chances add to over one."""
    form = PartialBackup if study.has_partial_backup else Bounded
    return with_queue(study, form(study, cut_lists(ranking), queues=False).solve(options))
