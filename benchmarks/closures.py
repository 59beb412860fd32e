"""What a deck fitted to a log foresees of closing a station: `python -m benchmarks.closures`.

Name towns to try only those.
"""

import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hypercube_cli
from benchmarks.towns import Minutes, Town, regular_units, true_means, write_log

TOLERANCE = 0.15
TOWNS = [
    Town("market", seed=1, miles=6, stations=6, ambulances=4, calls_per_hour=2, days=180),
    Town(
        "county",
        seed=2,
        miles=24,
        stations=5,
        calls_per_hour=0.4,
        days=365,
        mph=42,
        centre=0.6,
        scene_minutes=45,
        absence=0.15,
    ),
    Town(
        "city",
        seed=3,
        miles=7,
        stations=16,
        ambulances=12,
        calls_per_hour=8,
        days=45,
        mph=18,
        second_engine=0.6,
        reserves=8,
    ),
    Town(
        "hills",
        seed=4,
        miles=9,
        stations=8,
        calls_per_hour=2,
        days=120,
        speed_spread=0.2,
        road_spread=0.25,
        scatter=0.4,
        centre=0.1,
    ),
    Town(
        "strained",
        seed=5,
        miles=6,
        stations=7,
        calls_per_hour=3.5,
        days=60,
        medical=0.4,
        second_engine=0.5,
        absence=0.2,
        cancelled=0.2,
        reserves=6,
    ),
]


class Closure(NamedTuple):
    """The minutes that closing a station adds to one kind's means."""

    unit: str
    foreseen: Minutes
    true: Minutes

    @property
    def error(self) -> float:
        return self.foreseen.arrival / self.true.arrival - 1


def _means(study: hypercube_cli.Study) -> dict[str, Minutes]:
    return {
        kind["id"]: Minutes(kind["arrival_minutes"], kind["response_minutes"])
        for kind in hypercube_cli.solve(study).to_dict()["kinds"]
    }


def closures(town: Town, stations: list[int], folder: Path, calls: int) -> Iterator[Closure]:
    """`calls` is the length of the runs that give the truth."""
    log = folder / f"{town.name}.csv"
    write_log(town, log)
    study = hypercube_cli.calls(log).study
    before = _means(study), true_means(town, None, calls)
    for station in stations:
        units = [unit for unit in regular_units(town) if unit.station == station]
        closed = study.with_changes(remove_units=[unit.id for unit in units])
        after = _means(closed), true_means(town, station, calls)
        for unit in units:
            foreseen, true = (
                Minutes(*np.subtract(new[unit.kind], old[unit.kind]))
                for old, new in zip(before, after, strict=True)
            )
            yield Closure(unit.id, foreseen, true)


def main(names: list[str]) -> None:
    if unknown := set(names) - {town.name for town in TOWNS}:
        sys.exit(f"no such town: {', '.join(unknown)}")
    print("| Town | Closed | Arrival foreseen | True | Error | Met | Response foreseen | True |")
    print("|---|---|---|---|---|---|---|---|")
    warnings.simplefilter("ignore", hypercube_cli.InputWarning)  # what each fit estimated
    errors = []
    with tempfile.TemporaryDirectory() as folder:
        for town in (town for town in TOWNS if town.name in names or not names):
            stations = [0, town.stations // 2, town.stations - 1]
            for closure in closures(town, stations, Path(folder), calls=60_000):
                (unit, foreseen, true), error = closure, closure.error
                errors.append(abs(error))
                print(
                    f"| {town.name} | {unit} | {foreseen.arrival:+.3f} | {true.arrival:+.3f} "
                    f"| {error:+.0%} | {'yes' if abs(error) <= TOLERANCE else 'NO'} "
                    f"| {foreseen.response:+.3f} | {true.response:+.3f} |",
                    flush=True,
                )
    met = sum(error <= TOLERANCE for error in errors)
    print(f"\n{met} of {len(errors)} are within {TOLERANCE:.0%}.", end=" ")
    print(f"The median error is {np.median(errors):.0%}, and the worst {max(errors):.0%}.")


if __name__ == "__main__":
    main(sys.argv[1:])
