"""Where a command's report and deck go. The command gets these options as one `Output`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hypercube_cli.cli.console import say
from hypercube_cli.cli.options.common import F, choice, together
from hypercube_cli.util.file_record import STANDARD_STREAM, guarding
from hypercube_cli.util.output import write_text
from hypercube_cli.util.text import printable

if TYPE_CHECKING:
    from hypercube_cli.api.results import Report

Command = Callable[..., None]
DATA_FORMATS = ("text", "json", "csv")
REPORT_SUFFIXES = (".html", ".htm", ".json", ".jsonl", ".geojson", ".csv", ".txt")
DECK_SUFFIXES = (".yaml", ".yml")


@dataclass(frozen=True)
class Output:
    """The report's format (`layout`) and file, and the file for the deck if one was asked for."""

    layout: str
    report: str | None  # None is standard output
    deck: str | None = None

    def write(self, report: "Report", *others: str | None) -> None:
        """Write the report, unless it would share standard output with the deck or `others`.

        `others` are the paths of the command's other outputs.
        """
        from hypercube_cli.api.results import report_text

        if self.report or STANDARD_STREAM not in (self.deck, *others):
            write_text(self.report, report_text(report, self.layout))


def report_options(*more_formats: str) -> Callable[[Command], Command]:
    """Return a decorator that adds `--format` and `--report` (also spelled `--output`).

    The command receives them as `output`. It offers text, JSON, CSV and `more_formats`.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_output(layout: str, report: str | None, **options: Any) -> None:
            with guarding(report or STANDARD_STREAM):
                command(output=Output(layout, report), **options)

        names = ("--report", "--output", "-o")
        return together(_format_option(more_formats), _report_option(*names))(with_output)

    return decorate


def report_and_deck_options(deck: str, *more_formats: str) -> Callable[[Command], Command]:
    """Return a decorator that adds `--format`, `--report` and `--write-deck`.

    The command receives them as `output`. `deck` describes the deck in the help. In these commands
    `--output` means `--write-deck`, because it was released with that meaning.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_output(
            layout: str,
            report: str | None,
            write_deck: str | None,
            output: str | None,
            **options: Any,
        ) -> None:
            if output and write_deck:
                raise click.UsageError(
                    "Here --output is --write-deck. For the report, use --report."
                )
            if report == STANDARD_STREAM == (write_deck or output):
                raise click.UsageError(
                    "The deck and the report cannot both go to standard output. Give one a file."
                )
            if output and not report and _looks_like_a_report(output, layout):
                name = printable(output)
                say(
                    f"warning: in this command --output names the deck, so '{name}' gets YAML\n"
                    "  Use --report FILE for the report, and --write-deck FILE for the deck."
                )
            with guarding(report or STANDARD_STREAM):
                command(output=Output(layout, report, write_deck or output), **options)

        return together(
            _format_option(more_formats),
            _report_option("--report"),
            click.option("--write-deck", metavar="FILE", help=f"Also write {deck} to this file."),
            click.option(
                "--output", "-o", metavar="FILE", help="The same as --write-deck, not the report."
            ),
        )(with_output)

    return decorate


def _looks_like_a_report(path: str, layout: str) -> bool:
    suffix = Path(path).suffix.lower()
    if path == STANDARD_STREAM or suffix in DECK_SUFFIXES:
        return False
    return suffix in REPORT_SUFFIXES or layout != "text"


def _format_option(more: tuple[str, ...]) -> Callable[[F], F]:
    return click.option(
        "--format",
        "-f",
        "layout",
        type=choice(*DATA_FORMATS, *more),
        default="text",
        show_default=True,
        help="The form in which the report is written.",
    )


def _report_option(*names: str) -> Callable[[F], F]:
    help = "Write the report to this file, whole or not at all; by default to standard output."
    return click.option(*names, "report", metavar="FILE", help=help)
