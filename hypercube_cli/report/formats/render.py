"""Each output format: how one document is written, and how several are joined."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hypercube_cli.report.document import Document
from hypercube_cli.report.formats import geojson
from hypercube_cli.report.formats.csv import CSV_HEADER, render_csv
from hypercube_cli.report.formats.json import render_json
from hypercube_cli.report.formats.text import render_text
from hypercube_cli.util.text import printable

PAGE = "html"


@dataclass(frozen=True)
class Joints:
    """The text that a format puts before, between and after its documents."""

    opening: str = ""
    between: str = ""
    closing: str = ""


RENDERERS: dict[str, Callable[[Document], str]] = {
    "text": render_text,
    "json": render_json,
    "csv": render_csv,
    "geojson": geojson.render_geojson,
}
JOINTS = {
    "text": Joints(between="\n\n"),
    "json": Joints(),
    "csv": Joints(opening=CSV_HEADER),
    "geojson": Joints(geojson.OPENING, geojson.BETWEEN, geojson.CLOSING),
}


def render(documents: Sequence[Document], layout: str) -> str:
    """Return the documents as one whole file in the format `layout`."""
    if layout == PAGE:
        from hypercube_cli.report.formats.html.page import render_page

        return render_page(documents)
    joints = JOINTS[layout]
    return joints.opening + joints.between.join(map(RENDERERS[layout], documents)) + joints.closing


def notes_beside(document: Document, layout: str, where: str = "") -> tuple[str, ...]:
    """Return the notes for standard error if the format, CSV or GeoJSON, has no place for them."""
    if layout not in ("csv", "geojson"):
        return ()
    prefix = f"{where}: " if where else ""
    notes = tuple(f"{prefix}note: {printable(note)}" for note in document.notes)
    return notes + geojson.frame_warnings(document) if layout == "geojson" else notes
