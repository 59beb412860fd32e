"""The one record of the files that a command reads and writes, so that no output replaces one.

An output is declared before the work starts. It is checked then, and whenever a file is read or
named. Finished outputs wait as drafts, and are put in place together when the work has ended well.
"""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hypercube_cli.errors import InputError
from hypercube_cli.util.text import printable

STANDARD_STREAM = "-"
STANDARD_OUTPUT_NAMES = (STANDARD_STREAM, "/dev/stdout", "/dev/fd/1")
# A file's device and inode, which see through links; or, if it does not exist yet, its full path.
Identity = tuple[int, int] | str


class Draft(NamedTuple):
    """An output's new contents, in a hidden file beside it."""

    name: str  # as the user gave it
    path: Path
    target: Path

    @classmethod
    def of(cls, name: str) -> "Draft":
        """Return a draft with a fresh hidden name for the output `name`. No file is made yet."""
        target = Path(os.path.realpath(name))
        return cls(
            name, target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.part"), target
        )

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()


@dataclass
class _Record:
    read: set[Identity] = field(default_factory=set)
    outputs: dict[Identity, str] = field(default_factory=dict)  # to the name that the user gave
    drafts: list[Draft] = field(default_factory=list)


_current: ContextVar[_Record | None] = ContextVar("file record", default=None)


@contextmanager
def guarding(*outputs: str | None) -> Iterator[None]:
    """Declare the outputs of the block; `-` is standard output, and None is ignored.

    Raises `InputError` if an output cannot be written, or is also an input or another output.
    Nested blocks share one record. The outermost block puts the finished files in place if it ends
    without an error, and discards them otherwise.
    """
    outer = _current.get()
    record = outer or _Record()
    token = _current.set(record)
    try:
        for output in filter(None, outputs):
            _declare(output, record)
        yield
        if outer is None:
            put_in_place()
    finally:
        _current.reset(token)
        if outer is None:
            for draft in record.drafts:
                draft.discard()


def hand_in(draft: Draft) -> None:
    """Leave a finished output to the record, which puts it in place or discards it."""
    with guarding():
        record = _current.get()
        assert record is not None
        record.drafts.append(draft)


def put_in_place() -> None:
    """Replace the file of every finished output, or of none if one is refused."""
    if record := _current.get():
        for draft in record.drafts:
            check_output(draft.name)
        for draft in record.drafts:
            with writing_to(draft.name):
                if draft.target.exists():
                    draft.path.chmod(draft.target.stat().st_mode)
                draft.path.replace(draft.target)
        record.drafts.clear()


@contextmanager
def files_read(*, checked: bool = True) -> Iterator[set[Identity]]:
    """Give a set that collects the identity of every file that the block reads.

    Afterwards they are checked against the declared outputs. A worker process passes
    `checked=False`, and sends the set to its parent to be checked.
    """
    outer, inner = _current.get(), _Record()
    token = _current.set(inner)
    try:
        yield inner.read
    finally:
        _current.reset(token)
        if checked and outer is not None:
            note_read(*inner.read)


def note_read(*files: Identity | None) -> None:
    """Record these files as inputs. Raises `InputError` if one is a declared output."""
    if record := _current.get():
        record.read.update(file for file in files if file)
        for file in record.outputs.keys() & files:
            raise _would_overwrite(record.outputs[file])


def check_output(path: str) -> None:
    """Raise `InputError` if writing to `path` would replace a file that has been read."""
    record = _current.get()
    if record and _output_identity(path) in record.read:
        raise _would_overwrite(path)


def is_spoken_for(path: str) -> bool:
    """Whether the file is an input, or an output that is already declared."""
    record = _current.get()
    return record is not None and identity_of(path) in {*record.read, *record.outputs}


def outputs_hold_data() -> bool:
    """Whether any declared output is a file with something in it, which could be lost."""
    record = _current.get()
    for output in record.outputs.values() if record else ():
        with suppress(OSError):
            if os.stat(sys.stdout.fileno() if output == STANDARD_STREAM else output).st_size:
                return True
    return False


def identity_of(file: str | int) -> Identity | None:
    """Return the `Identity` of a path or an open descriptor.

    A device or a pipe has None, since writing to it overwrites nothing.
    """
    try:
        status = os.stat(file)
    except OSError:
        return os.path.normcase(os.path.realpath(file)) if isinstance(file, str) else None
    except ValueError:  # not a possible path
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


@contextmanager
def writing_to(name: str) -> Iterator[None]:
    """Turn an `OSError` in the block into a one-line `InputError` that names the output."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise InputError(f"error: cannot write {printable(name)}: {reason}") from None


def _declare(output: str, record: _Record) -> None:
    output = STANDARD_STREAM if output in STANDARD_OUTPUT_NAMES else output
    if identity := _output_identity(output):
        other = record.outputs.get(identity)
        if other and not other == output == STANDARD_STREAM:
            name = other if output == STANDARD_STREAM else output
            problem = f"two outputs would both be written to '{printable(name)}'"
            raise InputError(f"error: {problem}.\n  Give each a file of its own.")
        record.outputs[identity] = output
        check_output(output)
    if output != STANDARD_STREAM:
        _check_writable(output)


def _check_writable(output: str) -> None:
    with writing_to(output):
        if Path(output).is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if Path(output).is_file() or not Path(output).exists():
            trial = Draft.of(output)
            trial.path.touch()
            trial.discard()


def _output_identity(output: str) -> Identity | None:
    if output != STANDARD_STREAM:
        return identity_of(output)
    try:
        return identity_of(sys.stdout.fileno())
    except (AttributeError, OSError, ValueError):  # closed, or no file, as in a notebook
        return None


def _would_overwrite(output: str) -> InputError:
    if output == STANDARD_STREAM:
        problem = "standard output is redirected to a file that is an input"
    else:
        problem = f"writing to '{printable(output)}' would overwrite an input"
    return InputError(f"error: {problem}.\n  Choose another name for the output.")
