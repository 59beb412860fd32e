"""Choose a solver, run it, and measure its solution."""

from dataclasses import replace

from hypercube_cli.errors import InputError, NoResultError
from hypercube_cli.model.dispatch import Ranking, rank_units
from hypercube_cli.model.study import PARTIAL_BACKUP, Study
from hypercube_cli.solvers.approximate import solve_approximately
from hypercube_cli.solvers.exact import is_quick, solve_exactly
from hypercube_cli.solvers.exact.chain import count_states
from hypercube_cli.solvers.measures import analytic_flows, measure
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.response_times import with_response_times
from hypercube_cli.solvers.result import Result
from hypercube_cli.solvers.service_time import solve_with_travel
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.memory import require_memory

# The tables of atoms by units that are alive at the peak of a run, in bytes a cell.
BYTES_PER_PAIR = 80

__all__ = ["SolveOptions", "preview", "solve_study"]


def solve_study(
    study: Study, solver: str | None = None, options: SolveOptions | None = None
) -> Result:
    options = options or SolveOptions()
    _require_tables(study)
    method = solver or study.solver
    if method != "simulation":
        _refuse_what_needs_simulation(study)

    def solve(version: Study) -> Result:
        solution = find_solution(version, ranking, method, options)
        result = measure(version, analytic_flows(version, solution), solution.record)
        if ignored := study.operations.features + ("kind",) * (len(study.kinds) > 2):
            note = f"This solver ignores {', '.join(ignored)}; --solver simulation follows them."
            result = replace(result, notes=(*result.notes, note))
        return with_response_times(result, solution, options.progress)

    try:
        ranking = rank_units(study)
        if method == "simulation":
            options.progress("loading the simulator", 0)
            from hypercube_cli.simulation.simulate import simulate

            return simulate(study, ranking, options)
        if study.queues and study.geography.atom_to_atom:
            study.geography.minutes_from_last_call(options.progress)
        if any(unit.adds_travel for unit in study.units):
            return solve_with_travel(study, solve)
        return solve(study)
    except MemoryError:
        raise NoResultError(
            "memory ran out during the solve. Use fewer jobs, or --solver approximate."
        ) from None


def _refuse_what_needs_simulation(study: Study) -> None:
    """A deck that was checked for simulation may be passed to another solver from Python."""
    if study.queues and study.has_partial_backup:
        raise InputError(f"error: {PARTIAL_BACKUP[0]}.\n  {PARTIAL_BACKUP[1]}")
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


def preview(study: Study) -> tuple[int, str]:
    """The number of states of the exact model, and the method that a run would use."""
    _require_tables(study)
    ranking = rank_units(study)
    method = auto_method(study, ranking) if study.solver == "auto" else study.solver
    return count_states(study, ranking), method


def _require_tables(study: Study) -> None:
    atoms, units = study.geography.atom_count, len(study.units)
    require_memory(
        BYTES_PER_PAIR * atoms * units,
        f"a run with {atoms:,} atoms and {units:,} units",
        "Merge neighbouring atoms, or split the region.",
    )
