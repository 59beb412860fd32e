"""How soon the first unit of one part reaches a call."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hypercube_cli.model.fleets import Stream
from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.service.delays import Delay, Term, delay_of
from hypercube_cli.solvers.service.steady import Steady
from hypercube_cli.solvers.service.trips import Trips
from hypercube_cli.util.arrays import Floats, Ints, shares

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Queued calls that are rarer than this change no printed digit of a share or a percentile.
RARE = 1e-9


class Clock(Enum):
    """The moment from which a time is counted."""

    DISPATCH = auto()
    HANDLED = auto()  # so that a wait for a unit counts
    RECEIPT = auto()


class Style(NamedTuple):
    kind: str
    turnout_scatter: Scatter
    scatter: Scatter


class Block(NamedTuple):
    """The trips of the units of one style, in groups within which any trip has any turnout."""

    style: Style
    is_queued: bool
    chances: list["csr_array"]  # [group][atom, node]
    turnouts: Floats  # [group, hour of the day, rung]: sums to one over the rungs


class Reach:
    """The distribution of the time until one part's first unit arrives.

    In its methods, `day` is [hour of the day]: the weight of its calls, which have its turnout.
    """

    def __init__(self, study: Study, trips: Trips, steady: Steady) -> None:
        self.study, self.trips, self.steady = study, trips, steady
        self.handling = delay_of(study.call_handling_minutes, study.handling_scatter)
        columns: dict[Style, list[int]] = {}
        for column, at in enumerate(steady.part.members):
            unit = study.units[at]
            style = Style(unit.kind, unit.turnout_scatter, unit.travel_scatter)
            columns.setdefault(style, []).append(column)
        self.blocks = [
            block for style, own in columns.items() for block in self._blocks(style, np.array(own))
        ]
        self._masses: dict[tuple[Stream, int], Floats] = {}

    def _blocks(self, style: Style, columns: Ints) -> Iterator[Block]:
        steady, trips, units = self.steady, self.trips, self.steady.part.members[columns]
        hourly, group = np.unique(self.study.hourly_turnout.T[units], axis=0, return_inverse=True)
        group, turnouts = group.ravel(), trips.turnout_shares(hourly)

        def from_own_places(chances: Floats) -> list["csr_array"]:
            groups = (group == at for at in range(len(hourly)))
            return [trips.of_units(units[own], chances[:, own]) for own in groups]

        if steady.free is None:
            yield Block(style, False, from_own_places(steady.immediate[:, columns]), turnouts)
        else:
            at_once = trips.of_rovers(steady.free, self.study.unit_speed[units[0]])
            yield Block(style, False, [at_once], turnouts[:1])
        if steady.queued < RARE:
            return
        queued, work = steady.queued * steady.pickup[columns], steady.part.work
        if work.start_minutes is None:
            later = from_own_places(np.tile(queued, (len(steady.immediate), 1)))
            yield Block(style, True, later, turnouts)
            return
        speeds = self.study.unit_speed[units]
        by_speed = {speed: queued * (speeds == speed) for speed in np.unique(speeds).tolist()}
        later = [own.sum() * trips.between_jobs(work, speed) for speed, own in by_speed.items()]
        mixes = [np.tensordot(shares(own), turnouts[group], 1) for own in by_speed.values()]
        yield Block(style, True, later, np.array(mixes))

    def terms(
        self, stream: Stream, clock: Clock, day: Floats, kind: str | None = None
    ) -> Iterator[Term]:
        """Yield the terms of that time for the stream's calls in the whole region.

        With `kind`, only the calls that a unit of that kind takes are counted.
        """
        for at, block in enumerate(self.blocks):
            if kind in (None, block.style.kind):
                cells, spread = self.trips.scattered(block.style.scatter, stream.time_factor)
                if (stream, at) not in self._masses:
                    mass = np.array([stream.places @ own for own in block.chances])
                    self._masses[stream, at] = mass if spread is None else mass @ spread
                weights = day @ block.turnouts
                for rung in np.flatnonzero(weights.any(axis=0)).tolist():
                    delay = self._delay(block, rung, stream, clock)
                    yield Term(cells, delay, weights[:, rung] @ self._masses[stream, at])

    def by_atom(self, stream: Stream, clock: Clock, day: Floats, minutes: Floats) -> Floats:
        """[atom, time]: the share of the stream's calls that are reached by then."""
        reached = np.zeros((len(stream.places), len(minutes)))
        for block in self.blocks:
            weights, scatter = day @ block.turnouts, block.style.scatter
            tables = {
                rung: self.trips.share_within(
                    scatter, stream.time_factor, self._delay(block, rung, stream, clock), minutes
                )
                for rung in np.flatnonzero(weights.any(axis=0)).tolist()
            }
            for chances, own in zip(block.chances, weights, strict=True):
                reached += chances @ sum(own[at] * table for at, table in tables.items() if own[at])
        return reached

    def _delay(self, block: Block, rung: int, stream: Stream, clock: Clock) -> Delay:
        delay = delay_of(float(self.trips.turnouts[rung]), block.style.turnout_scatter)
        if clock is Clock.RECEIPT:
            delay = delay.plus(self.handling)
        if block.is_queued and clock is not Clock.DISPATCH:
            delay = delay.plus(Delay(random=(self.steady.waits[stream.priority],)))
        return delay
