"""The trips of a study, shared out over a ladder of *nodes*, and the scatter about each node."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hypercube_cli.model.fleets import Stream
from hypercube_cli.model.roving import roving_trips
from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.standards import ROUNDING
from hypercube_cli.model.study import Study, Unit
from hypercube_cli.solvers.service.delays import Cells, Delay, normal_share
from hypercube_cli.solvers.service.work import Work
from hypercube_cli.util.arrays import Floats, Ints, shares

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A table of more than MOST_CELLS trips is cut to a sample of its origins, but to no fewer than
# LEAST_ORIGINS.
MOST_CELLS, LEAST_ORIGINS = 400_000, 32
# Steps grow in proportion to the time plus this, since no target is a few seconds.
LADDER_OFFSET = 0.3
# The relative gap between nodes is a tenth of the trips' relative scatter, within these limits.
FINEST_GAP, WIDEST_GAP, USUAL_TARGET = 0.004, 0.03, 8.0
# Cells are narrow up to twice the longest mean trip, and wide in the tail beyond.
CELL_GAP, TAIL_CELLS, TAIL = 0.01, 40, 100
# More than MOST_TURNOUTS hourly turnouts are shared out over a ladder with this relative gap.
MOST_TURNOUTS, TURNOUT_GAP = 24, 0.12


class Origins(NamedTuple):
    weights: Floats  # [origin]
    minutes: Floats  # [origin, atom], at a speed factor of one


class Trips:
    """A week's trips, each shared between the two nearest of some fixed lengths, the *nodes*."""

    def __init__(self, study: Study, streams: list[Stream], works: set[Work]) -> None:
        self.study = study
        patrols = (unit for unit in study.units if len(unit.places) > 1 and not unit.roves)
        self._patrols = {
            (unit.places, unit.shares): self._origins(np.array(unit.places), np.array(unit.shares))
            for unit in {(u.places, u.shares): u for u in patrols}.values()
        }
        self._between_jobs = {
            work: self._origins(*study.geography.job_ends(shares(work.ends)))
            for work in works
            if work.start_minutes is not None
        }
        self.turnouts = _turnout_rungs(study)
        self.nodes = self._nodes(streams)
        self._tables: dict[tuple[object, float], csr_array] = {}
        self._shares: dict[object, Floats] = {}
        self._points: dict[float, Cells] = {}

    def of_units(self, units: Ints, chances: Floats) -> "csr_array":
        """Return [atom, node]: each trip's chance, from the `chances` [atom, unit] of going."""
        study = self.study
        waits = np.array([len(study.units[at].places) == 1 for at in units])
        table = self._shared_out(study.unit_minutes[:, units[waits]].T, chances[:, waits].T)
        alike: dict[tuple[object, float], tuple[Unit, Floats]] = {}
        for at, chance in zip(units[~waits], chances.T[~waits], strict=True):
            unit = study.units[at]
            key = (unit.places, unit.shares), unit.speed_factor
            alike[key] = unit, chance + alike.get(key, (unit, 0.0))[1]
        for patrol, (unit, chance) in alike.items():
            own = self._table(patrol, self._patrols[unit.places, unit.shares])
            table = table + own.multiply(chance[:, None])
        return table.tocsr()

    def of_rovers(self, free: Floats, speed_factor: float) -> "csr_array":
        """Return [atom, node]: each trip's chance, if `free[k]` is that of k units being free."""
        roving = roving_trips(self.study.geography)
        return self._shared_out(roving.minutes / speed_factor, roving.chances(free))

    def between_jobs(self, work: Work, speed_factor: float) -> "csr_array":
        return self._table((work, speed_factor), self._between_jobs[work])

    def turnout_shares(self, minutes: Floats) -> Floats:
        """Add an axis [rung]: each turnout shared between two of `turnouts`, keeping its mean."""
        rungs = np.arange(len(self.turnouts))
        return np.maximum(
            1 - np.abs(np.interp(minutes, self.turnouts, rungs)[..., None] - rungs), 0
        )

    def scattered(self, scatter: Scatter, factor: float) -> tuple[Cells, Floats | None]:
        """Cells of real trip time, and the chances [node, cell]; or None if each node is a cell."""
        if scatter:
            return _scattered(self.nodes.tobytes(), scatter, factor)
        minutes = factor * self.nodes
        return self._points.setdefault(factor, Cells(minutes, minutes)), None

    def share_within(
        self, scatter: Scatter, factor: float, delay: Delay, minutes: Floats
    ) -> Floats:
        """[node, time]: the chance that such a trip and the delay together take no longer."""
        key = scatter, factor, delay, minutes.tobytes()
        if key not in self._shares:
            cells, spread = self.scattered(scatter, factor)
            shares = cells.share_within(delay, minutes)
            self._shares[key] = shares if spread is None else spread @ shares
        return self._shares[key]

    def _table(self, key: tuple[object, float], origins: Origins) -> "csr_array":
        if key not in self._tables:
            _, speed_factor = key
            chances = np.broadcast_to(origins.weights[:, None], origins.minutes.shape)
            self._tables[key] = self._shared_out(origins.minutes / speed_factor, chances)
        return self._tables[key]

    def _shared_out(self, minutes: Floats, chances: Floats) -> "csr_array":
        """From [origin, atom]. A trip goes to the nodes on either side, so as to keep its mean."""
        from scipy.sparse import csr_array

        kept = chances > 1e-15
        atoms, chance, nodes = np.nonzero(kept)[1], chances[kept], self.nodes
        position = np.interp(minutes[kept], nodes, np.arange(len(nodes)))
        below = np.minimum(position.astype(int), len(nodes) - 2)
        upper = chance * (position - below)
        cells = np.r_[atoms, atoms], np.r_[below, below + 1]
        return csr_array((np.r_[chance - upper, upper], cells), (minutes.shape[1], len(nodes)))

    def _origins(self, places: Ints, weights: Floats) -> Origins:
        geography = self.study.geography
        most = max(LEAST_ORIGINS, MOST_CELLS // geography.atom_count)
        if len(places) > most:
            drawn = np.searchsorted(np.cumsum(weights), (np.arange(most) + 0.5) / most)
            chosen, counts = np.unique(drawn, return_counts=True)
            places, weights = places[chosen], counts / most
        return Origins(weights, geography.minutes_from(places))

    def _nodes(self, streams: list[Stream]) -> Floats:
        """The trips themselves if they are few; or else a ladder, with a step at each target."""
        study, speeds = self.study, np.unique(self.study.unit_speed)
        tables = [own.minutes for own in (*self._patrols.values(), *self._between_jobs.values())]
        if any(unit.roves for unit in study.units):
            tables.append(roving_trips(study.geography).minutes)
        longest = (
            max(table.max() for table in (study.unit_minutes * speeds[0], *tables)) / speeds[0]
        )
        longest = 2 ** np.ceil(np.log2(longest + 1))  # so that a search's plans share one ladder
        narrowest = min(_relative_scatter(study, at) for at in range(len(study.units)))
        gap = np.clip(narrowest / 10, FINEST_GAP, WIDEST_GAP)
        ladder = _ladder(longest, gap)
        if narrowest:
            return ladder
        if sum(table.size for table in tables) * len(speeds) + study.unit_minutes.size < MOST_CELLS:
            trips = [table.ravel() / speed for table in tables for speed in speeds]
            distinct = np.unique(np.concatenate([[0, longest], study.unit_minutes.ravel(), *trips]))
            if len(distinct) <= len(ladder):
                return distinct
        allowed = np.subtract.outer(study.class_targets, self.turnouts).ravel()
        factors = [stream.time_factor for stream in streams]
        edges = np.divide.outer(allowed - study.call_handling_minutes + ROUNDING / 2, factors)
        edges = edges[edges > 0]
        return np.unique(np.r_[ladder, edges, edges * (1 + 1e-7)])


def _turnout_rungs(study: Study) -> Floats:
    """The mean turnouts themselves, or a ladder if the hours make them too many."""
    distinct = np.unique(study.hourly_turnout)
    are_many = study.has_hourly_turnout and len(distinct) > MOST_TURNOUTS
    return _ladder(distinct[-1], TURNOUT_GAP) if are_many else distinct


def _relative_scatter(study: Study, at: int) -> float:
    """That of the unit's trip and turnout together, on a trip that only just meets a target."""
    unit, turnout = study.units[at], study.unit_turnout[at]
    trip = np.nan_to_num(study.class_targets, nan=USUAL_TARGET).max()
    of_turnout = turnout * unit.turnout_scatter.log_sd(turnout) / trip
    return float(np.hypot(unit.travel_scatter.log_sd(trip), of_turnout))


def _ladder(longest: float, gap: float) -> Floats:
    top = np.log1p(longest / LADDER_OFFSET)
    return LADDER_OFFSET * np.expm1(np.linspace(0, top, int(top / gap) + 2))


@lru_cache(maxsize=48)
def _scattered(nodes: bytes, scatter: Scatter, factor: float) -> tuple[Cells, Floats]:
    means = factor * np.frombuffer(nodes)[:, None]
    edges = _ladder(2 * means.max(), CELL_GAP)
    edges = np.r_[edges, edges[-1] * np.geomspace(1, TAIL, TAIL_CELLS)[1:]]
    log_sd = np.maximum(scatter.log_sd(means), 1e-9)
    with np.errstate(divide="ignore", invalid="ignore"):
        within = normal_share(np.log(edges / means) / log_sd + log_sd / 2)
    within[means[:, 0] == 0] = within[:, -1] = 1
    return Cells(np.r_[0, edges[:-1]], edges), np.diff(within, prepend=0)
