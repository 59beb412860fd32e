"""What a page shows of a run, beyond its tables."""

import math
from dataclasses import replace

import numpy as np

from hypercube_cli.report.document import Bars, Document, Lines, Map, Mark, Measure, Picture, Series
from hypercube_cli.solvers.result import Columns, RunResult

TRAVEL = Measure("travel_minutes", "minutes", 1)
COVERAGE = Measure("within_target", "%", 0)
MOST_KINDS_IN_HEADLINE = 4


def illustrated(document: Document, result: RunResult) -> Document:
    """Return a run's document, with the maps, charts and headline figures of its page."""
    labels, region = result.study.labels, result.region
    names = [unit.name or unit.id for unit in result.study.units]
    workloads = Bars(
        f"Time that each {labels.unit} is busy",
        names,
        100 * result.units["workload"],
        Measure("workload", "% of the time", 1),
        reference=100 * region["workload"],
    )
    pictures = [*maps_of(result), workloads, _response_curve(result)]
    if result.periods:
        pictures.append(_by_period(result.periods))
    return replace(document, pictures=pictures, headline=headline(result))


def headline(result: RunResult) -> list[tuple[str, str]]:
    """Return the main figures of a run, each as text with a phrase that says what it means."""
    region, study = result.region, result.study
    tiles = [(f"{region['travel_minutes']:.1f} min", "average travel time")]
    if "within_target" in region:
        tiles.append((f"{region['within_target']:.1%}", f"of calls reached {_deadline(result)}"))
    if math.isfinite(slowest := region.get("response_p90_minutes", math.nan)):
        tiles.append((f"{slowest:.1f} min", "to reach 9 calls in 10"))
    fate = "wait" if study.queues else "go to the backup service"
    saturation = f"{region['saturation']:.1%}" if region["saturation"] >= 5e-4 else "under 0.1%"
    return [
        *tiles,
        (f"{region['workload']:.1%}", f"of the time the average {study.labels.unit} is busy"),
        (saturation, f"of calls find no {study.labels.unit} free and {fate}"),
        *_kind_tiles(result.kinds),
    ]


def _kind_tiles(kinds: Columns | None) -> list[tuple[str, str]]:
    if not kinds or not 1 < len(kinds["id"]) <= MOST_KINDS_IN_HEADLINE:
        return []
    return [
        (f"{minutes:.1f} min", f"for the first {kind} to reach 9 in 10 of its calls")
        for kind, minutes in zip(kinds["id"], kinds["response_p90_minutes"], strict=True)
        if math.isfinite(minutes)
    ]


def maps_of(result: RunResult, prefix: str = "") -> list[Picture]:
    """Return a map of travel time, and a map of coverage or, without a target, of the districts.

    The list is empty if the deck has no coordinates. `prefix` begins each title.
    """
    study = result.study
    if study.geography.drawing is None:
        return []
    travel = Map(
        _titled(prefix, "average travel time"), study, TRAVEL, result.atoms["travel_minutes"]
    )
    if "within_target" not in result.atoms:
        return [travel, Map(_titled(prefix, f"each {study.labels.district}'s area"), study)]
    reached = 100 * result.atoms["within_target"]
    return [
        travel,
        Map(_titled(prefix, f"calls reached {_deadline(result)}"), study, COVERAGE, reached),
    ]


def _titled(prefix: str, words: str) -> str:
    return prefix + words if prefix else words[0].upper() + words[1:]


def _deadline(result: RunResult) -> str:
    study = result.study
    own = any(priority.target_minutes for priority in study.priorities)
    return "within their target" if own else f"within {study.target_minutes:g} minutes"


def _response_curve(result: RunResult) -> Lines:
    assert result.share_within is not None
    target = result.study.target_minutes
    coarse = np.geomspace(0.5, 1e4, 100)
    reached = result.share_within(coarse)
    end = coarse[np.argmax(reached >= 0.99 * reached[-1])]
    minutes = np.linspace(0, 1.1 * max(end, target or 0), 300)
    return Lines(
        "How soon calls are reached",
        "minutes from the call",
        "% of all calls",
        [Series("", minutes, 100 * result.share_within(minutes))],
        mark=Mark(target, "target") if target else None,
        top=100,
    )


def _by_period(periods: Columns) -> Lines:
    names, kinds = list(dict.fromkeys(periods["id"])), np.array(periods["kind"])
    at, slowest = np.arange(len(names)), periods["response_p90_minutes"]
    series = [Series(kind, at, slowest[kinds == kind]) for kind in dict.fromkeys(periods["kind"])]
    if len(series) > 1:
        return Lines("Time to reach 9 calls in 10, by period", "", "minutes", series, x_names=names)
    series = [
        Series("to reach 9 calls in 10", at, slowest),
        Series("average", at, periods["response_minutes"]),
    ]
    return Lines("Response time by period", "", "minutes", series, x_names=names)
