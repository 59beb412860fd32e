"""Each row's time, length and speed in both directions, from columns in whatever units."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hypercube_cli.deck.schema.network import MINUTES_IN, TWO_WAY_KEYS
from hypercube_cli.inputs.columns import KeyedColumns
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import SIGNED, Field, ParsedRecord, Record
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Flags, Floats

CLOSED_COST = 1e6  # osm2po writes this reverse_cost for a one-way street


class Measures(NamedTuple):
    """Arrays [row, direction], forward and backward. A number that the file lacks is NaN."""

    minutes: Floats
    miles: Floats
    mph: Floats
    is_closed: Flags
    is_blank: Flags  # of a pair of columns, this direction's cell is not filled in


def is_osmnx(columns: KeyedColumns) -> bool:
    """Whether OSMnx wrote the table, so that its lengths are in metres and its times in seconds."""
    headers = {*columns.headers.values(), *columns.others}
    return {"u", "v"} <= headers and bool({"key", "osmid"} & headers)


def reverse_keys(columns: KeyedColumns) -> list[str]:
    """Return the keys that have a column for the backward direction."""
    return [key for key in TWO_WAY_KEYS if f"reverse_{key}" in columns]


def measured(columns: KeyedColumns, network: ParsedRecord, faults: Faults) -> Measures:
    """Return each row's minutes, miles and mph, and the directions that a negative number closes.

    A direction without a column of its own has the forward one's figures.
    """
    units = _units(columns, network)
    values = _numbers(columns, units, faults)
    is_closed, is_blank = _closed_and_blank(columns, values, faults)
    values = {key: np.where(_closes(key, pair), np.nan, pair) for key, pair in values.items()}
    if "cost" in values and not units["cost"]:
        units["cost"] = _unit_by_likeness(values, units)

    def both_ways(keys: tuple[str, ...], scales: dict[str, float]) -> Floats:
        found = np.full((len(columns), 2), np.nan)
        for key in keys:
            if key in values and units[key] in scales:
                found = np.where(np.isnan(found), values[key] * scales[units[key]], found)
        return np.where(np.isnan(found), found[:, :1], found)

    minutes = both_ways(("cost_s", "cost", "time", "minutes", "seconds"), MINUTES_IN)
    miles = both_ways(("cost", "length_m", "length", "length_km"), MILES_PER)
    mph = both_ways(("speed_mph", "speed_kmh"), MILES_PER)
    lacks_time = np.isnan(minutes) & ~is_closed & ~is_blank
    _check_units(columns, network, values, units, lacks_time, faults)
    return Measures(minutes, miles, mph, is_closed, is_blank)


def _units(columns: KeyedColumns, network: ParsedRecord) -> dict[str, str]:
    """The unit of each key: blank if it is not known, or `unused` if another column serves."""
    osmnx = is_osmnx(columns)
    has_cost = "cost_unit" in network and "cost" in columns
    has_length = "unit" in network and "length" in columns
    is_osm2po = "length_km" in columns and "clazz" in map(str.casefold, columns.others)
    cost = network.get("cost_unit", "hours" if is_osm2po else "")
    length = network.get("unit", "m" if osmnx else "")
    return {
        "minutes": "minutes",
        "seconds": "seconds",
        "time": network.get("time_unit", "seconds" if osmnx else ""),
        "cost": "unused" if "cost_s" in columns and not has_cost else cost,
        "cost_s": "unused" if has_cost else "seconds",
        "length": "unused" if "length_m" in columns and not has_length else length,
        "length_m": "unused" if has_length else "m",
        "length_km": "km",
        "speed_mph": "mile",
        "speed_kmh": "km",
    }


def _numbers(columns: KeyedColumns, units: dict[str, str], faults: Faults) -> dict[str, Floats]:
    """[row, direction] for each key that has a column in either direction."""
    paired = reverse_keys(columns)
    if paired:  # either direction may then be closed by its number
        signed = dict.fromkeys(TWO_WAY_KEYS, Field(SIGNED, ""))
        columns = replace(columns, record=Record({**columns.record.fields, **signed}))
    values = {}
    for key, unit in units.items():
        if key in paired or (key in columns and unit != "unused"):
            is_idle = key == "cost" and not unit and key not in paired  # it may be anything
            ahead = columns.numbers(key, Faults() if is_idle else faults)
            values[key] = np.stack([ahead, columns.numbers(f"reverse_{key}", faults)], axis=1)
    return values


def _closes(key: str, pair: Floats) -> Flags:
    if key.startswith("speed"):
        return pair <= 0
    return (pair < 0) | ((pair == CLOSED_COST) & (False, "length" not in key))


def _closed_and_blank(
    columns: KeyedColumns, values: dict[str, Floats], faults: Faults
) -> tuple[Flags, Flags]:
    is_closed, is_blank = np.zeros((2, len(columns), 2), bool)
    paired = reverse_keys(columns)
    for key, pair in values.items():
        is_closed |= _closes(key, pair)
        if key.startswith("speed"):
            is_still = (pair[:, 0] == 0) & ((pair[:, 1] == 0) | (key not in paired))
            cure = "Give its speed, a blank if that is not known, or -1 if it is closed."
            columns.places.report(is_still, "this edge has a speed of 0", cure, faults)
        if key in paired and key in columns:
            is_blank |= np.isnan(pair) & (~np.isnan(pair[:, ::-1]) | key.startswith("cost"))
    return is_closed if paired else is_closed[:, [0, 0]], is_blank


def _unit_by_likeness(values: dict[str, Floats], units: dict[str, str]) -> str:
    """A cost has the unit of a time or length that it repeats in half of the rows."""
    cost = values["cost"][:, int(np.isnan(values["cost"][:, 0]).all())]
    for key in ("minutes", "seconds", "time", "length", "length_m"):
        if key in values and units[key] in (*MINUTES_IN, *MILES_PER):
            is_same = np.isclose(cost, values[key][:, 0], rtol=1e-6)
            if is_same.any() and 2 * is_same.sum() >= np.isfinite(cost + values[key][:, 0]).sum():
                return units[key]
    return ""


def _check_units(
    columns: KeyedColumns,
    network: ParsedRecord,
    values: dict[str, Floats],
    units: dict[str, str],
    lacks_time: Flags,
    faults: Faults,
) -> None:
    whole, paired = columns.places.whole, reverse_keys(columns)
    choices = {"time": "hours or days", "cost": "hours, m, km, ft or mile"}
    for key in (key for key in choices if key in values and not units[key]):
        cure = f"Add `{key}_unit:` seconds, minutes, {choices[key]} under `network`."
        ahead, back = values[key].T
        own = key if key in columns else f"reverse_{key}"
        column = f"the column {quoted(columns.headers.get(own, own))}"
        # A table that has lengths to go by may hold such a column for some other purpose.
        has_lengths = "length" in columns or "length_m" in columns
        is_meant = key in paired or key in network.get("columns", ()) or not has_lengths
        if lacks_time.any() and is_meant and own == key:
            faults.error(whole, f"{column} needs its unit", cure)
        elif (
            key in paired and ((back >= 0) & (back != ahead) & ((ahead >= 0) | (own != key))).any()
        ):
            problem = f"{column} has no unit, so it only closes directions, and times none"
            faults.warn(whole, problem, cure)
        elif lacks_time.any() and own == key:
            faults.warn(whole, f"{column} is not read, as it has no unit", cure)
    has_costs = "cost_unit" in network or "cost_s" in columns
    lacks_unit = "length" in values and not units["length"] and not has_costs
    if lacks_unit and (lacks_time & ~np.isnan(values["length"])).any():
        cure = "Add `unit:` mile, km, m or ft beside `file:`."
        faults.error(network.location, "the network needs the unit of its lengths", cure)
