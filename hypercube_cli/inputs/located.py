"""Giving a fault in a table's contents the table's name."""

from collections.abc import Iterator
from contextlib import contextmanager

from hypercube_cli.errors import ContentError
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.encoding import source_name
from hypercube_cli.inputs.source import Location, Source


def whole_file(path: str) -> Location:
    """Return a location that names a file, for a fault that belongs to no one line of it."""
    return Location(Source(source_name(path)))


@contextmanager
def located_at(path: str) -> Iterator[None]:
    """Turn a `ContentError` raised in the block into a refusal that names the file."""
    try:
        yield
    except ContentError as error:
        refuse(whole_file(path), error.problem, error.cure)
