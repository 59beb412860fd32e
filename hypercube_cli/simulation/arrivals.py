"""The stream of calls, a batch at a time.

Each purpose has its own random stream, and a call's draws do not depend on the fleet. So scenarios
with one seed see the same calls, which makes their differences far more precise.
"""

from collections.abc import Iterator
from enum import IntEnum
from itertools import count as count_from
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.model.durations import draw
from hypercube_cli.model.fleets import EVERY_CALL
from hypercube_cli.model.simulation_settings import WEEK_MINUTES, CallType, Replay
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.state import NONE
from hypercube_cli.util.arrays import Flags, Floats, Ints

BATCH = 1 << 13
NO_UNIT = -1
Generator = np.random.Generator


class Batch(NamedTuple):
    """Consecutive calls, as columns. Times are minutes from the start of the run."""

    minutes: Floats  # [call]: when it is ready for dispatch
    atom: Ints
    type: Ints
    priority: Ints
    kinds: Ints  # [call, unit needed], NO_UNIT past the last
    work: Floats  # [call, unit needed]
    relative: Flags  # [call, unit needed]: `work` is a multiple of the serving unit's mean
    is_whole: Flags  # likewise: `work` is the whole busy time, whatever the trip takes
    number: Ints  # [call]: from 1, in order of receipt
    received: Floats
    carrier: Ints  # [call]: which of its units goes on to a hospital, or NONE
    hospital: Ints
    handover: Floats


class Purpose(IntEnum):
    """What a side stream of random numbers is for."""

    HANDLING, ON_SCENE_BY_KIND, TRANSPORT, HANDOVER = range(4)


def side_stream(seed: np.random.SeedSequence, purpose: Purpose, *key: int) -> Generator:
    """Return a random stream for one purpose, whose draws change no other stream."""
    return np.random.default_rng(np.random.SeedSequence(seed.entropy, spawn_key=(0, purpose, *key)))


def call_types(study: Study) -> tuple[CallType, ...]:
    """Return the simulator's call types, or a single unnamed type if the deck has none."""
    return study.simulation.call_types or (EVERY_CALL,)


def most_needed(study: Study) -> int:
    """Return the most units that any one call needs."""
    replay = study.simulation.replay
    return replay.kinds.shape[1] if replay else max(len(t.needs) for t in call_types(study))


def batches(study: Study, seed: np.random.SeedSequence, end: float) -> Iterator[Batch]:
    """Return the replayed calls, or else random calls up to minute `end`, in order of receipt.

    Call handling and transport are added later.
    """
    if study.simulation.replay:
        return _replayed(study, study.simulation.replay, np.random.default_rng(seed))
    return _random(study, seed, end)


def _batch(
    before: int, minutes: Floats, atom: Ints, type_of: Ints, priority: Ints, *needs: Any
) -> Batch:
    """Calls that take no handling and no transport. `needs` are the columns by unit needed."""
    kinds, work, relative = needs
    count = len(minutes)
    return Batch(
        minutes=minutes,
        atom=atom,
        type=type_of,
        priority=priority,
        kinds=kinds,
        work=work,
        relative=relative,
        is_whole=np.zeros(relative.shape, bool),
        number=np.arange(before + 1, before + count + 1),
        received=minutes,
        carrier=np.full(count, NONE),
        hospital=np.zeros(count, np.int64),
        handover=np.zeros(count),
    )


