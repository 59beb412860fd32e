"""A log that cannot make a deck gets one error, whose command works."""

import random
from pathlib import Path

import pytest
import yaml
from calibration.small_logs import at, run, write_log
from support import hypercube, refusal, write

import hypercube_cli


def log_with(**headers):
    """A synthetic log with only these columns, under these headers."""
    rng, rows = random.Random(1), []
    for n in range(96):
        x, y = round(rng.uniform(0, 4), 2), round(rng.uniform(0, 2), 2)
        zone = f"{'west' if x < 2 else 'east'} {'north' if y > 1 else 'south'}"
        row = run(n, f"E{1 + (x > 2)}", at(hour=n), travel=2 + y, x=x, y=y, zone=zone)
        names = {"incident": "incident", "dispatched": "dispatched"} | headers
        rows.append({name: row[key] for key, name in names.items()})
    return write_log(rows)


def pasted(error):
    assert error.count("error:") == 1
    return error.split("run: hypercube ")[1]


@pytest.mark.parametrize(
    ("headers", "options"),
    [
        ({"unit": "Wer fuhr", "zone": "Ort", "arrived": "T2", "cleared": "T3"}, ""),
        ({"unit": "Wer", "x": "RW", "y": "HW", "arrived": "arrived"}, "--hours 0-20"),
        ({"unit": "unit", "x": "x", "y": "y", "arrived": "Da"}, "--column arrived=Da"),
        ({"unit": "unit", "zone": "zone", "arrived": "arrived"}, "--stations stations.csv"),
    ],
)
def test_the_command_in_the_error_writes_the_deck(headers, options):
    write("unit,at\nE1,west north\nE2,east north\n", "stations.csv")
    error = refusal("calls", log_with(**headers), options, "-o 'my town.yaml'")
    result = hypercube(pasted(error))
    assert result.exit_code == 0, result.stderr
    deck = yaml.safe_load(Path("my town.yaml").read_text("utf-8"))
    assert (deck["calls_per_hour"], len(deck["units"])) == (1, 2)
    assert ("--on-scene-minutes 30" in error) == ("cleared" not in headers)


def test_one_error_names_all_that_is_lacking():
    error = refusal("calls", log_with(), "-o town.yaml")
    for need in ("unit or station", "place", "time of clearing", "time of arrival"):
        assert need in error.splitlines()[0]
    assert "--column unit=HEADER --column atom=HEADER --column arrived=HEADER" in pasted(error)


def test_python_is_given_a_call():
    found = hypercube_cli.calls(log_with(unit="unit", x="x", y="y"), hours="0-20")
    call = r"calls\('log.csv', hours='0-20', on_scene_minutes=30, coordinates='mile'\)"
    with pytest.raises(hypercube_cli.InputError, match=call):
        _ = found.study


def test_an_area_named_for_its_station_is_offered_as_the_station_too():
    log = log_with(unit="Station Name", arrived="arrived", cleared="cleared")
    error = refusal("calls", log, "--column 'atom=Station Name' -o town.yaml")
    assert hypercube(pasted(error)).exit_code == 0
