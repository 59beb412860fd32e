"""Lists in messages, and users' text made safe to show."""

import re
from collections.abc import Iterable

# Control characters, line separators, direction overrides and lone surrogates.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Return the text, with every character that a terminal would act on written as an escape."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def listed(names: Iterable[str], most: int = 8) -> str:
    """Return the first `most` names with commas, and a count of the rest.

    Each name is cut to 60 characters.
    """
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more


def counted(number: int, noun: str) -> str:
    """Return text such as `1 unit` or `3 units`. The noun's plural must add an s."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def split_list(text: str) -> list[str]:
    """Return the parts between the commas, trimmed, without the empty parts."""
    return [part for part in re.split(r"\s*,\s*", text.strip()) if part]


def rounded(value: float, digits: int = 5) -> float:
    """Return `value` rounded to `digits` significant digits, for writing into a deck."""
    return float(f"{value:.{digits}g}")
