"""The table of features has a row for every key, and each of its entries is true."""

import copy
import json
from functools import cache

import pytest
from support import hypercube, write

from hypercube_cli.deck.schema import DECK
from hypercube_cli.deck.schema.joins import ATOMS_FILE, ROWS_FILE
from hypercube_cli.inputs.field_types import Either, ListOf, Record
from hypercube_cli.inputs.table.rows import TABLE_FILE
from hypercube_cli.model.features import FEATURES, Reader, Use

COMMANDS = {
    Reader.HYPERCUBE: "run",
    Reader.SIMULATION: "run --solver simulation",
    Reader.SITES: "sites",
    Reader.LOCATE: "locate --objective median --kind engine",
    Reader.DISTRICT: "district",
    Reader.RELOCATE: "relocate --busy A,B",
    Reader.AVAILABILITY: "availability",
}
XY = {"a": (0, 0), "b": (2, 0.5), "c": (3.5, 2), "d": (5, 0), "e": (7.5, 1), "f": (1, 3)}
TOWN = {
    "calls_per_hour": 0.5,
    "service_minutes": 30,
    "travel": {"coordinates": "mile", "speed_mph": 30},
    "atoms": [{"id": id, "x": x, "y": y, "calls": 1 + x} for id, (x, y) in XY.items()],
    "units": [{"id": id.upper(), "at": id, "kind": "engine"} for id in "abde"],
    "simulation": {"replications": 1, "days": 200},
}
DISTRICTS = {"A": ["a"], "B": ["b", "f"], "D": ["c"], "E": ["d", "e"]}
HIGH, LOW = {"name": "high", "share": 0.3}, {"name": "low", "share": 0.7}
CLASSES = [HIGH, LOW]
CALL = {"name": "x", "share": 1, "on_scene": {"minutes": 20}}
LADDER, AT_F = {"kind": "ladder", "speed_factor": 0.8}, {"places": {"f": 1}}
ROVERS = [{"id": id, "patrol": "region", "kind": "engine"} for id in "ABD"]
TWO_FLEETS = {
    "units": [*TOWN["units"][:3], {"id": "E", "at": "e", "kind": "ladder"}],
    "call_types": [CALL | {"needs": {"engine": 1, "ladder": 1}}],
}
ENGINES_ROVE = {"units": [*ROVERS, TWO_FLEETS["units"][3]]}
BUSY_TRAVEL = {"simulation": {"busy_includes": ["travel"]}}
LOG = (
    "unit,atom,dispatched,arrived,cleared\nA,c,2024-01-01 08:00,2024-01-01 08:05,2024-01-01 09:00\n"
)


def changed(deck, changes):
    deck = copy.deepcopy(deck)
    for key, value in changes.items():
        if key in ("travel", "simulation"):
            deck[key] |= value
        elif key == "unit":
            deck["units"][1] = {k: v for k, v in (deck["units"][1] | value).items() if v}
        elif key == "atom":
            deck["atoms"] = [atom | value for atom in deck["atoms"]]
        else:
            deck[key] = value
    return deck


