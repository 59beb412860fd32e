"""Read the figures of a printed report by its labels and headings, never by position."""

import difflib
import re
from dataclasses import dataclass, field
from decimal import Decimal

from hypercube_cli.compare.figures import (
    SERVICE_IN_LABEL,
    SHARE,
    Figure,
    Key,
    RunFigures,
    layout_decimals,
)
from hypercube_cli.compare.printout.tables import (
    NUMBER,
    Header,
    has_figures,
    is_number,
    names_columns,
    read_header,
    read_own_header,
    read_partial_header,
)
from hypercube_cli.errors import InputError
from hypercube_cli.report import run_measures
from hypercube_cli.report.formats.text import UNDEFINED
from hypercube_cli.util.text import printable

CARRIAGE_CONTROL = " 01+-"
# Typing slips, such as AVEARGE in Dupre's tables, stay above this likeness.
LABEL_LIKENESS = 0.93
_BLOCK_HEADING = re.compile(
    r"SPECIFIC\s+TO\s+EACH\s+(?P<word>.*?)\s*(?P<continued>\(CONTINUED\))?\s*$", re.IGNORECASE
)
_SHARES_BANNER = re.compile(r"FRACTION\s+OF\s+CALLS\s+SERVED\s+BY", re.IGNORECASE)
_PAGE_HEADING = re.compile(r"\bPAGE\b\W*\d+\s*(OF\s+\d+\s*)?$", re.IGNORECASE)
_OWN_HEADING = re.compile(r".?\s*(TITLE|NOTE|SCENARIO):")
# What follows these is derived from the runs, or has no counterpart in another solver.
_APPENDIX = re.compile(r"SCENARIOS\s+SIDE\s+BY\s+SIDE|SIMULATED\s+OPERATIONS")
_COMMENTS = ("# ", "* ")  # of a deck, which may quote a report
_CAPTION = re.compile(r"\s*TABLE \d+\s*$")
_IN_LABEL = re.compile(rf"PER\s+({NUMBER})\s+MIN", re.IGNORECASE)


def _letters(label: str) -> str:
    return re.sub(r"\{.*?\}|[^A-Z]", "", label.upper())


_REGION_LABELS = {_letters(m.label): m.key for m in run_measures.REGION if m.label}


