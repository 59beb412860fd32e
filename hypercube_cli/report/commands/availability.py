"""The report of `hypercube availability`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hypercube_cli.planning.availability import more_than
from hypercube_cli.report.document import Block, Document, Figures, Table, pick
from hypercube_cli.report.document import Measure as M
from hypercube_cli.util.arrays import Floats

# A distribution is listed as far as the chance of a larger count is at least this.
SHOWN, KEPT = 5e-5, 1e-9


def availability_document(
    title: str,
    given: Mapping[str, Any],
    calls: Floats,
    busy: Floats | None,
    fleets: Mapping[str, Any] | None,
) -> Document:
    figures = (
        M("calls_per_hour", "CALLS AN HOUR", 4),
        M("hours", ""),
        M("mean_busy", "AVERAGE UNITS BUSY", 4),
        M("per_alarm", "UNITS THAT ACT AS ONE SERVER", 0),
        M("wait_limit_minutes", ""),
    )
    period = "AN HOUR" if given["hours"] == 1 else f"{given['hours']:g} HOURS"
    blocks: list[Block] = [
        Figures("", "", pick(figures, given)),
        _distribution("calls", f"CALLS IN {period}", calls),
    ]
    if busy is not None and fleets is not None:
        columns = (
            M("units", "UNITS", 0),
            M("workload", "WORKLOAD", 4),
            M("short", "TOO FEW FREE", 4),
            M("servers", "SERVERS", 0),
            M("queued", "MUST WAIT", 4),
            M("wait_minutes", "MEAN MINUTES", 3),
            M("queued_wait_minutes", "OF THOSE THAT WAIT", 2),
            M("waits_longer", f"WAIT OVER {given['wait_limit_minutes']:g} MINUTES", 4),
        )
        blocks += [
            _distribution("busy", "UNITS BUSY, IF THEY NEVER RAN OUT", busy),
            Table("fleets", "EACH SIZE OF FLEET, WITH SHARES OF THE CALLS", pick(columns, fleets)),
        ]
    return Document("AVAILABILITY", title, blocks)


def _distribution(key: str, heading: str, chances: Floats) -> Table:
    beyond = more_than(chances)
    kept = int((beyond >= KEPT).sum()) + 1
    columns = [
        (M("count", "NUMBER", 0), np.arange(kept)),
        (M("probability", "PROBABILITY", 4), chances[:kept]),
        (M("more", "OF MORE", 4), beyond[:kept]),
    ]
    return Table(key, heading, columns, most_printed=int((beyond >= SHOWN).sum()) + 1)
