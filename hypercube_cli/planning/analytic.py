"""Searches judge plans by the hypercube model, whatever solver the deck asks for."""

from dataclasses import replace

from hypercube_cli.model.simulation_settings import SimulationSettings
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.result import RunResult


def analytic(study: Study) -> Study:
    solver = "auto" if study.solver == "simulation" else study.solver
    return replace(
        study, solver=solver, simulation=SimulationSettings(), scenario=None, keys=frozenset()
    )


def scoring_notes(*results: RunResult | None) -> list[str]:
    """What the solver said of a search's before and after."""
    return list(dict.fromkeys(note.text for result in results if result for note in result.notes))
