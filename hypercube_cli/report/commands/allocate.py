"""The report of `hypercube allocate`."""

from collections.abc import Sequence

import numpy as np

from hypercube_cli.planning.allocate import Allocator
from hypercube_cli.planning.sqrt_law import FEW
from hypercube_cli.report.commands.sqrt_law import ROUGH
from hypercube_cli.report.document import Block, Document, Figures, Table, pick
from hypercube_cli.report.document import Measure as M
from hypercube_cli.util.text import listed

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
