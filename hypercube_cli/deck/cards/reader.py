"""Cards to the same located values as YAML gives, so that there is one validation."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

from hypercube_cli.deck.cards import layout
from hypercube_cli.deck.cards.layout import CARDS
from hypercube_cli.deck.cards.lexer import Punched, cut_cards, is_mark
from hypercube_cli.deck.schema import ALTERNATIVES
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.source import Entries, Items, Location, Node, Source, Text

Key = tuple[str, ...]  # a card's name, then the ids that tell it from others of that name
POSITIONAL = ("ROW", "MPH", "KMH", "BYHOUR", "BYDAY", "ONDUTY")


def read_cards(source: Source, faults: Faults) -> list[Node]:
    """Return a tree of located values for each RUN card, and one for any cards after the last.

    A card stays in force in later runs until it is replaced, deleted, or cleared by NEW.
    """
    source = replace(source, ruled=True, where_keys_go=layout.where_punched)
    standing: dict[Key, Punched] = {}
    this_run: dict[Key, Punched] = {}
    trees: list[Node] = []
    pending = False
    for punched in cut_cards(source, faults):
        _check_count(punched, faults)
        if punched.card.name == "RUN":
            trees.append(_tree(source, standing, faults))
            this_run = {}
        elif punched.card.name == "NEW":
            if pending:
                faults.error(
                    punched.location, "NEW drops cards that never ran", "Put RUN before it."
                )
            standing, this_run = {}, {}
        elif punched.card.name == "DELETE":
            _delete(punched, standing, faults)
        elif (key := _key(punched)) in this_run:
            faults.duplicate(Text(" ".join(key), punched.location), this_run[key].location, "card")
        else:
            earlier = {k: standing[k] for k in _rivals(key, punched) if k in standing}
            for rival in earlier.keys() - this_run.keys():
                standing[rival] = _without_alternatives(standing[rival], punched)
            standing[key] = this_run[key] = _merged(standing.get(key), punched)
        pending = punched.card.name not in ("RUN", "NEW")
    return [*trees, _tree(source, standing, faults)] if pending else trees


def _key(punched: Punched) -> Key:
    count = punched.card.keys if punched.card.shape in ("row", "lists", "unit") else 0
    return (punched.card.name, *punched.fields[:count])


def _check_count(punched: Punched, faults: Faults) -> None:
    card = punched.card
    if card.shape != "text" and not layout.is_open_ended(card):
        for extra in filter(None, punched.fields[len(card.fields) :]):
            takes = ", ".join(card.fields) or "no fields"
            problem = f"{quoted(extra)} is past the last field of {card.name}"
            faults.error(extra.location, problem, f"{card.name} takes {takes}.")
    if card.shape != "control" and card.shape != "text" and not any(punched.fields):
        problem = f"this {card.name} card is blank"
        cure = f"Punch its {layout.field_name(card, 0)} in columns {layout.columns_of(0)}."
        faults.error(punched.location, problem, cure)


def _merged(earlier: Punched | None, later: Punched) -> Punched:
    """In a later run, a blank field keeps its value. A list is replaced whole."""
    if earlier is None or later.card.shape not in ("settings", "row"):
        return later
    pairs = zip_longest(later.fields, earlier.fields)
    return replace(
        later, fields=[old if not new and old is not None else new for new, old in pairs]
    )


def _rivals(key: Key, punched: Punched) -> list[Key]:
    if "units" in punched.card.path:
        return [(name, *key[1:]) for name, card in CARDS.items() if "units" in card.path]
    return [(name,) for name in CARDS]


def _without_alternatives(earlier: Punched, later: Punched) -> Punched:
    """An earlier run's card, less what a later card rules out: a curve, once there is a speed."""
    chosen = _settings(later)
    beaten = {key for group in ALTERNATIVES if group & chosen for key in group - chosen}
    if beaten & set(earlier.card.path):
        return replace(earlier, fields=[])
    names = earlier.card.fields
    fields = [
        Text("", value.location) if index < len(names) and names[index] in beaten else value
        for index, value in enumerate(earlier.fields)
    ]
    return replace(earlier, fields=fields)


