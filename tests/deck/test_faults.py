"""Each kind of bad deck gets its message, at its location."""

import json

import jsonschema
import pytest
import yaml
from support import DECKS, LARSON, column, data, hypercube, line_deck, refusal, write

from hypercube_cli.inputs import limits
from hypercube_cli.util import memory

TEXT = "".join(line for line in LARSON.read_text().splitlines(True) if line[0] != "#")


def edited(old, new):
    assert old in TEXT
    return write(TEXT.replace(old, new, 1))


@pytest.mark.parametrize(
    "bad", [".nan", "NaN", ".inf", "1e999", "yes", "", "-1", "0", "1_2", "[1]"]
)
def test_what_is_no_quantity_is_refused_at_its_location(bad):
    assert "deck.yaml:3:1" in refusal("run", edited("1.2", bad))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.2", "1,234", "3:17: error: calls_per_hour is '1,234', which reads two ways"),
        ("calls: 2", "calls: 1,234", "13:34: error: a comma inside braces"),
        (
            "queue: zero",
            "queue: zero\nQueue: zero",
            "duplicate key 'Queue': on line 5 and again on line 6",
        ),
        (
            "queue: zero",
            "queue: zero\nqueue: zero",
            "duplicate key 'queue': on line 5 and again on line 6",
        ),
        ("id: 7", "id: 6", "duplicate atom '6': on line 14 and again on line 15"),
        ("id: 2, at", "id: 1, at", "duplicate unit '1': on line 21 and again on line 22"),
        ("service_minutes", "service_mins", "Did you mean 'service_minutes'?"),
        ("at: 5", "at: 05", "22:17: error: unknown atom or site '05'"),
        ("at: 5", "at: 5, district: 22", "unknown district '22'"),
        ("id: 2, at", "id: 9, at", "unit '9' has no district"),
        ("at: 5", "at: 5, patrol: calls", "has both at and patrol"),
        ("policy: SCM", "preferences: {1: [2, 33]}", "unknown unit '33'"),
        ("policy: SCM", "policy: SMC", "Did you mean"),
        ("coordinates: mile, ", "", "needs the unit of the coordinates"),
        (", speed_mph: 60", "", "nothing to turn distance into time"),
        ("format: 1", "format: 2", "1:9: error: this deck is in format 2"),
        (
            "1.2\nservice_minutes: 60\nqueue: zero",
            "3\nservice_minutes: 60",
            "3 calls an hour arrive",
        ),
        ("  2: [5]", "\t2: [5]", "Indent with spaces"),
        ("title: ", "title: !!python/name:os.getcwd ", "2:8: error: YAML tags"),
        ("title: ", "title: \x07", "2:8: error: control character U+0007"),
        ("queue: zero", "queue: " + "[" * 10_000, "limit of 30 levels"),
        ("queue: zero", "queue: &a [*a]", "no finished anchor"),
    ],
)
def test_the_message_names_the_fault(old, new, message):
    assert message in refusal("run", edited(old, new))


def test_faults_of_type_and_of_reference_come_together():
    deck = TEXT.replace("x: -1", "x: west", 1).replace("at: 5", "at: 55").replace("SCM", "best")
    message = refusal("check", write(deck))
    assert [line.split(":")[1] for line in message.splitlines() if ": error" in line] == [
        "6",
        "9",
        "22",
    ]


def test_repeats_are_capped():
    atoms = [{"id": k, "x": 0, "y": 0, "calls": "many"} for k in [*range(500), "a", "c"]]
    message = refusal("run", write(line_deck(atoms=atoms)))
    assert message.count(": error") == 8
    assert "502 errors; 494 like these are not shown" in message


def test_an_alias_bomb_is_refused_before_it_expands():
    lines = ["a0: &a0 [x, x]"] + [f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(20)]
    assert "limit of 2,000,000 values" in refusal("run", write("\n".join(lines)))


def test_anchors_and_merges_are_read():
    deck = TEXT.replace("- {id: 1, x: -1, y: 2", "- &a {id: 1, x: -1, y: 2")
    deck = deck.replace("{id: 2, x: -1, y: 0, calls: 1}", "{<<: *a, id: 2, y: 0}")
    assert data("run", write(deck)) == data("run", LARSON)


def test_no_calls_and_no_units_are_refused():
    assert "sum to 0" in refusal(
        "run", write(TEXT.replace("calls: 1", "calls: 0").replace("calls: 2", "calls: 0"))
    )
    assert "units has no entries" in refusal("run", write(line_deck(units=[])))


def test_more_units_than_the_limit_are_refused():
    write("id,at\n" + "".join(f"{n},a\n" for n in range(limits.MOST_UNITS + 1)), "units.csv")
    assert "the limit is 5,000" in refusal("run", write(line_deck(units="units.csv")))


def test_a_run_too_large_for_memory_is_refused_with_the_need_and_what_is_free(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 10 << 20)
    write("id,x,y,calls\n" + "".join(f"{k},{k},0,1\n" for k in range(1000)), "atoms.csv")
    write("id,at\n" + "".join(f"{n},{n}\n" for n in range(1000)), "units.csv")
    message = refusal("run", write(line_deck(atoms="atoms.csv", units="units.csv")), code=3)
    assert "needs 76 MiB of memory, and 10 MiB is free" in message


def test_ids_stay_as_written_and_exponents_are_numbers():
    ids = ["007", "010", "NO", "1.10", "060750479.01", "Zürich", "null"]
    atoms = "".join(f"  - {{id: {id}, x: {x}, y: 0, calls: 1e-3}}\n" for x, id in enumerate(ids))
    deck = write(f"{TEXT[: TEXT.index('atoms:')]}atoms:\n{atoms}units: [{{id: 1.0, at: 007}}]")
    assert column(data("run", deck)["atoms"], "id") == ids
    for layout in ("text", "csv"):
        assert all(id in hypercube("run -f", layout, deck).stdout for id in ids)


def test_planar_coordinates_that_look_like_degrees_earn_a_warning():
    atoms = [{"id": id, "x": -122.4 - k / 50, "y": 37.7, "calls": 1} for k, id in enumerate("abc")]
    result = hypercube("run", write(line_deck(atoms=atoms)))
    assert result.exit_code == 0
    assert "look like degrees" in result.stderr


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(hypercube("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize(
    "path",
    sorted(set(DECKS.glob("*.yaml")) - set(DECKS.glob("*-standard.yaml"))),
    ids=lambda path: path.name,
)
def test_the_published_schema_accepts_the_bundled_decks_and_no_unknown_key(path, validator):
    deck = json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8"))))
    validator.validate(deck)
    assert not validator.is_valid(deck | {"colour": "red"})
