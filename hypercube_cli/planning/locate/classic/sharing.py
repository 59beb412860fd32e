"""Districts of limited size: sharing the atoms among stations, and moving each to its middle."""

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.swaps import changed
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Floats, Ints, slabs

SOFTNESS = (0.3, 0.06, 0.012)  # as shares of the mean cost
MOST_TRIED = 150  # candidates for a district's station
ROUNDING = 1e-12


def tolls(costs: Floats, weights: Floats, room: Floats, budget: Budget) -> Floats:
    """Return [station]: tolls that, added to `costs` [atom, station], about fit calls to `room`.

    They solve the dual of the transportation problem, with each atom's choice softened.
    """
    from scipy.optimize import minimize

    if budget.is_spent():
        return np.zeros(len(room))
    scale = float(weights @ costs.min(axis=1)) or float(costs.mean()) or 1.0
    scaled, found = np.divide(costs, scale, dtype=np.float32), np.zeros(len(room))

    def dual(toll: Floats, softness: float) -> tuple[float, Floats]:
        odds = scaled + toll.astype(np.float32)
        least = odds.min(axis=1)
        odds -= least[:, None]
        np.exp(np.maximum(odds * np.float32(-1 / softness), -30), out=odds)
        sums = odds.sum(axis=1)
        value = room @ toll - weights @ (least - softness * np.log(sums))
        return len(room) * value, len(room) * (room - (weights / sums).astype(np.float32) @ odds)

    def stop_in_time(_: Floats) -> None:
        if budget.is_spent():
            raise StopIteration

    for softness in SOFTNESS:
        if not budget.is_spent():
            found = minimize(
                dual,
                found,
                args=(softness,),
                jac=True,
                method="L-BFGS-B",
                bounds=[(0, None)] * len(room),
                callback=stop_in_time,
                options={"maxiter": 40, "gtol": 2e-3, "maxls": 8},
            ).x
    return found * scale


def dealt(costs: Floats, weights: Floats, room: Floats, order: Ints | None = None) -> Ints | None:
    """Return [atom]: its cheapest station with room, or None if some atom fits nowhere.

    By default the atoms with most to lose choose first.
    """
    if order is None:
        cheapest = np.partition(costs, min(1, len(room) - 1), axis=1)[:, :2].copy()
        order = np.argsort(-np.ptp(cheapest, axis=1), kind="stable")
    station_of, left = costs.argmin(axis=1), room + ROUNDING
    is_dealt = np.zeros(len(weights), bool)
    for atom in order.tolist():
        if left[station_of[atom]] < weights[atom]:
            station_of[atom] = np.where(left >= weights[atom], costs[atom], np.inf).argmin()
            if left.max() < weights[atom] and not _squeezed(
                atom, costs, weights, left, station_of, np.flatnonzero(is_dealt)
            ):
                return None
        left[station_of[atom]] -= weights[atom]
        is_dealt[atom] = True
    return station_of


def _squeezed(
    atom: int, costs: Floats, weights: Floats, left: Floats, station_of: Ints, others: Ints
) -> bool:
    """Make room for the atom, by sending smaller ones from some station to any with space."""
    for station in np.argsort(costs[atom], kind="stable").tolist():
        own = others[station_of[others] == station]
        own = own[weights[own] <= left.max()]
        for other in own[np.argsort(-weights[own], kind="stable")].tolist():
            fits = (left >= weights[other]) & (np.arange(len(left)) != station)
            if fits.any():
                station_of[other] = np.where(fits, costs[other], np.inf).argmin()
                left[station_of[other]] -= weights[other]
                left[station] += weights[other]
            if left[station] >= weights[atom]:
                station_of[atom] = station
                return True
    return False


def recentred(
    problem: Problem, plan: Ints, station_of: Ints, power: int, budget: Budget
) -> tuple[Ints, Ints]:
    """Return the plan and each atom's station, after each station moves within its district.

    A station moves to the candidate with the least call-weighted sum of minutes to that `power`.
    """
    travel, atoms = problem.study.geography.travel, len(station_of)
    is_site, station_of = problem.places >= atoms, station_of.copy()
    owner = np.where(is_site, -1, station_of[problem.places * ~is_site])
    for station in np.flatnonzero(plan).tolist():
        district = np.flatnonzero(station_of == station)
        if not len(district) or budget.is_spent():
            continue
        options = np.flatnonzero((is_site | (owner == station)) & (plan == 0))
        if len(options) > MOST_TRIED:  # the nearest, and a sample of the rest
            near = problem.near(problem.places[station], len(plan))
            near = near[np.isin(near, options)]
            options = np.union1d(near[: MOST_TRIED // 2], near[:: 2 * len(near) // MOST_TRIED])
        options = np.r_[station, options]
        totals = np.full(len(options), np.inf)
        for part in slabs(len(options), 1, 16):
            minutes = travel.minutes(problem.places[options[part]], district)
            totals[part] = minutes**power @ problem.weights[district]
            if budget.is_spent():
                break
        for better in options[np.argsort(totals)[: (totals < totals[0] * (1 - 1e-9)).sum()]]:
            moved = changed(changed(plan, better, plan[station]), station, -plan[station])
            if problem.allows(moved):
                plan, station_of[district] = moved, better
                break
    return plan, station_of
