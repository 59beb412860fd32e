"""Observed beside modelled, and scenarios beside the base."""

from typing import Any

from hypercube_cli.assessment.review import Review, Turn
from hypercube_cli.assessment.verdicts import Verdict
from hypercube_cli.model.standards import Line
from hypercube_cli.report.commands.standards.rows import VERDICT, verdict_row
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.document import Table, from_rows


def column_tables(review: Review) -> list[Table]:
    """Return the tables that set the log, the model and the scenarios side by side.

    The list is empty if the review has only one of them.
    """
    if len(review.columns) < 2:
        return []
    turns = review.turns()
    tables = [_side_by_side(review, turns), _every_column(review, turns)]
    if review.observed and review.modelled:
        rows = [{"id": r.line.id, **verdict_row(r.city)} for r in review.modelled.results]
        tables.append(Table("modelled", "", from_rows((M("id", ""), *VERDICT), rows)))
    if review.scenarios:
        tables.append(_turn_table(turns))
    return [*tables, _redrawing_table(review)] if review.redrawn else tables


def turn_words(turn: Turn) -> str:
    """Return `met to missed` or `missed to met`."""
    return "met to missed" if turn.is_loss else "missed to met"


def figure_of(line: Line, verdict: Verdict) -> str:
    """Return as text the share in time, the mean minutes, or both: whichever the line limits."""
    figures = [f"{verdict.share:.1%}"] if line.share else []
    if line.mean_minutes:
        figures.append("no mean" if verdict.unserved else f"mean {verdict.mean_minutes:.2f}")
    return ", ".join(figures) if verdict.calls else ""


def _city_turn(turns: list[Turn], scenario: str, line: Line) -> Turn | None:
    return next((t for t in turns if (t.scenario, t.line, t.area) == (scenario, line, None)), None)


def _side_by_side(review: Review, turns: list[Turn]) -> Table:
    columns: list[tuple[M, Any]] = [(M("", "LINE"), [line.id for line in review.standard.lines])]
    for column in review.columns:
        cells = []
        for result in column.results:
            status = str(result.city.status)
            if _city_turn(turns, column.record.name, result.line):
                status = f"<< NOW {status.upper()}"
            cells.append(f"{figure_of(result.line, result.city)} {status}".strip())
        columns.append((M("", column.record.name), cells))
    return Table("", "SIDE BY SIDE", columns, is_on_page=False)


def _every_column(review: Review, turns: list[Turn]) -> Table:
    rows = []
    for at in range(len(review.standard.lines)):
        for column in review.columns:
            result = column.results[at]
            turn = _city_turn(turns, column.record.name, result.line)
            row = {"id": result.line.id, "column": column.record.name, **verdict_row(result.city)}
            rows.append(row | {"change": turn and turn_words(turn)})
    measures = M("id", "LINE"), M("column", "COLUMN"), *VERDICT, M("change", "")
    keys = [f"{row['id']}: {row['column']}" for row in rows]
    return Table("columns", "EACH COLUMN", from_rows(measures, rows), row_keys=keys, id_columns=2)


def _redrawing_table(review: Review) -> Table:
    rows = [
        {"scenario": name, "id": result.line.id, **verdict_row(result.city)}
        for name, alone in review.redrawn.items()
        for result in alone.results
    ]
    columns = from_rows((M("scenario", "SCENARIO"), M("id", "LINE"), *VERDICT), rows)
    keys = [f"{row['scenario']}: {row['id']}" for row in rows]
    heading = "THE BASE WITH EACH SCENARIO'S REDRAWING ALONE"
    return Table("redrawing", heading, columns, row_keys=keys, id_columns=2)


def _turn_table(turns: list[Turn]) -> Table:
    rows = [
        {
            "scenario": turn.scenario,
            "id": turn.line.id,
            "area": turn.area,
            "": turn.area or "the city",
            "change": turn_words(turn),
            "share_before": turn.before.share,
            "share": turn.after.share,
            "mean_minutes_before": verdict_row(turn.before)["mean_minutes"],
            "mean_minutes": verdict_row(turn.after)["mean_minutes"],
            "clear": turn.before.is_clear and turn.after.is_clear,
        }
        for turn in sorted(turns, key=lambda turn: (not turn.is_loss, turn.area is not None))
    ]
    measures = (
        *(M("scenario", "SCENARIO"), M("id", "LINE"), M("area", ""), M("", "WHERE")),
        *(M("change", "CHANGE"), M("share_before", "IN TIME: BEFORE", 3), M("share", "AFTER", 3)),
        *(M("mean_minutes_before", "MEAN: BEFORE", 2), M("mean_minutes", "AFTER", 2)),
        M("clear", "BEYOND CHANCE"),
    )
    keys = [f"{row['scenario']}: {row['id']}: {row['']}" for row in rows]
    return Table(
        "changes", "LINES THAT CHANGE", from_rows(measures, rows), row_keys=keys, id_columns=3
    )
