"""Synthetic decks, and timing of calls and of whole commands."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

HYPERCUBE = [sys.executable, "-m", "hypercube_cli"]
MB = 1e6


class Row(NamedTuple):
    work: str
    target: str
    measured: str
    met: bool


class Usage(NamedTuple):
    seconds: float
    peak_bytes: int


def city(
    units: int, atoms: int = 100, load: float = 0.5, per_station: int = 1, seed: int = 0
) -> dict[str, Any]:
    """Random atoms in a square, with stations at the first of them."""
    side = 2 * (units / per_station) ** 0.5
    rows = np.random.default_rng(seed).random((atoms, 3)).tolist()
    return {
        "calls_per_hour": load * units,
        "service_minutes": 60,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [
            {"id": k, "x": side * x, "y": side * y, "calls": calls}
            for k, (x, y, calls) in enumerate(rows)
        ],
        "units": [{"id": n, "at": n // per_station} for n in range(units)],
    }


def save(deck: dict[str, Any], name: str = "deck.yaml") -> str:
    Path(name).write_text(json.dumps(deck))
    return name


def fastest(*calls: Callable[[], object], rounds: int = 3) -> list[float]:
    """Each call's best time. They take turns, so that a noisy spell falls on all alike."""
    times = np.empty((rounds, len(calls)))
    for turn, index in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[index]()
        times[turn, index] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def run(*arguments: object, command: list[str] = HYPERCUBE) -> Usage:
    """A whole command, with its output in out.txt.

    A small process starts it, because a child's peak memory begins at its parent's.
    """
    launcher = (
        "import os, subprocess, sys, time\n"
        "start = time.perf_counter()\n"
        "child = subprocess.Popen(sys.argv[1:], stdout=open('out.txt', 'w'))\n"
        "_, status, usage = os.wait4(child.pid, 0)\n"
        "print(time.perf_counter() - start, usage.ru_maxrss)\n"
        "sys.exit(status != 0)"
    )
    words = [sys.executable, "-c", launcher, *command, *map(str, arguments)]
    seconds, peak = subprocess.check_output(words, env=os.environ).split()
    return Usage(float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024))


def best_runs(*commands: list[object], rounds: int = 3) -> list[Usage]:
    usages = [[run(*command) for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*usages, strict=True)]
