"""Units and hospitals that have a point of their own. Each point becomes one of the sites."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from hypercube_cli.deck.joins.files import named_columns_of, names_a_file, rows_in_file
from hypercube_cli.deck.schema import UNIT
from hypercube_cli.deck.schema.service import HOSPITAL, MOST_HOSPITALS
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.limits import MOST_UNITS
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.rows import table_file

POINT_KEYS = ("x", "y")


class Role(NamedTuple):
    table: str
    place_key: str
    prefix: str  # for a site whose id another place has


STATIONS, HOSPITALS = Role("units", "at", "station"), Role("hospitals", "id", "hospital")


class OwnSite(ParsedRecord):
    """A site made from a row. A scenario keeps it, even if it replaces `sites`."""

    def __init__(self, row: ParsedRecord, role: Role, id: str) -> None:
        super().__init__(row.location, id=Text(id, row.at("id")), x=row["x"], y=row["y"])
        self.locations = dict(row.locations)
        self.row, self.role = row, role  # the row stays in its file's system


def read_units(deck: ParsedRecord, faults: Faults) -> None:
    """Replace the name of the units' file in the deck by its rows."""
    if not names_a_file(given := deck.get("units")):
        return
    unread = _unread_keys(given, faults, needs_crews="standards" in deck)
    rows = rows_in_file(given, UNIT, faults, MOST_UNITS, without=unread)
    deck["units"] = rows and [
        row.changed({}, without=POINT_KEYS) if _is_placed(row) else row for row in rows
    ]


def _unread_keys(
    given: Text | ParsedRecord, faults: Faults, *, needs_crews: bool
) -> tuple[str, ...]:
    """Return the keys to leave unread, so that stray columns cause no errors.

    These are x and y if every unit has another place, and a `crew` that is not numbers.
    """
    if (file := table_file(given)) is None or Path(file.path).is_fifo():  # read only once
        return POINT_KEYS
    with_crews, without_crews = Faults(), Faults()
    rows = rows_in_file(given, UNIT, with_crews, MOST_UNITS, without=POINT_KEYS)
    unread: tuple[str, ...] = ()
    if with_crews.count and not needs_crews and "crew" not in named_columns_of(given):
        rows = rows_in_file(given, UNIT, without_crews, MOST_UNITS, without=(*POINT_KEYS, "crew"))
        if without_crews.count < with_crews.count:
            problem = "the column `crew` holds more than numbers of people, and is left out"
            faults.warn(given.location, problem, "Correct it, or give it another header.")
            unread = ("crew",)
    return (*unread, *POINT_KEYS) if rows is not None and all(map(_is_placed, rows)) else unread


def _is_placed(unit: ParsedRecord) -> bool:
    return "at" in unit or "patrol" in unit


def read_hospitals(deck: ParsedRecord, faults: Faults) -> None:
    """Replace the name of the hospitals' file in the deck by its rows. Each needs a point."""
    if not names_a_file(given := deck.get("hospitals")):
        return
    rows = rows_in_file(given, HOSPITAL, faults, MOST_HOSPITALS, without=("handover",))
    # Without its point, a hospital would be taken for the atom of the same number.
    for row in (bare := [row for row in rows or () if not has_point(row)]):
        cure = "Give it x and y, or name their headers with `columns: {x: HEADER, y: HEADER}`."
        faults.error(row.location, f"hospital {quoted(row['id'] or '')} has no point", cure)
    deck["hospitals"] = None if bare else rows


def has_point(row: object) -> bool:
    """Whether a row has an x or a y of its own."""
    return isinstance(row, ParsedRecord) and not row.keys().isdisjoint("xy")


def add_own_sites(deck: ParsedRecord, base: ParsedRecord | None, faults: Faults) -> None:
    """Add a site to the deck for each unit or hospital that has a point, and put it there.

    A site whose id another place has is renamed, as in `station 3`. The sites that `base`, the deck
    before a scenario, made in this way are kept.
    """
    old = [site for site in rows_of(base, "sites") if isinstance(site, OwnSite)] if base else []
    is_as_before = not base or all(deck.get(key) is base.get(key) for key in ("atoms", "sites"))
    new = {role: _rows_with_points(deck, role, faults) for role in (STATIONS, HOSPITALS)}
    if not any(new.values()) and (not old or is_as_before):
        return
    rows = [*(site.row for site in old), *new[STATIONS], *new[HOSPITALS]]
    listed = [
        site
        for site in rows_of(deck, "sites")
        if not isinstance(site, OwnSite) and not any(_is_same(site, row) for row in rows)
    ]
    taken = {row["id"] for row in (*rows_of(deck, "atoms"), *listed)}
    used = {place for role in new for place in _places_named(deck, role)}
    sites = [_kept(deck, site, taken) for site in old if site["id"] in used]
    for role, placed in new.items():
        sites += _new_sites(deck, role, placed, taken, faults)
    sites += [site for site in old if site["id"] not in taken]
    if deck.get("sites", ()) is not None:
        deck["sites"] = listed + sites


