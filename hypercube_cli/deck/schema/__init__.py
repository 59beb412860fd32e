"""The deck's keys. This one table drives validation, JSON Schema and the deck reference."""

from dataclasses import replace

from hypercube_cli.deck.schema.joins import (
    ATOMS_FILE,
    DISTRICTS,
    OWN_POINT,
    ROWS_FILE,
    STATION_HEADERS,
)
from hypercube_cli.deck.schema.network import NETWORK
from hypercube_cli.deck.schema.service import (
    CREW,
    HOSPITAL_EDITS,
    OWN_TIMING,
    SERVICE,
    SERVICE_CHANGES,
)
from hypercube_cli.deck.schema.simulation import SIMULATION
from hypercube_cli.deck.schema.standards import LINES, STANDARD_FILE
from hypercube_cli.inputs.field_types import (
    AMOUNT,
    COUNT,
    ID,
    POSITIVE,
    SIGNED,
    Either,
    Field,
    Flag,
    Keyword,
    ListOf,
    MapOf,
    Number,
    OrMissing,
    Record,
    Spec,
    String,
)
from hypercube_cli.inputs.geometry import OUTLINE_FIELD, XY_FIELDS
from hypercube_cli.inputs.limits import MOST_ATOMS, MOST_UNITS
from hypercube_cli.inputs.table.rows import TABLE_FILE
from hypercube_cli.model.speed import MILES_PER, MINUTES_PER
from hypercube_cli.model.study import POLICIES, SOLVERS

FORMAT = 1

# Wide enough for the "no route" numbers that routing programs write, which earn a warning.
MATRIX_CELL = Number(most=1e100)

# A scenario changes the keys of these one by one; any other value is replaced whole.
SECTIONS = ("dispatch", "travel", "labels", "simulation", "scatter", "kinds", "other_work")
# In these sections, a scenario changes keys one by one at every depth.
NESTED_SECTIONS = ("scatter", "kinds")
# In a later run or a scenario, setting one of a group takes back the others.
ALTERNATIVES = (
    {"speed_mph", "speed_kmh", "curve"},
    {"patrol_speed_mph", "patrol_speed_kmh"},
    {"matrix", "network"},
    {"at", "patrol"},
    {"service_minutes", "on_scene_minutes"},
    {"turnout_minutes", "turnout_by_hour"},
    {"never", "only"},
    {"share", "per_hour"},
)


def rows_or_file(
    row: Record, noun: str, least: int = 1, most: int = MOST_ATOMS, file: Record = TABLE_FILE
) -> Spec:
    """Return the type of a key that holds a list of rows, a file's name, or a file's options."""
    return Either(ListOf(row, noun, least, most), ID, file)


ATOM = Record(
    {
        "id": Field(ID, "the atom's name", required=True, headers=("atom", "atom_id")),
        **XY_FIELDS,
        "calls": Field(AMOUNT, "its calls, as a relative weight", required=True),
        "district": Field(ID, "the district that it lies in"),
        "area": Field(AMOUNT, "its area, in `travel.area_unit`"),
        "street_miles": Field(AMOUNT, "miles of street to patrol"),
        "intra_minutes": Field(AMOUNT, "travel time within the atom"),
        "access_minutes": Field(AMOUNT, "the time to enter it, added to every trip there"),
        "region": Field(ID, "for `sites`: the part of the city that it is summed in"),
        "hazard": Field(
            Flag(), "for `sites`: whether it is a target hazard", headers=("target_hazard",)
        ),
        "serious_calls": Field(AMOUNT, "for `sites`: its serious fires, as a second weight"),
        "outline": OUTLINE_FIELD,
    }
)

SITE = Record(
    {
        "id": Field(
            ID,
            "the site's name",
            required=True,
            headers=("site", "site_id", "name", *STATION_HEADERS),
        ),
        **XY_FIELDS,
    }
)

CANDIDATE = Record(
    {
        "id": Field(
            ID, "an atom or site", required=True, headers=("site", "atom", "candidate", "name")
        ),
        "capacity": Field(Number(most=MOST_UNITS, whole=True), "the most units that it holds"),
        "pinned": Field(Flag(), "it must have a unit"),
    }
)

UNIT = Record(
    {
        "id": Field(
            ID,
            "the unit's name",
            required=True,
            headers=("unit", "unit_id", "name", *STATION_HEADERS),
        ),
        "name": Field(String(blank=True), "a longer name for the report"),
        "kind": Field(ID, "such as engine or ladder; `call_types` give each kind its own calls"),
        "at": Field(ID, "the atom or site where it waits"),
        **OWN_POINT,
        "patrol": Field(
            Either(Keyword(("uniform", "calls", "region")), MapOf(AMOUNT)),
            "in place of `at`: `uniform` or `calls` over its district, `region` for the calls of "
            "the whole region, or a weight for each atom",
        ),
        "district": Field(ID, "its district, or `none`; by default the one that bears its id"),
        "service_minutes": Field(POSITIVE, "its own mean service time"),
        "on_scene_minutes": Field(POSITIVE, "in place of that: its own mean time on scene"),
        **OWN_TIMING,
        "crew": CREW,
        "never": Field(ListOf(ID), "atoms that it may not go to"),
        "only": Field(ListOf(ID, least=1), "in place of `never`: the only atoms that it may go to"),
    }
)

