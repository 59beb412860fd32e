"""Maps of where a line is missed: by first-due area, and by zones that hold enough calls."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping

import numpy as np

from hypercube_cli.assessment.findings import LineResult
from hypercube_cli.assessment.verdicts import Status, Verdict, least_calls, verdicts_by
from hypercube_cli.logs.record import Record
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.standards import Line
from hypercube_cli.report.commands.standards import words
from hypercube_cli.report.commands.standards.words import Limit, figure, joined, many
from hypercube_cli.report.document import Area, AreaMap
from hypercube_cli.util.arrays import Floats, Ints

# A zone has at least ZONE_CALLS calls, and more if that would make over MOST_ZONES zones.
ZONE_CALLS, MOST_ZONES = 40, 200
MOST_AREAS_LISTED = 12


def line_maps(record: Record, result: LineResult, source: str, base: Verdict) -> list[AreaMap]:
    """Return the maps of one line, by first-due area and by zone, for each of its limits.

    A map is left out if none of its areas has enough calls to judge. `source` says whose figures
    they are. The verdict `base` sets the colour scale, so that a scenario's maps can share it.
    """
    if record.atoms is None or (drawing := record.atoms.drawing) is None:
        return []
    line, stations = result.line, _stations(record, drawing, result)
    return [
        AreaMap(
            title=f"{line.id}, {by}",
            subtitle=f"{source}. The line asks {words.demand(line, limit)}.",
            drawing=drawing,
            areas=[
                _area(line, limit, base, name, verdict, np.flatnonzero(group == number))
                for number, (name, verdict) in enumerate(verdicts.items())
            ],
            grades=_grade_names(line, limit, base),
            stations=stations,
            caption=_missed_areas(line, limit, verdicts) if is_named else _zone_words(verdicts),
            is_labelled=is_named,
        )
        for by, group, verdicts, is_named in _groupings(record, drawing, result)
        if any(verdict.met is not None for verdict in verdicts.values())
        for limit in words.limits(line)
    ]


def _groupings(
    record: Record, drawing: Drawing, result: LineResult
) -> Iterator[tuple[str, Ints, Mapping[str, Verdict], bool]]:
    assert record.atoms is not None
    line, areas = result.line, result.areas if result.due.of_atom else {}
    if result.due.of_atom and areas:
        yield "by first-due area", result.due.of_atom.codes, areas, True
        if line.interval in ("call_handling", "turnout"):  # these do not depend on the distance
            return
    count, atom = len(record.atoms.ids), record.atom_of_every_call
    cases = result.times.cases
    judged = atom[cases.call[~np.isnan(cases.minutes)]]
    calls = np.bincount(judged[judged >= 0], minlength=count)
    points = np.where(drawing.strays[:count, None], np.nan, drawing.flat(drawing.xy[:count]))
    zone = zones(points, calls, max(ZONE_CALLS, least_calls(line), calls.sum() // MOST_ZONES))
    if (zone_count := zone.max(initial=-1) + 1) >= 2 * max(len(areas), 1):
        of_call = np.append(zone, -1)[atom]
        verdicts = verdicts_by(line, cases, of_call, zone_count)
        yield "by zone", zone, {f"Zone {n}": v for n, v in enumerate(verdicts, 1)}, False


def zones(points: Floats, calls: Ints, least: int) -> Ints:
    """Return each atom's zone, or -1 for an atom without a point.

    The ground is halved again and again while each half keeps `least` calls. The cuts look only at
    where calls were, never at whether they were late.
    """
    zone, count = np.full(len(points), -1), 0
    pending = [np.flatnonzero(np.isfinite(points).all(axis=1))]
    while pending and len(atoms := pending.pop()):
        atoms = atoms[np.argsort(points[atoms, np.ptp(points[atoms], axis=0).argmax()])]
        before = np.cumsum(calls[atoms])
        smaller = np.minimum(before, before[-1] - before)
        if smaller.max() >= least:
            pending += np.split(atoms, [smaller.argmax() + 1])
        else:
            zone[atoms], count = count, count + 1
    return zone


def _steps(line: Line, limit: Limit, base: Verdict) -> list[float]:
    """Return the four values of `excess` that separate the five grades.

    For a share, one step is about the share of calls that the line allows to be late.
    """
    if limit == Limit.MEAN:
        step = (line.mean_minutes or 0) / 10
        in_hand, most = 2 * step, math.inf
    else:
        share = line.share or 0
        step = min(max(1 - share, 0.02), share / 4)
        in_hand, most = min(step, 1 - share) / 2, share - step
    whole = min(words.excess(line, limit, base), most) / step
    if 4 < whole < math.inf:  # the whole city would be in the last grade
        return [-in_hand, 0, round(whole / 2) * step, round(whole) * step]
    return [-in_hand, 0, step, 3 * step]


def _grade_names(line: Line, limit: Limit, base: Verdict) -> list[str]:
    if limit == Limit.MEAN:
        edges = [f"{(line.mean_minutes or 0) + step:.4g}" for step in _steps(line, limit, base)]
        best, worst, unit, order = "up to", "over", " min", 1
    else:
        edges = [f"{100 * ((line.share or 0) - step):.4g}" for step in _steps(line, limit, base)]
        best, worst, unit, order = "from", "under", "%", -1
    between = ["–".join(edges[at : at + 2][::order]) + unit for at in range(len(edges) - 1)]
    return [f"{best} {edges[0]}{unit}", *between, f"{worst} {edges[-1]}{unit}"]


def _area(
    line: Line, limit: Limit, base: Verdict, name: str, verdict: Verdict, atoms: Ints
) -> Area:
    calls = many(verdict.calls, line.case)
    if verdict.met is None:
        why = "cannot be judged" if verdict.status == Status.UNDECIDED else "too few to judge"
        return Area(name, atoms, None, "", f"{name}: {calls}, {why}")
    steps, is_broken = _steps(line, limit, base), words.is_broken(line, limit, verdict)
    grade = bisect_left(steps, words.excess(line, limit, verdict) - 1e-9)
    first_bad = AreaMap.GOOD_GRADES
    grade = max(grade, first_bad) if is_broken else min(grade, first_bad - 1)
    note = f"{name}: {figure(line, limit, verdict)}, {calls}"
    is_unsure = is_broken and words.is_unsure(line, limit, verdict)
    return Area(name, atoms, grade, figure(line, limit, verdict, 0), note, is_unsure)


def _missed_areas(line: Line, limit: Limit, areas: Mapping[str, Verdict]) -> str:
    missed = [n for n, v in areas.items() if v.met is False and words.is_broken(line, limit, v)]
    missed.sort(key=lambda name: -words.excess(line, limit, areas[name]))
    named = [f"{name} ({figure(line, limit, areas[name], 0)})" for name in missed]
    if not named:
        return "Met in every area that can be judged."
    return f"Missed in {joined(named, MOST_AREAS_LISTED)}."


def _zone_words(verdicts: Mapping[str, Verdict]) -> str:
    least = min(verdict.calls for verdict in verdicts.values())
    return f"Neighbouring places are joined into {len(verdicts)} zones of {least:,} calls or more."


def _stations(record: Record, drawing: Drawing, result: LineResult) -> dict[str, Floats]:
    """Return the station of each unit whose area is shown, on the drawing's plane."""
    due, names = result.due.areas, record.runs.unit.names
    shown = {names[unit] for unit in np.flatnonzero(due.of_unit >= 0)} if due else set()
    if record.study:
        return {
            unit.id: drawing.centre(dict(zip(unit.places, unit.shares, strict=True)))
            for unit in record.study.units
            if shown & {unit.id, unit.name}
        }
    return {
        unit: drawing.flat(np.array([at], float))[0]
        for unit, at in record.stations.items()
        if unit in shown
    }