# For each feature: what both decks have, and what only the second has.
TRIALS = {
    "Calls": ({}, {"calls_per_hour": 0.6, "atom": {"calls": 1}}),
    "Stations": ({}, {"unit": {"at": "c"}}),
    "Travel": ({"simulation": {"busy_includes": ["travel"]}}, {"travel": {"speed_mph": 20}}),
    "The pace of the ground, and access": (
        BUSY_TRAVEL,
        {"travel": {"pace": [{"x": 0, "y": 0, "factor": 2}]}, "atom": {"access_minutes": 1}},
    ),
    "The error of a fit": ({}, {"travel": {"route_error": 1}}),
    "Service time": ({}, {"service_minutes": 35}),
    "A busy fleet": ({}, {"calls_per_hour": 3}),
    "A zero queue": ({"calls_per_hour": 5}, {"queue": "zero"}),
    "A target, and turnout": ({}, {"target_minutes": 5, "turnout_minutes": 1}),
    "Priorities": ({}, {"priorities": CLASSES}),
    "A policy other than EMCM": ({}, {"dispatch": {"policy": "SCM"}}),
    "District first": ({"districts": DISTRICTS}, {"dispatch": {"district_first": True}}),
    "Preference lists": ({}, {"dispatch": {"preferences": {"a": ["E"]}}}),
    "Districts": ({}, {"districts": DISTRICTS}),
    "Patrols": ({"districts": DISTRICTS}, {"unit": {"at": None, "patrol": "uniform"}}),
    "Patrols with listed weights": ({}, {"unit": {"at": None, "patrol": {"b": 1, "f": 5}}}),
    "Roving units": (TWO_FLEETS, ENGINES_ROVE),
    "Roving units beside unlike ones": (
        TWO_FLEETS | ENGINES_ROVE,
        {"unit": {"turnout_minutes": 3}},
    ),
    "Patrol passings": ({}, {"atom": {"street_miles": 9}, "travel": {"patrol_speed_mph": 9}}),
    "Several kinds of unit": ({}, {"unit": {"kind": "ladder"}}),
    "Barred atoms": ({"queue": "zero"}, {"unit": {"never": ["c", "f"]}}),
    "Barred atoms with a queue": ({"solver": "simulation"}, {"unit": {"never": ["c", "f"]}}),
    "Groups of atoms": ({}, {"atom": {"region": "all", "serious_calls": 1}}),
    "A standard": ({}, {"standards": [{"id": "first", "minutes": 5}]}),
    "Crews": ({}, {"unit": {"crew": 3}, "kinds": {"engine": {"crew": 4}}}),
    "Candidates": ({}, {"candidates": ["a", "f"]}),
    "The solver": ({}, {"solver": "approximate", "normalisation": 3}),
    "The simulator as solver": ({}, {"solver": "simulation"}),
    "Length of a simulation": ({}, {"simulation": {"seed": 2}}),
    "Distribution of service": ({}, {"simulation": {"service": {"distribution": "constant"}}}),
    "Call handling, and scatter": (
        {"target_minutes": 5},
        {"call_handling_minutes": 1, "scatter": {"travel": {"cv": 0.4}}},
    ),
    "Own speed": (BUSY_TRAVEL, {"kinds": {"engine": {"speed_factor": 0.7}}}),
    "Unlike speeds within a kind": (BUSY_TRAVEL, {"unit": {"speed_factor": 0.7}}),
    "Own turnout": ({"target_minutes": 5}, {"unit": {"turnout_minutes": 3}}),
    "Turnout by hour": ({"target_minutes": 5}, {"turnout_by_hour": [1, 3] * 12}),
    "Call types": ({}, {"call_types": [CALL | {"needs": 2, "places": {"a": 1, "f": 2}}]}),
    "A call type's speed": ({"call_types": [CALL]}, {"call_types": [CALL | {"speed_factor": 0.7}]}),
    "Calls for any of several kinds": ({"call_types": [CALL]}, {"unit": LADDER}),
    "Calls for any unit, beside calls for one kind": (
        {"unit": LADDER, "call_types": [CALL]},
        {"call_types": [CALL, {"name": "y", "share": 1, "needs": {"ladder": 1}, **AT_F}]},
    ),
    "Hospitals": (
        {"call_types": [CALL | {"transport": {"share": 0.8}}], "hospitals": ["e"]},
        {"hospitals": ["a"]},
    ),
    "Hours of calls": ({}, {"by_hour": [1, 3] * 12}),
    "Hours of duty, and other work": ({}, {"kinds": {"engine": {"on_duty": [3, 4] * 12}}}),
    "A priority's speed": (
        {"priorities": CLASSES, **BUSY_TRAVEL},
        {"priorities": [HIGH, LOW | {"speed_factor": 0.7}]},
    ),
    "A reserve": (
        {"priorities": CLASSES, "calls_per_hour": 3},
        {"priorities": [HIGH, LOW | {"reserve": 1}]},
    ),
    "Simulated call types": (
        {},
        {"simulation": {"call_types": [{"name": "x", "share": 1, "needs": 2}]}},
    ),
    "Simulated calls for any unit, beside calls for one kind": (
        {"unit": LADDER},
        {"simulation": {"call_types": [CALL, {"name": "y", "share": 1, "needs": {"ladder": 1}}]}},
    ),
    "Busy time": ({"turnout_minutes": 2}, {"busy_includes": ["turnout", "return"]}),
    "Turnout beside times on scene, without `busy_includes`": (
        {"call_types": [CALL]},
        {"turnout_minutes": 2},
    ),
    "Simulated busy time": ({}, {"simulation": {"busy_includes": ["return"]}}),
    "The truly closest unit": ({"dispatch": {"policy": "SCM"}}, {"simulation": {"closest": True}}),
    "Pre-emption": (
        {"priorities": CLASSES, "calls_per_hour": 5},
        {"simulation": {"preempt": True}},
    ),
    "Call rates by hour": ({}, {"simulation": {"by_hour": [1, 3] * 12}}),
    "Time off duty": ({}, {"simulation": {"shifts": [{"units": ["A"], "hours": "7-19"}]}}),
    "Relocation": ({}, {"simulation": {"relocation": {"closest": 1, "minutes": 20}}}),
    "Replay": ({}, {"simulation": {"replay": "log.csv"}}),
}
# These have no figure of their own: other tests show that each command takes --scenario.
# Redrawing needs a change of stations, which tests/advice makes for each command.
WITHOUT_TRIAL = {"Scenarios", "Names", "Districts that are redrawn"}
# A rule of another row decides these, or the feature cannot reach this small town's figures.
DECIDED_ELSEWHERE = {
    ("Stations", Reader.AVAILABILITY),
    ("The error of a fit", Reader.LOCATE),  # needs --rank
    ("Patrols", Reader.AVAILABILITY),
    ("Patrols with listed weights", Reader.AVAILABILITY),
    ("Patrols with listed weights", Reader.RELOCATE),
    ("Roving units", Reader.AVAILABILITY),  # needs --kind, as does the next
    ("Roving units beside unlike ones", Reader.AVAILABILITY),
    ("Several kinds of unit", Reader.AVAILABILITY),
    ("Several kinds of unit", Reader.SIMULATION),
    ("Barred atoms with a queue", Reader.AVAILABILITY),
    ("The simulator as solver", Reader.SIMULATION),
    ("Simulated calls for any unit, beside calls for one kind", Reader.DISTRICT),  # needs --kind
    *((name, Reader.STANDARDS) for name in TRIALS),  # it judges the simulator's own events
}


