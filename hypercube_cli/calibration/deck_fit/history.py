"""Every run of a log, with its kind of unit, its busy time and its place."""

import heapq
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hypercube_cli.logs.assign_atoms import Atoms
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.fleets import responses
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.resumed_work import with_resumed_work_joined
from hypercube_cli.logs.scoring import group_means
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Flags, Floats, Ints

# A deck's atoms are drawn afresh if the log has more than this, or if their calls lie further from
# their middles than this share of a usual trip.
MOST_ATOMS, WIDEST_ATOM = 400, 0.3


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
    def is_response(self) -> Flags:
        return np.isin(np.arange(len(self.runs)), responses(self.runs, self.kind))

    @cached_property
    def trip_minutes(self) -> Floats:
        """NaN for a trip of zero."""
        return self.runs.travel_minutes

    @cached_property
    def firsts(self) -> Ints:
        """[call]: the row of its first dispatch."""
        order = np.lexsort((self.runs.dispatched, self.runs.incident.codes))
        return order[self.record.first_run]

    def in_log_units(self, miles: Floats) -> Floats:
        """Back from the plane, by Newton's method."""
        assert self.drawing is not None
        xy, step = np.nanmedian(self.drawing.xy, axis=0), 1e-4
        if self.drawing.crs:  # so small a part of a metre is lost in reprojection
            step = 0.01 / MILES_PER[self.drawing.unit or "mile"]
        for _ in range(4):
            here, *moved = self.drawing.flat(xy + step * np.array([(0, 0), (1, 0), (0, 1)]))
            xy = xy + step * np.linalg.solve((np.array(moved) - here).T, miles - here)
        return xy


def history_of(record: Record, *, may_redraw: bool) -> History:
    """Return the record as the fit sees it. It must have atoms, which may be drawn afresh."""
    # In a deck, that word stands for every kind.
    names = [f"{name} (log)" if name == ANY_KIND else name for name in record.kind.names]
    record = replace(record, kind=Coded(record.kind.codes, names))
    history = History(with_resumed_work_joined(record))
    return _redrawn(history) if may_redraw and _needs_other_atoms(history) else history


def _needs_other_atoms(history: History) -> bool:
    if history.drawing is None:
        return False
    spreads = [
        np.nanmean(np.abs(history.miles - _means(group, history.miles)[group]).sum(axis=1))
        for group in (history.atom, history.runs.unit.codes)
    ]
    in_atoms, about_units = spreads
    return len(history.atoms.ids) > MOST_ATOMS or bool(in_atoms > WIDEST_ATOM * about_units + 1e-9)


def _means(group: Ints, points: Floats) -> Floats:
    return np.stack([group_means(group, axis, group.max() + 1) for axis in points.T], axis=1)


def _redrawn(history: History) -> History:
    """Halve the cell whose calls lie furthest from its middle, in sum, again and again."""
    assert history.drawing is not None

    def cell(rows: Ints) -> tuple[float, int, Ints]:
        points = history.miles[rows]
        return -float(np.abs(points - points.mean(axis=0)).sum()), int(rows[0]), rows

    cells = [cell(np.flatnonzero(~np.isnan(history.miles[:, 0])))]
    while len(cells) < MOST_ATOMS and cells[0][0] < -1e-6:
        *_, rows = heapq.heappop(cells)
        along = history.miles[rows, history.miles[rows].var(axis=0).argmax()]
        for half in (along <= along.mean(), along > along.mean()):
            heapq.heappush(cells, cell(rows[half]))
    atom = np.full(len(history.atom), -1)
    from_north = sorted(
        (rows for *_, rows in cells), key=lambda rows: -history.miles[rows, 1].mean()
    )
    for number, rows in enumerate(from_north):
        atom[rows] = number
    drawing = replace(
        history.drawing, xy=_means(atom, history.xy).round(6), outlines=(None,) * len(cells)
    )
    ids = [f"Z{number + 1}" for number in range(len(cells))]
    atoms = Atoms(ids, atom[history.record.first_run], drawing)
    return History(replace(history.record, atoms=atoms))
