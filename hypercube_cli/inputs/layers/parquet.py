"""Parquet tables and GeoParquet layers, read by Polars a block at a time."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from hypercube_cli.inputs.apart import apart
from hypercube_cli.inputs.archives import check_unpacked
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.layers.cells import MARKED_NUMBER, THREE_DECIMALS
from hypercube_cli.inputs.layers.datasets import damaged
from hypercube_cli.inputs.layers.layer import Layer, layer_source
from hypercube_cli.inputs.layers.parquet_footer import StatedSize
from hypercube_cli.inputs.layers.shapes import from_wkb
from hypercube_cli.inputs.limits import MOST_FILE_BYTES
from hypercube_cli.inputs.numbers import StoredNumbers
from hypercube_cli.inputs.source import Location, Source

DEFAULT_CRS = "OGC:CRS84"
USUAL_PACKING = 20  # a file may unpack to this many times its size, even past 1 GiB
# In the footer's Thrift, a column's logical type when it is GEOMETRY (17) or GEOGRAPHY (18).
_SPATIAL_TYPE = re.compile(rb"(?<=[\x1c\x6c]\x0c)[\x22\x24]")
_BSON_TYPE = b"\x1a"  # 13, another kind of plain bytes


class ParquetColumns(Mapping[str, Any]):
    """Columns that are read only when they are asked for."""

    def __init__(self, frame: pl.LazyFrame, name: str) -> None:
        self.frame, self.name = frame, name
        self.schema = frame.collect_schema()
        self.count: int = frame.select(pl.len()).collect().item()
        self.positions = {column: at for at, column in enumerate(self.schema)}

    def __iter__(self) -> Iterator[str]:
        return iter(self.schema)

    def __len__(self) -> int:
        return len(self.schema)

    def __contains__(self, column: object) -> bool:
        return column in self.schema

    def __getitem__(self, column: str) -> Any:
        with _reading(self.name):
            values = self.frame.select(self._column(column)).collect().to_series()
        if values.dtype.is_integer() and values.has_nulls():
            return np.array(values.to_list(), object)
        return values.to_numpy()

    def _column(self, column: str) -> pl.Expr:
        return pl.nth(self.positions[column])  # `pl.col` would take some names for patterns

    def texts(self, columns: Sequence[str], start: int, stop: int) -> list[pl.Series]:
        cells = [
            _as_text(self._column(column), self.schema[column]).fill_null("").alias(str(at))
            for at, column in enumerate(columns)
        ]
        with _reading(self.name):
            return self.frame.slice(start, stop - start).select(cells).collect().get_columns()

    def stored_numbers(self) -> StoredNumbers:
        words = (pl.String, pl.Categorical, pl.Enum)
        texts = self._matching(
            [c for c, kind in self.schema.items() if kind in words], MARKED_NUMBER
        )
        if not any(re.fullmatch(THREE_DECIMALS, text) for text in texts):
            return StoredNumbers(texts, set())
        numeric = [column for column, kind in self.schema.items() if kind.is_numeric()]
        return StoredNumbers(texts, self._matching(numeric, THREE_DECIMALS))

    def _matching(self, columns: list[str], pattern: str) -> set[str]:
        found: set[str] = set()
        for column in columns:
            cells = self.frame.select(cell=_as_text(self._column(column), self.schema[column]))
            matching = cells.filter(pl.col("cell").str.contains(f"^{pattern}$")).unique()
            with _reading(self.name):
                found.update(matching.collect(engine="streaming").to_series())
        return found


def _as_text(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if kind.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if kind == pl.Duration:  # with its unit, so that it cannot pass for minutes
        return column.dt.to_string("iso")
    if isinstance(kind, pl.List) and not kind.inner.is_nested() and kind.inner != pl.Binary:
        return column.cast(pl.List(pl.String)).list.join(";")
    is_words = kind in (pl.String, pl.Categorical, pl.Enum, pl.Boolean)
    if is_words or kind.is_numeric() or kind.is_temporal():
        return column.cast(pl.String).str.strip_chars()
    return pl.repeat("", pl.len())


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        reason, *_ = str(error).split("\n")
        damaged(name, reason)


def read_parquet(path: str, size: StatedSize) -> Layer:
    """Return a Parquet file as a layer. It has shapes only if it is GeoParquet.

    It is refused if it unpacks to too much, by its stated `size` or in a trial by another process.
    """
    packed = os.path.getsize(path)
    most, cure = (
        max(MOST_FILE_BYTES, USUAL_PACKING * packed),
        "Keep only the columns that are needed.",
    )
    check_unpacked(size.unpacked_bytes, path, cure, most)
    # A footer may overstate too, so the allowance rests on the rows and the true size.
    allowed = min(size.unpacked_bytes, USUAL_PACKING * packed) + packed + size.rows
    check_unpacked(apart(path, allowed, "polars", _text_bytes, path), path, cure, most)
    with _reading(path):
        # Bytes, not the path, which Polars could take for a pattern or a URL.
        data, has_spatial_type = _without_spatial_types(Path(path).read_bytes())
        frame = _with_index_first(pl.scan_parquet(data), data)
        described = _described(data, path)
        schema = frame.collect_schema()
        if described is None and has_spatial_type:
            problem = "this Parquet file has a geometry column but no GeoParquet metadata"
            refuse(Location(Source(path)), problem, "Export it as GeoParquet, or as a GeoPackage.")
        if described is None or described[0] not in schema:
            return Layer(Source(f"{path}, row"), ParquetColumns(frame, path), None)
        column, crs = described
        source = layer_source(path, crs)
        encoded = frame.select(column).collect().to_series().to_list()
        if not set(map(type, encoded)) <= {bytes, str, type(None)}:
            damaged(path, "its geometry column does not hold WKB")
        return Layer(source, ParquetColumns(frame.drop(column), path), from_wkb(encoded, source))


def _text_bytes(path: str) -> int:
    """Decode every value, and return the length of the texts with all their repeats."""
    data, _ = _without_spatial_types(Path(path).read_bytes())
    frame = pl.scan_parquet(data)
    sizes, plain = [], []
    for at, kind in enumerate(frame.collect_schema().dtypes()):
        if kind.is_numeric() or kind.is_temporal():
            plain.append(at)
            continue
        values = pl.nth(at)
        if storage := getattr(kind, "ext_storage", None):  # as GeoArrow marks its WKB
            values, kind = values.ext.storage(), storage()
        while isinstance(kind, pl.List | pl.Array):
            values, kind = values.explode(), kind.inner  # type: ignore[assignment]
        if kind in (pl.Categorical, pl.Enum):
            lengths = values.cat.len_bytes()
        elif kind in (pl.String, pl.Binary):
            lengths = values.cast(pl.Binary).bin.size()
        else:
            lengths = values.is_null() * 0
        sizes.append(lengths.cast(pl.Int64).sum().alias(str(at)))
    # Numbers are decoded too, since Polars prints a trace of its own if one is damaged.
    if plain:
        frame.select(pl.nth(plain).max()).collect(engine="streaming")
    return sum(frame.select(sizes).collect(engine="streaming").row(0)) if sizes else 0


def _with_index_first(frame: pl.LazyFrame, data: bytes) -> pl.LazyFrame:
    """pandas stores its index last, and a matrix needs the labels of its rows first."""
    try:
        index = list(json.loads(pl.read_parquet_metadata(data)["pandas"])["index_columns"])
    except (ValueError, KeyError, TypeError, RecursionError):
        return frame
    names = frame.collect_schema().names()
    return frame.select(pl.nth(sorted(range(len(names)), key=lambda at: names[at] not in index)))


def _without_spatial_types(data: bytes) -> tuple[bytes, bool]:
    """Polars refuses a file with Parquet's own spatial types, though their values are just WKB."""
    start = max(0, len(data) - 8 - int.from_bytes(data[-8:-4], "little"))
    try:
        pl.read_parquet_schema(data)
    except pl.exceptions.ComputeError:
        footer, count = _SPATIAL_TYPE.subn(_BSON_TYPE, data[start:-8])
        return data[:start] + footer + data[-8:], count > 0
    return data, False


def _described(data: bytes, path: str) -> tuple[str, str | None] | None:
    """The geometry's column and its system, as GeoParquet's metadata give them."""
    text = pl.read_parquet_metadata(data).get("geo")
    if text is None:
        return None
    try:
        geo = json.loads(text)
        column = geo["primary_column"]
        details = geo["columns"][column]
        encoding, crs = details["encoding"], details.get("crs", DEFAULT_CRS)
        if isinstance(crs, dict):
            code = crs.get("id")
            crs = f"{code['authority']}:{code['code']}" if code else json.dumps(crs)
    except (ValueError, KeyError, TypeError, RecursionError):
        damaged(path, "its GeoParquet metadata are incomplete")
    if encoding != "WKB":
        problem = f"this GeoParquet file's geometry is encoded as {encoding}, and only WKB is read"
        refuse(Location(Source(path)), problem, "Export it with the WKB encoding.")
    return str(column), crs
