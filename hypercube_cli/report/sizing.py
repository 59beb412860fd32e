"""The reports of `sqrt-law`, `allocate` and `availability`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hypercube_cli.model.arrays import Floats
from hypercube_cli.model.words import listed
from hypercube_cli.planning.allocation import Allocator
from hypercube_cli.planning.availability import more_than
from hypercube_cli.planning.square_root import FEW
from hypercube_cli.report.document import Block, Document, Figures, Table, pick
from hypercube_cli.report.document import Measure as M

ROUGH = f"The square-root law is rough with {FEW} units or fewer available"
DUE = (
    M("due", "DUE", 0),
    M("k", "K", 3),
    M("distance_miles", "MILES", 3),
    M("travel_minutes", "MINUTES", 2),
)
ALLOCATION = (
    M("id", "REGION"),
    M("companies", "COMPANIES", 0),
    M("ideal", "UNROUNDED", 2),
    M("first_minutes", "MINUTES: FIRST", 2),
    M("second_minutes", "SECOND", 2),
    M("first_miles", "MILES: FIRST", 2),
    M("busy", "BUSY", 3),
    M("busy_per_square_mile", "PER SQ MILE", 3),
    M("workload", "WORKLOAD", 3),
)
# A distribution is listed as far as the chance of a larger count is at least this.
SHOWN, KEPT = 5e-5, 1e-9


def square_root_document(
    area: float, units: float, busy: float, needed: float | None, due: int, dues: Mapping[str, Any]
) -> Document:
    figures = [
        (M("area", "AREA", 2, "SQUARE MILES"), area),
        (M("units", "UNITS NEEDED" if needed else "UNITS", 2 * bool(units % 1)), units),
        (M("units_unrounded", "BEFORE ROUNDING UP" * bool(needed), 2), needed),
        (M("busy", "BUSY", 2), busy),
        (M("busy_per_square_mile", "BUSY PER SQUARE MILE", 3), busy / area),
        (M("due", "DUE" * (due > 1), 0), due),
        (M("distance_miles", "AVERAGE DISTANCE", 3, "MILES"), dues["distance_miles"][due - 1]),
        (M("travel_minutes", "ITS TRAVEL TIME", 2, "MINUTES"), dues["travel_minutes"][due - 1]),
    ]
    blocks: list[Block] = [
        Figures("", "", figures),
        Table("dues", "THE CLOSEST AND THE SECOND CLOSEST", pick(DUE, dues)),
    ]
    return Document("SQUARE-ROOT LAW", "", blocks, notes=[f"{ROUGH}."] * (units - busy <= FEW))


def allocation_document(
    title: str,
    model: Allocator,
    today: Sequence[int] | None,
    proposed: Sequence[int] | None,
    tradeoff: float,
) -> Document:
    """In the data, `regions` and `city` are the proposal, or today's plan if there is none."""
    figures = [
        (M("policy", "DISPATCH POLICY"), model.policy),
        (M("tradeoff", "TRADE-OFF P" * bool(proposed), 3), tradeoff if proposed else None),
        (M("alpha", "TRAVEL MINUTES AT ONE MILE (ALPHA)", 3), model.alpha),
        (M("beta", "POWER OF THE DISTANCE (BETA)", 3), model.beta),
    ]
    blocks: list[Block] = [Figures("", "", figures)]
    notes = []
    for name, companies in (("current", today), ("proposed", proposed)):
        if companies is None:
            continue
        regions, city = model.describe(companies)
        if name == "proposed":
            regions["ideal"] = model.ideal(sum(companies), tradeoff)
        last = {"id": "whole city", "ideal": sum(companies), **city}
        printed = {key: [*values, last[key]] for key, values in regions.items()}
        prefix = "current_" * (name == "current" and proposed is not None)
        blocks += [
            Table("", f"{name.upper()} ALLOCATION", pick(ALLOCATION, printed)),
            Table(f"{prefix}regions", "", pick(ALLOCATION, regions)),
            Figures(f"{prefix}city", "", [(M(key, ""), value) for key, value in city.items()]),
        ]
        ids, free = np.array(regions["id"]), regions["companies"] - regions["busy"]
        if (free <= 0).any():
            notes.append(f"In the {name} plan, {listed(ids[free <= 0])} cannot keep up.")
        if (few := (free > 0) & (free <= FEW)).any():
            notes.append(f"{ROUGH}, as the {name} plan has in {listed(ids[few])}.")
    return Document("PARAMETRIC ALLOCATION", title, blocks, notes=notes)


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
