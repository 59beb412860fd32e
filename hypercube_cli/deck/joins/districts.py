"""Districts from a layer of polygons, and the district in which a unit's station lies."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.deck.frame import deck_frame, place_rows
from hypercube_cli.deck.joins.files import rows_in_file
from hypercube_cli.deck.joins.ground import OUTSIDE, Ground, first_holding
from hypercube_cli.deck.joins.stations import OwnSite
from hypercube_cli.deck.lookups import NONE, districts_of_atoms
from hypercube_cli.deck.schema.joins import DISTRICT
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.geometry import centre_outlines
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.model.frames import Frame
from hypercube_cli.reference_systems import Places
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.text import listed

# Shares of an atom's area. A district that holds less than SLIVER is ignored, since two layers
# seldom draw a border just alike. An atom with over BADLY_SPLIT outside its district is warned of.
SLIVER = 0.1
BADLY_SPLIT = 0.25


@dataclass(frozen=True, eq=False)
class DistrictLayer:
    location: Location
    ids: list[Text]  # [feature]
    shapes: Any  # [feature], in the file's own system

    @property
    def names(self) -> list[Text]:
        return list(dict.fromkeys(self.ids))

    def frame_on(self, ground: Ground) -> Frame:
        import shapely

        return ground.frame_of_file(self.location, shapely.bounds(self.shapes).reshape(-1, 2))

    def merged_on(self, ground: Ground) -> Any:
        """Return one shape for each of `names`, in the ground's frame."""
        import shapely

        parts: dict[Text, list[Any]] = {}
        own = self.frame_on(ground)
        if not np.isfinite(ground.points_from(shapely.get_coordinates(self.shapes), own)).all():
            problem = f"these coordinates do not fit {own.name}"
            refuse(self.location, problem, "Give the true system: `crs: EPSG:2264` beside `file:`.")
        for id, shape in zip(self.ids, ground.shapes_from(self.shapes, own), strict=True):
            parts.setdefault(id, []).append(shape)
        return np.array([shapely.union_all(shapes) for shapes in parts.values()])


class DrawnDistricts(dict[Text, list[Text]]):
    """Each district's atoms. The layer is kept for a scenario's atoms and units."""

    layer: DistrictLayer


class FoundDistrict(Text):
    """A unit's district that the deck did not give, so that it follows new districts."""

    __slots__ = ()


def read_district_layer(given: Text | ParsedRecord, faults: Faults) -> DistrictLayer | None:
    """Return the districts' polygons from the file that `given` names, or None if it has faults."""
    before = faults.count
    rows = rows_in_file(given, DISTRICT, faults)
    if not rows or faults.count > before:
        return None
    places = Places(rows[0].location.source, rows)
    if not any("outline" in row for row in rows):
        cure = "Give a layer of polygons, or give the atoms a `district` column."
        refuse(places.location, "this file has no polygons to draw districts with", cure)
    for row in rows:
        if "outline" not in row:
            faults.error(row.location, "this district has no polygon", "Draw it, or remove it.")
    centre_outlines(rows, faults)
    if faults.count > before:
        return None
    name, source = places.location.source.name, places.source
    location = Location(Source(name, is_layer=source.is_layer, crs=source.crs))
    return DistrictLayer(location, [row["id"] for row in rows], places.outlines)


def drawn_districts(layer: DistrictLayer, ground: Ground, faults: Faults) -> DrawnDistricts:
    """Return each district's atoms, by laying the polygons over the ground.

    An atom goes to the district that holds most of its outline, or else its point. A district
    without atoms is left out. Atoms in no district are reported later, by `check_deck`.
    """
    import shapely

    if not ground.is_drawn:
        problem = "districts cannot be drawn over atoms that have no outline and no x and y"
        refuse(layer.location, problem, "Give every atom a place, or list each district's atoms.")
    names = layer.names
    holders, split = _holders(layer.merged_on(ground), ground)
    if (holders == OUTSIDE).all():
        inner = shapely.get_coordinates(shapely.centroid(layer.shapes))
        cause = ground.likely_cause(inner, layer.frame_on(ground))
        refuse(layer.location, "these districts hold no atom", cause)
    districts = DrawnDistricts()
    districts.layer = layer
    for at in np.unique(holders[holders != OUTSIDE]):
        districts[names[at]] = [ground.atoms[atom]["id"] for atom in np.flatnonzero(holders == at)]
    if empty := [name for name in names if name not in districts]:
        problem = f"{len(empty):,} of {len(names):,} districts have no atom: {listed(empty)}"
        cure = "They are left out, unless a unit names one. Smaller atoms would follow them."
        faults.warn(layer.location, problem, cure)
    if split:
        faults.warn(
            layer.location,
            f"{len(split):,} of {len(holders):,} atoms have over {BADLY_SPLIT:.0%} of their area "
            f"in another district, or in none: {listed(ground.atoms[at]['id'] for at in split)}",
            "Each goes whole to the district that holds most of it. Smaller atoms fit better.",
        )
    return districts