CURVE = Record(
    {
        "c": Field(POSITIVE, "minutes = c·√miles on short runs", required=True),
        "d": Field(AMOUNT, "miles at which the two pieces join", required=True),
        "a": Field(SIGNED, "minutes = a + b·miles on long runs", required=True),
        "b": Field(POSITIVE, "minutes a mile at cruising speed", required=True),
    }
)

MATRIX = Record(
    {
        **TABLE_FILE.optional().fields,
        "file": Field(ID, "a table, or OSRM's table JSON, relative to the deck"),
        "columns": Field(MapOf(ID), "in long form, the headers of `from`, `to` and `value`"),
        "unit": Field(Keyword((*MINUTES_PER, *MILES_PER)), "what the values are; default minutes"),
        "transpose": Field(Flag(), "the origins are the columns, or in long form under `to`"),
        "missing": Field(AMOUNT, "the value of each pair that the matrix lacks, in its unit"),
        "origin_prefix": Field(ID, "put before each origin's id, to tell it from an atom's"),
        "origins": Field(ListOf(ID, least=1), "for OSRM's JSON: the row ids"),
        "destinations": Field(ListOf(ID, least=1), "for OSRM's JSON or `rows`: the column ids"),
        "rows": Field(
            MapOf(ListOf(OrMissing(MATRIX_CELL))),
            "in place of a file: each origin's values, with `~` for a missing one",
        ),
    }
)

OVERRIDE = Record(
    {
        "from": Field(ID, "an atom or site", required=True, headers=("origin",)),
        "to": Field(ID, "an atom or site", required=True, headers=("destination",)),
        "minutes": Field(AMOUNT, "the travel time, in this direction only", required=True),
    }
)

PACE = Record(
    {
        **{axis: replace(XY_FIELDS[axis], required=True) for axis in ("x", "y")},
        "factor": Field(
            POSITIVE, "multiplies the minutes of travel near this point", required=True
        ),
    }
)

_SPEED = Either(POSITIVE, ListOf(POSITIVE, least=2, most=2))

TRAVEL = Record(
    {
        "coordinates": Field(Keyword((*MILES_PER, "lonlat")), "the unit of x and y"),
        "crs": Field(ID, "the reference system of places that declare none, such as EPSG:2264"),
        "metric": Field(Keyword(("rectilinear", "euclidean")), "default rectilinear"),
        "factor": Field(POSITIVE, "multiplies distances from coordinates; default 1"),
        "speed_mph": Field(_SPEED, "one speed, or [east-west, north-south]"),
        "speed_kmh": Field(_SPEED, "the same, in km/h"),
        "curve": Field(CURVE, "in place of a speed: the square-root/linear curve"),
        "matrix": Field(Either(ID, MATRIX), "a table of travel, with origins as rows"),
        "network": Field(Either(ID, NETWORK), "in place of a matrix: a road network"),
        "pace": Field(rows_or_file(PACE, "a point"), "where travel is slower or quicker"),
        "route_error": Field(AMOUNT, "the fit's error on a route that it did not see, in minutes"),
        "intra_factor": Field(AMOUNT, "distance within an atom = this × √area"),
        "area_unit": Field(Keyword(("sq_mile", "sq_km")), "default sq_mile"),
        "overrides": Field(rows_or_file(OVERRIDE, "an override", 0), "single travel times"),
        "patrol_speed_mph": Field(POSITIVE, "speed on patrol, for patrol passings"),
        "patrol_speed_kmh": Field(POSITIVE, "the same, in km/h"),
    }
)

DISPATCH = Record(
    {
        "policy": Field(Keyword(POLICIES), "how units are ranked; default EMCM"),
        "district_first": Field(Flag(), "try the district's own units first; default false"),
        "redraw": Field(
            Flag(), "districts follow units that are moved, added or removed; default false"
        ),
        "preferences": Field(
            MapOf(ListOf(Either(ID, ListOf(ID, least=1)), least=1)),
            "for an atom, the units to try first; an inner list is a tie",
        ),
    }
)

LABELS = Record(
    {word: Field(ID, f"the report's word for {word}") for word in ("unit", "district", "atom")}
)

PRIORITY = Record(
    {
        "name": Field(ID, "the class's name", required=True),
        "share": Field(POSITIVE, "its share of the calls; the shares add up to 1", required=True),
        "target_minutes": Field(POSITIVE, "its own target"),
        "speed_factor": Field(POSITIVE, "multiplies the speed of trips to its calls; default 1"),
        "reserve": Field(
            Number(most=MOST_UNITS, whole=True),
            "its calls wait while this number of units of the kind, or fewer, are free",
        ),
    }
)

