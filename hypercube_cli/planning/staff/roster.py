"""Describe a roster, find the fewest cars that meet standards, or share a budget."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.optimize.knapsack import cheapest_choices
from hypercube_cli.planning.staff.week import (
    MEASURES,
    Standard,
    Week,
)
from hypercube_cli.util.arrays import Flags, Floats, Ints

MOST_CARS = 4096


@dataclass(frozen=True, kw_only=True, eq=False)
class StaffRequest:
    """What `staff` is asked."""

    cars: Ints | None  # [tour]: a roster to describe, in place of finding one
    standards: Sequence[Standard]
    every_hour: bool
    car_hours: int | None
    minimise: str  # with a budget: a name in MEASURES


@dataclass(frozen=True, eq=False)
class Roster:
    """The cars on each tour, with their measures for the city, each command and each tour."""

    request: StaffRequest
    week: Week
    cars: Ints  # [tour]
    meets_standards: Flags | None  # [tour], for a given roster and some standards
    unused_car_hours: int
    city: Mapping[str, Sequence[object]]  # columns, as are the next two
    commands: Mapping[str, Sequence[object]]
    tours: Mapping[str, Sequence[object]]


def staff_week(week: Week, request: StaffRequest) -> Roster:
    """Return the given roster's measures, or else those of the fewest cars that meet the standards.

    With a budget of car-hours, the spare hours then go where they most lower the measure
    `request.minimise`.
    """
    cars, meets, unused = request.cars, None, 0
    if cars is None:
        cars = fewest_cars(week, request.standards, request.every_hour)
    elif request.standards:
        meets = week.meets(cars, request.standards, request.every_hour)
    if request.car_hours:
        cars = best_cars(week, cars, request.car_hours, MEASURES[request.minimise])
        unused = request.car_hours - int(cars @ week.lengths)
    return Roster(
        request=request,
        week=week,
        cars=cars,
        meets_standards=meets,
        unused_car_hours=unused,
        city=roster_summary(week, cars, [""] * len(cars)),
        commands=roster_summary(week, cars, [tour.command for tour in week.tours]),
        tours=roster_summary(week, cars, [" ".join(tour) for tour in week.tours]),
    )


def fewest_cars(week: Week, standards: Sequence[Standard], every_hour: bool) -> Ints:
    """Return [tour]: the fewest cars that keep up and meet the standards.

    Bisection finds them, since no measure gets worse with another car.
    """
    low, high = np.zeros(len(week.tours), int), np.full(len(week.tours), MOST_CARS)
    if not (possible := week.meets(high, standards, every_hour)).all():
        tour = week.tours[int(possible.argmin())]
        raise NoResultError(
            f"even {MOST_CARS:,} cars are too few for {tour.command} on {tour.day} {tour.name}. "
            "Relax the standards, or check its rates."
        )
    while (high - low > 1).any():
        middle = (low + high + 1) // 2
        enough = week.meets(middle, standards, every_hour)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def best_cars(week: Week, least: Ints, car_hours: int, key: str) -> Ints:
    """Return [tour]: the cars, at least `least`, with the least city-wide mean of a measure."""
    spare = car_hours - int(least @ week.lengths)
    if spare < 0:
        raise NoResultError(
            f"keeping up with the calls and meeting any standards takes {car_hours - spare:,} "
            f"car-hours, and the budget is {car_hours:,}. Raise it, or relax the standards."
        )
    deepest = min(spare // week.lengths.min(), MOST_CARS)
    depth, columns = min(deepest, 16 + 3 * spare // week.lengths.sum()), list[Floats]()
    while True:  # look further only if some tour takes all that it was offered
        for cars in (least + extra for extra in range(len(columns), depth + 1)):
            weighted, _ = week.sums(key, cars, week.hourly(cars)[key])
            columns.append(weighted)
        chosen = cheapest_choices(np.array(columns).T, week.lengths, spare)
        if chosen.max() < depth or depth == deepest:
            return least + chosen
        depth = min(deepest, 2 * depth)


def roster_summary(week: Week, cars: Ints, names: Sequence[str]) -> Mapping[str, Sequence[object]]:
    """Columns for the groups of tours that share a name."""
    index = {name: at for at, name in enumerate(dict.fromkeys(names))}
    group_of = np.array([index[name] for name in names])
    calls = np.bincount(group_of, np.add.reduceat(week.calls_per_hour, week.starts))
    columns = {"car_hours": np.bincount(group_of, cars * week.lengths).astype(int), "calls": calls}
    columns |= week.averages(cars, group_of)
    columns["patrol_hours"] = columns["available"] * np.bincount(group_of, week.lengths)
    return {"id": list(index)} | {key: values.tolist() for key, values in columns.items()}
