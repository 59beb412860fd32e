"""The report of `hypercube standards`."""

from collections.abc import Mapping
from typing import Any

from hypercube_cli.assessment.findings import Assessment
from hypercube_cli.assessment.verdicts import Status, Verdict
from hypercube_cli.model.standards import Line, Standard
from hypercube_cli.report.document import Document, Table, from_rows
from hypercube_cli.report.document import Measure as M

VERDICT = (
    M("calls", "CALLS", 0),
    M("share", "IN TIME", 3),
    M("share_low", "95% FROM", 3),
    M("share_high", "TO", 3),
    M("mean_minutes", "MEAN", 2),
    M("mean_low", "", 2),
    M("mean_high", "", 2),
    M("p90_minutes", "90TH PERCENTILE", 2),
    M("met", ""),
    M("status", ""),
    M("clear", ""),
    M("", "RESULT"),
)


def standards_document(title: str, standard: Standard, found: Assessment) -> Document:
    city = [
        {
            "id": result.line.id,
            "asks": limits_of(result.line),
            **verdict_row(result.city),
            "unreached": result.times.unreached,
            "untimed": result.times.untimed,
        }
        for result in found.results
    ]
    left_out = M("unreached", "NOT REACHED", 0), M("untimed", "NOT TIMED", 0)
    columns = M("id", "LINE"), M("asks", "ASKS"), *VERDICT, *left_out
    blocks = [
        Table("standards", "THE CITY", from_rows(columns, city)),
        _by("period", "BY PERIOD", {r.line.id: r.periods for r in found.results}),
        _by("area", "BY FIRST-DUE AREA", {r.line.id: r.areas for r in found.results}),
    ]
    heading = [("STANDARD", standard.title)]
    return Document("STANDARDS OF RESPONSE", title, blocks, heading, notes=found.doubts)


def limits_of(line: Line) -> str:
    limits = [f"{100 * line.share:g}% in {line.minutes:.3g}"] if line.share else []
    limits += [f"mean {line.mean_minutes:.3g}"] if line.mean_minutes else []
    return f"{line.interval.replace('_', ' ')}: {', '.join(limits)} min"


def verdict_row(verdict: Verdict) -> dict[str, Any]:
    is_close = verdict.status in (Status.MET, Status.MISSED) and not verdict.is_clear
    return vars(verdict) | {
        "met": verdict.met,
        "status": str(verdict.status),
        "clear": verdict.is_clear,
        "": f"{verdict.status}, within chance" if is_close else str(verdict.status),
    }


def _by(group: str, heading: str, verdicts: Mapping[str, Mapping[str, Verdict]]) -> Table:
    rows = [
        {"id": id, group: name, **verdict_row(verdict)}
        for id, by_name in verdicts.items()
        if any(verdict.calls for verdict in by_name.values())
        for name, verdict in by_name.items()
    ]
    columns = from_rows((M("id", "LINE"), M(group, group.upper()), *VERDICT), rows)
    keys = [f"{row['id']}: {row[group]}" for row in rows]
    return Table(f"{group}s", heading, columns, row_keys=keys, id_columns=2)
