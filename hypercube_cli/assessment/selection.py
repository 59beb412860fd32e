"""The runs that a line's kinds, types and priorities select."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.logs.call_log import Coded
from hypercube_cli.logs.record import Record, matching
from hypercube_cli.model.standards import Line
from hypercube_cli.util.arrays import Flags


@dataclass(frozen=True, eq=False)
class Selector:
    """A line's choice of kinds, types or priorities, and the column that it chooses from."""

    key: str
    noun: str
    words: tuple[str, ...]  # none selects all
    column: Coded  # [run]
    # A deck from `calls` names a group of calls as "its commonest type: its units".
    names_groups: bool = False

    def codes(self, *words: str) -> list[int]:
        groups = [f"{word}: *" for word in words] if self.names_groups else []
        return matching([*words, *groups], self.column.names)

    @property
    def matched(self) -> list[str]:
        return [self.column.names[code] for code in self.codes(*self.words)]

    @property
    def is_rough(self) -> bool:
        """Whether it matches a fitted deck's group of calls, which holds other types too."""
        return self.names_groups and any(": " in name for name in self.matched)


def selectors(record: Record, line: Line) -> list[Selector]:
    """Return the line's selectors of kinds, types and priorities.

    Every run of a call has the type and priority of the call's first row.
    """
    runs, of_call = record.runs, record.first_run[record.call]
    types, priorities = (Coded(c.codes[of_call], c.names) for c in (runs.type, runs.priority))
    return [
        Selector("kinds", "kind of unit", line.kinds, record.kind),
        Selector("types", "call type", line.types, types, names_groups=record.is_modelled),
        Selector("priorities", "priority", line.priorities, priorities),
    ]


def chosen_runs(record: Record, line: Line) -> Flags:
    """Return which runs are of the line's kinds, and to calls of its types and priorities."""
    chosen = np.ones(len(record.runs), bool)
    for selector in selectors(record, line):
        if selector.words:
            chosen &= np.isin(selector.column.codes, selector.codes(*selector.words))
    return chosen
