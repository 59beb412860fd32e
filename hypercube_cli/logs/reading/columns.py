"""The columns of a log and of its stations, and the headers that they are known by."""

from collections.abc import Collection
from itertools import product
from typing import NamedTuple

from hypercube_cli.inputs.field_types import ID, POSITIVE, SIGNED, Field, Number, Record
from hypercube_cli.inputs.limits import MOST_UNITS

STARTS = ("received", "dispatched")
TO_HOSPITAL = ("transport", "hospital")
TIMES = (*STARTS, "en_route", "arrived", *TO_HOSPITAL, "cleared")
DATE_PARTS = ("year", "month", "day")
# A column headed `Hospital` or `Day` may hold names, so its contents must bear the header out.
BY_WORDS_ONLY = ("point", *TO_HOSPITAL, *DATE_PARTS, "station", "beat", "source")
# The values of `source` that mark a call as started by an officer.
BY_OFFICER = (
    r"(?i)\bself|on.?view|proactive|^(officer|ofc|deputy|field|unit)([\W_]*(init|gen).*)?$"
    r"|^(y|yes|true|1)$"
)


class Interval(NamedTuple):
    start: str
    end: str
    usual_minutes: tuple[float, float]  # for a median; too narrow to hold it in two units
    meaning: str


INTERVALS = {
    "call_handling": Interval("received", "dispatched", (0.15, 8), "receipt to dispatch"),
    "turnout": Interval("dispatched", "en_route", (0.15, 8), "dispatch to setting off"),
    "travel": Interval("en_route", "arrived", (0.8, 45), "setting off to arrival"),
    "arrival": Interval("dispatched", "arrived", (0.8, 45), "dispatch to arrival"),
    "response": Interval("received", "arrived", (1, 55), "receipt to arrival"),
    "service": Interval("dispatched", "cleared", (4, 230), "dispatch to clearing"),
}
SECONDS_IN = {"seconds": 1, "minutes": 60}
SECOND = "second_"
# Each column of durations, with its interval and its unit.
DURATIONS = {
    f"{name}_{unit}": (name.removeprefix(SECOND), unit)
    for name in (*INTERVALS, "second_arrival", "second_response")
    for unit in SECONDS_IN
}


def missing_columns(found: Collection[str]) -> list[str]:
    """Return what a full account of a run has, and these columns do not."""
    ends = [INTERVALS[DURATIONS[key][0]].end for key in found if key in DURATIONS]
    found = {*found, *ends, *(["unit"] if "station" in found else [])}
    missing = [key for key in ("incident", "unit", "arrived", "cleared") if key not in found]
    has_place = "atom" in found or "point" in found or ("x" in found and "y" in found)
    return missing if has_place else [*missing, "a place (atom, point, or x and y)"]


def _timed(*stems: str) -> tuple[str, ...]:
    """`dispatch`, `dispatch time`, `time dispatch`, `dispatch at` and so on."""
    forms = ("{}", "{} time", "time {}", "{} at", "{} datetime", "{} dttm", "{} dt", "{} timestamp")
    return tuple(form.format(stem) for stem, form in product(stems, forms))


def _numbered(*stems: str) -> tuple[str, ...]:
    return tuple(
        f"{s} {end}".strip() for s, end in product(stems, ("", "id", "no", "number", "num"))
    )


_X = Field(
    SIGNED,
    "east coordinate, or longitude",
    headers=("lon", "long", "lng", "longitude", "x coord", "x cood", "easting"),
)
_Y = Field(
    SIGNED,
    "north coordinate, or latitude",
    headers=("lat", "latitude", "y coord", "y cood", "northing"),
)

LOG = Record(
    {
        "incident": Field(
            ID,
            "the same on each row of one call",
            headers=_numbered("incident", "incid", "event", "call", "cad"),
        ),
        "unit": Field(
            ID, "the unit sent", headers=_numbered("unit", "vehicle", "apparatus", "callsign")
        ),
        "station": Field(ID, "the station that sent it"),
        "kind": Field(ID, "the unit's type, such as engine", headers=("unit type",)),
        "type": Field(
            ID, "the kind of call", headers=("call type", "incident type", "nature", "problem")
        ),
        "priority": Field(ID, "its urgency", headers=("call priority", "final priority")),
        "atom": Field(
            ID, "where it was", headers=_numbered("atom", "zone", "box", "reporting area")
        ),
        "beat": Field(ID, "the police beat that it was in"),
        "source": Field(ID, "yes, or text such as `self-initiated`, if an officer started it"),
        "x": _X,
        "y": _Y,
        "point": Field(ID, "`(lat, lon)` or a WKT point, in place of x and y"),
        "command": Field(ID, "the precinct, for hourly rates", headers=("precinct", "division")),
        "date": Field(
            ID,
            "the date, for times that have none",
            headers=("call date", "incident date", "dispatch date", "datedisp"),
        ),
        "year": Field(ID, "with month and day, in place of date"),
        "month": Field(ID, "its number or English name"),
        "day": Field(ID, "its number in the month"),
        "received": Field(
            ID,
            "when the call came; by default, dispatch",
            headers=_timed("received", "alarm", "created"),
        ),
        "dispatched": Field(
            ID,
            "when the unit was sent",
            headers=(
                *_timed("dispatch", "dispatched", "disp", "assigned"),
                "datetime",
                "timestamp",
                "time",
            ),
        ),
        "en_route": Field(ID, "when it set off", headers=_timed("en route", "responding", "resp")),
        "arrived": Field(
            ID,
            "when it got there",
            headers=_timed("arrived", "arrival", "arr", "on scene", "at scene"),
        ),
        "transport": Field(ID, "when it left with a patient"),
        "hospital": Field(ID, "when it reached the hospital"),
        "cleared": Field(
            ID,
            "when it was free again",
            headers=_timed("cleared", "clear", "available", "in service"),
        ),
        "cancelled": Field(
            ID,
            "yes, or any text with `cancel`, for such a run",
            headers=("canceled", "disposition", "status"),
        ),
        "preempted": Field(ID, "yes or 1 if the unit was taken away for another call"),
        "second_unit": Field(ID, "the second unit to arrive, in a row for a whole incident"),
        "second_station": Field(ID, "the station that sent that unit"),
        **{
            key: Field(
                ID, INTERVALS[name].meaning + (" of that unit" if key.startswith(SECOND) else "")
            )
            for key, (name, _) in DURATIONS.items()
        },
    }
)

HOSPITAL = Record(
    {
        "id": Field(ID, "the hospital", headers=("hospital id", "hospital")),
        "name": Field(ID, "likewise", headers=("hospital name",)),
        "share": Field(POSITIVE, "of all patients; by default it takes those nearest to it"),
        "at": Field(ID, "the atom where it stands", headers=("atom",)),
        "x": _X,
        "y": _Y,
    }
)

STATION = Record(
    {
        "unit": Field(ID, "as in the log; a cell may list several", headers=("units", "unit id")),
        "id": Field(ID, "a unit or a station", headers=("station id", "station no", "station")),
        "name": Field(ID, "likewise", headers=("station name",)),
        "count": Field(
            Number(most=MOST_UNITS, whole=True),
            "how many units it houses",
            headers=("unit count", "number of units"),
        ),
        "at": Field(ID, "the atom where it waits", headers=("atom",)),
        "x": _X,
        "y": _Y,
    }
)
