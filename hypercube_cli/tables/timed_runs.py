"""The table of timed runs that `fit-travel` reads."""

from hypercube_cli.inputs.field_types import AMOUNT, Field, Record

RUN = Record(
    {
        "distance": Field(AMOUNT, "in miles, or in `--distance-unit`", True),
        "minutes": Field(
            AMOUNT, "the travel time", True, ("travel minutes", "travel time", "time")
        ),
        "count": Field(
            AMOUNT,
            "how many runs the row is the mean of; default 1",
            headers=("runs", "responses", "n"),
        ),
    }
)
