"""Worse service, or a poorer log, never turns a missed line into a met one."""

from dataclasses import fields, replace
from itertools import product

import numpy as np
import pytest
from support import load, write

from hypercube_cli.api.log_options import LogOptions
from hypercube_cli.api.standards.log import record_of_log
from hypercube_cli.assessment.simulated import record_of_deck
from hypercube_cli.assessment.timing import timed
from hypercube_cli.assessment.verdicts import verdict_on
from hypercube_cli.model.standards import Line

FORMS = (
    *({}, {"kinds": ("E",)}, {"arrival": 2}, {"arrival": 3, "kinds": ("E",)}),
    *({"arrival": "last"}, {"people": 8}, {"people": 10}),
)
LINES = [
    Line(id="a", interval=interval, types=("fire",) * (number % 2), **form)
    for number, (form, interval) in enumerate(product(FORMS, ("travel", "arrival", "response")))
]
UNITS = ("E1", "E2", "E3", "M1")


def verdict(record, line):
    return verdict_on(line, timed(record, line).cases)


def barely_missed(record, line):
    """The line with a share, and with a mean, that the record misses by a hair."""
    minutes = timed(record, replace(line, minutes=1, share=1)).minutes
    for limit in np.quantile(minutes, [0.2, 0.7]):
        share = verdict(record, replace(line, minutes=limit, share=0.5)).share
        yield replace(line, minutes=limit, share=share + 1e-6)
    yield replace(line, mean_minutes=minutes.mean() - 1e-4)


def random_runs(rng):
    """[call, unit, dispatched or en route or arrived or cleared] in seconds. Some stays are short,
    and some units are sent late.
    """
    steps = rng.integers(1, (20, 90, 480, 900), (40, len(UNITS), 4))
    steps[..., 0] += rng.choice([0, 0, 300], steps.shape[:2])
    steps[..., 1] = steps[:, :1, 1]  # a first unit's own trip ignores another's turnout
    return steps.cumsum(axis=2).astype(float)


def record_of(runs):
    lines = ["incident,unit,type,received,dispatched,en_route,arrived,cleared"]
    for call, unit in np.ndindex(runs.shape[:2]):
        received = np.datetime64("2025-01-06T00:00:00") + 7200 * call
        stamps = ["" if np.isnan(at) else str(received + int(at)) for at in (0, *runs[call, unit])]
        if any(stamps[1:]):
            lines.append(",".join([str(call), UNITS[unit], "fire", *stamps]))
    options = LogOptions(**dict.fromkeys(field.name for field in fields(LogOptions)))
    path = str(write("\n".join(lines), "log.csv"))
    return record_of_log(path, options, None, [{"E": 4, "M": 2}])


def slowed(runs, chosen, rng):
    runs[chosen, 2:] += rng.integers(1, 600, (chosen.sum(), 1))


def without_arrivals(runs, chosen, rng):
    runs[chosen, 2] = np.nan


@pytest.mark.parametrize("change", [slowed, without_arrivals])
def test_in_a_log(change):
    rng = np.random.default_rng(1)
    runs = random_runs(rng)
    before = record_of(runs)
    lines = [each for line in LINES for each in barely_missed(before, line)]
    assert all(verdict(before, line).met is not True for line in lines)
    trips = runs[..., 2] - runs[..., 1]
    for chosen in (trips > 400, trips < 60, *(rng.random(trips.shape) < p for p in (0.02, 0.3))):
        changed = runs.copy()
        change(changed, chosen, rng)
        after = record_of(changed)
        assert [line for line in lines if verdict(after, line).met] == []


def town(units=UNITS, speed=30, **more):
    places = dict(zip(UNITS, "abcb", strict=True))
    stay = {"on_scene": {"minutes": 20}}
    deck = {
        "calls_per_hour": 1,
        "travel": {"coordinates": "mile", "speed_mph": speed},
        "atoms": [
            {"id": id, "x": x, "y": 0, "calls": 1, "intra_minutes": 1}
            for id, x in zip("abc", (0, 1.3, 3), strict=True)
        ],
        "units": [{"id": id, "kind": id[0], "at": places[id]} for id in units],
        "call_types": [
            {"name": "fire", "share": 1, "needs": {"E": 3, "M": 1}, **stay},
            {"name": "aid", "share": 2, "needs": {"E": 1}, **stay},
        ],
        "scatter": {"travel": {"cv": 0.3}},
        "simulation": {"days": 70, "replications": 1, "warm_up_days": 7},
    }
    return record_of_deck(load(deck | more), "base", {"E": 4, "M": 2})


@pytest.mark.parametrize("queue", ["zero", "infinite"])
def test_in_a_deck(queue):
    before = town(queue=queue)
    worse = [town([id for id in UNITS if id != gone], queue=queue) for gone in UNITS[:3]]
    worse.append(town(speed=24, queue=queue))
    for close in (each for line in LINES for each in barely_missed(before, line)):
        # Two standard errors of a share of 560 fires allow for the noise.
        missed = replace(close, share=close.share and close.share + 0.04)
        calls = verdict(before, missed).calls
        for found in (verdict(after, missed) for after in worse):
            assert (bool(found.met), found.calls) == (False, calls), missed
