from itertools import product

import numpy as np
import pytest
from support import DECKS, city, column, data, hypercube, refusal, write
from support.plain_solver import erlang_c

from hypercube_cli.optimize.knapsack import cheapest_choices

HEAD = "command,hour,calls_per_hour,service_minutes,priority_1,priority_2\n"
SMALL = "staff rates.csv --commands commands.csv --days Mon --tours 0-7,7-12"
LENGTHS = np.array([7, 5, 7, 5])


def small(seed):
    """Two commands of two tours: each tour's hourly rates, and its measures by plain formulas."""
    rates = np.random.default_rng(seed).uniform(0.3, 4, (2, 12)).round(2)
    rows = [f"c{n},{hour},{rates[n, hour]},30,0.2,0.3\n" for n, hour in np.ndindex(2, 12)]
    write(HEAD + "".join(rows), "rates.csv")
    write("command,area,speed_mph\nc0,4,20\nc1,30,20\n", "commands.csv")

    def totals(tour, cars):
        own, area, sums = np.split(rates[tour // 2], [7])[tour % 2], (4, 30)[tour // 2], np.zeros(3)
        for rate in own:
            if cars <= (offered := rate / 2):
                return sums + np.inf
            queued = erlang_c(offered, cars)
            miles = min(0.83 * (area / (cars - offered)) ** 0.5, area**0.5 * 2 / 3)
            urgent = queued * 30 / (cars - 0.2 * offered)
            sums += rate * np.array([queued, urgent, queued * 30 / (cars - offered) + 3 * miles])
        return sums

    calls = [part.sum() for own in rates for part in np.split(own, [7])]
    return np.array([[totals(tour, cars) for cars in range(13)] for tour in range(4)]), calls


@pytest.mark.parametrize("seed", range(4))
def test_a_budget_equals_brute_force(seed):
    totals, calls = small(seed)
    plans = np.array(list(product(range(13), repeat=4)))
    sums = totals[range(4), plans[plans @ LENGTHS <= 103]]
    keys = {"queued": "queued", "wait-1": "wait_1_minutes", "response": "response_minutes"}
    for at, (name, key) in enumerate(keys.items()):
        found = data(SMALL, f"--car-hours 103 --minimise {name}")["city"]
        assert found[key] == pytest.approx(sums[..., at].sum(axis=1).min() / sum(calls))
        assert found["car_hours"] <= 103
    allowed = sums[(sums[..., 0] / calls <= 0.12).all(axis=1)]
    found = data(SMALL, "--car-hours 103 --minimise response --max queued=0.12")["city"]
    assert found["response_minutes"] == pytest.approx(
        allowed[..., 2].sum(axis=1).min() / sum(calls)
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_fewest_cars_equal_brute_force(seed):
    totals, calls = small(seed)
    means = totals / np.array(calls)[:, None, None]
    fewest = ((means[..., 0] <= 0.05) & (means[..., 2] <= 7)).argmax(axis=1)
    found = data(SMALL, "--max queued=0.05 --max response=7")
    assert column(found["tours"], "cars") == fewest.tolist()


@pytest.mark.parametrize("seed", range(40))
def test_the_knapsack_is_exact_for_any_costs(seed):
    rng = np.random.default_rng(seed)
    costs = np.sort(rng.integers(0, 9, (5, 4)))[:, ::-1] * 10.0 ** rng.integers(-200, 5)
    sizes, budget = rng.integers(1, 9, 5), int(rng.integers(60))
    plans = np.array(list(product(range(4), repeat=5)))
    best = costs[range(5), plans[plans @ sizes <= budget]].sum(axis=1).min()
    plan = cheapest_choices(costs, sizes, budget)
    assert plan @ sizes <= budget
    assert costs[range(5), plan].sum() == pytest.approx(best, rel=1e-9, abs=0)


def test_waits_agree_with_the_simulator():
    classes = [{"name": n, "share": share} for n, share in enumerate((0.2, 0.3, 0.5), 1)]
    deck = city(5, load=0.7, minutes=30, priorities=classes, solver="simulation")
    seen = data("run", write(deck))
    found = data("staff", write(HEAD + "a,0-24,7,30,0.2,0.3", "rates.csv"), "--cars 5")["city"]
    assert found["queued"] == pytest.approx(seen["region"]["saturation"], rel=0.02)
    for n, row in enumerate(seen["priorities"], 1):
        assert abs(found[f"wait_{n}_minutes"] - row["wait_minutes"]) < 2 * row["wait_minutes_ci"]


def test_other_work_takes_cars_away():
    write("calls_per_hour,service_minutes\n4,30\n", "rates.csv")
    queued = [
        data(f"staff rates.csv --cars {n} --other-work 0.5")["city"]["queued"] for n in (8, 9)
    ]
    assert queued[0] == pytest.approx(erlang_c(2, 4))
    assert erlang_c(2, 5) < queued[1] < queued[0]
    table = "command,street_miles,patrol_mph,other_work,other_work_slope\nall,60,10,0.25,0.5\n"
    found = data("staff rates.csv --cars 8 --commands", write(table, "commands.csv"))["city"]
    assert (found["available"], found["patrol_passings_per_hour"]) == pytest.approx((3, 0.5))


def test_a_night_tour_runs_into_the_next_day():
    write("day,calls_per_hour,service_minutes\nMon,1,30\nTue-Sun,3,30\n", "rates.csv")
    tours = data("staff rates.csv --tours 23-7 --days Sun-Mon --cars 4")["tours"]
    assert column(tours, "calls") == [3 + 7, 1 + 21]
    write("day,hour,calls_per_hour,service_minutes\nFri,16-4,10,30\n", "rates.csv")
    assert data("staff rates.csv --tours 16-4 --cars 8")["city"]["calls"] == 120


def test_rates_keep_calls_without_a_command_and_warn_of_extra_units():
    rows = [
        f"{n},{unit},{'AB '[n % 3]},2024-03-04 {n:02}:00,2024-03-04 {n:02}:30"
        for n in range(24)
        for unit in ("one", "two")
    ]
    log = write("\n".join(["incident,unit,precinct,dispatched,cleared", *rows]), "log.csv")
    warnings = hypercube("calls", log, "--rates rates.csv").stderr
    assert "8 calls have no command" in warnings
    assert "other_work_slope of 1.00" in warnings
    assert data("staff rates.csv --cars 3")["city"]["calls"] == pytest.approx(24)


def test_hourly_standards_are_stricter():
    write("hour,calls_per_hour,service_minutes\n0-7,2,30\n7,4,30\n", "rates.csv")
    command = "staff rates.csv --days Mon --max queued=0.2"
    assert column(data(command)["tours"], "cars") == [3]
    assert column(data(command, "--every-hour")["tours"], "cars") == [4]


def test_a_swamped_tour_is_named_and_has_no_wait():
    found = data("staff", write(HEAD + "a,0-8,4,30,0,0", "rates.csv"), "--days Mon --cars 2")
    assert (found["city"]["queued"], found["city"]["wait_minutes"]) == (1, None)
    assert any("outrun the cars in some hour of a Mon 0-8" in note for note in found["notes"])


def test_a_log_leads_to_a_roster_that_reads_back():
    assert hypercube("calls", DECKS / "dispatch-log.csv", "--rates rates.csv").exit_code == 0
    found = data("staff rates.csv --max queued=0.1 --save-roster roster.csv")
    again = data("staff rates.csv --max queued=0.1 --roster roster.csv")
    assert again["city"] == found["city"]
    assert all(column(again["tours"], "meets_standards"))


@pytest.mark.parametrize(
    ("rates", "options", "code", "words"),
    [
        ("a,0-24,4,30,0,0", "--car-hours 100", 3, "takes 504 car-hours"),
        ("a,0-24,4,30,0,0", "--max travel=4", 2, "needs area and speed_mph"),
        ("a,0-24,4,30,0,0", "--max queued=20", 2, "at most 1"),
        ("a,0-24,4,30,0,0", "--max speed=2", 2, "not one of"),
        ("a,0-24,4,30,0,0", "--tours 0-9,8-16", 2, "overlap"),
        ("a,0-24,4,30,0,0", "--save-roster rates.csv", 2, "rates.csv"),
        ("a,0-24,4,30,0,0", "--roster roster.csv", 2, "cars of a Mon 8-16"),
        ("a,0-24,4,30,0,0", "--roster roster.csv --tours 0-12", 2, "0-8 overlaps"),
        ("a,0-7,4,30,0,0", "", 2, "no rate for Mon 07:00"),
        ("a,0-24,4,30,0,0\na,3,4,30,0,0", "", 2, "on line 2"),
        ("a,noon,4,30,0,0", "", 2, "rates.csv:2"),
        ("a,0-24,4,30,0.6,0.6", "", 2, "more than 1"),
        ("a,0-24,4,,0,0", "", 2, "--service-minutes"),
    ],
)
def test_refusals(rates, options, code, words):
    write("tour,cars\n0-8,3\n", "roster.csv")
    assert words in refusal("staff", write(HEAD + rates, "rates.csv"), options, code=code)
