"""Today's code against every pinned release. What is added passes; what is lost fails.

A failure here is a broken promise: mend the code, and leave the release's folder as it is.
"""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from released import surface

import hypercube_cli

PROMISES = {
    path.parent: json.loads(path.read_text("utf-8"))
    for path in sorted(surface.RELEASES.glob("*/promises.json"))
}
LINES = [
    pytest.param(release, line, id=f"{release.name} {line['run']}")
    for release in PROMISES
    for line in surface.command_lines(release)
]
# These lines hold decks whose calls take several engines, and whose waits the release gave far too
# short. `auto` now simulates them. It keeps their keys, and `--solver exact` keeps their figures.
NOW_SIMULATED = ("run written/fitted.yaml written/roads.yaml ", "run written/zoned.yaml written/")


@pytest.fixture(params=PROMISES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def promised(release):
    return PROMISES[release]


def broken_keys(pinned, today):
    for path, types in pinned.items():
        # Cancelled runs are no longer dropped, so this list may be empty where it was not. The
        # command line with `--kind` still drops rows, and holds the keys of the list's items.
        if path.startswith("dropped[]") and "dropped[]" not in today:
            continue
        if path not in today:
            yield f"{path} is gone"
            continue
        allowed, found = set(types.split()), set(today[path].split())
        if "number" in allowed:
            allowed.add("integer")
        # Null wherever a line is judged, as a force that is never sent now is: it is missed.
        if path == "standards[].problem" and not found:
            continue
        if allowed and not (found and found <= allowed):
            yield f"{path} was {types}, and is {today[path] or 'null'}"


def broken_content(pinned, today, in_order):
    if today["is"] != pinned["is"]:
        yield f"it was {pinned['is']}, and is {today['is']}"
        return
    yield from broken_keys(pinned.get("keys", {}), today.get("keys"))
    if "header" in pinned and today["header"][: len(pinned["header"])] != pinned["header"]:
        yield f"the header was {pinned['header']}, and is {today['header']}"
    for path, values in pinned.get("values", {}).items():
        if in_order:
            if today["values"][path] != pytest.approx(values):
                yield f"{path} was {values}, and is {today['values'][path]}"
            continue
        for value in values:
            if pytest.approx(value) not in today["values"][path]:
                yield f"{path} had {value!r}, and has {today['values'][path]}"


def broken_parameters(pinned, today):
    """For a command's options and arguments, or a function's parameters."""
    for name, facts in today.items():
        if facts.get("required") and not pinned.get(name, {}).get("required"):
            yield f"{name} has become required"
    for name, facts in pinned.items():
        if name not in today:
            yield f"{name} is gone"
            continue
        now = today[name]
        for fact in ("default", "repeats", "position", "by name"):
            if fact in facts and now.get(fact) != facts[fact]:
                yield f"{name}: {fact} was {facts[fact]!r}, and is {now.get(fact)!r}"
        if now.get("switch") != facts.get("switch"):
            yield f"{name} has changed in whether it takes a value"
        if "choices" in now and (lost := set(facts.get("choices", ())) - set(now["choices"])):
            yield f"{name} has lost the choices {sorted(lost)}"
        if now.get("min", -math.inf) > facts.get("min", math.inf):
            yield f"{name} has a higher minimum"
        if now.get("max", math.inf) < facts.get("max", -math.inf):
            yield f"{name} has a lower maximum"


def broken_callables(pinned, today):
    for name, parameters in pinned.items():
        if name in today:
            yield from (f"{name}: {fault}" for fault in broken_parameters(parameters, today[name]))
        else:
            yield f"{name} is gone"


def test_every_release_folder_is_pinned():
    folders = {path.parent for path in surface.RELEASES.glob("*/commands.yaml")}
    assert folders
    assert folders == set(PROMISES)


@pytest.mark.parametrize(("release", "line"), LINES)
def test_a_command_line_ends_and_writes_as_it_did(release, line):
    surface.copy_files(release)
    pinned = PROMISES[release]["command lines"][line["run"]]
    today, stderr = surface.outcome(line)
    assert today["exit"] == pinned["exit"], stderr
    if line["run"].startswith(NOW_SIMULATED):
        modelled, _ = surface.outcome(line | {"run": f"{line['run']} --solver exact"})
        today["outputs"]["stdout"]["values"] = modelled["outputs"]["stdout"]["values"]
    assert [
        f"{output}: {fault}"
        for output, content in pinned["outputs"].items()
        for fault in broken_content(content, today["outputs"][output], line.get("in_order"))
    ] == []


def test_commands_keep_their_flags_and_arguments(promised):
    assert list(broken_callables(promised["flags"], surface.flags())) == []


def test_the_schema_keeps_its_keys_and_keywords(promised):
    today = surface.deck_keys()
    assert [
        path
        for path, keywords in promised["deck keys"].items()
        if path not in today or not set(keywords) <= set(today[path])
    ] == []


def test_python_keeps_its_names_and_signatures(promised):
    today = surface.public_names()
    assert list(broken_callables(promised["python"]["functions"], today["functions"])) == []
    for name, bases in promised["python"]["classes"].items():
        assert set(bases) <= set(today["classes"].get(name, ())), name


def test_returned_objects_keep_their_attributes(release, promised):
    surface.copy_files(release)
    assert list(broken_keys(promised["attributes"], surface.python_attributes(release))) == []


class TestAScriptWrittenForTheFirstRelease:
    @pytest.fixture(autouse=True)
    def its_files(self):
        surface.copy_files(surface.RELEASES / "1.0.0")

    def test_gets_erlangs_figures_from_a_pickled_study(self):
        study = pickle.loads(pickle.dumps(hypercube_cli.load(Path("given/erlang.yaml"))))
        result = hypercube_cli.solve(study, solver="EXACT", threads=1)
        assert isinstance(study, hypercube_cli.Study)
        assert isinstance(result, hypercube_cli.Result)
        assert result.region["saturation"] == pytest.approx(1 / 3)
        assert result.region["wait_minutes"] == pytest.approx(20)
        assert result.units["workload"] * 2 == pytest.approx([1, 1])
        # The near unit takes a call if it is free (1/2), and half of the queued ones (1/6).
        assert result.served_by == pytest.approx(np.array([[2, 1], [1, 2]]) / 3)
        assert (result.priorities, result.notes) == (None, ())

    def test_picks_a_stacked_run_or_a_scenario(self):
        assert hypercube_cli.load("given/stacked.cards", run=2).title == "BOTH NORTH"
        growth = hypercube_cli.load("given/scenarios.yaml", scenario="growth")
        assert (growth.scenario, growth.calls_per_hour) == ("growth", 1.2)

    def test_catches_the_same_errors(self):
        with pytest.raises(hypercube_cli.InputError):
            hypercube_cli.load("given/faulty.yaml")
        study = hypercube_cli.load("given/unconverged.yaml")
        with pytest.raises(hypercube_cli.NoResultError):
            hypercube_cli.solve(study)
