"""The account of a log's rows, as each report on a log shows it."""

import numpy as np

from hypercube_cli.logs.accounting import RowAccount, account_of
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.report.document import Block, Figures, Table, pick
from hypercube_cli.report.document import Measure as M
from hypercube_cli.util.arrays import Ints

MOST_LINES_NAMED = 5
ROWS = (
    M("rows", "ROWS READ", 0),
    M("rows_used", "ROWS USED", 0),
    M("rows_set_aside", "ROWS SET ASIDE", 0),
)


def row_counts(account: RowAccount) -> dict[str, int]:
    """Return the values of `ROWS`. The first is the sum of the others."""
    set_aside = account.rows - account.used
    return {"rows": account.rows, "rows_used": account.used, "rows_set_aside": set_aside}


def rows_set_aside(account: RowAccount) -> Table:
    """Return the table of the rows that are no run, by reason."""
    return lines_by_reason("dropped", "ROWS SET ASIDE, BY REASON", account.set_aside)


def row_blocks(log: CallLog) -> list[Block]:
    """Return the numbers of rows read, used and set aside, and the table of reasons."""
    account = account_of(log)
    counts = Figures("log", "THE LOG'S ROWS", pick(ROWS, row_counts(account)))
    return [counts, rows_set_aside(account)]


def lines_by_reason(key: str, heading: str, lines: dict[str, Ints]) -> Table:
    """Return a table with each reason's number of rows and its first lines."""
    found = [np.unique(own) for own in lines.values()]  # a row may be two runs
    columns = [
        (M("reason", "REASON"), list(lines)),
        (M("rows", "ROWS", 0), [len(own) for own in found]),
        (M("first_lines", "FIRST ON LINES"), [own[:MOST_LINES_NAMED].tolist() for own in found]),
    ]
    return Table(key, heading, columns)
