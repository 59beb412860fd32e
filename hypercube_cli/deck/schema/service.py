"""The top-level keys that describe service as it really runs."""

from hypercube_cli.deck.schema.joins import OWN_POINT, ROW_NUMBERS, ROWS_FILE
from hypercube_cli.deck.schema.simulation import DURATION, OTHER_WORK, SIMULATION
from hypercube_cli.inputs.field_types import (
    AMOUNT,
    ID,
    POSITIVE,
    Either,
    Field,
    ListOf,
    MapOf,
    Number,
    Record,
)
from hypercube_cli.inputs.limits import MOST_UNITS
from hypercube_cli.util.clock import WEEK_HOURS

# At the top level every solver follows these. Under `simulation:` they are the simulator's alone.
SHARED_KEYS = ("call_types", "by_hour", "by_weekday", "shifts", "other_work")
MOST_HOSPITALS = 200

SPREAD = Record(
    {
        "minutes": Field(AMOUNT, "a standard deviation that does not depend on the mean"),
        "cv": Field(Number(most=10), "one that is this share of the mean; their squares add"),
    }
)
SCATTER = Record(
    {
        "travel": Field(SPREAD, "of each trip"),
        "turnout": Field(SPREAD, "of each turnout"),
        "call_handling": Field(SPREAD, "of each call's handling"),
    }
)
ON_DUTY = ListOf(Number(most=MOST_UNITS, whole=True), least=24, most=WEEK_HOURS)
OWN_TIMING = {
    "turnout_minutes": Field(AMOUNT, "its own mean turnout, which dispatch takes into account"),
    "speed_factor": Field(POSITIVE, "multiplies its speed; default 1"),
}
TURNOUT_BY_HOUR = Field(
    ListOf(AMOUNT, least=24, most=24),
    "in place of `turnout_minutes`: [the mean in each hour](service.md#turnout-by-hour) from 00:00",
)
CREW = Field(AMOUNT, "its people, for a standard that counts them")
KIND = Record(
    {
        **OWN_TIMING,
        "turnout_by_hour": TURNOUT_BY_HOUR,
        "scatter": Field(
            Record({part: SCATTER.fields[part] for part in ("travel", "turnout")}),
            "its own, for `travel` or `turnout`",
        ),
        "on_duty": Field(ON_DUTY, "how many are on duty in each hour of the day, or of the week"),
        "other_work": Field(OTHER_WORK, "its own time out of service"),
        "crew": CREW,
    }
)
HOSPITAL = Record(
    {
        "id": Field(
            ID,
            "an atom or site; with x and y, its name",
            required=True,
            headers=("hospital", "hospital_id", "hospital_name", "name", *ROW_NUMBERS),
        ),
        **OWN_POINT,
        "share": Field(POSITIVE, "of all patients; by default it takes those nearest to it"),
        "handover": Field(DURATION, "its own, in place of the call type's"),
    }
)

# In a scenario, a key that the deck must give may be left as it is.
_OTHER_WORK_CHANGE = Field(OTHER_WORK.optional(), "its keys that change")
SERVICE_CHANGES = {
    "other_work": _OTHER_WORK_CHANGE,
    "kinds": Field(
        MapOf(Record({**KIND.fields, "other_work": _OTHER_WORK_CHANGE})),
        "for a kind, its keys that change",
    ),
}
HOSPITAL_EDITS = {
    "remove_hospitals": Field(ListOf(ID), "hospitals that close"),
    "handover_minutes": Field(
        Either(POSITIVE, MapOf(POSITIVE)), "the new mean of every handover, or of some hospitals'"
    ),
}

SERVICE = {
    "turnout_by_hour": TURNOUT_BY_HOUR,
    "call_handling_minutes": Field(AMOUNT, "from receipt to dispatch, apart from any wait"),
    "scatter": Field(SCATTER, "[how times vary](service.md#scatter) about their means"),
    "kinds": Field(MapOf(KIND), "for a kind of unit, [its own times and hours](service.md#fleets)"),
    **{key: SIMULATION.fields[key] for key in SHARED_KEYS},
    "busy_includes": Field(
        SIMULATION.fields["busy_includes"].spec,
        "[what keeps a unit busy](service.md#busy-time), beside its time on scene",
    ),
    "on_duty": Field(ON_DUTY, "[how many units are on duty](service.md#hours) in each hour"),
    "hospitals": Field(
        Either(ListOf(Either(ID, HOSPITAL), "a hospital", most=MOST_HOSPITALS), ID, ROWS_FILE),
        "[where patients are taken](service.md#hospitals)",
    ),
}
