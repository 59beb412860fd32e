"""The points that a column earns for a key, and the choices made so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hypercube_cli.logs.reading.columns import INTERVALS, TIMES
from hypercube_cli.logs.reading.contents import Contents
from hypercube_cli.logs.reading.header_words import (
    WORDINGS,
    Rank,
    hint,
    is_of_something_else,
    rank,
)

# For a header that the key's table lists, one that names the key, and one that hints at it.
LISTED, NAMED, HINTED, SILENT = 10, 6, 2, 0
# For contents that would serve badly, that say nothing, that suit the key, and that suit no other.
POOR, POSSIBLE, LIKELY, CERTAIN = -7, 0, 2, 5
# So a hint needs likely contents, and a silent header needs certain ones.
ENOUGH = 4
_TIMED = {*TIMES, *INTERVALS}


class Words(NamedTuple):
    points: int
    rank: Rank = ()  # among headers with equal points, the least is best


@dataclass(eq=False)
class Choices:
    header: list[str]
    columns: list[Contents]
    listed: dict[str, int]  # the column that the user or the key's table gives
    given: set[str]  # keys that the user named, or left unread
    found: dict[str, int]
    guessed: set[int] = field(default_factory=set)  # columns taken on their contents alone
    proposed: dict[str, int] = field(default_factory=dict)  # the likeliest times, sure or not
    rivals: dict[str, int] = field(default_factory=dict)  # the next best column for a key

    @cached_property
    def _named_keys(self) -> list[set[str]]:
        """`First Unit On Scene` names no time, if its column holds units."""
        return [
            {
                key
                for key in WORDINGS
                if rank(cell, key) and (column.is_plainly_times or key not in _TIMED)
            }
            for cell, column in zip(self.header, self.columns, strict=True)
        ]

    def words(self, key: str, at: int) -> Words | None:
        """Return what the header says for the key, or None if it says something else."""
        header = self.header[at]
        if self.listed.get(key) == at:
            return Words(LISTED)
        if found := rank(header, key):
            return Words(NAMED, found)
        if self._named_keys[at] or at in self.listed.values() or is_of_something_else(header, key):
            return None
        return Words(HINTED, found) if (found := hint(header, key)) else Words(SILENT)

    def free(self, key: str) -> dict[int, Words]:
        """Return the columns that are not taken and may hold the key, with their words."""
        if key in self.given:
            return {}
        taken = {*self.found.values(), *(at for k, at in self.listed.items() if k in self.given)}
        every = {at: self.words(key, at) for at in range(len(self.header)) if at not in taken}
        return {at: words for at, words in every.items() if words is not None}

    def take(self, key: str, at: int, words: Words, others: Iterable[int] = ()) -> None:
        """Read the key from this column. `others` could serve too, the best first."""
        self.found[key] = at
        if words.points == SILENT:
            self.guessed.add(at)
        if (rival := next(iter(others), None)) is not None:
            self.rivals[key] = rival


def ranked(scored: Iterable[tuple[int, Words, int | None]]) -> list[tuple[int, Words]]:
    """Return the columns that will do, the best first, from each one's words and contents.

    Contents of None rule a column out.
    """
    fitting = [
        (-(words.points + fit), -words.points, words.rank, at, words)
        for at, words, fit in scored
        if fit is not None and (words.points >= NAMED or words.points + fit >= ENOUGH)
    ]
    return [(at, words) for *_, at, words in sorted(fitting)]
