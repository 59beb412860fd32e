"""The sweeps, compiled and sparse, forced onto decks small enough for the independent methods."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from support import ROOT, WINNIPEG, city, hypercube, refusal, solve, write
from support.plain_solver import PlainModel, erlang_b
from support.random_decks import decks, partial_backup_decks

from hypercube_cli.solvers import exact
from hypercube_cli.solvers.exact import layout
from hypercube_cli.util import memory

TENFOLD = np.geomspace(10, 100, 12)


def swept(deck, *, sparse):
    with patch.multiple(exact, is_small=lambda chain: False, is_middling=lambda chain: sparse):
        return solve(deck, "exact")


either_way = pytest.mark.parametrize("sparse", [False, True], ids=["compiled", "sparse"])


def eliminated(deck):
    with patch.object(exact, "is_small", lambda chain: True):
        return solve(deck, "exact")


@either_way
@given(decks(most_units=7) | partial_backup_decks())
def test_it_agrees_with_the_plain_solver(sparse, deck):
    with patch.object(layout, "MOST_BLOCK_CELLS", 32):  # so that every kind of digit is used
        result = swept(deck, sparse=sparse)
    plain = PlainModel(deck).solve()
    assert_allclose(result.units["workload"], plain["workload"], atol=1e-8)
    assert_allclose(result.served_by, plain["served_by"], atol=1e-8)


def one_hot_spot(deck):
    """Every call follows one list, so the last units are almost never sent."""
    return deck | {"atoms": [a | {"calls": int(a["id"] == "a0")} for a in deck["atoms"]]}


HARD = {
    "idle": city(12, load=0.001),
    "nearly full": city(12, load=0.99),
    "overloaded": city(12, load=10, queue="zero"),
    "tenfold": city(12, minutes=TENFOLD),
    "one list": one_hot_spot(city(12, load=0.3, minutes=TENFOLD[::-1])),
    "rarely sent": one_hot_spot(city(12, load=0.01, queue="zero")),
    "pools": city(20, per_station=4),
    "one wide tie": city(12, per_station=12, minutes=TENFOLD),
    "wide ties of pools": city(14, per_station=7, minutes=[20, 20, 30, 40, 50, 50, 60] * 2),
    "many atoms": city(12, atoms=2000),
}


@cache
def truth_of(name):
    return eliminated(HARD[name])


@either_way
@pytest.mark.parametrize("name", HARD)
def test_it_converges_within_its_stated_bound(name, sparse):
    result, truth = swept(HARD[name], sparse=sparse), truth_of(name)
    bound = result.solver["error_bound"]
    assert bound <= 1e-8
    assert_allclose(result.units["workload"], truth.units["workload"], atol=bound + 1e-13, rtol=0)
    assert_allclose(result.served_by, truth.served_by, atol=bound + 1e-13, rtol=0)
    assert_allclose(result.units["workload"], truth.units["workload"], rtol=1e-5)
    assert_allclose(result.units["travel_minutes"], truth.units["travel_minutes"], atol=1e-5)


def on_scene(deck, minutes):
    units = [{"id": unit["id"], "at": unit["at"]} for unit in deck["units"]]
    return deck | {"on_scene_minutes": minutes, "units": units}


ON_SCENE = {
    "short trips": on_scene(city(10), 55),
    "long trips": on_scene(city(10, load=5, queue="zero"), 2),
    "pools": on_scene(city(12, per_station=3), 55),
    "rarely sent": on_scene(one_hot_spot(city(10, load=0.01, queue="zero")), 55),
}


@either_way
@pytest.mark.parametrize("deck", ON_SCENE.values(), ids=ON_SCENE)
def test_rough_early_rounds_end_where_rounds_of_elimination_do(deck, sparse):
    result, truth = swept(deck, sparse=sparse), eliminated(deck)
    assert result.solver["error_bound"] <= 1e-8
    assert_allclose(result.units["service_minutes"], truth.units["service_minutes"], atol=1e-5)
    assert_allclose(result.units["workload"], truth.units["workload"], atol=1e-7)


def test_all_the_rounds_take_few_more_sweeps_than_one_solve():
    rounds, once = (solve(deck).solver for deck in (on_scene(city(16), 55), city(16)))
    assert rounds["service_rounds"] > 2
    assert rounds["iterations"] < 1.5 * once["iterations"]


def test_ordered_hunting_matches_its_closed_form_at_eighteen_units():
    carried = -np.diff([6 * erlang_b(6, servers) for servers in range(19)])
    result = solve(one_hot_spot(city(18, load=6 / 18, queue="zero")), "exact")
    assert_allclose(np.sort(result.units["workload"]), np.sort(carried), atol=1e-8)


def test_the_number_of_threads_changes_no_byte():
    deck = write(city(17))
    assert len({hypercube("run -f json --threads", str(n), deck).stdout for n in (1, 2, 7)}) == 1


def test_identical_units_at_one_station_are_one_counter():
    result = solve(city(300, per_station=300, load=1, queue="zero"))
    assert (result.solver["method"], result.solver["states"]) == ("exact", 301)
    assert result.region["saturation"] == pytest.approx(erlang_b(300, 300))


def test_auto_approximates_what_would_take_long():
    assert solve(city(25)).solver["method"] == "approximate"


def test_no_convergence_exits_3():
    assert "in 3 sweeps" in refusal("run", write(city(14, max_iterations=3)), code=3)


@pytest.mark.parametrize(("units", "need"), [(38, "2.0 TiB"), (200, "bytes")])
def test_a_model_too_large_is_refused_with_the_need_and_the_way_round(units, need):
    message = refusal("run --solver exact", write(city(units, atoms=units)), code=3)
    assert all(part in message for part in (need, "is free", "--solver pairwise"))


@pytest.mark.parametrize(
    ("line", "folder", "limit", "use"),
    [
        ("0::/batch/job", "batch", "memory.max", "memory.current"),
        ("4:memory:/job", "memory/job", "memory.limit_in_bytes", "memory.usage_in_bytes"),
    ],
)
def test_a_containers_limit_counts(line, folder, limit, use):
    group = Path("groups", folder)
    group.mkdir(parents=True)
    for name, text in ((limit, "1000\n"), (use, "700\n"), ("memory.stat", "inactive_file 50\n")):
        (group / name).write_text(text)
    assert list(memory.container_allowances(Path("groups"), write(line, "cgroup"))) == [350]


def test_a_small_deck_imports_no_compiler():
    script = (
        "import sys; from hypercube_cli.cli.main import cli;"
        f"cli(['run', {str(WINNIPEG)!r}], standalone_mode=False);"
        "sys.exit(str({'numba', 'scipy', 'rich', 'matplotlib'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b"set()\n"


def test_a_middling_deck_is_solved_exactly_without_the_compiler():
    script = (
        "import sys, hypercube_cli as h;"
        f"solver = h.solve(h.load({str(write(city(14)))!r})).solver;"
        "print(solver['states'], 'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"16384", b"False"]


def test_kernels_compile_where_no_cache_can_be_written():
    shutil.copy(ROOT / "hypercube_cli/util/jit/__init__.py", "jit.py")
    write("from jit import kernel\n@kernel\ndef twice(x): return 2 * x\n", "sample.py")
    blocked = str(write("", "__pycache__").resolve())  # a file where each folder would go
    env = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), blocked)
    script = [sys.executable, "-c", "import sample; print(sample.twice(21))"]
    assert subprocess.check_output(script, env=env) == b"42\n"
