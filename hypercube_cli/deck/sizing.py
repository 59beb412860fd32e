"""From checked rows to the regions of `allocate` and the alarms of `availability`."""

from collections.abc import Sequence

from hypercube_cli.deck.faults import Faults, quoted
from hypercube_cli.deck.names import check_known
from hypercube_cli.deck.spec import Fields
from hypercube_cli.planning.allocation import Region
from hypercube_cli.planning.availability import Alarm


def check_all_or_none(rows: Sequence[Fields], key: str, faults: Faults) -> bool:
    """Whether the rows have the key. A blank among numbers is never taken as a default."""
    given = any(key in row for row in rows)
    for row in (row for row in rows if given and key not in row):
        faults.error(row.place, f"{key} is blank", "Fill it in, as in the other rows.", key)
    return given


def regions_of(rows: Sequence[Fields]) -> tuple[list[Region], list[int] | None]:
    """The regions, and today's allocation if the table has it."""
    faults = Faults()
    check_known((row["id"] for row in rows), "region", None, faults)
    check_all_or_none(rows, "hazard", faults)
    has_today = check_all_or_none(rows, "companies", faults)
    if not any(row["calls_per_hour"] for row in rows):
        faults.error(rows[0].place, "no region has alarms", "Give a positive calls_per_hour.")
    faults.check()
    regions = [
        Region(
            str(row["id"]),
            row["area"],
            rate := row["calls_per_hour"],
            rate * row["service_minutes"] / 60,
            rate * row.get("second_minutes", row["service_minutes"]) / 60,
            row.get("hazard", 1.0),
        )
        for row in rows
    ]
    return regions, [row["companies"] for row in rows] if has_today else None


def alarms_in(rows: Sequence[Fields]) -> list[Alarm]:
    faults, types = Faults(), dict[str, list[Fields]]()
    for row in rows:
        first = types.setdefault(row["type"], [])[:1] or [row]
        types[row["type"]].append(row)
        rate = first[0].get("calls_per_hour")
        if rate is None or row.get("calls_per_hour", rate) != rate:
            problem = f"{quoted(row['type'])} needs one rate"
            faults.error(row.place, problem, "Give calls_per_hour in its first row only.")
    if not faults.count and not any(row.get("calls_per_hour") for row in rows):
        faults.error(rows[0].place, "no type has alarms", "Give a positive calls_per_hour.")
    faults.check()
    return [
        Alarm(stages[0]["calls_per_hour"], tuple((row["units"], row["minutes"]) for row in stages))
        for stages in types.values()
        if stages[0]["calls_per_hour"]
    ]
