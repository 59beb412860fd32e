"""What a whole column or table shows of its rows' directions."""

import numpy as np

from hypercube_cli.deck.travel.network.data import Layout, coded
from hypercube_cli.deck.travel.network.measures import is_osmnx, reverse_keys
from hypercube_cli.inputs.columns import KeyedColumns
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.roads.tags import oneway_meaning
from hypercube_cli.util.arrays import Flags

# If at least this share of rows have their reverse in another row, each row is probably one
# direction. A table of two-way roads seldom repeats a pair of nodes.
MANY_REVERSED = 0.3


def oneway_words(columns: KeyedColumns, faults: Faults) -> list[str]:
    """Return each row's `oneway`, in words that mean the same in every source.

    T, F, N and 2 mean different things in different sources, so the rest of the table decides.
    """
    word_of, written = coded(columns.texts("oneway"))
    words = [word.casefold() for word in written]
    local: dict[str, str] = {}
    where = columns.places.whole
    if "b" in words:  # Geofabrik's: both, from the start, toward the start
        local |= {"f": "yes", "t": "-1"}
    elif {"f", "t"} & set(words):
        cure = "If they stand for forward and backward, write FT and TF."
        faults.warn(where, "T and F under oneway are taken as true and false", cure)
    # Esri's N bars both directions. Where nothing else could mean two-way, it is plain No.
    if "n" in words and {"ft", "tf"} & set(words) and {"b", ""} & set(words):
        local["n"] = "closed"
        problem = "N under oneway, beside FT or TF, is taken as closed in both directions"
        faults.warn(where, problem, "If those roads are two-way, write B.")
    headers = [columns.headers.get(key, "").casefold() for key in ("from", "oneway")]
    if headers == ["source", "one_way"]:  # osm2pgrouting's
        local |= {"0": "", "2": "no", "3": "reversible"}
    words = [local.get(word, word) for word in words]
    # Beside a cost for each direction, an unknown word is only counted.
    if not any(key.startswith("cost") for key in reverse_keys(columns)):
        for at, word in enumerate(words):
            if word not in ("", "unknown") and oneway_meaning(word) is None:
                location = columns.at(int((word_of == at).argmax()), "oneway")
                cure = "Write true or false; or FT, TF or B for forward, backward or both."
                faults.error(location, f"oneway is {quoted(written[at])}", cure)
    return [words[at] for at in word_of.tolist()]


def rows_of_one_direction(
    columns: KeyedColumns, layout: Layout, is_open: Flags, faults: Faults
) -> Flags:
    """Return [row]: whether it is only one direction of a street, whose reverse is another row.

    That is certain in OSMnx's tables, and otherwise a guess. `is_open` is [row]: whether `oneway`
    leaves it two-way.
    """
    starts, ends, nodes = layout.starts, layout.ends, len(layout.node_ids)
    is_open = is_open & (starts != ends)
    is_paired = is_open & np.isin(ends * nodes + starts, (starts * nodes + ends)[is_open])
    none = np.zeros(len(columns), bool)
    if is_osmnx(columns):  # one that is saved undirected has `from` and `to`
        return is_paired if columns.headers.get("from") == "u" else none
    if not is_paired.any():
        return none
    count = f"{is_paired.sum():,} of {len(columns):,} rows have their reverse in another row"
    where = columns.places[int(is_paired.argmax())]
    are_many = is_paired.mean() >= MANY_REVERSED
    if are_many and "oneway" not in columns:
        cure = "Add `directed: true` under `network` to confirm it, or `directed: false`."
        faults.warn(where, f"{count}, so each row is taken as one direction only", cure)
        return ~none
    if are_many or "oneway" not in columns:
        cure = (
            "If each row is one direction, add `directed: true` under `network`; if not, `false`."
        )
        faults.warn(where, f"{count}, but are taken as two-way, so the quicker counts", cure)
    return none
