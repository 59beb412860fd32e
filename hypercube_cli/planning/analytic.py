"""Searches judge plans by the hypercube model, whatever solver the deck asks for."""

from dataclasses import replace

from hypercube_cli.model.simulation_settings import SimulationSettings
from hypercube_cli.model.study import Study


def analytic(study: Study) -> Study:
    solver = "auto" if study.solver == "simulation" else study.solver
    return replace(study, solver=solver, simulation=SimulationSettings(), scenario=None)
