"""How evenly each plan of `district` shares the calls, and which atoms it moves."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.planning.district.request import Redistricting
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.text import listed

FAR_FROM_EVEN = 0.25


@dataclass(frozen=True, eq=False)
class Side:
    """One plan of the report: today's, ours, or the other. Arrays are in its own order."""

    name: str
    suffix: str  # of its keys in the data formats
    result: RunResult
    loads: Floats  # [atom]: its share of the calls, weighted by service time
    today: Study

    @property
    def study(self) -> Study:
        return self.result.study

    @cached_property
    def ids(self) -> list[str]:
        return [district.id for district in self.study.districts]

    @cached_property
    def unit_counts(self) -> Ints:
        """[district]"""
        homes = self.study.unit_district
        return np.bincount(homes[homes != NO_DISTRICT], minlength=len(self.ids))

    @cached_property
    def of_even(self) -> Floats:
        """[district]: its load over the mean load of those with units; NaN if it has no unit."""
        held = np.where(self.unit_counts > 0, self._sums(self.loads), np.nan)
        return held / np.nanmean(held) if np.nansum(held) else held * np.nan

    @property
    def departure(self) -> float:
        """The most that a district with units is from an even share, as a fraction of one."""
        return float(np.fmax.reduce(np.abs(self.of_even - 1), initial=np.nan))

    @cached_property
    def columns(self) -> dict[str, Any]:
        """[district] for each key of a district in the data formats."""
        rates = self.result.atoms["calls_per_hour"]
        return {
            "units": self.unit_counts,
            "calls_per_hour": self._sums(rates),
            "call_share": self._sums(rates) / rates.sum(),
            "of_even_share": self.of_even,
            "travel_minutes": self.result.districts["travel_minutes"],
        }

    @cached_property
    def atom_districts(self) -> list[str | None]:
        """[atom]: the id of its district."""
        return _district_ids(self.study, self.study.atom_district)

    @cached_property
    def moved(self) -> Flags:
        """[atom]: whether it is in another district than today.

        Someone else's names need not be ours, so each district of the other plan counts as the one
        of today's that leaves the fewest atoms moved.
        """
        old = _district_ids(self.today, self.today.atom_district)
        new = self.atom_districts
        if self.suffix == "_against":
            from scipy.optimize import linear_sum_assignment

            was, now = self.today.atom_district, self.study.atom_district
            shared = np.zeros((len(self.ids) + 1, len(self.today.districts) + 1))
            np.add.at(shared, (now, was), 1)  # the last row and column are NO_DISTRICT
            names = [district.id for district in self.today.districts]
            shared[:-1, :-1] += np.equal.outer(self.ids, names) / len(shared)  # settles a tie
            pairs = zip(*linear_sum_assignment(shared[:-1, :-1], maximize=True), strict=True)
            former = {NO_DISTRICT: None} | {at: self.today.districts[to].id for at, to in pairs}
            new = [former.get(at, "") for at in now.tolist()]
        return np.array([a != b for a, b in zip(old, new, strict=True)])

    def _sums(self, values: Floats) -> Floats:
        return np.array([values[district.atoms].sum() for district in self.study.districts])


def sides_of(found: Redistricting) -> list[Side]:
    """Return today's plan and ours, and then the plan that they are set against, if any."""
    plans = (
        ("before", "_before", found.before),
        ("after", "", found.after),
        ("other plan", "_against", found.against),
    )
    today = found.before.study
    return [Side(name, end, result, found.loads, today) for name, end, result in plans if result]


def by_id(ids: Iterable[str], own_ids: Iterable[str], values: Iterable[Any]) -> list[Any]:
    """Return the value for each of `ids`, or None for an id that is not among `own_ids`."""
    return list(map(dict(zip(own_ids, values, strict=True)).get, ids))


def uneven_warnings(found: Redistricting) -> list[str]:
    """Return a list with a warning if districts of our plan are far from even; empty if none is.

    A district passes if its calls are near an even share, or near the share of its units.
    """
    _, plan, *_ = sides_of(found)
    if np.isnan(plan.departure):
        return []
    counts = np.where(plan.unit_counts > 0, plan.unit_counts, np.nan)
    for_units = plan.of_even * np.nanmean(counts) / counts
    most = max(FAR_FROM_EVEN, (found.request.tolerance or 0) / 100) + 1e-9
    is_far = np.minimum(np.abs(plan.of_even - 1), np.abs(for_units - 1)) > most
    far = sorted(np.flatnonzero(is_far), key=lambda at: -abs(plan.of_even[at] - 1))
    if not far:
        return []
    shares = listed((f"{plan.ids[at][:40]} has {plan.of_even[at]:.0%}" for at in far), 10)
    cure = "To make them even, use --balance calls."
    if found.request.balance == "calls":
        cure = "Large atoms, stations, barriers, kept atoms or a limit on moves can cause that."
    return [
        f"The plan's calls are far from even. Of an even share, {plan.study.labels.district} "
        f"{shares}. {cure}"
    ]


def _district_ids(study: Study, districts: Ints) -> list[str | None]:
    return [None if at == NO_DISTRICT else study.districts[at].id for at in districts]
