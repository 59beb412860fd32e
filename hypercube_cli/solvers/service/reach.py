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
from hypercube_cli.util.arrays import Floats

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
    turnout: Delay
    scatter: Scatter


class Block(NamedTuple):
    style: Style
    is_queued: bool
    chances: "csr_array"  # [atom, node]


class Reach:
    """The distribution of the time until one part's first unit arrives."""

    def __init__(self, study: Study, trips: Trips, steady: Steady) -> None:
        self.trips, self.steady = trips, steady
        self.handling = delay_of(study.call_handling_minutes, study.handling_scatter)
        members, work = steady.part.members, steady.part.work
        columns: dict[Style, list[int]] = {}
        for column, at in enumerate(members):
            unit = study.units[at]
            turnout = delay_of(float(study.unit_turnout[at]), unit.turnout_scatter)
            columns.setdefault(Style(unit.kind, turnout, unit.travel_scatter), []).append(column)
        self.blocks = []
        self._masses: dict[tuple[Stream, int], Floats] = {}
        for style, own in columns.items():
            units, queued = members[own], steady.queued * steady.pickup[own]
            self.blocks.append(Block(style, False, trips.of_units(units, steady.immediate[:, own])))
            if steady.queued < RARE:
                continue
            if work.start_minutes is None:
                later = trips.of_units(units, np.tile(queued, (len(steady.immediate), 1)))
            else:
                speeds = study.unit_speed[units]
                first, *others = (
                    queued[speeds == speed].sum() * trips.between_jobs(work, speed)
                    for speed in np.unique(speeds).tolist()
                )
                later = sum(others, first)
            self.blocks.append(Block(style, True, later))

    def terms(self, stream: Stream, clock: Clock, kind: str | None = None) -> Iterator[Term]:
        """Yield the terms of that time for the stream's calls in the whole region.

        With `kind`, only the calls that a unit of that kind takes are counted.
        """
        for at, block in enumerate(self.blocks):
            if kind in (None, block.style.kind):
                cells, spread = self.trips.scattered(block.style.scatter, stream.time_factor)
                if (stream, at) not in self._masses:
                    mass = stream.places @ block.chances
                    self._masses[stream, at] = mass if spread is None else mass @ spread
                yield Term(cells, self._delay(block, stream, clock), self._masses[stream, at])

    def by_atom(self, stream: Stream, clock: Clock, minutes: Floats) -> Floats:
        """[atom, time]: the share of the stream's calls that are reached by then."""
        reached = np.zeros((len(stream.places), len(minutes)))
        for block in self.blocks:
            delay = self._delay(block, stream, clock)
            table = self.trips.share_within(block.style.scatter, stream.time_factor, delay, minutes)
            reached += block.chances @ table
        return reached

    def _delay(self, block: Block, stream: Stream, clock: Clock) -> Delay:
        delay = block.style.turnout
        if clock is Clock.RECEIPT:
            delay = delay.plus(self.handling)
        if block.is_queued and clock is not Clock.DISPATCH:
            delay = delay.plus(Delay(random=(self.steady.waits[stream.priority],)))
        return delay
