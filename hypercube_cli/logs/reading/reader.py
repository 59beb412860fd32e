"""A dispatch export as a CallLog."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.logs.accounting import UNREADABLE_TIME
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.geocodes import with_sound_places
from hypercube_cli.logs.observed_hours import to_steady_clock, to_wall_clock
from hypercube_cli.logs.reading.chunks import LINE, NO_RUNS, ROW_HASH, coded, pieces
from hypercube_cli.logs.reading.clock_changes import with_clock_changes
from hypercube_cli.logs.reading.columns import (
    BY_OFFICER,
    DATE_PARTS,
    DURATIONS,
    INTERVALS,
    SECOND,
    STARTS,
    TIMES,
)
from hypercube_cli.logs.reading.contents import BLANKS
from hypercube_cli.logs.reading.durations import implied_times, read_seconds
from hypercube_cli.logs.reading.header_words import stated_unit
from hypercube_cli.logs.reading.places import Coordinates, log_frame, points_of, split_points
from hypercube_cli.logs.reading.recognise import recognise_log
from hypercube_cli.logs.reading.remarks import remarks_on
from hypercube_cli.logs.reading.repeated_hour import shortest_reading
from hypercube_cli.logs.reading.station_names import with_one_spelling
from hypercube_cli.logs.reading.timestamps import (
    DATE,
    Stamps,
    join_date_parts,
    read_stamps,
    split_stamps,
)
from hypercube_cli.logs.scoring import known_quantile
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.clock import DAY
from hypercube_cli.util.front_end import option

TEXTS = (
    "incident",
    "unit",
    "second_unit",
    "station",
    "second_station",
    "kind",
    "type",
    "priority",
    "atom",
    "beat",
    "source",
    "command",
    "cancelled",
    "preempted",
    *DURATIONS,
)
_YES = r"(?i)^(y|yes|true|1)$"
_CANCELLED = r"(?i)cancel|^(y|yes|true|1|can|cx|cxl)$"


@dataclass(frozen=True)
class LogFile:
    table: TableFile
    columns: Mapping[Text, Text]
    date_order: str | None = None
    time_zone: str | None = None
    saved: Mapping[Text, Text] = field(default_factory=dict)  # `columns` overrule these


def read_log(file: LogFile, faults: Faults) -> CallLog:
    """Return the file's rows as they stand, with the times that its durations imply filled in."""
    opened = recognise_log(file.table, file.columns, file.saved, faults)
    table, found = opened.table, opened.found
    parts = [key for key in DATE_PARTS if key in found]
    if parts and len(parts) < len(DATE_PARTS):
        refuse(table.location, "a date in parts needs year, month and day", "Name all three.")
    stamped = [key for key in (DATE, *TIMES) if key in found or (key == DATE and parts)]
    numbers = Coordinates(table)
    frames = [
        numbers.convert(split_stamps(join_date_parts(split_points(piece)), stamped)).with_columns(
            pl.col([key for key in TEXTS if key in found]).cast(pl.Categorical)
        )
        for piece in map(_without_nulls, pieces(table, found))
        if piece.height
    ]
    if not frames:
        refuse(table.location, "there are no rows below the header", "Export the log again.")
    frame = pl.concat(frames)
    del frames
    if "priority" in found:
        frame = _with_whole_priorities(frame)
    lines = frame[LINE].to_numpy()

    def location_of(key: str, row: int) -> Location:
        header = table.header[found[key if key in found else "day"]]
        return Location(table.source, int(lines[row]), field=header)

    def text(key: str) -> Coded:
        if key not in found:
            return Coded(np.full(len(lines), -1, np.int32), [])
        return coded(frame[key], natural_order=key != "incident" and key not in DURATIONS)

    stamps = read_stamps(frame, stamped, file.date_order, location_of)
    first = next(key for key in TIMES if key in stamps)
    wall, redated = _wall_clock(stamps)
    if np.isnan(wall[first]).all():
        naming = option("column", "date=HEADER")
        cure = f"Name the date's column with {naming}, or write it as 2024-03-31 14:05."
        refuse(location_of(first, 0), "no row has a date and time that can be read", cure)
    incident = text("incident")
    steady, local, in_doubt = _steady_clock(wall, stamps, file.time_zone, incident.codes)
    changes: list[str] = []
    if not file.time_zone and all(np.isnan(stamps[key].offset).all() for key in steady):
        steady, changes = with_clock_changes(steady)
    for change in changes:
        faults.warn(Location(table.source), change, f"To be sure, give {option('timezone')}.")
    missing = np.full(len(lines), np.nan)
    headers = {key: table.header[at] for key, at in found.items()}
    seconds = {
        key: read_seconds(key, text(key), headers[key], lines, table, faults)
        for key in found
        if key in DURATIONS
    }
    times, linked, assumed = implied_times(
        {k: t if k in STARTS else np.where(in_doubt, np.nan, t) for k, t in steady.items()},
        {DURATIONS[key][0]: values for key, values in seconds.items() if SECOND not in key},
    )
    dispatched = times.get("dispatched", times[first])
    called = np.where(
        np.isnan(times.get("received", missing)), dispatched, times.get("received", 0)
    )
    if first != "received":  # a duration may put the call before its stamp
        local = local - np.nan_to_num(dispatched - called)
    second_arrived = missing if any(key.startswith(SECOND) for key in found) else None
    for key in (key for key in seconds if SECOND in key):
        second_arrived = times.get(INTERVALS[DURATIONS[key][0]].start, missing) + seconds[key]
    unit, second_unit = _sharing_names(frame, "unit")
    station, second_station = with_one_spelling(*_sharing_names(frame, "station"))
    xy, in_degrees = np.c_[missing, missing], False
    if "point" in found:
        xy, in_degrees = points_of(frame, table.header[found["point"]])
    elif {"x", "y"} <= found.keys():
        xy, in_degrees = frame.select("x", "y").to_numpy(), opened.in_degrees

    def known(key: str) -> Floats:
        return times.get(key, missing)

    marks = text("cancelled")
    is_cancelled = pl.Series([*marks.names, ""], dtype=pl.String).str.contains(_CANCELLED)
    taken = text("preempted")
    is_taken = pl.Series([*taken.names, ""], dtype=pl.String).str.contains(_YES).to_numpy()
    source = text("source")
    by_officer = pl.Series([*source.names, ""], dtype=pl.String).str.contains(BY_OFFICER).to_numpy()
    log = CallLog(
        line=lines,
        incident=incident,
        unit=unit,
        station=station,
        kind=text("kind"),
        type=text("type"),
        priority=text("priority"),
        atom=text("atom"),
        command=text("command"),
        xy=xy,
        marked_cancelled=is_cancelled.to_numpy()[marks.codes].astype(float),
        preempted=is_taken[taken.codes].astype(float) if taken.names else missing,
        wall_clock=local,
        called=called,
        dispatched=dispatched,
        en_route=known("en_route"),
        arrived=known("arrived"),
        transport=known("transport"),
        hospital=known("hospital"),
        cleared=known("cleared"),
        headers=headers,
        received=times.get("received"),
        beat=text("beat") if "beat" in found else None,
        by_officer=by_officer[source.codes].astype(float) if source.names else None,
        second_unit=second_unit,
        second_station=second_station,
        second_arrived=second_arrived,
        linked=linked,
        assumed=tuple(assumed),
        unused=opened.unused,
        frame=log_frame(xy, in_degrees, table, faults),
        time_zone=file.time_zone,
    )
    unreadable = {key: stamps[key].unreadable for key in TIMES if key in stamps}
    for key, values in seconds.items():
        cells = text(key)
        is_blank = np.array([*(name.casefold() in BLANKS for name in cells.names), True])
        unreadable[key] = np.isnan(values) & ~is_blank[cells.codes]
        if key not in {*file.columns, *file.saved} and not stated_unit(headers[key]):
            meaning = INTERVALS[DURATIONS[key][0]].meaning
            log = log.assuming(
                f"'{headers[key]}' is read as the time from {meaning}, with a median of "
                f"{known_quantile(values, 0.5) / 60:.1f} minutes."
            )
    unread = {f"time in '{headers[key]}'": lines[rows] for key, rows in unreadable.items()}
    log = replace(log, rows_read=len(np.unique(lines)), unread=unread)
    log = replace(log, row_hash=frame[ROW_HASH].to_numpy().view(np.int64))
    log = log.noting(np.any([*unreadable.values()], axis=0), UNREADABLE_TIME)
    log = with_sound_places(log).remarking(*remarks_on(log, stamps), *opened.remarks)
    log = log.remarking(*(f"Without {option('timezone')}, {change}." for change in changes))
    if redated.any():
        log = log.remarking(
            f"The call's date is stamped on its later times, so those of {redated.sum():,} rows "
            "that pass midnight are read as the next day's."
        )
    log = log.noting(in_doubt, "in the hour of a clock change")
    for flag, reason in NO_RUNS.items():
        log = log.without(np.isin(log.line, lines[frame[flag].to_numpy()]), reason)
    return opened.export.applied_to(log)


