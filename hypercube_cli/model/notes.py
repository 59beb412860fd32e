"""Remarks that go with a result. Code tells them apart by kind, never by wording."""

from enum import Enum, auto
from typing import NamedTuple


class NoteKind(Enum):
    """Why a note was made."""

    LEFT_OUT = auto()  # the figures pass over something that the deck says
    ASSUMED = auto()  # the figures rest on something that the deck does not say
    UNSETTLED = auto()  # the waits may have no steady state, or the run was too short to reach it
    TWO_VALUES = auto()  # why two figures that look like one measure differ
    ROUGH = auto()  # the method is less accurate here than it usually is
    METHOD = auto()  # why this method was used, and not another


class Note(NamedTuple):
    """A remark for the reader of a report, in whole sentences."""

    kind: NoteKind
    text: str
