"""`sqrt_law`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import fields

from hypercube_cli.api import options
from hypercube_cli.api.options import plain_keywords
from hypercube_cli.api.results import Report
from hypercube_cli.inputs.numbers import parse_number
from hypercube_cli.model.speed import AVERAGE_CURVE, Curve, Pace, Speed
from hypercube_cli.planning.sqrt_law import SqrtLawRequest, apply_sqrt_law
from hypercube_cli.report.commands.sqrt_law import sqrt_law_document

CurveValues = str | Mapping[str, float] | Iterable[float]
CURVE_KEYS = [item.name for item in fields(Curve)]
# Four numbers, bare or as in a deck.
_NUMBERS = ",".join(rf"(?:{key}:)?([^,{{}}]+)" for key in CURVE_KEYS)
_CURVE = re.compile(rf"(?:curve:)?{{?{_NUMBERS}}}?")


@plain_keywords
def sqrt_law(
    *,
    area: float,
    units: float | None = None,
    busy: float = 0,
    target_miles: float | None = None,
    target_minutes: float | None = None,
    due: int = 1,
    patrol: bool = False,
    k: float | None = None,
    speed: float | None = None,
    curve: CurveValues | None = None,
) -> Report:
    """Estimate mean travel from a region's area and units, or the units needed for a target.

    Returns a report with the mean distance in miles and its travel time in minutes. It assumes that
    the distance is `k * sqrt(area / (units - busy))`, with `area` in square miles and `busy` the
    mean number of busy units. Give one of `units`, `target_miles` and `target_minutes`.

    Miles become minutes at `speed`, in miles per hour, or by `curve`, or else by Walker's average
    curve. `curve` is c, d, a and b: in that order, or by name as `fit_travel` gives them.
    """
    goals = {"units": units, "target_miles": target_miles, "target_minutes": target_minutes}
    options.check_positive(area=area, k=k, speed=speed, units=units)
    options.check_positive(target_miles=target_miles, target_minutes=target_minutes)
    options.check_amounts(busy=busy)
    options.check_whole(due=due, most=2)
    options.check_exactly_one(**goals)
    options.check_at_most_one(speed=speed, curve=curve)
    pace: Pace = Speed(speed, speed) if speed else AVERAGE_CURVE
    if curve is not None:
        pace = _curve(curve)
    request = SqrtLawRequest(
        area=area,
        units=units,
        target_miles=pace.miles(target_minutes) if target_minutes else target_miles,
        busy=busy,
        due=due,
        patrol=patrol,
        k=k,
        pace=pace,
    )
    return Report(sqrt_law_document(apply_sqrt_law(request)))


def _curve(given: CurveValues) -> Curve:
    parts: Iterable[object] = options.items_of(given)
    if isinstance(given, str):
        match = _CURVE.fullmatch(given.replace(" ", ""))
        parts = match.groups() if match else ()
    elif hasattr(given, "items"):  # a mapping, or a series by its labels
        parts = map(dict(given.items()).get, CURVE_KEYS)
    numbers = [parse_number(str(part)) for part in parts]
    values = [number for number in numbers if number is not None and 0 <= number < 1e9]
    if len(numbers) == len(values) == len(CURVE_KEYS) and (curve := Curve(*values)).c and curve.b:
        return curve
    problem = "write four numbers, with C and B above 0, such as 2.1,0.38,0.65,1.7."
    raise options.invalid("curve", problem)
