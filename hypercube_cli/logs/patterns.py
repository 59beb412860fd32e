"""The patterns by which a standard names kinds of unit, call types and priorities."""

import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase

# A pattern that opens with one of these matches whole words: anywhere, or at the start.
HAS_WORDS, BEGINS_WITH_WORDS = "~", "^"


def matching(patterns: Iterable[str], names: Iterable[str]) -> list[int]:
    """Return the positions of the names that fit any of the patterns.

    `*` stands for any text and `?` for one character. `~fire` fits a name with the word "fire", and
    `^cat 1` a name that begins with those words. Letter case, spacing and Unicode form are ignored.
    """
    wanted = list(patterns)
    return [at for at, name in enumerate(names) if any(_fits(name, each) for each in wanted)]


def _fits(name: str, pattern: str) -> bool:
    if pattern.startswith((HAS_WORDS, BEGINS_WITH_WORDS)) and (words := _words(pattern)).strip():
        return words in _words(name) if pattern[0] == HAS_WORDS else _words(name).startswith(words)
    return fnmatchcase(_plain(name).casefold(), _plain(pattern).casefold().replace("[", "[[]"))


def _plain(text: str) -> str:
    """The text with single spaces, one sort of dash, and no invisible characters."""
    if not text.isascii():
        stand_ins = {"Cf": "", "Pd": "-"}
        text = "".join(stand_ins.get(unicodedata.category(each), each) for each in text)
        text = unicodedata.normalize("NFKC", text)
    return " ".join(text.split())


def _words(text: str) -> str:
    """Each word or number between spaces, so that `Cat1` and `cat-1` are both ` cat 1 `."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _plain(text)).casefold()
    return " ".join(["", *re.findall(r"[^\W\d_]+|\d+", apart), ""])
