"""The header line of a printed table, and the rows under it, in any spacing."""

import re
from dataclasses import KW_ONLY, dataclass, field
from difflib import get_close_matches
from itertools import pairwise

from hypercube_cli.compare.figures import BLOCKS, OWN_BLOCKS
from hypercube_cli.report.document import PLUS_MINUS
from hypercube_cli.report.formats.text import UNDEFINED

NUMBER = r"[+-]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[EDed][+-]?[0-9]{1,2})?"
_NUMBER = re.compile(NUMBER)
_WIDE_GAP = re.compile(r"\s*\t\s*|\s{2,}")


def _pattern(label: str) -> str:
    """A label in any spacing, with any word for the deck's own. TIME may be lost in a scan."""
    words = re.sub(r"\\\{\w+\\\}", r"\\s*\\S+", re.escape(label)).replace("\\ ", r"\s+")
    return words.replace(r"TRAVEL\s+TIME", r"TRAVEL(?:\s+TIME)?")


_PATTERNS = {
    measure.key: _pattern(measure.label)
    for block, table in BLOCKS.items()
    for measure in table
    if block not in ("region", *OWN_BLOCKS) and measure.decimals is not None and measure.label
}
_COLUMN = re.compile("|".join(f"(?P<{k}>{p})" for k, p in _PATTERNS.items()), re.IGNORECASE)
_ONE_COLUMN = re.compile(rf"\S+(?: NUMBER| NO\.?)? (?:{_COLUMN.pattern})", re.IGNORECASE)
_VOCABULARY = ("AVERAGE", "TRAVEL", "WORKLOAD", "FRACTION", "DISPATCHES", "INTER")
_GARBLED = re.compile(r"[*#?]+|[-+.,0-9OIl]*[0-9][-+.,0-9OIl]*")
_ID_WORDS = re.compile(r"(?i)^\s*(NUMBER|NO\.?|ID|#|TIME)(?!\S)")
# The measures that only one block has, and that block.
_TELLS = {
    "out_of_district": "units",
    "interdistrict": "districts",
    "calls_per_hour": "atoms",
    "share": "priorities",
}
# The block of a table that has none of `_TELLS`, by its first heading. A deck's own word, such as
# STATION, could mean any block, so it is not listed.
_BLOCK_OF_WORD = {
    "UNIT": "units",
    "DISTRICT": "districts",
    "ATOM": "atoms",
    "PRIORITY": "priorities",
}


def is_number(text: str) -> bool:
    """Whether the text is a number as Fortran prints it, with E or D for an exponent."""
    return _NUMBER.fullmatch(text) is not None


@dataclass(frozen=True)
class Header:
    """The columns of one printed table, and the block of the report that it belongs to."""

    block: str
    _: KW_ONLY
    before: int = 0  # columns between the id and the first measure, such as Dupre's FADS
    measures: list[str] = field(default_factory=list)  # empty for a column that is not compared
    units: list[str] = field(default_factory=list)  # the columns of shares that follow
    after: int = 0  # columns past the last measure, such as NAME

    @property
    def width(self) -> int:
        return len(self.measures) + len(self.units)

    def split(self, line: str) -> tuple[str, list[str]] | None:
        """The id and a cell for each measure and unit, or None if the line is no such row."""
        first = 1 + self.before
        if not self.width:
            return line.split()[0], []
        cells = _WIDE_GAP.split(line.strip())
        if 0 <= len(cells) - first - self.width <= self.after:
            figures = cells[first : first + self.width]
            if self._are_figures(figures):
                return cells[0], figures
        words = line.split()
        last = len(words) - self.width
        if last < first:
            return None
        start = last
        if self.after:  # the figures begin at the first word that has a point, as ids seldom do
            start = next((at for at in range(first, last + 1) if "." in words[at]), first)
        elif not self.before and any("." in word and is_number(word) for word in words[1:last]):
            return None
        figures = words[start : start + self.width]
        if not self._are_figures(figures) or (start > first and "." not in "".join(figures)):
            return None
        return words[0] if self.before else " ".join(words[:start]), figures

    def resembles_row(self, line: str) -> bool:
        """Whether the line has figures and hardly any words, unlike a numbered section heading."""
        words = line.split()
        figures = sum("." in word and is_number(word) for word in words[1:])
        others = sum(not is_number(word) for word in words)
        return figures > 0 and others <= min(figures, 2) + self.before + self.after

    def _are_figures(self, cells: list[str]) -> bool:
        """A garbled figure must fail the comparison, not hide its row."""
        wanted = [cell for cell, key in zip(cells, self.measures + self.units, strict=True) if key]
        if any(" " in cell for cell in wanted):
            return False
        return 2 * sum(map(_is_figure, wanted)) >= len(wanted) or all(
            map(_GARBLED.fullmatch, wanted)
        )


