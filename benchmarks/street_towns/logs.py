"""The files that a town's fire service would publish."""

import csv
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.street_towns.service import answer, draw_calls
from benchmarks.street_towns.streets import BLOCK_MILES
from benchmarks.street_towns.town import Town

START = np.datetime64("2024-01-08T00:00:00")
KIND = "engine"


def write_logs(town: Town, weeks: float, folder: Path) -> None:
    """Write two logs of the same calls, and the stations, with x and y in miles.

    runs.csv              a row for each unit sent
    first-arrivals.csv    a row for each incident
    units.csv             each unit's place, to go with runs.csv
    stations.csv          each station's place and count of units, to go with first-arrivals.csv
    station-names.csv     the same, with no places
    """
    folder.mkdir(parents=True, exist_ok=True)
    rng = town.random(1)
    calls = draw_calls(town, weeks, rng)
    runs = answer(town, calls)
    first = runs.first_arrivals()
    off_corner = rng.uniform(-BLOCK_MILES / 2, BLOCK_MILES / 2, (len(calls.corner), 2))
    x, y = (town.streets.xy[calls.corner] + off_corner).round(3).T
    write_table(
        folder / "runs.csv",
        incident=runs.call + 1,
        unit=[town.units[unit].id for unit in runs.unit],
        kind=[KIND] * len(runs.call),
        received=_stamps(calls.received[runs.call]),
        dispatched=_stamps(runs.dispatched),
        en_route=_stamps(runs.en_route),
        arrived=_stamps(runs.arrived),
        cleared=_stamps(runs.cleared),
        x=x[runs.call],
        y=y[runs.call],
    )
    dates, times = zip(*(stamp.split() for stamp in _stamps(calls.received)), strict=True)
    write_table(
        folder / "first-arrivals.csv",
        incident=first.call + 1,
        date=dates,
        time=times,
        station=[town.units[unit].station for unit in first.unit],
        arrival_seconds=np.rint(60 * (first.arrived - first.dispatched)).astype(int),
        x=x,
        y=y,
    )
    x, y = zip(*(town.place(unit.corner) for unit in town.units), strict=True)
    write_table(folder / "units.csv", unit=[unit.id for unit in town.units], x=x, y=y)
    counts = Counter(unit.station for unit in town.units)
    x, y = zip(*map(town.place, town.stations.values()), strict=True)
    write_table(folder / "stations.csv", name=counts, x=x, y=y, count=counts.values())
    write_table(folder / "station-names.csv", name=counts, count=counts.values())


def write_roads(town: Town, folder: Path) -> None:
    """Write the streets' lengths, which show the bridges but not the hills, as roads.yaml."""
    start, end = town.streets.blocks.nonzero()
    miles = [BLOCK_MILES] * len(start)
    write_table(folder / "edges.csv", **{"from": start, "to": end, "length": miles})
    x, y = town.streets.xy.round(3).T
    write_table(folder / "nodes.csv", id=range(len(x)), x=x, y=y)
    (folder / "roads.yaml").write_text(
        "network: {file: edges.csv, nodes: nodes.csv, unit: mile}\n", "utf-8"
    )


def write_table(path: Path, **columns: Iterable) -> None:
    """Write the columns as CSV, under their keywords."""
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def _stamps(minutes: np.ndarray) -> list[str]:
    moments = START + np.rint(60 * minutes).astype("timedelta64[s]")
    return [text.replace("T", " ") for text in np.datetime_as_string(moments).tolist()]
