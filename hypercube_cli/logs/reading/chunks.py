"""A large table's wanted columns, read a piece at a time by Polars and kept as codes."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np
import polars as pl

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.id_spelling import without_float_zeros
from hypercube_cli.logs.accounting import HEADER_AGAIN, TOTALS
from hypercube_cli.logs.call_log import Coded

PIECE_CHARACTERS = 1 << 23
PIECE_ROWS = 50_000
LAYER_PIECE_ROWS = 125_000
LINE, RAGGED, ROW_HASH, IS_HEADER, IS_TOTALS = "line", "ragged", "hash", "header", "totals"
NO_RUNS = {IS_HEADER: HEADER_AGAIN, IS_TOTALS: TOTALS, RAGGED: "more cells than the header"}
_TOTALS = r"(?i)^(grand |sub-? ?)?totals?( (rows|records|calls|incidents|count))?[ :=]*[\d,.]*$"
# The apostrophe that keeps a spreadsheet from running a cell as a formula, as in an event log.
FORMULA_GUARD = r"^'(\s*[=+\-@])"


class _IrregularError(Exception):
    """The rows do not match the lines, so only the row-by-row reader can number them."""


def pieces(table: Table, columns: Mapping[str, int]) -> Iterator[pl.DataFrame]:
    """Yield frames of trimmed text, with a row for each line that is not empty.

    Each row has its line and a hash of all its cells. Flags say whether it has too many cells,
    repeats the header or gives totals.
    """
    if table.layer:
        for start in range(0, table.layer.count, LAYER_PIECE_ROWS):
            texts = table.layer.texts(list(columns.values()), start, start + LAYER_PIECE_ROWS)
            frame = pl.DataFrame(dict(zip(columns, texts, strict=True)))
            lines = pl.int_range(start + 1, start + 1 + frame.height)
            if "unit" not in columns:  # a column that is not read may tell the runs apart
                texts = table.layer.texts(range(len(table.header)), start, start + frame.height)
            hashes = pl.DataFrame({str(at): cells for at, cells in enumerate(texts)}).hash_rows()
            yield _tidied(frame.with_columns(line=lines, ragged=False, hash=hashes), table, columns)
        return
    done = table.header_line
    if table.delimiter:
        try:
            for frame in _regular_pieces(table, columns):
                done = frame[LINE][-1] if frame.height else done
                yield _tidied(frame, table, columns)
            return
        except _IrregularError:
            pass
    rows = ((line, cells) for line, cells in table.rows if line > done)
    while piece := list(islice(rows, PIECE_ROWS)):
        data = {k: [c[at] if at < len(c) else "" for _, c in piece] for k, at in columns.items()}
        extra = {
            LINE: [line for line, _ in piece],
            RAGGED: [len(c) > len(table.header) for _, c in piece],
            ROW_HASH: pl.Series([(table.delimiter or "\t").join(c) for _, c in piece]).hash(),
        }
        yield _tidied(pl.DataFrame({**data, **extra}), table, columns)


def _regular_pieces(table: Table, columns: Mapping[str, int]) -> Iterator[pl.DataFrame]:
    text, line, start = table.source.text, table.header_line, 0
    for _ in range(line):
        start = text.find("\n", start) + 1 or len(text)
    names = [f"c{at}" for at in range(len(table.header))]
    while start < len(text):
        end = text.find("\n", start + PIECE_CHARACTERS) + 1 or len(text)
        piece = text[start:end].removesuffix("\n")
        if f'{table.delimiter} "' in piece:
            raise _IrregularError
        try:
            data = f"{table.delimiter.join(names)}\n{piece}\n".encode()
            frame = pl.read_csv(data, separator=table.delimiter, infer_schema=False)
        except pl.exceptions.PolarsError:
            raise _IrregularError from None
        whole = pl.Series(piece.split("\n")).str.strip_chars_end(f'{table.delimiter}" \t\r')
        if frame.height != len(whole):
            raise _IrregularError
        yield frame.select(
            **{key: pl.col(names[at]) for key, at in columns.items()},
            line=pl.int_range(line + 1, line + 1 + frame.height),
            ragged=False,
            hash=whole.hash(),
        ).filter(whole != "")
        start, line = end, line + frame.height


def _tidied(frame: pl.DataFrame, table: Table, columns: Mapping[str, int]) -> pl.DataFrame:
    """The cells of a header or of totals are emptied, so that they name no unit or call."""
    cells = pl.col(list(columns))
    frame = frame.with_columns(cells.fill_null("").str.strip_chars())
    is_sparse = 2 * pl.sum_horizontal(cells == "") >= len(columns) - 1
    frame = frame.with_columns(
        header=pl.all_horizontal(pl.col(key) == table.header[at] for key, at in columns.items()),
        totals=is_sparse & pl.any_horizontal(cells.str.contains(_TOTALS)),
    )
    if not (is_empty := frame[IS_HEADER] | frame[IS_TOTALS]).any():
        return frame
    return frame.with_columns(frame[key].set(is_empty, "") for key in columns)


def coded(column: pl.Series, *, natural_order: bool = False) -> Coded:
    """Return a categorical column as codes. Natural order puts E2 before E10."""
    distinct = column.unique(maintain_order=True)
    distinct = distinct.filter(distinct != "")
    texts, physical = distinct.cast(pl.String), distinct.to_physical().to_numpy()
    if has_guards := texts.str.contains(FORMULA_GUARD).any():
        texts = texts.str.replace(FORMULA_GUARD, "${1}")
    names = texts.to_list()
    if has_floats := texts.str.contains(r"^-?\d+[.,]0$").any():
        names = without_float_zeros(names)
    if natural_order:
        order = sorted(range(len(names)), key=lambda at: _natural_key(names[at]))
        names, physical = [names[at] for at in order], physical[order]
    values = column.to_physical().to_numpy()
    code_of = np.full(int(values.max(initial=0)) + 1, -1, np.int32)
    code_of[physical] = np.arange(len(names))
    if has_floats or has_guards:  # 3 and 3.0 may both be there
        merged = {name: code for code, name in enumerate(dict.fromkeys(names))}
        code_of[physical], names = [merged[name] for name in names], list(merged)
    return Coded(code_of[values], names)


def _natural_key(name: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name
