"""Solve a study with the hypercube model: choose a solver, run it, and measure its solution."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from hypercube_cli.errors import HypercubeError, InputError
from hypercube_cli.model.dispatch import Ranking, rank_units
from hypercube_cli.model.features import Reader, check_features, notes_on_features
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.approximate import BreakdownError
from hypercube_cli.solvers.measures import (
    STAND_IN_NOTE,
    SURFACE_STAND_IN_NOTE,
    analytic_flows,
    measure,
)
from hypercube_cli.solvers.methods import BOUNDED, auto_method, shared_method_note, solve_by
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.response.times import with_response_times
from hypercube_cli.solvers.result import KindDetail, RunResult
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.memory import require_memory

# The tables of atoms by units that are alive at the peak of a run, in bytes a cell.
BYTES_PER_PAIR = 80


def solve_hypercube(
    study: Study, method: str | None = None, options: SolveOptions | None = None
) -> RunResult:
    """Return the study's measures by the hypercube model.

    `method` overrides the study's own solver. Where Larson's form breaks down, the bounded form is
    used. Raises an error for a study that is overloaded, or has a feature that the model refuses.
    """
    options = options or SolveOptions()
    require_tables(study)
    # A deck that was checked for simulation may be passed to another solver from Python.
    check_features(study, Reader.HYPERCUBE)
    if study.is_overloaded:
        raise InputError("error: the queue would grow without end.\n  Use `queue: zero`.")
    ranking = rank_units(study)
    solve = _solve_service if study.has_real_service else _solve_textbook
    chosen = method or study.shared_method or study.solver
    try:
        result = solve(study, ranking, chosen, options)
    except BreakdownError:
        result = solve(study, ranking, BOUNDED, options)
    notes = (*result.notes, *notes_on_features(study, Reader.HYPERCUBE))
    if study.queues and study.geography.stand_ins is not None:
        notes = (
            *notes,
            SURFACE_STAND_IN_NOTE if study.geography.has_rough_factors else STAND_IN_NOTE,
        )
    if chosen == study.shared_method != own_method(study, ranking):
        notes = (shared_method_note(chosen), *notes)
    return replace(result, notes=notes)


def own_method(study: Study, ranking: Ranking) -> str:
    """Return the method that the study would use if it were run alone.

    If its fleets would use different methods, the pairwise method is named.
    """
    if study.solver != "auto":
        return study.solver
    if not study.has_real_service:
        return auto_method(study, ranking)
    from hypercube_cli.solvers.service import fleet_methods

    return "pairwise" if "pairwise" in fleet_methods(study, ranking) else "exact"


def _solve_textbook(
    study: Study, ranking: Ranking, method: str, options: SolveOptions
) -> RunResult:
    if method == "auto":
        method = auto_method(study, ranking)
    solved, solution = solve_by(method, study, ranking, options)
    # This sum can take minutes, so it waits until the solver has accepted the deck's size.
    if study.queues and study.geography.atom_to_atom:
        study.geography.minutes_from_last_call(options.progress)
    result = measure(solved, analytic_flows(solved, solution), solution.record)
    if study.adds_travel:
        result.units["service_minutes"] = 60 / solved.service_per_hour
    if study.reports_kinds and not options.repeated:
        from hypercube_cli.solvers.service import with_kinds

        result = with_kinds(result, solution)
    if not options.repeated:
        result = replace(result, detail_of=partial(_detail, solved, ranking, solution))
    result = replace(result, notes=(*result.notes, *solution.notes))
    return with_response_times(result, solution, options)


def _solve_service(study: Study, ranking: Ranking, method: str, options: SolveOptions) -> RunResult:
    """Import `service` only now, so that a textbook deck starts sooner."""
    from hypercube_cli.solvers.service import solve_service

    return solve_service(study, ranking, method, options)


def _detail(study: Study, ranking: Ranking, solution: Solution, kind: str) -> KindDetail:
    from hypercube_cli.solvers.service import textbook_detail

    return textbook_detail(study, ranking, solution, kind)


def require_tables(study: Study) -> None:
    """Raise an error if a run's tables of atoms by units would not fit in memory."""
    atoms, units = study.geography.atom_count, len(study.units)
    require_memory(
        BYTES_PER_PAIR * atoms * units,
        f"a run with {atoms:,} atoms and {units:,} units",
        "Merge neighbouring atoms, or split the region.",
    )


def common_method(solver: str, studies: Callable[[], Iterable[Study]]) -> str:
    """Return the best method that suits all the studies, so that their runs can be compared.

    Two methods may differ by more than two plans do. A study that cannot be solved is passed over.
    """
    if solver == "auto":
        return "pairwise" if _any(studies(), _is_too_large) else "exact"
    if solver == "approximate" and _any(studies(), _needs_bounded_form):
        return BOUNDED
    return solver


def any_needs_simulator(studies: Iterable[Study]) -> bool:
    """Return whether `auto` should simulate, for the sake of any of these studies.

    It does where calls that take several units of a kind put the hypercube model too far out.
    """
    return _any(studies, _needs_simulator)


def _needs_simulator(study: Study) -> bool:
    if not study.sends_several:
        return False
    from hypercube_cli.solvers.service import is_too_rough

    require_tables(study)
    return is_too_rough(study)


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
