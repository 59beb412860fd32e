"""Each figure of `staff`, from the textbook formulas for one hour at a time."""

from dataclasses import astuple, dataclass
from math import sqrt

import numpy as np
import pytest
from scipy.integrate import quad
from support import column, data, write
from support.plain_solver import erlang_c


@dataclass
class Hour:
    command: str
    hour: int
    calls_per_hour: float
    service_minutes: float
    priority_1: float
    priority_2: float


HOURS = [
    Hour("north", 0, 2, 30, 0.1, 0.3),
    Hour("north", 1, 4, 36, 0.25, 0.15),
    Hour("north", 2, 6, 20, 0.4, 0.5),
    Hour("south", 0, 1, 45, 0.05, 0.6),
    Hour("south", 1, 2.5, 40, 0.3, 0.2),
    Hour("south", 2, 7, 25, 0.15, 0.35),
]
CARS = {("north", "0-2"): 4, ("north", "2-3"): 5, ("south", "0-2"): 2, ("south", "2-3"): 6}
COMMANDS = {
    "north": {"area": 9, "speed_mph": 20, "street_miles": 120, "patrol_mph": 8},
    "south": {"area": 25, "speed_mph": 30, "street_miles": 200, "patrol_mph": 12},
}


def table(header, rows, name):
    return write("\n".join(",".join(map(str, row)) for row in (header, *rows)), name)


def staff(options=""):
    table(vars(HOURS[0]), map(astuple, HOURS), "rates.csv")
    commands = [(name, *row.values()) for name, row in COMMANDS.items()]
    table(("command", *COMMANDS["north"]), commands, "commands.csv")
    table(("command", "tour", "cars"), [(*tour, cars) for tour, cars in CARS.items()], "roster.csv")
    return data("staff rates.csv --commands commands.csv --days Tue --tours 0-2,2-3", options)


def tour_of(hour):
    return hour.command, "0-2" if hour.hour < 2 else "2-3"


def measures_of(hour, cars):
    """Each measure's value, and what it is averaged over."""
    command, calls = COMMANDS[hour.command], hour.calls_per_hour
    offered = calls * hour.service_minutes / 60
    free, queued = cars - offered, erlang_c(offered, cars)
    wait = queued * hour.service_minutes / free
    miles = min(0.83 * sqrt(command["area"] / free), 2 / 3 * sqrt(command["area"]))
    travel = 60 * miles / command["speed_mph"]
    measures = {
        "utilization": (offered / cars, cars),
        "available": (free, 1),
        "patrol_passings_per_hour": (free * command["patrol_mph"] / command["street_miles"], 1),
        "queued": (queued, calls),
        "wait_minutes": (wait, calls),
        "travel_minutes": (travel, calls),
        "response_minutes": (wait + travel, calls),
    }
    shares, ahead = (hour.priority_1, hour.priority_2, 1 - hour.priority_1 - hour.priority_2), 0
    for priority, share in enumerate(shares, 1):  # Cobham 1954
        through = ahead + share * offered / cars
        own_wait = queued * hour.service_minutes / cars / ((1 - ahead) * (1 - through))
        measures[f"wait_{priority}_minutes"] = (own_wait, share * calls)
        ahead = through
    return measures


def means_of(hours, cars=CARS):
    measures = [measures_of(hour, cars[tour_of(hour)]) for hour in hours]
    means = {"car_hours": sum(cars[tour_of(hour)] for hour in hours)}
    for key in measures[0]:
        values, weights = zip(*column(measures, key), strict=True)
        means[key] = np.average(values, weights=weights)
    return means


def totals_of(hours):
    return {
        "calls": sum(hour.calls_per_hour for hour in hours),
        "patrol_hours": len(hours) * means_of(hours)["available"],
    }


def assert_figures(row, expected):
    assert {key: row[key] for key in expected} == pytest.approx(expected)


