"""The keys of a deck's `simulation:` section, and those that it shares with the top level."""

from hypercube_cli.inputs.dates import ORDERS
from hypercube_cli.inputs.field_types import (
    AMOUNT,
    ID,
    POSITIVE,
    Either,
    Field,
    Flag,
    Keyword,
    ListOf,
    MapOf,
    Number,
    Record,
)
from hypercube_cli.inputs.limits import LARGEST_SEED, MOST_UNITS_PER_CALL
from hypercube_cli.inputs.table.rows import TABLE_FILE
from hypercube_cli.model.simulation_settings import BUSY_PARTS, DISTRIBUTIONS

_UNIT_COUNT = Number(least=1, most=MOST_UNITS_PER_CALL, whole=True)

DURATION = Record(
    {
        "distribution": Field(Keyword(DISTRIBUTIONS), "default exponential"),
        "minutes": Field(POSITIVE, "the mean; an empirical one is scaled to it, if given"),
        "cv": Field(Number(1e-9, 100), "lognormal: the standard deviation over the mean"),
        "shape": Field(Number(1, 10_000, whole=True), "Erlang: the number of phases"),
        "values": Field(ListOf(AMOUNT, least=1), "empirical: observed minutes, drawn from equally"),
    }
)
STAGE = Record({"units": Field(_UNIT_COUNT, "how many stay", required=True), **DURATION.fields})

TRANSPORT = Record(
    {
        "kind": Field(ID, "the kind of unit that does it; not needed if the type needs only one"),
        "share": Field(Number(most=1), "of the calls; default 1"),
        "handover": Field(DURATION, "the time at the hospital"),
        "to": Field(ListOf(ID, least=1), "the only hospitals that take them; by default all"),
    }
)

CALL_TYPE = Record(
    {
        "name": Field(ID, "the type's name", required=True),
        "share": Field(POSITIVE, "its share of the calls, as a relative weight", required=True),
        "needs": Field(
            Either(_UNIT_COUNT, MapOf(_UNIT_COUNT)),
            "a number of units of any kind, or a number for each `kind`; default 1",
        ),
        "on_scene": Field(
            DURATION, "each unit's time on scene; by default the deck's service time"
        ),
        "on_scene_by_kind": Field(MapOf(DURATION), "for a kind in `needs`, its own time on scene"),
        "stay": Field(
            ListOf(STAGE, "a stage"),
            "later stages: `units`, how many of the first units stay on, and a duration",
        ),
        "priority": Field(ID, "one of the deck's `priorities`; by default drawn by their shares"),
        "places": Field(
            Either(MapOf(AMOUNT), ID), "a weight for each atom; by default the atoms' calls"
        ),
        "speed_factor": Field(POSITIVE, "multiplies the speed of the trip there; default 1"),
        "transport": Field(TRANSPORT, "[patients go to hospital](service.md#hospitals)"),
    }
)

SHIFT = Record(
    {
        "units": Field(
            ListOf(ID, least=1), "they are on duty only during their shifts", required=True
        ),
        "hours": Field(ID, "such as 7-19 or 23-7", required=True),
        "days": Field(ID, "the days on which it starts, such as Mon-Fri; by default all"),
    }
)
BREAK = Record(
    {
        "units": Field(ListOf(ID, least=1), "each takes it every day", required=True),
        "at": Field(ID, "when it falls due, such as 12:30", required=True),
        "minutes": Field(Number(1e-9, 720), "its length", required=True),
    }
)
OTHER_WORK = Record(
    {
        "per_hour": Field(Number(most=60), "jobs for each hour that a unit is idle"),
        "share": Field(Number(most=0.99), "or the share of each unit's time on duty"),
        "minutes": Field(POSITIVE, "the mean length", required=True),
    }
)
RELOCATION = Record(
    {
        "closest": Field(Number(1, 100, whole=True), "houses in a neighbourhood; default 2"),
        "minutes": Field(POSITIVE, "a job this long leaves a house empty; default 60"),
    }
)
REPLAY = Record(
    {
        **TABLE_FILE.fields,
        "dates": Field(Keyword(ORDERS), "the order of day, month and year"),
        "mapping": Field(ID, "a file of columns, as `calls --save-mapping` writes"),
    }
)

RUN_KEYS = {
    "seed": Field(Number(most=float(LARGEST_SEED), whole=True), "default 1; `--seed` overrides it"),
    "replications": Field(Number(1, 100_000, whole=True), "default 20, or 1 for a replay"),
    "days": Field(Number(1e-9, 1e7), "the counted length of each; by default about 50,000 calls"),
    "warm_up_days": Field(Number(most=1e7), "by default 1,000 calls, and more near full load"),
}
SIMULATION = Record(
    {
        **RUN_KEYS,
        "service": Field(DURATION.optional("minutes"), "the distribution of the units' own times"),
        "call_types": Field(ListOf(CALL_TYPE, "a call type", most=200), "kinds of call"),
        "busy_includes": Field(
            ListOf(Keyword(BUSY_PARTS)), "which of turnout, travel and return add to the busy time"
        ),
        "dispatch_on_return": Field(Flag(), "a unit drives home, and can be sent on the way"),
        "closest": Field(Flag(), "send the unit that is truly closest, in place of the policy"),
        "preempt": Field(Flag(), "an urgent call may take a unit from less urgent work"),
        "by_hour": Field(ListOf(AMOUNT, least=24, most=24), "relative call rates from midnight"),
        "by_weekday": Field(ListOf(AMOUNT, least=7, most=7), "relative call rates from Monday"),
        "shifts": Field(ListOf(SHIFT, "a shift"), "when units are on duty"),
        "breaks": Field(ListOf(BREAK, "a break"), "meals and other daily breaks"),
        "other_work": Field(OTHER_WORK, "[random time out of service](simulation.md#other-work)"),
        "relocation": Field(
            Either(Flag(), RELOCATION), "fill empty houses during [long fires](relocation.md)"
        ),
        "replay": Field(Either(ID, REPLAY), "a dispatch log, in place of random calls"),
    }
)
