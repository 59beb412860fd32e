"""Decks that replay a short synthetic log, and one morning traced by hand."""

from datetime import datetime, timedelta

from support import write

OPENING = datetime(2025, 3, 4, 8)  # a Tuesday; the traces count minutes from here


def write_log(calls):
    """A call is (minute, atom, priority, type, minutes on scene, the logged units)."""
    lines = ["incident,unit,priority,type,atom,dispatched,arrived,cleared"]
    for number, (minute, atom, priority, kind, on_scene, units) in enumerate(calls, start=1):
        start, end = (OPENING + timedelta(minutes=m) for m in (minute, minute + on_scene))
        lines += [f"{number},{u},{priority},{kind},{atom},{start},{start},{end}" for u in units]
    write("\n".join(lines), "log.csv")


def replay_deck(calls, simulation=None, **changes):
    """From a it is 10 minutes to b and 30 to c, and a trip within c takes 2. Turnout takes 1."""
    write_log(calls)
    deck = {
        "calls_per_hour": 1,
        "service_minutes": 60,
        "turnout_minutes": 1,
        "target_minutes": 30,
        "priorities": [
            {"name": "high", "share": 0.5, "target_minutes": 25},
            {"name": "low", "share": 0.5},
        ],
        "travel": {"coordinates": "mile", "speed_mph": 6},
        "atoms": [
            {"id": "a", "x": 0, "y": 0, "calls": 1},
            {"id": "b", "x": 1, "y": 0, "calls": 1},
            {"id": "c", "x": 3, "y": 0, "calls": 1, "intra_minutes": 2},
        ],
        "districts": {"west": ["a", "b"], "east": ["c"]},
        "units": [
            {"id": "W", "at": "a", "district": "west"},
            {"id": "E", "at": "c", "district": "east"},
        ],
        "solver": "simulation",
        "simulation": {"replay": "log.csv", "busy_includes": ["turnout", "travel"]}
        | (simulation or {}),
    }
    return write({key: value for key, value in (deck | changes).items() if value is not None})


MORNING = [
    #                                            unit  sent  trip  there  clear  wait  response
    (0, "a", "low", "medical", 40, "x"),  #      W        0     0      1     41     0         1
    (5, "b", "high", "fire", 30, "x"),  #        E        5    20     26     56     0        21
    (10, "c", "low", "medical", 10, "x"),  #     E       56    20     77     87    46        67
    (20, "b", "high", "fire", 20, "x"),  #       W       41    10     52     72    21        32
    (100, "b", "low", "medical", 15, "x"),  #    W      100    10    111    126     0        11
    (200, "c", "low", "fire", 5, "x"),  #        E      200     2    203    208     0         3
]
WEST_BUSY, EAST_BUSY = 41 + 31 + 26, 51 + 31 + 8
