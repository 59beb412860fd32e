"""One record judged by every line: for the city, and by area, period and atom."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from hypercube_cli.assessment.selection import chosen_runs, selectors
from hypercube_cli.assessment.timing import Timed, timed
from hypercube_cli.assessment.verdicts import Status, Verdict, verdict_on, verdicts_by
from hypercube_cli.logs.call_log import hour_of
from hypercube_cli.logs.clock import Periods
from hypercube_cli.logs.first_due import FirstDue, first_due
from hypercube_cli.logs.record import Record
from hypercube_cli.model.standards import Line, Standard
from hypercube_cli.util.cores import available_cores
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

MOST_THREADS = 3  # each holds tables as long as the log
QUARTERS: Periods = {f"{hour:02}-{hour + 6:02}": range(hour, hour + 6) for hour in range(0, 24, 6)}


@dataclass(frozen=True, eq=False)
class LineResult:
    """One line's verdicts for the city, each area and each period."""

    line: Line
    times: Timed
    city: Verdict
    due: FirstDue
    areas: Mapping[str, Verdict]
    periods: Mapping[str, Verdict]

    @property
    def problem(self) -> str:
        """Why the city has no verdict, unless that is for too few calls."""
        city = self.city
        if city.status != Status.UNDECIDED or not city.calls:
            return self.times.problem
        calls = city.in_doubt + (city.unserved if self.line.mean_minutes else 0)
        return f"the verdict turns on {calls:,} of the {self.line.case}s, whose times are not known"


@dataclass(frozen=True, eq=False)
class Assessment:
    """A record's result for each line, and the doubts about them as sentences."""

    record: Record
    results: Sequence[LineResult]
    doubts: Sequence[str]

    @property
    def is_all_met(self) -> bool:
        return all(result.city.status == Status.MET for result in self.results)


def assess(record: Record, standard: Standard, periods: Periods = QUARTERS) -> Assessment:
    """Judge a record by each line of a standard, and return the results in the lines' order.

    `periods` gives the hours of the day in each period. A call belongs to the period in which it
    came.
    """
    with ThreadPoolExecutor(min(MOST_THREADS, available_cores())) as pool:
        results = list(pool.map(partial(_result, record, periods), standard.lines))
    doubts = [text for result in results for text in _doubts(record, result, standard)]
    return Assessment(record, results, doubts)


def _result(record: Record, periods: Periods, line: Line) -> LineResult:
    times, due = timed(record, line), first_due(record, line.kinds)
    area_of_atom = np.append(due.of_atom.codes, -1) if due.of_atom else None
    atom = record.atom_of_every_call[record.call_count :]
    area = np.r_[
        due.area.codes, np.full(len(atom), -1) if area_of_atom is None else area_of_atom[atom]
    ]
    by_area = verdicts_by(line, times.cases, area, len(due.area.names))
    came = np.r_[record.runs.wall_clock[record.first_run], record.runless.wall_clock]
    hour = np.where(np.isnan(came), -1, hour_of(np.nan_to_num(came)))[times.cases.call]
    return LineResult(
        line=line,
        times=times,
        city=verdict_on(line, times.cases),
        due=due,
        areas=dict(zip(due.area.names, by_area, strict=True)),
        periods={
            name: verdict_on(line, times.cases.only(np.isin(hour, list(hours))))
            for name, hours in periods.items()
        },
    )


def _doubts(record: Record, result: LineResult, standard: Standard) -> Iterator[str]:
    line, times, name = result.line, result.times, f"The line '{result.line.id}'"
    if times.problem:
        yield f"{name} cannot be judged: {times.problem}."
        return
    for selector in selectors(record, line):
        idle = [word for word in selector.words if not selector.codes(word)]
        if idle and not standard.is_example:
            yield f"{name} has a name that selects nothing: {selector.none_fits(idle)}."
        blanks = np.count_nonzero(selector.column.codes < 0)
        if blanks and selector.words and selector.key != "kinds":
            yield f"{name} leaves out the calls that have no {selector.noun} ({blanks:,})."
        if selector.is_rough:
            yield (
                "A fitted deck groups calls by the units sent, under each group's commonest type. "
                "So a line with `types` takes whole groups, which hold other types too."
            )
    if line.people:
        lacking = np.unique(record.kind.codes[chosen_runs(record, line) & np.isnan(record.crew)])
        if kinds := [record.kind.names[code] for code in lacking]:
            yield (
                f"{name} counts no people on units of the kinds {listed(kinds)}, as their crews "
                f"are not given. Give them with {option('crew')}."
            )
    if line.interval == "turnout" and line.is_force:
        yield f"{name} judges the turnout of every unit, so `arrival` and `people` do not apply."
