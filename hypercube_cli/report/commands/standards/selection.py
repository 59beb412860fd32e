"""What each line took and left, and how it counted the calls that it took."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hypercube_cli.assessment.cases import Outcome
from hypercube_cli.assessment.findings import Assessment, LineResult
from hypercube_cli.assessment.selection import Selector, selectors
from hypercube_cli.logs.record import Record
from hypercube_cli.report.commands.standards.words import joined, many
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.document import Table, from_rows

MOST_NAMES_PRINTED, NAMES_WIDTH = 30, 80
# Each outcome in words, and how it counts.
OUTCOMES = {
    Outcome.TIMED: ("timed", "by its time"),
    Outcome.UNSERVED: ("never got the unit or the force", "as a miss"),
    Outcome.NO_ARRIVAL: ("sent, but no arrival is logged", "in doubt"),
    Outcome.ZERO_TRIP: ("a trip of zero minutes", "in doubt"),
    Outcome.NO_TIME: ("a time or the unit is missing or out of order", "in doubt"),
    Outcome.PERHAPS_NEEDED: ("not sent the unit or the force, and may have needed it", "in doubt"),
    Outcome.CALLED_OFF: ("cancelled before it was late", "left out"),
    Outcome.NOT_NEEDED: ("not sent the unit or the force, and taken not to need it", "left out"),
}


def selection_tables(found: Assessment) -> list[Table]:
    """Return the tables of each line's outcomes, and of the names that it took and left."""
    summaries, outcomes, names, printed = [], [], [], []
    for result in found.results:
        id, cases, own = result.line.id, result.times.cases, selectors(found.record, result.line)
        summaries.append(
            {
                "id": id,
                "unreached": cases.count(Outcome.NO_ARRIVAL, Outcome.ZERO_TRIP, Outcome.CALLED_OFF),
                "untimed": cases.count(Outcome.NO_TIME),
                **{each.key: each.matched if each.is_narrow else None for each in own},
                "areas_by": result.due.rule,
            }
        )
        outcomes += [
            {"id": id, "outcome": each.name.lower(), "": told, "calls": calls, "counted": counted}
            for each, (told, counted) in OUTCOMES.items()
            if (calls := cases.count(each))
        ]
        for selector in own:
            rows = _names(found.record, selector)
            names += [{"id": id, "of": selector.key, **row} for row in rows]
            if selector.is_narrow:
                printed += [(id, selector.key, *cells) for cells in _took_and_left(rows)]
    counts = M("unreached", "", 0), M("untimed", "", 0)
    of_summary = M("id", ""), *counts, *(M(key, "") for key in ("kinds", "types", "priorities"))
    of_outcome = M("id", "LINE"), M("outcome", ""), M("", "OUTCOME"), M("calls", "CALLS", 0)
    of_name = M("id", ""), M("of", ""), M("name", ""), M("calls", "", 0), M("taken", "")
    labels = "LINE", "OF", "CHOICE", "NAMES, WITH THEIR CALLS"
    return [
        Table("selections", "", from_rows((*of_summary, M("areas_by", "")), summaries)),
        Table(
            "outcomes",
            "HOW EACH LINE COUNTS ITS CALLS, OR ITS UNITS' TURNOUTS",
            from_rows((*of_outcome, M("counted", "COUNTED")), outcomes),
            row_keys=[f"{row['id']}: {row['outcome']}" for row in outcomes],
            id_columns=2,
        ),
        Table(
            "selected",
            "",
            from_rows(of_name, names),
            row_keys=[f"{row['id']}: {row['of']}: {row['name']}" for row in names],
        ),
        Table(
            "",
            "WHAT EACH LINE TOOK AND LEFT" if printed else "",
            [(M("", label), [row[at] for row in printed]) for at, label in enumerate(labels)],
            id_columns=3,
        ),
    ]


def _names(record: Record, selector: Selector) -> list[dict[str, Any]]:
    """Each name with its calls, commonest first. A kind's calls are those that it was sent to."""
    names, takes = [*selector.column.names, "(blank)"], selector.takes
    codes = selector.column.codes % len(names)
    if selector.key == "kinds":
        codes = np.unique(record.call.astype(np.int64) * len(names) + codes) % len(names)
    calls = np.bincount(codes, minlength=len(names))
    return [
        {"name": names[code], "calls": int(calls[code]), "taken": bool(takes[code])}
        for code in np.argsort(-calls, kind="stable")
        if calls[code]
    ]


def _took_and_left(rows: list[dict[str, Any]]) -> Iterator[tuple[str, str]]:
    for choice, taken in (("took", True), ("left", False)):
        names = [f"{row['name'][:45]} ({row['calls']:,})" for row in rows if row["taken"] == taken]
        if (more := len(names) - MOST_NAMES_PRINTED) > 0:
            names[MOST_NAMES_PRINTED:] = [f"and {more:,} more"]
        text, *rest = names or ["nothing"]
        for name in rest:
            if len(text) + len(name) > NAMES_WIDTH:
                yield choice, text
                text = name
            else:
                text += f", {name}"
        yield choice, text


def how_counted(result: LineResult, is_modelled: bool) -> Iterator[str]:
    """Yield a sentence on each group of the line's calls that was not simply timed."""
    line, city, cases = result.line, result.city, result.times.cases
    what = "the whole force" if line.is_force else "such a unit" if line.kinds else "a unit"
    what = f"{line.people:g} people" if line.people else what
    if city.unserved and is_modelled:
        yield f"A share of {city.unserved / city.calls:.1%} never got {what}, and counts as late."
    elif city.unserved:
        yield (
            f"{many(city.unserved, 'call')} never got {what}, and each counts as late. If such "
            "calls do not need it, give the line `only_if_sent: true`."
        )
    if city.in_doubt:
        doubt = f"Gaps in the log leave {many(city.in_doubt, line.case)} in doubt"
        if city.met is not None:
            yield f"{doubt}, but the result is the same however those went."
        elif not city.calls:
            yield f"{doubt}."
    if perhaps := cases.count(Outcome.PERHAPS_NEEDED):
        yield (
            f"The log cannot say whether {many(perhaps, 'call')} without {what} needed it: give "
            "the line the `types` that do, or `only_if_sent: true`."
        )
    left_out = {
        "cancelled before the limit": cases.count(Outcome.CALLED_OFF),
        f"not sent {what}": 0 if is_modelled else cases.count(Outcome.NOT_NEEDED),
    }
    if parts := [f"{many(count, line.case)} {why}" for why, count in left_out.items() if count]:
        yield f"It leaves out {joined(parts)}."
