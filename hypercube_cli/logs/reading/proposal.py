"""For a log whose headers say too little: a mapping from its contents, for the user to confirm."""

import json
import shlex
from collections.abc import Mapping
from itertools import pairwise
from typing import NoReturn

import numpy as np

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.logs.reading.columns import LOG, TIMES, TO_HOSPITAL, missing_columns
from hypercube_cli.logs.reading.contents import Contents
from hypercube_cli.util.front_end import as_flag, front_end, option
from hypercube_cli.util.text import listed

# A time that under 30% of the rows have, such as a transport, is no step of the usual run.
USUAL_SHARE = 0.3
# The stay on scene is the first step that is at least 60% of the longest one.
LONG_STEP = 0.6
_UP_TO_ARRIVAL = {
    1: ("dispatched",),
    2: ("dispatched", "arrived"),
    3: ("dispatched", "en_route", "arrived"),
    4: ("received", "dispatched", "en_route", "arrived"),
}


def refuse_with_proposal(
    table: Table, contents: list[Contents], found: Mapping[str, int]
) -> NoReturn:
    """Refuse a log with no time of dispatch, and offer the columns that its contents suggest."""
    problem = "no column holds the time of dispatch"
    if others := [key for key in missing_columns(found) if key != "dispatched"]:
        problem += f", and none is recognised as {listed(others)}"
    proposed = {key: at for key, at in found.items() if key not in TIMES} | _times(contents)
    if "dispatched" not in proposed:
        refuse(
            table.location, problem, f"Name it with {_spelled(table, {'dispatched': 'HEADER'})}."
        )
    proposed = _with_others(proposed, contents)
    mapping = {key: table.header[proposed[key]] for key in LOG.fields if key in proposed}
    cure = "The contents suggest this. Check it against the log's description, and add: "
    refuse(table.location, problem, cure + _spelled(table, mapping))


def _spelled(table: Table, mapping: dict[str, str]) -> str:
    as_json = json.dumps(mapping, ensure_ascii=False)
    if table.file.named_at is not None:
        return table.file.setting("columns", as_json)
    if front_end().spell is as_flag:
        return " ".join(option("column", shlex.quote(f"{k}={h}")) for k, h in mapping.items())
    return f"column={as_json}"


def _times(contents: list[Contents]) -> dict[str, int]:
    """The times in the order that they come in a row, cut at the stay on scene."""
    timed = [at for at, column in enumerate(contents) if column.is_plainly_times]
    if not timed:
        return {}

    def step(earlier: int, later: int) -> float:
        steps = contents[earlier].steps_to(contents[later])
        return float(np.median(steps)) if len(steps) else 0

    def share(at: int) -> float:
        return contents[at].share_timed

    fullest = max(timed, key=share)
    timed = [
        at
        for at in timed
        if contents[at].may_precede(contents[fullest])
        or contents[fullest].may_precede(contents[at])
    ]
    earlier_ones = {at: sum(step(other, at) > 0 for other in timed) for at in timed}
    timed.sort(key=earlier_ones.__getitem__)
    usual = [at for at in timed if share(at) >= USUAL_SHARE * share(fullest)]
    steps = [step(earlier, later) for earlier, later in pairwise(usual)]
    if not steps:
        return {"dispatched": fullest}
    stay = next((n for n, size in enumerate(steps) if size >= LONG_STEP * max(steps)), 0)
    head = usual[: stay + 1]
    if len(head) not in _UP_TO_ARRIVAL:
        head = [head[0], *head[-3:]]
    proposed = dict(zip(_UP_TO_ARRIVAL[len(head)], head, strict=True))
    tail = timed[timed.index(head[-1]) + 1 :]
    if len(tail) > len(TO_HOSPITAL):
        proposed |= dict(zip(TO_HOSPITAL, tail, strict=False))
        tail = tail[len(TO_HOSPITAL) :]
    nearly_always = 0.9 * max(map(share, tail))
    return proposed | {"cleared": next(at for at in tail if share(at) >= nearly_always)}


def _with_others(proposed: dict[str, int], contents: list[Contents]) -> dict[str, int]:
    free = {at: c for at, c in enumerate(contents) if at not in proposed.values() and c.filled}
    options = {
        "date": [at for at, c in free.items() if c.is_plainly_dates],
        "point": [at for at, c in free.items() if c.is_points and "x" not in proposed],
        "unit": [
            at
            for at, c in free.items()
            if c.mostly_like(r"[A-Za-z]{1,6}[ -]?\d{1,3}[A-Z]?")
            and 2 * len(set(c.filled)) <= len(c.filled)
        ],
        "incident": [
            at
            for at, c in free.items()
            if c.mostly_like(r"[A-Za-z]*[\d-]+")
            and not c.is_plainly_dates
            and 4 * len(set(c.filled)) > len(c.cells)
        ],
    }
    if contents[proposed["dispatched"]].has_dates or "year" in proposed:
        del options["date"]
    degrees = [at for at, column in free.items() if column.is_degrees]
    if len(degrees) == 2 and not options["point"] and "point" not in proposed:
        north, east = sorted(degrees, key=lambda at: abs(np.median(contents[at].numbers)) > 90)
        options |= {"x": [east], "y": [north]}
    for key, columns in options.items():
        if unclaimed := [at for at in columns if at not in proposed.values()]:
            proposed = {key: unclaimed[0]} | proposed
    return proposed
