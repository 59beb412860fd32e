"""Options and endings that the commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

DATA_FORMATS = ("text", "json", "csv")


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
