"""What the user is told about the columns: guesses, close choices, and those left unused."""

import json
import shlex
from collections.abc import Iterator, Mapping
from typing import NoReturn

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.table.rows import NO_COLUMN, header_form
from hypercube_cli.logs.reading.columns import LOG, STARTS, missing_columns
from hypercube_cli.logs.reading.contents import Contents
from hypercube_cli.logs.reading.header_words import hint, rank
from hypercube_cli.logs.reading.recognition.labels import CALL_SIGN, YES_OR_NO
from hypercube_cli.logs.reading.recognition.scores import Choices
from hypercube_cli.util.front_end import as_flag, front_end, option
from hypercube_cli.util.text import listed


def refuse_with_proposal(table: Table, choices: Choices) -> NoReturn:
    """Refuse a log with no sure time of dispatch, and offer what its contents suggest."""
    problem = "no column holds the time of dispatch"
    if others := missing_columns(choices.found):
        problem += f", and none is recognised as {listed(others)}"
    proposed = choices.found | choices.proposed
    if not proposed.keys() & set(STARTS):
        cure = f"Name it with {_spelled(table, {'dispatched': 'HEADER'})}."
        refuse(table.location, problem, cure)
    mapping = {key: table.header[proposed[key]] for key in LOG.fields if key in proposed}
    cure = "The contents suggest this. Check it against the log's description, and add: "
    refuse(table.location, problem, cure + _spelled(table, mapping))


def remarks_on_choices(table: Table, choices: Choices, faults: Faults) -> Iterator[str]:
    """Yield sentences on the columns that were guessed or had a rival, and warn of the guesses."""
    header, found = table.header, choices.found
    if guessed := {key: header[at] for key, at in found.items() if at in choices.guessed}:
        read = listed((f"{quoted(name)} as {key}" for key, name in guessed.items()), len(guessed))
        problem = f"with no header to go by, the contents alone give {read}"
        unread = _spelled(table, {next(iter(guessed)): NO_COLUMN})
        cure = f"To confirm that, add {_spelled(table, guessed)}. Refuse a guess as in {unread}."
        faults.warn(table.location, problem, cure)
        yield f"W{problem[1:]}. {cure}"
    for key, rival in choices.rivals.items():
        if key in found and rival not in found.values():
            yield (
                f"{quoted(header[found[key]])} is read as {key}. To read {quoted(header[rival])} "
                f"instead, add {_spelled(table, {key: header[rival]})}."
            )


def remark_on_unused(table: Table, unused: list[str]) -> str:
    """Return a sentence that names the unused columns, and says how to use one."""
    return (
        f"These times, units and places are not read: {listed(map(quoted, unused), len(unused))}. "
        f"To read one, add {_spelled(table, {'KEY': 'HEADER'})}."
    )


def unused_headers(
    header: list[str], columns: list[Contents], used: Mapping[str, int]
) -> list[str]:
    """Return the headers of the times, units and places that are not read."""
    return [
        name
        for at, (name, column) in enumerate(zip(header, columns, strict=True))
        if at not in used.values() and column.filled and _could_serve(name, column)
    ]


def _could_serve(header: str, column: Contents) -> bool:
    is_time = (
        column.is_plainly_times
        or column.is_plainly_dates
        or (column.may_be_times and "time" in header_form(header))
    )
    is_coordinate = column.is_degrees or (
        column.is_grid and (hint(header, "x") or hint(header, "y"))
    )
    return bool(
        is_time
        or is_coordinate
        or column.is_plainly_points
        or any(rank(header, key) for key in ("atom", "x", "y", "point", "station"))
        or (rank(header, "unit") and not column.mostly_like(YES_OR_NO))
        or (column.mostly_like(CALL_SIGN) and hint(header, "unit"))
    )


def _spelled(table: Table, mapping: dict[str, str]) -> str:
    as_json = json.dumps(mapping, ensure_ascii=False)
    if table.file.named_at is not None:
        return table.file.setting("columns", as_json)
    if front_end().spell is as_flag:
        return " ".join(option("column", shlex.quote(f"{k}={h}")) for k, h in mapping.items())
    return f"column={as_json}"
