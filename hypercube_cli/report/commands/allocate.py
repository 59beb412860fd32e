"""The report of `hypercube allocate`."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.planning.allocate import (
    ALPHA,
    BETA,
    USUAL_MILES,
    AllocateRequest,
    Allocation,
    Allocations,
)
from hypercube_cli.planning.sqrt_law import FEW
from hypercube_cli.report.commands.sqrt_law import ROUGH
from hypercube_cli.report.document import Block, Document, Figures, Table, pick, shown_if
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


def allocate_document(title: str, found: Allocations) -> Document:
    """Return the report of today's allocation, the proposed allocation, or both.

    In JSON and CSV, `regions` and `city` are the proposal, or today's plan if there is none.
    """
    request = found.request
    figures = [
        (M("policy", "DISPATCH POLICY"), request.policy),
        (M("tradeoff", shown_if(found.proposed, "TRADE-OFF P"), 3), found.tradeoff),
        (M("alpha", "TRAVEL MINUTES AT ONE MILE (ALPHA)", 3), request.alpha),
        (M("beta", "POWER OF THE DISTANCE (BETA)", 3), request.beta),
    ]
    blocks: list[Block] = [Figures("", "", figures)]
    notes: list[str] = []
    if found.current:
        blocks += _blocks("current", found.current, "current_" if found.proposed else "")
        notes += _notes("current", found.current, request)
    if found.proposed:
        blocks += _blocks("proposed", found.proposed, "")
        notes += _notes("proposed", found.proposed, request)
    return Document("PARAMETRIC ALLOCATION", title, blocks, notes=notes)


def _blocks(name: str, plan: Allocation, prefix: str) -> list[Block]:
    last_row = {"id": "whole city", "ideal": plan.city["companies"], **plan.city}
    printed = {key: [*values, last_row[key]] for key, values in plan.regions.items()}
    return [
        Table("", f"{name.upper()} ALLOCATION", pick(ALLOCATION, printed)),
        Table(f"{prefix}regions", "", pick(ALLOCATION, plan.regions)),
        Figures(f"{prefix}city", "", [(M(key, ""), value) for key, value in plan.city.items()]),
    ]


def _notes(name: str, plan: Allocation, request: AllocateRequest) -> Iterator[str]:
    ids, free = np.array(plan.regions["id"]), plan.available
    if (free <= 0).any():
        yield f"In the {name} plan, {listed(ids[free <= 0])} cannot keep up."
        yield (
            "A workload of 1 or more is the work asked for, not the work done. The excess would "
            "fall on other regions, whose figures are therefore too good."
        )
    if (few := (free > 0) & (free <= FEW)).any():
        yield f"{ROUGH}, as the {name} plan has in {listed(ids[few])}."
    if (alone := (free > 0) & (plan.regions["companies"] == 1)).any():
        yield (
            f"The {name} plan has one company in {listed(ids[alone])}. A second must come from "
            "another region, so the time given for it does not hold."
        )
    miles, (least, most) = plan.regions["first_miles"], USUAL_MILES
    outside = (miles < least) | (miles > most)
    if (request.alpha, request.beta) == (ALPHA, BETA) and outside.any():
        yield (
            f"The default travel curve is for trips of {least:g} to {most:g} miles, which the "
            f"{name} plan leaves in {listed(ids[outside])}. Give --alpha and "
            "--beta from your own runs."
        )
