"""Larson's approximation (1975): N equations for the workloads, in place of 2^N for the states.

His correction factors assume that the load is spread evenly. In a large fleet with a busy centre
they give "chances" far above one, and travel times that are wrong by half or more. Such a deck
is detected and solved in the bounded form, and the report says so.
"""

from contextlib import suppress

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


def solve_approximately(study: Study, ranking: Ranking, options: SolveOptions) -> Solution:
    lists = cut_lists(ranking)
    if study.has_partial_backup:
        return PartialBackup(study, lists, queues=False).solve(options)
    with suppress(BreakdownError):
        return Larson(study, lists, queues=study.queues).solve(options)
    return with_queue(study, Bounded(study, lists, queues=False).solve(options))
