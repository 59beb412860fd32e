"""What a cell's number format says of its number: a date, a time, or an id with zeros."""

import re
from typing import NamedTuple

# Formats that a file refers to by number alone (ECMA-376 part 1, 18.8.30). Those from 27 on are
# East Asian, and a Western format of the same kind stands for them.
BUILT_IN = {
    2: "0.00",
    **dict.fromkeys([*range(14, 18), *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 46, 47], "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
}
# Quoted text, an escaped or padding character, and a colour or locale; `[h]` is kept.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')


class NumberFormat(NamedTuple):
    """Whether a format shows a date or a time, and the digits to which it pads a number."""

    has_date: bool = False
    has_time: bool = False
    whole_digits: int = 0
    decimals: int = 0

    def padded(self, number: str) -> str:
        """With the zeros that the cell shows, as in `007` and `1.10`. Nothing is rounded."""
        whole, point, fraction = number.partition(".")
        if not (whole + fraction).isdigit():
            return number
        whole = whole.zfill(self.whole_digits)
        return f"{whole}.{fraction.ljust(self.decimals, '0')}" if point else whole


GENERAL = NumberFormat()


def number_format(code: str) -> NumberFormat:
    """Return what a format code such as `000` or `yyyy-mm-dd` says of a cell's number."""
    if zeros := re.fullmatch(r"(0+)(?:\.(0+))?", code):
        whole, fraction = zeros.groups("")
        return NumberFormat(whole_digits=len(whole), decimals=len(fraction))
    letters, *_ = _LITERAL.sub("", code.lower()).split(";")
    has_time = bool(re.search(r"[hs]|\[m", letters))
    has_date = bool(re.search("[dy]", letters)) or ("m" in letters and not has_time)
    return NumberFormat(has_date, has_time)