@dataclass
class Printout:
    """The figures of each run in a printed report, and warnings about what was not read."""

    runs: list[RunFigures] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_printout(text: str, name: str) -> Printout:
    """Return the runs in a printed report, from the file called `name`.

    A line printer's carriage-control column is removed if every line has one. Raises `InputError`
    for a row that does not fit its table's columns.
    """
    reader = _Reader(name)
    lines = [line.replace("\f", "").replace("\u2212", "-") for line in text.split("\n")]
    printed = (line for line in lines if line and not _PAGE_HEADING.search(line))
    controlled = all(line[0] in CARRIAGE_CONTROL for line in printed)
    for number, line in enumerate(lines, start=1):
        reader.read(number, line[1:] if controlled and line[:1] in CARRIAGE_CONTROL else line)
    return reader.printout


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.printout = Printout()
        self.header: Header | None = None
        self.word = ""  # what the current block calls its rows
        self.shares_follow = False
        self.continued: str | None = None  # the block, while its next panel's header is awaited
        self.under_heading = False  # no row has followed the block's heading yet
        self.partial_header: str | None = None  # it counts once a row follows it
        self.in_tables = False
        self.past_end = False

    def read(self, number: int, line: str) -> None:
        if not line.strip() or _OWN_HEADING.match(line) or line.startswith(_COMMENTS):
            return
        if key := _region_key(line):
            self.region_line(key, line)
        elif self.past_end or _APPENDIX.search(line):
            self.past_end = True
        elif heading := _BLOCK_HEADING.search(line):
            self.continued = self.header.block if heading["continued"] and self.header else None
            if heading["word"] != self.word:
                self.header = None
            self.word, self.under_heading, self.partial_header = heading["word"], True, None
        elif self.is_page_heading(line):
            return
        elif _CAPTION.match(line):
            self.header = self.partial_header = None
        elif _SHARES_BANNER.search(line):
            self.shares_follow = True
        elif header := self.own_header(line) or read_header(
            line, self.word, self.units() if self.shares_follow else None, self.continued
        ):
            self.header, self.shares_follow, self.continued = header, False, None
            self.partial_header = None
        elif names_columns(line):
            self.partial_header = line
        else:
            self.settle_header(number, line)
            self.body_line(number, line)

    def own_header(self, line: str) -> Header | None:
        """A header of units' shares may hold any words."""
        return None if self.shares_follow else read_own_header(line)

    def settle_header(self, number: int, line: str) -> None:
        """At a table's first row, take a partial header, or else say that the table is left out."""
        awaits_header = self.partial_header or (self.under_heading and not self.header)
        if not awaits_header or "=" in line:
            return
        header = None
        if self.partial_header:
            header = read_partial_header(
                self.partial_header, self.word, under_heading=self.under_heading
            )
        if not (has_figures(line) or (header and header.split(line))):
            return
        if header is None:
            self.warn(
                number,
                line,
                "this table is not compared, because its header does not show what its rows are",
                "Give it a header of one line that begins with UNIT, DISTRICT, ATOM or PRIORITY.",
            )
        self.header, self.partial_header, self.under_heading = header, None, False

    def body_line(self, number: int, line: str) -> None:
        if self.header and (row := self.header.split(line)):
            self.row(self.header, *row)
        elif self.header and self.header.resembles_row(line):
            raise InputError(
                f"{self.name}:{number}: error: this row does not fit the columns above it\n"
                f"  {number} | {printable(line.expandtabs())[:132]}\n"
                "  Give it an id and one figure for each column."
            )
        elif re.fullmatch(rf"\s*[A-Za-z][^=$]{{5,90}}=\s*{NUMBER}\D*", line):
            problem = "this line is not compared, because its label is not one of the report's"
            self.warn(number, line, problem)

    def warn(self, number: int, line: str, problem: str, cure: str = "") -> None:
        lines = [
            f"{self.name}:{number}: warning: {problem}",
            f"{number} | {printable(line.strip())[:132]}",
            cure,
        ]
        self.printout.warnings.append("\n  ".join(filter(None, lines)))

    def is_page_heading(self, line: str) -> bool:
        """A unit, too, may be called Page 2."""
        page = _PAGE_HEADING.search(line)
        if not page or re.search(r"[0-9]\.[0-9]{2,}\s", line):
            return False
        return not (self.shares_follow and any(id.endswith(page[0]) for id in self.units()))

    def units(self) -> list[str]:
        run = self.printout.runs[-1] if self.printout.runs else {}
        return list(dict.fromkeys(key.row for key in run if key.block == "units"))

    def region_line(self, measure: str, line: str) -> None:
        label, _, value = line.partition("=")
        printed = {measure: (value.split() or ["blank"])[0]}
        if inner := _IN_LABEL.search(label):
            printed[SERVICE_IN_LABEL] = inner[1]
        figures = {Key("region", "", key): text for key, text in printed.items()}
        self.add(figures, new_run=self.in_tables)
        self.header, self.partial_header, self.word = None, None, ""
        self.under_heading = self.in_tables = self.past_end = False

    def row(self, header: Header, id: str, cells: list[str]) -> None:
        keys = [key and Key(header.block, id, key) for key in header.measures]
        keys += [Key(header.block, id, SHARE + unit) for unit in header.units]
        self.add({key: text for key, text in zip(keys, cells, strict=True) if key}, new_run=False)
        self.in_tables, self.under_heading = True, False

    def add(self, printed: dict[Key, str], *, new_run: bool) -> None:
        """A figure that the current run already has begins the next run."""
        runs = self.printout.runs
        if new_run or not runs or printed.keys() & runs[-1].keys():
            runs.append({})
        runs[-1].update({key: printed_figure(key, text) for key, text in printed.items()})


def printed_figure(key: Key, text: str) -> Figure:
    """Return the value and precision of a printed number. Unreadable text has the value NaN."""
    if text.upper() == UNDEFINED:
        return Figure(None, text)
    digits = re.sub(r"(?i)MIN[A-Z.]*$", "", text).upper().replace("D", "E")
    if not is_number(digits):
        return Figure(float("nan"), text)
    # A bare 0 or 1 shows no precision of its own.
    bare = digits.lstrip("+-").rstrip(".") in ("0", "1")
    exponent = -layout_decimals(key) if bare else int(Decimal(digits).as_tuple().exponent)
    return Figure(float(digits), text, 10.0**exponent)


def _region_key(line: str) -> str | None:
    label, equals, _ = line.partition("=")
    if not equals or _OWN_HEADING.match(line):
        return None
    letters = _letters(label[:200])
    if letters in _REGION_LABELS:
        return _REGION_LABELS[letters]
    match = difflib.get_close_matches(letters, _REGION_LABELS, 1, LABEL_LIKENESS)
    return _REGION_LABELS[match[0]] if match else None