def _holders(shapes: Any, ground: Ground) -> tuple[Ints, list[int]]:
    """Each atom's district, and the atoms that are badly split."""
    import shapely

    holders = first_holding(shapes, ground.points_from(ground.centres, ground.frame))
    holders[~shapely.is_missing(ground.outlines)] = OUTSIDE
    atoms, districts = shapely.STRtree(shapes).query(ground.outlines, "intersects")
    outlines = ground.outlines[atoms]
    shares = shapely.area(shapely.intersection(outlines, shapes[districts])) / shapely.area(
        outlines
    )
    split = set()
    # Rounded, so that the reference system does not decide an even split.
    for pair in np.lexsort((districts, -shares.round(3))):
        atom, share = int(atoms[pair]), shares[pair]
        if holders[atom] == OUTSIDE and share >= SLIVER:
            holders[atom] = districts[pair]
            if share < 1 - BADLY_SPLIT:
                split.add(atom)
        elif share > BADLY_SPLIT:
            split.add(atom)
    return holders, sorted(split)


def with_units_in_districts(
    deck: ParsedRecord, faults: Faults, coming: Collection[str] = (), *, afresh: bool = False
) -> ParsedRecord:
    """Return the deck, with units that name no district given that of their station.

    This applies only where the districts come from a layer, or the unit has a point of its own.
    `coming` are districts that a scenario is about to make. With `afresh`, the districts that an
    earlier call found are found again.
    """
    given = deck.get("districts")
    layer = given.layer if isinstance(given, DrawnDistricts) else None
    places = {row["id"]: row for row in place_rows(deck)}
    units = list(deck["units"])
    stale = [at for at, unit in enumerate(units) if afresh and _has_found_district(unit)]
    for at in stale:
        units[at] = units[at].changed({}, without=("district",))
    seekers = {
        at: places[unit["at"]]
        for at, unit in enumerate(units)
        if "district" not in unit and unit.get("at") in places and unit["id"] not in coming
        if layer or at in stale or isinstance(places[unit["at"]], OwnSite)
    }
    if layer:
        deck = _with_named_districts(deck, units)
    districts = deck.get("districts") or districts_of_atoms(deck["atoms"])
    if districts and seekers:
        ground = Ground(deck["atoms"], deck_frame(deck["travel"]))
        homes = _homes(list(seekers.values()), districts, layer, ground)
        for at, home in zip(seekers, homes, strict=True):
            units[at] = _in_district(units[at], home, districts, faults)
    return deck if units == deck["units"] else deck.changed({"units": units})


def _has_found_district(unit: ParsedRecord) -> bool:
    return isinstance(unit.get("district"), FoundDistrict)


def _with_named_districts(deck: ParsedRecord, units: list[ParsedRecord]) -> ParsedRecord:
    """A district without atoms stays for a unit that names it."""
    drawn = deck["districts"]
    named = {unit.get("district", unit["id"]) for unit in units}
    if not (empty := [name for name in drawn.layer.names if name in named - drawn.keys()]):
        return deck
    districts = DrawnDistricts(drawn | {name: [] for name in empty})
    districts.layer = drawn.layer
    return deck.changed({"districts": districts})


def _homes(
    stations: list[ParsedRecord],
    districts: dict[Text, list[Text]],
    layer: DistrictLayer | None,
    ground: Ground,
) -> list[str | None]:
    """A station that is an atom, or lies in no district's polygon, has its atom's district."""
    of_atom = {atom: name for name in reversed(districts) for atom in districts[name]}
    homes: list[str | None] = [of_atom.get(station["id"]) for station in stations]
    if not ground.is_drawn:
        return homes
    points = np.array([(station.get("x"), station.get("y")) for station in stations], float)
    if layer:
        held = [at for at, name in enumerate(layer.names) if districts.get(name)]
        shapes = layer.merged_on(ground)[held]
        for at, found in enumerate(first_holding(shapes, ground.points_from(points, ground.frame))):
            if found != OUTSIDE and homes[at] is None:
                homes[at] = layer.names[held[found]]
    for at, atom in enumerate(ground.atoms_at(points, ground.frame)):
        if atom != OUTSIDE and homes[at] is None:
            homes[at] = of_atom.get(ground.atoms[atom]["id"])
    return homes


def _in_district(
    unit: ParsedRecord, home: str | None, districts: Collection[str], faults: Faults
) -> ParsedRecord:
    name = quoted(unit["id"])
    if unit["id"] in districts:
        if home not in (None, unit["id"]):
            problem = f"unit {name} has the district of its id, but waits in {quoted(home or '')}"
            faults.warn(unit.at("id"), problem, "Give it a `district`, to say which is meant.")
        return unit
    if home is None:
        problem = f"unit {name} waits outside every district, and so has none"
        faults.warn(unit.at("id"), problem, "Give it a `district`, or `district: none`.")
    return unit.changed({"district": FoundDistrict(home or NONE, unit.location)})
