"""`allocate`."""

from pathlib import Path

from hypercube_cli.api import options
from hypercube_cli.api.options import File, Pairs, plain_keywords
from hypercube_cli.api.results import Report
from hypercube_cli.errors import OptionError
from hypercube_cli.planning.allocate import (
    ALPHA,
    BETA,
    POLICIES,
    SEND_ONE,
    AllocateRequest,
    allocate_companies,
)
from hypercube_cli.report.commands.allocate import allocate_document
from hypercube_cli.tables.regions import read_regions
from hypercube_cli.util.front_end import option

MOST_COMPANIES = 100_000


@plain_keywords
def allocate(
    regions: File,
    *,
    total: int | None = None,
    tradeoff: float | None = None,
    policy: str = SEND_ONE,
    alpha: float = ALPHA,
    beta: float = BETA,
    column: Pairs | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Report:
    """Share fire companies among the regions of a table, or describe the table's allocation.

    Returns a report of each region's companies, travel in minutes and miles, and workload. Travel
    follows the square-root law, and a trip takes `alpha * miles ** beta` minutes.

    `regions` is the path of a table with areas in square miles, calls per hour and service minutes.
    `total` is the number of companies to share. `tradeoff` is 0 for equal travel times, 1 for the
    least mean travel, and large for equal workloads. The keywords are the options of `hypercube
    allocate`.
    """
    options.check_whole(total=total, most=MOST_COMPANIES)
    options.check_amounts(tradeoff=tradeoff, most=1e9)
    options.check_positive(alpha=alpha)
    options.check_positive(beta=beta, most=3)
    policy = options.one_of("policy", policy, POLICIES)
    request = AllocateRequest(total=total, tradeoff=tradeoff, policy=policy, alpha=alpha, beta=beta)
    path = options.path_of("regions", regions)
    rows, today = read_regions(path, options.table_options(column, decimal, sheet))
    if total is None and today is None:
        raise OptionError(f"Give {option('total')}, or a column `companies` in the table.")
    return Report(allocate_document(Path(path).name, allocate_companies(rows, today, request)))
