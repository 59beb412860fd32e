"""`solve`, and its result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hypercube_cli.api.options import check_whole, one_of, plain_keywords
from hypercube_cli.api.results import as_dict, as_html
from hypercube_cli.api.study import Study, ready_to_solve, study_of
from hypercube_cli.inputs.limits import LARGEST_SEED
from hypercube_cli.model.study import SOLVERS
from hypercube_cli.report.commands.run import run_document
from hypercube_cli.report.commands.run.charts import illustrated
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import Columns, RunResult
from hypercube_cli.solving import solve_study, with_seed
from hypercube_cli.util.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The measures of one run, under the same keys as the JSON output. NaN is undefined.

    A key names its unit where it has one, as in `travel_minutes`. Workloads and other shares are
    fractions from 0 to 1. docs/report.md defines each measure.

    `study` is the study that was solved. `solver` says which method was used and how it went, and
    `region` has the measures of the whole region; both map a key to a value. `units`, `districts`,
    `atoms`, `priorities`, `kinds` and `periods` map a key to a column, in the deck's order; the
    last three may be None. `served_by` is an array [atom, unit]: the fraction of the atom's served
    calls that each unit takes. `notes` are the report's remarks.
    """

    study: Study
    solver: Mapping[str, str | int | float]
    region: dict[str, float]
    units: Columns
    districts: Columns
    atoms: Columns
    served_by: Floats
    notes: tuple[str, ...]
    priorities: Columns | None
    kinds: Columns | None = None
    periods: Columns | None = None
    _run: RunResult = field(kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `hypercube run` as a dict, with None for what is undefined."""
        return as_dict(run_document(self._run))

    def _repr_html_(self) -> str:
        return as_html(illustrated(run_document(self._run), self._run))

    def __repr__(self) -> str:
        return f"<Result {self.study.title!r}: {self.solver['method']}>"


@plain_keywords
def solve(
    study: Study, *, solver: str | None = None, threads: int | None = None, seed: int | None = None
) -> Result:
    """Return a study's long-run workloads, travel times and waits, as a `Result`.

    `solver` replaces the deck's own solver. `seed` replaces the simulator's seed. `threads` changes
    only the speed. Raises `NoResultError` if the units cannot keep up with a queue, the solver does
    not converge, or memory is short.
    """
    if isinstance(threads, int | float) and math.isfinite(threads):
        threads = max(0, int(threads))  # released scripts pass -1, or a share of the cores
    check_whole(threads=threads, least=0)
    check_whole(seed=seed, least=0, most=LARGEST_SEED)
    study = study_of(study)
    method = None if solver is None else one_of("solver", solver, SOLVERS)
    run = solve_study(with_seed(ready_to_solve(study, method), seed), SolveOptions(threads=threads))
    return Result(
        study=study,
        solver=run.solver,
        region=run.region,
        units=run.units,
        districts=run.districts,
        atoms=run.atoms,
        served_by=run.served_by,
        notes=tuple(note.text for note in run.notes),
        priorities=run.priorities,
        kinds=run.kinds,
        periods=run.periods,
        _run=run,
    )
