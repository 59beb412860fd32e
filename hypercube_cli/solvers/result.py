"""What `solve` returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats

Columns = dict[str, Any]  # "id", then an array for each measure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The measures of one run, under the same keys as the JSON output. NaN is undefined.

    `solver` and `region` map a key to a value. `units`, `districts`, `atoms` and `priorities` map
    a key to a column, in the deck's order. `served_by` is an array [atom, unit]: the fraction of
    the atom's served calls that each unit takes. `notes` are the report's remarks.
    """

    study: Study
    solver: Mapping[str, str | int | float]
    region: dict[str, float]
    units: Columns
    districts: Columns
    atoms: Columns
    served_by: Floats
    notes: tuple[str, ...] = ()
    priorities: Columns | None = None
    # The share of all calls reached within each of some minutes.
    _share_within: Callable[[Floats], Floats] | None = None
    # From a simulation: its further tables, and the region's measures in each replication.
    _operations: Mapping[str, Columns] = field(default_factory=dict)
    _replications: Mapping[str, Floats] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Result {self.study.title!r}: {self.solver['method']}>"
