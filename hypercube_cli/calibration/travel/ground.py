"""What stays true when stations move: the curve, the pace of the ground, access and crews' starts.

    trip = curve(length) × mean factor on the way + access of the atom + start of the crew

That is linear in all but the curve's joint, so a sparse solve fits it. Factors are drawn toward 1
and toward their neighbours', and access and starts toward their means, by as much as best foresees
whole routes that the fit did not see.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.calibration.travel.cells import Cells
from hypercube_cli.calibration.travel.smoothing import Rows, chosen_sizes, held_out_misses, solved
from hypercube_cli.calibration.travel.trips import Trips, averaged
from hypercube_cli.calibration.travel.ways import OUTLIER, Lines
from hypercube_cli.model.speed import Curve
from hypercube_cli.util.arrays import Flags, Floats, Ints

# Where the search for penalties starts: the standard deviations of a cell's factor, of the step
# between neighbours' factors, of an atom's access and of a crew's start, the last two in minutes.
FIRST_SIZES = np.array([0.4, 0.1, 0.2, 0.1])
LEAST_FACTOR = 0.25
# The units at one call are often late together, so it takes this many to show a slow entry.
LEAST_SLOW_CALLS = 3
ROUNDS, ORDER_ROUNDS = 2, 4
# The unknowns begin with these two, which are not penalised. Then come cells, atoms and crews.
FIXED, SCALE, FIRST_CELL = range(3)


@dataclass(frozen=True, eq=False)
class Ground:
    curve: Curve
    factors: Floats  # [cell]
    access: Floats  # [atom], from 0 up
    start: Floats  # [crew], about 0
    fixed_minutes: float = 0.0  # what every trip takes beside these

    def minutes(self, lines: Lines) -> Floats:
        """[line]: the mean minutes of each trip."""
        driving = self.curve.minutes(lines.length) * (lines.shares @ self.factors)
        return driving + self.access[lines.atom] + self.start[lines.crew] + self.fixed_minutes


class Unseen(NamedTuple):
    """How well one account of travel foresees the mean times of routes that it did not see."""

    routes: int
    miss_minutes: float  # the mean absolute miss, which includes the chance of few trips
    error_minutes: float  # the standard deviation of the miss, with that chance taken out


class Orders(NamedTuple):
    """Pairs of trips to one atom, of which the dispatcher usually chose the first."""

    sent: Ints  # a position in some `Lines`
    passed: Ints
    weight: Floats  # in timed trips


class GroundFit:
    """Fits `ground` to the trips, starting from a flat one.

    With `is_timed`, lengths are a network's own minutes, and the curve only scales them.
    """

    def __init__(self, trips: Trips, flat: Ground, cells: Cells, *, is_timed: bool) -> None:
        from scipy.sparse import csr_array

        self.trips, self.ground, self._cells, self._is_timed = trips, flat, cells, is_timed
        self._data, sizes = averaged(trips, flat.minutes(trips.lines)), FIRST_SIZES
        self._fit_curve()
        plain = self.ground.curve.minutes(trips.lines.length)
        for _ in range(ROUNDS):
            self._data = averaged(trips, self.ground.minutes(trips.lines))
            rows = self._rows()
            sizes = chosen_sizes(rows, sizes, self._penalty_of)
            self._penalty = self._penalty_of(sizes)
            self._take(solved(rows, self._penalty))
        for _ in range(ROUNDS):
            self._data = averaged(trips, self.ground.minutes(trips.lines))
            rows, self._penalty = self._rows(), self._penalty_of(sizes, self._slow_to_enter())
            self._take(solved(rows, self._penalty))
        by_curve = replace(rows, design=csr_array(self._data.mean @ np.c_[1 + 0 * plain, plain]))
        self.unseen = (
            self._by_route(held_out_misses(rows, self._penalty)),
            self._by_route(held_out_misses(by_curve, self._penalty[:FIRST_CELL, :FIRST_CELL])),
        )

    def mean_miss(self, chosen: Flags) -> tuple[float, float]:
        """Return the mean of some trips less their fitted minutes, and that mean's variance."""
        if not chosen.any():
            return 0.0, np.inf
        misses = (self._data.minutes - self.ground.minutes(self.trips.lines))[chosen]
        return float(misses.mean()), float(self._data.variance[chosen].mean() / len(misses))

    def respect(self, lines: Lines, orders: Orders) -> None:
        """Slow the ground where it makes a unit that was passed over quicker than the one sent.

        That finds a barrier which no unit is ever sent across. Only the cells answer for a choice,
        and the curve's scale is held, or every trip would be made to seem alike.
        """
        from scipy.sparse import diags_array, vstack

        rows, design = self._rows(), self._design(lines)
        unknowns = solved(rows, self._penalty)
        position = np.arange(len(unknowns))
        is_cell = (position >= FIRST_CELL) & (position < FIRST_CELL + self._cells.is_inner.sum())
        held = np.where(position == SCALE, unknowns, 0)
        gaps = design[orders.passed] - design[orders.sent]
        margin = self.unseen[0].error_minutes / 2  # or a choice would make no more than a tie
        by_ground, wanted = gaps @ diags_array(1.0 * is_cell), margin - gaps @ held
        by_rest = rows.design @ diags_array(1.0 * (position != SCALE))
        weights, unknowns = orders.weight / np.median(self._data.variance), unknowns - held
        for _ in range(ORDER_ROUNDS):
            is_wrong = by_ground @ unknowns < wanted
            both = Rows(
                vstack([by_rest, by_ground[is_wrong]], format="csr"),
                np.r_[rows.values - rows.design @ held, wanted[is_wrong]],
                np.r_[rows.weights, weights[is_wrong]],
            )
            unknowns = solved(both, self._penalty, unknowns)
        self._take(unknowns + held)

    def _design(self, lines: Lines) -> Any:
        """Sparse [line, unknown]."""
        from scipy.sparse import csr_array, diags_array, eye_array, hstack

        driving = self.ground.curve.minutes(lines.length)
        parts = [
            csr_array(np.c_[np.ones(len(driving)), driving]),
            diags_array(driving) @ lines.shares[:, self._cells.is_inner],
            eye_array(len(self.ground.access), format="csr")[lines.atom],
            eye_array(len(self.ground.start), format="csr")[lines.crew],
        ]
        return hstack(parts, format="csr")

    def _rows(self) -> Rows:
        data, design = self._data, self._design(self.trips.lines)
        return Rows(data.mean @ design, data.mean @ data.minutes, data.weights, data.route)

    def _penalty_of(self, sizes: Floats, slow_to_enter: Floats | float = 0.0) -> Any:
        from scipy.sparse import block_diag, diags_array, eye_array

        cell, step, _, start = sizes**-2
        access = np.ones(len(self.ground.access)) / (sizes[2] ** 2 + slow_to_enter**2)
        roughness = self._cells.roughness
        blocks = [
            1e-6 * eye_array(FIRST_CELL),
            cell * eye_array(roughness.shape[0]) + step * roughness,
            diags_array(access),
            start * eye_array(len(self.ground.start)),
        ]
        return block_diag(blocks, format="csr")

    def _slow_to_enter(self) -> Floats:
        """[atom]: the minutes that its trips run over, if that is beyond chance, or else 0.

        A few such places, like a campus, would be averaged away by one penalty for all atoms.
        """
        lines, data, access = self.trips.lines, self._data, self.ground.access
        over = data.minutes - self.ground.minutes(lines) + access[lines.atom] - np.median(access)
        weights = np.bincount(lines.atom, 1 / data.variance, len(access)) + 1e-9
        means = np.bincount(lines.atom, over / data.variance, len(access)) / weights
        firsts = np.unique(self.trips.call, return_index=True)[1]
        has_calls = np.bincount(lines.atom[firsts], minlength=len(access)) >= LEAST_SLOW_CALLS
        return np.where(has_calls & (means * np.sqrt(weights) > OUTLIER), means, 0.0)

    def _take(self, unknowns: Floats) -> None:
        is_inner = self._cells.is_inner
        ends = np.cumsum([FIRST_CELL, is_inner.sum(), len(self.ground.access)])
        _, slower, access, start = np.split(unknowns, ends)
        factors = np.ones(len(is_inner))
        factors[is_inner] = (1 + slower / max(unknowns[SCALE], LEAST_FACTOR)).clip(LEAST_FACTOR)
        # A deck's access is never negative, so it is counted from that of the easiest atoms.
        access = (access - np.quantile(access, 0.02)).clip(0)
        self.ground = replace(self.ground, factors=factors, access=access, start=start)
        self._fit_curve()

    def _fit_curve(self) -> None:
        """Fit the curve and the fixed minutes, with the rest held."""
        from scipy.optimize import minimize_scalar, nnls

        ground, lines, data = self.ground, self.trips.lines, self._data
        left = data.mean @ (data.minutes - ground.access[lines.atom] - ground.start[lines.crew])
        pace, root = lines.shares @ ground.factors, np.sqrt(data.weights)

        def fitted(joint: float) -> tuple[Floats, float]:
            driving = data.mean @ (pace * _joined(1, joint).minutes(lines.length))
            return nnls(np.c_[root, root * driving], root * left)

        joint = 0.0
        if not self._is_timed:
            # Longer trips are too few to show a cruising speed, and a root would make them cheap.
            limits = 0.01 * lines.length.mean(), np.quantile(lines.length, 0.9) + 0.01
            joint = float(minimize_scalar(lambda joint: fitted(joint)[1], bounds=limits).x)
        fixed, slope = fitted(joint)[0].tolist()
        # Strays, such as arrivals that were entered late, add to the mean wherever a station is.
        curve = _joined(max(slope, 1e-3), joint)
        self.ground = replace(ground, curve=curve, fixed_minutes=fixed + data.excess)

    def _by_route(self, misses: Floats) -> Unseen:
        data = self._data
        weights = np.bincount(data.route, data.weights).astype(float)
        means = np.bincount(data.route, data.weights * misses) / weights
        beyond_chance = np.average(means**2 - 1 / weights, weights=weights)
        # An error too small for so few trips to show is not known to be nothing.
        unseeable = np.sqrt(2 * len(means)) / weights.sum()
        miss = np.average(np.abs(means), weights=weights)
        return Unseen(len(means), float(miss), float(max(beyond_chance, unseeable) ** 0.5))


def _joined(slope: float, joint: float) -> Curve:
    """The square root and the line that meet at a tangent, at `joint` miles."""
    return Curve(c=2 * slope * joint**0.5, d=joint, a=slope * joint, b=slope)
