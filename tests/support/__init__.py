"""Running the command and writing decks, as a user would."""

import json
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import yaml
from click.testing import CliRunner

import hypercube_cli
from hypercube_cli.cli.main import cli
from hypercube_cli.solvers.solve import solve_hypercube

ROOT = Path(__file__).parent.parent.parent
DECKS = ROOT / "decks"
LARSON = DECKS / "larson-1975.yaml"
WINNIPEG = DECKS / "winnipeg.yaml"
COMMAND = [sys.executable, "-m", "hypercube_cli"]
QUICK_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def hypercube(*args, input=None):
    """Run in this process. A string is split as a shell would; a path is one argument."""
    words = [w for arg in args for w in (shlex.split(arg) if isinstance(arg, str) else [str(arg)])]
    return CliRunner().invoke(cli, words, input=input, catch_exceptions=False)


def process(*args, **options):
    return subprocess.run([*COMMAND, *map(str, args)], capture_output=True, text=True, **options)


def json_lines(*args, input=None):
    result = hypercube(*args, "--format json", input=input)
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def data(*args, input=None):
    (line,) = json_lines(*args, input=input)
    return line


def refusal(*args, code=2, input=None):
    result = hypercube(*args, input=input)
    assert (result.exit_code, result.stdout) == (code, ""), result.stderr
    return result.stderr


def write(content, name="deck.yaml"):
    if isinstance(content, dict):
        # The quick one escapes some characters that a user would type as they are.
        dumper = QUICK_DUMPER if repr(content).isascii() else yaml.SafeDumper
        content = yaml.dump(content, Dumper=dumper, sort_keys=False, allow_unicode=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name)


def load(deck):
    with warnings.catch_warnings(action="ignore", category=hypercube_cli.InputWarning):
        return hypercube_cli.load(write(deck))


def solve(deck, solver=None, **options):
    return hypercube_cli.solve(load(deck), solver=solver, **options)


def column(rows, key):
    return [row[key] for row in rows]


def line_deck(**changes):
    """Three atoms a mile apart at 60 mph, with a unit at each end: small enough to do by hand."""
    deck = {
        "title": "line",
        "calls_per_hour": 1,
        "service_minutes": 60,
        "travel": {"coordinates": "mile", "speed_mph": 60},
        "atoms": [{"id": id, "x": x, "y": 0, "calls": 1} for x, id in enumerate("abc")],
        "units": [{"id": "west", "at": "a"}, {"id": "east", "at": "c"}],
    }
    return {key: value for key, value in (deck | changes).items() if value is not None}


def city(units, atoms=30, load=0.5, seed=0, minutes=None, per_station=1, **changes):
    """A synthetic city with stations at its first atoms."""
    rng = np.random.default_rng(seed)
    minutes = np.broadcast_to(60 if minutes is None else minutes, units).tolist()
    return {
        "calls_per_hour": load * sum(60 / value for value in minutes),
        "travel": {"coordinates": "mile", "speed_mph": 60},
        "atoms": [
            {"id": f"a{k}", "x": 5 * x, "y": 5 * y, "calls": calls + 0.1}
            for k, (x, y, calls) in enumerate(rng.random((atoms, 3)).tolist())
        ],
        "units": [
            {"id": f"u{n}", "at": f"a{n // per_station}", "service_minutes": minutes[n]}
            for n in range(units)
        ],
    } | changes


def analyse(deck, method=None):
    """The analytic solvers' own result, which has every table as arrays."""
    return solve_hypercube(load(deck), method)
