"""The planning commands at the size of a large city."""

import json
import random
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import hypercube_cli
from benchmarks.harness import Row, Usage, city, hypercube, run, save, time_calls, time_commands
from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.planning.relocate import advise
from hypercube_cli.util.clock import WEEKDAYS

# The atoms that the search of commit b4e2040 chose for `big_city` in 140 s of processor time.
EARLIER_STATIONS = (
    *(34, 40, 76, 112, 164, 263, 283, 451, 465, 471, 831, 863, 1095, 1443, 1769, 1841, 1873, 1967),
    *(2071, 2118, 2180, 2215, 2285, 2471, 2489, 2581, 2623, 2918, 2925, 3015, 3210, 3224, 3233),
    *(3323, 3340, 3462, 3486, 3561, 4059, 4066, 4223, 4226, 4433, 4515, 4540, 4666, 4668, 4755),
    *(4925, 4952),
)
SPARE_SECONDS, MOST_MEGABYTES = 3, 600


def big_city(stations: Iterable[int] = range(50)) -> dict[str, Any]:
    """5,000 synthetic atoms that thin out from the centre, all of them candidates."""
    rng = random.Random(5)
    rows = (
        f"{at},{rng.gauss(0, 4):.3f},{rng.gauss(0, 4):.3f},{rng.randint(1, 40)}\n"
        for at in range(5000)
    )
    Path("atoms.csv").write_text("id,x,y,calls\n" + "".join(rows))
    return {
        "calls_per_hour": 25,
        "service_minutes": 50,
        "target_minutes": 6,
        "travel": {"coordinates": "mile", "speed_mph": 25},
        "atoms": "atoms.csv",
        "units": [{"id": f"M{n}", "at": at} for n, at in enumerate(stations)],
    }


def large_locate() -> Iterator[Row]:
    command = "locate", save(big_city()), "--format", "json"
    run(*command, "--time-limit", 1)  # fills the compiler's cache
    cold = partial(_with_empty_cache, *command, "--time-limit", 5)
    yield _within_limit("`hypercube`, with an empty compiler cache", 5, cold)
    yield _within_limit("`hypercube`", 5, hypercube(*command, "--time-limit", 5))
    command += "--time-limit", 10
    yield _within_limit("`median`", 10, hypercube(*command, "--objective", "median"))
    gap = _report()["gap"]
    measured = "no bound" if gap is None else f"{gap:.2%}"
    yield Row("Its gap to the bound", "under 1%", measured, gap is not None and gap < 0.01)

    earlier = _simulated(EARLIER_STATIONS)
    for measure, key, sign in (("travel", "travel_minutes", 1), ("coverage", "within_target", -1)):
        search = hypercube(*command, "--measure", measure)
        yield _within_limit(f"`hypercube` by {measure}", 10, search)
        ours = _simulated(int(unit["at"]) for unit in _report()["units"])
        both = (f"{region[key]:.4f} ± {region[f'{key}_ci']:.4f}" for region in (ours, earlier))
        yield Row(
            f"Its plan's simulated {measure}",
            "as good as the earlier search's by travel, in a minute",
            " against ".join(both),
            sign * ours[key] <= sign * earlier[key],
        )


def _within_limit(work: str, limit: int, command: Callable[[], Usage]) -> Row:
    ((seconds, megabytes),) = time_commands(command, rounds=3)
    return Row(
        f"Locating 50 units on 5,000 atoms in {limit} s: {work}",
        f"under {limit + SPARE_SECONDS} s and {MOST_MEGABYTES} MB",
        f"{seconds.show(' s')}, {megabytes.show(' MB', 0)}",
        seconds.median < limit + SPARE_SECONDS and megabytes.median < MOST_MEGABYTES,
    )


def _with_empty_cache(*arguments: object) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        return run(*arguments, NUMBA_CACHE_DIR=folder)


def _simulated(stations: Iterable[int]) -> dict[str, float]:
    """Every plan meets the same million calls."""
    deck = big_city(stations) | {"solver": "simulation", "simulation": {"seed": 1}}
    run("run", save(deck, "plan.yaml"), "--format", "json")
    return _report()["region"]


def _report() -> dict[str, Any]:
    return json.loads(Path("out.txt").read_text())


def median() -> Iterator[Row]:
    deck = save(city(20, atoms=200))
    (usage,) = time_commands(hypercube("locate", deck, "--objective", "median", "--format", "json"))
    proven = _report()["optimal"]
    measured = f"{usage.seconds.show(' s')}, {'proven' if proven else 'not proven'}"
    met = proven and usage.seconds.median < 10
    yield Row("Median, 200 atoms and 20 stations", "proven best in seconds", measured, met)


def relocate() -> Iterator[Row]:
    """The 15 busy companies are those nearest to one fire."""
    deck = city(200, atoms=1000)
    xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"][:200]])
    nearest = np.argsort(np.abs(xy - xy.mean(axis=0)).sum(axis=1))[:15]
    busy = [str(deck["units"][at]["id"]) for at in nearest]
    command = ("relocate", save(deck), "--busy", ",".join(busy), "--format", "json")
    (whole,) = time_commands(hypercube(*command))
    study = hypercube_cli.load("deck.yaml")
    (alone,) = time_calls(lambda: advise(study, busy, Relocation()))
    for work, seconds in (
        ("Relocation, 200 companies with 15 busy", alone),
        ("The same, with start-up and reading", whole.seconds),
    ):
        yield Row(work, "under 1 s", seconds.show(" s", 2), seconds.median < 1)


def staff() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    rates = rng.uniform(2, 10, (75, 1, 1)) * rng.uniform(0.4, 1.6, (75, 7, 24))
    rows = [f"{c},{WEEKDAYS[d]},{h},{rates[c, d, h]:.2f},35\n" for c, d, h in np.ndindex(75, 7, 24)]
    Path("rates.csv").write_text(
        "command,day,hour,calls_per_hour,service_minutes\n" + "".join(rows)
    )
    options = "--tours 0-7,7-15,15-24 --other-work 0.3 --max queued=0.3 --car-hours 150000"
    ((seconds, _),) = time_commands(hypercube("staff", "rates.csv", *options.split()))
    yield Row(
        "Staffing, 75 commands for a week", "seconds", seconds.show(" s"), seconds.median < 10
    )
