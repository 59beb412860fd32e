"""Ids that two files spell differently."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from hypercube_cli.inputs.diagnostics import quoted

# What a spreadsheet or a typist changes, and how to look past it.
_SLIPS: dict[str, Callable[[str], str]] = {
    "a decimal zero": lambda id: re.sub(r"(?<=\d)\.0+$|(\.\d*[1-9])0+$", r"\1", id.strip()),
    "how its accents are encoded": lambda id: unicodedata.normalize("NFC", id),
    "letter case": str.casefold,
    "spacing": lambda id: re.sub(r"[\s_]+", "", id),
    "leading zeros": lambda id: re.sub(r"(?<![\d.])0+(?=\d)", "", id),
}


def loose_form(id: str, but_for: str = "") -> str:
    """Return a form of the id that is the same for `Zone 07` and `ZONE7`.

    It serves only to recognise a slip, never to match ids. `but_for` names a slip to leave in.
    """
    for slip, look_past in _SLIPS.items():
        if slip != but_for:
            id = look_past(id)
    return id


def spelling_hint(wanted: Iterable[str], written: Iterable[str]) -> str:
    """Return a sentence on the first wanted id that is written another way; empty if none is."""
    by_form = {loose_form(id): id for id in written}
    for id in wanted:
        if other := by_form.get(loose_form(id)):
            slips = [slip for slip in _SLIPS if loose_form(id, slip) != loose_form(other, slip)]
            how = " and ".join(slips) or "spelling"
            return f"It has {quoted(other)}, which differs from {quoted(id)} only in {how}."
    return ""


def without_float_zeros(codes: list[str]) -> list[str]:
    """Return a column's codes with `3.0` as `3`, which undoes a program's writing them as floats.

    A column with any other fraction, such as `1.10`, holds ids and is left as written.
    """
    whole = [re.sub(r"^(-?(?:0|[1-9][0-9]*))[.,]0$", r"\1", code) for code in codes]
    return codes if any(re.fullmatch(r"-?\d+[.,]\d+", code) for code in whole) else whole
