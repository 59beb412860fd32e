"""The table of regions that `allocate` reads."""

from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.inputs.field_types import AMOUNT, ID, POSITIVE, Field, Record
from hypercube_cli.inputs.table.options import TableOptions
from hypercube_cli.inputs.table.rows import check_all_or_none
from hypercube_cli.planning.allocate import Region
from hypercube_cli.tables import AREA_HEADERS, RATE_HEADERS, UNIT_COUNT

REGION = Record(
    {
        "id": Field(ID, "the region", required=True, headers=("region", "name")),
        "area": Field(POSITIVE, "square miles", required=True, headers=AREA_HEADERS),
        "calls_per_hour": Field(AMOUNT, "alarms of all types", required=True, headers=RATE_HEADERS),
        "service_minutes": Field(
            AMOUNT, "company-minutes of work at an average alarm", required=True
        ),
        "second_minutes": Field(AMOUNT, "what a second company adds; default `service_minutes`"),
        "hazard": Field(POSITIVE, "a relative weight; default 1"),
        "companies": Field(UNIT_COUNT, "today's allocation", headers=("units",)),
    }
)


def read_regions(path: str, table: TableOptions) -> tuple[list[Region], list[int] | None]:
    """Return the regions, and today's companies in each, or None if the table lacks that column.

    Rates and service minutes are turned into the mean number of companies busy.
    """
    rows, faults = table.read(path, REGION), Faults()
    check_known((row["id"] for row in rows), "region", None, faults)
    check_all_or_none(rows, "hazard", faults)
    has_today = check_all_or_none(rows, "companies", faults)
    if not any(row["calls_per_hour"] for row in rows):
        faults.error(rows[0].location, "no region has alarms", "Give a positive calls_per_hour.")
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
