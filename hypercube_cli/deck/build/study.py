"""A validated deck as a Study."""

from dataclasses import replace

import numpy as np

from hypercube_cli.deck.build.geography import build_geography
from hypercube_cli.deck.build.roads import check_reach
from hypercube_cli.deck.build.service import with_service
from hypercube_cli.deck.build.simulation import build_settings
from hypercube_cli.deck.lookups import (
    Names,
    as_group,
    barred_atoms,
    district_of,
    given_keys,
    service_of,
    starting_places,
)
from hypercube_cli.deck.new_units import new_timing
from hypercube_cli.deck.standards import standard_of
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.default_districts import with_nearest_districts
from hypercube_cli.model.geography import Geography
from hypercube_cli.model.roads import Roads
from hypercube_cli.model.roving import roving_places
from hypercube_cli.model.study import (
    DEFAULT_KIND,
    NO_DISTRICT,
    Candidate,
    Dispatch,
    District,
    Labels,
    Priority,
    Study,
    Unit,
)
from hypercube_cli.util.arrays import shares


def build_study(
    deck: ParsedRecord, names: Names, faults: Faults, geography: Geography | None = None
) -> Study:
    """Return the model's `Study` of a deck that has passed `check_deck`.

    Pass a `geography` to share it between studies. If the deck draws no districts, each atom goes
    to its nearest unit's.
    """
    geography = geography or build_geography(deck, names, faults)
    place_of = {id: index for index, id in enumerate(geography.place_ids)}
    if isinstance(roads := geography.travel.routes, Roads):
        origins = [place_of[id] for id in starting_places(names)]
        origins += np.flatnonzero(geography.call_share * (deck.get("queue") != "zero")).tolist()
        network = deck["travel"]["network"]
        check_reach(
            roads, np.array(origins), geography.place_ids, geography.atom_count, network, faults
        )
    districts = tuple(
        District(id, np.array(sorted(place_of[atom] for atom in members), int))
        for id, members in (names.districts or {}).items()
    )
    district_index = {district.id: index for index, district in enumerate(districts)}
    units = []
    for row in deck["units"]:
        district = district_index.get(district_of(row, district_index) or "", NO_DISTRICT)
        own_atoms = districts[district].atoms if district != NO_DISTRICT else np.zeros(0, int)
        if "at" in row:
            weights = {place_of[row["at"]]: 1.0}
        elif isinstance(row["patrol"], dict):
            weights = {place_of[id]: weight for id, weight in row["patrol"].items()}
        elif row["patrol"] == "region":
            weights = dict(zip(*(own.tolist() for own in roving_places(geography)), strict=True))
        else:
            by_calls = row["patrol"] == "calls"
            weights = {int(k): geography.call_share[k] if by_calls else 1.0 for k in own_atoms}
        places = sorted(place for place, weight in weights.items() if weight)
        service = service_of(row, deck)
        units.append(
            Unit(
                id=str(row["id"]),
                places=tuple(places),
                shares=tuple(shares([weights[place] for place in places]).tolist()),
                service_minutes=service.minutes or 0.0,
                adds_travel=service.on_scene,
                barred=tuple(place_of[id] for id in barred_atoms(row, geography.atom_ids)),
                district=district,
                patrols="patrol" in row,
                patrol_rule=row["patrol"] if isinstance(row.get("patrol"), str) else None,
                name=str(row.get("name", "")),
                kind=str(row.get("kind", DEFAULT_KIND)),
            )
        )
    fleet = tuple(units)
    study = Study(
        title=str(deck.get("title", "")),
        calls_per_hour=deck["calls_per_hour"],
        geography=geography,
        units=fleet,
        districts=districts,
        queues=deck.get("queue") != "zero",
        dispatch=_dispatch(deck.get("dispatch", ParsedRecord(deck.location)), fleet, place_of),
        solver=deck.get("solver", "auto"),
        normalisation=deck.get("normalisation", 1),
        max_iterations=deck.get("max_iterations"),
        target_minutes=deck.get("target_minutes"),
        turnout_minutes=deck.get("turnout_minutes", 0.0),
        priorities=_priorities(deck.get("priorities", [])),
        keys=given_keys(deck),
        standard=standard_of(deck["standards"]) if "standards" in deck else None,
        candidates=tuple(_candidate(row, place_of) for row in deck.get("candidates", ())),
        labels=Labels(**{word: str(label) for word, label in deck.get("labels", {}).items()}),
    )
    study = with_service(study, deck)
    if study.dispatch.redraw:
        study = replace(study, new_timing={k: new_timing(k, deck) for k in study.unit_kinds})
    if not districts:
        study = with_nearest_districts(study, study.units)
    section = deck.get("simulation", ParsedRecord(deck.location))
    return replace(study, simulation=build_settings(section, study, faults))


def _priorities(rows: list[ParsedRecord]) -> tuple[Priority, ...]:
    total = sum(row["share"] for row in rows)
    return tuple(
        Priority(
            str(row["name"]),
            row["share"] / total,
            row.get("target_minutes"),
            row.get("speed_factor", 1.0),
            row.get("reserve", 0),
        )
        for row in rows
    )


def _dispatch(given: ParsedRecord, units: tuple[Unit, ...], place_of: dict[str, int]) -> Dispatch:
    unit_of = {unit.id: index for index, unit in enumerate(units)}
    return Dispatch(
        policy=given.get("policy", "EMCM"),
        district_first=given.get("district_first", False),
        redraw=given.get("redraw", False),
        preferences={
            place_of[atom]: tuple(tuple(unit_of[id] for id in as_group(step)) for step in steps)
            for atom, steps in given.get("preferences", {}).items()
        },
    )


def _candidate(given: str | ParsedRecord, place_of: dict[str, int]) -> Candidate:
    if isinstance(given, str):
        return Candidate(place_of[given])
    return Candidate(place_of[given["id"]], given.get("capacity"), given.get("pinned", False))
