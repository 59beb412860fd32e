"""Reading a large dispatch log."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import Row, hypercube, time_commands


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
