"""The options that say how a dispatch log is read, for `calls` and `standards`."""

import zoneinfo
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time

from hypercube_cli.api import options
from hypercube_cli.api.options import File, Pairs
from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.dates import ORDERS
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.opening import OpenedLog, declared_frame, open_log
from hypercube_cli.logs.reading.atoms_and_stations import PlacesFile
from hypercube_cli.logs.reading.reader import LogFile
from hypercube_cli.logs.reading.saved_mapping import read_mapping
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.clock import DAY
from hypercube_cli.util.file_record import identity_of, note_read
from hypercube_cli.util.front_end import option

COORDINATES = (*MILES_PER, "lonlat")


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """The keywords that `calls` and `standards` share. None is not given."""

    dates: str | None
    timezone: str | None
    from_: date | str | None
    to: date | str | None
    coordinates: str | None
    crs: str | int | None
    grid: float | None
    atoms: File | None
    atoms_layer: str | None
    atoms_id: str | None
    stations: File | None
    stations_layer: str | None
    stations_id: str | None
    mapping: File | None
    column: Pairs | None
    decimal: str | None
    sheet: str | None

    @property
    def period(self) -> Selection:
        """The whole days from `from_` to `to`."""
        return Selection(
            start=None if self.from_ is None else _midnight("from_", self.from_),
            end=None if self.to is None else _midnight("to", self.to) + DAY,
        )

    def open(
        self,
        path: str,
        faults: Faults,
        roads: Drawing | None = None,
        on_scene_minutes: float | None = None,
    ) -> OpenedLog:
        """Check the options, and open the log with its atoms and stations."""
        options.check_positive(grid=self.grid, on_scene_minutes=on_scene_minutes)
        options.check_at_most_one(grid=self.grid, atoms=self.atoms)
        if self.timezone is not None:
            _check_time_zone(self.timezone)
        table = options.table_options(self.column, self.decimal, self.sheet)
        atoms = self.places("atoms", self.atoms, self.atoms_layer, self.atoms_id)
        stations = self.places("stations", self.stations, self.stations_layer, self.stations_id)
        order = self.dates and options.one_of("dates", self.dates, ORDERS)
        unit = self.coordinates and options.one_of("coordinates", self.coordinates, COORDINATES)
        system = None if self.crs is None else str(self.crs)
        if system and system.isdigit():
            system = f"EPSG:{system}"
        declared = declared_frame(unit, system)
        mapping = options.optional_path("mapping", self.mapping)
        saved = read_mapping(mapping) if mapping else {}
        table_file = replace(table.file(path), crs=system)
        file = LogFile(table_file, table.columns, order, self.timezone, saved)
        return open_log(
            file,
            faults,
            declared,
            atoms=atoms,
            stations=stations,
            roads=roads,
            on_scene_minutes=on_scene_minutes,
        )

    def places(
        self, role: str, file: File | None, layer: str | None, id: str | None
    ) -> PlacesFile | None:
        """Return the file of the option `role` with its settings, or None if it is not given."""
        check_goes_with(role, file, **{f"{role}_layer": layer, f"{role}_id": id})
        if not (name := options.optional_path(role, file)):
            return None
        note_read(identity_of(name))  # even if a log without places leaves it unread
        decimal = options.table_options(None, self.decimal, None).decimal
        return PlacesFile(name, decimal=decimal, layer=layer, role=role, id_header=id)


def check_goes_with(name: str, main: object, **settings: object) -> None:
    """Refuse a setting that is given without the option that it belongs to."""
    for setting, value in settings.items():
        if value is not None and main is None:
            raise OptionError(f"{option(setting)} goes with {option(name)}.")


def _check_time_zone(name: str) -> None:
    """A system's list has links such as `localtime`, and may be newer than that of Polars."""
    known = zoneinfo.available_timezones()
    if name not in known or not _can_convert(name):
        options.check_name("timezone", name, "time zone", sorted(filter(_can_convert, known)))


def _can_convert(zone: str) -> bool:
    import polars as pl

    try:
        pl.Series([0]).cast(pl.Datetime("ms")).dt.replace_time_zone(zone)
    except pl.exceptions.PolarsError:
        return False
    return True


def _midnight(name: str, day: date | str) -> float:
    try:
        day = day if isinstance(day, date) else datetime.strptime(day, "%Y-%m-%d")
        has_time = isinstance(day, datetime) and day.time() != time.min
    except (TypeError, ValueError):
        raise options.invalid(name, f"{day!r} is not a date such as 2024-03-31.") from None
    if has_time:
        raise options.invalid(name, f"{day} has a time of day. Give a whole day.")
    return datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()
