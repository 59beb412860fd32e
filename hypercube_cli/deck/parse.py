"""From a file to checked values: the schema applied, and every table that it names read in."""

from hypercube_cli.deck import schema
from hypercube_cli.deck.call_places import with_places_read
from hypercube_cli.deck.cards.lexer import looks_like_cards
from hypercube_cli.deck.cards.reader import read_cards
from hypercube_cli.deck.frame import place_rows, settle_frame, settle_pace
from hypercube_cli.deck.joins.files import names_a_file, rows_in_file
from hypercube_cli.deck.joins.overlay import read_atoms, with_overlays
from hypercube_cli.deck.joins.stations import (
    add_own_sites,
    check_matrix_rows,
    read_hospitals,
    read_units,
)
from hypercube_cli.deck.named_files import note_likely_files, note_named_files
from hypercube_cli.deck.origins import remember_files
from hypercube_cli.deck.standards import read_standard
from hypercube_cli.deck.travel.matrix import MatrixData, read_matrix
from hypercube_cli.deck.travel.network import network_frames, read_network
from hypercube_cli.errors import InputError
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.field_types import ParsedRecord, Record, rows_of
from hypercube_cli.inputs.geometry import centre_outlines
from hypercube_cli.inputs.numbers import parse_number
from hypercube_cli.inputs.source import Entries, Location, Node, Source, Text
from hypercube_cli.inputs.yaml import read_yaml
from hypercube_cli.model.frames import LONLAT


def read_trees(source: Source, faults: Faults) -> list[Node]:
    """Return a tree of located values for each run in a file of YAML or cards.

    The files that the deck names are recorded as inputs, even if its syntax is at fault.
    """
    try:
        trees = (read_cards if looks_like_cards(source) else read_yaml)(source, faults)
    except InputError:
        note_likely_files(source)
        raise
    if faults.count:
        note_likely_files(source)
    for tree in trees:
        note_named_files(tree)
    if not trees:
        faults.check()
        refuse(
            Location(source), "the deck is empty", "`hypercube example` lists decks to start from."
        )
    return trees


def read_deck(tree: Node, faults: Faults) -> ParsedRecord | None:
    """Return a tree's values converted by the schema, with every file read in.

    A faulty value becomes None and is added to `faults`. The result is None if the tree is no deck.
    """
    if not isinstance(tree, Entries):
        faults.error(
            tree.location,
            "this is not a deck: it has neither `key: value` lines nor data cards",
            "`hypercube example` lists decks to start from.",
        )
        return None
    version = tree.get(Text("format", tree.location))
    if isinstance(version, Text) and (parse_number(version) or 0) > schema.FORMAT:
        problem = f"this deck is in format {version}, and this release reads {schema.FORMAT}"
        refuse(version.location, problem, "Upgrade hypercube-cli.")
    deck = schema.DECK.convert(tree, "the deck", faults)
    if deck.get("standards"):
        deck["standards"] = read_standard(deck["standards"], faults)
    return read_files(deck, faults)


def read_files(
    deck: ParsedRecord, faults: Faults, base: ParsedRecord | None = None
) -> ParsedRecord:
    """Return the deck with each file name replaced by the file's contents, all in one frame.

    `deck` itself is changed too. For a scenario, `base` is the deck before it, whose contents are
    not read or converted again.
    """
    remember_files(deck)
    calls = read_atoms(deck, faults)
    _read_rows(deck, "sites", schema.SITE, faults)
    _read_rows(deck, "candidates", schema.CANDIDATE, faults)
    read_units(deck, faults)
    read_hospitals(deck, faults)
    add_own_sites(deck, base, faults)
    if travel := deck.get("travel"):
        _read_rows(travel, "overrides", schema.OVERRIDE, faults)
        _read_rows(travel, "pace", schema.PACE, faults)
        if roads := travel.get("network"):
            travel["network"] = faults.attempt(lambda: read_network(roads, faults))
        placed = {id(row) for row in place_rows(base)} if base else set()
        settle_frame(deck, placed, network_frames(travel.get("network")), faults)
        if base is None or travel.get("pace") is not base["travel"].get("pace"):
            settle_pace(deck["travel"], faults)
    if base is None or deck["atoms"] is not base["atoms"]:
        in_degrees = (deck.get("travel") or {}).get("coordinates") == LONLAT
        centre_outlines(rows_of(deck, "atoms"), faults, in_degrees=in_degrees)
    given = (deck.get("travel") or {}).get("matrix")
    if given is not None and not isinstance(given, MatrixData):
        deck["travel"]["matrix"] = faults.attempt(lambda: read_matrix(given, deck, faults))
    if deck.get("travel"):
        check_matrix_rows(deck, faults)
    return with_places_read(with_overlays(deck, base, calls, faults), faults)


def _read_rows(fields: ParsedRecord, key: str, record: Record, faults: Faults) -> None:
    if names_a_file(given := fields.get(key)):
        fields[key] = rows_in_file(given, record, faults)
