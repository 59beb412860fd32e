"""Each figure of `allocate`, by hand or by brute force."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from support import column, data, write

# Under send-1 the town keeps 2 companies busy, and the hills 1.
REGIONS = """region,area,calls_per_hour,service_minutes,second_minutes,hazard,companies
town,4,3,40,25,1,6
hills,36,1,60,10,5,5
"""
AREA, CALLS, HAZARD = np.array([4, 36]), np.array([3, 1]), np.array([1, 5])
FIRST_BUSY, SECOND_BUSY = np.array([2, 1]), np.array([3 * 25 / 60, 1 * 10 / 60])


def allocate(options="", table=REGIONS):
    return data("allocate", write(table, "regions.csv"), options)


def test_todays_regions_and_city_are_as_worked_by_hand():
    """Each region has 4 companies free. The city's trips are weighted by alarms, 3 to 1."""
    found = allocate("--alpha 2 --beta 0.5")
    settings = {"policy": "send-1", "tradeoff": None, "alpha": 2, "beta": 0.5}
    assert {key: found[key] for key in settings} == settings
    town, hills = 2 * 0.55**0.5, 2 * 1.65**0.5
    second_town, second_hills = 2 * 0.94**0.5, 2 * 2.82**0.5
    expected = {
        "companies": (6, 5, 11),
        "busy": (2, 1, 3),
        "workload": (2 / 6, 1 / 5, 3 / 11),
        "busy_per_square_mile": (2 / 4, 1 / 36, 3 / 40),
        "first_miles": (0.55, 1.65, (3 * 0.55 + 1.65) / 4),
        "first_minutes": (town, hills, (3 * town + hills) / 4),
        "second_minutes": (second_town, second_hills, (3 * second_town + second_hills) / 4),
    }
    assert column(found["regions"], "id") == ["town", "hills"]
    for key, values in expected.items():
        assert column([*found["regions"], found["city"]], key) == pytest.approx(values), key


def test_a_proposal_keeps_todays_figures_beside_it():
    found = allocate("--total 20")
    assert (found["tradeoff"], found["alpha"], found["beta"]) == (0.25, 2.45, 0.65)
    assert column(found["current_regions"], "companies") == [6, 5]
    assert column(found["current_regions"], "first_miles") == pytest.approx([0.55, 1.65])
    workloads = found["current_city"]["workload"], found["city"]["workload"]
    assert workloads == pytest.approx((3 / 11, 3 / 20))


def test_a_tradeoff_alone_shares_todays_companies_anew():
    """Equal times need free companies in the ratio of the areas, 1 to 9, and 8 are free."""
    found = allocate("--tradeoff 0")
    assert (found["tradeoff"], found["city"]["companies"]) == (0, 11)
    assert column(found["regions"], "ideal") == pytest.approx([2 + 0.8, 1 + 7.2])
    assert column(found["regions"], "companies") == [3, 8]


def free_companies(companies, policy):
    """Under send-2, a second company goes with the square of the share that is free."""
    if policy == "send-1":
        return np.array(companies) - FIRST_BUSY

    def unaccounted(free, count, first, second):
        return count - free - first - second * (free / count) ** 2

    regions = zip(companies, FIRST_BUSY, SECOND_BUSY, strict=True)
    return np.array([brentq(unaccounted, 0, 100, args=region) for region in regions])


def harm(town, total, tradeoff, policy):
    """Σ hazard λ T^(1/P), when the town has so many of the companies."""
    free = free_companies([town, total - town], policy)
    minutes = 2.45 * (0.55 * np.sqrt(AREA / free)) ** 0.65
    return (HAZARD * CALLS) @ minutes ** (1 / tradeoff)


@pytest.mark.parametrize("policy", ["send-1", "send-2"])
@pytest.mark.parametrize("tradeoff", [0.25, 1, 3])
@pytest.mark.parametrize("total", [9, 16, 31])
def test_whole_companies_do_the_least_harm_by_hazard(total, tradeoff, policy):
    town = min(range(3, total - 1), key=lambda town: harm(town, total, tradeoff, policy))
    companies = [town, total - town]
    found = allocate(f"--total {total} --tradeoff {tradeoff} --policy {policy}")
    free = free_companies(companies, policy)
    assert (found["policy"], column(found["regions"], "companies")) == (policy, companies)
    assert column(found["regions"], "busy") == pytest.approx(companies - free)
    assert column(found["regions"], "first_miles") == pytest.approx(0.55 * np.sqrt(AREA / free))


@pytest.mark.parametrize("tradeoff", [0.25, 1, 3])
def test_the_unrounded_companies_do_the_least_harm_by_hazard(tradeoff):
    town = minimize_scalar(harm, bounds=(2.1, 18.9), args=(20, tradeoff, "send-1")).x
    found = allocate(f"--total 20 --tradeoff {tradeoff}")["regions"]
    assert column(found, "ideal") == pytest.approx([town, 20 - town], abs=1e-4)


def test_unrounded_companies_under_send_2_give_equal_times_at_a_tradeoff_of_0():
    ideal = column(allocate("--total 20 --tradeoff 0 --policy send-2")["regions"], "ideal")
    town, hills = free_companies(ideal, "send-2") / AREA
    assert (sum(ideal), town) == pytest.approx((20, hills))


def test_a_region_without_alarms_gets_one_company_and_no_weight_in_the_city():
    table = "region,area,calls_per_hour,service_minutes\npark,50,0,30\ntown,16,2,30\n"
    found = allocate("--total 6", table)
    assert column(found["regions"], "companies") == [1, 5]
    assert found["city"]["first_miles"] == pytest.approx(0.55 * 2)


def test_a_region_that_cannot_keep_up_has_no_travel_time():
    found = allocate(table=REGIONS.replace("25,1,6", "25,1,2"))
    assert column(found["regions"], "first_miles") == [None, pytest.approx(1.65)]
    assert found["city"]["first_minutes"] is None
