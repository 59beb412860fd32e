"""The order in which the dispatcher tries the units for a call in each atom."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Flags, Floats, Ints, shares, slabs

# Costs this close, relative to their size, differ only by rounding and count as a tie.
TIE_TOLERANCE = 1e-9
# The precedence, and the tier, of a unit that may not go to an atom.
BARRED = np.iinfo(np.int16).max


@dataclass(frozen=True, eq=False)
class Ranking:
    """A preference list per atom. A tier is a run of units that tie."""

    order: Ints  # [atom, position]: units, best first
    opens_tier: Flags  # [atom, position]: False where the unit ties with the one before
    length: Ints  # [atom]: how many may go there; barred units fill the positions after them

    def tiers(self) -> Ints:
        """[atom, unit]: the tier that holds each unit, counted from 0."""
        tiers = np.empty_like(self.order)
        by_position = np.cumsum(self.opens_tier, axis=1, dtype=tiers.dtype) - 1
        by_position[np.arange(tiers.shape[1]) >= self.length[:, None]] = BARRED
        np.put_along_axis(tiers, self.order, by_position, axis=1)
        return tiers


def ranking_of(tiers: Ints) -> Ranking:
    """Return the preference lists for tiers [atom, unit].

    A lower tier goes first, and equal tiers tie. The numbers need not be consecutive.
    """
    order = np.argsort(tiers, axis=1, kind="stable").astype(np.int32)
    opens_tier = np.diff(np.take_along_axis(tiers, order, 1), prepend=-1) != 0
    return Ranking(order, opens_tier, (tiers != BARRED).sum(axis=1))


def rank_units(study: Study, *, with_bars: bool = True) -> Ranking:
    """Return each atom's preference list.

    Listed preferences come first, then the district's own units if the deck asks for that, and then
    the rest by the policy's cost. Without `with_bars`, barred units are ranked like any other.
    """
    cost = policy_cost(study)
    precedence = precedence_of(study, with_bars=with_bars)
    order = np.empty(cost.shape, np.int32)
    opens_tier = np.ones(cost.shape, bool)
    for rows in slabs(*cost.shape):
        # Listed units tie with each other whatever the policy thinks of them.
        part = np.where(precedence[rows] < 0, 0.0, cost[rows])
        by_cost = np.argsort(part, axis=1)
        regrouped = np.argsort(np.take_along_axis(precedence[rows], by_cost, 1), 1, kind="stable")
        order[rows] = np.take_along_axis(by_cost, regrouped, 1)
        part = np.take_along_axis(part, order[rows], 1)
        opens_tier[rows, 1:] = np.diff(part) > TIE_TOLERANCE * np.maximum(1, part[:, 1:])
        opens_tier[rows, 1:] |= np.diff(np.take_along_axis(precedence[rows], order[rows], 1)) != 0
    return Ranking(order, opens_tier, (precedence != BARRED).sum(axis=1))


def precedence_of(study: Study, *, with_bars: bool = True) -> Ints:
    """Return [atom, unit]: a rank that overrides the policy's cost, with the lowest first.

    It is negative for listed preferences, 1 outside the unit's district under `district_first`,
    BARRED where the unit may not go, and otherwise 0.
    """
    precedence = np.zeros(study.in_district.shape, np.int16)
    if study.dispatch.district_first:
        precedence[~study.in_district] = 1
    for atom, groups in study.dispatch.preferences.items():
        for step, group in enumerate(groups):
            precedence[atom, list(group)] = step - len(groups)
    if with_bars:
        for index, unit in enumerate(study.units):
            precedence[list(unit.barred), index] = BARRED
    return precedence


def policy_cost(study: Study) -> Floats:
    """Return [atom, unit]: the minutes by which the dispatcher compares units.

    They are the policy's estimate of the trip, plus the unit's turnout beyond that of the quickest
    unit.
    """
    trips, turnout = _estimated_trips(study), study.unit_turnout
    return trips + (turnout - turnout.min()) if np.ptp(turnout) else trips


def _estimated_trips(study: Study) -> Floats:
    """[atom, unit]: the trip as each policy estimates it (Dupre 1988, glossary)."""
    policy = study.dispatch.policy
    if policy == "EMCM":
        return study.unit_minutes
    if policy == "ESCM":
        return _district_means(study, study.unit_minutes)
    plane = study.geography.plane
    assert plane is not None, "validation refuses SCM and MCM without coordinates"
    centres = np.array([u.shares @ plane.xy_miles[list(u.places)] for u in study.units])
    scenes = plane.xy_miles[: study.geography.atom_count]
    access = study.geography.access_minutes[:, None]
    if policy == "SCM":
        scenes, access = _district_means(study, scenes), _district_means(study, access)
    return (study.geography.minutes_between(scenes, centres) + access) / study.unit_speed


def _district_means(study: Study, by_atom: Floats) -> Floats:
    """Replace each atom's row by the call-weighted mean over its district, if it has one."""
    means = by_atom.copy()
    for index, district in enumerate(study.districts):
        own = district.atoms[study.atom_district[district.atoms] == index]
        means[own] = shares(study.geography.call_share[district.atoms]) @ by_atom[district.atoms]
    return means


def find_pools(study: Study, tiers: Ints) -> Ints:
    """Return [unit]: its pool, numbered in order of first appearance.

    A pool is a set of units that cannot be told apart: they have one service time, and tie for
    every atom. `tiers` is [atom, unit].
    """
    numbers: dict[tuple[str, bytes], int] = {}
    keys = (
        (f"{rate:.12e}", column.tobytes())
        for rate, column in zip(study.service_per_hour, np.ascontiguousarray(tiers.T), strict=True)
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])
