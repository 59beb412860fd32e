"""Whether a call needed the unit or the force that a line times. A deck knows; a log may not."""

import numpy as np

from hypercube_cli.assessment.cases import Outcome
from hypercube_cli.assessment.selection import chosen_kinds
from hypercube_cli.logs.cleaning import cancelled_runs
from hypercube_cli.logs.record import Record, kept_with_record
from hypercube_cli.model.standards import Line
from hypercube_cli.util.arrays import Flags, Floats, Ints


def needed_units(record: Record, line: Line) -> Ints:
    """Return [every call] of a deck: the most units of the line's kinds that it can use."""
    assert record.needs is not None
    return record.needs[:, np.r_[True, chosen_kinds(record, line)]].sum(axis=1)


def lacking_units(record: Record, line: Line) -> Ints:
    """Return [every call]: the needed units of the line's kinds that never came; 0 in a log."""
    if record.needs is None:
        return np.zeros(record.every_call, int)
    return _lacking(record)[:, np.r_[True, chosen_kinds(record, line)]].sum(axis=1)


@kept_with_record
def _lacking(record: Record) -> Ints:
    """As `record.needs`. Units beyond the need for their own kind fill the need for any kind."""
    assert record.needs is not None
    came, lacking = ~np.isnan(record.runs.arrived), record.needs.astype(np.int16)
    for kind in range(len(record.kind.names)):
        calls = record.call[came & (record.kind.codes == kind)]
        lacking[:, kind + 1] -= np.bincount(calls, minlength=record.every_call)
    lacking[:, 0] += np.minimum(lacking[:, 1:], 0).sum(axis=1)
    return np.maximum(lacking, 0)


def if_short(record: Record, line: Line, sent: Floats) -> Ints:
    """Return [every call]: the `Outcome` that it has if it got less than the line asks.

    `sent` is [every call]: the units of the line's kinds that it was sent, or their people.
    """
    if record.needs is None:
        return _in_log(record, line, sent)
    kinds, brings = chosen_kinds(record, line), np.ones(len(record.kind.names))
    if line.people:
        brings = np.zeros(len(kinds))
        np.maximum.at(brings, record.kind.codes, np.nan_to_num(record.crew))
    brings = np.r_[brings[kinds].max(), brings * kinds]
    # A need for any kind that another kind met is not the line's.
    named = record.needs @ (brings * np.r_[kinds.all(), kinds])
    needed = np.maximum(named, sent + _lacking(record) @ brings)
    is_needed = (needed >= line.asked) | ((needed > 0) & _holds_every_call(line))
    return np.where(is_needed, Outcome.UNSERVED, Outcome.NOT_NEEDED)


def _holds_every_call(line: Line) -> bool:
    """A line that names its call types says that they need what it asks. Any call needs a unit."""
    asks_any_unit = not (line.kinds or line.people) and line.asked == 1
    return (bool(line.types) or asks_any_unit) and not line.only_if_sent


def _in_log(record: Record, line: Line, sent: Floats) -> Ints:
    runs, outcome = record.runs, np.full(record.every_call, Outcome.NOT_NEEDED)
    if line.only_if_sent:
        return outcome
    if not _holds_every_call(line):
        outcome[_may_have_needed(record, line, sent)] = Outcome.PERHAPS_NEEDED
    elif line.is_force and len(np.unique(runs.line)) == record.call_count:
        outcome[:] = Outcome.PERHAPS_NEEDED  # with a row for each call, it may omit units
    else:
        outcome[:] = Outcome.UNSERVED
    is_open, no_arrival = outcome != Outcome.NOT_NEEDED, np.isnan(runs.arrived)
    lone = record.runless
    seems_cancelled = _all_runs(record, no_arrival & cancelled_runs(runs))
    outcome[is_open & np.r_[seems_cancelled, np.zeros(len(lone), bool)]] = Outcome.PERHAPS_NEEDED
    # A row that lacks only its unit's name, or that has no readable time, may have been served.
    is_unread = np.isnan(lone.called) | ~np.isnan(lone.began)
    outcome[is_open & np.r_[np.zeros(record.call_count, bool), is_unread]] = Outcome.NO_TIME
    is_marked = _all_runs(record, no_arrival & (runs.marked_cancelled == 1))
    outcome[is_open & np.r_[is_marked, lone.marked_cancelled == 1]] = Outcome.CALLED_OFF
    return outcome


def _all_runs(record: Record, flags: Flags) -> Flags:
    return np.logical_and.reduceat(flags, record.first_run)


def _may_have_needed(record: Record, line: Line, sent: Floats) -> Flags:
    """[every call]: it got part of a force that others of its type got whole; or it got nothing
    when nothing could go, and its type usually gets what the line asks.
    """
    call_type = record.of_every_call("type").codes + 1
    could_go = np.r_[_was_any_free(record, line), np.zeros(len(record.runless), bool)]
    could_go[: record.call_count] &= ~_all_runs(record, np.isnan(record.runs.began))
    got = np.bincount(call_type, sent >= line.asked)[call_type]
    passed_over = np.bincount(call_type, could_go & (sent == 0))[call_type]
    return np.where(sent > 0, got > 0, ~could_go & (got > passed_over))


def _was_any_free(record: Record, line: Line) -> Flags:
    """[call]: a unit of the line's kinds was on no run at the call's first dispatch."""
    if not record.spells:
        return np.ones(record.call_count, bool)
    when = np.fmin.reduceat(record.runs.began, record.first_run)
    kinds = np.flatnonzero(chosen_kinds(record, line)).tolist()
    return np.sum([record.spells.free_units(kind, when) for kind in kinds], axis=0) > 0
