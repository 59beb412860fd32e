"""The planning commands at the size of a large city."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hypercube_cli
from benchmarks.harness import Row, city, hypercube, save, time_calls, time_commands
from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.planning.relocate import advise
from hypercube_cli.util.clock import WEEKDAYS


def median() -> Iterator[Row]:
    deck = save(city(20, atoms=200))
    (usage,) = time_commands(hypercube("locate", deck, "--objective", "median", "--format", "json"))
    proven = json.loads(Path("out.txt").read_text())["optimal"]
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
