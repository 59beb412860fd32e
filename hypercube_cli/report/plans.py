"""The reports of the searches: a plan before and after, and the way there."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.planning.districting import Design
from hypercube_cli.planning.locating import Proposal
from hypercube_cli.report.document import (
    Block,
    Change,
    Document,
    Figures,
    Lines,
    Map,
    Picture,
    Series,
    Table,
    from_rows,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.measures import REGION
from hypercube_cli.report.run_pictures import maps_of
from hypercube_cli.report.text import cell
from hypercube_cli.solvers.result import Result

COMPARED = (
    "travel_minutes",
    "within_target",
    "response_p90_minutes",
    "wait_minutes",
    "saturation",
    "workload",
    "workload_imbalance",
    "interdistrict",
)
VALUES = {
    "median": "MEAN MINUTES FROM THE NEAREST STATION",
    "center": "MOST MINUTES FROM THE NEAREST STATION",
    "cover": "UNITS NEEDED TO REACH EVERY ATOM",
    "max-cover": "SHARE OF CALLS WITH A STATION IN REACH",
    "expected-cover": "EXPECTED SHARE OF CALLS WITH A FREE UNIT IN REACH",
    "maranzana": "MEAN MINUTES FROM THE NEAREST STATION",
    "redist": "MEAN SQUARED MINUTES FROM THE DISTRICT'S STATION",
    "hypercube travel": "AVERAGE TRAVEL TIME",
    "hypercube coverage": "SHARE OF CALLS REACHED WITHIN TARGET",
}
STOPPED = "The search was cut short ({}), so this is the best plan found so far."


def before_and_after(before: Result | None, after: Result) -> list[Block]:
    sides: dict[str, dict[str, Any]] = {
        name: {"method": result.solver["method"], **result.region} if result else {}
        for name, result in (("before", before), ("after", after))
    }
    measures = [m for key in COMPARED for m in REGION if m.key == key and key in after.region]
    old, new = ([side.get(m.key, np.nan) for m in measures] for side in sides.values())
    changes = [Change(b - a) for a, b in zip(old, new, strict=True)]

    def printed(label: str, method: str, values: Sequence[float]) -> tuple[M, list[str]]:
        cells = [method, *(cell(m, value) for m, value in zip(measures, values, strict=True))]
        width = max(map(len, [label, *cells]))
        return M("", label.rjust(width)), [text.rjust(width) for text in cells]

    columns = [
        (M("", "MEASURE"), ["SOLVER", *(m.label for m in measures)]),
        printed("BEFORE", sides["before"].get("method", ""), old),
        printed("AFTER", sides["after"]["method"], new),
        printed("CHANGE", "", changes),
    ]
    data = [
        Figures(name, "", [(M(key, ""), v) for key, v in side.items()])
        for name, side in sides.items()
    ]
    return [Table("", "UNDER THE HYPERCUBE MODEL", columns), *data]


def locate_document(
    objective: str,
    today: Study,
    before: Result | None,
    runs: Sequence[tuple[Proposal, Result]],
    stopped: str | None,
    notes: Sequence[str],
) -> Document:
    """The last of the runs is the plan that is shown in full."""
    proposal, after = runs[-1]
    figures = [
        (M("objective", "OBJECTIVE"), objective.split()[0]),
        (M("value", VALUES[objective], 0 if objective == "cover" else 4), proposal.value),
        (M("optimal", "PROVEN BEST"), proposal.gap == 0),
        (M("gap", "GAP TO THE BOUND, AS A SHARE" * (proposal.gap > 0), 4), proposal.gap),
        (
            M("confirmed", "CONFIRMED BY THE EXACT SOLVER" * objective.startswith("hyper")),
            proposal.confirmed,
        ),
        (M("stopped", ""), stopped),
    ]
    blocks = [Figures("", "", figures), *before_and_after(before, after), *_placement(today, after)]
    pictures = _side_by_side(before, after)
    if len(runs) > 1:
        blocks.append(_gains(objective, runs))
        series = Series("", [len(r.study.units) for _, r in runs], [p.value for p, _ in runs])
        pictures.append(
            Lines(
                "What each added unit buys",
                "units",
                VALUES[objective].lower(),
                [series],
                from_zero=False,
            )
        )
    notes = [*notes, *[STOPPED.format(stopped)] * bool(stopped)]
    return Document("STATION LOCATION", today.title, blocks, notes=notes, pictures=pictures)


def _placement(today: Study, after: Result) -> list[Block]:
    ids = today.geography.place_ids
    old = {unit.id: "patrol" if unit.patrols else ids[unit.places[0]] for unit in today.units}
    new = {unit.id: ids[unit.places[0]] for unit in after.study.units}
    workloads = dict(zip(new, after.units["workload"], strict=True))

    def fate(id: str) -> str:
        return (
            "added"
            if id not in old
            else "removed"
            if id not in new
            else "stays"
            if old[id] == new[id]
            else "moves"
        )

    units = [
        {
            "id": id,
            "from": old.get(id),
            "at": new.get(id),
            "change": fate(id),
            "workload": workloads.get(id),
        }
        for id in old | new
    ]
    stations = [
        {"id": id, "before": list(old.values()).count(id), "units": list(new.values()).count(id)}
        for id in dict.fromkeys(new.values())
    ]
    unit_columns = (
        M("id", "UNIT"),
        M("from", "FROM"),
        M("at", "TO"),
        M("change", "CHANGE"),
        M("workload", "WORKLOAD", 3),
    )
    held = dict.fromkeys(old[unit.id] for unit in today.units if not unit.patrols)
    closed = [id for id in held if id not in new.values()]
    station_columns = (M("id", "STATION"), M("before", "UNITS BEFORE", 0), M("units", "UNITS", 0))
    return [
        Table("stations", "STATIONS", from_rows(station_columns, stations)),
        Figures("", "", [(M("closed", "CLOSED"), closed)]),
        Table("units", "UNITS", from_rows(unit_columns, units)),
    ]


def _gains(objective: str, runs: Sequence[tuple[Proposal, Result]]) -> Table:
    rows = [
        {
            "units": len(result.study.units),
            "value": proposal.value,
            "gain": Change(proposal.value - runs[at - 1][0].value) if at else None,
            "gap": proposal.gap,
            "queue": "infinite" if result.study.queues else "zero",
            **result.region,
            "at": [result.study.geography.place_ids[unit.places[0]] for unit in result.study.units],
        }
        for at, (proposal, result) in enumerate(runs)
    ]
    columns = (
        *(
            M("units", "UNITS", 0),
            M("value", "OBJECTIVE", 4),
            M("gain", "CHANGE", 4),
            M("gap", "GAP", 4),
        ),
        *(M("travel_minutes", "MODEL: TRAVEL", 3), M("wait_minutes", "WAIT", 3)),
        *(
            M("within_target", "IN TIME", 4),
            M("saturation", "SATURATION", 5),
            M("queue", "QUEUE"),
            M("at", ""),
        ),
    )
    return Table(
        "range", f"WHAT EACH ADDED UNIT BUYS: {VALUES[objective]}", from_rows(columns, rows)
    )


def _side_by_side(before: Result | None, after: Result) -> list[Picture]:
    sides = [
        maps_of(result, prefix)
        for result, prefix in ((before, "Before: "), (after, "After: "))
        if result
    ]
    return [picture for pair in zip(*sides, strict=True) for picture in pair]


def district_document(
    balance: str,
    before: Result,
    after: Result,
    path: Sequence[Design],
    chosen: int,
    imbalance_before: float,
    stopped: str | None,
    notes: Sequence[str],
) -> Document:
    study, ids = after.study, after.study.geography.atom_ids
    steps = [
        {
            "step": step,
            "atoms": [ids[atom] for atom in design.move.atoms] if design.move else [],
            "from": design.move and study.districts[design.move.source].id,
            "to": design.move and study.districts[design.move.target].id,
            "imbalance": design.imbalance,
            "travel_minutes": design.travel_minutes,
        }
        for step, design in enumerate(path)
    ]
    step_columns = (
        M("step", "STEP", 0),
        M("imbalance", "IMBALANCE", 5),
        M("travel_minutes", "TRAVEL MINUTES", 3),
        M("from", "FROM"),
        M("to", "TO"),
        M("atoms", "ATOMS MOVED"),
    )
    districts = [
        (M("id", study.labels.district.upper()), after.districts["id"]),
        (M("atoms_before", "ATOMS: BEFORE", 0), [len(d.atoms) for d in before.study.districts]),
        (M("", "AFTER", 0), [len(d.atoms) for d in study.districts]),
        (M("atoms", ""), [[ids[atom] for atom in d.atoms] for d in study.districts]),
        (
            M("travel_minutes_before", "TRAVEL MINUTES: BEFORE", 3),
            before.districts["travel_minutes"],
        ),
        (M("travel_minutes", "AFTER", 3), after.districts["travel_minutes"]),
    ]
    units = [
        (M("id", study.labels.unit.upper()), after.units["id"]),
        (M("workload_before", "WORKLOAD: BEFORE", 4), before.units["workload"]),
        (M("workload", "AFTER", 4), after.units["workload"]),
    ]
    figures = [
        (M("step", "STEP CHOSEN", 0), chosen),
        (M("balance", "BALANCING"), balance),
        (M("imbalance_before", "ITS IMBALANCE BEFORE", 5), imbalance_before),
        (M("imbalance", "ITS IMBALANCE AFTER", 5), path[chosen].imbalance),
        (M("stopped", ""), stopped),
    ]
    blocks = [
        Figures("", "", figures),
        *before_and_after(before, after),
        Table("districts", "DISTRICTS", districts),
        Table("units", "UNITS", units),
        Table("steps", "THE TRADE-OFF, STEP BY STEP", from_rows(step_columns, steps)),
    ]
    travel, imbalance = [d.travel_minutes for d in path], [d.imbalance for d in path]
    series = [
        Series("each step", travel, imbalance),
        Series("chosen", [travel[chosen]], [imbalance[chosen]], True),
    ]
    pictures: list[Picture] = [
        Lines(
            "The trade-off",
            "average travel minutes",
            f"{balance} imbalance",
            series,
            from_zero=False,
        )
    ]
    if study.geography.drawing:
        pictures += [Map("Before: districts", before.study), Map("After: districts", study)]
        pictures += _side_by_side(before, after)[:2]
    notes = [*notes, *[STOPPED.format(stopped)] * bool(stopped)]
    return Document("DISTRICT DESIGN", study.title, blocks, notes=notes, pictures=pictures)
