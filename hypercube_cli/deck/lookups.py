"""What a parsed deck's keys mean together. Validation, building and scenarios all ask here."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from hypercube_cli.deck.travel.matrix import MatrixData
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.source import Text
from hypercube_cli.model.simulation_settings import ANY_KIND, Relocation
from hypercube_cli.model.study import DEFAULT_KIND
from hypercube_cli.util.arrays import shares

NONE = "none"  # the district of a unit that has none

TURNOUT_KEYS = ("turnout_minutes", "turnout_by_hour")
SERVICE_KEYS = ("service_minutes", "on_scene_minutes")


def district_of(unit: ParsedRecord, districts: Collection[str]) -> str | None:
    """Return the id of a unit's district, by default its own id, or None for `none`.

    A roving unit has none by default. The district need not exist.
    """
    given = unit.get("district")
    if given is not None and given not in districts and given.casefold() == NONE:
        return None
    return given or (None if unit.get("patrol") == "region" else unit["id"])


def redraws(deck: ParsedRecord) -> bool:
    """Whether the deck has `dispatch.redraw: true`."""
    return bool(deck.get("dispatch", {}).get("redraw"))


def districts_of_atoms(atoms: Iterable[Mapping[str, Any]]) -> dict[Text, list[Text]]:
    """Return the atom ids of each district that the atoms' own `district` keys name."""
    districts: dict[Text, list[Text]] = {}
    for atom in atoms:
        if atom.get("district"):
            districts.setdefault(atom["district"], []).append(atom["id"])
    return districts


@dataclass(frozen=True)
class Names:
    """The deck's rows by id. None is a list that could not be read, whose ids are not checked."""

    atoms: dict[str, ParsedRecord] | None
    sites: dict[str, ParsedRecord] | None
    units: dict[str, ParsedRecord] | None
    places: dict[str, None] | None  # atoms, then sites, then the matrix's other rows
    districts: dict[str, list[Text]] | None


class Service(NamedTuple):
    minutes: float | None
    on_scene: bool  # so that travel is to be added


def service_of(unit: ParsedRecord, deck: ParsedRecord) -> Service:
    """Return a unit's mean service or on-scene minutes: its own, or else the deck's."""
    for fields in (unit, deck):
        for key in SERVICE_KEYS:
            if key in fields:
                return Service(fields[key], on_scene=key == "on_scene_minutes")
    return Service(None, on_scene=False)


def barred_atoms(unit: ParsedRecord, atoms: Iterable[str]) -> list[str]:
    """Return the atoms to which the unit may not go, from its `only` or its `never`."""
    if unit.get("only"):
        allowed = set(unit["only"])
        return [atom for atom in atoms if atom not in allowed]
    return unit.get("never") or []


def as_group(step: Text | list[Text]) -> list[Text]:
    """Return a step of a preference list as a list: one unit, or several that tie."""
    return step if isinstance(step, list) else [step]


def starting_places(names: Names) -> list[str]:
    """Return the id of each known place where some unit waits or patrols, once each."""
    starts: list[str] = []
    for unit in (names.units or {}).values():
        patrol = unit.get("patrol")
        if patrol == "region":
            starts += [id for id, atom in (names.atoms or {}).items() if atom["calls"]]
        elif isinstance(patrol, str):
            districts = names.districts or {}
            starts += districts.get(district_of(unit, districts) or "", [])
        elif patrol:
            starts += [id for id, weight in patrol.items() if weight]
        else:
            starts.append(unit.get("at", ""))
    return [id for id in dict.fromkeys(starts) if id in (names.places or ())]


def has_atom_rows(matrix: MatrixData, callers: list[str]) -> bool:
    """Whether the matrix is meant to be atom to atom. `callers` are the atoms with calls.

    It is if most of them have a row. A matrix of stations alone has far fewer.
    """
    present = sum(id in matrix.origins for id in callers)
    square = len(matrix.origins) >= len(callers)
    return present > (0.5 if square else 0.9) * len(callers)


def relocation_rule(section: ParsedRecord) -> Relocation | None:
    """Return the rule of a `simulation:` section's `relocation`, or None if that is off."""
    given = section.get("relocation")
    if isinstance(given, ParsedRecord):
        return Relocation(**given)
    return Relocation() if given else None


def given_keys(deck: ParsedRecord) -> frozenset[str]:
    """Return the keys that the deck uses, such as `shifts` or `units.kind`, two levels deep.

    An empty top-level key, and an inner key that is `false`, do not count.
    """
    keys = {name for name, value in deck.items() if value not in ([], {})}
    for name, value in deck.items():
        rows = value if isinstance(value, list) else [value]
        records = (row for row in rows if isinstance(row, ParsedRecord))
        inner = {key for row in records for key, item in row.items() if item is not False}
        keys.update(f"{name}.{key}" for key in inner)
    return frozenset(keys)


def types_give_every_time(deck: ParsedRecord) -> bool:
    """Whether the top-level call types leave no use for the deck's own service time."""
    types = rows_of(deck, "call_types")
    return bool(types) and all(map(has_own_times, types))


def has_own_times(call_type: ParsedRecord) -> bool:
    """Whether a call type gives the time on scene of every unit that it needs."""
    by_kind = call_type.get("on_scene_by_kind") or {}
    return "on_scene" in call_type or needs_of(call_type).keys() <= by_kind.keys()


def needs_of(call_type: ParsedRecord) -> dict[str, int]:
    """Return the number of units of each kind that a call type needs; by default one of any."""
    needs = call_type.get("needs") or 1
    return needs if isinstance(needs, dict) else {ANY_KIND: needs}


def unit_kind(unit: ParsedRecord) -> str:
    """Return a unit's kind, or the default kind if it has none."""
    return unit.get("kind", DEFAULT_KIND)


def turnout_holder(deck: ParsedRecord, kind: str) -> ParsedRecord:
    """Return the kind's record if it gives a turnout, and otherwise the deck."""
    own = deck.get("kinds", {}).get(kind, {})
    return own if own.keys() & TURNOUT_KEYS else deck


def mean_turnout(holder: Mapping[str, Any], deck: ParsedRecord) -> float | None:
    """Return a kind's or the deck's turnout in minutes, as a mean over the day's calls, or None."""
    if "turnout_by_hour" not in holder:
        return holder.get("turnout_minutes")
    return round(float(shares(deck.get("by_hour", [1] * 24)) @ holder["turnout_by_hour"]), 12)


def hospital_id(given: Text | ParsedRecord) -> Text:
    """Return the id of a hospital, whether it is written as a bare id or as a row."""
    return given["id"] if isinstance(given, ParsedRecord) else given


class DutyPool(NamedTuple):
    """The units that one list of `on_duty` numbers covers."""

    kind: str | None  # None for the deck's list, which covers the kinds that have none
    holder: ParsedRecord  # the deck or the kind's record, with the key `on_duty`
    units: list[ParsedRecord]


def duty_pools(deck: ParsedRecord) -> list[DutyPool]:
    """Return each list of `on_duty` numbers with the units that it covers, the kinds' first."""
    units, kinds = rows_of(deck, "units"), deck.get("kinds") or {}
    own = {kind: record for kind, record in kinds.items() if record and record.get("on_duty")}
    pools = [
        DutyPool(kind, record, members)
        for kind, record in own.items()
        if (members := [unit for unit in units if unit_kind(unit) == kind])
    ]
    if deck.get("on_duty"):
        pools.append(DutyPool(None, deck, [unit for unit in units if unit_kind(unit) not in own]))
    return pools
