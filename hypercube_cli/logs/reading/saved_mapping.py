"""A log's columns as a YAML file of `key: header`, to be used again."""

from collections.abc import Mapping

import yaml

from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.encoding import read_source
from hypercube_cli.inputs.field_types import ID, MapOf
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.inputs.yaml import read_yaml


def mapping_text(headers: Mapping[str, str]) -> str:
    """Return YAML with a line of `key: header` for each column."""
    return yaml.safe_dump(dict(headers), sort_keys=False, allow_unicode=True)


def read_mapping(path: str, named_at: Location | None = None) -> dict[Text, Text]:
    """Return the header of each key, from a file that `mapping_text` or the user wrote."""
    source, faults = read_source(path, named_at), Faults()
    documents = read_yaml(source, faults)
    faults.check()
    if len(documents) != 1:
        cure = "Write a line for each column, such as `arrived: On Scn`."
        refuse(Location(source), "this is not one mapping of keys to headers", cure)
    mapping: dict[Text, Text] = MapOf(ID).read(documents[0], "the mapping", faults)
    faults.settle()
    return mapping
