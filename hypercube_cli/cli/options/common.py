"""Kinds of value, and options for the commands that read a deck or a table."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from hypercube_cli.inputs.numbers import DECIMAL_MARKS, parse_number
from hypercube_cli.util.text import split_list

F = TypeVar("F", bound=Callable[..., Any])


class _Number(click.ParamType):  # type: ignore[type-arg]
    """A finite number. Click's own float type would accept `nan` and `inf`."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = parse_number(str(value))
        if number is None:
            self.fail(f"{value!r} is not a number.")
        return number


NUMBER = _Number()


def choice(*values: str) -> "click.Choice[str]":
    """Return an option type that accepts any of `values`, in any letter case."""
    return click.Choice(values, case_sensitive=False)


def together(*options: Callable[[F], F]) -> Callable[[F], F]:
    """Return one decorator that adds several options, listed in the help in this order."""

    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def all_ids(lists: Iterable[str]) -> list[str]:
    """Return all the ids of a repeatable option, each use of which may list several with commas."""
    return [id for text in lists for id in split_list(text)]


def scenario_option(help: str = "Use this scenario of the deck, not its base.") -> Callable[[F], F]:
    """Return the `--scenario` option, with this help."""
    return click.option("--scenario", metavar="NAME", help=help)


table_options = together(
    click.option(
        "--column",
        metavar="KEY=HEADER",
        multiple=True,
        help="Read KEY from the column with this header. May be repeated.",
    ),
    click.option(
        "--decimal",
        type=choice(*DECIMAL_MARKS),
        help="The table's decimal mark, where a number such as 1,234 reads two ways.",
    ),
    click.option("--sheet", metavar="NAME", help="Read this sheet of a workbook with several."),
)


search_options = together(
    click.option(
        "--time-limit",
        type=NUMBER,
        default=60,
        show_default=True,
        metavar="SECONDS",
        help="Stop after this many seconds with the best plan so far, as Ctrl-C does.",
    ),
    click.option(
        "--seed",
        type=int,
        default=1,
        show_default=True,
        metavar="N",
        help="Seed the search's random choices; the same seed gives the same plan.",
    ),
)
