"""Decks as cards. What does not fit is refused by name; nothing is cut short or rounded."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from hypercube_cli.deck.cards import layout
from hypercube_cli.deck.cards.layout import CARDS, Card
from hypercube_cli.deck.lookups import districts_of_atoms
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.numbers import number_text
from hypercube_cli.inputs.source import Location

Plain = dict[str, Any]


class _Mark(str):
    """Punched as it stands, where a user's id of the same spelling would go on a LONG card."""


def cards_text(decks: Sequence[tuple[Plain, Location]]) -> str:
    """Return plain decks as numbered cards, with a NEW card between one deck and the next.

    Raises `InputError`, at the deck's location, for any key or value that cards cannot hold.
    """
    faults, lines = Faults(), list[str]()
    for number, (deck, location) in enumerate(decks):
        deck = _with_district_lists(deck)
        for key in _uncarried(deck, ()):
            faults.error(location, f"no card holds {key}", "Remove it, or keep this deck in YAML.")
        if number > 0:
            lines.append("NEW")
        for card in CARDS.values():
            for values in _cards_of(card, deck):
                lines += _punch(card, values, location, faults)
        lines.append("RUN")
    faults.check()
    # Numbering by tens leaves room to slip cards in.
    step = 10 if len(lines) < 10**7 else 1
    return "".join(
        f"{line:{layout.LAST_DATA_COLUMN}}{step * number:08}\n"
        for number, line in enumerate(lines, start=1)
    )


def _with_district_lists(deck: Plain) -> Plain:
    districts = districts_of_atoms(deck["atoms"])
    atoms = [{k: value for k, value in atom.items() if k != "district"} for atom in deck["atoms"]]
    return deck | {"atoms": atoms, "districts": deck.get("districts") or districts}


def _uncarried(node: Any, path: tuple[str, ...]) -> Iterator[str]:
    """The keys below `path` that no card holds."""
    paths = {card.path for card in CARDS.values() if card.shape not in ("settings", "row")}
    for card in CARDS.values():
        if card.shape in ("settings", "row"):
            paths |= {(*card.path, name) for name in card.fields}
    rows = node if isinstance(node, list) else [node]
    for key in dict.fromkeys(key for row in rows for key in row):
        below = (*path, key)
        if below not in paths and any(known[: len(below)] == below for known in paths):
            yield from _uncarried(rows[0][key], below)
        elif below not in paths:
            yield ".".join(below)


def _cards_of(card: Card, deck: Plain) -> Iterator[list[Any]]:
    node: Any = deck
    for name in card.path[:-1] if card.shape == "unit" else card.path:
        node = node.get(name) if node else None
    if not node or card.shape == "control":
        return
    if card.shape in ("text", "list"):
        yield node if isinstance(node, list) else [node]
    elif card.shape in ("settings", "row"):
        for row in node if card.shape == "row" else [node]:
            if any(name in row for name in card.fields):
                yield [row.get(name, "") for name in card.fields]
    elif card.shape == "lists":
        for id, items in node.items():
            yield [id, *(value for item in items for value in _tied(item))]
    else:
        for unit in node:
            value = unit.get(card.path[-1])
            if isinstance(value, dict):
                yield [unit["id"], "", *(part for pair in value.items() for part in pair)]
            elif value is not None:
                yield [unit["id"], *(value if isinstance(value, list) else [value])]


def _tied(item: Any) -> list[Any]:
    units = item if isinstance(item, list) else [item]
    return [value for unit in units for value in (_Mark(layout.TIE), unit)][1:]


def _punch(card: Card, values: list[Any], location: Location, faults: Faults) -> list[str]:
    def refuse(index: int, text: str, why: str) -> None:
        problem = f"{card.name} cannot hold the {layout.field_name(card, index)} {quoted(text)}"
        faults.error(location, f"{problem}: {why}", "Change it, or keep this deck in YAML.")

    if card.shape == "text":
        parts = textwrap.wrap(values[0], layout.WIDE_WIDTH, break_on_hyphens=False)
        if " ".join(parts) != values[0] or not values[0].isprintable():
            refuse(0, values[0], "cards would not keep its spacing or special characters")
        return [_line(layout.CONTINUATION if n else card.name, [p]) for n, p in enumerate(parts)]
    texts = [_text(value) for value in values]
    while texts and not texts[-1]:
        texts.pop()
    lines, per_card = [], len(layout.FIELD_STARTS)
    for first in range(0, len(texts), per_card):
        fields, long = [], []
        for index, text in enumerate(texts[first : first + per_card], start=first):
            if len(text) > layout.WIDE_WIDTH:
                refuse(index, text, f"it is longer than {layout.WIDE_WIDTH} characters")
            elif text != text.strip() or not text.isprintable():
                refuse(index, text, "it has blanks at an end, or special characters")
            clashes = text in (layout.ELSEWHERE, layout.TIE) and not isinstance(text, _Mark)
            if len(text) > layout.FIELD_WIDTH or clashes:
                long.append(_line(layout.LONG, [text]))
                text = layout.ELSEWHERE
            fields.append(text)
        lines += [_line(layout.CONTINUATION if first else card.name, fields), *long]
    return lines


def _text(value: Any) -> str:
    if value is None:
        return layout.MISSING
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return value if isinstance(value, str) else number_text(value)


def _line(kind: str, fields: list[str]) -> str:
    data = " ".join(text.ljust(layout.FIELD_WIDTH) for text in fields)
    return f"{kind:{layout.TYPE_COLUMNS}} {data}".rstrip()
