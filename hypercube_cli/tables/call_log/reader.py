"""A dispatch export as a CallLog."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from hypercube_cli.calibration.call_log import CallLog, Coded
from hypercube_cli.calibration.observed_hours import to_steady_clock, to_wall_clock
from hypercube_cli.inputs.delimited import NumberStyle, Table, TableFile
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.inputs.table_rows import header_form, open_columns
from hypercube_cli.tables.call_log.chunks import LINE, RAGGED, coded, pieces
from hypercube_cli.tables.call_log.columns import LOG
from hypercube_cli.tables.call_log.timestamps import DATE, Stamps, read_stamps, split_stamps
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.clock import DAY
from hypercube_cli.util.front_end import option

TIMES = ("received", "dispatched", "en_route", "arrived", "cleared")
TEXTS = (
    "incident",
    "unit",
    "kind",
    "type",
    "priority",
    "atom",
    "command",
    "cancelled",
    "preempted",
)
_YES = r"(?i)^(y|yes|true|1)$"
_CANCELLED = r"(?i)cancel|^(y|yes|true|1|can|cx|cxl)$"


@dataclass(frozen=True)
class LogFile:
    table: TableFile
    columns: Mapping[Text, Text]
    date_order: str | None = None
    time_zone: str | None = None


def read_log(file: LogFile, faults: Faults) -> CallLog:
    table, found = open_columns(file.table, LOG, file.columns, faults)
    if found is None:
        faults.stop()
    if not found.keys() & {"dispatched", "received"}:
        cure = f"Name it with {option('column', 'dispatched=HEADER')}."
        refuse(table.location, "no column holds the time of dispatch", cure)
    if "x" in found:
        found.pop("point", None)
    stamped = [key for key in (DATE, *TIMES) if key in found]
    numbers = _Coordinates(table)
    frames = [
        numbers.convert(split_stamps(piece, stamped)).with_columns(
            pl.col([key for key in TEXTS if key in found]).cast(pl.Categorical)
        )
        for piece in pieces(table, found)
        if piece.height
    ]
    if not frames:
        refuse(table.location, "there are no rows below the header", "Export the log again.")
    frame = pl.concat(frames)
    del frames
    if "point" in found:
        pair = r"^\((-?[\d.]+), *(-?[\d.]+)\)$"
        frame = frame.with_columns(
            x=pl.col("point").str.extract(pair, 2).cast(pl.Float64, strict=False),
            y=pl.col("point").str.extract(pair, 1).cast(pl.Float64, strict=False),
        )
    if "priority" in found:
        frame = _with_whole_priorities(frame)
    lines = frame[LINE].to_numpy()

    def location_of(key: str, row: int) -> Location:
        return Location(table.source, int(lines[row]), field=table.header[found[key]])

    def text(key: str) -> Coded:
        if key not in found:
            return Coded(np.full(len(lines), -1, np.int32), [])
        return coded(frame[key], natural_order=key != "incident")

    stamps = read_stamps(frame, stamped, file.date_order, location_of)
    first = next(key for key in TIMES if key in stamps)
    wall = _wall_clock(stamps)
    if np.isnan(wall[first]).all():
        naming = option("column", "date=HEADER")
        cure = f"Name the date's column with {naming}, or write it as 2024-03-31 14:05."
        refuse(location_of(first, 0), "no row has a date and time that can be read", cure)
    steady, local, repeated = _steady_clock(wall, stamps, file.time_zone)
    missing = np.full(len(lines), np.nan)
    dispatched = steady.get("dispatched", steady[first])
    xy = (
        frame.select("x", "y").to_numpy()
        if {"x", "y"} <= {*frame.columns}
        else np.c_[missing, missing]
    )
    in_degrees = (
        "point" in found
        or ("x" in found
        and header_form(table.header[found["x"]]).endswith(("lon", "long", "lng", "longitude")))
    )
    nowhere = in_degrees & ((xy == 0).all(axis=1) | (np.abs(xy) > (180, 90)).any(axis=1))
    marks = text("cancelled")
    is_cancelled = pl.Series([*marks.names, ""], dtype=pl.String).str.contains(_CANCELLED)
    taken = text("preempted")
    is_taken = pl.Series([*taken.names, ""], dtype=pl.String).str.contains(_YES).to_numpy()
    log = CallLog(
        line=lines,
        incident=text("incident"),
        unit=text("unit"),
        kind=text("kind"),
        type=text("type"),
        priority=text("priority"),
        atom=text("atom"),
        command=text("command"),
        xy=np.where((nowhere | np.isnan(xy).any(axis=1))[:, None], np.nan, xy),
        marked_cancelled=is_cancelled.to_numpy()[marks.codes].astype(float),
        preempted=is_taken[taken.codes].astype(float) if taken.names else missing,
        wall_clock=local,
        called=np.where(np.isnan(steady[first]), dispatched, steady[first]),
        dispatched=dispatched,
        en_route=np.where(repeated, np.nan, steady.get("en_route", missing)),
        arrived=np.where(repeated, np.nan, steady.get("arrived", missing)),
        cleared=np.where(repeated, np.nan, steady.get("cleared", missing)),
        headers={key: table.header[at] for key, at in found.items()},
        in_degrees=in_degrees,
        time_zone=file.time_zone,
    )
    unreadable = np.logical_or.reduce([stamps[key].unreadable for key in TIMES if key in stamps])
    log = log.noting(unreadable & ~np.isnan(log.called), "a time is unreadable")
    log = log.noting(np.isnan(log.xy[:, 0]) & ("x" in found), "no readable coordinates")
    log = log.noting(repeated, "in the hour of a clock change")
    return log.without(frame[RAGGED].to_numpy(), "more cells than the header")


def _with_whole_priorities(frame: pl.DataFrame) -> pl.DataFrame:
    """A priority is a rank and not an id, so `3.00` is 3 whatever else its column holds."""
    whole = r"^(\d+)[.,]0+$"
    if not frame["priority"].unique().cast(pl.String).str.contains(whole).any():
        return frame
    priority = pl.col("priority").cast(pl.String).str.replace(whole, "${1}")
    return frame.with_columns(priority.cast(pl.Categorical))


def _wall_clock(stamps: Mapping[str, Stamps]) -> dict[str, Floats]:
    """A time without a date follows the time before it, past midnight if need be."""
    day = stamps[DATE].day // DAY * DAY if DATE in stamps else np.nan
    previous: Floats = np.full(len(next(iter(stamps.values())).clock), np.nan)
    wall = {}
    for key in (key for key in TIMES if key in stamps):
        stamp = stamps[key]
        # A step back of a few hours is a slip of the clock, not a wait of nearly a day.
        onward = previous + (stamp.clock - previous + DAY / 4) % DAY - DAY / 4
        counts_from_date = np.isnan(previous) | ((stamp.clock > DAY) & (onward < day + stamp.clock))
        undated = np.where(counts_from_date, day + stamp.clock, onward)
        wall[key] = np.where(np.isnan(stamp.day), undated, stamp.day + stamp.clock)
        previous = np.where(np.isnan(wall[key]), previous, wall[key])
    return wall


def _steady_clock(
    wall: Mapping[str, Floats], stamps: Mapping[str, Stamps], zone: str | None
) -> tuple[dict[str, Floats], Floats, np.ndarray]:
    """Each time without clock changes; the call's local time; and rows whose times are in doubt."""
    steady: dict[str, Floats] = {}
    first = next(iter(wall))
    repeated = np.zeros(len(wall[first]), bool)
    assumed = np.nan_to_num(stamps[first].offset)
    for key, times in wall.items():
        stated = ~np.isnan(stamps[key].offset)
        implied: Floats = times - assumed
        if zone and not stated.all():
            implied, late = (to_steady_clock(times, zone, side) for side in ("earliest", "latest"))
            repeated |= ~stated & ~np.isnan(times) & (implied != late)
        steady[key] = np.where(stated, times - stamps[key].offset, implied)
    called = next(iter(steady.values()))
    local = to_wall_clock(called, zone) if zone else wall[first]
    if "dispatched" in wall:
        later = to_wall_clock(steady["dispatched"], zone) if zone else wall["dispatched"]
        local = np.where(np.isnan(local), later, local)
    return steady, local, repeated


class _Coordinates:
    """Reads x and y with the decimal mark that the first rows show. A bad cell is no place."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.style: NumberStyle | None = None

    def convert(self, piece: pl.DataFrame) -> pl.DataFrame:
        axes = [axis for axis in "xy" if axis in piece.columns]
        if axes and (self.style is None or self.style.mark is None):
            self.style = self.table.number_style(cell for axis in axes for cell in piece[axis])
        for axis in axes:
            assert self.style is not None
            cells = piece[axis]
            if self.style.mark is None:
                for line, cell in (
                    piece.select(LINE, axis).filter(pl.col(axis).str.contains("[.,]")).rows()
                ):
                    if problem := self.style.problem(cell):
                        refuse(Location(self.table.source, line, field=axis), *problem)
            values = cells.cast(pl.Float64, strict=False)
            if self.style.mark == ",":
                plain = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
                values = plain.set(cells.str.contains(".", literal=True), None)
            odd = (values.is_null() & (cells != "")).arg_true()
            values = values.scatter(
                odd, pl.Series([self.style.value(c) for c in cells[odd]], dtype=pl.Float64)
            )
            piece = piece.with_columns(values.set(~(values.abs() < 1e15).fill_null(True), None))
        return piece
