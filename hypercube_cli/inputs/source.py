"""Values that remember where they were written. Every reader produces these."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self


@dataclass(frozen=True, eq=False)
class Source:
    """A file, with its text for quoting in messages."""

    name: str
    text: str = ""
    ruled: bool = False  # fixed columns matter, so lines are quoted under a ruler

    @property
    def folder(self) -> Path:
        """What the file's own paths are relative to."""
        return Path(self.name).parent

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


class Location(NamedTuple):
    source: Source
    line: int = 0  # from 1; 0 is the file as a whole
    column: int = 0  # from 1; 0 is the line as a whole
    width: int = 1
    field: str = ""  # a table's column

    def __str__(self) -> str:
        where = ":".join([self.source.name, *(str(n) for n in (self.line, self.column) if n)])
        return f"{where}, column {self.field!r}" if self.field else where


class Text(str):
    """A scalar exactly as written. The schema decides whether it is a number or an id."""

    __slots__ = ("place",)
    place: Location

    def __new__(cls, text: str, place: Location) -> Self:
        self = super().__new__(cls, text)
        self.place = place
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """Another process gets the text alone, not the whole file behind it."""
        return str, (str(self),)


class Items(list["Node"]):
    def __init__(self, place: Location) -> None:
        super().__init__()
        self.place = place


class Entries(dict[Text, "Node"]):
    def __init__(self, place: Location) -> None:
        super().__init__()
        self.place = place


Node = Text | Items | Entries
