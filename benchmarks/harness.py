"""Synthetic decks, and timing of calls and of whole commands."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

HYPERCUBE = [sys.executable, "-m", "hypercube_cli"]
MB = 1e6
ROUNDS = 5
T = TypeVar("T")


class Row(NamedTuple):
    work: str
    target: str
    measured: str
    met: bool


@dataclass(frozen=True)
class Sample:
    """One figure from each round. It is judged by its median, and shown with its range."""

    values: tuple[float, ...]

    @property
    def median(self) -> float:
        return statistics.median(self.values)

    def __truediv__(self, other: "Sample | float") -> "Sample":
        """Round by round, so that each ratio is of two runs that were side by side."""
        divisors = other.values if isinstance(other, Sample) else other
        return Sample(tuple(np.divide(self.values, divisors).tolist()))

    def show(self, unit: str, digits: int = 1) -> str:
        middle, least, most = (
            f"{value:,.{digits}f}" for value in (self.median, min(self.values), max(self.values))
        )
        return f"{middle}{unit}" if least == most else f"{middle}{unit} ({least} to {most})"


class Usage(NamedTuple):
    seconds: float
    peak_bytes: int


class Usages(NamedTuple):
    seconds: Sample
    megabytes: Sample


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


def in_turns(calls: Iterable[Callable[[], T]], rounds: int) -> list[tuple[T, ...]]:
    """Each call's results. They take turns, so that a noisy spell falls on all alike."""
    calls = list(calls)
    return list(zip(*([call() for call in calls] for _ in range(rounds)), strict=True))


def time_calls(*calls: Callable[[], object], rounds: int = ROUNDS) -> list[Sample]:
    def seconds(call: Callable[[], object]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return [Sample(times) for times in in_turns((partial(seconds, c) for c in calls), rounds)]


def time_commands(*commands: Callable[[], Usage], rounds: int = ROUNDS) -> list[Usages]:
    """The last command's output is left in out.txt."""
    return [
        Usages(
            Sample(tuple(u.seconds for u in runs)), Sample(tuple(u.peak_bytes / MB for u in runs))
        )
        for runs in in_turns(commands, rounds)
    ]


def hypercube(*arguments: object) -> Callable[[], Usage]:
    return partial(run, *arguments)


def run(*arguments: object, command: list[str] = HYPERCUBE, **variables: str) -> Usage:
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
    seconds, peak = subprocess.check_output(words, env=os.environ | variables).split()
    return Usage(float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024))
