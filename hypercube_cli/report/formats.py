"""Each output format: how one document is written, and how several are joined."""

from collections.abc import Callable
from dataclasses import dataclass

from hypercube_cli.report.data import CSV_HEADER, render_csv, render_json
from hypercube_cli.report.document import Document
from hypercube_cli.report.text import render_text


@dataclass(frozen=True)
class Layout:
    render: Callable[[Document], str]
    opening: str = ""
    between: str = ""


LAYOUTS = {
    "text": Layout(render_text, between="\n\n"),
    "json": Layout(render_json),
    "csv": Layout(render_csv, opening=CSV_HEADER),
}
