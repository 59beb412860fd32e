"""The table of neighbouring atoms that `district` may be given."""

from collections.abc import Sequence

from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.inputs.field_types import ID, Field, Record
from hypercube_cli.inputs.table.options import TableOptions
from hypercube_cli.planning.district.adjacency import Neighbours, from_pairs

NEIGHBOURS = Record(
    {
        "from": Field(ID, "an atom", required=True, headers=("atom", "a", "id")),
        "to": Field(
            ID, "an atom that it touches", required=True, headers=("neighbour", "neighbor", "b")
        ),
    }
)


def read_neighbours(path: str, atom_ids: Sequence[str]) -> Neighbours:
    """Return each atom's neighbours, by position in `atom_ids`. An unknown atom is an error."""
    index, faults = {id: at for at, id in enumerate(atom_ids)}, Faults()
    rows = TableOptions().read(path, NEIGHBOURS)
    for id in (row[end] for row in rows for end in ("from", "to")):
        check_known([id], "atom", index, faults)
    faults.check()
    return from_pairs(len(index), ((index[row["from"]], index[row["to"]]) for row in rows))
