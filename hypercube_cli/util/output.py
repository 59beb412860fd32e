"""Where results go: standard output, or a file that is written whole or not at all."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hypercube_cli.errors import InputError
from hypercube_cli.util.file_record import check_output
from hypercube_cli.util.front_end import front_end
from hypercube_cli.util.text import printable

Write = Callable[[str], None]


@contextmanager
def open_output(path: str | None) -> Iterator[Write]:
    """A function that writes text, as UTF-8 whatever the locale. `-` or None is standard output.

    A file is replaced only if the block ends well and something was written.
    """
    if path is None or path == "-":
        yield _write_standard_output
        return
    target = Path(os.path.realpath(path))
    with _named(path):
        special = Path(path).exists() and not Path(path).is_file()  # a device or a pipe
        draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
        file = open(path if special else draft, "wb", buffering=0)  # noqa: SIM115
    try:
        yield lambda text: _write(file, text, path)
        check_output(path)
        with _named(path):
            if not special and file.tell():
                os.fsync(file.fileno())
                file.close()
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                draft.replace(target)
    finally:
        with suppress(OSError):
            file.close()
            draft.unlink(missing_ok=True)


def write_text(path: str | None, text: str) -> None:
    with open_output(path) as write:
        write(text)


def _write_standard_output(text: str) -> None:
    if sys.stdout is None:
        raise InputError("error: cannot write standard output: it is closed")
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
    with _named(name):
        while data:
            data = data[file.write(data) :]
        file.flush()


@contextmanager
def _named(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise InputError(f"error: cannot write {printable(name)}: {reason}") from None
