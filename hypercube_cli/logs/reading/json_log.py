"""A log in JSON as a table: a column for each nested key, and a row for each unit of a call."""

import json
import os
import re
from collections.abc import Iterator
from typing import Any, NoReturn

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.encoding import first_bytes
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.table.file import TableFile

MOST_BYTES = 200 << 20  # parsed JSON takes several times the room of its text
MOST_DEPTH = 30
MOST_COLUMNS = 5_000
MOST_CELLS = 100_000_000
# A comment or a fence above the JSON is then refused as a fault in JSON, and not in a table.
_START = re.compile(r'\s*(?:(?://|/\*|#|```).*\n\s*){0,20}(\{\s*["}]|\[\s*[\[\]{])')
_SPACE = re.compile(r"\s*")
_WRAPPERS = ("incidents", "calls", "data", "items", "records", "results")
_UNIT_LISTS = re.compile(r"(?i)unit_?responses?|units|apparatus|vehicles")

Cells = dict[str, str]


def check_json_size(path: str) -> None:
    """Refuse a JSON file that is too large to parse, without loading it. GeoJSON is let pass."""
    head = first_bytes(path).replace(b"\0", b"").decode("ascii", "ignore")
    if _START.match(head) and "FeatureCollection" not in head:
        _check_size(os.path.getsize(path), Source(path))


def json_table(file: TableFile, source: Source, faults: Faults) -> Table | None:
    """Return the text's incidents as a table, or None if the text is not JSON.

    The text may be one incident, a list, an object that wraps a list, or several of these in turn.
    Headers are dotted paths. Rows are numbered from 1, in place of lines.
    """
    if not _START.match(source.text):
        return None
    _check_size(len(source.text), source)
    whole = Source(source.name, crs=source.crs)
    rows: list[Cells] = []
    header: dict[str, str] = {}
    incomplete: list[int] = []
    for number, incident in enumerate(_incidents(source, faults), start=1):
        if not isinstance(incident, dict):
            _refuse(whole, f"item {number} is not an object with keys")
        lists: list[list[Cells]] = []
        shared = dict(_flattened(incident, "", lists, whole))
        units, is_complete = _merged(lists)
        incomplete += [] if is_complete else [number]
        for unit in units or [{}]:
            # Rows share the text of their keys, which would otherwise take most of the memory.
            rows.append({header.setdefault(k, k): cell for k, cell in (shared | unit).items()})
        if len(header) > MOST_COLUMNS or len(rows) * len(header) > MOST_CELLS:
            _refuse(whole, f"it has over {MOST_COLUMNS:,} keys or {MOST_CELLS:,} cells")
    if not header:
        _refuse(whole, "it holds no incident")
    if incomplete:
        problem = (
            f"in {len(incomplete):,} of the incidents a second list of units is not read, since it "
            f"has another kind of id than the first; the first such is incident {incomplete[0]:,}"
        )
        faults.warn(Location(whole), problem, "If it has further units, give both lists one id.")
    cells = ([row.get(key, "") for key in header] for row in rows)
    return Table(file, whole, "", 0, list(header), enumerate(cells, start=1))


def _check_size(size: int, source: Source) -> None:
    if size > MOST_BYTES:
        problem = f"this JSON is larger than the limit of {MOST_BYTES >> 20} MiB"
        refuse(Location(Source(source.name)), problem, "Export it as CSV, or a shorter period.")


def _refuse(source: Source, problem: str, line: int = 0, column: int = 0) -> NoReturn:
    cure = "Export it again, as a list of incidents or as CSV."
    refuse(Location(Source(source.name), line, column), f"cannot read this JSON: {problem}", cure)


def _incidents(source: Source, faults: Faults) -> Iterator[Any]:
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None)
    text, at, has_next_page = source.text, 0, False
    while (space := _SPACE.match(text, at)) and space.end() < len(text):
        try:
            document, at = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            _refuse(source, error.msg.removesuffix(" at").lower(), error.lineno, error.colno)
        except RecursionError:
            _refuse(source, f"it is nested over {MOST_DEPTH} deep")
        for item in document if isinstance(document, list) else [document]:
            keys = _WRAPPERS if isinstance(item, dict) else ()
            if wrapper := next((key for key in keys if isinstance(item.get(key), list)), None):
                has_next_page = bool(item.get("next_cursor"))
                yield from item[wrapper]
            else:
                yield item
    if has_next_page:
        problem = "the last page has a next_cursor, so further incidents may be missing"
        cure = "Fetch every page, and join the pages in one file."
        faults.warn(Location(Source(source.name)), problem, cure)


def _flattened(
    value: Any, path: str, lists: list[list[Cells]], source: Source, depth: int = 0
) -> Iterator[tuple[str, str]]:
    """Each filled cell with its path. Lists of units are put in `lists` instead.

    Any other list of objects gives its `primary` one, or else its first.
    """
    if depth > MOST_DEPTH:
        _refuse(source, f"{quoted(path)} is nested over {MOST_DEPTH} deep")
    if isinstance(value, dict):
        for key, inner in value.items():
            below = f"{path}.{_text(key)}" if path else _text(key)
            yield from _flattened(inner, below, lists, source, depth + 1)
    elif not isinstance(value, list):
        if value is not None:
            yield path, _text(value)
    elif objects := [item for item in value if isinstance(item, dict)]:
        name = path.rpartition(".")[2]
        if _UNIT_LISTS.fullmatch(name):
            lists.append([dict(_flattened(each, name, [], source, depth + 1)) for each in objects])
        else:
            chosen = next((each for each in objects if each.get("primary") is True), objects[0])
            yield from _flattened(chosen, path, lists, source, depth + 1)
    elif items := [_text(item) for item in value if isinstance(item, str)]:
        yield path, f"[{', '.join(items)}]" if len(items) > 1 else items[0]


def _text(value: object) -> str:
    text = str(value).strip()
    return text if text.isascii() else text.encode(errors="replace").decode()


def _merged(lists: list[list[Cells]]) -> tuple[list[Cells], bool]:
    """The units of several lists, each once, and whether every entry is among them.

    NERIS lists units under both the dispatch and the report.
    Entries that share an id are one unit, and the earlier list's cells stand. An entry whose kind
    of id the earlier list does not use cannot be told from those units, and is left out.
    """
    units, *others = lists or [[]]
    is_complete = True
    for other in others:
        unmatched = {pair: unit for unit in reversed(units) for pair in _ids(unit)}
        kinds = {key for key, _ in unmatched}
        for entry in other:
            if same := [unmatched.pop(pair) for pair in _ids(entry) if pair in unmatched]:
                same[0].update(entry | same[0])
            elif kinds & entry.keys():
                units.append(entry)
            else:
                is_complete = False
    return units, is_complete


def _ids(unit: Cells) -> list[tuple[str, str]]:
    return [(key, cell) for key, cell in unit.items() if cell and key.lower().endswith("_id")]
