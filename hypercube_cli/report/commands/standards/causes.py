"""Each line's late calls, by their main cause."""

import numpy as np

from hypercube_cli.assessment.causes import IN_TIME, NAMES, REMEDIES, Cause
from hypercube_cli.assessment.findings import Assessment
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.document import Table, from_rows

COLUMNS = (
    M("id", "LINE"),
    M("cause", ""),
    M("", "MAIN CAUSE"),
    M("calls", "LATE CALLS", 0),
    M("share", "SHARE OF THE LATE", 3),
    M("remedy", "IT POINTS TO"),
)


def cause_table(found: Assessment) -> Table:
    """The commonest cause of each line comes first, and one that no call has is left out."""
    rows, causes = [], list(Cause)
    for result in found.results:
        counts = np.bincount(result.cause[result.cause != IN_TIME], minlength=len(causes))
        rows += [
            {
                "id": result.line.id,
                "cause": str(causes[at]),
                "": NAMES[causes[at]],
                "calls": int(counts[at]),
                "share": counts[at] / counts.sum(),
                "remedy": REMEDIES[causes[at]],
            }
            for at in np.argsort(-counts, kind="stable")
            if counts[at]
        ]
    keys = [f"{row['id']}: {row['cause']}" for row in rows]
    heading = "WHY LATE CALLS WERE LATE"
    return Table("causes", heading, from_rows(COLUMNS, rows), row_keys=keys, id_columns=2)
