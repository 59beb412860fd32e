"""The table of alarms that `availability` reads."""

from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import (
    AMOUNT,
    ID,
    POSITIVE,
    Field,
    Number,
    ParsedRecord,
    Record,
)
from hypercube_cli.inputs.limits import MOST_UNITS_PER_CALL
from hypercube_cli.inputs.table.options import TableOptions
from hypercube_cli.planning.availability.alarms import Alarm
from hypercube_cli.tables import RATE_HEADERS

STAGE = Record(
    {
        "type": Field(
            ID,
            "the type of alarm; its rows are its stages, in order",
            required=True,
            headers=("name",),
        ),
        "calls_per_hour": Field(AMOUNT, "its rate, in its first row", headers=RATE_HEADERS),
        "units": Field(
            Number(1, MOST_UNITS_PER_CALL, whole=True),
            "held in the stage",
            required=True,
            headers=("companies",),
        ),
        "minutes": Field(POSITIVE, "the stage's mean length", required=True),
    }
)


def read_alarms(path: str, table: TableOptions) -> list[Alarm]:
    """Return each type of alarm, with its calls per hour and the units and minutes of its stages.

    A type whose rate is zero is left out.
    """
    rows = table.read(path, STAGE)
    faults, types = Faults(), dict[str, list[ParsedRecord]]()
    for row in rows:
        first = types.setdefault(row["type"], [])[:1] or [row]
        types[row["type"]].append(row)
        rate = first[0].get("calls_per_hour")
        if rate is None or row.get("calls_per_hour", rate) != rate:
            problem = f"{quoted(row['type'])} needs one rate"
            faults.error(row.location, problem, "Give calls_per_hour in its first row only.")
    if not faults.count and not any(row.get("calls_per_hour") for row in rows):
        faults.error(rows[0].location, "no type has alarms", "Give a positive calls_per_hour.")
    faults.check()
    return [
        Alarm(stages[0]["calls_per_hour"], tuple((row["units"], row["minutes"]) for row in stages))
        for stages in types.values()
        if stages[0]["calls_per_hour"]
    ]
