"""The simulator's relocation policy: the advice of `hypercube relocate`, followed at once."""

from functools import lru_cache

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.optimize.relocation.houses import Houses, Move
from hypercube_cli.simulation.state import IDLE, State
from hypercube_cli.util.arrays import Floats, Ints

STATES_REMEMBERED = 1 << 14


class Relocator:
    """Chooses the moves when the loop finds a gap. Without a relocation rule it has no houses."""

    def __init__(self, study: Study) -> None:
        rule, self.count = study.simulation.relocation, len(study.units)
        self.kinds = [Houses(study, kind, rule) for kind in study.unit_kinds] if rule else []
        self._moves = lru_cache(STATES_REMEMBERED)(self._solve)

    def neighbourhoods(self) -> Ints:
        """[neighbourhood, slot]: the units of its houses, repeated to fill the row."""
        rows = [
            houses.units[np.isin(houses.house_of, area)]
            for houses in self.kinds
            for area in houses.neighbourhoods
        ]
        width = max(map(len, rows), default=0)
        return np.array([np.resize(row, width) for row in rows], np.int64).reshape(len(rows), width)

    def neighbourhood_atoms(self) -> Ints:
        """[neighbourhood]: one of its atoms. The same units may go to them all."""
        return np.array([atom for houses in self.kinds for atom in houses.first_atom], np.int64)

    def house_minutes(self) -> Floats:
        if not self.kinds:
            return np.zeros((0, 0))
        minutes = np.zeros((self.count, self.count))
        for houses in self.kinds:
            trips = houses.trips[np.ix_(houses.house_of, houses.house_of)]
            minutes[np.ix_(houses.units, houses.units)] = trips
        return minutes

    def give_orders(self, state: State) -> None:
        """Only a company that is idle in its own house is moved."""
        at_home = (state.occupant == np.arange(self.count)) & (state.units["status"] == IDLE)
        for houses in self.kinds:
            held, ready = state.held[houses.units], at_home[houses.units]
            occupants = np.searchsorted(houses.units, state.occupant[houses.units])
            present = houses.count(held, occupants)
            if not len(houses.uncovered(present)):
                continue
            for move in self._moves(houses, np.r_[present, houses.count(ready)].tobytes()):
                alike = (houses.house_of == move.source) & (houses.group_of == move.group)
                company = np.flatnonzero(ready & alike)[0]
                place = np.flatnonzero(~held & (houses.house_of == move.target))[0]
                ready[company], held[place] = False, True
                state.orders[houses.units[company]] = houses.units[place]

    @staticmethod
    def _solve(houses: Houses, counts: bytes) -> list[Move]:
        return houses.moves(*np.frombuffer(counts, np.intp).reshape(2, *houses.home.shape))
