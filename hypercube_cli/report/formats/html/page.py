"""Documents as one self-contained HTML page: no script, and nothing to fetch."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from hypercube_cli.report.document import Document, Figures, Map, Table
from hypercube_cli.report.formats.html.area_maps import Outlines, draw_area_map
from hypercube_cli.report.formats.html.charts import chart_svg
from hypercube_cli.report.formats.html.maps import RoadsDrawn, draw_map, shared_breaks
from hypercube_cli.report.formats.text import cell, labelled
from hypercube_cli.util.text import printable
from hypercube_cli.version import __version__

MOST_SHARES_LISTED = 4
MOST_ROWS_OPEN, MOST_ROWS_OPEN_AFTER_CHAPTERS = 40, 20


def render_page(documents: Sequence[Document]) -> str:
    """Return a whole HTML page, with a section for each document."""
    return _render("page.html", documents)


def render_fragment(document: Document) -> str:
    """Return one document as HTML that a notebook can put inside its own page."""
    return _render("fragment.html", [document])


def _render(template: str, documents: Sequence[Document]) -> str:
    """Maps of one measure share their colour scale across the page, so they can be compared."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    breaks = shared_breaks([p for d in documents for p in d.pictures if isinstance(p, Map)])
    roads: RoadsDrawn = {}
    outlines: Outlines = {}
    sections = [
        {
            "document": document,
            "number": number,
            "most_rows_open": MOST_ROWS_OPEN_AFTER_CHAPTERS
            if document.chapters
            else MOST_ROWS_OPEN,
            "chapters": [
                (chapter, [draw_area_map(picture, outlines) for picture in chapter.maps])
                for chapter in (document.chapters() if document.chapters else ())
            ],
            "maps": [draw_map(p, breaks, roads) for p in document.pictures if isinstance(p, Map)],
            # Matplotlib has escaped the text in its own markup.
            "charts": [
                (picture.title, Markup(chart_svg(picture, f"{number}-{index}")))
                for index, picture in enumerate(document.pictures)
                if not isinstance(picture, Map)
            ],
            "tables": [table for block in document.blocks if (table := _table(block))],
        }
        for number, document in enumerate(documents)
    ]
    networks = {paths.id: paths for paths in roads.values() if paths}
    return environment.get_template(template).render(
        sections=sections, networks=networks, version=__version__
    )


def _table(block: Figures | Table) -> dict[str, Any] | None:
    if isinstance(block, Figures):
        rows = [[name.capitalize(), _suffix_in_lower_case(text)] for name, text in labelled(block)]
        if not rows:
            return None
        heading = block.heading or "Summary"
        return {
            "heading": heading.capitalize(),
            "header": [],
            "numeric": [False, True],
            "rows": rows,
        }
    shown = [(measure, values) for measure, values in block.columns if measure.label]
    if not (block.heading and block.is_on_page):
        return None
    _, ids = block.columns[0]
    if not len(ids):
        return None
    header = [measure.label.strip().capitalize() for measure, _ in shown]
    columns = [
        [cell(measure, value) for value in values[: block.most_printed]]
        for measure, values in shown
    ]
    numeric = [measure.decimals is not None for measure, _ in shown]
    if spread := block.spread:
        header.append(spread.measure.label.capitalize())
        numeric.append(False)
        columns.append(
            [
                " · ".join(
                    f"{spread.names[at]}: {row[at]:.2f}"
                    for at in (-row).argsort(kind="stable")[:MOST_SHARES_LISTED]
                    if row[at] >= 0.005
                )
                for row in spread.values
            ]
        )
    rows = [list(row) for row in zip(*columns, strict=True)]
    return {
        "heading": block.heading.capitalize(),
        "header": header,
        "numeric": numeric,
        "rows": rows,
    }


def _suffix_in_lower_case(text: str) -> str:
    return re.sub(r"(?<=\d )(MINUTES|(SQUARE )?MILES)", lambda unit: unit[0].lower(), text)
