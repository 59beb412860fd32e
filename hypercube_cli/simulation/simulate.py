"""Run the replications, and give each measure its confidence interval."""

import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.simulation_settings import DAY_MINUTES
from hypercube_cli.model.study import Study
from hypercube_cli.simulation import setup
from hypercube_cli.simulation.confidence import CONFIDENCE, SUFFIX, half_width
from hypercube_cli.simulation.kind_tables import KindTables
from hypercube_cli.simulation.measures import measure_tally, pooled
from hypercube_cli.simulation.notes import part_week_notes, reading_notes
from hypercube_cli.simulation.relocation_policy import Relocator
from hypercube_cli.simulation.replication import Replications
from hypercube_cli.simulation.state import Tally
from hypercube_cli.simulation.steady_state import checked_load, steady_state_notes
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.cores import available_cores

# Measures that are inputs, or that are not means, get no interval.
WITHOUT_INTERVAL = {
    *("service_minutes", "calls_per_hour", "calls_per_service_time", "utilization"),
    *("target_minutes", "longest", "p50_minutes", "p99_minutes", "patrol_passings_per_hour"),
    "on_duty",
}
# A kind's calls are counted, not given.
WITH_INTERVAL = {("kinds", "calls_per_hour"), ("periods", "calls_per_hour")}


def simulate(study: Study, ranking: Ranking, options: SolveOptions) -> RunResult:
    """Return the measures pooled over the replications, with 95% confidence intervals.

    An interval's half-width has its measure's key plus `_ci`. Raises `NoResultError` if the fleet
    cannot keep up.
    """
    settings, groups = study.simulation, setup.groups_of(study)
    relocator = Relocator(study)
    rules = setup.build_rules(study, ranking, groups, relocator)
    load = checked_load(study, rules)
    count = settings.replications or (1 if settings.replay else setup.REPLICATIONS)
    samples: dict[tuple[str, str], list[Any]] = {}
    total: Tally | None = None
    kinds = KindTables(study, rules)
    work = Replications(
        study, groups, rules, kinds.period_count, relocator, count, options, threading.Event()
    )
    for tally in _tallies(work):
        result = kinds.added_to(measure_tally(study, groups, tally), tally, 1)
        for name, table in _tables(result).items():
            for key, values in table.items():
                has_interval = key not in WITHOUT_INTERVAL or (name, key) in WITH_INTERVAL
                if np.asarray(values).dtype.kind == "f" and has_interval:
                    samples.setdefault((name, key), []).append(values)
        total = pooled(total, tally) if total else tally
    assert total is not None
    calls = int(total.priorities["calls"].sum())
    if not calls:
        raise NoResultError("no call came in the simulated time. Raise simulation.days.")
    result = kinds.added_to(measure_tally(study, groups, total), total, count)
    tables = _tables(result)
    for (name, key), values in samples.items():
        tables[name][key + SUFFIX] = half_width(values)[()]
    if count > 1:  # an event that was never seen may still happen three times in as many calls
        result.region["saturation_ci"] = max(result.region["saturation_ci"], 3 / calls)
        if study.queues and not result.region["wait_minutes"]:
            result.region["wait_minutes_ci"] = np.nan
    record: dict[str, Any] = {
        "method": "simulation",
        "iterations": count,
        "residual": np.nan,
        "seed": settings.seed,
        "replications": count,
        "days": (rules.end - rules.start - np.diff(rules.holes).sum().item()) / DAY_MINUTES,
        "warm_up_days": 0.0 if settings.replay else rules.start / DAY_MINUTES,
        "calls": calls,
        "confidence": CONFIDENCE,
    }
    by_replication = {key: np.array(v) for (name, key), v in samples.items() if name == "region"}
    notes = (
        *result.notes,
        *steady_state_notes(study, load, total, count),
        *part_week_notes(study, rules.start, rules.end),
        *reading_notes(study, total),
    )
    return replace(result, solver=record, replications=by_replication, notes=notes)


def _tables(result: RunResult) -> dict[str, dict[str, Any]]:
    main = {
        name: getattr(result, name) or {}
        for name in ("region", "priorities", "kinds", "periods", "units", "districts", "atoms")
    }
    return main | {name: table for name, table in result.operations.items() if name != "slowest"}


def _tallies(work: Replications) -> Iterator[Tally]:
    """In the order of the replications, so that sums round alike on any number of threads."""
    threads = min(work.count, work.options.threads or available_cores())
    if work.relocator.kinds:  # its decisions hold the interpreter's lock, which threads fight over
        threads = 1
    with ThreadPoolExecutor(threads) as pool:
        running = deque(pool.submit(work.run, number) for number in range(threads))
        try:
            for number in range(work.count):
                if number + threads < work.count:
                    running.append(pool.submit(work.run, number + threads))
                yield running.popleft().result()
        finally:
            work.stopped.set()
