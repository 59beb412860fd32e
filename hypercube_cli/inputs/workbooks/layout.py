"""A sheet as a table: its merges filled, and its empty columns closed up."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.workbooks.sheet import Cell, Merge, Sheet, column_letters
from hypercube_cli.util.text import listed

MOST_BLANK_CELLS = 50_000_000


class Layout:
    """A sheet's rows as lists of cells, without its empty rows and columns. It fills merges."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        self.sheet, self.source = sheet, source
        self.lines = sorted(sheet.rows)
        self.columns = sorted(set().union(*sheet.rows.values()))
        self._position = {column: at for at, column in enumerate(self.columns)}
        self._merges = [merge for merge in sheet.merges if self._value(merge.first)]
        self._filled: dict[Merge, None] = {}
        blanks = sum(self._width(cells) - len(cells) for cells in sheet.rows.values())
        if blanks > MOST_BLANK_CELLS:
            corner = Cell(self.lines[-1], self.columns[-1])
            problem = f"the sheet's cells are scattered as far as {corner}, among too many blanks"
            refuse(Location(source), problem, "Copy the table alone to a new sheet.")
        sheet.restore_midnights()
        # Downward first, since a header of two rows is whole only in the lower one. A title
        # spread across the columns would look like a header, so the rest waits for `fill_below`.
        for merge in self._merges:
            self._fill(merge, [merge.first.column])

    def rows(self, after: int = 0) -> Iterator[tuple[int, list[str]]]:
        for line in self.lines[bisect_right(self.lines, after) :]:
            yield line, self.cells(line)

    def cells(self, line: int) -> list[str]:
        row = self.sheet.rows[line]
        return [row.get(column, "") for column in self.columns[: self._width(row)]]

    def are_merged(self, upper: int, lower: int) -> bool:
        return any(merge.first.row <= upper and lower <= merge.last.row for merge in self._merges)

    def fill_below(self, header: int) -> None:
        """Spread each merge across the columns that have a header of their own."""
        for merge in self._merges:
            covered = _within(self.columns, merge.first.column, merge.last.column)
            if merge.first.row > header:
                self._fill(merge, [c for c in covered if c in self.sheet.rows[header]])
            elif merge.last.row >= header:
                # One header over several columns of values: the reader must not pick the first.
                below = self.lines[bisect_right(self.lines, header) :]
                self._fill(merge, [c for c in covered if self._has_values(c, below)])

    def warn(self, header: int, faults: Faults) -> None:
        """Warn of merges, uncalculated formulas and hidden cells, which may be misread."""
        sheet, location = self.sheet, Location(self.source)
        if merges := [str(merge) for merge in self._filled if merge.first.row > header]:
            problem = f"each cell of a merge is given the merge's whole value: {listed(merges)}"
            faults.warn(location, problem, "Unmerge them, and fill in each cell.")
        if formulas := [str(cell) for cell in sheet.uncalculated if cell.row >= header]:
            problem = f"formulas with no stored result are read as text: {listed(formulas)}"
            faults.warn(location, problem, "Open the workbook in a spreadsheet, and save it again.")
        rows = [str(line) for line in _among(self.lines, sheet.hidden_rows) if line > header]
        columns = [column_letters(at) for at in _among(self.columns, sheet.hidden_columns)]
        for what, hidden in (("rows", rows), ("columns", columns)):
            if hidden:
                problem = f"hidden {what} are read like the others: {listed(hidden)}"
                faults.warn(location, problem, f"Delete the {what} to leave them out.")
        if sheet.errors_look_blank and (blank := next(self._blanks(header), None)):
            problem = (
                f"cells such as {blank} are read as blank, and in this format "
                "an error such as #N/A cannot be told from a blank"
            )
            faults.warn(location, problem, "Save the workbook as xlsx or CSV.")

    def _blanks(self, header: int) -> Iterator[Cell]:
        for line in self.lines[bisect_right(self.lines, header) :]:
            for column in self.sheet.rows[header]:
                if column not in self.sheet.rows[line]:
                    yield Cell(line, column)

    def _has_values(self, column: int, lines: list[int]) -> bool:
        return any(column in self.sheet.rows[line] for line in lines)

    def _width(self, row: dict[int, str]) -> int:
        return self._position[max(row)] + 1

    def _value(self, cell: Cell) -> str:
        return self.sheet.rows.get(cell.row, {}).get(cell.column, "")

    def _fill(self, merge: Merge, columns: list[int]) -> None:
        value = self._value(merge.first)
        for line in _within(self.lines, merge.first.row, merge.last.row):
            for column in columns:
                if (line, column) != merge.first:
                    self.sheet.rows[line][column] = value
                    self._filled[merge] = None


def _within(ordered: list[int], first: int, last: int) -> list[int]:
    return ordered[bisect_left(ordered, first) : bisect_right(ordered, last)]


def _among(ordered: list[int], spans: list[range]) -> list[int]:
    return [number for span in spans for number in _within(ordered, span.start, span.stop - 1)]
