"""Bytes to text, whichever editor, spreadsheet or mainframe saved them."""

import codecs
import os
import sys
from pathlib import Path

from hypercube_cli.inputs.code_pages import first_garbled
from hypercube_cli.inputs.diagnostics import nearest, quoted, refuse
from hypercube_cli.inputs.file_formats import SIGNATURE_BYTES, check_is_text
from hypercube_cli.inputs.limits import MOST_FILE_BYTES
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.file_record import identity_of, note_read

STDIN = "-"
STDIN_NAME = "<stdin>"
CARD_COLUMNS = 80

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_source(path: str, named_at: Location | None = None) -> Source:
    """Return a file's decoded text; `-` is standard input. `named_at` is where a deck named it."""
    return decode(read_bytes(path, named_at), source_name(path))


def source_name(path: str) -> str:
    """Return the name by which messages call a path."""
    return STDIN_NAME if path == STDIN else path


def read_bytes(path: str, named_at: Location | None = None) -> bytes:
    """Return a file's bytes, and record it as an input; `-` is standard input.

    A missing, unreadable or oversized file is refused at `named_at`, where a deck gave the path.
    """
    location = named_at or Location(Source(source_name(path)))
    note_read(identity_of(0 if path == STDIN else path))
    try:
        if path == STDIN:
            data = sys.stdin.buffer.read(MOST_FILE_BYTES + 1) if sys.stdin else b""
        elif Path(path).stat().st_size > MOST_FILE_BYTES:
            data = None
        else:
            with open(path, "rb") as file:
                chunks = iter(lambda: file.read(1 << 24), b"")
                data = b"".join(next(chunks, b"") for _ in range((MOST_FILE_BYTES >> 24) + 1))
    except FileNotFoundError:
        refuse(location, f"there is no file '{path}'", _missing_file_cure(Path(path), named_at))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        refuse(location, f"cannot read {quoted(path)}: {reason.lower()}", "Name a readable file.")
    if data is None or len(data) > MOST_FILE_BYTES:
        refuse(
            location,
            f"{quoted(path)} is larger than the limit of {MOST_FILE_BYTES >> 30} GiB",
            "Keep only the rows and columns that the run needs.",
        )
    return data


def first_bytes(path: str, count: int = SIGNATURE_BYTES) -> bytes:
    """Return the start of a file, by which its format can be told.

    The result is empty for a pipe, which can be read only once, and for a folder or a file that
    cannot be read. `read_bytes` reports those faults.
    """
    if not os.path.isfile(path):
        return b""
    try:
        with open(path, "rb") as file:
            return file.read(count)
    except OSError:
        return b""


def decode(data: bytes, name: str) -> Source:
    """Return bytes as text with plain line ends. Files that are not text are refused.

    The encoding is UTF-8, UTF-16, UTF-32, EBCDIC or Windows-1252, as the bytes show.
    """
    check_is_text(data, name)
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = data[: error.start].count(b"\n") + 1
            refuse(
                Location(Source(name), line), f"this is not valid {encoding}", "Save it as UTF-8."
            )
        text = _decode_legacy(data, name)
    if encoding == "cp037":
        text = _split_records(text.replace("\x85", "\n"))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\x00" in text:
        refuse(
            Location(Source(name), text.count("\n", 0, text.index("\x00")) + 1),
            "this is not a text file",
            "Save it as plain text, in UTF-8.",
        )
    return Source(name, text)


def encoding_of(data: bytes) -> str:
    """Return Python's name for the encoding that the first bytes show; by default `utf-8`."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) // 4:
            return encoding
    # 0x40 is the EBCDIC blank, which fills much of any card; the ASCII blank never appears.
    if head.count(0x40) > len(head) // 10 and b" " not in head:
        return "cp037"
    return "utf-8"


def _decode_legacy(data: bytes, name: str) -> str:
    """Windows-1252, unless the result shows that the file is in some other code page."""
    text = data.decode("cp1252", errors="replace")
    if garbled := first_garbled(text):
        refuse(
            Location(Source(name), text.count("\n", 0, garbled.start()) + 1),
            f"{quoted(garbled[0])} is not text in UTF-8, UTF-16 or Windows-1252 alone",
            "Save the file as UTF-8.",
        )
    return text


def _split_records(text: str) -> str:
    if "\n" in text:
        return text
    return "\n".join(text[at : at + CARD_COLUMNS] for at in range(0, len(text), CARD_COLUMNS))


def _missing_file_cure(path: Path, named_at: Location | None) -> str:
    try:
        match = nearest(path.name, (other.name for other in path.parent.iterdir()), 0.75)
    except OSError:
        match = None
    if match:
        return f"Did you mean '{path.with_name(match)}'?"
    return "Paths in a deck are relative to the deck." if named_at else "Check the path."
