"""One sheet of a workbook in any format. Only cells that hold something take room."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from hypercube_cli.inputs.numbers import reads_two_ways
from hypercube_cli.util.clock import DAY, HOUR


class Cell(NamedTuple):
    """A cell's position, which prints as a spreadsheet shows it, such as `B7`."""

    row: int  # from 1
    column: int  # from 0

    def __str__(self) -> str:
        return f"{column_letters(self.column)}{self.row}"


class Merge(NamedTuple):
    """A block of merged cells, from its top left to its bottom right."""

    first: Cell
    last: Cell

    def __str__(self) -> str:
        return f"{self.first}:{self.last}"


@dataclass(eq=False)
class Sheet:
    """A sheet's cells as text, and what is merged, hidden or not calculated."""

    rows: dict[int, dict[int, str]] = field(default_factory=dict)  # [row][column]
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    uncalculated: list[Cell] = field(default_factory=list)
    errors_look_blank: bool = False
    # Cells stored as text that have a point or a comma: only these can have a decimal comma.
    marked_texts: set[str] = field(default_factory=set)
    three_decimals: set[str] = field(default_factory=set)  # numbers that as text read two ways
    _bare_dates: list[Cell] = field(default_factory=list)
    _timed_columns: set[int] = field(default_factory=set)

    def put(self, row: int, column: int, text: str) -> None:
        if row not in self.rows:
            self.rows[row] = {}
        self.rows[row][column] = text

    def put_number(self, row: int, column: int, text: str) -> None:
        self.put(row, column, text)
        if reads_two_ways(text):
            self.three_decimals.add(text)

    def put_text(self, row: int, column: int, text: str) -> None:
        if text := text.strip():
            self.put(row, column, text)
            if "." in text or "," in text:
                self.marked_texts.add(text)

    def put_formula(self, row: int, column: int, formula: str) -> None:
        """A formula whose result was never stored."""
        self.put(row, column, f"={formula}")
        self.uncalculated.append(Cell(row, column))

    def put_moment(self, row: int, column: int, moment: datetime, *, shows_time: bool) -> None:
        day, clock = moment.isoformat(" ", "milliseconds").removesuffix(".000").split(" ")
        if shows_time or clock != "00:00:00":
            self.put(row, column, f"{day} {clock}")
            self._timed_columns.add(column)
        else:
            self.put(row, column, day)
            self._bare_dates.append(Cell(row, column))

    def restore_midnights(self) -> None:
        """In a column of dates with times, a whole day is midnight, not a date that lacks one."""
        for row, column in self._bare_dates:
            if column in self._timed_columns:
                self.rows[row][column] += " 00:00:00"
        self._bare_dates.clear()


class Tab(NamedTuple):
    """A sheet's name, and the function that reads it."""

    name: str
    visible: bool
    read: Callable[[], Sheet]


def column_letters(column: int) -> str:
    """Return a column's letters: `A` for 0, and `AA` for 26."""
    earlier, last = divmod(column, 26)
    return (column_letters(earlier - 1) if earlier else "") + chr(ord("A") + last)


def stored_number(value: float) -> str:
    """Return a stored number as text, with no decimals if it is whole."""
    return str(int(value)) if value.is_integer() else repr(value)


def elapsed(span: timedelta) -> str:
    """Return a time of day or a duration as `HH:MM:SS`. Its hours may pass 24."""
    whole, milliseconds = divmod(round(abs(span.total_seconds()) * 1000), 1000)
    sign = "-" if span < timedelta(0) else ""
    clock = f"{sign}{whole // HOUR:02}:{whole % HOUR // 60:02}:{whole % 60:02}"
    return f"{clock}.{milliseconds:03}".removesuffix(".000")


def span_of(days: float) -> timedelta:
    """Return a spreadsheet's count of days as a span, rounded to the millisecond."""
    return timedelta(milliseconds=round(days * DAY * 1000))
