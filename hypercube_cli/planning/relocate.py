"""The moves to make while some companies are at a long fire, and what they are worth."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from hypercube_cli.model.features import Reader, check_features
from hypercube_cli.model.fleets import calls_needing
from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.relocation.houses import Houses, Move, after
from hypercube_cli.util.arrays import Ints

Row = dict[str, Any]
ALTERNATIVES = 2


@dataclass
class Advice:
    """The moves to make, and their alternatives.

    A cost is minutes of first-arrival travel beyond the travel with every company at home.
    """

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
    guessed_trips: list[str] = field(default_factory=list)  # houses that travel has no column for
    unserved: list[str] = field(default_factory=list)  # atoms that no free company may go to


def advise(study: Study, busy: Collection[str], rule: Relocation) -> Advice:
    """Return the moves to make while the units with the ids in `busy` are at a long fire.

    Each kind is covered separately. The fire lasts `rule.minutes`, and every other company is taken
    to be at home.
    """
    kinds = dict.fromkeys(unit.kind for unit in study.units if unit.id in busy)
    concerned = tuple(unit for unit in study.units if unit.kind in kinds)
    check_features(replace(study, units=concerned), Reader.RELOCATE)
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


def _houses_of(study: Study, kind: str, rule: Relocation) -> Houses:
    """With the kind's own calls, and its trips at its units' mean pace."""
    houses = Houses(study, kind, rule)
    pace = (1 / study.unit_speed[houses.units]).mean()
    houses.trips = pace * houses.trips
    houses.minutes, houses.farthest = pace * houses.minutes, pace * houses.farthest
    houses.rates = study.calls_per_hour * calls_needing(study, kind) * houses.may_serve.any(axis=1)
    return houses


def _add_kind(
    advice: Advice, study: Study, kind: str, busy: Collection[str], rule: Relocation
) -> None:
    houses = _houses_of(study, kind, rule)
    ids = np.array([study.units[at].id for at in houses.units], object)
    at_fire = np.array([id in busy for id in ids])
    free = ~at_fire
    present = houses.count(free)
    moves = sorted(houses.moves(present, present), key=lambda move: move.target)
    cost = houses.added_travel(present, moves)
    advice.cost_minutes += cost
    advice.no_move_cost_minutes += houses.added_travel(present, [])
    advice.travel_per_hour += houses.travel_per_hour(houses.home)

    def row_of(move: Move) -> Row:
        alike = (houses.house_of == move.source) & (houses.group_of == move.group)
        return {
            "unit": ids[free & alike][0],
            "to": ids[at_fire & (houses.house_of == move.target)][0],
            "kind": kind,
            "trip_minutes": houses.trips[move.source, move.target],
        }

    for move in moves:
        advice.moves.append(row_of(move))
        free &= ids != advice.moves[-1]["unit"]
        start, end = houses.places[[move.source]], houses.places[[move.target]]
        if np.isnan(study.geography.travel.minutes(start, end)).any():
            advice.guessed_trips.append(advice.moves[-1]["to"])
    reached = houses.may_serve[:, present.any(axis=0)].any(axis=1)
    unserved = np.flatnonzero(~reached & (houses.rates > 0))
    advice.unserved += [study.geography.atom_ids[atom] for atom in unserved]
    for swap, others in _swaps(houses, present, moves):
        extra = houses.added_travel(present, [swap, *others]) - cost
        advice.alternatives.append(row_of(swap) | {"extra_minutes": extra})
    advice.neighbourhoods += _gaps(study, houses, present, moves)


def _gaps(study: Study, houses: Houses, present: Ints, moves: list[Move]) -> Iterator[Row]:
    """Neighbourhoods that differ only in who else may serve them share a row."""
    still = houses.uncovered(after(present, moves))
    alike: dict[tuple[tuple[int, ...], bool], list[int]] = {}
    for area in houses.uncovered(present).tolist():
        inside = np.isin(houses.house_of, houses.neighbourhoods[area])
        units = houses.units[inside & houses.may_cover[area, houses.group_of]]
        alike.setdefault((tuple(units), area not in still), []).append(area)
    for (members, covered), areas in alike.items():
        atoms = np.flatnonzero(np.isin(houses.neighbourhood_of, areas))
        own = [study.units[at] for at in members]
        yield {
            "id": ", ".join(unit.id for unit in own),
            "houses": [unit.id for unit in own],
            "kind": own[0].kind,
            "calls_per_hour": houses.rates[atoms].sum(),
            "covered": covered,
            "atoms": [study.geography.atom_ids[atom] for atom in atoms],
        }


def _swaps(houses: Houses, present: Ints, moves: list[Move]) -> Iterator[tuple[Move, list[Move]]]:
    """For each move, the next cheapest companies that could make it and uncover nothing."""
    gaps, useful = houses.uncovered(after(present, moves)), houses.useful(present)
    for move in moves:
        others = list(moves)
        others.remove(move)
        offers = houses.offers(present, present, np.array([move.target]))
        by_cost = np.argsort(offers.costs.ravel(), kind="stable")
        allowed = (
            swap
            for swap in dict.fromkeys(offers.moves(by_cost, np.zeros_like(by_cost)))
            if swap != move
            and useful[swap.target, swap.group]
            and (held := after(present, [*others, swap])).min() >= 0
            and np.isin(houses.uncovered(held), gaps).all()
        )
        yield from ((swap, others) for swap in islice(allowed, ALTERNATIVES))