def leaves(spec, path=""):
    if isinstance(spec, Either):
        return [leaf for option in spec.options for leaf in leaves(option, path)]
    if isinstance(spec, ListOf):
        return leaves(spec.item, path)
    if isinstance(spec, Record) and spec not in (TABLE_FILE, ROWS_FILE, ATOMS_FILE):
        return [leaf for key, f in spec.fields.items() for leaf in leaves(f.spec, f"{path}{key}.")]
    return [path]


def test_every_key_of_the_schema_has_a_row_and_every_row_a_key():
    in_schema = set(leaves(DECK)) - {"atoms.", "units."}  # as the name of a table's file
    in_table = {key for feature in FEATURES for key in feature.keys.split()}

    def covers(key, leaf):
        return leaf.startswith(key) if key.endswith(".") else leaf == f"{key}."

    assert [leaf for leaf in in_schema if not any(covers(key, leaf) for key in in_table)] == []
    assert [key for key in in_table if not any(covers(key, leaf) for leaf in in_schema)] == []
    assert {feature.name for feature in FEATURES} == {*TRIALS, *WITHOUT_TRIAL}


def outcome(reader, deck):
    return outcome_once(reader, json.dumps(deck))


@cache  # most trials start from the same deck
def outcome_once(reader, deck_json):
    deck = json.loads(deck_json)
    command = COMMANDS[reader]
    if reader is Reader.HYPERCUBE and deck.get("solver") == "simulation":
        command = "run --solver auto"
    elif reader is Reader.HYPERCUBE and '"patrol": "region"' in deck_json:
        command = "run --solver exact"  # `auto` would simulate what the model refuses
    result = hypercube(command, write(deck), "-f json")
    figures = json.loads(result.stdout or "{}")
    return result.exit_code, figures.pop("notes", []), figures


@pytest.mark.parametrize("feature", [f for f in FEATURES if f.name in TRIALS], ids=lambda f: f.name)
def test_each_entry_is_what_the_command_does(feature):
    write(LOG, "log.csv")
    both, only = TRIALS[feature.name]
    plain = changed(TOWN, both)
    for reader in (r for r in Reader if (feature.name, r) not in DECIDED_ELSEWHERE):
        _, old_notes, old = outcome(reader, plain)
        code, notes, new = outcome(reader, changed(plain, only))
        use = feature.use_by(reader)
        assert (code == 2) == (use is Use.REFUSES), reader
        if use is Use.NOTES:
            assert set(notes) - set(old_notes), reader
        elif use is Use.FOLLOWS:
            assert new != old, reader
        elif use is Use.NO_BEARING:
            assert new == old, reader


@pytest.mark.parametrize("layout", ["csv", "geojson", "csv --summary"])
def test_a_format_without_notes_sends_them_to_standard_error(layout):
    deck = write(changed(TOWN, TRIALS["Time off duty"][1]))
    assert (
        "deck.yaml: note: This solver ignores shifts" in hypercube("run", deck, "-f", layout).stderr
    )
    assert "note: This command ignores shifts" in hypercube("availability -f csv", deck).stderr


def test_a_summary_has_the_notes_and_names_the_runs_that_have_them():
    scenario = {"name": "nights off", **TRIALS["Time off duty"][1]}
    report = hypercube("run --summary", write(TOWN | {"scenarios": [scenario]})).stdout
    assert "NOTE: In nights off: This solver ignores shifts" in report
