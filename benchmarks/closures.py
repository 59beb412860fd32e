"""What a deck fitted to a log foresees of closing, opening and moving a station.

Run it as `python -m benchmarks.closures`. It uses the command line as a planner would, on the
towns of `benchmarks.street_towns`. The figure is the change in the mean minutes from dispatch to
the first unit on scene. The cache has a folder for each town; delete it if the generator changes.

    hills-1/truth.json                   each question's change and true figures
    hills-1/truth-close.csv              the true means at each street corner, before and after
    hills-1/12-weeks/                    the logs and the stations
    hills-1/12-weeks/runs-given/         the written deck, its report, and what-if.yaml
"""

import argparse
import itertools
import json
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import yaml

from benchmarks.street_towns import QUESTIONS, STYLES, Town, make_town, questions, truth, write_logs
from benchmarks.street_towns.changes import NEW_UNIT
from benchmarks.street_towns.logs import write_roads, write_table

TOLERANCE = 0.15
NEW_SITE = "new site"


class NoForecastError(Exception):
    """The product refused the log or the deck, or the deck lacks a station."""


class Case(NamedTuple):
    weeks: int
    style: str
    question: str
    miss: float  # as a share of the true change; infinite where there was no forecast


def true_answers(town: Town, folder: Path) -> dict[str, dict]:
    """Each question's `station`, new `place`, true means and standard error, kept in `folder`."""
    path = folder / "truth.json"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        answers = {}
        for question, change in questions(town).items():
            found = truth(town, change)
            answers[question] = {
                "station": change.station,
                "place": None if change.corner is None else town.place(change.corner),
                "before": found.before,
                "after": found.after,
                "standard_error": found.standard_error,
            }
            x, y = town.streets.xy[found.calls > 0].round(3).T
            write_table(
                folder / f"truth-{question}.csv",
                x=x,
                y=y,
                calls=found.calls[found.calls > 0],
                before=found.before_at[found.calls > 0].round(3),
                after=found.after_at[found.calls > 0].round(3),
            )
        path.write_text(json.dumps(answers, indent=1))
    return json.loads(path.read_text())


def foresee(town: Town, answers: dict[str, dict], logs: Path, log: str, stations: str) -> dict:
    """The mean arrival in minutes, for `base` and each question, by the deck of a log in `logs`."""
    folder = logs / f"{log}-{stations}"
    folder.mkdir(exist_ok=True)
    options = ["--coordinates", "mile", "-o", "deck.yaml", "--report", "report.txt"]
    if stations != "estimated":
        options += ["--stations", "../units.csv" if log == "runs" else "../stations.csv"]
    if stations == "given-with-roads":
        write_roads(town, logs)
        options += ["--network", "../roads.yaml"]
    if log == "first-arrivals":
        options += ["--on-scene-minutes", "30"]
    _hypercube(folder, "calls", f"../{log}.csv", *options)

    deck = yaml.safe_load((folder / "deck.yaml").read_text("utf-8"))
    deck["scenarios"] = [
        {"name": question, **_scenario(town, deck, answer["station"], answer["place"])}
        for question, answer in answers.items()
    ]
    what_if = yaml.safe_dump(deck, sort_keys=False, default_flow_style=None)
    (folder / "what-if.yaml").write_text(what_if, "utf-8")
    runs = map(json.loads, _hypercube(folder, "run", "what-if.yaml", "-f", "json").splitlines())
    return {run["scenario"]: _mean_arrival(run) for run in runs}


def _hypercube(folder: Path, command: str, *arguments: str) -> str:
    done = subprocess.run(
        [sys.executable, "-m", "hypercube_cli", command, *arguments],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
    )
    (folder / f"{command}-warnings.txt").write_text(done.stderr, "utf-8")
    if done.returncode:
        raise NoForecastError(done.stderr.strip())
    return done.stdout


def _scenario(town: Town, deck: dict, station: str | None, place: list[float] | None) -> dict:
    if place is None:
        return {"close_stations": sorted({unit["at"] for unit in _units_of(town, deck, station)})}
    site = {"add_sites": [{"id": NEW_SITE, "x": place[0], "y": place[1]}]}
    if station is None:
        kind = {"kind": deck["units"][0]["kind"]} if "kind" in deck["units"][0] else {}
        return site | {"add_units": [{"id": NEW_UNIT, "at": NEW_SITE, **kind}]}
    return site | {"move_units": {unit["id"]: NEW_SITE for unit in _units_of(town, deck, station)}}


