"""The calls and runs that a line's kinds, types and priorities select."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hypercube_cli.logs.call_log import Coded
from hypercube_cli.logs.patterns import BEGINS_WITH_WORDS, HAS_WORDS, matching
from hypercube_cli.logs.record import Record
from hypercube_cli.model.standards import Line
from hypercube_cli.util.arrays import Flags

MOST_WORDS_NAMED = 4


@dataclass(frozen=True, eq=False)
class Selector:
    """A line's choice of kinds, types or priorities, and the column that it chooses from."""

    key: str
    noun: str
    words: tuple[str, ...]  # none selects all
    column: Coded  # [run] for kinds, and otherwise [every call]
    excepted: tuple[str, ...] = ()
    # A deck from `calls` names a group of calls as "its commonest type: its units".
    names_groups: bool = False

    def codes(self, *words: str) -> list[int]:
        names = self.column.names
        if not self.names_groups:
            return matching(words, names)
        types = [name.rsplit(": ", 1)[0] for name in names]
        # A word is not sought among the units, or "Alarms: ENGINE + MEDIC" would be medical.
        whole = [word for word in words if not word.startswith(HAS_WORDS)]
        return sorted({*matching(whole, names), *matching(words, types)})

    def none_fits(self, patterns: Sequence[str]) -> str:
        """Return a clause such as `no priority begins with '1' or 'cat 1'`."""
        verbs = {HAS_WORDS: "includes", BEGINS_WITH_WORDS: "begins with"}
        groups: dict[str, list[str]] = {}
        for pattern in patterns[:MOST_WORDS_NAMED]:
            verb = verbs.get(pattern[:1], "fits" if {*pattern} & {*"*?"} else "is")
            words = pattern[1:] if pattern[:1] in verbs else pattern
            groups.setdefault(verb, []).append(f"'{words}'")
        told = [f"{verb} {' or '.join(own)}" for verb, own in groups.items()]
        if len(patterns) > MOST_WORDS_NAMED:
            told.append("fits any other name that the line gives")
        return f"no {self.noun} {', or '.join(told)}"

    @property
    def is_narrow(self) -> bool:
        return bool(self.words or self.excepted)

    @property
    def takes(self) -> Flags:
        """[name]: whether the line takes it. The last entry is for a blank."""
        takes = np.full(len(self.column.names) + 1, not self.words)
        takes[self.codes(*self.words)] = True
        takes[self.codes(*self.excepted)] = False
        return takes

    @property
    def matched(self) -> list[str]:
        return [self.column.names[code] for code in np.flatnonzero(self.takes[:-1])]

    @property
    def is_rough(self) -> bool:
        """Whether it matches a fitted deck's group of calls, which holds other types too."""
        return self.names_groups and self.is_narrow and any(": " in name for name in self.matched)


def selectors(record: Record, line: Line) -> list[Selector]:
    """Return the line's selectors of kinds, types and priorities, in that order."""
    types, priorities = record.of_every_call("type"), record.of_every_call("priority")
    return [
        Selector("kinds", "kind of unit", line.kinds, record.kind),
        Selector("types", "call type", line.types, types, line.except_types, record.is_modelled),
        Selector("priorities", "priority", line.priorities, priorities),
    ]


def chosen_calls(record: Record, line: Line) -> Flags:
    """Return [every call]: whether it is of the line's types and priorities."""
    _, types, priorities = selectors(record, line)
    return types.takes[types.column.codes] & priorities.takes[priorities.column.codes]


def chosen_kinds(record: Record, line: Line) -> Flags:
    """Return [kind]: whether the line counts its units."""
    return selectors(record, line)[0].takes[:-1]


def chosen_runs(record: Record, line: Line) -> Flags:
    """Return which runs were sent, of the line's kinds, to calls of its types and priorities."""
    is_sent = ~np.isnan(record.runs.began)
    of_kind = chosen_kinds(record, line)[record.kind.codes]
    return is_sent & of_kind & chosen_calls(record, line)[record.call]
