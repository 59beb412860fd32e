"""Options and endings that the commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from hypercube_cli.cli.console import say
from hypercube_cli.cli.output import refuse_to_overwrite, write_text
from hypercube_cli.deck.load import Run, load_run
from hypercube_cli.inputs.numbers import parse_number
from hypercube_cli.report.document import Document
from hypercube_cli.report.formats.render import render

F = TypeVar("F", bound=Callable[..., Any])

DATA_FORMATS = ("text", "json", "csv")


class Amount(click.ParamType):  # type: ignore[type-arg]
    """A finite number, not below zero; click's own floats take `nan` and `inf`."""

    name = "number"

    def __init__(self, *, positive: bool = False, most: float = 1e15) -> None:
        self.positive, self.most = positive, most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = parse_number(str(value))
        if number is None or not (1e-9 if self.positive else 0) <= number <= self.most:
            least = "above 0" if self.positive else "0 or more"
            self.fail(f"{value!r} is not a number that is {least} and at most {self.most:g}.")
        return number


POSITIVE = Amount(positive=True)


def emit(document: Document, layout: str, output: str | None = None) -> None:
    write_text(output, render([document], layout))


def emit_with_deck(document: Document, layout: str, deck: str, output: str | None) -> None:
    """The report goes to standard output, unless the deck does."""
    report = render([document], layout)
    if output:
        write_text(output, deck)
    if output != "-":
        write_text(None, report)


def load_one(path: str, output: str | None = None, scenario: str | None = None) -> Run:
    """A file's one run, with its warnings passed on."""
    run = load_run(path, scenario=scenario)
    refuse_to_overwrite(output, run.files)
    for warning in run.warnings:
        say(warning)
    return run


def choice(*values: str) -> "click.Choice[str]":
    return click.Choice(values, case_sensitive=False)


def format_option(*more: str) -> Callable[[F], F]:
    return click.option(
        "--format",
        "-f",
        "layout",
        type=choice(*DATA_FORMATS, *more),
        default="text",
        show_default=True,
        help="How to write the results.",
    )


def output_option(help: str = "Write to this file, whole or not at all.") -> Callable[[F], F]:
    return click.option("--output", "-o", metavar="FILE", help=help)


decks_argument = click.argument("decks", metavar="DECK...", nargs=-1, required=True)
threads_option = click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Threads for one solve; by default the cores. Results do not depend on it.",
)
