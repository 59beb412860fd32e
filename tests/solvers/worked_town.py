"""A synthetic town whose every figure is worked by hand here.

    a ---- b ---------------- c      miles 0, 1 and 5, at a mile a minute
    west                      east   30%, 50% and 20% of two calls an hour, of 30 minutes each

It is an M/M/2 queue with one erlang offered: both units are free a third of the time, one is busy
a third, and both are busy a third, of which half is with nobody waiting. With the service rate as
the unit, the balance of "only west is busy" is 2p = 0.8 × 1/3 + 1/6. So p is 13/60, which leaves
7/60 for "only east is busy".

    atom   west at once   east at once   queued, half to each   trip from the last call
    a      27/60, 0 min   13/60, 5 min   20/60                  0.5 × 1 + 0.2 × 5 = 1.5
    b      27/60, 1 min   13/60, 4 min   20/60                  0.3 × 1 + 0.2 × 4 = 1.1
    c       7/60, 5 min   33/60, 0 min   20/60                  0.3 × 5 + 0.5 × 4 = 3.5

A queued call waits an exponential time with a mean of 30 minutes.
"""

import math

MILES = {"a": 0, "b": 1, "c": 5}
SHARE = {"a": 0.3, "b": 0.5, "c": 0.2}
TURNOUT, TARGET = 1, 4
# For each atom, the chance and the minutes of west's trip and of east's.
AT_ONCE = {
    "a": [(27 / 60, 0), (13 / 60, 5)],
    "b": [(27 / 60, 1), (13 / 60, 4)],
    "c": [(7 / 60, 5), (33 / 60, 0)],
}


def town(**changes):
    deck = {
        "title": "town",
        "calls_per_hour": 2,
        "service_minutes": 30,
        "turnout_minutes": TURNOUT,
        "target_minutes": TARGET,
        "travel": {"coordinates": "mile", "speed_mph": 60},
        "atoms": [{"id": id, "x": MILES[id], "y": 0, "calls": 10 * SHARE[id]} for id in MILES],
        "districts": {"W": ["a", "b"], "E": ["c"]},
        "units": [
            {"id": "west", "at": "a", "district": "W"},
            {"id": "east", "at": "c", "district": "E"},
        ],
    }
    return {key: value for key, value in (deck | changes).items() if value is not None}


def reached(atom, minutes):
    """The share of the atom's calls that are reached in so many minutes."""
    left = minutes - TURNOUT
    at_once = sum(chance for chance, trip in AT_ONCE[atom] if trip <= left)
    longest_wait = {last: max(0, left - abs(MILES[last] - MILES[atom])) for last in MILES}
    queued = sum(SHARE[last] * (1 - math.exp(-longest_wait[last] / 30)) for last in MILES)
    return at_once + queued / 3


def reached_anywhere(minutes):
    return sum(SHARE[atom] * reached(atom, minutes) for atom in MILES)


def percentile(level):
    """For levels so high that only queued calls are still to be reached."""
    stretch = sum(
        SHARE[last] * SHARE[atom] * math.exp(abs(MILES[last] - MILES[atom]) / 30)
        for last in MILES
        for atom in MILES
    )
    return TURNOUT + 30 * math.log(stretch / 3 / (1 - level))


QUEUED_TRIP = 0.3 * 1.5 + 0.5 * 1.1 + 0.2 * 3.5
# Of 60 calls in the town: how many each unit takes, how many lie outside, and the minutes driven.
WEST_CALLS, EAST_CALLS = 0.8 * 37 + 0.2 * 17, 0.8 * 23 + 0.2 * 43
WEST_OUTSIDE, EAST_OUTSIDE = 0.2 * 17, 0.8 * 23
WEST_MINUTES = 0.5 * 27 * 1 + 0.2 * 7 * 5 + 10 * QUEUED_TRIP
EAST_MINUTES = 0.3 * 13 * 5 + 0.5 * 13 * 4 + 10 * QUEUED_TRIP

REGION = {
    "service_minutes": 30,
    "calls_per_hour": 2,
    "calls_per_service_time": 1,
    "utilization": 0.5,
    "travel_minutes": (WEST_MINUTES + EAST_MINUTES) / 60,
    "queued_travel_minutes": QUEUED_TRIP,
    "saturation": 1 / 3,
    "workload": 0.5,
    "workload_sd": 0.05 * math.sqrt(2),
    "workload_imbalance": 0.1,
    "interdistrict": (WEST_OUTSIDE + EAST_OUTSIDE) / 60,
    "wait_minutes": 30 / 3,
    "within_target": reached_anywhere(TARGET),
    "response_p90_minutes": percentile(0.9),
}
UNITS = {
    "workload": [33 / 60, 27 / 60],
    "out_of_district": [WEST_OUTSIDE / WEST_CALLS, EAST_OUTSIDE / EAST_CALLS],
    "travel_minutes": [WEST_MINUTES / WEST_CALLS, EAST_MINUTES / EAST_CALLS],
}
ATOM_MINUTES = {
    "a": (13 * 5 + 20 * 1.5) / 60,
    "b": (27 * 1 + 13 * 4 + 20 * 1.1) / 60,
    "c": (7 * 5 + 20 * 3.5) / 60,
}
ATOMS = {
    "calls_per_hour": [0.6, 1.0, 0.4],
    "travel_minutes": list(ATOM_MINUTES.values()),
    "within_target": [reached(atom, TARGET) for atom in MILES],
}
DISTRICTS = {
    "workload": [0.8, 0.2],
    "interdistrict": [23 / 60, 17 / 60],
    "travel_minutes": [(3 * ATOM_MINUTES["a"] + 5 * ATOM_MINUTES["b"]) / 8, ATOM_MINUTES["c"]],
    "within_target": [
        (3 * reached("a", TARGET) + 5 * reached("b", TARGET)) / 8,
        reached("c", TARGET),
    ],
}
REGION["arrival_minutes"] = TURNOUT + REGION["travel_minutes"]
for table in (ATOMS, DISTRICTS):
    table["arrival_minutes"] = [TURNOUT + minutes for minutes in table["travel_minutes"]]
TABLES = {"units": UNITS, "districts": DISTRICTS, "atoms": ATOMS}
IDS = {"units": ["west", "east"], "districts": ["W", "E"], "atoms": ["a", "b", "c"]}
SERVED_BY = [
    {"west": 37 / 60, "east": 23 / 60},
    {"west": 37 / 60, "east": 23 / 60},
    {"west": 17 / 60, "east": 43 / 60},
]
