"""The stamps of NFIRS: MMDDYYYYHHMM, often without the first zero, and three to an incident."""

from collections.abc import Iterator

import polars as pl

from hypercube_cli.logs.reading.exports.dictionaries import fitting

_DAY = r"^(0?[1-9]|1[0-2])([0-3]\d)((?:19|20)\d\d)"
_STAMP = _DAY + r"([0-2]\d)([0-5]\d)([0-5]\d)?$"


def with_plain_stamps(cells: pl.Series, *, is_date: bool) -> pl.Series:
    """Return a column of stamps, or of MMDDYYYY dates, year first. Any other column is kept."""
    pattern = _DAY + "$" if is_date else _STAMP
    digits = cells.str.replace(r"[.,]0{1,2}$", "").str.replace_all(r"[,.\s']", "")
    fits = digits.str.contains(pattern)
    if 2 * fits.sum() <= (cells != "").sum():
        return cells
    parts = digits.str.extract_groups(pattern).struct.unnest()
    month, day, year, *clock = parts.get_columns()
    plain = year + "-" + month.str.zfill(2) + "-" + day
    if clock:
        plain = plain + " " + clock[0] + ":" + clock[1] + ":" + clock[2].fill_null("00")
    # What is left must not be read as some other kind of stamp, such as Unix time.
    return plain.zip_with(fits, cells.str.replace(r"^\d+$", "?${0}"))


def what_is_lacking(header: list[str]) -> Iterator[str]:
    """Yield a sentence on the times of the basic module, unless the header has a dispatch too."""
    if not fitting("disp|en route", header):
        yield (
            "NFIRS times only the alarm, the first arrival and the last unit's clearing, usually "
            "to the minute. Arrival and travel run from the alarm, so they include turnout and any "
            "wait for dispatch. Service is the whole incident's, and not one unit's."
        )