def _rows_with_points(deck: ParsedRecord, role: Role, faults: Faults) -> list[ParsedRecord]:
    rows = list(filter(has_point, rows_of(deck, role.table)))
    for row in rows:
        if _is_placed(row):
            problem = f"unit {quoted(row['id'] or '')} has both a point and another place"
            faults.error(row.location, problem, "Keep x and y, or at, or patrol.")
        for axis in (axis for axis in "xy" if axis not in row):
            problem = f"{quoted(row['id'] or '')} has no {axis}"
            faults.error(row.location, problem, "Give both x and y.")
    return [row for row in rows if row["id"] and "patrol" not in row]


def _is_same(site: ParsedRecord, row: ParsedRecord) -> bool:
    """Whether `sites` lists the row too, as when both come from one layer."""
    return all(site.get(key) == row.get(key) for key in ("id", *POINT_KEYS))


def _places_named(deck: ParsedRecord, role: Role) -> list[str | None]:
    rows = (row for row in rows_of(deck, role.table) if not has_point(row))
    return [row.get(role.place_key) if isinstance(row, ParsedRecord) else row for row in rows]


def _free_id(id: str, role: Role, taken: Collection[str]) -> str:
    while id in taken:
        id = f"{role.prefix} {id}"
    return id


def _kept(deck: ParsedRecord, site: OwnSite, taken: set[str]) -> OwnSite:
    """Under a new id, if one of a scenario's places has taken its own."""
    if (id := site["id"]) in taken:
        role = site.role
        site = OwnSite(site.row, role, _free_id(id, role, taken))
        deck[role.table] = deck.get(role.table) and [
            row.changed({role.place_key: site["id"]})
            if isinstance(row, ParsedRecord) and row.get(role.place_key) is id
            else row
            for row in deck[role.table]
        ]
    taken.add(site["id"])
    return site


def _new_sites(
    deck: ParsedRecord, role: Role, rows: list[ParsedRecord], taken: set[str], faults: Faults
) -> list[OwnSite]:
    if not rows:
        return []
    clash = next((row for row in rows if row["id"] in taken), None)
    # Units at one point share a station, unless a matrix has a row for each.
    shares = role is STATIONS and "matrix" not in (deck.get("travel") or ())
    sites: dict[object, OwnSite] = {}
    placed = {}
    for row in rows:
        point = {axis: row.get(axis) for axis in "xy"}
        key = tuple(point.values()) if shares else row["id"]
        if key not in sites:
            name = f"{role.prefix} {row['id']}" if clash else row["id"]
            sites[key] = OwnSite(row.changed(point), role, _free_id(name, role, taken))
            taken.add(sites[key]["id"])
        placed[id(row)] = row.changed({role.place_key: sites[key]["id"]}, without=POINT_KEYS)
    deck[role.table] = [placed.get(id(row), row) for row in deck[role.table]]
    if clash and _names_places(deck):
        name = placed[id(clash)][role.place_key]
        problem = f"another place has the id {quoted(clash['id'])}, so this site is {quoted(name)}"
        cure = (
            f"Write these sites as `{role.prefix} ID` in a matrix, and wherever a place is named."
        )
        faults.warn(clash.location, problem, cure)
    return list(sites.values())


def _names_places(deck: ParsedRecord) -> bool:
    keys = {*deck, *(deck.get("travel") or ())}
    return not keys.isdisjoint(("scenarios", "sweep", "candidates", "matrix", "overrides"))


def check_matrix_rows(deck: ParsedRecord, faults: Faults) -> None:
    """Report a matrix row whose id could mean either a renamed site or another place."""
    matrix = deck["travel"].get("matrix")
    for site in rows_of(deck, "sites") if matrix else ():
        if not isinstance(site, OwnSite) or site["id"] in matrix.origins:
            continue
        if (own := site.row["id"]) in matrix.origins:
            prefix = site.role.prefix
            problem = f"the matrix's row {quoted(own)} could be this {prefix} or another place"
            cure = f"Head the rows of these sites `{prefix} ID`, or give them ids of their own."
            faults.error(site.location, problem, cure)
