"""A large text file, read in blocks of whole lines as often as needed, and never held whole."""

import codecs
import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NoReturn

from hypercube_cli.errors import InputError
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.encoding import decode, encoding_of
from hypercube_cli.inputs.file_formats import format_of
from hypercube_cli.inputs.limits import MOST_FILE_BYTES
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.workbooks.reader import is_workbook
from hypercube_cli.util.file_record import identity_of, note_read

# A smaller file is simply read whole.
LARGE_BYTES = 1 << 20
BLOCK_SIZE = 1 << 17


@dataclass(frozen=True, eq=False)
class LargeText(Source):
    """A text file that is left on disk, with `text` blank. A line is fetched to be quoted."""

    path: str = ""
    encoding: str = "utf-8"
    changed_at: int = 0  # every pass must see the same contents

    def line(self, number: int) -> str | None:
        try:
            with open(self.path, encoding=self.encoding, errors="replace") as file:
                found = next(islice(file, number - 1, None), None)
        except OSError:
            return None
        return found and found.rstrip("\n").lstrip("\ufeff")

    def blocks(self) -> Iterator[tuple[int, str]]:
        """The number of each block's first line, and its text."""
        first = 1
        try:
            with open(self.path, encoding=self.encoding) as file:
                while text := file.read(BLOCK_SIZE) + file.readline():
                    if '"' in text and text.count('"') % 2:  # a quoted cell may go on below
                        text += _up_to_closing_quote(file)
                    if os.fstat(file.fileno()).st_mtime_ns != self.changed_at:
                        self._refuse_as_changed()
                    yield first, text.lstrip("\ufeff").rstrip("\x1a")
                    first += text.count("\n")
        except (FileNotFoundError, UnicodeError):
            self._refuse_as_changed()

    def _refuse_as_changed(self) -> NoReturn:
        refuse(Location(self), "the file changed while it was read", "Run the command again.")


def large_text(path: str) -> LargeText | None:
    """Return the file as a `LargeText`, or None if it should be read whole.

    That is so for a file of at most `LARGE_BYTES`, a pipe, and any file that is not sound plain
    text, whose fault the other reader names.
    """
    try:
        if not os.path.isfile(path) or not LARGE_BYTES < os.path.getsize(path) <= MOST_FILE_BYTES:
            return None
        note_read(identity_of(path))
        changed_at = os.stat(path).st_mtime_ns
        with open(path, "rb") as file:
            head = file.read(1 << 16)
        # Python would count a doubled carriage return as two lines.
        if is_workbook(head) or b"\r\r\n" in head or (encoding := encoding_of(head)) == "cp037":
            return None
        if format_of(head):
            return None
        if not _is_text_in(encoding, path):
            if encoding != "utf-8" or not _is_western(path):
                return None
            encoding = "cp1252"
    except OSError:
        return None
    return LargeText(path, path=os.path.abspath(path), encoding=encoding, changed_at=changed_at)


def _is_text_in(encoding: str, path: str) -> bool:
    with open(path, "rb") as file:
        texts = codecs.iterdecode(iter(lambda: file.read(BLOCK_SIZE), b""), encoding)
        try:
            return not any("\x00" in text for text in texts)
        except UnicodeError:
            return False


def _is_western(path: str) -> bool:
    """Whether the reader of whole files takes every block for Windows-1252."""
    with open(path, "rb") as file:
        while block := file.read(BLOCK_SIZE) + file.readline():
            try:
                if decode(block, path).text.split() != block.decode("cp1252").split():
                    return False
            except (InputError, UnicodeError):
                return False
    return True


def _up_to_closing_quote(lines: Iterator[str]) -> str:
    taken = []
    for line in lines:
        taken.append(line)
        if line.count('"') % 2:
            break
    return "".join(taken)
