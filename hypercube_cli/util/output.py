"""Where results go: standard output, or a file that is written whole or not at all."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hypercube_cli.errors import InputError
from hypercube_cli.util.file_record import (
    STANDARD_OUTPUT_NAMES,
    STANDARD_STREAM,
    Draft,
    check_output,
    hand_in,
    writing_to,
)
from hypercube_cli.util.front_end import front_end

Write = Callable[[str], None]


@contextmanager
def open_output(path: str | None) -> Iterator[Write]:
    """Give a function that writes text to `path` as UTF-8; `-` or None is standard output.

    A file is replaced only if the block ends without an error and something was written.
    """
    if path is None or path in STANDARD_OUTPUT_NAMES:
        yield _write_standard_output
        return
    draft, is_finished = Draft.of(path), False
    with writing_to(path):
        special = Path(path).exists() and not Path(path).is_file()  # a device or a pipe
        file = open(path if special else draft.path, "wb", buffering=0)  # noqa: SIM115
    try:
        yield lambda text: _write(file, text, path)
        with writing_to(path):
            if not special and file.tell():
                os.fsync(file.fileno())
                file.close()
                is_finished = True
    finally:
        with suppress(OSError):
            file.close()
        if not is_finished:
            draft.discard()
    if is_finished:
        hand_in(draft)


def write_text(path: str | None, text: str) -> None:
    """Write all of `text` to `path`, as `open_output` does."""
    with open_output(path) as write:
        write(text)


def _write_standard_output(text: str) -> None:
    if sys.stdout is None:
        raise InputError("error: cannot write standard output: it is closed")
    check_output(STANDARD_STREAM)
    if sys.stdout.isatty() and (hide_progress := front_end().hide_progress):
        hide_progress()
    try:
        if hasattr(sys.stdout, "buffer"):
            _write(sys.stdout.buffer, text, "standard output")
        else:  # a notebook's takes only text
            sys.stdout.write(text)
    except (BrokenPipeError, InputError):
        # Python flushes again at exit, and would complain a second time.
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _write(file: BinaryIO, text: str, name: str) -> None:
    data = memoryview(text.encode(errors="backslashreplace"))
    with writing_to(name):
        while data:
            data = data[file.write(data) :]
        file.flush()
