"""Options for the commands that read a table, and options that are lists or spans."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any

import click

from hypercube_cli.cli.console import say
from hypercube_cli.cli.options import choice
from hypercube_cli.inputs.delimited import TableFile
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord, Record, key_form
from hypercube_cli.inputs.limits import MOST_UNITS
from hypercube_cli.inputs.numbers import DECIMAL_MARKS
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table_rows import read_records
from hypercube_cli.inputs.time_spans import read_days, read_hours

FLAG = "--{} {}"


@dataclass(frozen=True)
class TableOptions:
    columns: Mapping[Text, Text]
    decimal: str | None
    sheet: str | None

    def file(self, path: str) -> TableFile:
        return TableFile(path, None, self.decimal, self.sheet, FLAG)

    def read(self, path: str, record: Record) -> list[ParsedRecord]:
        faults = Faults()
        rows = read_records(self.file(path), record, faults, self.columns)
        settle(faults)
        return rows or []

    def for_another_file(self) -> "TableOptions":
        return TableOptions({}, self.decimal, None)


def settle(faults: Faults) -> None:
    """Stop at any error, and otherwise pass the warnings on."""
    faults.check()
    for warning in faults.warnings:
        say(warning)


def from_option(name: str, text: str) -> Text:
    return Text(text, Location(Source(name)))


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds three options, and passes them to the command together as `table`."""

    @click.option("--column", "columns", metavar="KEY=HEADER", multiple=True, help="Name a column.")
    @click.option("--decimal", type=choice(*DECIMAL_MARKS), help="Settles numbers such as 1,234.")
    @click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
    @wraps(command)
    def wrapped(
        columns: tuple[str, ...], decimal: str | None, sheet: str | None, **rest: Any
    ) -> None:
        named = {
            from_option("--column", key_form(key)): from_option("--column", header)
            for key, header in (split_pair(pair, "--column", "KEY=HEADER") for pair in columns)
        }
        command(table=TableOptions(named, decimal, sheet), **rest)

    return wrapped


def split_pair(pair: str, option: str, form: str) -> tuple[str, str]:
    key, equals, value = (part.strip() for part in pair.partition("="))
    if not (key and equals and value):
        raise click.BadParameter(f"{pair!r} is not of the form {form}.", param_hint=option)
    return key, value


def split_list(text: str) -> list[str]:
    return [part for part in re.split(r"\s*,\s*", text.strip()) if part]


def fleet_sizes(text: str) -> range:
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(?:-|\.\.|:)\s*([0-9]{1,9})\s*)?", text)
    if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= MOST_UNITS:
        problem = f"{text!r} is not a number from 1 to {MOST_UNITS}, or a range such as 4-8."
        raise click.BadParameter(problem, param_hint="--units")
    return range(int(match[1]), int(match[2] or match[1]) + 1)


def ids_of(lists: Iterable[str], option: str) -> list[Text]:
    return [from_option(option, id) for text in lists for id in split_list(text)]


def check_name(name: str | None, option: str, what: str, known: Collection[str]) -> None:
    if name is not None and name not in known:
        faults = Faults()
        faults.unknown(from_option(option, name), what, known)
        faults.stop()


def hours_of(text: str, option: str) -> list[int]:
    if hours := read_hours(text):
        return hours
    raise click.BadParameter(f"{text!r} is not a span of hours, such as 23-7.", param_hint=option)


def days_of(text: str, option: str) -> list[int]:
    if days := read_days(text):
        return days
    raise click.BadParameter(f"{text!r} is not days such as Mon-Fri or Sat,Sun.", param_hint=option)
