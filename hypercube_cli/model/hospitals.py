"""Where patients are taken, and how long the drive is."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.geography import Geography
from hypercube_cli.model.simulation_settings import Duration, Transport
from hypercube_cli.util.arrays import Floats, shares


@dataclass(frozen=True)
class Hospital:
    """A place that patients are taken to."""

    place: int
    share: float | None = None  # of all patients, wherever they are; None takes those nearest it
    handover: Duration | None = None  # in place of the call type's


def minutes_to_hospitals(geography: Geography, hospitals: tuple[Hospital, ...]) -> Floats:
    """Return [atom, hospital]: the minutes of the drive, before any unit's speed factor.

    Where only the trip from a hospital is known, that trip serves both ways.
    """
    places = np.array([hospital.place for hospital in hospitals])
    there = geography.travel.minutes(np.arange(geography.atom_count), places)
    return np.where(np.isfinite(there), there, geography.drives_from(places).T)


def destinations(hospitals: tuple[Hospital, ...], transport: Transport, minutes: Floats) -> Floats:
    """Return [atom, hospital]: the hospital's share of the atom's patients.

    A hospital with a `share` receives that share. The rest go to the nearest hospital without a
    `share`. If every hospital has a `share`, the shares are relative weights. `minutes` is from
    `minutes_to_hospitals`.
    """
    takes = np.array([not transport.to or hospital.place in transport.to for hospital in hospitals])
    listed = takes * np.array([hospital.share or 0.0 for hospital in hospitals])
    by_distance = takes & (listed == 0)
    if not by_distance.any():
        return np.tile(shares(listed), (len(minutes), 1))
    distance = np.where(by_distance, minutes, np.inf)
    nearest = distance <= distance.min(axis=1, keepdims=True) * (1 + 1e-9)
    return listed + (1 - listed.sum()) * nearest / nearest.sum(axis=1, keepdims=True)
