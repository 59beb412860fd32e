"""Packed files, judged by their stated sizes before anything is unpacked."""

from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.limits import MOST_FILE_BYTES, MOST_ZIP_MEMBERS
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.memory import size_text

# Python unpacks only these a piece at a time, and so stops at a member's stated size.
BOUNDED_METHODS = (ZIP_STORED, ZIP_DEFLATED)
_DIRECTORY_ENTRY, _DIRECTORY_BYTES = b"PK\x01\x02", 16 << 20


def open_zip(file: IO[bytes], name: str) -> ZipFile:
    """Return the archive in `file`. One with too many members is refused before they are listed."""
    # The entries at the end are counted, since the number that an archive states may be false.
    file.seek(max(0, file.seek(0, 2) - _DIRECTORY_BYTES))
    if file.read().count(_DIRECTORY_ENTRY) > MOST_ZIP_MEMBERS:
        problem = f"this zip holds more files than the limit of {MOST_ZIP_MEMBERS:,}"
        refuse(Location(Source(name)), problem, "Unpack it, and name the file that is needed.")
    return ZipFile(file)


def check_unpacked(total: int, name: str, cure: str, most: int = MOST_FILE_BYTES) -> None:
    """Refuse the file `name`, with `cure`, if its `total` bytes unpacked are more than `most`."""
    if total > most:
        problem = f"this file unpacks to {size_text(total)}, over the limit of {size_text(most)}"
        refuse(Location(Source(name)), problem, cure)
