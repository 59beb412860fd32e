"""The answer of OSRM's table service, and of the services that copy its shape."""

import json
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from hypercube_cli.inputs.diagnostics import quoted, refuse
from hypercube_cli.inputs.encoding import encoding_of, first_bytes, read_source
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.util.arrays import Floats

HEAD_BYTES = 4096
TABLES = ("durations", "distances")
_START = re.compile(r'[\s\ufeff]*(\{\s*["}]|\[\s*[\[{])')
_SPACE = re.compile(r"\s*")
# By a key that gives each away: its name, and a jq filter for its rows of seconds.
_OTHER_SERVICES = {
    "sources_to_targets": (
        "Valhalla's matrix",
        ".sources_to_targets | (.durations? // map(map(.time)))",
    ),
    "destination_addresses": (
        "Google's distance matrix",
        ".rows | map(.elements | map(.duration.value))",
    ),
    "times": ("GraphHopper's matrix", ".times"),
}


@dataclass(frozen=True, eq=False)
class RoutingTable:
    """A routing service's table, in `unit`, with its waypoints if the answer has them."""

    location: Location
    values: Floats  # [source, destination], NaN for null
    unit: str
    sources: Floats | None  # [source, longitude and latitude and metres moved to reach a road]
    destinations: Floats | None
    guesses: list[tuple[int, int]]  # each source and destination whose value is not by road


def is_routing_json(path: str) -> bool:
    """Whether a file is JSON, and not GeoJSON."""
    data = first_bytes(path, HEAD_BYTES)
    head = data.decode(encoding_of(data), errors="replace")
    return bool(_START.match(head)) and not re.search('"features"|"FeatureCollection"', head)


def read_routing_table(file: TableFile, wanted: str) -> RoutingTable:
    """Return the answer's table of `durations` in seconds, or of `distances`, as `wanted` says.

    Distances are in metres unless the answer names another unit.
    """
    text = read_source(file.path, file.named_at).text
    location = Location(Source(file.path))
    if text.lstrip().startswith("["):
        _refuse_shape({}, location)
    try:
        answer = _Scanner(text, location).answer(wanted)
    except json.JSONDecodeError as error:
        where = Location(location.source, error.lineno, error.colno)
        refuse(where, f"this JSON is damaged or cut short: {error.msg}", "Save it again.")
    except RecursionError:
        problem = "this JSON nests lists or objects too deep to be a table"
        refuse(location, problem, "Save the service's answer unchanged.")
    if (code := answer.get("code", "Ok")) != "Ok":
        said = f" ({quoted(str(answer['message']))})" if "message" in answer else ""
        problem = f"the routing service answered {quoted(str(code))}{said}, and gave no table"
        refuse(location, problem, "Correct the request, and save the new answer.")
    if wanted not in answer:
        if answer.keys() & _OTHER_SERVICES or not answer.keys() & TABLES:
            _refuse_shape(answer, location)
        cure = "Write `unit: m` beside `file:` to use its distances."
        if wanted == "distances":
            cure = "Remove `unit` to use its durations, or ask OSRM for `annotations=distance`."
        refuse(location, f"this table has no {wanted}", cure)
    values = answer[wanted]
    rows, columns = values.shape
    return RoutingTable(
        location,
        values,
        "seconds" if wanted == "durations" else _distance_unit(answer),
        _waypoints(answer.get("sources"), rows),
        _waypoints(answer.get("destinations"), columns),
        _guesses(answer.get("fallback_speed_cells") or [], rows, columns, location),
    )


def _refuse_shape(answer: dict[str, Any], location: Location) -> NoReturn:
    for key, (name, rows) in _OTHER_SERVICES.items():
        if key in answer:
            cure = f"Convert it with `jq '{{durations: ({rows})}}' FILE > table.json`."
            refuse(location, f"this is {name}, which is not read", cure)
    cure = 'Write it as {"durations": [[SECONDS, ...], ...]}, or as CSV with from, to and minutes.'
    refuse(location, "this JSON is not a table like OSRM's, with durations or distances", cure)


def _distance_unit(answer: dict[str, Any]) -> str:
    """Metres, unless openrouteservice repeats a request for another unit."""
    try:
        return {"km": "km", "mi": "mile"}[answer["metadata"]["query"]["units"]]
    except (KeyError, TypeError):
        return "m"


def _guesses(cells: Any, rows: int, columns: int, location: Location) -> list[tuple[int, int]]:
    try:
        pairs = [(int(row), int(column)) for row, column in cells]
    except (TypeError, ValueError, OverflowError):
        pairs = []
    if cells and not (pairs and all(0 <= row < rows and 0 <= at < columns for row, at in pairs)):
        problem = "fallback_speed_cells is not a list of this table's rows and columns"
        refuse(location, problem, "Save the service's answer unchanged.")
    return pairs


def _waypoints(given: Any, count: int) -> Floats | None:
    try:
        points = np.array(
            [
                [
                    *point["location"][:2],
                    point.get("distance") or point.get("snapped_distance") or 0,
                ]
                if point
                else [np.nan] * 3
                for point in given
            ],
            float,
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    return points if points.shape == (count, 3) else None


class _Scanner:
    """Decodes a table a row at a time, since Python's own numbers take 32 bytes a cell."""

    def __init__(self, text: str, location: Location) -> None:
        self._text, self._at, self._location = text, 0, location
        self._decoder = json.JSONDecoder(parse_int=float)

    def answer(self, wanted: str) -> dict[str, Any]:
        answer: dict[str, Any] = {}
        for _ in self._members("{", "}"):
            key = str(self._value())
            self._expect(":")
            if key not in TABLES or self._next() != "[":
                if (value := self._value()) is not None and key not in TABLES:
                    answer[key] = value
            elif key == wanted:
                answer[key] = self._table(key)
            else:
                answer[key] = None
                for _ in self._members("[", "]"):
                    self._value()
        if self._next():
            raise json.JSONDecodeError("More follows the table", self._text, self._at)
        return answer

    def _table(self, key: str) -> Floats:
        cells, width = array("d"), 0
        for number in self._members("[", "]"):
            row = self._value()
            if not isinstance(row, list) or not set(map(type, row)) <= {float, type(None)}:
                problem = f"row {number} of {key} is not a list of numbers and nulls"
                refuse(self._location, problem, "Save the service's answer unchanged.")
            if number > 1 and len(row) != width:
                problem = f"row {number} of {key} has {len(row)} values, and the first has {width}"
                refuse(self._location, problem, "Save the service's answer unchanged.")
            values, width = np.array(row, float), len(row)
            values[(values < 0) | np.isinf(values)] = np.nan
            cells.frombytes(values.tobytes())
        if not cells:
            refuse(self._location, f"{key} is empty", "Ask for at least one pair of places.")
        return np.frombuffer(cells).reshape(-1, width)

    def _members(self, opening: str, closing: str) -> Iterator[int]:
        """Stops before each member, which the caller reads, and gives its number."""
        self._expect(opening)
        number = 0
        while self._next() != closing:
            if number:
                self._expect(",")
            number += 1
            yield number
        self._expect(closing)

    def _next(self) -> str:
        if space := _SPACE.match(self._text, self._at):
            self._at = space.end()
        return self._text[self._at : self._at + 1]

    def _expect(self, mark: str) -> None:
        if self._next() != mark:
            raise json.JSONDecodeError(f"Expecting '{mark}'", self._text, self._at)
        self._at += 1

    def _value(self) -> Any:
        self._next()
        value, self._at = self._decoder.raw_decode(self._text, self._at)
        return value
