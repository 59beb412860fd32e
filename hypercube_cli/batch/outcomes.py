"""Many runs in one call: each succeeds or fails alone, and they are written in order."""

from collections.abc import Iterable
from dataclasses import dataclass

from hypercube_cli.errors import HypercubeError, error_text
from hypercube_cli.report.document import Document
from hypercube_cli.report.formats.render import JOINTS, PAGE, RENDERERS, notes_beside, render
from hypercube_cli.util.file_record import Identity, note_read
from hypercube_cli.util.front_end import say
from hypercube_cli.util.output import Write


@dataclass(frozen=True)
class Outcome:
    """One run's report, messages and exit code, in a form that another process can send."""

    text: str = ""
    messages: tuple[str, ...] = ()
    exit_code: int = 0
    document: Document | None = None  # for a page, which is drawn whole at the end
    files_read: frozenset[Identity] = frozenset()  # by another process


def outcome_of(
    document: Document, layout: str, where: str, messages: tuple[str, ...] = ()
) -> Outcome:
    """Return the outcome of a run that succeeded, in the format `layout`. `where` names the run."""
    messages += notes_beside(document, layout, where)
    if layout == PAGE:
        return Outcome(messages=messages, document=document)
    return Outcome(RENDERERS[layout](document), messages)


def failure(error: HypercubeError, where: str, warnings: tuple[str, ...] = ()) -> Outcome:
    """Return the outcome of a run that failed: its warnings, its error and its exit code."""
    return Outcome(messages=(*warnings, error_text(error, where)), exit_code=error.exit_code)


def write_outcomes(outcomes: Iterable[Outcome], layout: str, write: Write) -> int:
    """Write the reports in order, and show each warning once.

    Returns the exit code: 2 if any input was bad, else 3 if any run had no result, else 0.
    """
    codes, documents, started, said = set(), [], False, set()
    for outcome in outcomes:
        note_read(*outcome.files_read)
        for message in outcome.messages:
            if outcome.exit_code or message not in said:
                say(message)
                said.add(message)
        if outcome.text:
            write((JOINTS[layout].between if started else JOINTS[layout].opening) + outcome.text)
            started = True
        if outcome.document:
            documents.append(outcome.document)
        codes.add(outcome.exit_code)
    if started or documents:
        write(render(documents, layout) if documents else JOINTS[layout].closing)
    return min(codes - {0}, default=0)
