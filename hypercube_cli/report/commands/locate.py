"""The report of `hypercube locate`."""

from collections.abc import Sequence

from hypercube_cli.model.study import Study
from hypercube_cli.planning.locate.objectives import Proposal
from hypercube_cli.report.commands.before_after import STOPPED, before_and_after, side_by_side
from hypercube_cli.report.document import (
    Block,
    Change,
    Document,
    Figures,
    Lines,
    Series,
    Table,
    from_rows,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.solvers.result import Result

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
    pictures = side_by_side(before, after)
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
        if id not in old:
            return "added"
        if id not in new:
            return "removed"
        return "stays" if old[id] == new[id] else "moves"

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
        M("units", "UNITS", 0),
        M("value", "OBJECTIVE", 4),
        M("gain", "CHANGE", 4),
        M("gap", "GAP", 4),
        M("travel_minutes", "MODEL: TRAVEL", 3),
        M("wait_minutes", "WAIT", 3),
        M("within_target", "IN TIME", 4),
        M("saturation", "SATURATION", 5),
        M("queue", "QUEUE"),
        M("at", ""),
    )
    return Table(
        "range", f"WHAT EACH ADDED UNIT BUYS: {VALUES[objective]}", from_rows(columns, rows)
    )
