"""Why a line's calls were late: the table, and the words for each part."""

from collections import Counter
from typing import Any

from hypercube_cli.assessment.causes import Causes, Part, causes_of
from hypercube_cli.assessment.delays import Cause
from hypercube_cli.assessment.findings import Assessment, LineResult
from hypercube_cli.logs.record import Record
from hypercube_cli.model.standards import Line
from hypercube_cli.report.commands.standards.words import duration, joined, many
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.document import Table, from_rows

NAMES = {
    Cause.BACKGROUND: "background",
    Cause.DISTANCE: "distance",
    Cause.BUSY: "busy or absent units",
    Cause.WAIT: "no unit free",
    Cause.SENT_LATE: "a unit sent late or never",
    Cause.CALL_HANDLING: "call handling",
    Cause.TURNOUT: "turnout",
    Cause.TOGETHER: "several causes at once",
    Cause.UNKNOWN: "cannot tell",
}
RULE = (
    "Each call is timed again with its own luck. The background is the calls that would be late "
    "even near a free unit, with a minute each for call handling and turnout. Distance, busy or "
    "absent units, late sending, call handling and turnout are put back in turn, and each takes "
    "the calls that it makes late. Each change is sized to remove its part when made alone."
)
MOST_SITES_NAMED = 4
COLUMNS = (
    *(M("id", "LINE"), M("cause", ""), M("", "CAUSE"), M("calls", "LATE", 0)),
    *(M("share", "SHARE OF THE LATE", 3), M("saves", "IN TIME AFTER THE CHANGE", 0)),
    *(M("remedy", "THE CHANGE"), M("change", "")),
)


def causes(record: Record, result: LineResult) -> Causes:
    """Return the line's late calls, shared among their causes."""
    return causes_of(record, result.line, result.times)


def cause_table(found: Assessment) -> Table:
    """Return a table of each line's late calls by cause, the largest part first."""
    rows = []
    for result in found.results:
        parts = causes(found.record, result).parts
        rows += [
            {
                "id": result.line.id,
                "cause": str(part.cause),
                "": NAMES[part.cause],
                "calls": part.calls,
                "share": part.calls / sum(each.calls for each in parts),
                "saves": part.saves,
                "remedy": remedy(result.line, part),
                "change": part.change or None,
            }
            for part in parts
        ]
    keys = [f"{row['id']}: {row['cause']}" for row in rows]
    heading = "WHY LATE CALLS WERE LATE"
    return Table("causes", heading, from_rows(COLUMNS, rows), row_keys=keys, id_columns=2)


def remedy(line: Line, part: Part) -> str:
    """Return the change that would remove a part, in words that follow "it points to"."""
    name, units = NAMES[part.cause], part.change.get("add_units", [])
    if part.cause in (Cause.DISTANCE, Cause.BUSY, Cause.WAIT):
        is_far = part.cause == Cause.DISTANCE
        with_kind = len({unit["kind"] for unit in units}) > 1 or (line.is_force and not line.kinds)
        counts = Counter(_site(unit, with_kind) for unit in units)
        if not units:
            return "a station at the late places" if is_far else "more units, or less work for them"
        what = many(len(counts), "new station") if is_far else many(len(units), "more unit")
        if len(counts) > MOST_SITES_NAMED:
            saved = many(max(part.first_saves, 0), "call")
            return f"{what}; the first, {next(iter(counts))}, would bring {saved} in time"
        sites = [f"{n} units {site}" if n > 1 else site for site, n in counts.items()]
        if len(counts) == 1 and not is_far:
            sites = list(counts)
        return f"{what}, {joined(sites)}"
    if part.change:
        (minutes,) = part.change.values()
        mean, now = (duration(round(60 * own) / 60) for own in (minutes, part.minutes))
        return f"a mean {name} of {mean}, not {now}"
    if part.cause == Cause.BACKGROUND:
        near = duration(round(part.minutes, 1))
        return f"quicker driving or access, as a free unit {near} away would still be late"
    if part.cause == Cause.SENT_LATE:
        doubt = "".join(f"; it may save fewer, as the log does not show {a}" for a in part.about)
        return f"sending all that the line asks for with the first alarm{doubt}"
    if part.cause == Cause.TOGETHER:
        return f"changes made together, among {joined([NAMES[Cause(c)] for c in part.about])}"
    if part.cause == Cause.UNKNOWN:
        return f"no change: {'; '.join(part.about)}"
    return f"{name} within {duration(line.minutes or line.mean_minutes or 0)} every time"


def _site(unit: dict[str, Any], with_kind: bool) -> str:
    kind = f"{unit['kind']} " if with_kind else ""
    if "x" in unit:
        return f"{kind}at ({unit['x']}, {unit['y']})"
    return f"{kind}at {unit['at']}" if "at" in unit else f"{kind}beside {unit['beside']}"
