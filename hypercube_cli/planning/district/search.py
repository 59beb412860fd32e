"""Chelst's beat design (Walker 1975, II.G): move atoms between neighbouring districts, one at a
time, toward equal workloads or equal travel times. Every design on the way is kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.study import NO_DISTRICT, Dispatch, District, Study, Unit
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.adjacency import Neighbours, pieces
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import solve_hypercube
from hypercube_cli.util.arrays import Floats, Ints, ratio, shares

MOVES_SOLVED = 6  # in each step, of those that a first-order estimate ranks best
MOST_UNITS_SOLVED_EXACTLY = 8
# A move is ranked by its gain in balance for each minute added to travel, counted as at least this
# share of the travel time.
LEAST_PRICE = 1e-4


class Move(NamedTuple):
    atoms: list[int]  # an atom, with any that its going would cut off
    source: int
    target: int


@dataclass(frozen=True, eq=False)
class Design:
    owner: Ints  # [atom]: its district
    move: Move | None
    imbalance: float
    travel_minutes: float


class Designer:
    def __init__(self, study: Study, neighbours: Neighbours, by_travel: bool, seed: int) -> None:
        self.study = study.without_response_times()
        self.calls = call_places(study)
        self.neighbours, self.by_travel = neighbours, by_travel
        small = len(study.units) <= MOST_UNITS_SOLVED_EXACTLY
        self.method = "exact" if small else "pairwise"  # one method, so that steps can be compared
        self.rng = np.random.default_rng(seed)
        # [district, unit]
        self.members = study.unit_district == np.arange(len(study.districts))[:, None]
        # A station stays in its own district.
        self.anchors = {
            unit.places[0]: unit.district
            for at, unit in enumerate(study.units)
            if not unit.patrols
            and unit.places[0] < len(neighbours)
            and study.in_district[unit.places[0], at]
        }

    def designs(self, most_travel: float, budget: Budget) -> list[Design]:
        owner = self.contiguous_start()
        result = self.solve(owner)
        path, drifted = [self.design(owner, None, result)], set[int]()
        while not budget.is_spent():
            spread, best, best_merit = self.levels(result).std(), None, 0.0
            for tried, move in enumerate(self.ranked_moves(owner, result)):
                if budget.is_spent() or (best and tried >= MOVES_SOLVED):
                    break
                trial = self.solve(_moved(owner, move))
                travel = trial.region["travel_minutes"]
                merit = self.merit(
                    spread - self.levels(trial).std(), travel - path[-1].travel_minutes, result
                )
                if merit > best_merit and travel <= max(most_travel, path[-1].travel_minutes):
                    best, best_merit = (move, trial), merit
            if best is None and (drift := self.drift(owner, result, drifted)):
                best = drift, self.solve(_moved(owner, drift))
            if best is None:
                break
            made, result = best
            owner = _moved(owner, made)
            path.append(self.design(owner, made, result))
            budget.progress(
                "redistricting", max(0.0, 1 - path[-1].imbalance / (path[0].imbalance or 1))
            )
        return path

    def contiguous_start(self) -> Ints:
        """Each district keeps its main piece. Other atoms join the nearest that they touch."""
        owner, calls = self.study.atom_district.copy(), self.calls
        owner[list(self.anchors)] = list(self.anchors.values())
        for district in range(len(self.study.districts)):
            atoms = set(np.flatnonzero(owner == district).tolist())
            owner[list(atoms - self.main_piece(atoms, district, calls))] = NO_DISTRICT
        while (loose := np.flatnonzero(owner == NO_DISTRICT)).size:
            options = [
                (
                    self.study.unit_minutes[atom, self.members[owner[other]]].min(initial=np.inf),
                    atom,
                    owner[other],
                )
                for atom in loose
                for other in self.neighbours[atom]
                if owner[other] != NO_DISTRICT
            ]
            if not options:
                ids = ", ".join(self.study.geography.atom_ids[atom] for atom in loose[:20])
                raise NoResultError(
                    f"these atoms touch no district: {ids}. Add to the adjacency list."
                )
            for _, atom, district in sorted(options, reverse=True):
                owner[atom] = district
        return owner

    def main_piece(self, atoms: set[int], district: int, calls: Floats) -> set[int]:
        def weight(piece: set[int]) -> tuple[int, float]:
            stations = sum(self.anchors.get(atom) == district for atom in piece)
            return stations, calls[list(piece)].sum()

        return max(pieces(self.neighbours, atoms), key=weight, default=set())

    def ranked_moves(self, owner: Ints, result: RunResult) -> Iterator[Move]:
        """The moves that should help, best first, by holding all but their own calls still."""
        calls, minutes = self.calls, result.study.unit_minutes
        trips = ratio(minutes @ self.members.T, self.members.sum(axis=1))  # [atom, district]
        share = np.bincount(owner, calls, len(self.members))
        workload = ratio(self.members @ result.units["workload"], self.members.sum(axis=1))
        levels = result.districts["travel_minutes"] if self.by_travel else workload
        per_call = ratio(
            self.study.calls_per_hour * (1 - workload), self.members @ self.study.service_per_hour
        )
        merits = {}
        for atom, source, target in self.borders(owner):
            after, own = levels.copy(), result.atoms["travel_minutes"][atom]
            longer = np.nan_to_num(trips[atom, target] - trips[atom, source])
            if not self.by_travel:
                after[[source, target]] += calls[atom] * per_call[[source, target]] * (-1, 1)
            elif 0 < calls[atom] < share[source] * (1 - 1e-9):
                after[source] += (
                    calls[atom] * (levels[source] - own) / (share[source] - calls[atom])
                )
                after[target] += (
                    calls[atom] * (own + longer - levels[target]) / (share[target] + calls[atom])
                )
            gain = float(np.nanstd(levels) - np.nanstd(after))
            if calls[atom]:
                merits[atom, target] = self.merit(gain, calls[atom] * longer, result), gain
        ranked = sorted(merits, key=merits.__getitem__, reverse=True)
        # Under load the estimate overshoots, so a few that it doubts are tried too.
        for atom, target in ranked[: sum(m > 0 for m, _ in merits.values()) + MOVES_SOLVED]:
            if move := self.whole_move(owner, atom, target):
                yield move

    def drift(self, owner: Ints, result: RunResult, drifted: set[int]) -> Move | None:
        """An atom without calls changes no measure, but may block a district from its relief."""
        levels = result.districts["travel_minutes" if self.by_travel else "workload"]
        calls = self.calls
        for atom, source, target in self.borders(owner):
            if not calls[atom] and atom not in drifted and levels[source] > levels[target]:
                move = self.whole_move(owner, atom, target)
                if move and not calls[move.atoms].any():
                    drifted.add(atom)
                    return move
        return None

    def borders(self, owner: Ints) -> list[tuple[int, int, int]]:
        """An atom, its district, and a staffed one beside it; shuffled, which settles ties."""
        district_of, staffed = owner.tolist(), self.members.any(axis=1)
        found = [
            (atom, own, other)
            for atom, own in enumerate(district_of)
            for other in sorted({district_of[near] for near in self.neighbours[atom]} - {own})
            if staffed[other] and atom not in self.anchors
        ]
        return [found[at] for at in self.rng.permutation(len(found))]

    def whole_move(self, owner: Ints, atom: int, target: int) -> Move | None:
        source, calls = int(owner[atom]), self.calls
        atoms = set(np.flatnonzero(owner == source).tolist())
        kept = self.main_piece(atoms - {atom}, source, calls)
        if not calls[list(kept)].any() or (atoms - kept) & self.anchors.keys():
            return None
        return Move([atom, *sorted(atoms - kept - {atom})], source, target)

    def levels(self, result: RunResult) -> Floats:
        """What is to be made equal. A unit without a district cannot be helped, and is left out."""
        if self.by_travel:
            return result.districts["travel_minutes"][~np.isnan(result.districts["travel_minutes"])]
        return result.units["workload"][self.study.unit_district != NO_DISTRICT]

    def merit(self, gain: float, added_minutes: float, result: RunResult) -> float:
        price = max(added_minutes, LEAST_PRICE * result.region["travel_minutes"], 1e-12)
        return float(gain / price) if gain > 1e-12 else 0.0

    def design(self, owner: Ints, move: Move | None, result: RunResult) -> Design:
        return Design(owner, move, self.imbalance(result), result.region["travel_minutes"])

    def imbalance(self, result: RunResult) -> float:
        return float(np.ptp(self.levels(result)))

    def solve(self, owner: Ints) -> RunResult:
        return self.score(redrawn(self.study, owner))

    def score(self, study: Study) -> RunResult:
        return solve_hypercube(study, self.method, SolveOptions(repeated=True))


def _moved(owner: Ints, move: Move) -> Ints:
    owner = owner.copy()
    owner[move.atoms] = move.target
    return owner


def redrawn(study: Study, owner: Ints) -> Study:
    """Dispatch and patrols follow the new districts. Listed patrol weights give way to calls."""
    districts = tuple(
        District(d.id, np.flatnonzero(owner == at)) for at, d in enumerate(study.districts)
    )

    def following(unit: Unit) -> Unit:
        if (
            not unit.patrols
            or unit.district == NO_DISTRICT
            or not len(districts[unit.district].atoms)
        ):
            return unit
        atoms = districts[unit.district].atoms
        calls = study.geography.call_share[atoms]
        rule = "uniform" if unit.patrol_rule == "uniform" or not calls.any() else "calls"
        weights = shares(calls if rule == "calls" else np.ones(len(atoms)))
        places, weights = atoms[weights > 0].tolist(), weights[weights > 0]
        return replace(unit, places=tuple(places), shares=tuple(weights.tolist()), patrol_rule=rule)

    dispatch = Dispatch(study.dispatch.policy, district_first=True)
    return replace(
        study, districts=districts, units=tuple(map(following, study.units)), dispatch=dispatch
    )