def _random(study: Study, seed: np.random.SeedSequence, end: float) -> Iterator[Batch]:
    types, width = call_types(study), most_needed(study)
    timing, mix, *streams = map(np.random.default_rng, seed.spawn(2 + len(types)))
    kinds = np.full((len(types), width), NO_UNIT)
    for row, kind in zip(kinds, types, strict=True):
        row[: len(kind.needs)] = [study.kinds.index(name) for name in kind.needs]
    classes = _Choice([priority.share for priority in study.priorities] or [1.0])
    choose_type = _Choice([kind.share for kind in types])
    places = [_Choice(study.geography.call_share if t.places is None else t.places) for t in types]
    by_kind = {
        (index, need): side_stream(seed, Purpose.ON_SCENE_BY_KIND, index, study.kinds.index(need))
        for index, kind in enumerate(types)
        for need in kind.on_scene_by_kind
    }
    relative = np.zeros(kinds.shape, bool)
    for row, kind in zip(relative, types, strict=True):
        row[: len(kind.needs)] = [kind.on_scene_of(need) is None for need in kind.needs]
    due = 0.0  # the calls expected so far, which is time at the mean rate
    for before in count_from(0, BATCH):
        steps = due + np.cumsum(timing.standard_exponential(BATCH))
        due, minutes = steps[-1], _on_the_clock(study, steps * (60 / study.calls_per_hour))
        type_of, priority = choose_type(mix, BATCH), classes(mix, BATCH)
        atom, work = np.empty(BATCH, np.int64), np.empty((BATCH, width))
        for index, (kind, rng) in enumerate(zip(types, streams, strict=True)):
            own = np.flatnonzero(type_of == index) if len(types) > 1 else slice(None)
            count = len(type_of[own])
            atom[own] = places[index](rng, count)
            work[own] = draw(kind.on_scene or study.simulation.service, rng, count)[:, None]
            for need, duration in kind.on_scene_by_kind.items():
                drawn = draw(duration, by_kind[index, need], count)
                for part in np.flatnonzero(kinds[index] == study.kinds.index(need)):
                    work[own, part] = drawn
            for staying, stage in kind.stay:
                work[own, :staying] += draw(stage, rng, count)[:, None]
            if kind.priority is not None:
                priority[own] = kind.priority
        whole = _batch(
            before,
            minutes,
            atom,
            type_of,
            priority,
            kinds.take(type_of, 0),
            work,
            relative.take(type_of, 0),
        )
        if minutes[-1] >= end:
            yield Batch(*(column[: np.searchsorted(minutes, end)] for column in whole))  # type: ignore[arg-type]
            return
        yield whole


class _Choice:
    """Indexes drawn with given chances, by inversion from a table of starting points."""

    def __init__(self, chances: Floats | list[float]) -> None:
        self.running = np.cumsum(chances) / np.sum(chances)
        self.running[self.running >= self.running[-1]] = np.inf
        self.cells = 16 * len(self.running)
        self.guide = np.searchsorted(self.running, np.arange(self.cells) / self.cells, side="right")

    def __call__(self, rng: Generator, count: int) -> Ints:
        if len(self.running) == 1:
            return np.zeros(count, np.int64)
        uniform = rng.random(count)
        index = self.guide[(uniform * self.cells).astype(np.int64)]
        short = np.flatnonzero(self.running[index] <= uniform)
        index[short] = np.searchsorted(self.running, uniform[short], side="right")
        return index


def _on_the_clock(study: Study, even: Floats) -> Floats:
    """Stretch times at an even rate to follow the week's profile."""
    profile = np.array(study.simulation.week_profile)
    if not profile.size:
        return even
    weeks = np.floor(even / WEEK_MINUTES)  # several times as fast as np.divmod
    within = even - weeks * WEEK_MINUTES
    passed = np.r_[0, np.cumsum(profile)] * WEEK_MINUTES / profile.sum()
    return weeks * WEEK_MINUTES + np.interp(within, passed, 60 * np.arange(len(passed)))


def _replayed(study: Study, replay: Replay, rng: Generator) -> Iterator[Batch]:
    for start in range(0, len(replay.minutes), BATCH):
        part = slice(start, start + BATCH)
        unknown = np.isnan(replay.on_scene[part])
        drawn = draw(study.simulation.service, rng, len(unknown))[:, None]
        columns = (replay.atom, replay.type, replay.priority, replay.kinds)
        atom, type_of, priority, kinds = (np.array(column[part], np.int64) for column in columns)
        work = np.where(unknown, drawn, replay.on_scene[part])
        batch = _batch(start, replay.minutes[part], atom, type_of, priority, kinds, work, unknown)
        yield batch._replace(is_whole=replay.is_whole[part])
