"""The table of neighbouring atoms that `district` may be given."""

from hypercube_cli.inputs.field_types import ID, Field, Record

NEIGHBOURS = Record(
    {
        "from": Field(ID, "an atom", True, ("atom", "a", "id")),
        "to": Field(ID, "an atom that it touches", True, ("neighbour", "neighbor", "b")),
    }
)