def test_three_priorities_wait_as_worked_by_hand():
    """One car at a load of 1/2: Cobham's 15 minutes, over 0.95, 0.95 × 0.8 and 0.8 × 0.5."""
    write("calls_per_hour,service_minutes,priority_1,priority_2\n1,30,0.1,0.3\n", "rates.csv")
    waits = {"wait_1_minutes": 15 / 0.95, "wait_2_minutes": 15 / 0.76, "wait_3_minutes": 15 / 0.4}
    assert_figures(data("staff rates.csv --cars 1")["city"], waits | {"wait_minutes": 30})


def test_each_tour_averages_its_hours():
    tours = staff("--roster roster.csv")["tours"]
    for row, ((command, tour), cars) in zip(tours, CARS.items(), strict=True):
        hours = [hour for hour in HOURS if tour_of(hour) == (command, tour)]
        names = {"id": f"{command} Tue {tour}", "command": command, "day": "Tue", "tour": tour}
        assert_figures(row, names | {"cars": cars} | means_of(hours) | totals_of(hours))


def test_each_command_and_the_city_average_their_hours():
    found = staff("--roster roster.csv")
    assert_figures(found["city"], means_of(HOURS) | totals_of(HOURS))
    for row, name in zip(found["commands"], COMMANDS, strict=True):
        hours = [hour for hour in HOURS if hour.command == name]
        assert_figures(row, {"id": name} | means_of(hours))


STANDARDS = [
    ("--max utilization", "utilization", 0.45),
    ("--max queued", "queued", 0.1),
    ("--max wait", "wait_minutes", 1),
    ("--max wait-1", "wait_1_minutes", 0.5),
    ("--max wait-2", "wait_2_minutes", 1),
    ("--max wait-3", "wait_3_minutes", 1.5),
    ("--max travel", "travel_minutes", 4.6),
    ("--max response", "response_minutes", 6),
    ("--min available", "available", 2.5),
    ("--min patrol", "patrol_passings_per_hour", 0.19),
]


@pytest.mark.parametrize(("option", "key", "limit"), STANDARDS)
def test_a_standard_marks_the_tours_that_miss_it_and_sets_the_fewest_cars(option, key, limit):
    def meets(tour, cars):
        hours = [hour for hour in HOURS if tour_of(hour) == tour]
        if any(hour.calls_per_hour * hour.service_minutes / 60 >= cars for hour in hours):
            return False
        value = means_of(hours, {tour: cars})[key]
        return value <= limit if option.startswith("--max") else value >= limit

    marked = column(staff(f"--roster roster.csv {option}={limit}")["tours"], "meets_standards")
    assert marked == [meets(tour, cars) for tour, cars in CARS.items()]
    assert set(marked) == {True, False}
    fewest = [next(cars for cars in range(1, 30) if meets(tour, cars)) for tour in CARS]
    assert column(staff(f"{option}={limit}")["tours"], "cars") == fewest


def test_without_a_standard_the_cars_just_outnumber_the_busiest_hours_load():
    """Those loads are 2.4, 2, 1.67 and 2.92."""
    assert column(staff()["tours"], "cars") == [3, 3, 2, 3]


def test_other_work_leaves_a_fraction_of_cars_that_follows_erlangs_integral():
    """Of 7 cars, a quarter and half of the load of 2 are away, which leaves 4.25.

    The loss for any number of servers is by Jagerman 1974.
    """
    write("calls_per_hour,service_minutes\n4,30\n", "rates.csv")
    write("command,other_work,other_work_slope\nall,0.25,0.5\n", "commands.csv")
    lost = 1 / quad(lambda t: 2 * np.exp(-2 * t) * (1 + t) ** 4.25, 0, np.inf)[0]
    queued = lost / (1 - 2 / 4.25 * (1 - lost))
    expected = {"queued": queued, "wait_minutes": queued * 30 / 2.25, "available": 2.25}
    found = data("staff rates.csv --commands commands.csv --cars 7")["city"]
    assert_figures(found, expected | {"utilization": 2 / 7, "patrol_hours": 2.25 * 168})
