"""Sharing a budget among items that take it in steps of different sizes."""

import numpy as np

from hypercube_cli.util.arrays import Floats, Ints


def cheapest_choices(costs: Floats, sizes: Ints, budget: int) -> Ints:
    """Return [item]: the steps n with the least Σ costs[item, n] and Σ sizes × n ≤ budget.

    The answer is exact. Assumes that no item's cost rises with another step.

    A price on the budget gives a plan and a bound. Only the choices within the gap between those
    can be in the best plan, and dynamic programming decides among them.
    """
    items, spent = np.arange(len(costs)), np.outer(sizes, np.arange(costs.shape[1]))
    if spent[:, -1].sum() <= budget:
        return np.full(len(costs), costs.shape[1] - 1)
    low, price = 1e-300, max(1e-300, 2 * float(np.ptp(costs, axis=1).max()))
    for _ in range(64):
        middle = low**0.5 * price**0.5
        fits = sizes @ (costs + middle * spent).argmin(axis=1) <= budget
        low, price = (low, middle) if fits else (middle, price)
    priced = costs + price * spent
    plan = priced.argmin(axis=1)
    regret = priced - priced[items, plan, None]
    # First hand out what ties have left over, which narrows the gap.
    left = budget - int(sizes @ plan)
    ahead = np.minimum(plan + 1, costs.shape[1] - 1)
    for item in np.argsort(regret[items, ahead] / sizes, kind="stable").tolist():
        if plan[item] < ahead[item] and sizes[item] <= left:
            plan[item], left = ahead[item], left - sizes[item]
    gap = regret[items, plan].sum() + price * left
    possible = regret <= gap * (1 + 1e-9)
    possible[items, plan] = True
    return _best_of(np.where(possible, costs, np.inf), sizes, budget)


def _best_of(costs: Floats, sizes: Ints, budget: int) -> Ints:
    possible = np.isfinite(costs)
    plan, unit = possible.argmax(axis=1), np.gcd.reduce(sizes)
    room, steps = (budget - sizes @ plan) // unit, sizes // unit
    least, choices = np.zeros(1), {}  # by the room used so far
    for item in np.flatnonzero(possible.sum(axis=1) > 1).tolist():
        options = np.flatnonzero(possible[item]) - plan[item]
        after = np.full(min(room + 1, len(least) + options[-1] * steps[item]), np.inf)
        choices[item] = np.zeros(len(after), np.int16)
        for option in options[options * steps[item] < len(after)].tolist():
            span = slice(option * steps[item], min(len(after), option * steps[item] + len(least)))
            trial = least[: span.stop - span.start] + costs[item, plan[item] + option]
            choices[item][span][trial < after[span]] = option
            after[span] = np.minimum(after[span], trial)
        least = after
    used = len(least) - 1 - int(least[::-1].argmin())  # of equal plans, the one that spends most
    for item in reversed(choices):
        plan[item] += choices[item][used]
        used -= int(choices[item][used]) * steps[item]
    return plan
