"""The measures that targets, turnout and priorities ask for, from any solver's response times."""

from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.solvers.measures import district_sums
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Floats, ratio


@dataclass(frozen=True, eq=False)
class Responses:
    """What a solver found of response times.

    A share in time is of all calls, lost calls included. It means nothing for a class that has no
    target.
    """

    p90_minutes: float
    atom_in_time: Floats  # [atom]; NaN where it is not known
    class_share: Floats  # [priority], as are the rest
    class_wait_minutes: Floats
    class_in_time: Floats
    class_p90_minutes: Floats


def with_responses(result: RunResult, responses: Responses) -> RunResult:
    """Return the result with its 90th percentile, shares within target and table of priorities.

    The result's own tables are changed in place.
    """
    study = result.study
    targets, by_atom = study.class_targets, responses.atom_in_time
    result.region["response_p90_minutes"] = responses.p90_minutes
    if not np.isnan(targets).any():
        calls = district_sums(study, np.ones_like(by_atom))
        result.atoms["within_target"] = by_atom
        result.districts["within_target"] = ratio(district_sums(study, by_atom), calls)
        result.region["within_target"] = float(study.geography.call_share @ np.nan_to_num(by_atom))
    if not study.priorities:
        return result
    priorities = {
        "id": [priority.name for priority in study.priorities],
        "share": responses.class_share,
        "wait_minutes": responses.class_wait_minutes,
        "target_minutes": targets,
        "within_target": np.where(np.isnan(targets), np.nan, responses.class_in_time),
        "response_p90_minutes": responses.class_p90_minutes,
    }
    return replace(result, priorities=priorities)
