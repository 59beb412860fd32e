"""The error of both approximations: `python -m benchmarks.accuracy`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import hypercube_cli
from benchmarks.harness import city

EVEN, CENTRE, SHARED = "even", "busy centre", "shared, unequal"
CITIES = [
    *((units, kind) for units in (12, 18, 60) for kind in (EVEN, CENTRE, SHARED)),
    (150, EVEN),
    (150, CENTRE),
    (300, CENTRE),
]
MOST_EXACT_UNITS = 18
MOST_UNITS_AT_EVERY_LOAD = 60
CITIES_IF_EXACT = 3
REPLICATIONS = 20


class Band(NamedTuple):
    """Loads that share a row. A workload's noise depends on the hours simulated, not the calls."""

    loads: tuple[float, ...]
    hours: float
    target_minutes: float

    def loads_for(self, units: int) -> tuple[float, ...]:
        """Large fleets are slow to simulate, so they get the highest load alone."""
        return self.loads if units <= MOST_UNITS_AT_EVERY_LOAD else (max(self.loads),)


ORDINARY = Band((0.3, 0.5), hours=500_000, target_minutes=4.5)
HEAVY = Band((0.7, 0.9), hours=125_000, target_minutes=10)


class Errors(NamedTuple):
    """In the worst unit's workload, in travel as a share of it, and in the share covered."""

    workload: float
    travel: float
    coverage: float

    def __str__(self) -> str:
        return f"{self.workload:.4f}, {self.travel:.2%}, {100 * self.coverage:.2f}"


class Comparison(NamedTuple):
    larson: Errors
    pairwise: Errors
    noise: Errors
    covered: float


def trial_city(units: int, kind: str, load: float, seed: int = 0) -> dict[str, Any]:
    """Calls are lost, not queued: a queue near full load would swamp the simulator with noise."""
    deck = city(units, max(100, 4 * units), load, 3 if kind == SHARED else 1, seed)
    if kind == CENTRE:
        side = 2 * units**0.5
        for atom in deck["atoms"]:
            from_centre = np.hypot(atom["x"] / side - 0.5, atom["y"] / side - 0.5)
            atom["calls"] *= 1 + 5 * float(np.exp(-0.5 * (6 * from_centre) ** 2))
    if kind == SHARED:
        del deck["service_minutes"]
        for unit in deck["units"]:
            unit["service_minutes"] = (45, 90)[unit["id"] % 2]  # a mean rate of one an hour
    return deck | {"queue": "zero"}


def simulate(deck: dict[str, Any], hours: float, seed: int = 1) -> hypercube_cli.Result:
    days = hours / 24 / REPLICATIONS
    settings = {"seed": seed, "replications": REPLICATIONS, "days": days, "warm_up_days": 2}
    study = hypercube_cli.load(deck | {"simulation": settings})
    return hypercube_cli.solve(study, solver="simulation")


def errors(result: hypercube_cli.Result, reference: hypercube_cli.Result) -> Errors:
    return Errors(
        np.abs(result.units["workload"] - reference.units["workload"]).max(),
        abs(result.region["travel_minutes"] / reference.region["travel_minutes"] - 1),
        abs(result.region["within_target"] - reference.region["within_target"]),
    )


def compare(deck: dict[str, Any], hours: float) -> Comparison:
    study = hypercube_cli.load(deck)
    if len(deck["units"]) <= MOST_EXACT_UNITS:
        reference, noise = hypercube_cli.solve(study, solver="exact"), Errors(0, 0, 0)
    else:
        reference = simulate(deck, hours)
        noise = Errors(
            reference.units["workload_ci"].max(),
            reference.region["travel_minutes_ci"] / reference.region["travel_minutes"],
            reference.region["within_target_ci"],
        )
    return Comparison(
        errors(hypercube_cli.solve(study, solver="approximate"), reference),
        errors(hypercube_cli.solve(study, solver="pairwise"), reference),
        noise,
        reference.region["within_target"],
    )


def comparisons(units: int, kind: str, band: Band) -> list[Comparison]:
    seeds = range(CITIES_IF_EXACT if units <= MOST_EXACT_UNITS else 1)
    decks = (
        trial_city(units, kind, load, seed) for load in band.loads_for(units) for seed in seeds
    )
    return [compare(deck | {"target_minutes": band.target_minutes}, band.hours) for deck in decks]


def worst(found: Sequence[Errors]) -> Errors:
    return Errors(*np.max(found, axis=0))


def table_row(units: int, kind: str, band: Band) -> str:
    larson, pairwise, noise, covered = zip(*comparisons(units, kind, band), strict=True)
    cells = (
        ", ".join(map(str, band.loads_for(units))),
        units,
        kind,
        f"{min(covered):.0%} to {max(covered):.0%}" if len(covered) > 1 else f"{covered[0]:.0%}",
        worst(larson),
        worst(pairwise),
        "exact" if units <= MOST_EXACT_UNITS else worst(noise),
    )
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    print("| Loads | Units | City | Covered | Larson | Pairwise | Reference ± |")
    print("|---" * 7 + "|")
    for band in (ORDINARY, HEAVY):
        for units, kind in CITIES:
            print(table_row(units, kind, band), flush=True)
