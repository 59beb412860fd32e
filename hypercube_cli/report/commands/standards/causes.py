"""Each line's late calls, by their main cause."""

from collections import Counter

import numpy as np

from hypercube_cli.assessment.causes import NAMES, REMEDIES, Cause
from hypercube_cli.assessment.findings import Assessment
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.document import Table, from_rows
from hypercube_cli.util.arrays import Ints

COLUMNS = (
    M("id", "LINE"),
    M("cause", ""),
    M("", "MAIN CAUSE"),
    M("calls", "LATE CALLS", 0),
    M("share", "SHARE OF THE LATE", 3),
    M("remedy", "IT POINTS TO"),
)


def cause_table(found: Assessment) -> Table:
    """Return a table of each line's late calls by main cause, the commonest first.

    A cause that no call has is left out.
    """
    rows = []
    for result in found.results:
        counts = late_by_cause(result.cause)
        rows += [
            {
                "id": result.line.id,
                "cause": str(cause),
                "": NAMES[cause],
                "calls": calls,
                "share": calls / counts.total(),
                "remedy": REMEDIES[cause],
            }
            for cause, calls in counts.most_common()
        ]
    keys = [f"{row['id']}: {row['cause']}" for row in rows]
    heading = "WHY LATE CALLS WERE LATE"
    return Table("causes", heading, from_rows(COLUMNS, rows), row_keys=keys, id_columns=2)


def late_by_cause(cause: Ints) -> Counter[Cause]:
    """Return the number of late calls with each main cause.

    `cause` is [call]: a position in `Cause`, or negative for a call that was in time.
    """
    counts = np.bincount(cause[cause >= 0], minlength=len(Cause)).tolist()
    return +Counter(dict(zip(Cause, counts, strict=True)))
