"""Noting a batch's input files before it starts, since it writes output as it goes."""

import os
from collections.abc import Sequence
from contextlib import suppress

from hypercube_cli.deck.parse import read_trees
from hypercube_cli.errors import InputError
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.encoding import STDIN, read_source
from hypercube_cli.util.file_record import files_read, identity_of, note_read, outputs_hold_data


def note_inputs(paths: Sequence[str]) -> None:
    """Raise `InputError` if an output is one of these decks, or a file that a deck names."""
    note_read(*(identity_of(0 if path == STDIN else path) for path in paths))
    if not outputs_hold_data():
        return
    for path in paths:
        if path != STDIN and os.path.isfile(path):  # a pipe can be read only once
            # A deck's own faults are reported in its turn.
            with files_read(), suppress(InputError):
                read_trees(read_source(path), Faults())
