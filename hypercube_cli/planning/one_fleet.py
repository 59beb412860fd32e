"""The fleet that a search works on, where each kind of unit has calls of its own."""

from dataclasses import replace

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.default_districts import nearest_districts
from hypercube_cli.model.fleets import calls_needing, has_separate_fleets, of_kind
from hypercube_cli.model.study import Dispatch, Study


def planned_fleet(study: Study, kind: str | None) -> Study:
    """Where the kinds share their calls, this one is taken to answer them all."""
    if kind is not None and has_separate_fleets(study):
        return fleet_alone(study, kind)
    own = [unit for unit in study.units if kind in (None, unit.kind)]
    if len(own) == len(study.units):
        return study
    units, districts = nearest_districts(study.geography, own)
    dispatch = Dispatch(study.dispatch.policy)
    return replace(study, units=units, districts=districts, dispatch=dispatch)


def fleet_alone(study: Study, kind: str) -> Study:
    """Where the deck's districts do not matter, the fleet gets those of its own stations."""
    if not calls_needing(study, kind).any():
        raise NoResultError(f"no call needs the kind {kind}. Name it in a call type's `needs`.")
    fleet = of_kind(study, kind)
    if fleet.districts and study.districts_matter:
        return fleet
    units, districts = nearest_districts(fleet.geography, fleet.units)
    return replace(fleet, units=units, districts=districts)


def fleet_notes(fleet: Study) -> list[str]:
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
