"""A run as a flat set of figures, whether it was printed or kept as JSON."""

import json
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from hypercube_cli.errors import InputError
from hypercube_cli.report import run_measures
from hypercube_cli.report.document import FORMAT
from hypercube_cli.util.text import printable

BLOCKS = {
    "region": run_measures.REGION,
    "priorities": run_measures.PRIORITIES,
    "kinds": run_measures.KINDS,
    "periods": run_measures.PERIODS,
    "units": run_measures.UNITS,
    "districts": run_measures.DISTRICTS,
    "atoms": run_measures.ATOMS,
}
# Only this program prints these, so their headers are read word for word.
OWN_BLOCKS = ("kinds", "periods")
SHARE = run_measures.SERVED_BY.key + " "  # followed by a unit's id
# The third line of the region's block repeats the service time inside its label.
SERVICE_IN_LABEL = "service_minutes_in_label"
_VISIBLE = re.compile(r"\S")


class Key(NamedTuple):
    """Where a figure stands in a report, such as `("units", "E1", "workload")`."""

    block: str
    row: str  # empty in the region
    measure: str

    @property
    def block_and_row(self) -> tuple[str, str]:
        return self.block, self.row


@dataclass(frozen=True)
class Figure:
    """One value of a report, with its precision if it was read from print."""

    value: float | None  # None is undefined; NaN is unreadable
    text: str = ""  # as printed
    last_digit: float | None = None  # one unit in it; None at full precision


RunFigures = dict[Key, Figure]


def layout_decimals(key: Key) -> int:
    """Return the decimals with which our report prints this figure; 3 if it is unknown."""
    name = key.measure.partition(" ")[0].replace(SERVICE_IN_LABEL, "service_minutes")
    for measure in (*BLOCKS.get(key.block, ()), run_measures.SERVED_BY):
        if measure.key == name and measure.decimals is not None:
            return measure.decimals
    return 3


def json_runs(text: str, name: str) -> list[RunFigures]:
    """Return the figures of each run in our JSON output, from the file called `name`.

    A run may be on one line or spread over several. Raises `InputError` for other JSON.
    """
    runs, decoder = [], json.JSONDecoder()
    start = _VISIBLE.search(text)
    while start:
        line = text.count("\n", 0, start.start()) + 1
        try:
            data, end = decoder.raw_decode(text, start.start())
            for run in data if isinstance(data, list) else [data]:
                if run.get("format", FORMAT) > FORMAT:
                    raise InputError(
                        f"{name}:{line}: error: this report is in format {run['format']}, and this "
                        f"release reads {FORMAT}\n  Upgrade hypercube-cli."
                    )
                if "region" in run:
                    runs.append(data_figures(run))
        except (
            ValueError,
            TypeError,
            KeyError,
            AttributeError,
            OverflowError,
            RecursionError,
        ) as e:
            problem = getattr(e, "msg", "it does not have the layout of a run")
            raise InputError(
                f"{name}:{getattr(e, 'lineno', line)}: error: cannot read this JSON: {problem}\n"
                "  Give the output of `hypercube run --format json`."
            ) from None
        start = _VISIBLE.search(text, end)
    return runs


def data_figures(run: dict[str, Any]) -> RunFigures:
    """Return the figures of one run's parsed JSON, at full precision."""
    figures: RunFigures = {}
    for block, table in BLOCKS.items():
        keys = [m.key for m in table if m.label and m.decimals is not None]  # those that print
        for row in [run[block]] if block == "region" else run.get(block, []):
            id = "" if block == "region" else str(row["id"])
            if block == "periods":
                id = f"{id} {row['kind']}"
            values = {key: row[key] for key in keys if key in row}
            shares = row.get(run_measures.SERVED_BY.key, {})
            values |= {SHARE + unit: share for unit, share in shares.items()}
            for key, value in values.items():
                number = None if value is None else float(value)
                figures[Key(block, _as_printed(id), _as_printed(key))] = Figure(number)
    return figures


def _as_printed(text: str) -> str:
    """A printout's spacing means nothing, so runs of blanks inside an id count as one."""
    return " ".join(printable(text).split())
