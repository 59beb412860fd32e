"""Stages 2 to 4 of relocation, where what a filled house covers depends on who fills it."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.optimize.milp import Program
from hypercube_cli.optimize.relocation.assignment import scaled
from hypercube_cli.util.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Options:
    """Every move that is allowed. A plan is the indexes of the moves that are made."""

    held: Ints  # [neighbourhood]: the companies in its houses that may serve it
    change: Ints  # [neighbourhood, option]: what the move adds to those
    company: Ints  # [option]
    house: Ints  # [option]
    room: Ints  # [house]: the companies that it can take in

    def best(self, costs: Floats) -> Ints:
        """Return the plan with the fewest gaps, then moves, then cost. It opens no new gap."""
        worth = int(self.room.sum()) + 1
        counting, *_ = self._program(np.ones(len(costs)), worth)
        gaps, moves = divmod(round(counting.solve().bound), worth)
        program, made, left = self._program(scaled(costs), 0)
        program.rows(1, (0, left, 1), low=gaps, high=gaps)
        program.rows(1, (0, made, 1), low=moves, high=moves)
        return np.flatnonzero(program.best_values()[made] > 0.5)

    def rerouted(self, plan: Ints, trips: Floats) -> Ints:
        """The same companies and houses, paired for the least driving that covers as much."""
        program, made, left = self._program(scaled(trips), 0)
        gaps = int((self.held + self.change[:, plan].sum(axis=1) == 0).sum())
        program.rows(1, (0, left, 1), low=0, high=gaps)
        for ends in (self.company, self.house):
            uses = np.bincount(ends[plan], minlength=ends.max() + 1)
            program.rows(len(uses), (ends, made, 1), low=uses, high=uses)
        return np.flatnonzero(program.best_values()[made] > 0.5)

    def _program(self, costs: Floats, gap_cost: float) -> tuple[Program, Ints, Ints]:
        program, gaps = Program(), np.flatnonzero(self.held == 0)
        made = program.variables(costs, whole=True)
        left = program.variables(np.full(len(gaps), gap_cost), whole=True)
        area, option = np.nonzero(self.change)
        terms = (area, made[option], self.change[area, option]), (gaps, left, 1)
        program.rows(len(self.held), *terms, low=1 - self.held)
        program.rows(self.company.max() + 1, (self.company, made, 1), low=0, high=1)
        program.rows(len(self.room), (self.house, made, 1), low=0, high=self.room)
        return program, made, left
