"""The tables of `district`. Plans may differ in districts and units, so rows are matched by id."""

from collections.abc import Sequence
from typing import Any

from hypercube_cli.planning.district.request import Redistricting
from hypercube_cli.report.commands.district.shares import Side, by_id
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.document import Table, from_rows, shown_if

STEP_COLUMNS = (
    M("step", "STEP", 0),
    M("imbalance", "IMBALANCE", 5),
    M("travel_minutes", "TRAVEL MINUTES", 3),
    M("cut_pairs", "PAIRS CUT", 0),
    M("border_miles", "BORDER MILES", 1),
    M("estimated", "ESTIMATED"),
    M("from", "FROM"),
    M("to", "TO"),
    M("atoms", "ATOMS MOVED"),
)

Column = tuple[M, Any]


def district_tables(sides: Sequence[Side]) -> list[Table]:
    """Return the calls of every plan's districts, for print, and then all their figures."""
    before, after, *others = sides
    ids = list(dict.fromkeys(id for side in (after, before, *others) for id in side.ids))
    labels, atom_ids = after.study.labels, after.study.geography.atom_ids

    def beside(measure: M, key: str, factor: float = 1) -> list[Column]:
        columns = [by_id(ids, side.ids, factor * side.columns[key]) for side in sides]
        return _beside(measure, sides, columns)

    first = (M("id", labels.district.upper()), ids)
    units = by_id(ids, after.ids, after.unit_counts)
    remarks = [shown_if(count == 0, f"NO {labels.unit.upper()}") for count in units]
    calls = [
        first,
        *beside(M("", "CALLS/H", 3), "calls_per_hour"),
        *beside(M("", "% OF CALLS", 1), "call_share", 100),
        *beside(M("", "% OF EVEN", 0), "of_even_share", 100),
        (M("", shown_if(any(remarks), "NOTE")), remarks),
    ]
    sizes = [by_id(ids, s.ids, (len(d.atoms) for d in s.study.districts)) for s in sides]
    atoms = {d.id: [atom_ids[atom] for atom in d.atoms] for d in after.study.districts}
    districts = [
        first,
        *(  # the bare key has the plan's atoms themselves
            (M("" if m.key == "atoms" else m.key, m.label, 0), values)
            for m, values in _beside(M("atoms", "ATOMS", 0), sides, sizes)
        ),
        (M("atoms", ""), [atoms.get(id, []) for id in ids]),
        *beside(M("travel_minutes", "TRAVEL MINUTES", 3), "travel_minutes"),
        *beside(M("units", "UNITS", 0), "units"),
    ]
    for key in ("calls_per_hour", "call_share", "of_even_share"):
        districts += beside(M(key, ""), key)
    ours = [(measure, values[: len(after.ids)]) for measure, values in districts]
    gone = [(measure, values[len(after.ids) :]) for measure, values in districts]
    return [
        Table("", "CALLS BY DISTRICT", calls),
        Table("districts", "DISTRICTS", ours),
        Table("other_districts", "", gone),
    ]


def unit_table(sides: Sequence[Side]) -> Table:
    """Return our plan's units, with each one's workload under every plan that has it."""
    _, after, *_ = sides
    ids = list(after.result.units["id"])
    loads = [by_id(ids, side.result.units["id"], side.result.units["workload"]) for side in sides]
    columns = [
        (M("id", after.study.labels.unit.upper()), ids),
        *_beside(M("workload", "WORKLOAD", 4), sides, loads),
    ]
    return Table("units", "UNITS", columns)


def atom_table(sides: Sequence[Side]) -> Table:
    """Return each atom's district under each plan, for the data formats only."""
    _, after, *_ = sides
    columns = [
        (M("id", ""), after.study.geography.atom_ids),
        *_beside(M("district", ""), sides, [side.atom_districts for side in sides]),
        (M("moved", ""), after.moved),
    ]
    return Table("atoms", "", columns)


def step_table(found: Redistricting) -> Table:
    """Return the designs that the search passed. Without any, the table is not printed."""
    study, layout = found.after.study, found.layout
    ids = study.geography.atom_ids
    steps = [
        {
            "step": step,
            "atoms": [ids[atom] for atom in design.move.atoms] if design.move else [],
            "from": design.move and study.districts[design.move.source].id,
            "to": design.move and study.districts[design.move.target].id,
            "imbalance": design.imbalance,
            "travel_minutes": design.travel_minutes,
            "cut_pairs": layout.cut_pairs(design.owner),
            "border_miles": layout.border_miles(design.owner),
            "estimated": design.is_estimated,
        }
        for step, design in enumerate(found.path)
    ]
    heading = shown_if(steps, "THE TRADE-OFF, STEP BY STEP")
    return Table("steps", heading, from_rows(STEP_COLUMNS, steps))


def _beside(measure: M, sides: Sequence[Side], values: Sequence[Any]) -> list[Column]:
    """A column for each plan. The first is headed by the measure as well."""
    columns: list[Column] = []
    for side, own in zip(sides, values, strict=True):
        label = shown_if(not columns, f"{measure.label}: ") + side.name.upper()
        key = measure.key and measure.key + side.suffix
        columns.append((M(key, shown_if(measure.label, label), measure.decimals), own))
    return columns
