"""The names of stations, which logs and files spell in different ways."""

import re
import unicodedata
from collections import defaultdict

import numpy as np

from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.reading.contents import BLANKS


def _form(name: str) -> str:
    """One form for `St John's` and `ST JOHNS`. `1-2` and `12` stay apart."""
    name = unicodedata.normalize("NFKC", name)
    return header_form(re.sub(r"(?<=\d)\W+(?=\d)", "x", name)) or name


def _bare(name: str) -> str:
    """One form for `Fire Station 07` and `7`."""
    return _form(re.sub(r"(?i)\b((fire|ambulance) )?(station|stn)(?![a-z])|\b0+(?=\d)", "", name))


def with_one_spelling(first: Coded, second: Coded | None) -> tuple[Coded, Coded | None]:
    """Return columns that share their names, with each station under its commonest spelling."""
    uses = np.bincount(first.codes + 1, minlength=len(first.names) + 1)[1:]
    spelling = {_form(first.names[at]): first.names[at] for at in np.argsort(uses, kind="stable")}
    names = [n for n in first.names if spelling[_form(n)] == n and n.casefold() not in BLANKS]
    code_of = {_form(name): code for code, name in enumerate(names)}
    codes = np.array([*(code_of.get(_form(name), -1) for name in first.names), -1])
    return Coded(codes[first.codes], names), second and Coded(codes[second.codes], names)


def same_stations(in_log: list[str], in_file: list[str]) -> dict[str, list[int]]:
    """Return the positions in the file of each of the log's stations that it has.

    Case, spaces and punctuation never matter. Failing a match, nor does the word `station`.
    """
    found: dict[str, list[int]] = {}
    for form in (_form, _bare):
        taken, positions = {at for own in found.values() for at in own}, defaultdict(list)
        for at, name in enumerate(in_file):
            if at not in taken:
                positions[form(name)].append(at)
        found = {name: positions[form(name)] for name in in_log if form(name) in positions} | found
    return found


def house_of_units(runs: CallLog) -> dict[str, str]:
    """Return each unit's station, if the log gives that one on over half of the unit's runs."""
    if runs.made_units:
        return dict(runs.made_units)
    known = (runs.unit.codes >= 0) & (runs.station.codes >= 0)
    counts = np.zeros((len(runs.unit.names), len(runs.station.names)))
    np.add.at(counts, (runs.unit.codes[known], runs.station.codes[known]), 1)
    units, stations = np.nonzero(2 * counts > counts.sum(axis=1, keepdims=True))
    return {
        runs.unit.names[unit]: runs.station.names[station]
        for unit, station in zip(units, stations, strict=True)
    }
