"""An export's columns: which gives each key, with its cells in the forms that any log has."""

from collections.abc import Mapping

import polars as pl

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import quoted, refuse
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.logs.reading.chunks import LINE, RAGGED
from hypercube_cli.logs.reading.columns import TIMES
from hypercube_cli.logs.reading.exports.dictionaries import NERIS, NFIRS, Dictionary, fitting
from hypercube_cli.logs.reading.exports.nfirs import with_plain_stamps

# A blank in one of these is filled from the key's next field. Other fields differ in their codes.
_FILLED_IN = ("incident", "unit", "x", "y", "point", *TIMES)
_EXPONENT = r"^[0-9](?:[.,]([0-9]+))?[eE]\+([0-9]{2})$"
_CANCELLED_BY = "cancelled by "
# A row without a station is no run, so an optional field must be nearly full to be read.
MOST_BLANK_STATIONS = 0.02


class Fields:
    """Reads a whole export. `found` has the position of each key's column among `cells`."""

    def __init__(
        self, dictionary: Dictionary, table: Table, frame: pl.DataFrame, given: Mapping[Text, Text]
    ) -> None:
        self.dictionary, self.table, self.given = dictionary, table, given
        self.header = list(table.header)
        self.lines, self.is_ragged = frame[LINE], frame[RAGGED]
        texts = pl.exclude(LINE, RAGGED).str.strip_chars("~ ")  # `~|~` may part the cells
        has_value = ~texts.str.contains(f"(?i){dictionary.blanks}")
        self.cells = frame.select(pl.when(has_value).then(texts).fill_null("")).get_columns()
        self.notes = [f"The log is read as an export of {dictionary.name}."]
        positions = {header_form(cell): at for at, cell in enumerate(self.header)}
        self.named = {
            str(key): positions[form]
            for key, header in given.items()
            if (form := header_form(header)) in positions
        }
        self.found: dict[str, int] = {}
        if dictionary is NERIS:
            self._check_one_unit_to_a_row()
        for key in ("incident", "date", *TIMES):
            for at in self.fitting(*dictionary.fields.get(key, ()))[:1]:
                if key not in given or self.named.get(key) == at:
                    self._restore_digits(at)
        if dictionary is NFIRS:
            dates = self.fitting("^inc date$")
            self.cells = [
                with_plain_stamps(cells, is_date=at in dates) for at, cells in enumerate(self.cells)
            ]
        if given.get(Text("cancelled", table.location), _CANCELLED_BY).startswith(_CANCELLED_BY):
            self._mark_cancelled()
        for key in dictionary.fields:
            self._choose(key)

    def fitting(self, *patterns: str) -> list[int]:
        """Return the columns that fit and have any value, in the order of the patterns."""
        every = (at for pattern in patterns for at in fitting(pattern, self.header))
        return [at for at in dict.fromkeys(every) if (self.cells[at] != "").any()]

    def others(self) -> frozenset[int]:
        """Return the standard's own columns that give no key."""
        patterns = [self.dictionary.own, *(p for ps in self.dictionary.fields.values() for p in ps)]
        own = frozenset(at for pattern in patterns for at in fitting(pattern, self.header))
        return own - {*self.found.values(), *self.named.values()}

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame({str(at): cells for at, cells in enumerate(self.cells)})

    def _check_one_unit_to_a_row(self) -> None:
        if packed := self.fitting("unit responses?( [1-9].*)?$"):
            problem = f"{quoted(self.header[packed[0]])} puts all of a call's units in one row"
            cure = "Give the JSON that it was made from, or export a row for each unit."
            refuse(self.table.location, problem, cure)

    def _mark_cancelled(self) -> None:
        marks = {
            at: self.cells[at].str.contains(f"(?i){mark}")
            for pattern, mark in self.dictionary.cancelled.items()
            for at in self.fitting(pattern)
        }
        if used := {str(at): rows for at, rows in marks.items() if rows.any()}:
            self.found["cancelled"] = len(self.header)
            self.header.append(_CANCELLED_BY + " or ".join(self.header[int(at)] for at in used))
            self.cells.append(pl.DataFrame(used).max_horizontal().cast(pl.String))

    def _choose(self, key: str) -> None:
        taken = {*self.found.values(), *(at for other, at in self.named.items() if other != key)}
        options = [at for at in self.fitting(*self.dictionary.fields[key]) if at not in taken]
        if key in (*TIMES, "date"):  # an element may be split into a date and a time
            timed = [at for at in options if self.cells[at].str.contains(":").any()]
            options = (
                [at for at in options if at not in timed] if key == "date" else timed or options
            )
        if not options:
            return
        first, *others = options
        if self.named.get(key) != first and (key in self.given or self._is_beaten(key, first)):
            return
        self.found[key] = first
        for at in others if key in _FILLED_IN else ():
            self._fill_blanks(first, at)

    def _is_beaten(self, key: str, at: int) -> bool:
        """Whether the log is better read without this field."""
        if key == "station":
            if is_sparse := (self.cells[at] == "").sum() > MOST_BLANK_STATIONS * len(self.lines):
                self.notes.append(f"{quoted(self.header[at])} is often blank, and is not read.")
            return is_sparse
        places = {*self.found, *self.named}
        if key == "atom":  # coordinates place a call better than a postal code
            return bool(places & {"x", "point"} or self.fitting("(^|_)lat(itude)?$"))
        return {"x": "point", "y": "point", "point": "x"}.get(key) in places

    def _restore_digits(self, at: int) -> None:
        """A spreadsheet shows 30420240008 as 3.04202E+10, and saves what it shows."""
        cells = self.cells[at]
        fraction, power = cells.str.extract_groups(_EXPONENT).struct.unnest().get_columns()
        if not (has_exponent := power.is_not_null()).any():
            return
        # A whole number may have lost only zeros, so the column is judged by most of its cells.
        is_short = fraction.str.len_chars().fill_null(0) < power.cast(pl.Int64)
        if 2 * is_short.sum() >= has_exponent.sum():
            row = is_short.arg_true()[0]
            refuse(
                Location(self.table.source, self.lines[row], field=self.header[at]),
                f"{quoted(cells[row])} was rounded by a spreadsheet, and has lost digits",
                "Give the export as it came, or import this column into the spreadsheet as text.",
            )
        number = cells.str.replace(",", ".").cast(pl.Float64, strict=False).round()
        whole = number.cast(pl.Int64, strict=False).cast(pl.String)
        self.cells[at] = whole.zip_with(has_exponent & whole.is_not_null(), cells)

    def _fill_blanks(self, first: int, other: int) -> None:
        fills = (self.cells[first] == "") & (self.cells[other] != "")
        if count := fills.sum():
            self.cells[first] = self.cells[other].zip_with(fills, self.cells[first])
            # Emptied, so that the report does not list it as unused.
            self.cells[other] = self.cells[other].str.slice(0, 0)
            this, that = quoted(self.header[first]), quoted(self.header[other])
            self.notes.append(f"{that} stands in for a blank {this} in {count:,} of the rows.")
