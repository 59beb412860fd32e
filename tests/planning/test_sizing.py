"""The square-root law, allocation and availability."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import poisson
from support import DECKS, city, column, data, refusal, write
from support.plain_solver import erlang_c

from hypercube_cli.model.speed import AVERAGE_CURVE
from hypercube_cli.planning.allocate import ALPHA, BETA


def test_walkers_square_root_example():
    found = data("sqrt-law --area 4 --units 10 --busy 1 --k 0.5")
    assert found["distance_miles"] == pytest.approx(1 / 3)
    assert found["travel_minutes"] == pytest.approx(2.10 / 3**0.5)
    assert data("sqrt-law --area 4 --busy 1 --k 0.5 --target-miles 0.33333334")["units"] == 10


@pytest.mark.parametrize(("options", "k"), [("", 0.55), ("--due 2", 0.94), ("--patrol", 0.83)])
def test_walkers_constants(options, k):
    found = data("sqrt-law --area 9 --units 9 --speed 30", options)
    assert (found["distance_miles"], found["travel_minutes"]) == pytest.approx((k, 2 * k))


@pytest.mark.parametrize(
    "pace", ["", "--speed 20", "--curve '{c: 2, d: 1, a: 1.0, b: 1}'", "--due 2"]
)
def test_the_units_for_a_time_are_the_fewest_that_meet_it(pace):
    region = f"sqrt-law --area 50 --busy 2.4 {pace}"
    units = data(region, "--target-minutes 2.5")["units"]
    fewer, enough = (data(region, f"--units {n}")["travel_minutes"] for n in (units - 1, units))
    assert enough <= 2.5 < fewer


def regions(rows):
    lines = [",".join(map(str, (f"r{n}", *row))) for n, row in enumerate(rows)]
    return write("\n".join(["region,area,calls_per_hour,service_minutes", *lines]), "regions.csv")


UNLIKE = [(3, 4, 40), (10, 1.5, 40), (25, 0.5, 40)]


def test_the_three_limiting_cases_of_allocation():
    def shared(tradeoff):
        return data("allocate", regions(UNLIKE), f"--total 20000 --tradeoff {tradeoff}")

    times, loads = column(shared(0)["regions"], "first_minutes"), shared(1e6)["regions"]
    assert times == pytest.approx([times[0]] * 3, rel=1e-3)
    assert column(loads, "workload") == pytest.approx([4 / 20000] * 3, rel=1e-3)
    means = [shared(tradeoff)["city"]["first_minutes"] for tradeoff in (0.9, 1, 1.1)]
    assert min(means) == means[1]


@pytest.mark.parametrize("seed", range(5))
def test_whole_companies_equal_brute_force(seed):
    rows = np.random.default_rng(seed).uniform((1, 0.1, 20), (30, 4, 60), (3, 3))
    area, rate, minutes = rows.T
    plans = np.array([plan for plan in product(range(1, 16), repeat=3) if sum(plan) == 16])
    free = plans - rate * minutes / 60
    times = ALPHA * (0.55 * np.sqrt(area / free[(free > 0).all(axis=1)])) ** BETA
    least, even = (data("allocate", regions(rows.tolist()), f"--total 16 -p {p}") for p in (1, 0))
    assert least["city"]["first_minutes"] == pytest.approx((times @ rate).min() / rate.sum())
    assert max(column(even["regions"], "first_minutes")) == pytest.approx(times.max(axis=1).min())


def test_the_unrounded_allocation_follows_the_formula():
    area, rate, minutes = np.array(UNLIKE).T
    busy, weights = rate * minutes / 60, area * (rate / area) ** (0.5 / (0.5 + BETA))
    found = data("allocate", regions(UNLIKE), "--total 30")["regions"]
    assert column(found, "ideal") == pytest.approx(busy + 26 * weights / weights.sum())
    assert sum(column(found, "companies")) == 30


def test_an_allocation_is_described_under_both_policies():
    write("region,area,calls_per_hour,service_minutes,companies\na,9,2,30,10\n", "one.csv")
    (one,) = data("allocate one.csv --alpha 2 --beta 1")["regions"]
    assert (one["first_miles"], one["first_minutes"]) == pytest.approx((0.55, 1.1))
    assert (one["second_minutes"], one["busy_per_square_mile"]) == pytest.approx((1.88, 1 / 9))
    (two,) = data("allocate one.csv --policy send-2")["regions"]
    assert two["busy"] == pytest.approx(1 + (1 - two["busy"] / 10) ** 2)


def test_the_default_power_curve_is_near_walkers():
    miles = np.linspace(0.25, 2, 50)
    assert ALPHA * miles**BETA == pytest.approx(AVERAGE_CURVE.minutes(miles), rel=0.06)


@pytest.mark.parametrize(
    ("rate", "printed"),
    [
        (7.73 / 24, [0.7246, 0.2334, 0.0376, 0.0040, 0.0003]),
        (3.82 / 8, [0.6203, 0.2962, 0.0707, 0.0113, 0.0013, 0.0001]),
        (2.44 / 8, [0.7371, 0.2248, 0.0343, 0.0035, 0.0003]),
        (1.47 / 8, [0.8321, 0.1529, 0.0140, 0.0009, 0.0000]),
        (1.08, [0.3396, 0.3668, 0.1981, 0.0713, 0.0193, 0.0042, 0.0007, 0.0001]),
    ],
)
def test_nbs_table_7(rate, printed):
    found = column(data(f"availability --calls-per-hour {rate}")["calls"], "probability")
    assert found[: len(printed)] == pytest.approx(printed, abs=1e-4)


def test_single_units_give_poisson_and_erlang():
    found = data("availability --calls-per-hour 6 --service-minutes 45 --units 4-7 --wait 10")
    assert column(found["busy"], "probability")[:9] == pytest.approx(poisson.pmf(range(9), 4.5))
    swamped, *fleets = found["fleets"]
    assert (swamped["queued"], swamped["wait_minutes"]) == (1, None)
    for row in fleets:
        queued, drain = erlang_c(4.5, row["units"]), (row["units"] - 4.5) / 45
        assert (row["queued"], row["wait_minutes"]) == pytest.approx((queued, queued / drain))
        assert row["waits_longer"] == pytest.approx(queued * np.exp(-10 * drain))
        assert row["short"] == pytest.approx(poisson.sf(row["units"] - 1, 4.5))


def test_the_staged_distribution_agrees_with_the_simulator():
    stay = [{"units": 2, "minutes": 20}, {"units": 1, "distribution": "constant", "minutes": 30}]
    types = [
        {"name": "small", "share": 3, "on_scene": {"minutes": 15}},
        {"name": "fire", "share": 1, "needs": 3, "on_scene": {"minutes": 25}, "stay": stay},
    ]
    simulation = {"call_types": types, "busy_includes": [], "replications": 4}
    write(city(25, calls_per_hour=2, solver="simulation", simulation=simulation))
    seen = {25 - row["id"]: row["share"] for row in data("run deck.yaml")["available"]}
    found = column(data("availability deck.yaml")["busy"], "probability")
    assert found[:10] == pytest.approx([seen[count] for count in range(10)], abs=0.004)
    table = "type,calls_per_hour,units,minutes\ns,1.5,1,15\nf,0.5,3,25\nf,,2,20\nf,,1,30\n"
    from_table = data("availability --alarms", write(table, "alarms.csv"))["busy"]
    assert column(from_table, "probability") == pytest.approx(found)


def test_one_kind_of_a_deck_is_near_its_simulation():
    deck = DECKS / "fire.yaml"
    ladders = [row["workload"] for row in data("run", deck)["units"] if row["id"][0] == "L"]
    assert data("availability --kind ladder", deck)["mean_busy"] == pytest.approx(
        sum(ladders), 0.05
    )


@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        ("sqrt-law --area 4 --units 2 --busy 2", 3, "leave none"),
        ("sqrt-law --area 4 --units 1 --due 2", 3, "no second"),
        ("sqrt-law --area 4", 2, "Give one of"),
        ("sqrt-law --area nan --units 2", 2, "not a number"),
        ("sqrt-law --area 4 --units 2 --curve 1,2", 2, "four numbers"),
        ("allocate regions.csv", 2, "Give --total"),
        ("allocate regions.csv --total 5", 3, "need 6 companies"),
        ("availability", 2, "Give one of"),
        ("availability --calls-per-hour 1 --units 3", 2, "--service-minutes"),
        ("availability --calls-per-hour 1e9", 3, "too many"),
        ("availability --alarms alarms.csv", 2, "alarms.csv:3"),
    ],
)
def test_refusals(command, code, words):
    regions(UNLIKE)
    write("type,calls_per_hour,units,minutes\nf,1,3,25\nf,2,2,20\n", "alarms.csv")
    assert words in refusal(command, code=code)
