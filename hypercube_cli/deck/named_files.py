"""The files that a deck names. No output may replace one, whether or not this run reads it."""

import re
from collections.abc import Iterator

from hypercube_cli.inputs.field_types import key_form
from hypercube_cli.inputs.layers.datasets import note_companions
from hypercube_cli.inputs.source import Entries, Items, Node, Source, Text
from hypercube_cli.util.file_record import identity_of, note_read

TABLE_KEYS = {
    "atoms",
    "sites",
    "candidates",
    "units",
    "overrides",
    "pace",
    "nodes",
    "districts",
    "hospitals",
}
FILE_KEYS = {*TABLE_KEYS, "file", "matrix", "network", "replay", "mapping", "places", "standards"}
WORDING_KEYS = {"title", "name"}
# A name with such an ending is taken for a file even under a misspelt key.
_TABLE_ENDING = re.compile(
    r"(?i)\.(csv|tsv|txt|xlsx?|(geo)?json|graphml|osm|pbf|shp|dbf|gpkg|gdb|zip|(geo)?parquet)$"
)
_PUNCTUATION = re.compile(r"""[\n,{}\[\]"'#]|:\s|-\s""")


def note_named_files(tree: Node) -> None:
    """Record every file that a deck's tree names as an input, so that no output replaces it."""
    for name in _names(tree, ""):
        _note(name, name.location.source)


def note_likely_files(source: Source) -> None:
    """Record as inputs the words that look like file names, in a deck that cannot be parsed."""
    for phrase in _PUNCTUATION.split(source.text):
        for name in {phrase.strip(), *phrase.split()}:
            if _TABLE_ENDING.search(name):
                _note(name, source)


def _names(node: Node, key: str, *, swept: bool = False) -> Iterator[Text]:
    if isinstance(node, Entries):
        for name, value in node.items():
            *_, last = name.split(".")  # a sweep writes `travel.matrix`
            # Beside the atoms' file, and nowhere else, `calls` names a file.
            inner = "file" if (key, key_form(last)) == ("atoms", "calls") else key_form(last)
            yield from _names(value, inner, swept=key == "sweep")
    elif isinstance(node, Items):
        # Outside a sweep, a list under such a key holds rows or ids.
        for item in node:
            yield from _names(item, key if swept else "")
    elif node and (key in FILE_KEYS or (key not in WORDING_KEYS and _TABLE_ENDING.search(node))):
        yield node


def _note(name: str, deck: Source) -> None:
    spellings = {str(name), name.replace("\\", "/")}
    note_read(*(identity_of(str(deck.folder / spelling)) for spelling in spellings))
    for spelling in spellings:
        note_companions(deck.folder / spelling)
