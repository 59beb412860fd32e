"""The ground, the first-due areas and the absence that a log's stationed fleets show."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.calibration.deck_fit.absence import Absence, Rota, absence_of
from hypercube_cli.calibration.deck_fit.areas import drawn_areas, is_preferred, usual_orders
from hypercube_cli.calibration.deck_fit.choices import Choices, choices_of
from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.houses import Houses
from hypercube_cli.calibration.travel.cells import Cells, cells_over
from hypercube_cli.calibration.travel.ground import Ground, GroundFit, Unseen
from hypercube_cli.calibration.travel.stations import LEAST_FOR_A_CURVE
from hypercube_cli.calibration.travel.trips import Trips, numbered
from hypercube_cli.calibration.travel.ways import Lines
from hypercube_cli.logs.due_areas import favourites
from hypercube_cli.logs.places import at
from hypercube_cli.util.arrays import Floats, Ints

# In usual trips: the side of a cell of ground, and of the area that a route ends in.
CELL_SIDE, AREA_SIDE = 0.25, 0.7
NEAREST_CREWS = 8


@dataclass(frozen=True, eq=False)
class Learned:
    cells: Cells
    ground: Ground
    expected: Floats  # [run]: its trip's fitted minutes, or NaN if it began at no station
    unseen: tuple[Unseen, ...]  # by the ground and by the plain curve, if they were fitted
    due: Ints | None  # [atom]: its first-due crew, if the log proves that areas were drawn
    absence: dict[str, Absence]  # by kind

    @property
    def rotas(self) -> dict[int, Rota]:
        """By crew."""
        return {crew: rota for own in self.absence.values() for crew, rota in own.held_back.items()}


def learn(history: History, rosters: list[Roster], houses: Houses, turnout: Floats) -> Learned:
    """Fit the ground to the trips and the choices of these stationed fleets.

    `turnout` is each crew's logged mean in minutes. Only the first fleet with regular units may
    have drawn areas.
    """
    ways, homes, atoms = houses.ways, houses.homes, history.atom_miles
    cells = cells_over(np.r_[atoms, homes], CELL_SIDE * history.trip_miles, len(history.runs))
    surface, lengths = cells.flat_surface, ways.lengths(homes, atoms)
    crew = at(houses.crew_of_unit, history.runs.unit.codes)
    rows = np.flatnonzero((crew >= 0) & (history.atom >= 0))
    driven = ways.lines(surface, homes, crew[rows], history.atom[rows], history.miles[rows])
    fleets, due = {}, crew.copy()
    for roster in rosters:
        if roster.regulars:
            fleets[roster.kind] = choices = choices_of(history, roster, houses.crew_of_unit)
            due[roster.rows] = -1
            due[choices.rows] = choices.due_by(lengths)
    trips = _trips(history, rows, driven, due[rows])
    flat, fit = Ground(ways.curve, surface.factors, np.zeros(len(atoms)), 0 * turnout), None
    if ways.is_fitted and trips:
        fit = GroundFit(trips, flat, cells, is_timed=ways.is_timed)

    def ground() -> Ground:
        """As it stands: the fit changes when it learns from the dispatcher's choices."""
        return fit.ground if fit else flat

    def trips_by(near: Lines) -> Floats:
        """[crew, atom], and infinite for a crew that is not among the nearest."""
        minutes = np.full(lengths.shape, np.inf)
        minutes[near.crew, near.atom] = ground().minutes(near)
        return np.where(np.isnan(minutes), np.inf, minutes)

    absence, areas = dict[str, Absence](), None
    for kind, choices in fleets.items():
        nearest = choices.crews[np.argsort(lengths[choices.crews], axis=0)[:NEAREST_CREWS]]
        atom, is_main = np.arange(nearest.size) % len(atoms), not absence
        near = ways.lines(surface, homes, nearest.ravel(), atom, atoms[atom])
        drawn = np.full(len(atoms), -1)
        if is_main:
            drawn = drawn_areas(choices, _usual(history, houses, choices), trips_by(near), fit)
            if fit:
                fit.respect(near, usual_orders(choices, nearest, drawn))
        minutes = trips_by(near)
        quickest = (minutes + turnout[:, None]).argmin(axis=0)
        # Many dispatchers go by the drive alone, and so send a crew that is slow to set off.
        by_drive = (minutes - ground().start[:, None]).argmin(axis=0)
        first = by_drive if is_preferred(choices, by_drive, quickest) else quickest
        first = np.where(drawn < 0, first, drawn)
        absence[kind] = absence_of(choices, first, minutes, atoms)
        areas = first if is_main and (first != quickest).any() else areas
    expected = np.full(len(crew), np.nan)
    expected[rows] = ground().minutes(driven)
    return Learned(cells, ground(), expected, fit.unseen if fit else (), areas, absence)


def _trips(history: History, rows: Ints, driven: Lines, due: Ints) -> Trips | None:
    """Those of the rows that were timed from their stations; None if they are too few."""
    is_timed = (history.trip_minutes[rows] > 0) & np.isfinite(driven.length) & (due >= 0)
    is_timed &= ~history.was_on_its_way_home[rows]
    if is_timed.sum() < LEAST_FOR_A_CURVE:
        return None
    rows, lines = rows[is_timed], Lines._make(column[is_timed] for column in driven)
    area = (history.atom_miles // (AREA_SIDE * history.trip_miles)).astype(int)
    speed_class = numbered(history.kind.codes[rows], history.runs.priority.codes[rows])
    minutes, call = history.trip_minutes[rows], history.call[rows]
    return Trips(lines, minutes, call, speed_class, due[is_timed], numbered(*area.T)[lines.atom])


def _usual(history: History, houses: Houses, choices: Choices) -> Ints:
    """[atom]: the crew that most often went first when it was free, or -1."""
    return at(houses.crew_of_unit, favourites(history.record, choices.firsts))