SETTINGS = Record(
    {
        "format": Field(COUNT, f"the deck format; this release reads {FORMAT}"),
        "title": Field(String(blank=True), "heads the report"),
        "calls_per_hour": Field(POSITIVE, "the call rate of the whole region", required=True),
        "service_minutes": Field(POSITIVE, "mean time from dispatch until free again"),
        "on_scene_minutes": Field(
            POSITIVE, "in place of that: mean time on scene, to which travel is added"
        ),
        "target_minutes": Field(POSITIVE, "report the share of calls reached in this time"),
        "turnout_minutes": Field(AMOUNT, "from dispatch until the unit moves; default 0"),
        "priorities": Field(
            ListOf(PRIORITY, "a priority", most=20), "classes of call, most urgent first"
        ),
        **SERVICE,
        "queue": Field(
            Keyword(("infinite", "zero")),
            "calls wait when all units are busy (default), or go to a backup system",
        ),
        "solver": Field(Keyword(SOLVERS), "default auto"),
        "normalisation": Field(
            Number(least=1, most=3, whole=True),
            "Larson's method, with `solver: approximate`; default 1",
        ),
        "max_iterations": Field(COUNT, "give up, with exit code 3, after this many iterations"),
        "dispatch": Field(DISPATCH, "which unit is sent"),
        "travel": Field(TRAVEL, "how long trips take", required=True),
        "atoms": Field(
            rows_or_file(ATOM, "an atom", file=ATOMS_FILE),
            "the places where calls arise",
            required=True,
        ),
        "sites": Field(
            rows_or_file(SITE, "a site", 0, file=ROWS_FILE), "places that are not atoms"
        ),
        "candidates": Field(
            Either(ListOf(Either(ID, CANDIDATE), "a candidate", 1), ID, ROWS_FILE),
            "where [`locate`](planning.md) may put units; by default every atom and site",
        ),
        "districts": Field(
            DISTRICTS,
            "their atoms, which may overlap; or [a layer](gis.md#districts-from-a-layer)",
        ),
        "units": Field(
            rows_or_file(UNIT, "a unit", most=MOST_UNITS, file=ROWS_FILE),
            "the response units",
            required=True,
        ),
        "labels": Field(LABELS, "the report's words"),
        "simulation": Field(SIMULATION, "what only [the simulator](simulation.md) follows"),
    }
)

_UNIT_EDIT = Record({key: item for key, item in UNIT.fields.items() if key not in OWN_POINT})
EDITS = {
    "add_sites": Field(ListOf(SITE, "a site"), "places to put in, as under `sites`"),
    "close_stations": Field(ListOf(ID), "atoms or sites whose units are all taken out"),
    "remove_units": Field(ListOf(ID), "units to take out"),
    "add_units": Field(ListOf(UNIT, "a unit", most=MOST_UNITS), "units to put in"),
    "move_units": Field(MapOf(ID), "for a unit, the atom or site where it now waits"),
    "change_units": Field(ListOf(_UNIT_EDIT, "a unit"), "a unit's `id`, with its keys that change"),
    "reassign": Field(MapOf(ListOf(ID)), "for a district, atoms that leave their districts for it"),
}
_TRAVEL_CHANGE = Record({**TRAVEL.fields, "curve": Field(CURVE.optional(), "its keys that change")})
CHANGE = Record(
    {
        **SETTINGS.optional("format").fields,
        "travel": Field(_TRAVEL_CHANGE, "its keys that change"),
        **SERVICE_CHANGES,
        **EDITS,
        **HOSPITAL_EDITS,
    }
)
SCENARIO_KEYS = Record(
    {"name": Field(ID, "names it in every output", required=True), **EDITS, **HOSPITAL_EDITS}
)

RANGE = Record(
    {
        "from": Field(SIGNED, "the first value", required=True),
        "to": Field(SIGNED, "the last value", required=True),
        "step": Field(POSITIVE, "the distance between values"),
        "count": Field(COUNT, "in place of a step: how many values"),
    }
)

DECK = Record(
    {
        **SETTINGS.fields,
        # Not among the settings, since scenarios are compared by one standard.
        "standards": Field(
            Either(LINES, ID, STANDARD_FILE),
            "[a standard](standards.md): its lines, its file, or the name of an example",
        ),
        "scenarios": Field(
            ListOf(Record({**SCENARIO_KEYS.fields, **CHANGE.fields}), "a scenario"),
            "named changes to the deck, each run after the base",
        ),
        "sweep": Field(
            MapOf(Either(ListOf(Either(ID, ListOf(ID)), least=1), RANGE)),
            "for a setting, a list or a range of values; every combination is run",
        ),
    }
)
