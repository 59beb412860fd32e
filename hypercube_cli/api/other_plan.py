"""The plan that `district` is set against: the districts of a deck, a table or a layer."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hypercube_cli.api.options import path_of
from hypercube_cli.api.study import Deck, Study
from hypercube_cli.deck.load import load_mapping, load_runs, one_of
from hypercube_cli.inputs.diagnostics import Faults, check_known, refuse
from hypercube_cli.inputs.encoding import read_source, source_name
from hypercube_cli.inputs.file_formats import SIGNATURE_BYTES, format_of
from hypercube_cli.inputs.geojson import is_geojson
from hypercube_cli.inputs.id_spelling import spelling_hint
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.model import study as model
from hypercube_cli.model.study import NO_DISTRICT
from hypercube_cli.planning.district.new_beats import Plan
from hypercube_cli.tables.district_plan import read_districts
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import counted, listed

DECK_SUFFIXES = (".yaml", ".yml", ".cards")
# A table's header may begin as one of these cards does, but not as both.
_NEEDED_CARDS = [re.compile(rf"(?im)^\s?{card}\s") for card in ("ATOM", "CALLS")]
_ATOMS_KEY = re.compile(r"""(^|[{,])\s*["']?atoms["']?\s*:""", re.MULTILINE)


def read_other_plan(given: Deck | None, atom_ids: Sequence[str]) -> tuple[Plan | None, list[str]]:
    """Return the plan that `given` draws on these atoms, and notes on how it was read.

    Atoms are matched by id, and each must be there once. An atom may have no district.
    """
    if given is None:
        return None, []
    if isinstance(given, Study | Mapping):
        name = option("against")
        deck = given if isinstance(given, Study) else load_mapping(given).study
        rows, note = _districts_of(deck, name)
    elif _is_deck(path := path_of("against", given)):
        name = source_name(path)
        rows, note = _districts_of(one_of(load_runs(path), None).study, name)
    else:
        name = source_name(path)
        rows, note = read_districts(path, dict.fromkeys(atom_ids))
    _check_atoms([id for id, _ in rows], atom_ids, Location(Source(name)))
    district_of = {str(id): district for id, district in rows}
    names = tuple(dict.fromkeys(filter(None, district_of.values())))
    if not names:
        refuse(Location(Source(name)), "no atom has a district", "Give each atom its district.")
    index = {district: at for at, district in enumerate(names)}
    owner = np.array([index.get(district_of[id], NO_DISTRICT) for id in atom_ids])
    notes = [f"The other plan is from {name}. {note}"]
    if blank := [id for id in atom_ids if not district_of[id]]:
        count = counted(len(blank), "atom")
        notes.append(f"The other plan leaves {count} in no district: {listed(blank, 20)}.")
    return Plan(names, owner), notes


def _is_deck(path: str) -> bool:
    """A pipe can be read only once, so without a deck's suffix it is taken for a table."""
    if Path(path).suffix.lower() in DECK_SUFFIXES:
        return True
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            if format_of(file.read(SIGNATURE_BYTES)):
                return False
    except OSError:  # the table's reader says why
        return False
    source = read_source(path)
    has_cards = all(card.search(source.text) for card in _NEEDED_CARDS)
    return not is_geojson(source) and (has_cards or bool(_ATOMS_KEY.search(source.text)))


def _districts_of(deck: model.Study, name: str) -> tuple[list[tuple[Text, str]], str]:
    place = Location(Source(name))
    rows = [
        (Text(id, place), "" if at == NO_DISTRICT else deck.districts[at].id)
        for id, at in zip(deck.geography.atom_ids, deck.atom_district, strict=True)
    ]
    note = "Only its districts are taken, matched to this deck's atoms by id."
    if sum(len(d.atoms) for d in deck.districts) > (deck.atom_district != NO_DISTRICT).sum():
        note += " Where they overlap, an atom goes to the first that lists it."
    return rows, note


def _check_atoms(given: list[Text], atom_ids: Sequence[str], whole: Location) -> None:
    faults, listed_ids = Faults(), set(given)
    check_known(given, "atom", dict.fromkeys(atom_ids), faults)
    if missing := [id for id in atom_ids if id not in listed_ids]:
        problem = f"the plan lacks {len(missing):,} of the deck's atoms: {listed(missing)}"
        cure = "List every atom. Leave the district blank for an atom that is in none."
        faults.error(whole, problem, f"{spelling_hint(missing, given)} {cure}".strip())
    faults.check()
