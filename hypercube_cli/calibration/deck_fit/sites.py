"""The deck's sites: the stations that the user gave, and those that were estimated."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.logs.reading.atoms_and_stations import Stations
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

# A given station is astray if it is this far from every call, in miles and in widths of the region.
STRAY_MILES, STRAY_WIDTHS = 30, 2
SAME_SPOT = 1e-6


@dataclass(frozen=True)
class Given:
    """What the user and the log say of stations. Points are in the drawing's frame."""

    points: dict[str, Floats] = field(default_factory=dict)  # by the station's name
    station_of: dict[int, str] = field(default_factory=dict)  # by the log's unit code
    counts: Mapping[str, int] = field(default_factory=dict)  # units, by the station's name

    @property
    def of_unit(self) -> dict[int, Floats]:
        """The points of the units that have one."""
        return {unit: self.points[at] for unit, at in self.station_of.items() if at in self.points}

    @property
    def choices(self) -> list[Floats]:
        """The points for units to choose from, if nothing says which unit waits at which."""
        return [] if self.of_unit else list(self.points.values())


def given_stations(
    history: History, stations: Stations, centres: Mapping[str, Floats], remarks: list[str]
) -> Given:
    """Return the stations that lie near the calls, and add remarks on what is left out.

    `centres` are those of the atoms that a station may name.
    """
    drawing, units, points = history.drawing, history.runs.unit.names, {}
    assert drawing is not None
    scenes = drawing.flat(drawing.xy)
    limit = max(STRAY_MILES, STRAY_WIDTHS * np.ptp(scenes, axis=0).max())
    for name, place in stations.listed.items():
        point = centres[place] if isinstance(place, str) else np.array(place, float)
        away = float(np.hypot(*(scenes - drawing.flat(point[None])).T).min())
        if away <= limit:
            points[name] = point
        else:
            distance = f"{away:,.0f} miles" if np.isfinite(away) else "far"
            remarks.append(
                f"The place given for {name} is {distance} from the nearest call, so it is left "
                "out, and the station of any unit there is estimated instead. Check its x and y."
            )
    if unknown := [id for id in stations.of_unit if id not in units]:
        remarks.append(
            f"These units have a station but no runs, and are left out: {listed(unknown)}."
        )
    named = {code: stations.of_unit[id] for code, id in enumerate(units) if id in stations.of_unit}
    return Given(points, named, stations.counts)


class Sites:
    """Every given station is a site, for a scenario to open. An atom's centre needs none."""

    def __init__(self, history: History, given: Given, homes: Floats, crew_of_unit: Ints) -> None:
        """`homes` is [crew, 2] on the plane."""
        assert history.drawing is not None
        drawing, self._given = history.drawing, given
        self.rows: list[dict[str, Any]] = []
        self._at = dict(zip(map(tuple, drawing.xy.tolist()), history.atoms.ids, strict=True))
        self._taken = set(history.atoms.ids)
        self.of_station = {name: self._site(name, point) for name, point in given.points.items()}
        self.of_crew: list[str] = []
        self._guessed: list[str] = []
        self._matched: list[str] = []
        flat = {name: drawing.flat(point[None])[0] for name, point in given.points.items()}
        for crew, home in enumerate(homes):
            units = np.flatnonzero(crew_of_unit == crew).tolist()
            ids = [history.runs.unit.names[unit] for unit in units]
            there = [name for name, at in flat.items() if np.abs(at - home).sum() < SAME_SPOT]
            name = given.station_of.get(units[0])
            if there:
                self.of_crew.append(self.of_station[there[0]])
                self._matched += [f"{listed(ids, 3)} at {there[0]}"] if name is None else []
            else:
                point = drawing.unflat(home[None])[0].round(6)
                self.of_crew.append(self._site(name or f"{ids[0]} station", point))
                self._guessed += [name] if name else ids

    @property
    def counts(self) -> list[int]:
        """[crew]: the units that the user gave for its station, or 0."""
        given = {site: self._given.counts.get(name, 0) for name, site in self.of_station.items()}
        return [given.get(site, 0) for site in self.of_crew]

    def remarks(self, units: list[dict[str, Any]]) -> list[str]:
        """Return what was estimated, and how the deck's units depart from the stations' file."""
        remarks, file = [], option("stations")
        if self._matched:
            remarks.append(
                f"{file} does not say where these units wait, so each is put at the station that "
                f"best explains its runs: {', '.join(sorted(self._matched))}. Check them, or "
                "give the file a column `unit` that lists each station's units."
            )
        if self._guessed:
            remarks.append(
                f"The stations of {listed(sorted(set(self._guessed)))} are estimated from their "
                f"runs. Check them, or {'add them to' if self._given.points else 'give'} {file}."
            )
        held = Counter(unit.get("at") for unit in units)
        if unused := [name for name, site in self.of_station.items() if not held[site]]:
            remarks.append(
                f"No unit waits at these stations of {file}, which the deck keeps as sites: "
                f"{listed(unused, 20)}."
            )
        if unlike := [
            f"{name} ({held[site]})"
            for name, site in self.of_station.items()
            if 0 < held[site] != self._given.counts.get(name, held[site])
        ]:
            remarks.append(
                f"The log's own units at these stations are not as many as their `count` in "
                f"{file}, and the deck follows the log: {listed(unlike)}."
            )
        return remarks

    def _site(self, name: str, point: Floats) -> str:
        x, y = point.tolist()
        if (x, y) not in self._at:
            while name in self._taken:
                name = f"station {name}"
            self._taken.add(name)
            self._at[x, y] = name
            self.rows.append({"id": name, "x": x, "y": y})
        return self._at[x, y]
