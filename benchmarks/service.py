"""What scatter, several fleets and a week of hours cost the analytic solvers."""

from collections.abc import Iterator
from typing import Any

from benchmarks.harness import Row, city, hypercube, save, time_commands

SCATTER = {
    "travel": {"minutes": 0.5, "cv": 0.3},
    "turnout": {"cv": 0.5},
    "call_handling": {"cv": 0.6},
}
TIMING = {"target_minutes": 8, "turnout_minutes": 1.2}
BY_HOUR = [7, 6, 5, 4, 4, 4, 5, 7, 9, 10, 11, 12, 12, 12, 11, 11, 12, 12, 11, 11, 10, 9, 9, 8]
BY_WEEKDAY = [100, 97, 98, 99, 106, 104, 96]
FLEETS = {"engine": 45, "ladder": 20, "medic": 35}


def scatter() -> Iterator[Row]:
    deck = city(50, atoms=2000) | TIMING
    spread = deck | {"scatter": SCATTER, "call_handling_minutes": 1.5}
    plain, ours = time_commands(
        hypercube("run", save(deck, "plain.yaml")), hypercube("run", save(spread, "spread.yaml"))
    )
    cost = ours.seconds / plain.seconds
    measured = f"{cost.show('×', 2)}: {ours.seconds.median:.1f} s"
    work = "Scatter, 50 units, 2,000 atoms, whole command"
    yield Row(work, "1.5× the run without", measured, cost.median <= 1.5)


def three_fleets() -> dict[str, Any]:
    """Every hour of the week has its own call rate, and the ambulances work three shifts."""
    deck = city(sum(FLEETS.values()), atoms=500) | TIMING
    kinds = [kind for kind, count in FLEETS.items() for _ in range(count)]
    transport = {"kind": "medic", "share": 0.65, "handover": {"minutes": 25}}
    return deck | {
        "calls_per_hour": 20,
        "units": [unit | {"kind": kind} for unit, kind in zip(deck["units"], kinds, strict=True)],
        "scatter": SCATTER,
        "call_handling_minutes": 1.5,
        "by_hour": BY_HOUR,
        "by_weekday": BY_WEEKDAY,
        "hospitals": [100, 101, 102, 103],
        "kinds": {
            "medic": {
                "on_duty": [24] * 7 + [35] * 12 + [30] * 5,
                "other_work": {"share": 0.1, "minutes": 20},
            }
        },
        "call_types": [
            {
                "name": "medical",
                "share": 0.7,
                "needs": {"engine": 1, "medic": 1},
                "on_scene": {"minutes": 18},
                "transport": transport,
            },
            {"name": "minor", "share": 0.2, "needs": {"engine": 1}, "on_scene": {"minutes": 15}},
            {
                "name": "fire",
                "share": 0.1,
                "needs": {"engine": 3, "ladder": 2},
                "on_scene": {"minutes": 40},
            },
        ],
    }


def week() -> Iterator[Row]:
    deck = three_fleets()
    del deck["service_minutes"]
    [ours] = time_commands(hypercube("run", save(deck)))
    work = "A week of three fleets, 100 units, 500 atoms"
    yield Row(work, "15 s", ours.seconds.show(" s"), ours.seconds.median <= 15)
