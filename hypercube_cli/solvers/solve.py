"""Solve a study with the hypercube model: choose a solver, run it, and measure its solution."""

from dataclasses import replace

from hypercube_cli.errors import InputError
from hypercube_cli.model.dispatch import Ranking, rank_units
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.study import PARTIAL_BACKUP, Study
from hypercube_cli.solvers.approximate import solve_approximately
from hypercube_cli.solvers.exact import is_quick, solve_exactly
from hypercube_cli.solvers.measures import analytic_flows, measure
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.response_times import with_response_times
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.service_time import solve_with_travel
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.front_end import option
from hypercube_cli.util.memory import require_memory

# The tables of atoms by units that are alive at the peak of a run, in bytes a cell.
BYTES_PER_PAIR = 80


def solve_hypercube(
    study: Study, solver: str | None = None, options: SolveOptions | None = None
) -> RunResult:
    options, method = options or SolveOptions(), solver or study.solver
    require_tables(study)
    _refuse_what_needs_simulation(study)
    ranking = rank_units(study)

    def solve(version: Study) -> RunResult:
        solution = find_solution(version, ranking, method, options)
        result = measure(version, analytic_flows(version, solution), solution.record)
        result = replace(result, notes=(*result.notes, *_left_out(study)))
        return with_response_times(result, solution, options.progress)

    if study.queues and study.geography.atom_to_atom:
        study.geography.minutes_from_last_call(options.progress)
    if any(unit.adds_travel for unit in study.units):
        return solve_with_travel(study, solve)
    return solve(study)


def _left_out(study: Study) -> list[Note]:
    ignored = list(study.simulation.features)
    if len(study.unit_kinds) > 1:
        ignored.append("kind")
    text = f"This solver ignores {', '.join(ignored)}; the simulator follows them."
    return [Note(NoteKind.LEFT_OUT, text)] if ignored else []


def _refuse_what_needs_simulation(study: Study) -> None:
    """A deck that was checked for simulation may be passed to another solver from Python."""
    if study.queues and study.has_partial_backup:
        cure = f"Use `queue: zero`, or {option('solver', 'simulation')}."
        raise InputError(f"error: {PARTIAL_BACKUP}.\n  {cure}")
    if study.is_overloaded:
        raise InputError("error: the queue would grow without end.\n  Use `queue: zero`.")


def find_solution(study: Study, ranking: Ranking, method: str, options: SolveOptions) -> Solution:
    if method == "auto":
        method = auto_method(study, ranking)
    if method == "exact":
        return solve_exactly(study, ranking, options)
    return solve_approximately(study, ranking, options)


def auto_method(study: Study, ranking: Ranking) -> str:
    """The choice depends on the deck alone, so a deck gives the same report on any machine."""
    return "exact" if is_quick(study, ranking) else "approximate"


def require_tables(study: Study) -> None:
    atoms, units = study.geography.atom_count, len(study.units)
    require_memory(
        BYTES_PER_PAIR * atoms * units,
        f"a run with {atoms:,} atoms and {units:,} units",
        "Merge neighbouring atoms, or split the region.",
    )