def _without_nulls(piece: pl.DataFrame) -> pl.DataFrame:
    """A database's word for a blank, such as NULL, is no incident, unit, station or time."""
    words = [form for word in BLANKS for form in (word, word.upper(), word.title())]
    keys = [key for key in ("incident", "unit", "station", *TIMES) if key in piece.columns]
    is_null = piece.select(pl.col(keys).is_in([*words, "NaN", "NaT"]))
    return piece.with_columns(piece[key].set(is_null[key], "") for key in keys)


def _sharing_names(frame: pl.DataFrame, key: str) -> tuple[Coded, Coded | None]:
    """The key's column and that of the second arrival, coded by one list of names."""
    if key not in frame.columns:
        return Coded(np.full(frame.height, -1, np.int32), []), None
    if SECOND + key not in frame.columns:
        return coded(frame[key], natural_order=True), None
    cells = pl.concat([frame[key].cast(pl.String), frame[SECOND + key].cast(pl.String)])
    cells = cells.set(cells.str.to_lowercase().is_in(BLANKS), "")
    codes, names = coded(cells.cast(pl.Categorical), natural_order=True)
    return Coded(codes[: frame.height], names), Coded(codes[frame.height :], names)


def _with_whole_priorities(frame: pl.DataFrame) -> pl.DataFrame:
    """A priority is a rank and not an id, so `3.00` is 3 whatever else its column holds."""
    whole = r"^(\d+)[.,]0+$"
    if not frame["priority"].unique().cast(pl.String).str.contains(whole).any():
        return frame
    priority = pl.col("priority").cast(pl.String).str.replace(whole, "${1}")
    return frame.with_columns(priority.cast(pl.Categorical))


