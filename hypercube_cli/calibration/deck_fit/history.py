"""Every run of a log, with its kind of unit, its busy time and its place."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hypercube_cli.logs.assign_atoms import Atoms, grid_atoms
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.fleets import responses
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.resumed_work import with_resumed_work_joined
from hypercube_cli.logs.scoring import group_means
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.util.arrays import Flags, Floats, Ints

# An atom's side is this share of a usual trip. Wider atoms average a closure's effect away.
ATOM_SIDE, MOST_ATOMS = 1 / 3, 5000
# A main fleet makes at least this share of the busiest fleet's runs.
MAIN_FLEET = 0.2


@dataclass(frozen=True, eq=False)
class History:
    """A record with atoms, and what the fit derives from it. The arrays are [run]."""

    record: Record

    @property
    def runs(self) -> CallLog:
        return self.record.runs

    @property
    def kind(self) -> Coded:
        return self.record.kind

    @property
    def call(self) -> Ints:
        return self.record.call

    @property
    def atoms(self) -> Atoms:
        assert self.record.atoms is not None
        return self.record.atoms

    @property
    def drawing(self) -> Drawing | None:
        return self.atoms.drawing

    @cached_property
    def busy_minutes(self) -> Floats:
        return np.nan_to_num(self.record.job_minutes)

    @cached_property
    def atom(self) -> Ints:
        """-1 if it is not known."""
        return self.atoms.of_call[self.call]

    @cached_property
    def xy(self) -> Floats:
        """In the drawing's frame: the call's own point, or else its atom's."""
        xy = self.record.placed_calls.xy[self.call]
        if self.drawing is None:
            return xy
        return np.where(np.isnan(xy) & (self.atom >= 0)[:, None], self.drawing.xy[self.atom], xy)

    @cached_property
    def miles(self) -> Floats:
        """The places on a plane."""
        return self.xy if self.drawing is None else self.drawing.flat(self.xy)

    @cached_property
    def atom_miles(self) -> Floats:
        """[atom, 2]: the atoms on that plane. They must have coordinates."""
        assert self.drawing is not None
        return self.drawing.flat(self.drawing.xy)

    @cached_property
    def is_response(self) -> Flags:
        """The first of its kind to reach its call, if its time from dispatch is known."""
        is_first = np.isin(np.arange(len(self.runs)), responses(self.runs, self.kind))
        return is_first & ~np.isnan(self.runs.dispatched)

    @cached_property
    def trip_minutes(self) -> Floats:
        """NaN for a trip of zero."""
        return self.runs.travel_minutes

    @cached_property
    def firsts(self) -> Ints:
        """[call]: the row of its first dispatch."""
        order = np.lexsort((self.runs.dispatched, self.runs.incident.codes))
        return order[self.record.first_run]

    @cached_property
    def was_on_its_way_home(self) -> Flags:
        """Whether its unit had cleared another run too lately to be back at its station."""
        runs, trips = self.runs, self.trip_minutes[self.trip_minutes > 0]
        since = runs.dispatched - self.record.spells.last_end(runs.unit.codes, runs.dispatched)
        return since < 60 * (np.median(trips) if len(trips) else 0)

    @cached_property
    def trip_miles(self) -> float:
        """The usual trip of the main fleet whose trips are shortest, known before any station is.

        Two scenes of one unit lie about √2 trips apart.
        """
        rows = np.flatnonzero(~np.isnan(self.miles[:, 0]))
        rows = rows[np.argsort(self.runs.unit.codes[rows], kind="stable")]
        gaps = np.abs(np.diff(self.miles[rows], axis=0)).sum(axis=1) / np.sqrt(2)
        is_pair = (np.diff(self.runs.unit.codes[rows]) == 0) & (gaps > 0)
        gaps, kind = gaps[is_pair], self.kind.codes[rows[1:]][is_pair]
        pairs = np.bincount(kind)
        main = np.flatnonzero(pairs >= MAIN_FLEET * pairs.max(initial=1))
        return min((float(np.median(gaps[kind == code])) for code in main), default=1.0)

    @property
    def atom_side(self) -> float:
        """In usual trips: the side of a square whose calls lie as far from its middle."""
        middles = _means(self.atom, self.miles)[self.atom]
        off_middle = np.nanmean(np.abs(self.miles - middles).sum(axis=1)[self.atom >= 0])
        return float(2 * off_middle / self.trip_miles)


def history_of(record: Record, *, may_redraw: bool) -> History:
    """Return the record as the fit sees it. It must have atoms, which may be drawn afresh."""
    # In a deck, that word stands for every kind.
    names = [f"{name} (log)" if name == ANY_KIND else name for name in record.kind.names]
    record = replace(record, kind=Coded(record.kind.codes, names))
    history = History(with_resumed_work_joined(record))
    if not (may_redraw and history.drawing):
        return history
    is_unfit = len(history.atoms.ids) > MOST_ATOMS or history.atom_side > ATOM_SIDE
    return _redrawn(history) if is_unfit else history


def _means(group: Ints, points: Floats) -> Floats:
    return np.stack([group_means(group, axis, group.max() + 1) for axis in points.T], axis=1)


def _redrawn(history: History) -> History:
    """With a square grid for its atoms."""
    assert history.drawing is not None
    first, side = history.record.first_run, ATOM_SIDE * history.trip_miles
    calls = replace(history.runs.rows(first), xy=history.xy[first], frame=history.drawing.frame)
    while len((atoms := grid_atoms(calls, side)).ids) > MOST_ATOMS:
        side *= 1.1
    return History(replace(history.record, atoms=atoms))
