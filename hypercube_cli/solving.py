"""Run a study by the method that it asks for: the hypercube model, or the simulator."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.exact.chain import count_states
from hypercube_cli.solvers.on_scene.slowing_queue import SlowingQueue
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import own_method, require_tables, solve_hypercube
from hypercube_cli.util.arrays import Floats, shares
from hypercube_cli.util.front_end import front_end, option

# An atom with this many simulated calls keeps its own figures.
ENOUGH_CALLS = 2000
WHY_SIMULATED = Note(
    NoteKind.METHOD,
    "This deck is simulated, because some calls take several units of a kind at once. The "
    "hypercube model takes them as separate jobs, and could misjudge the mean response by over 5%, "
    "or a closure's effect by over 15%. That model still gives each unit's service time, and it "
    "steadies the figures of atoms that had few simulated calls.",
)
LENGTH_LEFT_OUT = Note(
    NoteKind.LEFT_OUT,
    "The simulation has its usual length. It follows the deck's days, replications and "
    "warm_up_days only under `solver: simulation`.",
)


def solve_study(study: Study, options: SolveOptions | None = None) -> RunResult:
    """Return the measures of one run, by the study's own solver.

    Raises `NoResultError` if memory runs out.
    """
    options = options or SolveOptions(progress=front_end().progress)
    try:
        if study.solver == "simulation":
            return _simulated(study, options)
        result = solve_hypercube(study, options=options)
        return _simulated_instead(result, study, options) if study.auto_simulates else result
    except MemoryError:
        cure = f"Use fewer jobs, or {option('solver', 'pairwise')}."
        raise NoResultError(f"memory ran out during the solve. {cure}") from None


def _simulated(study: Study, options: SolveOptions) -> RunResult:
    require_tables(study)
    options.progress("loading the simulator", 0)
    from hypercube_cli.simulation.simulate import simulate

    return simulate(study, rank_units(study), options)


def _simulated_instead(modelled: RunResult, study: Study, options: SolveOptions) -> RunResult:
    """A simulation of the usual length, with the model's figures for what it never met.

    So the result has every key and figure that the hypercube model gives.
    """
    settings = replace(study.simulation, replications=None, days=None, warm_up_days=None)
    result = _simulated(study.with_units_in_place(study.units, simulation=settings), options)
    tables = {
        name: _completed(getattr(result, name), getattr(modelled, name))
        for name in ("solver", "region", "units", "districts", "atoms", "priorities", "kinds")
        if getattr(modelled, name)
    }
    calls = float(result.solver["calls"]) * shares(modelled.atoms["calls_per_hour"])
    for key in ("travel_minutes", "arrival_minutes"):
        tables["atoms"][key] = _steadied(tables["atoms"][key], modelled.atoms[key], calls)
    served_by = np.where(np.isnan(result.served_by), modelled.served_by, result.served_by)
    notes = [WHY_SIMULATED, *([LENGTH_LEFT_OUT] if settings != study.simulation else [])]
    return replace(result, **tables, served_by=served_by, notes=(*notes, *result.notes))


def _steadied(simulated: Floats, modelled: Floats, calls: Floats) -> Floats:
    """[atom]: the simulated minutes, drawn toward the model's where the calls were few.

    Chance would else make a closure seem to speed up a quiet atom. The mean over all calls is kept.
    """
    gaps, trust = np.nan_to_num(simulated - modelled), np.minimum(calls / ENOUGH_CALLS, 1)
    usual = shares(calls * (1 - trust)) @ gaps
    return simulated - (1 - trust) * (gaps - usual)


def _completed(table: Mapping[str, Any], stand_ins: Mapping[str, Any]) -> Any:
    whole = dict(table)
    for key, other in stand_ins.items():
        own = whole.setdefault(key, other)
        if np.asarray(own).dtype.kind == "f":
            whole[key] = np.where(np.isnan(own), other, own)[()]
    return whole


def with_seed(study: Study, seed: int | None) -> Study:
    """Return the study with this seed for its simulation, or unchanged if the seed is None."""
    if seed is None:
        return study
    return replace(study, simulation=replace(study.simulation, seed=int(seed)))


def check_keeps_up(study: Study) -> None:
    """Raise `NoResultError`, as a run would, if a fleet falls behind once calls wait."""
    if not study.queues:
        return
    require_tables(study)
    if study.solver == "simulation":
        from hypercube_cli.simulation.steady_state import check_load

        check_load(study)
    elif study.has_real_service:
        from hypercube_cli.solvers.service import check_fleets_keep_up

        check_fleets_keep_up(study, rank_units(study))
    elif study.adds_travel:
        SlowingQueue(study, rank_units(study))


def preview(study: Study) -> tuple[int, str]:
    """Return the number of states of the exact model, and the method that a run would use.

    With real service the states are those of the largest part.
    """
    from hypercube_cli.solvers.service import most_states

    require_tables(study)
    ranking = rank_units(study)
    states = most_states if study.has_real_service else count_states
    method = study.shared_method or own_method(study, ranking)
    return states(study, ranking), "simulation" if study.auto_simulates else method
