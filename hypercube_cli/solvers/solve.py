"""Solve a study with the hypercube model: choose a solver, run it, and measure its solution."""

from dataclasses import replace
from functools import partial

from hypercube_cli.errors import InputError
from hypercube_cli.model.dispatch import Ranking, rank_units
from hypercube_cli.model.features import Reader, check_features, notes_on_features
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.approximate import BreakdownError, solve_approximately, solve_bounded
from hypercube_cli.solvers.exact import is_quick, solve_exactly
from hypercube_cli.solvers.measures import analytic_flows, measure
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.pairwise import solve_pairwise
from hypercube_cli.solvers.response_times import with_response_times
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.service_time import solve_exactly_with_travel, solve_with_travel
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.memory import require_memory

# The tables of atoms by units that are alive at the peak of a run, in bytes a cell.
BYTES_PER_PAIR = 80
# Beside the solvers that a deck can name, a method may be the approximation in its bounded form.
BOUNDED = "bounded"
SOLVERS = {
    "exact": solve_exactly,
    "pairwise": solve_pairwise,
    "approximate": solve_approximately,
    BOUNDED: solve_bounded,
}


def solve_hypercube(
    study: Study, method: str | None = None, options: SolveOptions | None = None
) -> RunResult:
    options = options or SolveOptions()
    solved, solution = find_solution(study, method, options)
    # This sum can take minutes, so it waits until the solver has accepted the deck's size.
    if study.queues and study.geography.atom_to_atom:
        study.geography.minutes_from_last_call(options.progress)
    result = measure(solved, analytic_flows(solved, solution), solution.record)
    if study.adds_travel:
        result.units["service_minutes"] = 60 / solved.service_per_hour
    notes = (*result.notes, *solution.notes, *notes_on_features(study, Reader.HYPERCUBE))
    return with_response_times(replace(result, notes=notes), solution, options.progress)


def find_solution(
    study: Study, method: str | None, options: SolveOptions
) -> tuple[Study, Solution]:
    """The solution, and the study with its whole service times."""
    require_tables(study)
    # A deck that was checked for simulation may be passed to another solver from Python.
    check_features(study, Reader.HYPERCUBE)
    if study.is_overloaded:
        raise InputError("error: the queue would grow without end.\n  Use `queue: zero`.")
    ranking = rank_units(study)
    own = method or study.solver
    if own == "auto":
        own = auto_method(study, ranking)
    method = method or study.shared_method or own
    try:
        solved, solution = _solve_by(method, study, ranking, options)
    except BreakdownError:
        solved, solution = _solve_by(BOUNDED, study, ranking, options)
    if method == study.shared_method != own:
        name = "the approximation's bounded form" if method == BOUNDED else f"the {method} solver"
        text = f"One run of this deck needs {name}, so they all use it and can be compared."
        solution = replace(solution, notes=(Note(NoteKind.METHOD, text), *solution.notes))
    return solved, solution


def _solve_by(
    method: str, study: Study, ranking: Ranking, options: SolveOptions
) -> tuple[Study, Solution]:
    if method == "exact" and study.adds_travel:
        return solve_exactly_with_travel(study, ranking, options)
    solve = partial(SOLVERS[method], ranking=ranking, options=options)
    return solve_with_travel(study, ranking, solve) if study.adds_travel else (study, solve(study))


def auto_method(study: Study, ranking: Ranking) -> str:
    """The choice depends on the deck alone, so a deck gives the same report on any machine."""
    return "exact" if is_quick(study, ranking) else "pairwise"


def require_tables(study: Study) -> None:
    atoms, units = study.geography.atom_count, len(study.units)
    require_memory(
        BYTES_PER_PAIR * atoms * units,
        f"a run with {atoms:,} atoms and {units:,} units",
        "Merge neighbouring atoms, or split the region.",
    )
