"""What the functions return."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from hypercube_cli.api.study import Study, study_in
from hypercube_cli.model.features import Reader, notes_on_features
from hypercube_cli.model.study import BASE
from hypercube_cli.report.document import Document
from hypercube_cli.report.formats.json import render_json
from hypercube_cli.report.formats.render import notes_beside, render
from hypercube_cli.util.front_end import say


def as_dict(document: Document) -> dict[str, Any]:
    """Return the document's JSON as Python values, with None for what is undefined."""
    return json.loads(render_json(document))


def noting_features(document: Document, study: Study, reader: Reader) -> Document:
    """Return the document, with notes on the study's features that `reader` does not follow."""
    left_out = (note.text for note in notes_on_features(study, reader))
    return replace(document, notes=[*document.notes, *left_out])


def as_html(document: Document) -> str:
    """Return the document as HTML for a notebook's cell."""
    from hypercube_cli.report.formats.html.page import render_fragment

    return render_fragment(document)


class Report:
    """A command's report. A notebook shows it as a page, and `print` as the command does."""

    def __init__(self, document: Document, study: Study | None = None) -> None:
        if study is not None and study.scenario not in (None, BASE):
            document = replace(
                document,
                heading=[("SCENARIO", str(study.scenario)), *document.heading],
                extra={**document.extra, "scenario": study.scenario},
            )
        self._document = document

    def to_dict(self) -> dict[str, Any]:
        """Return the command's JSON as a dict, with None for what is undefined.

        A key names its unit where it has one, as in `travel_minutes`. Shares are from 0 to 1.
        """
        return as_dict(self._document)

    def _repr_html_(self) -> str:
        return as_html(self._document)

    def __str__(self) -> str:
        return report_text(self, "text")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._document.title!r}: {self._document.model.lower()}>"


class Plan(Report):
    """A report that comes with a deck. The deck is drawn up only when it is asked for."""

    def __init__(
        self, document: Document, deck_text: Callable[[], str], study: Study | None = None
    ) -> None:
        super().__init__(document, study)
        self._deck_text = deck_text

    @cached_property
    def study(self) -> Study:
        """The study of the plan's deck, which is the deck that `write_deck` writes.

        It can be passed to `solve` or to any planning function.
        """
        return study_in(self._deck_text(), "<plan>")


class Judgement(Report):
    """The report of `standards`.

    `met` is true if every line of the standard is met: by the log, or by the deck and each of its
    scenarios. A line that cannot be judged is not met. Where `met` is false, `--fail-on-miss` would
    exit with 1.
    """

    def __init__(self, document: Document, met: bool) -> None:
        super().__init__(document)
        self.met = met


def report_text(report: Report, layout: str) -> str:
    """Return the report in the format `layout`. Notes that it cannot hold are given as warnings."""
    say(*notes_beside(report._document, layout))
    return render([report._document], layout)
