"""Checks of the public functions' options.

Each accepts a Python value or the command line's text, and raises `OptionError` for a bad one.
`name`, or a keyword, is the option's name for the message. None is an option that was left out.
"""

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
    """Return the error for a bad value of the option `name`, for the caller to raise."""
    return OptionError(f"Invalid value for {option(name)}: {problem}")


def check_amounts(*, most: float = LARGEST_NUMBER, **given: float | None) -> None:
    """Check that each option is a number from 0 to `most`."""
    _check_numbers(given, 0, most, "0 or more")


def check_positive(*, most: float = LARGEST_NUMBER, **given: float | None) -> None:
    """Check that each option is a number above 0, and at most `most`."""
    _check_numbers(given, SMALLEST_POSITIVE, most, "above 0")


def _check_numbers(given: Mapping[str, Any], least: float, most: float, wanted: str) -> None:
    for name, value in given.items():
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if value is not None and not (is_number and least <= value <= most):
            raise invalid(name, f"{value!r} is not a number that is {wanted} and at most {most:g}.")


def check_whole(*, least: int = 1, most: int | None = None, **given: int | None) -> None:
    """Check that each option is a whole number from `least` to `most`."""
    for name, value in given.items():
        if value is None:
            continue
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        if not is_whole or value < least or (most is not None and value > most):
            span = f"of {least} or more" if most is None else f"from {least} to {most:,}"
            raise invalid(name, f"{value!r} is not a whole number {span}.")


def check_exactly_one(**given: object) -> None:
    """Check that exactly one of the options was given."""
    if sum(value is not None for value in given.values()) != 1:
        raise OptionError(f"Give one of {_names(given)}.")


def check_at_most_one(**given: object) -> None:
    """Check that no more than one of the options was given."""
    if sum(value is not None for value in given.values()) > 1:
        raise OptionError(f"Give only one of {_names(given)}.")


def _names(names: Iterable[str]) -> str:
    *others, last = map(option, names)
    return f"{', '.join(others)} and {last}"


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    """Return the choice that `value` matches in any letter case, spelled as in `choices`."""
    for choice in choices:
        if choice.casefold() == str(value).casefold():
            return choice
    raise invalid(name, f"{value!r} is not one of {', '.join(choices)}.")


def check_name(name: str, value: str | None, what: str, known: Collection[str]) -> None:
    """Raise `InputError` if `value` is not in `known`. `what` is a noun for it, such as `kind`."""
    if value is not None and value not in known:
        faults = Faults()
        faults.unknown(from_option(name, str(value)), what, known)
        faults.stop()


def path_of(name: str, file: File) -> str:
    """Return a path as text. Anything else, such as a data frame, is refused."""
    if not isinstance(file, str | os.PathLike):
        raise OptionError(f"{option(name)} takes the path of a file, not a {type(file).__name__}.")
    return os.fspath(file)


def optional_path(name: str, file: File | None) -> str | None:
    """Return a path as text, or None if the option was left out."""
    return None if file is None else path_of(name, file)


def ids_of(name: str, given: Ids | None) -> list[Text]:
    """Return the ids, each located at the option. Text is split at its commas.

    The items of a list are never split, so an id in a list may hold a comma.
    """
    if isinstance(given, str):
        given = split_list(given)
    return [] if given is None else [from_option(name, str(id)) for id in items_of(given)]


def items_of(given: object) -> list[Any]:
    """Return the items as a list. A single value, or text, becomes a list of one."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def some_ids(name: str, given: Ids | None) -> list[Text]:
    """Return the ids as `ids_of` does, but refuse an empty list.

    An empty selection would otherwise be taken to mean everything.
    """
    ids = ids_of(name, given)
    if not ids and given is not None and not isinstance(given, str):
        raise invalid(name, "the list is empty. Leave it out to take them all.")
    return ids


def pairs_of(name: str, given: Pairs | None, form: str) -> list[tuple[str, Any]]:
    """Return the keys and values of a mapping, or of texts such as `x=East`.

    `form`, such as `KEY=HEADER`, is shown in the error.
    """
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
    """Return the sizes of fleet that `units` asks for. Text such as `4-8` includes both ends."""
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
    """Return the hours of the day, 0 to 23, in a span such as `23-7`. Its end is left out."""
    if hours := read_hours(str(text)):
        return hours
    raise invalid(name, f"{text!r} is not a span of hours, such as 23-7.")


def days_of(name: str, text: str) -> list[int]:
    """Return the weekdays in text such as `Mon-Fri` or `Sat,Sun`, with 0 for Monday."""
    if days := read_days(str(text)):
        return days
    raise invalid(name, f"{text!r} is not days such as Mon-Fri or Sat,Sun.")


def table_options(column: Pairs | None, decimal: str | None, sheet: str | None) -> TableOptions:
    """Return the options `column`, `decimal` and `sheet`, checked, as one object."""
    columns = {
        from_option("column", key_form(key)): from_option("column", str(header))
        for key, header in pairs_of("column", column, "KEY=HEADER")
    }
    return TableOptions(columns, decimal and one_of("decimal", decimal, DECIMAL_MARKS), sheet)


def check_fleet(study: Study, kind: str | None) -> None:
    """Check that `kind` is in the study, and is given if the kinds answer separate calls."""
    check_name("kind", kind, "kind", study.unit_kinds)
    if kind is None and has_separate_fleets(study):
        problem = f"These kinds of unit have separate calls: {', '.join(study.unit_kinds)}."
        raise OptionError(f"{problem} Choose one with {option('kind')}.")


P = ParamSpec("P")
R = TypeVar("R")


def plain_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Decorate a public function so that NumPy values in its keywords become Python's own.

    Narrow NumPy types would overflow or round in the models. The decorator also refuses None where
    it is not the default, and anything but True or False for a switch.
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
