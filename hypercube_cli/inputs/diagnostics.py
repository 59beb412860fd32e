"""Collect all that is wrong with an input, then report it at once."""

import difflib
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NoReturn, TypeVar

from hypercube_cli.errors import InputError
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.util.front_end import say
from hypercube_cli.util.text import listed, printable

T = TypeVar("T")

MOST_OF_A_KIND = 8
MOST_SHOWN = 50
QUOTE_WIDTH = 100
RULER = "".join(f"....+....{tens}" for tens in range(1, 9))


@dataclass(frozen=True)
class Fault:
    """One error or warning: where it is, what is wrong, and how to cure it."""

    location: Location
    problem: str
    cure: str
    keys: tuple[str, ...] = ()  # those that the cure asks for

    def render(self, severity: str) -> str:
        cure = self.cure
        if self.keys and (where_keys_go := self.location.source.where_keys_go):
            cure += where_keys_go(self.location, self.keys)
        lines = [
            f"{self.location}: {severity}: {self.problem}",
            *_quote(self.location),
            f"  {cure}",
        ]
        return "\n".join(printable(line) for line in lines)


class Refusal(InputError):
    """A single fault that stopped a reader."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.render("error"))
        self.fault = fault

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


class Faults:
    """The errors and warnings so far. After `MOST_OF_A_KIND`, like errors are only counted."""

    def __init__(self) -> None:
        self._errors: dict[Fault, None] = {}
        self._warnings: dict[Fault, None] = {}
        self._kinds: Counter[str] = Counter()
        self.count = 0

    def error(
        self,
        location: Location,
        problem: str,
        cure: str,
        kind: str = "",
        *,
        keys: Sequence[str] = (),
    ) -> None:
        """Faults of one `kind` are capped together. `keys` are those that the cure asks for."""
        self.count += 1
        fault = Fault(location, problem, cure, tuple(keys))
        if fault not in self._errors and self._admit(kind or cure):
            self._errors[fault] = None

    def attempt(self, read: Callable[[], T]) -> T | None:
        """Return what `read` returns. If it refuses its file, record that error and return None."""
        try:
            return read()
        except Refusal as refusal:
            self.error(refusal.fault.location, refusal.fault.problem, refusal.fault.cure)
            return None

    def warn(self, location: Location, problem: str, cure: str) -> None:
        if sum(fault.cure == cure for fault in self._warnings) < MOST_OF_A_KIND:
            self._warnings[Fault(location, problem, cure)] = None

    def unknown(self, name: Text, what: str, known: Collection[str], cure: str = "") -> None:
        """Refuse a name, and offer the nearest known one."""
        kind = f"unknown {what}"
        # The search is slow among many names, so it is skipped for faults that will not be shown.
        hint = suggestion(name, known) if self._kinds[kind] < MOST_OF_A_KIND else ""
        self.error(name.location, f"{kind} {quoted(name)}", f"{hint} {cure}".strip(), kind)

    def duplicate(self, name: Text, first: Location, what: str) -> None:
        where = f"line {first.line}" if first.source is name.location.source else str(first)
        again = name.location.line
        problem = f"duplicate {what} {quoted(name)}: on {where} and again on line {again}"
        if not again:
            problem = f"the {what} {quoted(name)} is given twice"
        cure = "Remove or rename one of the two."
        if name.location.source.is_layer and first.source is name.location.source:
            problem = f"duplicate {what} {quoted(name)}: features {first.line} and {again}"
            cure += " Or name another column; `columns: {id: FID}` numbers the features."
        self.error(name.location, problem, cure)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(fault.render("warning") for fault in self._warnings)

    def settle(self) -> None:
        """Stop at any error, and otherwise pass the warnings on."""
        self.check()
        say(*self.warnings)

    def check(self) -> None:
        """Raise if there is any error."""
        if self.count:
            self.stop()

    def stop(self) -> NoReturn:
        """Raise `InputError` with the errors so far, in the order of their files and lines."""
        files = list(dict.fromkeys(fault.location.source.name for fault in self._errors))
        ordered = sorted(
            self._errors,
            key=lambda f: (files.index(f.location.source.name), f.location.line, f.location.column),
        )
        parts = [fault.render("error") for fault in ordered]
        total = self._kinds.total()
        if total > len(ordered):
            parts.append(f"{total:,} errors; {total - len(ordered):,} like these are not shown.")
        elif total > 1:
            parts.append(f"{total} errors.")
        raise InputError("\n".join(parts))

    def _admit(self, kind: str) -> bool:
        self._kinds[kind] += 1
        return self._kinds[kind] <= MOST_OF_A_KIND and len(self._errors) < MOST_SHOWN


def refuse(location: Location, problem: str, cure: str) -> NoReturn:
    """Raise an error at once, for a fault after which nothing more can be read."""
    raise Refusal(Fault(location, problem, cure))


def quoted(text: str) -> str:
    """Return the text in single quotes for a message, cut to 60 characters."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def nearest(name: str, known: Iterable[str], cutoff: float = 0.55) -> str | None:
    """Return the known name most like `name`; None if its likeness, 0 to 1, is under `cutoff`."""
    # Spreadsheets drop leading zeros, so those are the first thing to look past.
    by_form = {option.casefold().lstrip("0"): option for option in islice(known, 20_000)}
    matches = difflib.get_close_matches(name[:100].casefold().lstrip("0"), by_form, 1, cutoff)
    return by_form[matches[0]] if matches else None


def suggestion(name: str, known: Collection[str]) -> str:
    """Return a cure for an unknown name: the nearest known name, or else a list of them."""
    if match := nearest(name, known):
        return f"Did you mean {quoted(match)}?"
    return f"Use one of: {listed(known, 20)}." if known else "None is defined."


def _quote(location: Location) -> list[str]:
    line = location.source.line(location.line) if location.line > 0 else None
    if line is None:
        return []
    start = max(0, location.column - QUOTE_WIDTH // 2) if location.column > QUOTE_WIDTH - 20 else 0
    start = 0 if location.source.ruled and location.column <= QUOTE_WIDTH else start
    shown = "".join(c if c.isprintable() else "?" for c in line[start : start + QUOTE_WIDTH])
    margin = " " * len(f"  {location.line}") + " | "
    lines = [margin + RULER] if location.source.ruled and not start else []
    lines.append(f"  {location.line} | {shown}{'...' if len(line) > start + QUOTE_WIDTH else ''}")
    if location.column:
        offset = location.column - 1 - start
        lines.append(margin + " " * offset + "^" * max(1, min(location.width, len(shown) - offset)))
    return lines


def check_known(
    ids: Iterable[Text | None], what: str, known: Collection[str] | None, faults: Faults
) -> None:
    """Report each id that is repeated or not in `known`. With None, only repeats are reported."""
    seen: dict[str, Text] = {}
    for id in ids:
        if id is None:
            continue
        if id in seen:
            faults.duplicate(id, seen[id].location, what)
        elif known is not None and id not in known:
            faults.unknown(id, what, known)
        seen[id] = id
