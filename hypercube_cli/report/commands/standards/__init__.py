"""The report of `hypercube standards`."""

from collections.abc import Iterator, Mapping
from functools import partial

from hypercube_cli.assessment.findings import Assessment
from hypercube_cli.assessment.operations import operations_of
from hypercube_cli.assessment.review import Review
from hypercube_cli.assessment.verdicts import Verdict
from hypercube_cli.report.commands.log_rows import row_blocks
from hypercube_cli.report.commands.standards.causes import cause_table
from hypercube_cli.report.commands.standards.columns import column_tables
from hypercube_cli.report.commands.standards.findings import findings_of
from hypercube_cli.report.commands.standards.operations import (
    operations_pictures,
    operations_tables,
)
from hypercube_cli.report.commands.standards.pictures import chapters_of
from hypercube_cli.report.commands.standards.rows import VERDICT, limits_of, verdict_row
from hypercube_cli.report.commands.standards.selection import selection_tables
from hypercube_cli.report.document import Block, Document, Figures, Table, from_rows
from hypercube_cli.report.document import Measure as M

EXAMPLE_NOTE = (
    "This standard is a bundled example, and no copy of the real one. Check its limits against "
    "your own edition, and what each line selects. `hypercube example standards` writes a copy."
)


def standards_document(review: Review) -> Document:
    """Return the report: the findings, each line's verdicts and causes, and how the service ran."""
    main = review.main
    operations = operations_of(main.record, review.periods)
    blocks: list[Block] = [
        Figures("", "", [(M("met", "EVERY LINE IS MET"), review.is_all_met)]),
        _city(main),
        *column_tables(review),
        cause_table(main),
        *selection_tables(main),
        _by("period", "BY PERIOD", {result.line.id: result.periods for result in main.results}),
        _by("area", "BY FIRST-DUE AREA", {result.line.id: result.areas for result in main.results}),
        *operations_tables(operations),
        *([] if main.record.is_modelled else row_blocks(main.record.runs)),
    ]
    source = "a simulation of the deck" if main.record.is_modelled else "the log"
    return Document(
        "STANDARDS OF RESPONSE",
        review.title,
        blocks,
        heading=[("STANDARD", review.standard.title), ("FIGURES FROM", source)],
        notes=list(dict.fromkeys(_notes(review))),
        findings=findings_of(review),
        pictures=operations_pictures(operations),
        chapters=partial(chapters_of, review),
        extra={"source": main.record.name, "standard": review.standard.title},
    )


def _notes(review: Review) -> Iterator[str]:
    if review.standard.is_example:
        yield EXAMPLE_NOTE
    yield from (f"The standard assumes: {text}" for text in review.standard.assumes)
    said = [*review.main.doubts, *review.main.record.notes]
    yield from said
    for column in review.columns[1:]:
        own = [text for text in (*column.doubts, *column.record.notes) if text not in said]
        yield from (f"In the column '{column.record.name}': {text}" for text in own)
        said += own
    for name, why in review.failures.items():
        yield f"The scenario '{name}' has no column, and meets nothing: {why}"


def _city(found: Assessment) -> Table:
    rows = [
        {
            "id": result.line.id,
            "asks": limits_of(result.line),
            **verdict_row(result.city),
            "problem": result.problem or None,
        }
        for result in found.results
    ]
    columns = M("id", "LINE"), M("asks", "ASKS"), *VERDICT, M("problem", "")
    return Table("standards", "THE CITY", from_rows(columns, rows))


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
