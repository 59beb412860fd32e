"""The analytic methods by name, and the choice between them."""

from contextlib import closing
from dataclasses import replace
from functools import partial

from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.approximate import solve_approximately, solve_bounded
from hypercube_cli.solvers.exact import ExactSolver, is_quick, solve_exactly
from hypercube_cli.solvers.on_scene.rounds import Jobs, solve_with_travel
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.pairwise import PairwiseSolver, solve_pairwise
from hypercube_cli.solvers.solution import Solution

# Beside the solvers that a deck can name, a method may be the approximation in its bounded form.
BOUNDED = "bounded"
# The pairwise solver's own rounding is larger than the usual tolerance of the service times.
PAIRWISE_MINUTES = 1e-4
SOLVERS = {
    "exact": solve_exactly,
    "pairwise": solve_pairwise,
    "approximate": solve_approximately,
    BOUNDED: solve_bounded,
}


def solve_by(
    method: str, study: Study, ranking: Ranking, options: SolveOptions, jobs: Jobs | None = None
) -> tuple[Study, Solution]:
    """Return the study with its whole service times, and its solution by the named method.

    Where the study gives time on scene, each unit's mean trip is found and added to its service
    time.
    """
    solve = partial(SOLVERS[method], ranking=ranking, options=options)
    if not study.adds_travel:
        return study, solve(study)
    jobs = jobs or Jobs()
    if method == "pairwise":
        jobs = replace(jobs, tolerance_minutes=max(jobs.tolerance_minutes, PAIRWISE_MINUTES))
    in_rounds = partial(solve_with_travel, study, ranking, jobs)
    if method == "exact":
        with closing(ExactSolver(ranking, options)) as exact:
            return in_rounds(exact.solve, exact.estimate)
    if method == "pairwise":
        pairwise, least = (
            PairwiseSolver(study, ranking, options),
            jobs.tolerance_minutes / PAIRWISE_MINUTES,
        )
        return in_rounds(
            partial(pairwise.solve, slack=least),
            lambda trial, slack: pairwise.solve(trial, least * slack),
        )
    return in_rounds(solve)


def auto_method(study: Study, ranking: Ranking) -> str:
    """Return "exact" if that is quick, and otherwise "pairwise".

    The choice depends on the deck alone, so a deck gives the same report on any machine.
    """
    return "exact" if is_quick(study, ranking) else "pairwise"


def shared_method_note(method: str) -> Note:
    """Return the note that a run uses this method because another run of its deck needs it."""
    name = "the approximation's bounded form" if method == BOUNDED else f"the {method} solver"
    text = f"One run of this deck needs {name}, so they all use it and can be compared."
    return Note(NoteKind.METHOD, text)
