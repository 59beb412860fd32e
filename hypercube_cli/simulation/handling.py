"""Call handling: calls reach the dispatcher later, and may overtake each other."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.simulation.arrivals import Batch, Purpose, side_stream
from hypercube_cli.util.arrays import Ints


def with_handling(
    study: Study, seed: np.random.SeedSequence, batches: Iterator[Batch]
) -> Iterator[Batch]:
    """Return the calls with handling time added, in the order in which their handling ends."""
    mean = study.call_handling_minutes
    if mean and study.handling_scatter:
        return _with_scatter(study, side_stream(seed, Purpose.HANDLING), batches)
    return (batch._replace(minutes=batch.received + mean) for batch in batches)


def _with_scatter(
    study: Study, rng: np.random.Generator, batches: Iterator[Batch]
) -> Iterator[Batch]:
    mean = study.call_handling_minutes
    log_sd = float(study.handling_scatter.log_sd(mean))
    held: Batch | None = None  # those that a call of the next batch might overtake
    for batch in batches:
        handling = mean * np.exp(log_sd * (rng.standard_normal(len(batch.received)) - log_sd / 2))
        calls = batch._replace(minutes=batch.received + handling)
        if held is not None:
            calls = Batch._make(map(np.concatenate, zip(held, calls, strict=True)))
        order = np.argsort(calls.minutes, kind="stable")
        ready = np.count_nonzero(calls.minutes <= batch.received.max(initial=0))
        held = _rows(calls, order[ready:])
        yield _rows(calls, order[:ready])
    if held is not None:
        yield held


def _rows(batch: Batch, rows: Ints) -> Batch:
    return Batch._make(np.take(column, rows, axis=0) for column in batch)
