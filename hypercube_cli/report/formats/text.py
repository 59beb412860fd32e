"""The line-printer layout: at most 132 columns, with wide tables continued in panels."""

import math
import textwrap
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from hypercube_cli.report.document import (
    PLUS_MINUS,
    VERBATIM,
    Change,
    Document,
    Figures,
    Measure,
    Spread,
    Table,
    shown_if,
)
from hypercube_cli.util.text import printable

WIDTH = 132
GAP = "  "
UNDEFINED = "N/A"
CONTINUED = " (CONTINUED)"
# With more columns than this in a spread, most of a panel's rows would be all zeros.
SPARSE_SPREAD = 50
SPARSE_NOTE = "ROWS OF ZEROS ARE LEFT OUT"


def render_text(document: Document) -> str:
    """Return the printed report: its heading, findings and notes, and then its blocks."""
    lines = [document.model]
    for label, value in (("TITLE", document.title), *document.heading):
        if value:
            lines += _wrapped(f"{label}: ", value)
    if document.findings:
        lines += ["", "FINDINGS", ""]
        for finding in document.findings:
            lines += _wrapped("- ", f"{finding.lead} {finding.text}")
            for topic, text in finding.points.items():
                lines += _wrapped("    ", f"{topic}: {text}") if text else []
        lines += [""] if document.notes else []
    for note in document.notes:
        lines += _wrapped("NOTE: ", note)
    for block in document.blocks:
        lines += _figures(block) if isinstance(block, Figures) else _table(block)
    return "\n".join(lines) + "\n"


def cell(measure: Measure, value: Any) -> str:
    """Return one value as it is printed, to the measure's decimals. An undefined number is N/A."""
    if isinstance(value, bool | np.bool_):
        return "YES" if value else "NO"
    if isinstance(value, list | tuple):
        return ", ".join(cell(measure, item) for item in value) or "NONE"
    if value is None and measure.decimals is None:
        return "-"
    if value is None or (measure.decimals is not None and not math.isfinite(value)):
        return UNDEFINED
    if measure.decimals is None:
        return printable(str(value))
    sign = "+" if isinstance(value, Change) else ""
    return f"{value:{sign}z.{measure.decimals}f}"


def labelled(figures: Figures) -> list[tuple[str, str]]:
    """Return each printed label with its value as text. An interval joins the value before it."""
    lines: list[tuple[str, str]] = []
    for measure, value in figures.values:
        text = cell(measure, value)
        if measure.label == PLUS_MINUS and text != UNDEFINED:
            label, estimate = lines.pop()
            lines.append((label, f"{estimate} {PLUS_MINUS} {text}"))
        elif measure.label not in ("", PLUS_MINUS):
            lines.append(
                (measure.label, text if text == UNDEFINED else f"{text} {measure.suffix}".rstrip())
            )
    return lines


def _wrapped(label: str, text: str) -> list[str]:
    return textwrap.wrap(
        printable(text), WIDTH, initial_indent=label, subsequent_indent=" " * min(len(label), 40)
    ) or [label.rstrip()]


def _figures(figures: Figures) -> Iterator[str]:
    if labelled(figures):
        yield ""
    if figures.heading:
        yield from (printable(figures.heading), "")
    for label, text in labelled(figures):
        yield from [text] if label == VERBATIM else _wrapped(f"{printable(label)} = ", text)


def _table(table: Table) -> Iterator[str]:
    if not table.heading:
        return
    printed = [
        _column(measure, values[: table.most_printed])
        for measure, values in table.columns
        if measure.label
    ]
    key = [GAP.join(cells) for cells in zip(*printed[: table.id_columns], strict=True)]
    columns = printed[table.id_columns :]
    if len(key) == 1:
        yield from ("", printable(table.heading), "", "NONE")
        return
    intervals = [at for at, column in enumerate(columns) if column[0].strip() == PLUS_MINUS]
    panels = _panels(len(key[0]), [len(column[0]) for column in columns], intervals)
    spread = table.spread
    # A spread that fits beside the last panel goes there; a wider one gets panels of its own.
    beside = spread is not None and _fits([key, *columns[panels[-1]]], spread)
    for panel in panels:
        yield from ("", printable(table.heading) + shown_if(panel.start > 0, CONTINUED), "")
        rows = [GAP.join(cells) for cells in zip(key, *columns[panel], strict=True)]
        if spread is not None and beside and panel is panels[-1]:
            yield from _spread_rows(rows, spread, slice(None))
        else:
            yield from (row.rstrip() for row in rows)
    if spread is not None and not beside:
        for panel in _panels(len(key[0]), _spread_widths(spread)):
            yield from ("", printable(table.heading) + CONTINUED, "")
            yield from _spread_rows(key, spread, panel)


def _column(measure: Measure, values: Any) -> list[str]:
    """The heading and the cells, padded to one width."""
    values = values.tolist() if isinstance(values, np.ndarray) else values
    cells = [printable(measure.label), *(cell(measure, value) for value in values)]
    width = max(map(len, cells))
    return [text.ljust(width) if measure.decimals is None else text.rjust(width) for text in cells]


def _panels(key_width: int, widths: Sequence[int], joined: Collection[int] = ()) -> list[slice]:
    starts, used = [0], key_width
    for index, width in enumerate(widths):
        if used + len(GAP) + width > WIDTH and index > starts[-1]:
            # An interval takes its value along into the next panel.
            if index in joined and index - 1 > starts[-1]:
                starts.append(index - 1)
                used = key_width + len(GAP) + widths[index - 1]
            else:
                starts.append(index)
                used = key_width
        used += len(GAP) + width
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(widths)], strict=True)]


def _spread_widths(spread: Spread) -> list[int]:
    return [max(len(printable(name)), 2 + (spread.measure.decimals or 0)) for name in spread.names]


def _fits(columns: list[list[str]], spread: Spread) -> bool:
    own = max(sum(len(GAP) + w for w in _spread_widths(spread)), len(GAP + spread.measure.label))
    return len(GAP.join(column[0] for column in columns)) + own <= WIDTH


def _spread_rows(left: list[str], spread: Spread, panel: slice) -> Iterator[str]:
    """`left` holds the heading and the rows of what stands to the left of the spread."""
    widths, decimals = _spread_widths(spread)[panel], spread.measure.decimals or 0
    values = spread.values[:, panel]
    shown, banner = np.arange(len(values)), printable(spread.measure.label)
    if len(spread.names) > SPARSE_SPREAD:
        shown = np.flatnonzero((values >= 0.5 * 10**-decimals).any(axis=1))
        banner += f" ({SPARSE_NOTE})"
    yield " " * len(left[0] + GAP) + banner
    names = (printable(name).rjust(w) for name, w in zip(spread.names[panel], widths, strict=True))
    yield GAP.join([left[0], *names])
    layout = "".join(f"{GAP}%{width}.{decimals}f" for width in widths)
    for row, cells in zip(shown.tolist(), values[shown].tolist(), strict=True):
        yield left[row + 1] + (layout % tuple(cells)).replace("nan", UNDEFINED)
