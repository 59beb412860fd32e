"""The one record of the files that a command reads and writes, so that no output replaces one.

An output is declared before the work starts. It is checked then, whenever a file is read, and
once more before it is put in place.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from hypercube_cli.errors import InputError
from hypercube_cli.util.text import printable

STANDARD_STREAM = "-"
# A file's device and inode, which see through links; or, if it does not exist yet, its full path.
Identity = tuple[int, int] | str


@dataclass
class _Record:
    read: set[Identity] = field(default_factory=set)
    outputs: dict[Identity, str] = field(default_factory=dict)  # to the name that the user gave


_current: ContextVar[_Record | None] = ContextVar("file record", default=None)


@contextmanager
def guarding(*outputs: str | None) -> Iterator[None]:
    """Declare outputs for the block. Blocks within one another share a record."""
    record = _current.get() or _Record()
    token = _current.set(record)
    try:
        for output in outputs:
            if output and output != STANDARD_STREAM and (identity := identity_of(output)):
                if identity in record.outputs:
                    problem = f"two outputs would both be written to '{printable(output)}'"
                    raise InputError(f"error: {problem}.\n  Give each a file of its own.")
                record.outputs[identity] = output
                check_output(output)
        yield
    finally:
        _current.reset(token)


@contextmanager
def files_read(*, checked: bool = True) -> Iterator[set[Identity]]:
    """Collects what the block reads. A worker leaves it to its parent to check them."""
    outer, inner = _current.get(), _Record()
    token = _current.set(inner)
    try:
        yield inner.read
    finally:
        _current.reset(token)
        if checked and outer is not None:
            note_read(*inner.read)


def note_read(*files: Identity | None) -> None:
    if record := _current.get():
        record.read.update(file for file in files if file)
        for file in record.outputs.keys() & files:
            raise _would_overwrite(record.outputs[file])


def check_output(path: str) -> None:
    record = _current.get()
    if record and identity_of(path) in record.read:
        raise _would_overwrite(path)


def identity_of(file: str | int) -> Identity | None:
    """Of a path or an open descriptor. None for a device or a pipe, where nothing can be lost."""
    try:
        status = os.stat(file)
    except OSError:
        return os.path.normcase(os.path.realpath(file)) if isinstance(file, str) else None
    except ValueError:  # not a possible path
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _would_overwrite(output: str) -> InputError:
    problem = f"writing to '{printable(output)}' would overwrite an input"
    return InputError(f"error: {problem}.\n  Choose another name for the output.")
