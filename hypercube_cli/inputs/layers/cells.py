"""A layer's typed values as the text cells of a table."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from hypercube_cli.inputs.numbers import StoredNumbers

MARKED_NUMBER = r"[-+]?[\d\s']*[.,][\d.,]+([eE][-+]?\d+)?"
THREE_DECIMALS = r"-?\d{1,3}\.\d{3}"


class WrittenNumber(str):
    """A number in JSON, with its own spelling, so that the id 1.10 is kept."""

    __slots__ = ()


def cell_text(value: Any) -> str:
    """Return a value as a table's cell: blank for None or NaN, and a list joined by semicolons."""
    if value is None or isinstance(value, bytes):
        return ""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, list | np.ndarray):
        return ";".join(map(cell_text, value))
    return str(value).strip()


def cell_texts(values: np.ndarray) -> list[str]:
    """Return a column's values as a table's cells."""
    # As a Python float, a single-precision 0.1 would gain digits.
    return list(map(cell_text, values if values.dtype == np.float32 else values.tolist()))


def stored_numbers(columns: Iterable[np.ndarray]) -> StoredNumbers:
    """Return what tells the columns' stored numbers from texts that look like numbers."""
    columns = list(columns)
    is_marked = re.compile(MARKED_NUMBER).fullmatch
    words = {v.strip() for c in columns if c.dtype == object for v in c if type(v) is str}
    texts = set(filter(is_marked, words))
    doubtful = {text for text in texts if re.fullmatch(THREE_DECIMALS, text)}
    numbers = (cell_text(v) for c in columns for v in c if type(v) is not str)
    return StoredNumbers(texts, doubtful.intersection(numbers) if doubtful else set())
