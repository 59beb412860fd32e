"""Numbers as people write them. A spelling that reads two ways is never guessed."""

import re
from collections.abc import Iterable
from functools import cached_property

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
# One mark before exactly three digits: a fraction, or a thousand times as much.
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPACES = " \xa0\u202f\u2009'\u2019"
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?([0-9]*|[1-9][0-9]{{0,2}}([{group}{_SPACES}][0-9]{{3}})+)"
        rf"([{mark}][0-9]*)?([eEdD][+-]?[0-9]+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
DECIMAL_MARKS = {"point": ".", "comma": ","}


def parse_number(text: str) -> float | None:
    """Return a number such as `.5`, `1e-3` or `1.5D-3`, or None for any other text.

    The decimal mark must be a point, and digits may not be grouped.
    """
    text = text.strip().replace("\u2212", "-")
    if not _PLAIN.fullmatch(text):
        return None
    return float(text.replace("D", "e").replace("d", "e"))


def reads_two_ways(text: str) -> bool:
    """Whether the mark in text such as `1,234` could be a decimal mark or a thousands mark."""
    return _EITHER_WAY.fullmatch(text) is not None


def decimal_mark_in(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first cell that reads only one way, or None if none does."""
    for cell in cells:
        if ("," in cell or "." in cell) and not reads_two_ways(cell):
            fits = [mark for mark in ".," if plain_form(cell, mark) is not None]
            if len(fits) == 1:
                return fits[0]
    return None


def plain_form(text: str, mark: str) -> str | None:
    """Return a number's text with a decimal point and no grouping.

    The result is None if the text is not a number under the decimal mark `mark`.
    """
    text = text.replace("\u2212", "-")
    if not _WITH_MARK[mark].fullmatch(text):
        return None
    grouping = _SPACES + ("," if mark == "." else ".")
    plain = text.translate(dict.fromkeys(map(ord, grouping))).replace(",", ".")
    return plain if _PLAIN.fullmatch(plain) else None


def number_text(value: float) -> str:
    """Return the shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")


class StoredNumbers:
    """The cells that a workbook or layer stores as numbers, which need no decimal mark settled.

    `cell in stored` tells them by their spelling, which survives any copying of the cells.
    """

    def __init__(self, marked_texts: set[str], three_decimals: set[str]) -> None:
        """Take the file's texts that have a point or a comma, and its numbers such as 1.125."""
        self.marked_texts = marked_texts
        self.also_text = marked_texts & three_decimals

    def __contains__(self, cell: str) -> bool:
        return "." in cell and cell not in self.marked_texts

    @cached_property
    def has_numbers_as_text(self) -> bool:
        return any(plain_form(text, mark) for text in self.marked_texts for mark in ".,")