def _settings(punched: Punched) -> set[str]:
    """The deck keys that a card sets."""
    card = punched.card
    named = {name for name, value in zip(card.fields, punched.fields, strict=False) if value}
    return named | set(card.path) if any(punched.fields) else set()


def _delete(punched: Punched, standing: dict[Key, Punched], faults: Faults) -> None:
    given = [value for value in punched.fields if value]
    key = (given[0].upper(), *given[1:]) if given else ()
    if key not in standing:
        known = [" ".join(other) for other in standing]
        faults.unknown(Text(" ".join(key), punched.location), "card to delete", known)
        return
    del standing[key]
    if key[0] == "UNIT":
        for card in CARDS.values():
            if card.shape == "unit":
                standing.pop((card.name, *key[1:]), None)


def _tree(source: Source, cards: dict[Key, Punched], faults: Faults) -> Entries:
    root = Entries(Location(source))
    units: dict[str, Entries] = {}
    live = [p for p in cards.values() if any(p.fields) or p.card.shape == "text"]
    for punched in sorted(live, key=lambda p: p.card.shape == "unit"):
        card, location, fields = punched.card, punched.location, punched.fields
        named = {
            Text(name, value.location): value
            for name, value in zip(card.fields, fields, strict=False)
            if value
        }
        if card.shape == "text":
            first = fields[0].location if fields else location
            root[Text(card.path[0], location)] = Text(" ".join(filter(None, fields)), first)
        elif card.shape == "settings":
            _reach(root, card.path, location, Entries).update(named)
        elif card.shape == "row":
            row = Entries(location, named)
            _reach(root, card.path, location, Items).append(row)
            if card.name == "UNIT":
                units[fields[0]] = row
        elif card.shape == "list":
            items = _items(punched, 0)
            single = len(items) == 1 and not layout.is_open_ended(card)
            parent = _reach(root, card.path[:-1], location, Entries)
            parent[Text(card.path[-1], location)] = items[0] if single else items
        elif card.shape == "lists":
            items = _ties(punched, faults) if card.name == "PREFER" else _items(punched, 1)
            _reach(root, card.path, location, Entries)[fields[0]] = items
        elif fields[0] not in units:
            faults.unknown(fields[0], "unit", units)
        else:
            value = _patrol(punched, faults) if card.name == "PATROL" else _items(punched, 1)
            units[fields[0]][Text(card.path[-1], location)] = value
    return root


def _reach(
    root: Entries, path: tuple[str, ...], location: Location, last: type[Entries | Items]
) -> Any:
    node: Any = root
    for depth, name in enumerate(path, start=1):
        node = node.setdefault(
            Text(name, location), (last if depth == len(path) else Entries)(location)
        )
    return node


def _items(punched: Punched, start: int) -> Items:
    """A list's fields. Where position matters, a gap stays in as a blank for the schema."""
    fields = punched.fields[start:]
    while fields and not fields[-1]:
        fields.pop()
    kept = fields if punched.card.name in POSITIONAL else filter(None, fields)
    return Items(punched.location, kept)


def _ties(punched: Punched, faults: Faults) -> Items:
    steps = Items(punched.location)
    fields = [value for value in punched.fields[1:] if value]
    for index, value in enumerate(fields):
        if is_mark(value, layout.TIE):
            if index in (0, len(fields) - 1):
                faults.error(
                    value.location, "a tie needs a unit on each side", "Add one, or remove it."
                )
            continue
        if not (steps and is_mark(fields[index - 1], layout.TIE)):
            steps.append(Items(value.location))
        assert isinstance(steps[-1], Items)
        steps[-1].append(value)
    return steps


def _patrol(punched: Punched, faults: Faults) -> Node:
    _, rule, *rest = punched.fields
    if rule and any(rest):
        cure = f"Leave columns {layout.columns_of(1)} blank to list atoms and weights."
        faults.error(rule.location, "PATROL has both a rule and atoms", cure)
    if rule:
        return rule
    weights = Entries(punched.location)
    for atom, weight in zip(rest[::2], rest[1::2], strict=True):
        if atom in weights:
            faults.duplicate(atom, next(key for key in weights if key == atom).location, "atom")
        elif atom or weight:
            weights[atom] = weight
    return weights
