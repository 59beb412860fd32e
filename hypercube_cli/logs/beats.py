"""A police log's beat cars, their call signs, and the work that officers start themselves."""

from dataclasses import replace

import numpy as np

from hypercube_cli.logs.call_log import Coded
from hypercube_cli.logs.first_due import first_sent
from hypercube_cli.logs.record import Record
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.clock import HOUR

OWN_WORK = "started by an officer"
# Joins the call signs of one car in its id.
AND = "/"
# An officer who reports a stop is logged as on scene within this many seconds.
AT_ONCE = 10
# When free, a beat's car takes 1.5 times as large a share of its calls as of any other beat's.
FAVOUR, LEAST_CALLS = 1.5, 5
# Runs under 7 hours apart are in one tour. Two call signs are two cars if a third of the runs of
# one fall in the tours of the other.
TOUR_GAP, TOGETHER = 7 * HOUR, 1 / 3
# A call sign without a beat is rare if it has under this share of the runs of one with a beat.
RARE = 0.2


def is_at_once(record: Record) -> Flags:
    """Return [run]: whether it has next to no time from the call's receipt to its arrival."""
    return record.runs.arrived - record.runs.called <= AT_ONCE


def is_own_work(record: Record) -> Flags:
    """Return [run]: whether an officer started its call. A car that backs it up counts too.

    The log's source column says so. Without one, it is a call with no time from receipt to arrival.
    """
    runs = record.runs
    marks = is_at_once(record) if runs.by_officer is None else runs.by_officer
    return (np.bincount(record.call, marks) > 0)[record.call]


def home_beats(record: Record, beat: Ints) -> Ints:
    """Return [unit of the log]: the beat whose calls it takes most readily when free, or else -1.

    `beat` is [call], and -1 where it is not known. Hours off duty lower a unit's share of every
    beat's calls alike, so they need not be known.
    """
    first = first_sent(record, tuple(range(len(record.kind.names))))
    first = first[beat[record.call[first]] >= 0]
    unit, place = record.runs.unit.codes[first], beat[record.call[first]]
    homes = np.full(len(record.runs.unit.names), -1)
    if len(np.unique(place)) < 2:
        return homes
    sent, busy = np.zeros((2, len(homes), place.max() + 1))
    np.add.at(sent, (unit, place), 1)
    call, away = record.spells.during(record.runs.dispatched[first], np.unique(unit))
    np.add.at(busy, (away, place[call]), away != unit[call])
    free = np.bincount(place) - busy + 1
    # Each share is two standard errors low, so that a beat with a few calls decides nothing.
    shares = (np.sqrt(sent) - 1).clip(min=0) ** 2 / free
    units, best = np.arange(len(homes)), shares.argmax(axis=1)
    elsewhere = (sent.sum(axis=1) - sent[units, best]) / (free.sum(axis=1) - free[units, best])
    rival = np.maximum(np.sort(shares, axis=1)[:, -2], elsewhere)
    is_proved = (shares[units, best] > FAVOUR * rival) & (sent[units, best] >= LEAST_CALLS)
    return np.where(is_proved, best, homes)


def cars_of(record: Record, homes: Ints) -> dict[str, str]:
    """Return each call sign's car, whose id lists its signs, as in `1A12/2A12`.

    Signs are one car if they have the same home, or none, and are seldom at work together. A rare
    sign without a home is left out.
    """
    unit, names, began = record.runs.unit.codes, record.runs.unit.names, record.runs.began
    cars: list[list[int]] = []
    times: list[Floats] = []
    runs = np.bincount(unit, minlength=len(homes))
    is_usual = (homes >= 0) | (runs >= RARE * np.median(runs[homes >= 0]))
    for sign in sorted(np.flatnonzero(is_usual).tolist(), key=lambda sign: -runs[sign]):
        own = began[unit == sign]
        for at, signs in enumerate(cars):
            if homes[signs[0]] == homes[sign] and _in_tours(own, times[at]).mean() < TOGETHER:
                signs.append(sign)
                times[at] = np.sort(np.r_[times[at], own])
                break
        else:
            cars.append([sign])
            times.append(np.sort(own))
    return {
        names[sign]: AND.join(names[at] for at in sorted(signs)) for signs in cars for sign in signs
    }


def _in_tours(moments: Floats, runs: Floats) -> Flags:
    gaps = np.diff(np.r_[-np.inf, runs, np.inf])
    return gaps[np.searchsorted(runs, moments)] < TOUR_GAP


def with_cars(record: Record, cars: dict[str, str]) -> Record:
    """Return the record with these call signs replaced by their cars' ids."""
    unit = record.runs.unit
    ids = [cars.get(name, name) for name in unit.names]
    index = {id: at for at, id in enumerate(dict.fromkeys(ids))}
    joined = Coded(Coded(unit.codes, ids).looked_up(index), list(index))
    return replace(record, runs=replace(record.runs, unit=joined))
