"""The measures of one run, whichever solver found them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from hypercube_cli.model.notes import Note
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats

if TYPE_CHECKING:
    from hypercube_cli.solvers.service.detail import KindDetail

Columns = dict[str, Any]  # "id", then an array for each measure


@dataclass(frozen=True, eq=False, repr=False)
class RunResult:
    """The keys are those of the JSON output, and NaN is undefined."""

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
    detail_of: Callable[[str], "KindDetail"] | None = None
    # From a simulation: its further tables, and the region's measures in each replication.
    operations: Mapping[str, Columns] = field(default_factory=dict)
    replications: Mapping[str, Floats] = field(default_factory=dict)


def columns_of(rows: Sequence[Mapping[str, Any]]) -> Columns:
    """Text stays a list, and numbers become an array."""
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    return {
        key: values if isinstance(values[0], str) else np.array(values, float)
        for key, values in columns.items()
    }
