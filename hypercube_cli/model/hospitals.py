"""Where patients are taken, and how long the drive is."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.geography import Geography
from hypercube_cli.model.simulation_settings import Duration, Transport
from hypercube_cli.util.arrays import Floats, shares


@dataclass(frozen=True)
class Hospital:
    place: int
    share: float | None = None  # of all patients, wherever they are; None takes those nearest it
    handover: Duration | None = None  # in place of the call type's


def minutes_to_hospitals(geography: Geography, hospitals: tuple[Hospital, ...]) -> Floats:
    """[atom, hospital]. Where only the trip from a hospital is known, it serves both ways."""
    places = np.array([hospital.place for hospital in hospitals])
    there = geography.travel.minutes(np.arange(geography.atom_count), places)
    return np.where(np.isfinite(there), there, geography.minutes_from(places).T)


def destinations(hospitals: tuple[Hospital, ...], transport: Transport, minutes: Floats) -> Floats:
    """[atom, hospital]: each one's share of an atom's patients, from `minutes_to_hospitals`.

    Hospitals with a share take that much, and the rest go to the nearest that has none. If there is
    no such hospital, the shares are relative weights.
    """
    takes = np.array([not transport.to or hospital.place in transport.to for hospital in hospitals])
    listed = takes * np.array([hospital.share or 0.0 for hospital in hospitals])
    by_distance = takes & (listed == 0)
    if not by_distance.any():
        return np.tile(shares(listed), (len(minutes), 1))
    distance = np.where(by_distance, minutes, np.inf)
    nearest = distance <= distance.min(axis=1, keepdims=True) * (1 + 1e-9)
    return listed + (1 - listed.sum()) * nearest / nearest.sum(axis=1, keepdims=True)
