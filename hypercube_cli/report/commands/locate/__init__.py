"""The report of `hypercube locate`."""

from collections.abc import Iterator, Sequence
from functools import partial

from hypercube_cli.model.study import Study
from hypercube_cli.planning.locate.choose import ScoredPlan, Siting
from hypercube_cli.planning.locate.request import QUEUEING
from hypercube_cli.report.commands.before_after import before_and_after, cut_short, side_by_side
from hypercube_cli.report.commands.locate.districts import by_district, verdict, worse_notes
from hypercube_cli.report.commands.plan_features import locate_features
from hypercube_cli.report.document import (
    Block,
    Change,
    Document,
    Features,
    Figures,
    Lines,
    Series,
    Table,
    from_rows,
    shown_if,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.text import listed

# What a plan's value is, by the classic objective or by the hypercube model's measure.
VALUES = {
    "median": "MEAN MINUTES FROM THE NEAREST STATION",
    "center": "MOST MINUTES FROM THE NEAREST STATION",
    "cover": "UNITS NEEDED TO REACH EVERY ATOM",
    "max-cover": "SHARE OF CALLS WITH A STATION IN REACH",
    "expected-cover": "EXPECTED SHARE OF CALLS WITH A FREE UNIT IN REACH",
    "maranzana": "MEAN MINUTES FROM THE NEAREST STATION",
    "redist": "MEAN SQUARED MINUTES FROM THE DISTRICT'S STATION",
    "travel": "AVERAGE TRAVEL TIME",
    "coverage": "SHARE OF CALLS REACHED WITHIN TARGET",
}


def locate_document(found: Siting) -> Document:
    """Return the report of the plan beside today's; for a range of sizes, also what each adds."""
    request, before = found.request, found.before
    proposal, after = found.plans[-1]
    by_model = request.objective == QUEUEING
    meaning = VALUES[request.measure if by_model else request.objective]
    figures = [
        (M("objective", "OBJECTIVE"), request.objective),
        (M("value", meaning, 0 if request.objective == "cover" else 4), proposal.value),
        (
            M("optimal", "PROVEN BEST" + shown_if(request.rank, " OF THE CHANGES")),
            proposal.gap == 0,
        ),
        (M("gap", shown_if(proposal.gap > 0, "GAP TO THE BOUND, AS A SHARE"), 4), proposal.gap),
        (M("confirmed", shown_if(by_model, "CONFIRMED BY THE EXACT SOLVER")), proposal.confirmed),
        (M("stopped", ""), found.stopped),
        *verdict(found),
    ]
    districts, charts = by_district(found)
    blocks = [Figures("", "", figures), *before_and_after(before, after), districts]
    blocks += _placement(found.today, after)
    pictures = [*side_by_side(before, after), *charts]
    if len(found.plans) > 1:
        blocks.append(_gains(meaning, found.plans))
        sizes = [len(plan.result.study.units) for plan in found.plans]
        series = Series("", sizes, [plan.proposal.value for plan in found.plans])
        title = "What each added unit buys"
        pictures.append(Lines(title, "units", meaning.lower(), [series], from_zero=False))
    notes = [
        *worse_notes(found),
        *_pins_read_two_ways(found),
        *found.notes,
        *cut_short(found.stopped),
    ]
    today = found.today
    features = Features(today.geography.drawing, partial(locate_features, today, before, after))
    return Document(
        "STATION LOCATION", today.title, blocks, notes=notes, pictures=pictures, features=features
    )


def _pins_read_two_ways(found: Siting) -> Iterator[str]:
    places, units = found.today.geography.place_ids, (unit.id for unit in found.today.units)
    if both := set(found.request.pins).intersection(places, units):
        yield f"--pin took {listed(sorted(both))} as places. For the units, use --pin-unit."


def _placement(today: Study, after: RunResult) -> list[Block]:
    ids = today.geography.place_ids
    old, new = (
        {unit.id: "patrol" if unit.patrols else ids[unit.places[0]] for unit in study.units}
        for study in (today, after.study)
    )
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
        for id in dict.fromkeys(new[unit.id] for unit in after.study.units if not unit.patrols)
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


def _gains(meaning: str, plans: Sequence[ScoredPlan]) -> Table:
    rows = [
        {
            "units": len(result.study.units),
            "value": proposal.value,
            "gain": Change(proposal.value - plans[at - 1].proposal.value) if at else None,
            "gap": proposal.gap,
            "queue": "infinite" if result.study.queues else "zero",
            **result.region,
            "at": [result.study.geography.place_ids[unit.places[0]] for unit in result.study.units],
        }
        for at, (proposal, result) in enumerate(plans)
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
    return Table("range", f"WHAT EACH ADDED UNIT BUYS: {meaning}", from_rows(columns, rows))
