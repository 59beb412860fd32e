"""A standard's lines, checked against each other, from a deck or from a file."""

import os
from collections.abc import Sequence

from hypercube_cli.deck.schema.standards import LINES, STANDARD_FILE
from hypercube_cli.inputs.diagnostics import Faults, check_known, refuse
from hypercube_cli.inputs.encoding import read_source
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Entries, Items, Location, Node, Source, Text
from hypercube_cli.inputs.table.rows import table_file
from hypercube_cli.inputs.yaml import read_yaml
from hypercube_cli.model.standards import Line, Standard
from hypercube_cli.util.bundled import FOLDER, STANDARDS

USUAL_SHARE = 0.9
# The lines alone, or under `standards` beside a title and crews.
Given = list[ParsedRecord] | ParsedRecord


def standard_in(trees: Sequence[Node], source: Source, faults: Faults) -> Standard:
    """Return the standard in a parsed file, or raise `InputError` with its faults."""
    given = _checked(_given_in(trees, source, faults), faults)
    faults.check()
    return standard_of(given)


def read_standard(given: Text | Given, faults: Faults) -> Given | None:
    """Return a deck's `standards`, checked, with the contents of a file or example for its name.

    The result is None if the file cannot be read.
    """
    if not isinstance(given, Text):
        return _checked(given, faults)
    if (file := table_file(given)) is None:
        return None

    def read() -> Given:
        is_example = given in STANDARDS and not os.path.isfile(file.path)
        source = read_source(example_path(given) if is_example else file.path, file.named_at)
        return _checked(_given_in(read_yaml(source, faults), source, faults), faults)

    return faults.attempt(read)


def example_path(name: str) -> str:
    """Return the path of the bundled standard of this name."""
    return str(FOLDER / "standards" / f"{name}.yaml")


def standard_of(given: Given) -> Standard:
    """Return checked lines, or a checked file, as a `Standard` with limits in minutes."""
    if isinstance(given, list):
        return Standard(lines_of(given))
    crews = {str(name): people for name, people in given.get("crews", {}).items()}
    is_example = given.location.source.name in map(example_path, STANDARDS)
    title, assumes = str(given.get("title", "")), tuple(map(str, given.get("assumes", ())))
    return Standard(lines_of(given["standards"]), title, crews, is_example, assumes)


def _given_in(trees: Sequence[Node], source: Source, faults: Faults) -> Given:
    """A file holds `standards:`, or the bare list."""
    if len(trees) != 1 or not isinstance(tree := trees[0], Items | Entries):
        cure = "Write `standards:` and a list of lines; see `hypercube example standards`."
        refuse(Location(source), "this is not a standard", cure)
    if isinstance(tree, Items):
        return LINES.read(tree, "standards", faults)
    return STANDARD_FILE.convert(tree, "the file", faults)


def _checked(given: Given, faults: Faults) -> Given:
    check_lines(given["standards"] if isinstance(given, ParsedRecord) else given, faults)
    return given


def check_lines(rows: Sequence[ParsedRecord | None] | None, faults: Faults) -> None:
    """Report repeated ids, lines without a limit, and keys that do not go together."""
    lines = [row for row in rows or () if row is not None]
    check_known((row["id"] for row in lines), "standard", None, faults)
    for row in lines:
        for one, other in (("minutes", "seconds"), ("arrival", "people")):
            if one in row and other in row:
                faults.error(row.at(other), f"this line has {one} and {other}", "Keep one.")
        is_force = "people" in row or row.get("arrival", 1) != 1
        if row.get("conveying") and (
            is_force or row.get("interval") in ("call_handling", "turnout")
        ):
            problem = "conveying times the arrival of one unit"
            cure = "Remove it, or time travel, arrival or response without arrival and people."
            faults.error(row.at("conveying"), problem, cure)
        has_limit = "minutes" in row or "seconds" in row
        if not has_limit and "mean_minutes" not in row:
            faults.error(row.location, "this line has no limit", "Give minutes, or mean_minutes.")
        elif not has_limit and "share" in row:
            faults.error(row.at("share"), "a share needs a limit", "Add minutes, or remove share.")
        if row.get("interval") == "call_handling" and is_force:
            problem = "call handling ends at the first dispatch, whichever unit arrives"
            faults.error(row.at("interval"), problem, "Remove arrival and people from this line.")


def lines_of(rows: Sequence[ParsedRecord]) -> tuple[Line, ...]:
    return tuple(map(_line, rows))


def _line(row: ParsedRecord) -> Line:
    def words(key: str) -> tuple[str, ...]:
        given = row.get(key, [])
        return tuple(map(str, given if isinstance(given, list) else [given]))

    minutes = row["seconds"] / 60 if "seconds" in row else row.get("minutes")
    return Line(
        id=str(row["id"]),
        interval=row.get("interval", "response"),
        minutes=minutes,
        share=row.get("share", USUAL_SHARE) if minutes else None,
        mean_minutes=row.get("mean_minutes"),
        kinds=words("kind"),
        types=words("types"),
        except_types=words("except_types"),
        priorities=words("priorities"),
        arrival=row.get("arrival", 1),
        people=row.get("people"),
        conveying=row.get("conveying", False),
        only_if_sent=row.get("only_if_sent", False),
    )
