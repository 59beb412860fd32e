"""The columns of the tables that `allocate`, `staff` and `availability` read."""

from hypercube_cli.deck.simulation_schema import MOST_UNITS_PER_CALL
from hypercube_cli.deck.spec import AMOUNT, ID, POSITIVE, Field, Number, Record

_COUNT = Number(most=100_000, whole=True)
_SHARE = Number(most=1)
_AREA = ("square miles", "area sq mi", "sq mi")
_RATE = ("alarms per hour", "alarm rate", "call rate")
_COMMAND = ("precinct", "division", "district")

REGION = Record(
    {
        "id": Field(ID, "the region", True, ("region", "name")),
        "area": Field(POSITIVE, "square miles", True, _AREA),
        "calls_per_hour": Field(AMOUNT, "alarms of all types", True, _RATE),
        "service_minutes": Field(AMOUNT, "company-minutes of work at an average alarm", True),
        "second_minutes": Field(AMOUNT, "what a second company adds; default `service_minutes`"),
        "hazard": Field(POSITIVE, "a relative weight; default 1"),
        "companies": Field(_COUNT, "today's allocation", headers=("units",)),
    }
)

RATE = Record(
    {
        "command": Field(ID, "by default there is one, `all`", headers=_COMMAND),
        "day": Field(ID, "such as Mon, or Mon-Fri; by default all", headers=("days", "weekday")),
        "hour": Field(
            ID, "such as 7, or 22-6 into the next day; by default all", headers=("hours",)
        ),
        "calls_per_hour": Field(AMOUNT, "the call rate", True, _RATE),
        "service_minutes": Field(POSITIVE, "a car's time on a call, with travel"),
        "priority_1": Field(_SHARE, "the share of the calls that are most urgent"),
        "priority_2": Field(_SHARE, "the next; the rest are priority 3"),
    }
)
COMMAND = Record(
    {
        "command": Field(ID, "as in the rates", True, ("id", "name", *_COMMAND)),
        "area": Field(POSITIVE, "square miles", headers=_AREA),
        "speed_mph": Field(POSITIVE, "on the way to a call", headers=("response speed",)),
        "street_miles": Field(POSITIVE, "the length of its streets"),
        "patrol_mph": Field(POSITIVE, "on patrol", headers=("patrol speed",)),
        "other_work": Field(Number(most=0.99), "the share of a car's time lost to other work"),
        "other_work_slope": Field(
            Number(-1, 10), "adds this multiple of its share of time on calls; default 0"
        ),
    }
)
ROSTER = Record(
    {
        "command": RATE.fields["command"],
        "day": RATE.fields["day"],
        "tour": Field(ID, "one of the tours, such as 8-16; by default all"),
        "cars": Field(_COUNT, "on duty", True, ("units",)),
    }
)

STAGE = Record(
    {
        "type": Field(ID, "the type of alarm; its rows are its stages, in order", True, ("name",)),
        "calls_per_hour": Field(AMOUNT, "its rate, in its first row", headers=_RATE),
        "units": Field(
            Number(1, MOST_UNITS_PER_CALL, whole=True), "held in the stage", True, ("companies",)
        ),
        "minutes": Field(POSITIVE, "the stage's mean length", True),
    }
)
