"""The moves to make while some companies are at a long fire, and what they are worth."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from hypercube_cli.errors import ContentError
from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.relocation.houses import Houses, Move
from hypercube_cli.util.arrays import Ints

Row = dict[str, Any]
ALTERNATIVES = 2


@dataclass
class Advice:
    """A cost is minutes of first-arrival travel beyond those with every company at home."""

    neighbourhoods: list[Row] = field(default_factory=list)  # those uncovered before the moves
    moves: list[Row] = field(default_factory=list)
    alternatives: list[Row] = field(default_factory=list)  # each in place of one move
    cost_minutes: float = 0.0
    no_move_cost_minutes: float = 0.0
    travel_per_hour: float = 0.0  # with every company at home
    # Totals are over one period, which is long enough for every company listed to get home.
    horizon_minutes: float = 0.0
    total_minutes: float = 0.0
    no_move_total_minutes: float = 0.0


def advise(study: Study, busy: Collection[str], rule: Relocation) -> Advice:
    kinds = dict.fromkeys(unit.kind for unit in study.units if unit.id in busy)
    if patrols := [unit.id for unit in study.units if unit.patrols and unit.kind in kinds]:
        problem = f"unit '{patrols[0]}' patrols, and relocation is between stations"
        raise ContentError(problem, "Give it `at`, or another kind.", "units")
    advice = Advice()
    for kind in kinds:
        _add_kind(advice, study, kind, busy, rule)
    trips = [row["trip_minutes"] for row in (*advice.moves, *advice.alternatives)]
    advice.horizon_minutes = rule.minutes + max(trips, default=0)
    at_home = advice.travel_per_hour * advice.horizon_minutes / 60
    advice.total_minutes = at_home + advice.cost_minutes
    advice.no_move_total_minutes = at_home + advice.no_move_cost_minutes
    for row in advice.alternatives:
        row["cost_minutes"] = advice.cost_minutes + row["extra_minutes"]
        row["total_minutes"] = at_home + row["cost_minutes"]
    return advice


def _add_kind(
    advice: Advice, study: Study, kind: str, busy: Collection[str], rule: Relocation
) -> None:
    houses = Houses(study, kind, rule)
    ids = np.array([study.units[at].id for at in houses.units], object)
    free = np.array([id not in busy for id in ids])
    present = houses.count(free)
    moves = sorted(houses.moves(present, present), key=lambda move: move.target)
    cost = houses.added_travel(present, moves)
    advice.cost_minutes += cost
    advice.no_move_cost_minutes += houses.added_travel(present, [])
    advice.travel_per_hour += houses.travel_per_hour(np.ones_like(present))

    def row_of(move: Move) -> Row:
        return {
            "unit": ids[free & (houses.house_of == move.source)][0],
            "to": ids[houses.house_of == move.target][0],
            "kind": kind,
            "trip_minutes": houses.trips[move],
        }

    for move in moves:
        advice.moves.append(row_of(move))
        free &= ids != advice.moves[-1]["unit"]
    for swap, others in _swaps(houses, present, moves):
        extra = houses.added_travel(present, [swap, *others]) - cost
        advice.alternatives.append(row_of(swap) | {"extra_minutes": extra})
    still = houses.uncovered(_after(present, moves))
    for area in houses.uncovered(present):
        atoms = np.flatnonzero(houses.neighbourhood_of == area)
        own = ids[np.isin(houses.house_of, houses.neighbourhoods[area])].tolist()
        advice.neighbourhoods.append(
            {
                "id": ", ".join(own),
                "houses": own,
                "kind": kind,
                "calls_per_hour": houses.rates[atoms].sum(),
                "covered": area not in still,
                "atoms": [study.geography.atom_ids[atom] for atom in atoms],
            }
        )


def _after(present: Ints, moves: list[Move]) -> Ints:
    held = present.copy()
    for move in moves:
        held[move.source] -= 1
        held[move.target] += 1
    return held


def _swaps(houses: Houses, present: Ints, moves: list[Move]) -> Iterator[tuple[Move, list[Move]]]:
    """For each move, the next cheapest companies that could make it and uncover nothing."""
    gaps = len(houses.uncovered(_after(present, moves)))
    for move in moves:
        others = [other for other in moves if other != move]
        sources, costs = houses.costs(present, present, np.array([move.target]))
        allowed = (
            Move(source, move.target)
            for source in dict.fromkeys(sources[np.argsort(costs[:, 0], kind="stable")].tolist())
            if source != move.source
            and (held := _after(present, [*others, Move(source, move.target)])).min() >= 0
            and len(houses.uncovered(held)) == gaps
        )
        yield from ((swap, others) for swap in islice(allowed, ALTERNATIVES))
