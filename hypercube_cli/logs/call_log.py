"""A dispatch log as columns, with a row for each unit dispatched."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np

from hypercube_cli.model.frames import LONLAT, Frame
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.clock import DAY, HOUR

UNKNOWN_FRAME = Frame(None)


class Coded(NamedTuple):
    """A column of text as indexes into its distinct values. Blank is -1."""

    codes: Ints
    names: list[str]

    def looked_up(self, index: Mapping[str, int], otherwise: int = -1) -> Ints:
        """[row]: its text's number in the index, or `otherwise` if it is blank or not there."""
        # The log's `3.0` is read as 3, and a table from the same program may still say `3.0`.
        numbers = [index.get(name, index.get(f"{name}.0", otherwise)) for name in self.names]
        return np.array([*numbers, otherwise])[self.codes]

    def names_in_use(self) -> list[str]:
        """`names` keeps the text of rows that were dropped; this does not."""
        return [self.names[code] for code in np.unique(self.codes) if code >= 0]


@dataclass(frozen=True, eq=False)
class CallLog:
    """Times are seconds since 1970 on a clock that never changes; NaN where missing."""

    line: Ints
    incident: Coded
    unit: Coded
    station: Coded  # the one that sent the unit
    kind: Coded  # the unit's type
    type: Coded
    priority: Coded
    atom: Coded
    command: Coded
    xy: Floats  # [row, 2]
    marked_cancelled: Floats  # 1 or 0; NaN if the log has no such column
    preempted: Floats  # likewise: the unit was taken away for another call
    wall_clock: Floats  # when the call came, as the local clock showed it
    called: Floats  # received, or else dispatched
    dispatched: Floats
    en_route: Floats
    arrived: Floats
    transport: Floats  # it left the scene with a patient
    hospital: Floats  # it got there
    cleared: Floats
    headers: dict[str, str]  # the column that each value was read from
    received: Floats | None = None  # as the log has it, blanks and all
    beat: Coded | None = None
    by_officer: Floats | None = None  # 1 or 0, if a column says who started each call
    # In a row for a whole incident, until `first_arrivals.py` makes runs of them.
    second_unit: Coded | None = None
    second_station: Coded | None = None
    second_arrived: Floats | None = None
    linked: tuple[frozenset[str], ...] = ()  # see `has_times`; by default one set, the `headers`
    assumed_on_scene_minutes: float = 0.0  # if `cleared` is not the log's own
    made_units: Mapping[str, str] = field(default_factory=dict)  # with the station that each is for
    assumed: tuple[str, ...] = ()  # sentences on what stands in for values that the log lacks
    unused: list[str] = field(default_factory=list)  # headers of times and places not read
    remarks: tuple[str, ...] = ()
    frame: Frame = UNKNOWN_FRAME  # of x and y
    time_zone: str | None = None
    rows_read: int = 0  # `accounting.py` says what became of them
    row_hash: Ints | None = None  # the same for rows that are alike in every cell, read or not
    dropped: dict[str, Ints] = field(default_factory=dict)  # for each reason, the lines
    runless: "CallLog | None" = None  # a row for each call whose rows were all dropped
    gaps: dict[str, Ints] = field(default_factory=dict)  # rows kept without some of their values
    unread: dict[str, Ints] = field(default_factory=dict)  # for each time or place, lines that fail

    def __len__(self) -> int:
        return len(self.line)

    def rows(self, chosen: Any) -> Self:
        columns: dict[str, Any] = {}
        for column in fields(self):
            value = getattr(self, column.name)
            if isinstance(value, Coded):
                columns[column.name] = Coded(value.codes[chosen], value.names)
            elif isinstance(value, np.ndarray):
                columns[column.name] = value[chosen]
        return replace(self, **columns)

    def blank_rows(self, count: int) -> Self:
        """Return a log with these columns and names, and `count` rows that have no values."""
        columns: dict[str, Any] = {"line": np.full(count, -1)}
        for name, value in vars(self).items():
            if isinstance(value, Coded):
                columns[name] = Coded(np.full(count, -1), value.names)
            elif isinstance(value, np.ndarray) and name != "line":
                columns[name] = np.full((count, *value.shape[1:]), np.nan)
        return replace(self, **columns)

    def followed_by(self, other: Self) -> Self:
        """Return these rows and then the other's. The two logs must share their names."""
        columns: dict[str, Any] = {}
        for name, value in vars(self).items():
            more = getattr(other, name)
            if isinstance(value, Coded):
                columns[name] = Coded(np.r_[value.codes, more.codes], value.names)
            elif isinstance(value, np.ndarray):
                columns[name] = np.concatenate([value, more])
        return replace(self, **columns)

    def without(self, unwanted: Any, reason: str) -> Self:
        """Return the other rows. Every row that leaves a log goes this way, with its reason."""
        if not np.any(unwanted):
            return self
        gone = self.line[unwanted]
        gaps = {gap: lines[~np.isin(lines, gone)] for gap, lines in self.gaps.items()}
        return replace(
            self.rows(~unwanted),
            dropped=self.dropped | {reason: np.r_[self.dropped.get(reason, gone[:0]), gone]},
            gaps={gap: lines for gap, lines in gaps.items() if len(lines)},
        )

    def noting(self, lacking: Any, reason: str) -> Self:
        return (
            replace(self, gaps=self.gaps | {reason: self.line[lacking]})
            if np.any(lacking)
            else self
        )

    def remarking(self, *remarks: str) -> Self:
        return replace(self, remarks=(*self.remarks, *remarks))

    def assuming(self, *sentences: str) -> Self:
        return replace(self, assumed=(*self.assumed, *sentences))

    def has_times(self, *names: str) -> bool:
        """Whether stamps or durations give these times and the spans between, with none assumed."""
        return any(all(name in group for name in names) for group in self.linked or [self.headers])

    @property
    def in_degrees(self) -> bool:
        return self.frame.unit == LONLAT

    @property
    def has_dates_only(self) -> bool:
        has_ends = "cleared" in self.headers and not np.isnan(self.cleared).all()
        is_timed = (self.wall_clock % DAY > 0).any() or has_ends
        return not is_timed and len(np.unique(self.wall_clock[self.wall_clock > 0])) > 1

    @property
    def began(self) -> Floats:
        """When the unit was sent; or if that is blank, when it set off, or else arrived."""
        return np.where(
            np.isnan(self.dispatched), np.fmin(self.en_route, self.arrived), self.dispatched
        )

    @property
    def service_minutes(self) -> Floats:
        return (self.cleared - self.dispatched) / 60

    @property
    def turnout_minutes(self) -> Floats:
        """NaN if the log gives travel alone, so that the unit is only assumed to leave at once."""
        is_assumed = len(self.linked) > 1 and not self.has_times("dispatched", "en_route")
        return (self.en_route - self.dispatched) / 60 + (np.nan if is_assumed else 0)

    @property
    def arrival_minutes(self) -> Floats:
        return (self.arrived - self.dispatched) / 60

    @property
    def is_zero_trip(self) -> Flags:
        """It arrived no later than it set off: work, but no response.

        A log that marks pre-emption is a simulation's, where a trip may truly take no time.
        """
        return (self.arrived <= np.fmax(self.dispatched, self.en_route)) & np.isnan(self.preempted)

    @property
    def travel_minutes(self) -> Floats:
        """From en route; in a log that never has that time, from dispatch. No zero trips."""
        left = self.dispatched if np.isnan(self.en_route).all() else self.en_route
        return np.where(self.is_zero_trip, np.nan, (self.arrived - left) / 60)


def hour_of(wall_clock: Floats) -> Ints:
    """Return the hour of the day, from 0 to 23."""
    return (wall_clock // HOUR % 24).astype(int)


def weekday_of(wall_clock: Floats) -> Ints:
    """Return the day of the week, with Monday as 0."""
    return ((wall_clock // DAY + 3) % 7).astype(int)


def month_of(wall_clock: Floats) -> Ints:
    """Return the month, with January as 0."""
    return (wall_clock // DAY).astype(int).astype("M8[D]").astype("M8[M]").astype(int) % 12


def week_hour(wall_clock: Floats) -> Ints:
    """Return the hour of the week, counted from Monday's midnight."""
    return 24 * weekday_of(wall_clock) + hour_of(wall_clock)
