import pytest
from hypothesis import given
from support import DECKS, LARSON, column, data, hypercube, json_lines, line_deck, refusal, write
from support.random_decks import decks

from hypercube_cli.deck.cards.lexer import cut_cards
from hypercube_cli.inputs.diagnostics import RULER, Faults
from hypercube_cli.inputs.source import Source

CARDS = (DECKS / "larson-1975.cards").read_text()


def card(kind, *fields):
    return f"{kind:9}" + "".join(f"{field!s:16}" for field in fields).rstrip() + "\n"


def round_trip(path):
    cards = hypercube("convert --to cards", path)
    assert cards.exit_code == 0, cards.stderr
    assert {len(line) for line in cards.stdout.splitlines()} == {80}
    back = hypercube("convert - --to yaml", input=cards.stdout).stdout
    expected = json_lines("run", path)
    assert json_lines("run -", input=cards.stdout) == expected
    assert json_lines("run -", input=back) == expected


@pytest.mark.parametrize("name", ["larson-1975", "winnipeg", "winnipeg-coordinates", "precinct"])
def test_bundled_decks_survive_yaml_to_cards_to_yaml(name):
    round_trip(DECKS / f"{name}.yaml")


@given(decks())
def test_random_decks_survive_yaml_to_cards_to_yaml(deck):
    round_trip(write(deck))


@pytest.mark.parametrize("name", ["larson-1975", "winnipeg"])
def test_bundled_cards_are_the_yaml_decks(name):
    assert data("run", DECKS / f"{name}.cards") == data("run", DECKS / f"{name}.yaml")


def test_awkward_ids_long_numbers_and_a_matrix_survive():
    ids = [
        "007",
        "010",
        "NO",
        "1.10",
        "060750479.01",
        "Zürich",
        "*",
        "=",
        "~",
        "<<",
        "a b " * 9 + "c",
    ]
    rows = {id: [1 / (3 + n + k) for k in range(len(ids))] for n, id in enumerate(ids)}
    deck = line_deck(
        title="A long title that needs a second card, " * 3 + "and ends",
        travel={
            "matrix": {
                "unit": "km",
                "destinations": ids,
                "rows": rows | {"gap": [None] * len(ids)},
            },
            "speed_kmh": 30,
            "overrides": [{"from": "007", "to": "NO", "minutes": 0.1 + 0.2}],
        },
        atoms=[{"id": id, "calls": 1 / 3} for id in ids],
        units=[{"id": id, "at": id} for id in ("=", "007", "*")],
        dispatch={"preferences": {"NO": [["=", "007"], "*"]}},
    )
    round_trip(write(deck))
    assert column(data("run deck.yaml")["atoms"], "id") == ids


def test_what_does_not_fit_is_refused_by_name():
    units = [{"id": "x" * 64, "at": "a"}, {"id": "tab\there", "at": "c"}]
    message = refusal("convert --to cards", write(line_deck(units=units)))
    assert "UNIT cannot hold the id 'xxxx" in message
    assert "UNIT cannot hold the id 'tab\\there'" in message


def right_justified(text):
    def shifted(line):
        fields = (line[at : at + 15].strip().rjust(15) for at in range(9, 72, 16))
        return line[:9] + " ".join(fields)

    return "\n".join(line if line[0] in "*T" else shifted(line) for line in text.splitlines())


@pytest.mark.parametrize(
    "variant",
    [
        "\n".join(line[:72].rstrip() for line in CARDS.splitlines()),
        CARDS.lower().replace("larson 1975", "Larson 1975"),
        CARDS.replace("1.2    ", "12.0D-1"),
        right_justified(CARDS),
        "".join(line.ljust(80) for line in CARDS.splitlines()).encode("cp037"),
        CARDS.replace("\n", "\r\n").encode("utf-16"),
        CARDS[: CARDS.index("RUN")],
    ],
    ids=["trimmed", "lower case", "D exponent", "anywhere in field", "EBCDIC", "UTF-16", "no RUN"],
)
def test_cards_are_read_as_punched(variant):
    assert data("run", write(variant, "x")) == data("run", LARSON)


@pytest.mark.parametrize(
    ("bad", "location", "problem"),
    [
        ("SITE\tS", "1:5", "a tab in a card"),
        (
            "SITE     S                           1234.5678",
            "1:38",
            "'1234.5678' spills over its field",
        ),
        (card("SITE", "S", "1.2O", 1), "1:26", "x must be a number, not '1.2O'"),
        (card("SITE", "S", "1 2", 1), "1:26", "x must be a number, not '1 2'"),
        ("SITE S", "1:1", "data runs into the card type"),
        (
            card("ATOM", 9, 0, 0).ljust(80).replace("\n", " ")[:69] + "12345",
            "1:73",
            "past column 72",
        ),
        (card("ATOM", 9, 0, 0), "1:1", "calls is in columns 58-72 of ATOM"),
        (card("SITE", "S", 1, 1, 1), "1:58", "past the last field of SITE"),
        (card("ATOM", 9, 0, 0).rstrip().ljust(70) + "300   0010", "1:73", "past column 72"),
        (card("SITE", "*", 1, 1), "1:10", "'*' has no value"),
        (card("+", 1), "1:1", "continues nothing"),
        (card("ATMO", 9), "1:1", "Did you mean 'ATOM'?"),
        (card("CALLS", 2), "6:1", "duplicate card 'CALLS': on line 1 and again on line 6"),
    ],
)
def test_a_keypunch_error_is_shown_under_a_ruler(bad, location, problem):
    message = refusal("run", write(bad.rstrip("\n") + "\n" + CARDS, "bad.cards"))
    assert f"bad.cards:{location}: error" in message
    assert problem in message
    assert RULER in message


def test_a_value_may_reach_column_72_beside_a_sequence_number():
    line = card("ATOM", "a", 0, 0).rstrip().ljust(70) + "2500000010"
    (punched,) = cut_cards(Source("x", line), Faults())
    assert punched.fields == ["a", "0", "0", "25"]


def test_stacked_runs_change_some_values_and_keep_the_rest():
    changes = [
        card("CALLS", 2) + card("ATOM", 5, "", "", 9),
        card("CURVE", 2, 1, 1, 1) + card("UNIT", 1, 2) + card("PATROL", 2, "UNIFORM"),
        card("DELETE", "UNIT", 3),
    ]
    stack = write(CARDS + "RUN\n".join(changes), "stack.cards")
    text = LARSON.read_text()
    edits = [
        [("1.2", "2"), ("calls: 2", "calls: 9")],
        [
            ("speed_mph: 60", "curve: {c: 2, d: 1, a: 1, b: 1}"),
            ("patrol: {1: 0.5, 3: 0.5}", "at: 2"),
            ("at: 5", "patrol: uniform"),
        ],
        [("  - {id: 3, patrol: uniform}", "")],
    ]
    expected = [data("run", LARSON)]
    for pairs in edits:
        for old, new in pairs:
            text = text.replace(old, new)
        expected.append(data("run", write(text)))
    assert json_lines("run", stack) == expected
    round_trip(stack)
