"""The trips of a study, shared out over a ladder of *nodes*, and the scatter about each node."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hypercube_cli.model.fleets import Stream
from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.study import Study, Unit
from hypercube_cli.solvers.response_times import ROUNDING
from hypercube_cli.solvers.service.delays import Cells, Delay, normal_share
from hypercube_cli.solvers.service.work import Work
from hypercube_cli.util.arrays import Floats, Ints, shares

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A table of trips with more cells than this is taken from evenly spread origins, but never few.
MOST_CELLS, LEAST_ORIGINS = 400_000, 32
SHORTEST_MINUTES = 0.01
# The relative gap between nodes is a tenth of the trips' relative scatter, within these limits.
FINEST_GAP, WIDEST_GAP = 0.004, 0.03
CELL_GAP, TAIL = 0.008, 100


class Origins(NamedTuple):
    weights: Floats  # [origin]
    minutes: Floats  # [origin, atom], at a speed factor of one


class Trips:
    def __init__(self, study: Study, streams: list[Stream], works: set[Work]) -> None:
        self.study = study
        self._patrols = {
            (unit.places, unit.shares): self._origins(np.array(unit.places), np.array(unit.shares))
            for unit in {(u.places, u.shares): u for u in study.units if len(u.places) > 1}.values()
        }
        self._between_jobs = {
            work: self._origins(np.flatnonzero(work.ends), shares(work.ends[work.ends > 0]))
            for work in works
            if work.start_minutes is not None
        }
        self.nodes = self._nodes(streams)
        self._tables: dict[tuple[object, float], csr_array] = {}
        self._shares: dict[object, Floats] = {}
        self._points: dict[float, Cells] = {}

    def of_units(self, units: Ints, chances: Floats) -> "csr_array":
        """[atom, node], from `chances` as [atom, unit]."""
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

    def between_jobs(self, work: Work, speed_factor: float) -> "csr_array":
        return self._table((work, speed_factor), self._between_jobs[work])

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
        longest = (
            max(table.max() for table in (study.unit_minutes * speeds[0], *tables)) / speeds[0]
        )
        longest = 2 ** np.ceil(np.log2(longest + 1))  # so that a search's plans share one ladder
        scatters = {unit.travel_scatter for unit in study.units}
        narrowest = min(float(scatter.log_sd(longest / 2)) for scatter in scatters)
        gap = np.clip(narrowest / 10, FINEST_GAP, WIDEST_GAP)
        ladder = _ladder(longest, gap)
        if all(scatters):
            return ladder
        if sum(table.size for table in tables) * len(speeds) + study.unit_minutes.size < MOST_CELLS:
            trips = [table.ravel() / speed for table in tables for speed in speeds]
            distinct = np.unique(np.concatenate([[0, longest], study.unit_minutes.ravel(), *trips]))
            if len(distinct) <= len(ladder):
                return distinct
        allowed = np.subtract.outer(study.class_targets, np.unique(study.unit_turnout)).ravel()
        factors = [stream.time_factor for stream in streams]
        edges = np.divide.outer(allowed - study.call_handling_minutes + ROUNDING / 2, factors)
        edges = edges[edges > 0]
        return np.unique(np.r_[ladder, edges, edges * (1 + 1e-7)])


def _ladder(longest: float, gap: float) -> Floats:
    longest = max(longest, 2 * SHORTEST_MINUTES)
    steps = int(np.log(longest / SHORTEST_MINUTES) / gap) + 2
    return np.r_[0, np.geomspace(SHORTEST_MINUTES, longest, steps)]


@lru_cache(maxsize=16)
def _scattered(nodes: bytes, scatter: Scatter, factor: float) -> tuple[Cells, Floats]:
    means = factor * np.frombuffer(nodes)[:, None]
    edges = _ladder(TAIL * means.max(), CELL_GAP)
    log_sd = np.maximum(scatter.log_sd(means), 1e-9)
    with np.errstate(divide="ignore", invalid="ignore"):
        within = normal_share(np.log(edges / means) / log_sd + log_sd / 2)
    within[means[:, 0] == 0] = within[:, -1] = 1
    return Cells(np.r_[0, edges[:-1]], edges), np.diff(within, prepend=0)
