"""One step down a preference list, for NumPy's arrays and for compiled numbers alike."""

from typing import Any

import numpy as np

# A list is followed until fewer of its calls than this get further.
LEAST_REACH = 1e-7
LEAST_VARIANCE = 1e-3
MOST_BOOST = 2.0
LEAST_CHANCE = 1e-30
NEARLY = 1 - 1e-9


def condition(
    busy: Any, usual: Any, loading: Any, variance: Any, sent_busy: Any, sent_usual: Any, shift: Any
) -> tuple[Any, Any]:
    """Return a unit's chance of being busy if the unit now tried is busy, and if it is free.

    `busy` and `sent_busy` are the two units' chances given that those ahead are busy, and `usual`
    and `sent_usual` their workloads. Their partial correlation is `loading` / √`variance`. `shift`
    multiplies the odds in the first case.
    """
    # Units that are busier than usual share more of the overflow, and so are more alike.
    boosted = np.minimum(busy * (sent_busy / sent_usual), MOST_BOOST**2 * usual)
    squared = boosted * busy * (1 - busy) * ((1 - sent_busy) / sent_busy) / (usual * variance)
    raised = np.minimum(np.maximum(busy + loading * np.sqrt(squared), 0.0), 1.0)
    raised = raised * shift / (1 + raised * (shift - 1))
    # The two cases must average to `busy`, with neither outside 0 to 1.
    raised = np.minimum(raised, NEARLY * np.minimum(busy * (1 / sent_busy), 1.0))
    raised = np.maximum(raised, NEARLY * np.maximum(1 - (1 - busy) * (1 / sent_busy), LEAST_CHANCE))
    return raised, (busy - sent_busy * raised) * (1 / (1 - sent_busy))
