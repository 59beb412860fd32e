"""The deck's sites: the stations that the user gave, and those that were estimated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.logs.reading.atoms_and_stations import Station, Stations
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

# A given station is astray if it is this far from every call, in miles and in widths of the region.
STRAY_MILES, STRAY_WIDTHS = 30, 2


@dataclass(frozen=True)
class Given:
    """Stations as points in the drawing's frame."""

    of_unit: dict[int, Floats] = field(default_factory=dict)  # by the log's unit code
    listed: dict[str, Floats] = field(default_factory=dict)  # by name


def given_points(
    history: History, stations: Stations, centres: Mapping[str, Floats], remarks: list[str]
) -> Given:
    """`centres` are those of the atoms that a station may name."""
    drawing, units, given = history.drawing, history.runs.unit.names, Given()
    assert drawing is not None
    scenes = drawing.flat(drawing.xy)
    limit = max(STRAY_MILES, STRAY_WIDTHS * np.ptp(scenes, axis=0).max())

    def point_of(station: Station) -> Floats:
        return centres[station] if isinstance(station, str) else np.array(station, float)

    def miles_off(point: Floats) -> float:
        return float(np.hypot(*(scenes - drawing.flat(point[None])).T).min())

    places = stations.unit_places
    for code, id in enumerate(units):
        if id not in places:
            continue
        point = point_of(places[id])
        if (away := miles_off(point)) <= limit:
            given.of_unit[code] = point
        else:
            distance = f"{away:,.0f} miles" if np.isfinite(away) else "far"
            remarks.append(
                f"The station given for {id} is {distance} from the nearest call, so it is "
                "estimated instead. Check its x and y."
            )
    if unknown := [id for id in places if id not in units]:
        remarks.append(
            f"These units have a station but no runs, and are left out: {listed(unknown)}."
        )
    points = {name: point_of(station) for name, station in stations.listed.items() if not places}
    given.listed.update({name: at for name, at in points.items() if miles_off(at) <= limit})
    if far := [name for name in points if name not in given.listed]:
        remarks.append(
            f"These stations are far from every call, and are left out: {listed(far)}. "
            "Check their x and y."
        )
    return given


class Sites:
    """Units at one point share a site, and an atom's centre needs none."""

    def __init__(self, history: History, given: Given) -> None:
        assert history.drawing is not None
        self.rows: list[dict[str, Any]] = []
        self._history, self._drawing, self._given = history, history.drawing, given
        self._at = dict(
            zip(map(tuple, history.drawing.xy.tolist()), history.atoms.ids, strict=True)
        )
        self._guessed: list[str] = []
        self._matched: list[str] = []

    def place_of(self, unit: int, home: Floats) -> str:
        """The id of the unit's site or atom. `home` is on the plane."""
        id, choices = self._history.runs.unit.names[unit], self._given.listed
        name, point = f"{id} station", self._given.of_unit.get(unit)
        if point is None and choices:
            gaps = self._drawing.flat(np.array(list(choices.values()))) - home
            label, point = list(choices.items())[np.hypot(*gaps.T).argmin()]
            name = f"station {label}" if label in self._history.atoms.ids else label
            self._matched.append(f"{id} at {label}")
        elif point is None:
            point = self._history.in_log_units(home).round(6)
            self._guessed.append(id)
        x, y = point.tolist()
        if (x, y) not in self._at:
            self._at[x, y] = name
            self.rows.append({"id": name, "x": x, "y": y})
        return self._at[x, y]

    def remarks(self) -> list[str]:
        if self._matched:
            return [
                "The stations' file names no unit of the log, so each unit is put at the station "
                f"that best explains its runs: {', '.join(self._matched)}. Check them, or give the "
                "file a column `unit` that lists each station's units."
            ]
        cure = "add them to" if self._given.of_unit else "give"
        if self._guessed:
            return [
                f"The stations of {listed(self._guessed)} are estimated from their runs. "
                f"Check them, or {cure} {option('stations')}."
            ]
        return []
