"""Cut lines into cards and fields, and catch keypunch errors where they were made."""

import re
from dataclasses import dataclass, field

from hypercube_cli.deck.cards import layout
from hypercube_cli.deck.cards.layout import CARDS, Card
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.encoding import CARD_COLUMNS
from hypercube_cli.inputs.source import Location, Source, Text

_CARD_LINE = re.compile(rf"\s?({'|'.join(CARDS)})(?!\s*:)(\s|$)", re.IGNORECASE)
_YAML_LINE = re.compile(r"""\s*(- |\{|["']?\w+["']?\s*:(\s|$))""")


class Verbatim(Text):
    """A value from a LONG card, which is never taken for a mark such as `=`."""

    __slots__ = ()


@dataclass
class Punched:
    """A card with its continuations. Blank fields are kept, as empty text."""

    card: Card
    location: Location
    fields: list[Text] = field(default_factory=list)


def looks_like_cards(source: Source) -> bool:
    """Whether more of the file's first lines begin as cards do than as YAML does."""
    lines = source.text[:20_000].split("\n")
    cards = sum(_CARD_LINE.match(line) is not None for line in lines)
    return cards > sum(_YAML_LINE.match(line) is not None for line in lines)


def cut_cards(source: Source, faults: Faults) -> list[Punched]:
    """Return the file's cards in order, each with the fields of its continuation cards.

    Comments and sequence numbers are dropped. Keypunch errors are added to `faults`.
    """
    cards: list[Punched] = []
    current: Punched | None = None
    lost = False  # after an unknown card, its continuations are not faults of their own
    for number, line in enumerate(source.lines, start=1):
        line = line.replace("\f", "").replace("\xa0", " ").rstrip(" ")
        if not line[: layout.LAST_DATA_COLUMN].strip() or line.startswith(layout.COMMENT):
            continue
        sound = _check_margins(line, Location(source, number), faults)
        line = line[: layout.LAST_DATA_COLUMN]
        word = line.split()[0]
        kind = word.upper()
        location = Location(source, number, line.index(word) + 1, len(word))
        if kind in CARDS:
            current, lost = Punched(CARDS[kind], location), False
            cards.append(current)
        elif kind not in (layout.CONTINUATION, layout.LONG):
            hint = f"A comment begins with {layout.COMMENT}."
            faults.unknown(Text(word, location), "card", [*CARDS, layout.LONG], hint)
            current, lost = None, True
        elif current is None and not lost:
            faults.error(
                location, "this card continues nothing", "Put it after the card it extends."
            )
        if current is None or not sound:
            continue
        if line[: layout.WIDE_START - 1].split() != [word]:
            cure = (
                f"Keep the type in columns 1-8, and start the data in column {layout.WIDE_START}."
            )
            faults.error(location._replace(column=1, width=9), "data runs into the card type", cure)
        elif kind == layout.LONG:
            _fill_in(current, _slice(line, location, layout.WIDE_START, layout.WIDE_WIDTH), faults)
        elif current.card.shape == "text":
            current.fields.append(_slice(line, location, layout.WIDE_START, layout.WIDE_WIDTH))
        else:
            current.fields += _fields(line, location, current, faults)
    for card in cards:
        for value in card.fields:
            if is_mark(value, layout.ELSEWHERE) and card.card.shape != "text":
                cure = f"Follow this card with a {layout.LONG} card that holds the value."
                faults.error(value.location, f"'{layout.ELSEWHERE}' has no value", cure)
    return cards


def is_mark(value: Text, mark: str) -> bool:
    """Whether a field is this mark, and not the same text given as a value on a LONG card."""
    return value == mark and not isinstance(value, Verbatim)


def _check_margins(line: str, location: Location, faults: Faults) -> bool:
    """Whether the line's columns can be trusted."""
    last = layout.LAST_DATA_COLUMN
    sequence = line[last:CARD_COLUMNS]
    # A title's last word may be a number, so there only a full sequence number is trusted.
    touches = " " not in line[last - 1 : last + 1] or (
        line.upper().startswith("TITLE") and line[last - 2 : last].strip() != ""
    )
    if "\t" in line:
        cure = "Use blanks, so that each value is in its own columns."
        faults.error(location._replace(column=line.index("\t") + 1), "a tab in a card", cure)
    elif len(line) > CARD_COLUMNS:
        spill = location._replace(column=CARD_COLUMNS + 1, width=len(line) - CARD_COLUMNS)
        faults.error(spill, f"the card has {len(line)} columns", "A card has at most 80.")
    elif sequence and (
        not sequence[-1].isdigit()
        or "." in sequence
        or (touches and (len(line) < CARD_COLUMNS or " " in sequence))
    ):
        faults.error(
            location._replace(column=last + 1, width=len(sequence)),
            f"{quoted(sequence.strip())} spills past column {last}",
            "Columns 73-80 hold only a sequence number; go on with a + card.",
        )
    else:
        return True
    return False


def _fields(line: str, location: Location, punched: Punched, faults: Faults) -> list[Text]:
    fields = [_slice(line, location, start, layout.FIELD_WIDTH) for start in layout.FIELD_STARTS]
    for index, start in enumerate(layout.FIELD_STARTS[1:]):
        if line[start - 2 : start - 1].strip():
            word = next(m for m in re.finditer(r"\S+", line) if m.start() < start - 1 <= m.end())
            position = len(punched.fields) + index
            name = layout.field_name(punched.card, position) if punched.card.fields else "data"
            faults.error(
                location._replace(column=word.start() + 1, width=len(word[0])),
                f"{quoted(word[0])} spills over its field: {name} has columns "
                f"{layout.columns_of(index)}, and column {start - 1} must be blank",
                f"Move it, or punch {layout.ELSEWHERE} there and add a {layout.LONG} card.",
            )
    return fields


def _slice(line: str, location: Location, start: int, width: int) -> Text:
    raw = line[start - 1 : start - 1 + width]
    value = raw.strip(" ")
    column = start + raw.index(value) if value else start
    return Text(value, location._replace(column=column, width=len(value) or width))


def _fill_in(punched: Punched, value: Text, faults: Faults) -> None:
    for index in range(max(0, len(punched.fields) - len(layout.FIELD_STARTS)), len(punched.fields)):
        if is_mark(punched.fields[index], layout.ELSEWHERE):
            punched.fields[index] = Verbatim(value, value.location)
            return
    cure = f"Punch {layout.ELSEWHERE} in the field that it fills, on the card before."
    faults.error(value.location, f"this {layout.LONG} card fills no field", cure)
