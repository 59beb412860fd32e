"""What a simulation reports beyond the classic blocks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hypercube_cli.report.document import Block, Figures, Table, pick
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.run_measures import HALF_MINUTES
from hypercube_cli.simulation.confidence import SUFFIX

HEADING = "SIMULATED OPERATIONS"
SHARE = M("share", "SHARE OF THE TIME", 5)

QUEUE = (M("length", "AVERAGE CALLS WAITING", 4), M("longest", "MOST CALLS WAITING", 0))
TABLES: dict[str, tuple[str, *tuple[M, ...]]] = {
    "responses": (
        "RESPONSE MINUTES OF THE CALLS THAT WERE REACHED",
        M("id", "GROUP"),
        M("by", "GROUPED BY"),
        M("responses", "RESPONSES", 0),
        M("mean_minutes", "MEAN", 3),
        M("p50_minutes", "MEDIAN", 2),
        M("p90_minutes", "90TH PERCENTILE", 2),
        M("p99_minutes", "99TH PERCENTILE", 2),
        HALF_MINUTES,
    ),
    "delays": (
        "DELAYS, AS SHARES OF THE CALLS",
        M("id", "PRIORITY"),
        M("delayed", "DELAYED", 5),
        M("delayed_wait_minutes", "THEIR WAIT, MINUTES", 3),
        M("short", "SHORT OF UNITS", 5),
        M("preempted", "INTERRUPTIONS", 5),
    ),
    "queue_lengths": (
        "QUEUE LENGTH; THE LAST ROW STANDS FOR LONGER ONES TOO",
        M("id", "CALLS WAITING"),
        SHARE,
    ),
    "activity": (
        "ACTIVITY, AS SHARES OF ALL TIME",
        M("id", "UNIT"),
        M("dispatches_per_day", "DISPATCHES A DAY", 2),
        M("outside", "OF THEM OUTSIDE", 4),
        M("relocations_per_day", "MOVES A DAY", 2),
        M("travelling", "ON THE WAY", 4),
        M("working", "WORKING", 4),
        M("returning", "RETURNING", 4),
        M("out_of_service", "OUT OF SERVICE", 4),
        M("off_duty", "OFF DUTY", 4),
        M("idle", "IDLE", 4),
    ),
    "available": ("UNITS AVAILABLE", M("id", "NUMBER"), M("kind", "KIND"), SHARE),
    "slowest": (
        "THE SLOWEST RESPONSES",
        M("id", "ATOM"),
        M("type", "TYPE"),
        M("when", "WHEN"),
        M("unit", "UNIT"),
        M("wait_minutes", "WAIT", 2),
        M("response_minutes", "RESPONSE MINUTES", 2),
    ),
}


def operations_blocks(operations: Mapping[str, Mapping[str, Any]]) -> list[Block]:
    """Return the queue's figures and the `TABLES`, from a simulated result's `operations`."""
    blocks: list[Block] = [Figures("queue", HEADING, pick(QUEUE, operations["queue"]))]
    for key, (heading, *measures) in TABLES.items():
        table = operations[key]
        if "share" in table:  # a distribution: leave out what never happened
            table = {name: np.asarray(values)[table["share"] > 0] for name, values in table.items()}
        columns = pick(measures, table)
        if key == "activity":  # too wide to print with every interval
            columns = [(M(m.key, "") if m.key.endswith(SUFFIX) else m, v) for m, v in columns]
        blocks.append(Table(key, heading, columns))
    return blocks
