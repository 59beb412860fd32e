"""Which calls end with a drive to hospital, to which one, and how long the handover takes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.durations import draw
from hypercube_cli.model.hospitals import destinations
from hypercube_cli.model.simulation_settings import ANY_KIND, Duration, Transport
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.arrivals import Batch, Purpose, call_types, side_stream
from hypercube_cli.util.arrays import Floats


def transports(study: Study) -> dict[int, Transport]:
    """Return the transport of each call type that has one, by the type's number.

    A replayed type takes the transport of the deck's type with the same name.
    """
    types, replay = call_types(study), study.simulation.replay
    by_name = {kind.name: kind.transport for kind in types}
    names = replay.type_names if replay else [kind.name for kind in types]
    return {at: transport for at, name in enumerate(names) if (transport := by_name.get(name))}


def handovers(study: Study, transport: Transport) -> list[Duration | None]:
    """Return [hospital]: its own handover, or else the call type's. None takes no time."""
    return [hospital.handover or transport.handover for hospital in study.hospitals]


def with_transport(
    study: Study, hospital_minutes: Floats, seed: np.random.SeedSequence, batches: Iterator[Batch]
) -> Iterator[Batch]:
    """Yield the batches with each patient's carrier, hospital and handover minutes filled in."""
    plans = [
        _plan(study, hospital_minutes, seed, number, transport)
        for number, transport in transports(study).items()
    ]
    for batch in batches:
        for plan in plans:
            _add_patients(batch, plan)
        yield batch


class _Plan(NamedTuple):
    type: int
    share: float
    kind: int | None  # of the place that carries; None is the call's first place
    running: Floats  # [hospital, atom]: the running share of the patients
    rng: np.random.Generator
    # Each has the same stream, so that a patient's luck is the same at whichever hospital.
    stays: list[tuple[Duration, np.random.Generator, Floats]]  # the last is 1 where it applies


def _plan(
    study: Study, minutes: Floats, seed: np.random.SeedSequence, number: int, transport: Transport
) -> _Plan:
    running = np.cumsum(destinations(study.hospitals, transport, minutes), axis=1)
    stays = handovers(study, transport)
    takes_any = transport.kind == ANY_KIND or len(study.unit_kinds) == 1
    return _Plan(
        type=number,
        share=transport.share,
        kind=None if study.simulation.replay and takes_any else study.kinds.index(transport.kind),
        running=(running / running[:, -1:]).T.copy(),
        rng=side_stream(seed, Purpose.TRANSPORT, number),
        stays=[
            (
                stay,
                side_stream(seed, Purpose.HANDOVER, number),
                np.array([own == stay for own in stays], float),
            )
            for stay in dict.fromkeys(stays)
            if stay
        ],
    )


def _add_patients(batch: Batch, plan: _Plan) -> None:
    rows = np.flatnonzero(batch.type == plan.type)
    whether, where = plan.rng.random((len(rows), 2)).T
    hospital = (plan.running.take(batch.atom[rows], axis=1) <= where).sum(axis=0)
    batch.hospital[rows] = hospital
    for stay, rng, applies in plan.stays:
        batch.handover[rows] += draw(stay, rng, len(rows)) * applies[hospital]
    carried = rows[whether < plan.share]
    for part in reversed(range(batch.kinds.shape[1])):
        kinds = batch.kinds[carried, part]
        can_carry = kinds >= 0 if plan.kind is None else kinds == plan.kind
        # A replayed run that never arrived has no patient.
        batch.carrier[carried[can_carry & ~batch.is_whole[carried, part]]] = part