def read_header(
    line: str, word: str, units: list[str] | None, continued: str | None
) -> Header | None:
    """Return the columns that a header line names, or None if the line is not a header.

    `word` is what the block calls its rows. `units` holds the known unit ids if columns of their
    shares follow. `continued` is the block, if the line may head a later panel of its table.
    """
    line = line if units is not None else _respelled(line)
    matches = list(_COLUMN.finditer(line))
    keys = [str(match.lastgroup) for match in matches]
    block = _told_block(matches)
    if units is not None:
        rest = line[matches[-1].end() :] if matches else _after_id(line, word)
        ids = _unit_ids(rest, units)
        if not ids:
            return None
        intervals = 1 if ids[0] == PLUS_MINUS else 0  # that of the last measure
        measures = _with_extras(line, matches, word, trailing=intervals)
        return Header("atoms", measures=measures, units=ids[intervals:])
    if continued and block is None:  # a later panel may hold one measure, or only names
        if not matches:
            return Header(continued, after=1) if line.split()[-1] == "NAME" else None
        block, keys = continued, [*keys, ""]
    if block is None or len(keys) < 2 or line.rstrip().endswith("."):  # prose, not a header
        return None
    return _header_of(block, line, matches, word)


def read_own_header(line: str) -> Header | None:
    """Return the columns of a header of the kinds or periods table, or None for any other line.

    A period's row has its kind as part of its id.
    """
    text = " ".join(line.upper().split())
    for block in OWN_BLOCKS:
        ids = " ".join(m.label for m in BLOCKS[block] if m.decimals is None)
        keys = {m.label: m.key for m in BLOCKS[block] if m.decimals is not None} | {PLUS_MINUS: ""}
        label = "|".join(map(re.escape, sorted(keys, key=len, reverse=True)))
        if match := re.fullmatch(rf"{ids}((?: (?:{label}))+)", text):
            return Header(block, measures=[keys[found] for found in re.findall(label, match[1])])
    return None


def names_columns(line: str) -> bool:
    """Whether a line that `read_header` passed over may still head a table. Its rows decide."""
    text = _respelled(line).strip()
    if not _COLUMN.search(text) or text.endswith(".") or has_figures(text):
        return False
    if _WIDE_GAP.search(text) or len(_COLUMN.findall(text)) > 1:
        return True
    # One measure among single blanks may be a running title, unless only the id stands before it.
    return _ONE_COLUMN.fullmatch(text) is not None


def read_partial_header(line: str, word: str, *, under_heading: bool) -> Header | None:
    """Return the columns of a line for which `names_columns` is true.

    The result is None if nothing shows which block the table belongs to.
    """
    line = _respelled(line)
    matches = list(_COLUMN.finditer(line))
    block = _told_block(matches) or _BLOCK_OF_WORD.get(line.split()[0].upper())
    if block is None and under_heading:
        block = _BLOCK_OF_WORD.get(word.upper())
    return _header_of(block, line, matches, word) if block else None


def has_figures(line: str) -> bool:
    """Whether any word after the first is a number with a decimal point."""
    return any("." in word and is_number(word) for word in line.split()[1:])


def _told_block(matches: list[re.Match[str]]) -> str | None:
    return next((_TELLS[match.lastgroup] for match in matches if match.lastgroup in _TELLS), None)


def _header_of(block: str, line: str, matches: list[re.Match[str]], word: str) -> Header:
    lead = _ID_WORDS.sub("", _after_id(line[: matches[0].start()], word))
    return Header(
        block,
        before=_extra_columns(line, lead, ""),
        measures=_with_extras(line, matches, word, trailing=0),
        after=_extra_columns(line, line[matches[-1].end() :], word),
    )


def _respelled(line: str) -> str:
    """A header with slips such as AVEARGE put right."""

    def corrected(word: re.Match[str]) -> str:
        slips = [known for known in _VOCABULARY if abs(len(known) - len(word[0])) <= 1]
        return next(iter(get_close_matches(word[0].upper(), slips, 1, 0.8)), word[0])

    return re.sub(r"[A-Za-z]{5,}", corrected, line) if _COLUMN.search(line) else line


def _with_extras(line: str, matches: list[re.Match[str]], word: str, trailing: int) -> list[str]:
    """The measures, with a blank for each other column among and after them."""
    extras = [_extra_columns(line, line[a.end() : b.start()], word) for a, b in pairwise(matches)]
    counts = zip(matches, [*extras, trailing], strict=False)
    return [key for match, count in counts for key in (str(match.lastgroup), *[""] * count)]


def _after_id(text: str, word: str) -> str:
    known = r"\s+".join(map(re.escape, word.split())) + "|" if word else ""
    return re.sub(rf"^\s*(?:{known}\S+)", "", text, flags=re.IGNORECASE)


def _extra_columns(line: str, gap: str, word: str) -> int:
    """A column ends at a wide gap, so the rest of a label of several words is no column."""
    if _WIDE_GAP.search(line.strip()):
        return len([cell for cell in _WIDE_GAP.split(gap)[1:] if cell])
    other_words = set(gap.upper().split()) - set(word.upper().split())
    return 1 if other_words else 0


def _unit_ids(text: str, known: list[str]) -> list[str]:
    """Ids may hold blanks, so those of the unit block are tried first, longest first."""
    spelled = {tuple(id.split()): id for id in known}
    longest = max(map(len, spelled), default=1)
    words, ids = text.split(), []
    while words:
        count = next((n for n in range(longest, 1, -1) if tuple(words[:n]) in spelled), 1)
        ids.append(spelled.get(tuple(words[:count]), words[0]))
        del words[:count]
    return ids


def _is_figure(text: str) -> bool:
    return is_number(text) or text.upper() in (UNDEFINED, "NAN")