def _units_of(town: Town, deck: dict, station: str) -> list[dict]:
    """A log of first arrivals names no units, so its deck names them after their stations."""
    ids = {unit.id for unit in town.units if unit.station == station}
    units = [
        unit
        for unit in deck["units"]
        if unit["id"] in ids or re.search(rf"\b{station}(?!\d)", f"{unit['id']} {unit.get('at')}")
    ]
    if not units:
        raise NoForecastError(f"the deck has no unit of the station {station}")
    return units


def _mean_arrival(run: dict) -> float:
    if run.get("kinds"):
        return run["kinds"][0]["arrival_minutes"]
    atoms = [atom for atom in run["atoms"] if atom["calls_per_hour"]]
    return statistics.fmean(
        [atom["arrival_minutes"] for atom in atoms], [atom["calls_per_hour"] for atom in atoms]
    )


def _try_town(town: Town, weeks: int, cache: Path, log: str, stations: str) -> list[Case]:
    """Print the town's row of the table."""
    name = f"{town.style}-{town.seed}"
    answers = true_answers(town, cache / name)
    logs = cache / name / f"{weeks}-weeks"
    write_logs(town, weeks, logs)
    try:
        means = foresee(town, answers, logs, log, stations)
    except NoForecastError as error:
        print(f"{name}, {weeks} weeks: {error}", file=sys.stderr)
        print(f"| {name} | {weeks} | no forecast | | | |", flush=True)
        return [Case(weeks, town.style, question, float("inf")) for question in answers]
    cells, cases = [f"{means['base']:.2f} / {answers['close']['before']:.2f}"], []
    for question, answer in answers.items():
        foreseen, true = means[question] - means["base"], answer["after"] - answer["before"]
        cells.append(f"{foreseen:+.3f} / {true:+.3f} ({foreseen / true - 1:+.0%})")
        cases.append(Case(weeks, town.style, question, abs(foreseen / true - 1)))
    print(f"| {name} | {weeks} | {' | '.join(cells)} |", flush=True)
    return cases


def score(misses: list[float]) -> str:
    """How many misses are within the tolerance, and their median."""
    met = sum(miss <= TOLERANCE for miss in misses)
    return f"{met} of {len(misses)} ({met / len(misses):.0%}); {statistics.median(misses):.0%}"


def _print_scores(cases: list[Case], all_weeks: list[int], styles: list[str]) -> None:
    print(f"\nCases within {TOLERANCE:.0%}; the median miss. No forecast counts as a miss.\n")
    print("| Weeks | Towns | Close | Open | Move |\n|---|---|---|---|---|")
    groups = {style: [style] for style in styles} | {"every style": styles}
    for weeks, (label, group) in itertools.product(all_weeks, groups.items()):
        chosen = [case for case in cases if case.weeks == weeks and case.style in group]
        cells = [score([c.miss for c in chosen if c.question == asked]) for asked in QUESTIONS]
        print(f"| {weeks} | {label} | {' | '.join(cells)} |")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.closures",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--weeks", type=int, nargs="+", default=[12, 2], help="lengths of log")
    parser.add_argument("--styles", nargs="+", choices=STYLES, default=list(STYLES))
    parser.add_argument("--seeds", type=int, default=4, help="towns of each style")
    parser.add_argument("--first-seed", type=int, default=1, help="raise it to get fresh towns")
    parser.add_argument("--log", choices=["runs", "first-arrivals"], default="runs")
    stations = ["given", "given-with-roads", "estimated"]
    parser.add_argument("--stations", choices=stations, default="given")
    parser.add_argument("--cache", type=Path, help="keep truths, logs and decks in this folder")
    options = parser.parse_args(arguments)
    if min(options.seeds, options.first_seed, *options.weeks) < 1:
        parser.error("--weeks, --seeds and --first-seed must be 1 or more")

    print("Mean arrival in minutes, and its changes: foreseen / true (error).\n")
    print("| Town | Weeks | Today | Close | Open | Move |\n|---|---|---|---|---|---|")
    seeds, cases = range(options.first_seed, options.first_seed + options.seeds), []
    with tempfile.TemporaryDirectory() as scratch:
        cache = options.cache or Path(scratch)
        for weeks, style, seed in itertools.product(options.weeks, options.styles, seeds):
            cases += _try_town(make_town(seed, style), weeks, cache, options.log, options.stations)
    _print_scores(cases, options.weeks, options.styles)


if __name__ == "__main__":
    main()
