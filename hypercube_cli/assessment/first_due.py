"""Each call's first-due area, and whether that area's unit was free."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.assessment.record import Record
from hypercube_cli.calibration.call_log import Coded
from hypercube_cli.util.arrays import Floats


@dataclass(frozen=True, eq=False)
class FirstDue:
    area: Coded  # [call]
    was_free: Floats  # [call]: 1 or 0, NaN where it is not known
    of_atom: Coded | None = None  # [atom]: its area, for maps
    rule: str = ""  # how the areas were found, as a sentence


def first_due(record: Record, kinds: tuple[str, ...]) -> FirstDue:
    """Among the units of these kinds, as a line names them; none is all."""
    calls = record.call_count
    return FirstDue(Coded(np.full(calls, -1), []), np.full(calls, np.nan))
