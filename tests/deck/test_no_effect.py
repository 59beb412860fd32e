"""Values, units, scenarios and sweeps that cannot affect the figures."""

import pytest
from support import DECKS, hypercube, line_deck, write

from hypercube_cli.deck.load import load_runs

KINDS = [{"id": "E", "at": "a", "kind": "engine"}, {"id": "F", "at": "c", "kind": "engine"}]
CLASSES = [{"name": "high", "share": 0.1}, {"name": "low", "share": 0.9}]
MATRIX = {"destinations": ["a", "b", "c"], "rows": {"a": [0, 1, 2], "c": [2, 1, 0]}}
EDGES = [{"from": "a", "to": "b", "minutes": 1}, {"from": "b", "to": "c", "minutes": 1}]
UNEVEN = [{"id": id, "x": x, "y": 0, "calls": 1 + x} for x, id in enumerate("abc")]
LOG = """incident,unit,received,dispatched,arrived,cleared,atom
1,west,2024-01-01 10:00,2024-01-01 10:00,2024-01-01 10:05,2024-01-01 10:30,a
"""


def simulated(**keys):
    return {"solver": "simulation", "simulation": keys}


def typed(**keys):
    return simulated(call_types=[{"name": "all", "share": 1, **keys}])


def warnings_of(path):
    found = []
    for run in load_runs(str(path)):
        found += run.warnings
        found += [w for scenario in run.scenarios() for w in run.with_scenario(scenario).warnings]
    return [w for w in found if any(s in w for s in ("no effect", "never sent", "as it was"))]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (typed(on_scene={"minutes": 5}), "service_minutes has no effect"),
        ({"units": [{"id": "A", "at": "a", "service_minutes": 9}]}, "every unit has its own"),
        (typed(needs={"engine": 1}) | {"units": [*KINDS, {"id": "X", "at": "b"}]}, "'X' is never"),
        (typed(places={"a": 1}) | {"atoms": UNEVEN}, "atoms.calls"),
        (typed(priority="high") | {"priorities": CLASSES}, "priorities.share"),
        (simulated(replay="log.csv", by_hour=[1] * 24), "simulation.by_hour"),
        (simulated(replay="log.csv", call_types=[{"name": "x", "share": 1}]), "call_types"),
        ({"solver": "exact", "normalisation": 2}, "normalisation"),
        ({"solver": "simulation", "max_iterations": 9}, "max_iterations"),
        ({"travel": {"matrix": MATRIX, "metric": "euclidean"}}, "travel.metric"),
        (simulated(closest=True) | {"dispatch": {"policy": "MCM"}}, "dispatch.policy"),
        (typed(on_scene={"minutes": 60}) | {"sweep": {"service_minutes": [9, 20]}}, "sweeping"),
        ({"sweep": {"simulation.closest": [True, False]}}, "sweeping simulation"),
    ],
)
def test_a_key_without_effect_gets_one_located_warning(keys, words):
    write(LOG, "log.csv")
    (warning,) = warnings_of(write(line_deck(**keys)))
    assert words in warning
    assert warning.split(":")[1].isdigit()


@pytest.mark.parametrize(
    ("keys", "change", "words"),
    [
        (typed(on_scene={"minutes": 60}), {"service_minutes": 61}, "changing service_minutes"),
        (
            typed(on_scene={"minutes": 60}),
            {"change_units": [{"id": "west", "service_minutes": 9}]},
            "changing units.service_minutes",
        ),
        (
            typed(needs={"engine": 1}) | {"units": KINDS},
            {"add_units": [{"id": "X", "at": "b"}]},
            "it has no kind",
        ),
        (typed(places={"a": 1}), {"atoms": UNEVEN}, "changing atoms.calls"),
        (simulated(replay="log.csv"), {"calls_per_hour": 1.5}, "changing calls_per_hour"),
        ({"travel": {"network": {"edges": EDGES}}}, {"travel": {"speed_mph": 9}}, "every edge"),
        ({}, {"calls_per_hour": 1, "queue": "infinite"}, "as it was"),
        ({}, {"move_units": {"west": "a"}}, "as it was"),
        ({"travel": {"matrix": MATRIX}}, {"travel": {"matrix": dict(MATRIX)}}, "as it was"),
        ({}, {"simulation": {"closest": True}}, "the solver is analytic"),
    ],
)
def test_a_scenario_without_effect_is_warned_of_and_still_runs(keys, change, words):
    write(LOG, "log.csv")
    path = write(line_deck(**keys, scenarios=[{"name": "idle", **change}]))
    (warning,) = warnings_of(path)
    assert words in warning
    result = hypercube("run --summary", path)
    assert (result.exit_code, words in result.stderr) == (0, True)


@pytest.mark.parametrize(
    "keys",
    [
        {"solver": "exact", "normalisation": 2, "sweep": {"solver": ["exact", "approximate"]}},
        {"sweep": {"calls_per_hour": [1, 1.5]}},
        {"scenarios": [{"name": "s", **simulated(closest=True)}]},
        {"units": KINDS, "scenarios": [{"name": "s", "add_units": [{"id": "X", "at": "b"}]}]},
        typed(on_scene={"minutes": 55}),
        simulated(closest=True, preempt=True)
        | {"priorities": CLASSES, "dispatch": {"policy": "MCM"}},
    ],
)
def test_a_key_that_some_run_uses_gets_no_warning(keys):
    assert warnings_of(write(line_deck(**keys))) == []


@pytest.mark.parametrize("name", ["fire", "fire-busy", "patrol", "winnipeg-scenarios"])
def test_the_bundled_decks_get_no_warning(name):
    assert warnings_of(DECKS / f"{name}.yaml") == []
