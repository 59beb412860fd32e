"""Damaged files end in a result or a located error, never in a traceback."""

import os
import random
import re

import pytest
from support import DECKS, LARSON, hypercube, line_deck, write

ROUNDS = int(os.environ.get("MUTATION_ROUNDS", "150"))
JUNK = [
    *(b"", b" ", b"\t", b"\n", b"\x00", b"\xff", b",", b";", b":", b"-", b"*", b"+", b"=", b'"'),
    *(b"[", b"]", b"{", b"}", b"[]", b"{}", b"&a ", b"~", b"0", b"-1", b"nan", b"1e400", b"1e14"),
    *(
        b"1e-300",
        b"9" * 40,
        b"1,234",
        b"RUN",
        b"NEW",
        b"none",
        "\u2028".encode(),
        "\u0663".encode(),
    ),
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        lines = data.splitlines(True) or [b""]
        words = list(re.finditer(rb"[\w.]+", data))
        kind, at = rng.random(), rng.randrange(len(data) + 1)
        if kind < 0.4 and words:
            word, new = rng.choice(words), rng.choice([rng.choice(JUNK), rng.choice(words)[0]])
            data = data[: word.start()] + new.ljust(len(word[0])) + data[word.end() :]
        elif kind < 0.7:
            data = data[:at] + rng.choice(JUNK) + data[at + rng.randint(0, 3) :]
        elif kind < 0.95:
            lines[rng.randrange(len(lines))] = rng.choice(
                [b"", rng.choice(lines) + rng.choice(lines)]
            )
            data = b"".join(lines)
        else:
            data = data[:at]
    return data


def survives(original, name, *command):
    rng, codes = random.Random(name), set()
    for _ in range(ROUNDS):
        damaged = mutated(original, rng)
        write(damaged, name)
        try:
            result = hypercube(*command)
        except Exception as error:
            raise AssertionError(damaged.decode(errors="replace")) from error
        assert result.exit_code in (0, 1, 2, 3)
        if result.exit_code >= 2:
            assert re.search(r"^\S+\.\w+(:\d+)*(, column .*)?: error", result.stderr, re.M), damaged
        codes.add(result.exit_code)
    return 2 in codes and len(codes) > 1


MATRIX_DECK = line_deck(
    travel={
        "matrix": {
            "unit": "km",
            "destinations": list("abc"),
            "rows": {id: [1, 2, 3] for id in "abc"},
        },
        "curve": {"c": 2, "d": 1, "a": 1, "b": 1},
        "overrides": [{"from": "a", "to": "b", "minutes": 2}],
        "coordinates": "km",
    },
    sites=[{"id": "s", "x": 1, "y": 1}],
    dispatch={"policy": "MCM", "preferences": {"b": [["west", "east"]]}},
    solver="approximate",
)


@pytest.mark.parametrize("form", ["yaml", "cards"])
@pytest.mark.parametrize("deck", ["larson", "matrix"])
def test_decks(deck, form):
    source = LARSON if deck == "larson" else write(MATRIX_DECK)
    text = hypercube("convert --to", form, source).stdout_bytes
    assert survives(text, f"{deck}.{form}", f"run {deck}.{form}")


@pytest.mark.parametrize(
    ("change", "table"),
    [
        ({"atoms": "t.csv"}, b"id,x,y,calls,area\na,0,0,1,2\nb,1.5,0,2,2\nc,3,1,1,2\n"),
        ({"travel": {"matrix": "t.csv"}}, b";a;b;c\na;0;1,5;2\nb;3;0;4\nc;5;6;0\n"),
        ({"travel": {"matrix": "t.csv"}}, b"from,to,time\na,b,1\na,c,2\nc,a,2\nc,b,1.5\n"),
    ],
    ids=["atoms", "wide", "long"],
)
def test_tables(change, table):
    assert survives(table, "t.csv", "run", write(line_deck(**change)))


@pytest.mark.parametrize("layout", ["text", "json"])
def test_printouts(layout):
    deck = DECKS / "larson-1975.cards"
    new = write(hypercube("run", deck).stdout, "new.txt")
    assert survives(
        hypercube("run -f", layout, deck).stdout_bytes, "old.txt", "compare", new, "old.txt"
    )


def test_simulation_sections():
    deck = (DECKS / "patrol.yaml").read_bytes()
    hypercube("example patrol")
    assert survives(deck[deck.index(b"format") :], "patrol.yaml", "check patrol.yaml")


def test_logs():
    log = b"".join((DECKS / "dispatch-log.csv").read_bytes().splitlines(True)[1:4])
    assert survives(log, "log.csv", "calls log.csv -o town.yaml --timezone Europe/Paris")


SERVICE_DECK = b"""calls_per_hour: 1
call_handling_minutes: 1
scatter: {travel: {minutes: 0.5, cv: 0.3}, call_handling: {cv: 0.6}}
kinds:
  medic:
    turnout_minutes: 1
    other_work: {share: 0.1, minutes: 20}
    on_duty: [2,2,2,2,2,2,2,2,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3]
by_weekday: [1, 1, 1, 1, 1, 2, 0]
shifts: [{units: [F], hours: 8-20, days: Mon-Fri}]
priorities: [{name: hot, share: 0.6}, {name: cold, share: 0.4, speed_factor: 0.8, reserve: 1}]
hospitals: [a, {id: b, share: 0.5, handover: {minutes: 35}}]
call_types:
  - name: medical
    share: 1
    needs: {engine: 1, medic: 1}
    on_scene: {distribution: empirical, values: [3, 4]}
    on_scene_by_kind: {engine: {minutes: 12}}
    transport: {kind: medic, share: 0.6, handover: {minutes: 25}, to: [a, b]}
travel: {coordinates: mile, speed_mph: 30}
atoms: [{id: a, x: 0, y: 0, calls: 1}, {id: b, x: 1, y: 0, calls: 1}]
units: [{id: E, kind: engine, at: a}, {id: F, kind: engine, at: b}, {id: M, kind: medic, at: a},
  {id: N, kind: medic, at: b, speed_factor: 2}, {id: O, kind: medic, at: b},
  {id: G, kind: engine, at: b}]
scenarios:
  - {name: x, remove_hospitals: [a], handover_minutes: {b: 9}, remove_units: [F, O]}
  - {name: y, kinds: {medic: {other_work: {per_hour: 1}}}, handover_minutes: 30}
  - {name: z, add_units: [{id: P, kind: medic, at: a}], scatter: {travel: {cv: 1}}}
"""


def test_real_service():
    assert hypercube("check", write(SERVICE_DECK)).exit_code == 0
    assert survives(SERVICE_DECK, "service.yaml", "check service.yaml")
