"""One replication: feed the compiled loop its calls, and give it what it asks for."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.simulation_settings import WEEK_MINUTES
from hypercube_cli.model.study import Study
from hypercube_cli.simulation import setup
from hypercube_cli.simulation.arrivals import Batch, batches, most_needed
from hypercube_cli.simulation.event_rows import EventRows
from hypercube_cli.simulation.handling import with_handling
from hypercube_cli.simulation.kernels import engine
from hypercube_cli.simulation.relocation_policy import Relocator
from hypercube_cli.simulation.state import Rules, State, Tally
from hypercube_cli.simulation.transport import with_transport
from hypercube_cli.solvers.options import SolveOptions

MOST_WAITING = 1 << 20
# A queue that holds this share of all the calls at the end has been growing all along.
BACKLOG_SHARE, LEAST_BACKLOG = 0.02, 200
# Gets an array of EVENT, which the simulator then writes over.
TakeEvents = Callable[[Any], None]


@dataclass(frozen=True, eq=False)
class Replications:
    """What all the replications of a run share. `run` returns the tally of one of them."""

    study: Study
    groups: setup.Groups
    rules: Rules
    period_count: int  # 0 if kinds are not reported
    relocator: Relocator
    count: int
    options: SolveOptions
    stopped: threading.Event

    def run(self, number: int) -> Tally:
        if number or self.options.events is None:
            return self.run_into(number, None)
        log = EventRows(self.study, self.groups, self.options.events)
        try:
            return self.run_into(number, log.take)
        finally:
            log.close()

    def seed_of(self, number: int) -> np.random.SeedSequence:
        return np.random.SeedSequence([self.study.simulation.seed, number])

    def run_into(self, number: int, log: TakeEvents | None) -> Tally:
        seed = self.seed_of(number)
        key = int(seed.generate_state(1, np.uint64)[0] >> np.uint64(1))
        state = setup.new_state(self.study, self.groups, key, keeps_events=log is not None)
        tally = setup.new_tally(self.study, self.groups, self.period_count)
        calls = batches(self.study, seed, self.rules.end)
        calls = with_transport(self.study, self.rules.hospital_minutes, seed, calls)
        for batch in with_handling(self.study, seed, calls):
            state.clock["next_call"] = 0
            state = self._advance(state, tally, batch, log, is_last=False)
            if self.stopped.is_set():
                return tally
            if number % (self.options.threads or 2) == 0:
                self.options.progress(
                    "simulating", (number + state.clock["now"][0] / self.rules.end) / self.count
                )
        backlog = max(LEAST_BACKLOG, BACKLOG_SHARE * state.clock["calls"][0])
        if state.clock["waiting"][0] > backlog and not self.study.simulation.replay:
            raise self._overload()
        state = self._advance(state, tally, batch, log, is_last=True)
        if state.clock["waiting"][0] and not self.stopped.is_set():
            raise self._overload()
        return tally

    def _overload(self) -> NoResultError:
        lower = "lower the reserve, " if self.rules.reserve.any() else ""
        return NoResultError(
            "the simulated queue grows without end: the units that may take some calls cannot keep "
            f"up. Add units, {lower}or use queue: zero."
        )

    def _advance(
        self, state: State, tally: Tally, batch: Batch, log: TakeEvents | None, *, is_last: bool
    ) -> State:
        while not self.stopped.is_set():
            need = engine.run(self.rules, state, tally, batch, is_last)
            if log and (count := state.clock["events"][0]):
                log(state.events[:count])
                state.clock["events"] = 0
            if need in (engine.DONE, engine.NEEDS_CALLS):
                break
            if (
                len(state.calls) > MOST_WAITING
                or state.clock["now"][0] > 2 * self.rules.end + 100 * WEEK_MINUTES
            ):
                raise self._overload()
            if need == engine.NEEDS_ORDERS:
                self.relocator.give_orders(state)
            if need == engine.NEEDS_ROOM:
                state = setup.with_more_room(state, most_needed(self.study))
        return state
