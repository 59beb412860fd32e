"""Synthetic dispatch logs, small enough to work by hand."""

from datetime import datetime, timedelta
from pathlib import Path

import yaml
from support import hypercube, write

MONDAY = datetime(2024, 1, 1)


def at(day=0, hour=0, minute=0):
    """Day 0 is Monday 1 January 2024."""
    return MONDAY + timedelta(days=day, hours=hour, minutes=minute)


def run(incident, unit, sent, turnout=1, travel=4, service=30, **columns):
    """A row of a log. Durations are in minutes, and None leaves the time blank."""

    def after(minutes):
        return "" if minutes is None else sent + timedelta(minutes=minutes)

    return {
        "incident": incident,
        "unit": unit,
        "dispatched": sent,
        "en_route": after(turnout),
        "arrived": after(None if travel is None else (turnout or 0) + travel),
        "cleared": after(service),
    } | columns


def write_log(runs):
    """The first run is on line 2."""
    header = list(dict.fromkeys(key for row in runs for key in row))
    rows = [[str(row.get(key, "")) for key in header] for row in runs]
    return write("\n".join(",".join(row) for row in [header, *rows]), "log.csv")


def two_days():
    """Six calls on Wednesday 31 January and Thursday 1 February. C is never first to arrive."""

    def about(type, priority, atom, command):
        return {"type": type, "priority": priority, "atom": atom, "command": command}

    wednesday, thursday = 30, 31
    return write_log(
        [
            # incident, unit, sent, turnout, travel, service
            run(1, "A", at(wednesday, 8), 1, 4, 30, **about("fire", 1, "a", "north")),
            run(1, "B", at(wednesday, 8), 2, 6, 15, **about("fire", 1, "a", "north")),
            run(2, "A", at(wednesday, 8, 40), 1, 2, 20, **about("medical", 2, "a", "north")),
            run(3, "C", at(wednesday, 20), 1, 9, 23, **about("medical", 1, "c", "south")),
            run(3, "B", at(wednesday, 20), 2, 5, 60, **about("medical", 1, "c", "south")),
            run(4, "A", at(thursday, 8, 10), 3, 8, 40, **about("medical", 3, "c", "south")),
            run(5, "A", at(thursday, 10), 2, 6, None, **about("", 2, "a", "north")),
            # A is sent first, which dates the call, but B arrives first.
            run(6, "A", at(thursday, 20, 59), 1, 7, 12, **about("fire", 2, "b", "north")),
            run(6, "B", at(thursday, 21), 1, 3, 50, **about("fire", 2, "b", "north")),
        ]
    )


def written_deck(*args):
    """The deck that `hypercube calls` writes, and its warnings."""
    result = hypercube("calls", *args, "-o town.yaml")
    assert result.exit_code == 0, result.stderr
    return yaml.safe_load(Path("town.yaml").read_text("utf-8")), result.stderr


def whole_deck(*args):
    """The same, with its tables inside."""
    result = hypercube("calls", *args, "--write-deck -")
    assert result.exit_code == 0, result.stderr
    return yaml.safe_load(write(result.stdout, "town.yaml").read_text("utf-8")), result.stderr


def by_id(rows, *keys):
    return {row["id"]: tuple(row[key] for key in keys) for row in rows}
