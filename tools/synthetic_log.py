"""A synthetic dispatch log, drawn from a known town. Run as a script, it prints the bundled one."""

import sys
from datetime import datetime, timedelta

import numpy as np

START = datetime(2025, 2, 3)
CALLS_PER_HOUR = 1.0
# Each unit's station, in miles east and north, and its mean service time.
UNITS = {"M1": ((1.2, 1.0), 30.0), "M2": ((3.8, 1.4), 40.0), "M3": ((2.4, 3.2), 50.0)}
TURNOUT_MINUTES = 1.0
HEADER = "Incident,Unit,Call Type,Priority,Longitude,Latitude,Dispatched,En Route,Arrived,Cleared"
DEGREES_PER_MILE = (1 / 53.06, 1 / 68.99)  # at 40° north


def travel_minutes(miles: float) -> float:
    return 2.4 * miles**0.5 if miles <= 1 else 1.2 + 1.2 * miles


def log_lines(days: int, seed: int = 1) -> list[str]:
    """Each call goes to the nearest free unit, or waits for the first to come free."""
    rng, lines = np.random.default_rng(seed), [HEADER]
    free_at = dict.fromkeys(UNITS, 0.0)
    minutes = np.sort(rng.uniform(0, days * 1440, rng.poisson(1.5 * CALLS_PER_HOUR * days * 24)))
    by_hour = 1 + 0.5 * np.cos((minutes / 60 - 17) * np.pi / 12)
    for number, now in enumerate(minutes[rng.uniform(0, 1.5, len(minutes)) < by_hour], start=1):
        scene = rng.beta(2.2, 2.2, 2) * (5, 4)
        miles = {unit: np.abs(scene - at).sum() for unit, (at, _) in UNITS.items()}
        unit = min(UNITS, key=lambda unit: (max(now, free_at[unit]), miles[unit]))
        sent = max(now, free_at[unit])
        left = sent + TURNOUT_MINUTES * rng.gamma(9, 1 / 9)
        arrived = left + travel_minutes(miles[unit]) * rng.gamma(40, 1 / 40)
        free_at[unit] = arrived + rng.gamma(2, (UNITS[unit][1] - (arrived - sent)) / 2)
        kind = rng.choice(["cardiac,1", "injury,2", "sick person,3"], p=[0.2, 0.35, 0.45])
        x, y = scene * DEGREES_PER_MILE + (-100, 40)
        stamps = (
            START + timedelta(seconds=round(60 * m)) for m in (sent, left, arrived, free_at[unit])
        )
        lines.append(f"{number:05},{unit},{kind},{x:.5f},{y:.5f}," + ",".join(map(str, stamps)))
    return lines


if __name__ == "__main__":
    sys.stdout.write("\n".join(["A synthetic dispatch log", *log_lines(28)]) + "\n")
