"""The fleets of a log: each run's kind of unit, and the runs that were responses."""

import re
from string import ascii_uppercase

import numpy as np

from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.model.study import DEFAULT_KIND
from hypercube_cli.util.arrays import Ints

# Three or more prefixes that run A, B, C and on name sectors or shifts, and not kinds of unit.
LEAST_SECTORS = 3


def kinds_of(log: CallLog) -> Coded:
    """Return each run's kind: its unit's usual type, or else the letters that begin its id."""
    units = len(log.unit.names)
    if not units:
        return Coded(np.zeros(len(log), int), [DEFAULT_KIND])
    words = [DEFAULT_KIND] * units if log.made_units else _prefixes(log.unit.names)
    if (typed := (log.kind.codes >= 0) & (log.unit.codes >= 0)).any():
        counts = np.zeros((units, len(log.kind.names)))
        np.add.at(counts, (log.unit.codes[typed], log.kind.codes[typed]), 1)
        usual = [log.kind.names[row.argmax()] if row.any() else None for row in counts]
        by_prefix = {word: kind for word, kind in zip(words, usual, strict=True) if kind}
        words = [kind or by_prefix.get(word, word) for word, kind in zip(words, usual, strict=True)]
    names, of_unit = np.unique(words, return_inverse=True)
    return Coded(of_unit[log.unit.codes], names.tolist())


def _prefixes(ids: list[str]) -> list[str]:
    found = [re.match(r"([^\W\d_]+)[\s_-]*\d", id) for id in ids]
    prefixes = [match[1] if match else DEFAULT_KIND for match in found]
    letters = sorted({prefix.upper() for prefix in prefixes})
    are_sectors = len(letters) >= LEAST_SECTORS and letters == list(ascii_uppercase[: len(letters)])
    return [DEFAULT_KIND] * len(ids) if are_sectors else prefixes


def responses(log: CallLog, kind: Coded) -> Ints:
    """Return the row of the first unit of each kind to reach each call, without zero trips."""
    rows = np.flatnonzero(~np.isnan(log.arrived) & ~log.is_zero_trip)
    rows = rows[np.lexsort((log.arrived[rows], kind.codes[rows], log.incident.codes[rows]))]
    pair = log.incident.codes[rows].astype(np.int64) * len(kind.names) + kind.codes[rows]
    return rows[np.diff(pair, prepend=-1) != 0]
