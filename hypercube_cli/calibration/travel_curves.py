"""The Travel Time Analysis Program (Walker 1975, II.B): four curves, by weighted least squares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from hypercube_cli.errors import ContentError
from hypercube_cli.model.speed import Curve
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.text import listed

LEAST_DISTANCES = 3
TRIAL_VALUES = 60


@dataclass(frozen=True, eq=False)
class Runs:
    """A row may be the mean of several runs, and then weighs as much as they do."""

    miles: Floats
    minutes: Floats
    count: Floats

    @property
    def can_be_fitted(self) -> bool:
        moving = (self.miles > 0) & (self.minutes > 0)
        return len(np.unique(self.miles[moving])) >= LEAST_DISTANCES


@dataclass(frozen=True, eq=False)
class Fit:
    values: dict[str, float]
    standard_errors: dict[str, float]
    r_squared: float
    rms_minutes: float
    minutes: Callable[[Floats], Floats]


class Scaled(NamedTuple):
    factor: float
    squared_error: float


class Fitted(NamedTuple):
    runs: Runs
    fits: dict[str, Fit]  # by the curve's name


@dataclass(frozen=True)
class TravelFits:
    whole: Fitted
    groups: dict[str, Fitted]
    notes: list[str]


def fit_travel_curves(runs: Runs, groups: Mapping[str, Runs]) -> TravelFits:
    if not runs.can_be_fitted:
        problem = f"a fit needs runs of at least {LEAST_DISTANCES} different distances"
        raise ContentError(problem, "Add more runs.")
    whole, notes = Fitted(runs, fit_curves(runs)), []
    apart = {
        name: Fitted(own, fit_curves(own)) for name, own in groups.items() if own.can_be_fitted
    }
    if small := [name for name in groups if name not in apart]:
        notes.append(f"These groups have too few distances to be fitted apart: {listed(small)}.")
    if whole.fits["piecewise"].values["d"] > 0.999 * runs.miles.max():
        notes.append(
            "No run is long enough to show a cruising speed, so trust the curve no further."
        )
    return TravelFits(whole, apart, notes)


def fit_curves(runs: Runs) -> dict[str, Fit]:
    return {
        "square_root": fit_square_root(runs),
        "linear": fit_linear(runs),
        "piecewise": fit_piecewise(runs),
        "power": fit_power(runs),
    }


def fit_square_root(runs: Runs) -> Fit:
    """T = c√D."""
    c = _scale(runs, np.sqrt(runs.miles)).factor
    return _judge(runs, lambda miles: c * np.sqrt(miles), [np.sqrt(runs.miles)], {"c": (c, [1])})


def fit_linear(runs: Runs) -> Fit:
    """T = a + bD."""
    b, a = np.polyfit(runs.miles, runs.minutes, 1, w=np.sqrt(runs.count))
    slopes = [np.ones_like(runs.miles), runs.miles]
    return _judge(runs, lambda miles: a + b * miles, slopes, {"a": (a, [1, 0]), "b": (b, [0, 1])})


def fit_piecewise(runs: Runs) -> Fit:
    """T = c√D up to d and a + bD beyond, with the pieces tangent: c = 2b√d and a = bd.

    For a given d the best b has a closed form (Dupre 1988, 6.4), so only d is searched for.
    """

    def shape(d: float) -> Floats:
        return np.where(runs.miles <= d, 2 * np.sqrt(d * runs.miles), d + runs.miles)

    longest = runs.miles.max()
    d = _best(runs, shape, np.geomspace(1e-6 * longest, longest, 2 * TRIAL_VALUES))
    b = _scale(runs, shape(d)).factor
    a, c = b * d, 2 * b * d**0.5
    slopes = [shape(d), b * np.minimum(1, np.sqrt(runs.miles / d))]
    values = {
        "a": (a, [d, b]),
        "b": (b, [1.0, 0.0]),
        "c": (c, [2 * d**0.5, c / (2 * d)]),
        "d": (d, [0.0, 1.0]),
    }
    return _judge(runs, Curve(c=c, d=d, a=a, b=b).minutes, slopes, values)


def fit_power(runs: Runs) -> Fit:
    """T = αD^β, fitted to the times themselves: a fit of logarithms would give their median."""
    beta = _best(runs, lambda power: runs.miles**power, np.linspace(0.01, 3, TRIAL_VALUES))
    alpha = _scale(runs, runs.miles**beta).factor
    logs = np.log(np.where(runs.miles > 0, runs.miles, 1))
    slopes = [runs.miles**beta, alpha * runs.miles**beta * logs]
    values = {"alpha": (alpha, [1.0, 0.0]), "beta": (beta, [0.0, 1.0])}
    return _judge(runs, lambda miles: alpha * miles**beta, slopes, values)


def _scale(runs: Runs, shape: Floats) -> Scaled:
    """The best multiple of a shape, and its sum of squared errors."""
    factor = float((runs.count * shape) @ runs.minutes / (runs.count @ shape**2))
    return Scaled(factor, float(runs.count @ (runs.minutes - factor * shape) ** 2))


def _best(runs: Runs, shape: Callable[[float], Floats], trials: Floats) -> float:
    """The error can have several dips, so a grid finds the deepest before it is refined."""

    def error(value: float) -> float:
        return _scale(runs, shape(value)).squared_error

    at = int(np.argmin([error(value) for value in trials]))
    low, high = trials[max(0, at - 1)], trials[min(len(trials) - 1, at + 1)]
    return float(minimize_scalar(error, bounds=(low, high), options={"xatol": 1e-10 * high}).x)


def _judge(
    runs: Runs,
    minutes: Callable[[Floats], Floats],
    slopes: list[Floats],
    values: dict[str, tuple[float, list[float]]],
) -> Fit:
    """`slopes` are the curve's derivatives by the free parameters; each value has its own."""
    squares = runs.count @ (runs.minutes - minutes(runs.miles)) ** 2
    spread = runs.count @ (runs.minutes - np.average(runs.minutes, weights=runs.count)) ** 2
    design = np.array(slopes) * np.sqrt(runs.count)
    covariance = np.full((len(slopes),) * 2, np.nan)
    if len(runs.miles) > len(slopes) and np.linalg.cond(design) < 1e6:
        covariance = np.linalg.inv(design @ design.T) * squares / (len(runs.miles) - len(slopes))
    return Fit(
        values={name: float(value) for name, (value, _) in values.items()},
        standard_errors={n: float(np.sqrt(by @ covariance @ by)) for n, (_, by) in values.items()},
        r_squared=float(1 - squares / spread) if spread > 1e-20 else np.nan,
        rms_minutes=float(np.sqrt(squares / runs.count.sum())),
        minutes=minutes,
    )
