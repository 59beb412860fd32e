"""The rows of a log that the filters of `calls` choose."""

import fnmatch
from dataclasses import replace

import numpy as np

from hypercube_cli.api import options
from hypercube_cli.api.options import Ids
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.fleets import kinds_of


def filtered(
    period: Selection,
    work: CallLog,
    *,
    units: Ids | None,
    kind: Ids | None,
    type: Ids | None,
    priority: Ids | None,
) -> Selection:
    """Return the period narrowed to the units, types and priorities that the patterns match."""
    faults = Faults()

    def matching(name: str, given: Ids | None, noun: str, known: list[str]) -> set[str] | None:
        if isinstance(given, str) and given in known:  # a call type may have a comma in it
            return {given}
        chosen = set[str]()
        for pattern in options.some_ids(name, given):
            found = [n for n in known if n == pattern or fnmatch.fnmatchcase(n, pattern)]
            chosen.update(found)
            if not found:
                faults.unknown(pattern, noun, known)
        return chosen or None

    ids = matching("units", units, "unit", work.unit.names)
    if kind is not None and len(work):
        of_run = kinds_of(work)
        kinds = matching("kind", kind, "kind", of_run.names if work.unit.names else [])
        if kinds:
            runs = np.isin(of_run.codes, [of_run.names.index(name) for name in kinds])
            of_kinds = {work.unit.names[code] for code in np.unique(work.unit.codes[runs])}
            ids = of_kinds if ids is None else ids & of_kinds
    types = matching("type", type, "call type", work.type.names)
    priorities = matching("priority", priority, "priority", work.priority.names)
    faults.check()
    return replace(period, units=ids, types=types, priorities=priorities)
