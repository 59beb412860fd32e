"""Checks of the functions' options. Each takes Python's own form, or the command line's text."""

import inspect
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import wraps
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import key_form
from hypercube_cli.inputs.limits import LARGEST_NUMBER, MOST_UNITS, SMALLEST_POSITIVE
from hypercube_cli.inputs.numbers import DECIMAL_MARKS
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.options import TableOptions, from_option
from hypercube_cli.inputs.time_spans import read_days, read_hours
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.study import Study
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import split_list

File = str | os.PathLike[str]
Ids = str | int | Iterable[str | int]  # text may hold several, between commas
Sizes = int | range | str  # as text, 4-8 includes both ends
Pairs = Mapping[str, Any] | Iterable[str]  # as text, KEY=VALUE


def invalid(name: str, problem: str) -> OptionError:
    return OptionError(f"Invalid value for {option(name)}: {problem}")


def check_amounts(*, most: float = LARGEST_NUMBER, **given: float | None) -> None:
    """Numbers that may be zero. Here and below, None is an option that was left out."""
    _check_numbers(given, 0, most, "0 or more")


def check_positive(*, most: float = LARGEST_NUMBER, **given: float | None) -> None:
    _check_numbers(given, SMALLEST_POSITIVE, most, "above 0")


def _check_numbers(given: Mapping[str, Any], least: float, most: float, wanted: str) -> None:
    for name, value in given.items():
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if value is not None and not (is_number and least <= value <= most):
            raise invalid(name, f"{value!r} is not a number that is {wanted} and at most {most:g}.")


def check_whole(*, least: int = 1, most: int | None = None, **given: int | None) -> None:
    for name, value in given.items():
        if value is None:
            continue
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        if not is_whole or value < least or (most is not None and value > most):
            span = f"of {least} or more" if most is None else f"from {least} to {most:,}"
            raise invalid(name, f"{value!r} is not a whole number {span}.")


def check_exactly_one(**given: object) -> None:
    if sum(value is not None for value in given.values()) != 1:
        raise OptionError(f"Give one of {_names(given)}.")


def check_at_most_one(**given: object) -> None:
    if sum(value is not None for value in given.values()) > 1:
        raise OptionError(f"Give only one of {_names(given)}.")


def _names(names: Iterable[str]) -> str:
    *others, last = map(option, names)
    return f"{', '.join(others)} and {last}"


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    """The choice, in its own letter case."""
    for choice in choices:
        if choice.casefold() == str(value).casefold():
            return choice
    raise invalid(name, f"{value!r} is not one of {', '.join(choices)}.")


def check_name(name: str, value: str | None, what: str, known: Collection[str]) -> None:
    if value is not None and value not in known:
        faults = Faults()
        faults.unknown(from_option(name, str(value)), what, known)
        faults.stop()


def path_of(name: str, file: File) -> str:
    if not isinstance(file, str | os.PathLike):
        raise OptionError(f"{option(name)} takes the path of a file, not a {type(file).__name__}.")
    return os.fspath(file)


def optional_path(name: str, file: File | None) -> str | None:
    return None if file is None else path_of(name, file)


def ids_of(name: str, given: Ids | None) -> list[Text]:
    """The items of a list are never split, so an id there may hold a comma."""
    if isinstance(given, str):
        given = split_list(given)
    return [] if given is None else [from_option(name, str(id)) for id in items_of(given)]


def items_of(given: object) -> list[Any]:
    """A single value stands for a list of one."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def some_ids(name: str, given: Ids | None) -> list[Text]:
    """For a selection, where an empty list must not be taken for no selection at all."""
    ids = ids_of(name, given)
    if not ids and given is not None and not isinstance(given, str):
        raise invalid(name, "the list is empty. Leave it out to take them all.")
    return ids


def pairs_of(name: str, given: Pairs | None, form: str) -> list[tuple[str, Any]]:
    if given is None:
        return []
    if hasattr(given, "items"):  # a mapping, or a series by its labels
        return [(str(key), value) for key, value in given.items()]
    pairs = []
    for pair in items_of(given):
        key, equals, value = (part.strip() for part in str(pair).partition("="))
        if not (key and equals and value):
            raise invalid(name, f"{pair!r} is not of the form {form}.")
        pairs.append((key, value))
    return pairs


def fleet_sizes(given: Sizes | None) -> range | None:
    if given is None:
        return None
    sizes = given if isinstance(given, range) else range(0)
    if match := re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(?:-|\.\.|:)\s*([0-9]{1,9})\s*)?", str(given)):
        sizes = range(int(match[1]), int(match[2] or match[1]) + 1)
    if not sizes or not 1 <= sizes[0] <= sizes[-1] <= MOST_UNITS:
        problem = f"{given!r} is not a number from 1 to {MOST_UNITS}, or a range such as 4-8."
        raise invalid("units", problem)
    return sizes


def hours_of(name: str, text: str) -> list[int]:
    if hours := read_hours(str(text)):
        return hours
    raise invalid(name, f"{text!r} is not a span of hours, such as 23-7.")


def days_of(name: str, text: str) -> list[int]:
    if days := read_days(str(text)):
        return days
    raise invalid(name, f"{text!r} is not days such as Mon-Fri or Sat,Sun.")


def table_options(column: Pairs | None, decimal: str | None, sheet: str | None) -> TableOptions:
    columns = {
        from_option("column", key_form(key)): from_option("column", str(header))
        for key, header in pairs_of("column", column, "KEY=HEADER")
    }
    return TableOptions(columns, decimal and one_of("decimal", decimal, DECIMAL_MARKS), sheet)


def check_fleet(study: Study, kind: str | None) -> None:
    """Fleets that answer separate calls cannot be planned as one."""
    check_name("kind", kind, "kind", study.unit_kinds)
    if kind is None and has_separate_fleets(study):
        problem = f"These kinds of unit have separate calls: {', '.join(study.unit_kinds)}."
        raise OptionError(f"{problem} Choose one with {option('kind')}.")


P = ParamSpec("P")
R = TypeVar("R")


def plain_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """NumPy's values become Python's, since narrow ones overflow and round in the models.

    None is taken only where it is the default, and a switch only as True or False.
    """
    defaults = {name: item.default for name, item in inspect.signature(function).parameters.items()}

    @wraps(function)
    def checked(*args: P.args, **keywords: P.kwargs) -> R:
        for name, given in keywords.items():
            value = given.tolist() if isinstance(given, np.generic | np.ndarray) else given
            default = defaults.get(name)
            if value is None and default is not None:
                raise invalid(name, "it needs a value, not None.")
            if isinstance(default, bool) and not isinstance(value, bool):
                raise invalid(name, f"{value!r} is not True or False.")
            keywords[name] = value
        return function(*args, **keywords)

    return checked
