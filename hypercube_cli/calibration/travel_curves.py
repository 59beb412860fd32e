"""The Travel Time Analysis Program (Walker 1975, II.B): four curves, by weighted least squares."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from hypercube_cli.calibration.sandwich import Interval, Sandwich
from hypercube_cli.errors import ContentError
from hypercube_cli.model.speed import Curve
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.text import listed

LEAST_DISTANCES = 3
TRIAL_VALUES = 60
NORMAL_95 = 1.96
NO_JOINT = (
    "do not show where cruising starts. Judge a, b and d by their intervals, not their standard "
    "errors, and do not use the curve for longer trips."
)
UNKNOWN = Interval(np.nan, np.nan)
Values = dict[str, tuple[float, list[float]]]  # each with its derivatives by the free parameters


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
    intervals: dict[str, Interval]  # 95%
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
    """Return the four curves for all the runs, and for each group that has enough distances."""
    if not runs.can_be_fitted:
        problem = f"a fit needs runs of at least {LEAST_DISTANCES} different distances"
        raise ContentError(problem, "Add more runs.")
    whole, notes = Fitted(runs, fit_curves(runs)), []
    apart = {
        name: Fitted(own, fit_curves(own)) for name, own in groups.items() if own.can_be_fitted
    }
    if small := [name for name in groups if name not in apart]:
        notes.append(f"These groups have too few distances to be fitted apart: {listed(small)}.")
    return TravelFits(whole, apart, notes + list(_caveats(whole, apart)))


def _caveats(whole: Fitted, groups: Mapping[str, Fitted]) -> Iterator[str]:
    def may_not_cruise(fitted: Fitted) -> bool:
        return bool(fitted.fits["piecewise"].intervals["d"].high > 0.999 * fitted.runs.miles.max())

    if whole.fits["piecewise"].values["d"] > 0.999 * whole.runs.miles.max():
        yield "No run is long enough to show a cruising speed, so trust the curve no further."
    elif may_not_cruise(whole):
        yield f"The runs {NO_JOINT}"
    if vague := [name for name, fitted in groups.items() if may_not_cruise(fitted)]:
        yield f"The runs of the groups {listed(vague)} {NO_JOINT}"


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


def piecewise_curve(runs: Runs) -> Curve:
    """T = c√D up to d and a + bD beyond, with the pieces tangent: c = 2b√d and a = bd.

    For a given d the best b has a closed form (Dupre 1988, 6.4), so only d is searched for.
    """
    longest = runs.miles.max()
    trials = np.geomspace(1e-6 * longest, longest, 2 * TRIAL_VALUES)
    d = _best(runs, lambda d: _joined(runs, d), trials)
    b = _scale(runs, _joined(runs, d)).factor
    return Curve(c=2 * b * d**0.5, d=d, a=b * d, b=b)


def fit_piecewise(runs: Runs) -> Fit:
    curve = piecewise_curve(runs)
    minutes, b, d = curve.minutes, curve.b, curve.d
    fit = _judge(runs, minutes, *_tangent(runs, b, d))
    intervals = _profile(runs, b, d, runs.minutes - minutes(runs.miles))
    errors = dict(fit.standard_errors)
    for name, value in fit.values.items():
        if np.isnan(errors[name]):  # the joint is at the end of the runs, so no slope shows it
            errors[name] = float(np.abs(np.subtract(intervals[name], value)).max() / NORMAL_95)
        else:
            errors[name] = float(np.fmax(errors[name], np.ptp(intervals[name]) / 2 / NORMAL_95))
    return replace(fit, standard_errors=errors, intervals=intervals)


def _joined(runs: Runs, d: float) -> Floats:
    """The piecewise curve for b = 1."""
    return np.where(runs.miles <= d, 2 * np.sqrt(d * runs.miles), d + runs.miles)


def _tangent(runs: Runs, b: float, d: float) -> tuple[list[Floats], Values]:
    """The piecewise curve's derivatives by b and d; and its four values, with theirs."""
    a, c = b * d, 2 * b * d**0.5
    return [_joined(runs, d), b * np.minimum(1, np.sqrt(runs.miles / d))], {
        "a": (a, [d, b]),
        "b": (b, [1.0, 0.0]),
        "c": (c, [2 * d**0.5, c / (2 * d)]),
        "d": (d, [0.0, 1.0]),
    }


def _profile(runs: Runs, b: float, d: float, residuals: Floats) -> dict[str, Interval]:
    """The range of each value among the curves that fit nearly as well as the best.

    The curve is far from linear in d, so its intervals are lopsided. The sandwich says how near is
    near enough. It needs rows on both sides of the joint, so it is taken no further out than that.
    """
    distances, roots = np.unique(runs.miles[runs.miles > 0]), np.sqrt(runs.count)
    inner = min(d, float(np.quantile(distances, 0.75, method="lower")), distances[-LEAST_DISTANCES])
    slopes, values = _tangent(runs, b, inner)
    sandwich = Sandwich(np.array(slopes) * roots, residuals * roots)
    offsets = np.geomspace(1e-6, 1, 3 * TRIAL_VALUES)
    joints = np.r_[d - d * offsets[:-1], 1e-6 * d, d, d + (distances[-1] - d) * offsets]
    fitted = b * _joined(runs, d)
    # The size of a row's scatter, as a straight line in its time.
    trend = np.polynomial.Polynomial.fit(fitted, np.abs(residuals) * roots, 1)
    variance = np.maximum(trend(fitted), 0) ** 2 * np.pi / 2  # as for normal errors

    def rival(joint: float) -> tuple[float, ...]:
        shape = _joined(runs, joint)
        scaled = _scale(runs, shape)
        apart = runs.count * (scaled.factor * shape - fitted) ** 2
        return *scaled, float(runs.count @ shape**2), apart @ variance / (apart.sum() or 1)

    best, squares, sizes, scatter = np.array([rival(joint) for joint in joints]).T
    intervals = {}
    for name, (_, gradient) in values.items():
        error = sandwich.error(gradient)
        rise = np.full(len(joints), error.rise)
        if name != "c":
            # A rival may differ most at a few long runs, whose residuals hide their scatter.
            rise = np.maximum(rise, NORMAL_95**2 * scatter)
        slack = rise + squares.min() - squares
        near = slack >= 0
        reach = np.sqrt(slack[near] / sizes[near])
        b_ends, joint = best[near] + [-reach, reach], joints[near]
        ends = {"a": b_ends * joint, "b": b_ends, "c": 2 * b_ends * joint**0.5, "d": joint}[name]
        intervals[name] = Interval(ends.min(), ends.max()) if near.any() else UNKNOWN
    return intervals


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
    values: Values,
) -> Fit:
    """`slopes` are the curve's derivatives by the free parameters; each value has its own."""
    squares = runs.count @ (runs.minutes - minutes(runs.miles)) ** 2
    spread = runs.count @ (runs.minutes - np.average(runs.minutes, weights=runs.count)) ** 2
    roots = np.sqrt(runs.count)
    sandwich = Sandwich(np.array(slopes) * roots, (runs.minutes - minutes(runs.miles)) * roots)
    errors = {name: sandwich.error(by) for name, (_, by) in values.items()}
    return Fit(
        values={name: float(value) for name, (value, _) in values.items()},
        standard_errors={name: error.standard for name, error in errors.items()},
        intervals={name: errors[name].around(value) for name, (value, _) in values.items()},
        r_squared=float(1 - squares / spread) if spread > 1e-20 else np.nan,
        rms_minutes=float(np.sqrt(squares / runs.count.sum())),
        minutes=minutes,
    )
