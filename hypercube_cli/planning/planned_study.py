"""The study that a search works on: one fleet, its own calls, and the hypercube model."""

from collections import Counter
from dataclasses import replace
from typing import TypeVar

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.default_districts import with_nearest_districts
from hypercube_cli.model.fleets import calls_needing, has_separate_fleets, of_kind
from hypercube_cli.model.simulation_settings import ANY_KIND, CallType, SimulationSettings
from hypercube_cli.model.study import Dispatch, Study
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.front_end import option

AnyStudy = TypeVar("AnyStudy", bound=Study)
KEY = "simulation.call_types"


def planned_fleet(study: Study, kind: str | None) -> Study:
    """Return the study with only the units of this kind, or unchanged if `kind` is None.

    Where the kinds share their calls, this kind is taken to answer them all.
    """
    if kind is not None and has_separate_fleets(study):
        return fleet_alone(study, kind)
    own = [unit for unit in study.units if kind in (None, unit.kind)]
    if len(own) == len(study.units):
        return study
    dispatch = Dispatch(study.dispatch.policy, redraw=study.dispatch.redraw)
    return with_nearest_districts(replace(study, dispatch=dispatch), own)


def fleet_alone(study: Study, kind: str) -> Study:
    """Return the study of one of several separate fleets, with only the calls that need it.

    Where the deck's districts do not matter, the fleet gets districts around its own stations.
    """
    if not calls_needing(study, kind).any():
        raise NoResultError(f"no call needs the kind {kind}. Name it in a call type's `needs`.")
    fleet = of_kind(study, kind)
    if fleet.districts and study.districts_matter:
        return fleet
    return with_nearest_districts(fleet, fleet.units)


def fleet_notes(fleet: Study) -> list[str]:
    """Return notes that the figures are those of one kind, for a study from `fleet_alone`."""
    notes = [
        f"The figures are those of the kind {fleet.units[0].kind}, for the "
        f"{fleet.calls_per_hour:.4g} calls an hour that need it. Other kinds are left as they are."
    ]
    if fleet.dispatch.goes_by_districts:
        notes.append(
            f"The policy {fleet.dispatch.policy} estimates trips by district, and in the plan's "
            "deck it takes this kind's districts for every kind. Run it to see the others' figures."
        )
    return notes


def analytic(study: Study) -> Study:
    """Return the study without its simulation settings, to be solved by the hypercube model.

    Its scenario and its record of the deck's keys are dropped too, so solves make no notes on those
    keys.
    """
    solver = "auto" if study.solver == "simulation" else study.solver
    return replace(
        study, solver=solver, simulation=SimulationSettings(), scenario=None, keys=frozenset()
    )


def scoring_notes(*results: RunResult | None) -> list[str]:
    """Return the solver's notes on these results, each text once."""
    return list(dict.fromkeys(note.text for result in results if result for note in result.notes))


def redrawing_note(before: RunResult, alone: RunResult) -> str:
    """Return a note on what a plan gains by its districts, with today's stations as they are."""
    old, new = before.region, alone.region
    parts = [f"travel by {new['travel_minutes'] - old['travel_minutes']:+z.3f} minutes"]
    if "within_target" in old:
        parts.append(f"the share in time by {new['within_target'] - old['within_target']:+z.4f}")
    return (
        f"Redrawing alone, with every unit where it is today, changes {' and '.join(parts)}. That "
        "part of the plan's difference from today needs no change of stations."
    )


def with_simulated_calls(study: AnyStudy, kind: str | None) -> AnyStudy:
    """Return the study as if the call types under `simulation:` stood at the top level.

    The hypercube model cannot mix calls for any unit with calls for one kind. In such a mix, calls
    for any unit go to the kind with the most units. They go to the planned `kind` instead if no
    call names that kind.
    """
    if KEY not in study.keys:
        return study
    types = study.simulation.call_types
    named = {need for call in types for need in call.needs} - {ANY_KIND}
    if named:
        [(largest, _)] = Counter(unit.kind for unit in study.units).most_common(1)
        taker = kind if kind in study.unit_kinds and kind not in named else largest
        types = tuple(_taken_by(call, taker) for call in types)
    return replace(study, call_types=types, keys=study.keys | {"call_types"})


def _taken_by(call: CallType, kind: str) -> CallType:
    transport = call.transport
    if transport and transport.kind == ANY_KIND:
        transport = replace(transport, kind=kind)
    needs = tuple(kind if need == ANY_KIND else need for need in call.needs)
    return replace(call, needs=needs, transport=transport)


def simulated_call_notes(study: Study) -> list[str]:
    """Return a note on whether a search follows the call types under `simulation:`, if needed."""
    if KEY not in study.keys:
        return []
    if not study.call_types:
        return [
            "This design takes any unit to answer any call, and so ignores the call types under "
            f"`simulation:`. To draw one kind's districts for its own calls, give {option('kind')}."
        ]
    if study.solver == "simulation":
        return []
    return [
        "These figures follow the call types under `simulation:`. `hypercube run` does so only "
        "by simulation, or once they are moved to the top level."
    ]
