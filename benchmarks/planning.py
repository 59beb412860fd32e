"""The planning commands at the size of a large city."""

import json
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, city, run, save


def median() -> Iterator[Row]:
    usage = run("locate", save(city(20, atoms=200)), "--objective", "median", "--format", "json")
    proven = json.loads(Path("out.txt").read_text())["optimal"]
    measured = f"{usage.seconds:.1f} s, {'proven' if proven else 'not proven'}"
    met = proven and usage.seconds < 10
    yield Row("Median, 200 atoms and 20 stations", "proven best in seconds", measured, met)