def _wall_clock(stamps: Mapping[str, Stamps]) -> tuple[dict[str, Floats], Flags]:
    """A time without a date follows the time before it, past midnight if need be.

    So does one in a column that only ever repeats the call's date; those rows are flagged.
    """
    day = stamps[DATE].day // DAY * DAY if DATE in stamps else np.nan
    previous: Floats = np.full(len(next(iter(stamps.values())).clock), np.nan)
    wall: dict[str, Floats] = {}
    redated = np.zeros(len(previous), bool)
    for key in (key for key in TIMES if key in stamps):
        stamp = stamps[key]
        # A step back of a few hours is a slip of the clock, not a wait of nearly a day.
        onward = previous + (stamp.clock - previous + DAY / 4) % DAY - DAY / 4
        counts_from_date = np.isnan(previous) | ((stamp.clock > DAY) & (onward < day + stamp.clock))
        undated = np.where(counts_from_date, day + stamp.clock, onward)
        wall[key] = np.where(np.isnan(stamp.day), undated, stamp.day + stamp.clock)
        call_day = next(iter(wall.values())) // DAY * DAY
        if not (stamp.day > call_day).any():
            past_midnight = (stamp.day == call_day) & (wall[key] < previous - DAY / 2)
            wall[key] = wall[key] + DAY * past_midnight
            redated |= past_midnight
        previous = np.where(np.isnan(wall[key]), previous, wall[key])
    return wall, redated


def _steady_clock(
    wall: Mapping[str, Floats], stamps: Mapping[str, Stamps], zone: str | None, incident: Ints
) -> tuple[dict[str, Floats], Floats, Flags]:
    """Each time without clock changes; the call's local time; and rows whose times are in doubt."""
    first = next(iter(wall))
    assumed = np.nan_to_num(stamps[first].offset)

    def reading(key: str, side: str) -> Floats:
        times, offset = wall[key], stamps[key].offset
        is_local = np.isnan(offset)
        implied = to_steady_clock(times, zone, side) if zone and is_local.any() else times - assumed
        return np.where(is_local, implied, times - offset)

    steady = {key: reading(key, "earliest") for key in wall}
    in_doubt = np.zeros(len(incident), bool)
    if zone:
        early, late = np.stack([*steady.values()]), np.stack([reading(k, "latest") for k in wall])
        times, in_doubt = shortest_reading(early, late, incident)
        steady = dict(zip(wall, times, strict=True))
        for key in wall:  # a time that the clock skipped
            in_doubt |= np.isnan(steady[key]) & ~np.isnan(wall[key])
    called = next(iter(steady.values()))
    local = to_wall_clock(called, zone) if zone else wall[first]
    if "dispatched" in wall:
        later = to_wall_clock(steady["dispatched"], zone) if zone else wall["dispatched"]
        local = np.where(np.isnan(local), later, local)
    return steady, local, in_doubt
