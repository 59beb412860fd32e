"""The report of `hypercube compare`."""

from collections.abc import Callable

from hypercube_cli.compare.differences import LACKING, Comparison, Difference
from hypercube_cli.compare.figures import Figure, Key, layout_decimals
from hypercube_cli.report.document import Document, Figures, Measure, Table, shown_if
from hypercube_cli.report.formats.text import UNDEFINED


def comparison_document(comparison: Comparison) -> Document:
    """Return the report: each difference, each accepted difference, and their counts."""
    lacking = sum(difference.new is None for difference in comparison.differences)
    counts = [
        (Measure("runs", "ARCHIVED RUNS", 0), comparison.runs),
        (Measure("compared", "FIGURES COMPARED", 0), comparison.compared),
        (Measure("different", "FIGURES THAT DIFFER", 0), len(comparison.differences) - lacking),
        (Measure("lacking", "ARCHIVED FIGURES THAT THE NEW RUN LACKS", 0), lacking),
        (Measure("accepted", "KNOWN DIFFERENCES ACCEPTED", 0), len(comparison.accepted)),
        (Measure("passed", "PASSED"), not comparison.differences),
    ]
    accepted = [difference for difference, _ in comparison.accepted]
    reasons = (Measure("reason", "REASON"), [known.reason for _, known in comparison.accepted])
    blocks = [
        Table(
            "differences",
            shown_if(comparison.differences, "DIFFERENCES"),
            _columns(comparison.differences),
        ),
        Table("known", shown_if(accepted, "KNOWN DIFFERENCES"), [*_columns(accepted), reasons]),
    ]
    return Document("COMPARISON WITH THE ARCHIVE", "", [*blocks, Figures("", "", counts)])


def _columns(differences: list[Difference]) -> list[tuple[Measure, list[object]]]:
    def column(
        key: str, label: str, value: Callable[[Difference], object]
    ) -> tuple[Measure, list[object]]:
        return Measure(key, label), [value(difference) for difference in differences]

    return [
        column("run", "RUN", lambda d: d.run),
        column("block", "BLOCK", lambda d: d.key.block),
        column("row", "ROW", lambda d: d.key.row),
        column("measure", "MEASURE", lambda d: d.key.measure),
        column("new", "", lambda d: d.new and d.new.value),
        column("archive", "", lambda d: d.old.value),
        column("tolerance", "", lambda d: d.tolerance),
        column("", "NEW", lambda d: _shown(d.new, d.key, d.old)),
        column("", "ARCHIVE", lambda d: _shown(d.old, d.key, d.new)),
        column("", "TOLERANCE", lambda d: d.tolerance and f"{d.tolerance:.3g}"),
    ]


def _shown(figure: Figure | None, key: Key, other: Figure | None) -> str:
    if figure is None:
        return LACKING
    if figure.text or figure.value is None:
        return figure.text or UNDEFINED
    decimals = layout_decimals(key) + 1 if other and other.text else 9
    return f"{figure.value:.{decimals}f}"
