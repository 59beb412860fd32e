"""The measures of one run, whichever solver found them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from hypercube_cli.model.notes import Note
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats

Columns = dict[str, Any]  # "id", then an array for each measure


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The calls that one kind of unit reaches in some hours. Every array is [atom]."""

    calls: Floats  # the expected number
    minutes: Floats  # the sum, over the calls, of the time from dispatch to arrival
    busy_calls: Floats  # the same two, for calls whose first-due unit is on another call
    busy_minutes: Floats


class Distribution(Protocol):
    """The distribution of a time in minutes."""

    def share_within(self, minutes: Floats) -> Floats:
        """Return the share of the calls that take no longer than each of `minutes`."""

    def percentile(self) -> float:
        """Return the 90th percentile in minutes, or NaN if over a tenth of the calls are lost."""


class KindDetail(Protocol):
    """One kind's modelled figures, for comparing with a dispatch log.

    `hours` is [hour of the week]: how many times the log covers that hour.
    """

    def arrivals(self, hours: Floats) -> Arrivals:
        """Return the calls that the kind is expected to reach in these hours, by atom."""

    def distribution(self, hours: Floats) -> Distribution:
        """Return the distribution of minutes from dispatch to arrival. Assumes some calls."""

    def workload(self, hours: Floats) -> Floats:
        """Return [unit]: the share of these hours spent on calls, and zero for other kinds."""


@dataclass(frozen=True, eq=False, repr=False)
class RunResult:
    """The measures of one run. The keys are those of the JSON output, and NaN is undefined."""

    study: Study
    solver: Mapping[str, str | int | float]
    region: dict[str, float]
    units: Columns
    districts: Columns
    atoms: Columns
    served_by: Floats  # [atom, unit]: the fraction of the atom's served calls
    notes: tuple[Note, ...] = ()
    priorities: Columns | None = None
    kinds: Columns | None = None
    periods: Columns | None = None  # a row for each period of the week and kind
    # The share of all calls reached within each of some minutes.
    share_within: Callable[[Floats], Floats] | None = None
    # Works out a kind's figures by atom and hour. A simulation has none.
    detail_of: Callable[[str], KindDetail] | None = None
    # From a simulation: its further tables, and the region's measures in each replication.
    operations: Mapping[str, Columns] = field(default_factory=dict)
    replications: Mapping[str, Floats] = field(default_factory=dict)


def columns_of(rows: Sequence[Mapping[str, Any]]) -> Columns:
    """Return rows with the same keys as columns: a list for text, and an array for numbers."""
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    return {
        key: values if isinstance(values[0], str) else np.array(values, float)
        for key, values in columns.items()
    }
