"""Each card's fields. This table drives the reader, the writer, the messages and the reference."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hypercube_cli.inputs.source import Location

TYPE_COLUMNS = 8
LAST_DATA_COLUMN = 72
# Each field follows a column that stays blank, which is how a spilled value is caught.
FIELD_STARTS = (10, 26, 42, 58)
FIELD_WIDTH = 15
WIDE_START = FIELD_STARTS[0]
WIDE_WIDTH = LAST_DATA_COLUMN - WIDE_START + 1

COMMENT, CONTINUATION, LONG = "*", "+", "LONG"
ELSEWHERE = "*"  # in a field: the value is on the next LONG card
TIE = "="
MISSING = "~"

Shape = Literal["text", "settings", "row", "list", "lists", "unit", "control"]


@dataclass(frozen=True)
class Card:
    """`shape` says how the fields become the deck's values under `path`.

    text      columns 10-72 are one value
    settings  each field is a key
    row       each field is a key of one row; the first `keys` fields identify it
    list      every field is an item
    lists     the first field is an id, and the rest are its items
    unit      the first field is a unit, and the rest are the items of its key `path[-1]`
    control   acts on the stack of runs
    """

    name: str
    shape: Shape
    path: tuple[str, ...]
    fields: tuple[str, ...]
    meaning: str
    keys: int = 1


def _card(name: str, shape: Shape, path: str, fields: str, meaning: str, keys: int = 1) -> Card:
    return Card(name, shape, tuple(path.split()), tuple(fields.split()), meaning, keys)


CARDS = {
    card.name: card
    for card in (
        _card("FORMAT", "settings", "", "format", "The deck format, 1"),
        _card("TITLE", "text", "title", "title", "The title, in columns 10-72"),
        _card("CALLS", "settings", "", "calls_per_hour", "The call rate"),
        _card("SERVICE", "settings", "", "service_minutes on_scene_minutes", "One of the two"),
        _card(
            "TARGET",
            "settings",
            "",
            "target_minutes turnout_minutes call_handling_minutes",
            "The response target",
        ),
        _card(
            "PRIORITY",
            "row",
            "priorities",
            "name share target_minutes speed_factor reserve",
            "A priority class",
        ),
        _card("SDTRAVEL", "settings", "scatter travel", "minutes cv", "The scatter of trips"),
        _card("SDTURN", "settings", "scatter turnout", "minutes cv", "The scatter of turnout"),
        _card(
            "SDHANDLE",
            "settings",
            "scatter call_handling",
            "minutes cv",
            "The scatter of call handling",
        ),
        _card("BYHOUR", "list", "by_hour", "rate...", "Relative call rates from midnight"),
        _card("BYDAY", "list", "by_weekday", "rate...", "Relative call rates from Monday"),
        _card("ONDUTY", "list", "on_duty", "number...", "The units on duty in each hour"),
        _card("BUSY", "list", "busy_includes", "part...", "Any of TURNOUT, TRAVEL and RETURN"),
        _card("QUEUE", "settings", "", "queue", "INFINITE or ZERO"),
        _card("SOLVER", "settings", "", "solver normalisation max_iterations", "The solver"),
        _card(
            "POLICY", "settings", "dispatch", "policy district_first redraw", "The dispatch policy"
        ),
        _card("LABELS", "settings", "labels", "unit district atom", "The report's words"),
        _card(
            "COORDS", "settings", "travel", "coordinates metric factor crs", "How x and y are read"
        ),
        _card("MPH", "list", "travel speed_mph", "speed north-south", "One speed, or two"),
        _card("KMH", "list", "travel speed_kmh", "speed north-south", "The same, in km/h"),
        _card("CURVE", "settings", "travel curve", "c d a b", "The travel curve"),
        _card("INTRA", "settings", "travel", "intra_factor area_unit", "Travel within an atom"),
        _card(
            "CRUISE", "settings", "travel", "patrol_speed_mph patrol_speed_kmh", "The patrol speed"
        ),
        _card(
            "ATOM",
            "row",
            "atoms",
            "id x y calls area street_miles intra_minutes region hazard serious_calls "
            "access_minutes",
            "An atom",
        ),
        _card("SITE", "row", "sites", "id x y", "A place that is not an atom"),
        _card("DISTRICT", "lists", "districts", "id atom...", "A district and its atoms"),
        _card(
            "UNIT",
            "row",
            "units",
            "id at district service_minutes name on_scene_minutes kind "
            "turnout_minutes speed_factor crew",
            "A unit",
        ),
        _card(
            "PATROL",
            "unit",
            "units patrol",
            "unit rule atom weight...",
            "The rule UNIFORM or CALLS; or a blank rule, then pairs of atom and weight",
        ),
        _card("NEVER", "unit", "units never", "unit atom...", "Atoms that it may not go to"),
        _card("ONLY", "unit", "units only", "unit atom...", "The only atoms that it may go to"),
        _card(
            "PREFER",
            "lists",
            "dispatch preferences",
            "atom unit...",
            f"An atom's units in order; a field of {TIE} ties the units on either side",
        ),
        _card(
            "MATRIX",
            "settings",
            "travel matrix",
            "unit missing",
            "What the matrix holds, and the value of a missing pair",
        ),
        _card("COLUMNS", "list", "travel matrix destinations", "id...", "The matrix's columns"),
        _card(
            "ROW",
            "lists",
            "travel matrix rows",
            "origin value...",
            f"A row of the matrix, with {MISSING} for a missing value",
        ),
        _card("TIME", "row", "travel overrides", "from to minutes", "One override", keys=2),
        _card("PACE", "row", "travel pace", "x y factor", "The pace near one point", keys=2),
        _card("FITERROR", "settings", "travel", "route_error", "The error of the fit"),
        _card("RUN", "control", "", "", "Run the deck as it stands"),
        _card("DELETE", "control", "", "card id to", "Take back an earlier run's card"),
        _card("NEW", "control", "", "", "Forget every card so far"),
    )
}


def is_open_ended(card: Card) -> bool:
    """Whether the card's last field may be repeated any number of times."""
    return bool(card.fields) and card.fields[-1].endswith("...")


def field_name(card: Card, index: int) -> str:
    """Return the name of the card's field at `index`, counted from 0 across continuation cards."""
    if card.name == "PATROL" and index > 1:
        index = 2 + index % 2
    return card.fields[min(index, len(card.fields) - 1)].removesuffix("...")


def columns_of(index: int) -> str:
    """Return the columns of the field at `index` as text, such as `10-24`."""
    start = FIELD_STARTS[index % len(FIELD_STARTS)]
    return f"{start}-{start + FIELD_WIDTH - 1}"


def where_punched(location: Location, keys: Sequence[str]) -> str:
    """Return a sentence on which cards and columns hold the deck keys, for an error's cure.

    If the card at `location` holds a key, that card is named. The result is empty if no card does.
    """
    line = location.source.lines[location.line - 1] if location.line else ""
    own = CARDS.get(line[:TYPE_COLUMNS].strip().upper())
    spots = []
    for key in keys:
        cards = [own] if own and key in own.fields else CARDS.values()
        spots += [spot for card in cards if (spot := _spot_on(card, key))][:1]
    return f" In cards, {'; '.join(spots)}." if spots else ""


def _spot_on(card: Card, key: str) -> str | None:
    if card.path and card.path[-1] == key:
        return f"{key} is on {card.name} cards"
    if card.shape in ("settings", "row") and key in card.fields[: len(FIELD_STARTS)]:
        return f"{key} is in columns {columns_of(card.fields.index(key))} of {card.name}"
    return None
