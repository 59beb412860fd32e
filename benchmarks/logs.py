"""Reading a large dispatch log, fitting a deck to one, and judging one by a standard."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import towns
from benchmarks.harness import Row, Usages, hypercube, save, time_commands

# San Francisco's engines and call rate. Its log has about as many rows, but more kinds of unit.
CITY = towns.Town(
    "city", seed=1, miles=7, stations=44, ambulances=36, calls_per_hour=16, days=18, mph=15
)
DAYS_OF_A_MILLION_ROWS = 1500


def write_log(rows: int) -> str:
    """Synthetic: three years, two units a call, and dates in the American style."""
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(1.7e9, 1.795e9, rows // 2)).repeat(2)
    columns = {
        "incident": np.arange(rows) // 2,
        "unit": np.char.add("E", (rng.integers(0, 50, rows) * 2 + np.arange(rows) % 2).astype(str)),
        "type": rng.choice(["medical", "fire alarm", "traffic collision"], rows),
        "longitude": rng.uniform(-100.2, -100, rows).round(6),
        "latitude": rng.uniform(40, 40.2, rows).round(6),
    }
    for name, mean in (("dispatched", 20), ("en route", 60), ("arrived", 300), ("cleared", 1800)):
        seconds = seconds + rng.exponential(mean, rows).astype(int)
        stamps = pl.Series(seconds * 1000).cast(pl.Datetime("ms"))
        columns[name] = stamps.dt.strftime("%m/%d/%Y %I:%M:%S %p")
    pl.DataFrame(columns).write_csv(f"{rows}.csv")
    return f"{rows}.csv"


def million_rows() -> Iterator[Row]:
    logs = [write_log(rows) for rows in (250_000, 1_000_000)]
    quarter, whole = time_commands(*(hypercube("calls", log, "--format", "json") for log in logs))
    assert json.loads(Path("out.txt").read_text())["summary"]["rows"] == 1_000_000
    growth = whole.seconds / quarter.seconds
    measured = f"{whole.seconds.show(' s')}, {whole.megabytes.median:.0f} MB"
    measured += f"; {growth.show('×')} a quarter of it"
    met = whole.seconds.median <= 10 and whole.megabytes.median < 1000 and growth.median < 5
    yield Row("A log of a million rows", "10 s, 1,000 MB, linear", measured, met)


def _to_a_deck(town: towns.Town, rounds: int) -> tuple[int, Usages]:
    """The log's rows, and the cost of writing its deck."""
    towns.write_log(town, Path("log.csv"))
    command = hypercube("calls", "log.csv", "--write-deck", "town.yaml", "--format", "json")
    (usage,) = time_commands(command, rounds=rounds)
    return json.loads(Path("out.txt").read_text())["summary"]["rows"], usage


def to_a_deck() -> Iterator[Row]:
    rows, (seconds, _) = _to_a_deck(CITY, rounds=3)
    work = f"Log to checked deck: {rows:,} rows, 80 units"
    yield Row(work, "30 s", seconds.show(" s"), seconds.median <= 30)

    rows, (seconds, megabytes) = _to_a_deck(replace(CITY, days=DAYS_OF_A_MILLION_ROWS), rounds=1)
    assert rows >= 1_000_000
    measured = f"{seconds.show(' s')}, {megabytes.show(' MB', 0)}"
    met = seconds.median <= 60 and megabytes.median <= 1500
    yield Row(f"The same from {rows:,} rows, one run", "60 s, 1,500 MB", measured, met)


def against_a_standard() -> Iterator[Row]:
    towns.write_log(replace(CITY, days=DAYS_OF_A_MILLION_ROWS), Path("log.csv"))
    rows = len(pl.read_csv("log.csv", infer_schema=False))
    assert rows >= 1_000_000
    lines = [
        {"id": "handling", "interval": "call_handling", "minutes": 1.5},
        {"id": "turnout", "kind": "engine", "interval": "turnout", "seconds": 80},
        {"id": "first engine", "kind": "engine", "interval": "travel", "minutes": 4},
        {"id": "ambulance", "kind": "ambulance", "minutes": 9},
        {"id": "six people", "people": 6, "interval": "travel", "minutes": 8},
    ]
    standard = save({"standards": lines, "crews": {"engine": 4, "ambulance": 2}}, "standard.yaml")
    command = "standards", "log.csv", "--standard", standard, "--format"
    for layout in ("html", "json"):
        ((seconds, megabytes),) = time_commands(hypercube(*command, layout), rounds=3)
        yield Row(
            f"`standards`, five lines on {rows:,} rows, as {layout}",
            "20 s, 1,500 MB",
            f"{seconds.show(' s')}, {megabytes.show(' MB', 0)}",
            seconds.median <= 20 and megabytes.median <= 1500,
        )
    assert all(line["calls"] for line in json.loads(Path("out.txt").read_text())["standards"])
