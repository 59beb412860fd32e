"""The options that say how a dispatch log is read, for `calls` and `standards`."""

import zoneinfo
from datetime import UTC, date, datetime, time

from hypercube_cli.api import options
from hypercube_cli.errors import OptionError
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.clock import DAY
from hypercube_cli.util.front_end import option

COORDINATES = (*MILES_PER, "lonlat")


def check_goes_with(name: str, main: object, **settings: object) -> None:
    for setting, value in settings.items():
        if value is not None and main is None:
            raise OptionError(f"{option(setting)} goes with {option(name)}.")


def check_time_zone(name: str) -> None:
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


def midnight(name: str, day: date | str) -> float:
    try:
        day = day if isinstance(day, date) else datetime.strptime(day, "%Y-%m-%d")
        has_time = isinstance(day, datetime) and day.time() != time.min
    except (TypeError, ValueError):
        raise options.invalid(name, f"{day!r} is not a date such as 2024-03-31.") from None
    if has_time:
        raise options.invalid(name, f"{day} has a time of day. Give a whole day.")
    return datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()


def period_of(from_: date | str | None, to: date | str | None) -> Selection:
    return Selection(
        start=None if from_ is None else midnight("from_", from_),
        end=None if to is None else midnight("to", to) + DAY,
    )


def system_of(crs: str | int | None) -> str | None:
    return None if crs is None else f"EPSG:{crs}" if str(crs).isdigit() else str(crs)
