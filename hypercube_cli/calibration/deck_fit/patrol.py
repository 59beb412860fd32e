"""Cars that patrol beats: who they are, their beats, their travel and their own work."""

from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster, roster_of
from hypercube_cli.calibration.deck_fit.history import History, history_of
from hypercube_cli.calibration.deck_fit.placing import Placing, frame_keys
from hypercube_cli.calibration.deck_fit.timing import Deck
from hypercube_cli.calibration.deck_fit.turnout import turnout_keys
from hypercube_cli.calibration.travel.stations import (
    LEAST_FOR_A_CURVE,
    Mates,
    Scenes,
    scenes_of,
    stations_explain,
    unfitted_ways,
)
from hypercube_cli.calibration.travel.streets import Network, streets_of
from hypercube_cli.calibration.travel.ways import Ways
from hypercube_cli.logs.assign_atoms import atoms_at_means
from hypercube_cli.logs.beats import (
    AND,
    OWN_WORK,
    cars_of,
    home_beats,
    is_at_once,
    is_own_work,
    with_cars,
)
from hypercube_cli.logs.call_log import Coded, hour_of
from hypercube_cli.logs.places import at
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.scoring import group_means
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import Curve
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed, rounded

# The mean rectilinear distance between two points of a square, in sides.
WITHIN_A_SQUARE = 0.667
# So many places stand for where a free car may be, and so many trips for all.
PLACES_IN_A_BEAT, PLACES_OF_COVER, MOST_TRIPS = 60, 12, 5000
# A log's own atoms are kept if a beat has this many of them on average.
ATOMS_IN_A_BEAT = 3
NEARBY = 9  # a square and those around it
TRIAL_JOINTS = np.geomspace(0.01, 5, 30)  # in miles, where the curve turns straight


@dataclass(frozen=True, eq=False)
class Patrol:
    history: History  # of the dispatched calls, with one kind, and a unit for each car
    whole: Record  # with the same units, and with the work that officers started
    beat: Coded  # [atom]
    home: Ints  # [unit of the log]: its beat, or -1
    cars: set[str]  # the units that work often enough to be in the deck


def patrol_of(record: Record, *, may_redraw: bool) -> Patrol | None:
    """Return the log's beats and cars, or None unless most of its runs are those of beat cars.

    The log needs beats and coordinates. Cars whose trips start from fixed places do not patrol.
    """
    if record.runs.made_units or not (record.runs.beat and record.atoms and record.atoms.drawing):
        return None
    own_work = is_own_work(record)
    if own_work.all():
        return None
    names = record.runs.beat.names
    busiest = record.kind.names[np.bincount(record.kind.codes).argmax()]
    whole = replace(record, kind=Coded(0 * record.kind.codes, [busiest]))
    calls = whole.without(own_work, OWN_WORK)
    homes = home_beats(calls, _beats(calls))
    if (homes[calls.runs.unit.codes] >= 0).mean() < 0.5 or _wait(History(calls), homes):
        return None
    cars = cars_of(whole, homes)
    has_areas = calls.runs.atom.names and len(record.atoms.ids) >= ATOMS_IN_A_BEAT * len(names)
    may_redraw = may_redraw and not has_areas
    history = history_of(with_cars(calls, cars), may_redraw=may_redraw)
    history = _cut_at_borders(history) if may_redraw else history
    beat = _beats_of_atoms(history)
    home = np.full(len(history.runs.unit.names), -1)
    whole = with_cars(whole, cars)
    home[whole.runs.unit.codes] = homes[record.runs.unit.codes]
    home[~np.isin(home, beat[history.atom[history.atom >= 0]])] = -1
    return Patrol(history, whole, Coded(beat, names), home, set(cars.values()))


def _beats(record: Record) -> Ints:
    """[call]: its beat in the log, or -1."""
    return record.of_every_call("beat").codes[: record.call_count]


def _wait(history: History, homes: Ints) -> bool:
    """Whether fixed places explain the cars' trips within their own beats."""
    unit = history.runs.unit.codes
    is_inside = (homes[unit] == _beats(history.record)[history.call]) & (homes[unit] >= 0)
    is_inside &= history.atom >= 0
    fleet: dict[Mates, Scenes] = {}
    for code in np.unique(unit[is_inside]).tolist():
        own = is_inside & (unit == code)
        fleet[code,] = scenes_of(history.miles[own], history.trip_minutes[own], None)
    return not fleet or stations_explain(fleet)


def _cut_at_borders(history: History) -> History:
    """With each atom that holds calls of several beats cut into one for each.

    A call's beat is taken for a slip if no atom nearby has most of its calls in that beat.
    """
    from scipy.spatial import KDTree

    assert history.drawing is not None
    assert history.runs.beat is not None
    atoms, beat, first = history.atoms, _beats(history.record), history.record.first_run
    placed, names = atoms.of_call >= 0, history.runs.beat.names
    usual, points = _beats_of_atoms(history), history.atom_miles
    near = KDTree(points).query(points, range(1, min(NEARBY, len(points)) + 1))[1]
    is_sound = (usual[near][atoms.of_call] == beat[:, None]).any(axis=1)
    beat = np.where(is_sound, beat, usual[atoms.of_call])
    pairs, of_call = np.unique(np.c_[beat, atoms.of_call][placed], axis=0, return_inverse=True)
    is_cut = np.bincount(pairs[:, 1]) > 1
    ids = [atoms.ids[atom] + f" {names[part]}" * int(is_cut[atom]) for part, atom in pairs]
    number = np.full(len(placed), -1)
    number[placed] = of_call.ravel()
    calls = replace(history.runs.rows(first), xy=history.xy[first], frame=history.drawing.frame)
    return History(replace(history.record, atoms=atoms_at_means(calls, ids, number)))


def _beats_of_atoms(history: History) -> Ints:
    """[atom]: the beat of most of its calls, or without any that of a neighbour.

    A code such as 99 is no beat if most of its calls are scattered over the atoms of others.
    """
    assert history.drawing is not None
    atom, beat = history.atoms.of_call, _beats(history.record)
    known = (atom >= 0) & (beat >= 0)
    votes = np.zeros((len(history.atoms.ids), beat.max() + 1))
    np.add.at(votes, (atom[known], beat[known]), 1)
    held = np.bincount(votes.argmax(axis=1), votes.max(axis=1), votes.shape[1])
    held = held / votes.sum(axis=0).clip(min=1)
    votes[:, held < min(0.5, held.max())] = 0
    beats = np.where(votes.any(axis=1), votes.argmax(axis=1), -1)
    return _spread(beats, history.drawing) if (beats < 0).any() else beats


def _spread(beats: Ints, drawing: Drawing) -> Ints:
    """Each atom without a beat joins that with the longest border; and an island, the nearest."""
    import shapely
    from scipy.spatial import KDTree

    cells, points = drawing.cells, drawing.flat(drawing.xy)
    bare = np.flatnonzero(beats < 0)
    row, other = shapely.STRtree(cells).query(cells[bare], predicate="intersects")
    atom = bare[row]
    border = shapely.length(shapely.intersection(cells[atom], cells[other]))
    while (joins := (beats[atom] < 0) & (beats[other] >= 0) & (border > 0)).any():
        lengths = np.zeros((len(beats), beats.max() + 1))
        np.add.at(lengths, (atom[joins], beats[other[joins]]), border[joins])
        beats = np.where(lengths.any(axis=1), lengths.argmax(axis=1), beats)
    return beats[beats >= 0][KDTree(points[beats >= 0]).query(points)[1]]


def patrol_roster(patrol: Patrol, peaks: Floats) -> Roster:
    """Return the cars and their hours, which their own work shows as well as their calls."""
    names = patrol.whole.runs.unit.names
    roster = roster_of(History(patrol.whole), 0, set(np.flatnonzero(patrol.home >= 0)), peaks)
    rare = [unit for unit in roster.regulars if names[unit] not in patrol.cars]
    regulars = {unit: span for unit, span in roster.regulars.items() if unit not in rare}
    roster = replace(roster, regulars=regulars, reserves=sorted([*roster.reserves, *rare]))
    if not np.any([roster.is_on_duty(unit, np.arange(24)) for unit in regulars], axis=0).all():
        regulars[next(iter(regulars))] = None  # someone must answer at every hour
    return replace(roster, rows=np.argsort(patrol.history.runs.began, kind="stable"))


def place_in_beats(patrol: Patrol, roster: Roster, network: Network | None) -> Placing:
    """Return the cars, each patrolling its beat, and the travel that gives their trips."""
    history, drawing, names = patrol.history, patrol.history.drawing, patrol.history.runs.unit.names
    assert drawing is not None
    atom = history.atom[history.firsts]
    starts, units = {}, list[Deck]()
    for code in roster.regulars:
        unit: Deck = {"id": names[code], "kind": roster.kind}
        if (home := patrol.home[code]) >= 0:
            starts[code] = _sample(atom[at(patrol.beat.codes, atom) == home], PLACES_IN_A_BEAT)
            units.append(unit | {"patrol": "calls", "district": patrol.beat.names[home]})
            continue
        went = history.atom[(history.runs.unit.codes == code) & (history.atom >= 0)]
        starts[code] = _sample(went if len(went) else atom[atom >= 0], PLACES_OF_COVER)
        places, counts = np.unique(starts[code], return_counts=True)
        weights = {history.atoms.ids[k]: int(n) for k, n in zip(places, counts, strict=True)}
        units.append(unit | {"patrol": weights, "district": "none"})
    ways = unfitted_ways(streets_of(network, drawing, drawing.xy, [])[-1]) if network else Ways()
    placing = Placing(np.ones(len(history.runs)), frame_keys(drawing, ways), units=units)
    placing.atoms["district"] = [patrol.beat.names[code] for code in patrol.beat.codes]
    _fit_travel(history, ways, starts, placing)
    turnout = turnout_keys(history, 0, history.runs.turnout_minutes, is_logged=True)
    placing.kinds[roster.kind] = turnout
    placing.remarks += _remarks(patrol, roster)
    return placing


def _sample(atoms: Ints, count: int) -> Ints:
    """So many atoms, each about as often as in the list."""
    return np.sort(atoms)[((np.arange(count) + 0.5) / count * len(atoms)).astype(int)]


def _fit_travel(history: History, ways: Ways, starts: dict[int, Ints], placing: Placing) -> None:
    """Set the curve whose mean, over the places where each car may have been, is nearest its trips.

    A car that had only just cleared a call starts from that scene, and is left out.
    """
    assert history.drawing is not None
    points, unit = history.atom_miles, history.runs.unit.codes
    within = np.zeros(len(points))
    if not ways.is_timed:
        within = WITHIN_A_SQUARE * np.sqrt(_areas(history, placing))
        placing.travel |= {"intra_factor": WITHIN_A_SQUARE} if within.any() else {}
    is_timed = (history.trip_minutes > 0) & (history.atom >= 0) & ~history.was_on_its_way_home
    rows = np.flatnonzero(is_timed & np.isin(unit, list(starts)))
    rows = rows[:: 1 + len(rows) // MOST_TRIPS]
    miles = np.zeros((len(rows), PLACES_IN_A_BEAT))
    for code, places in starts.items():
        scenes = history.atom[rows[unit[rows] == code]]
        lengths = ways.lengths(points[places], points[scenes]).T
        lengths = np.where(scenes[:, None] == places, within[places], lengths)
        miles[unit[rows] == code] = np.tile(lengths, PLACES_IN_A_BEAT // len(places))
    is_reached = np.isfinite(miles).all(axis=1) & miles.any(axis=1)
    rows, miles, curve = rows[is_reached], miles[is_reached], ways.curve
    if len(rows) >= LEAST_FOR_A_CURVE and not ways.is_timed:
        curve = _curve(miles, history.trip_minutes[rows])
    elif not ways.is_timed:
        placing.remarks.append("Too few runs have travel times, so the curve is Walker's average.")
    if not ways.is_timed:
        placing.travel["curve"] = {key: rounded(value) for key, value in vars(curve).items()}
    placing.expected[:] = np.nan
    placing.expected[rows] = curve.minutes(miles).mean(axis=1)


def _areas(history: History, placing: Placing) -> Floats:
    """[atom], in square miles. Atoms without outlines get one area, from how their calls spread."""
    import shapely

    assert history.drawing is not None
    if all(history.drawing.outlines):
        return np.asarray(shapely.area(history.drawing.flat_outlines))
    area = rounded((history.atom_side * history.trip_miles) ** 2, 3)
    if area > 1e-9:
        placing.atoms["area"] = [area] * len(history.atoms.ids)
        return np.full(len(history.atoms.ids), area)
    return np.zeros(len(history.atoms.ids))


def _curve(miles: Floats, minutes: Floats) -> Curve:
    """`miles` is [trip, place where it may have begun]. The slowest hundredth are cut short."""
    minutes, fits = np.minimum(minutes, np.quantile(minutes, 0.99)), []
    for d in TRIAL_JOINTS.tolist():
        shape = Curve(c=2 * d**0.5, d=d, a=d, b=1).minutes(miles).mean(axis=1)
        b = float(minutes.sum() / shape.sum())
        # Longer trips scatter more, so this is the deviance of times that vary as their mean.
        fits.append((float(-minutes @ np.log(b * shape)), d, b))
    _, d, b = min(fits)
    return Curve(c=2 * b * d**0.5, d=d, a=b * d, b=b)


def own_work_keys(patrol: Patrol, roster: Roster) -> tuple[Deck, list[str]]:
    """Return `other_work` for the jobs that officers started, and sentences on how many.

    Officers start them when free, so the rate is for each idle hour.
    """
    whole, hours = patrol.whole, patrol.whole.exposure
    minutes = np.nan_to_num(whole.job_minutes)
    is_own = is_own_work(whole)
    own = minutes[is_own]
    if not own.any():
        return {}, [
            "No run is marked as started by an officer, so every run counts as a call. If a column "
            f"marks such work, name it as the source in {option('column')}."
        ]
    on_duty = sum(
        hours.hours[roster.is_on_duty(unit, hour_of(hours.starts))].sum()
        for unit in roster.regulars
    )
    idle = max(on_duty - minutes.sum() / 60, own.sum() / 600)
    keys = {"per_hour": rounded(len(own) / idle, 3), "minutes": rounded(own.mean(), 3)}
    headers = whole.runs.headers
    sign = (
        f"by the column '{headers['source']}'"
        if "source" in headers
        else "since they have no time between receipt and arrival"
    )
    unmarked = np.count_nonzero(is_at_once(whole) & ~is_own)
    doubt = (
        f"Another {unmarked:,} runs have no time between receipt and arrival, but count as calls. "
        "If officers started them, write 'officer' as their source."
    )
    return {"other_work": keys}, [
        f"Officers started {len(own):,} of the {len(minutes):,} runs themselves, {sign}. "
        f"These took {own.sum() / 60:,.0f} hours, or {own.sum() / 60 / on_duty:.1%} of the cars' "
        "time on duty. The deck has them as other_work, and not as calls.",
        *[doubt] * int(unmarked > 1),
    ]


def priority_keys(history: History) -> Deck:
    """Return `priorities`: numbers with the lowest first, and words by their mean response."""
    firsts = history.runs.rows(history.firsts)
    codes, names = firsts.priority
    counts = np.bincount(codes[codes >= 0], minlength=len(names))
    order = np.flatnonzero(counts)
    if not all(names[code][0].isdigit() for code in order):
        response = np.fmax(firsts.dispatched, firsts.arrived) - firsts.called
        order = order[np.argsort(group_means(codes, response, len(names))[order], kind="stable")]
    edges = np.round(np.cumsum(counts[order]) / max(counts.sum(), 1), 7)
    rows = [
        {"name": names[code], "share": round(share, 7)}
        for code, share in zip(order, np.diff(edges, prepend=0).tolist(), strict=True)
    ]
    return {"priorities": rows} if len(rows) > 1 else {}


def _remarks(patrol: Patrol, roster: Roster) -> list[str]:
    names, home, beats = patrol.history.runs.unit.names, patrol.home, patrol.beat
    lists = {
        "These cars have no beat, so each patrols where its runs were, and goes when a beat's own "
        f"car is busy: {{}}. To leave one out, give {option('units')}.": [
            names[code] for code in roster.regulars if home[code] < 0
        ],
        "These cars are seldom at work, and their calls are given to the others: {}.": [
            sign for code in roster.reserves for sign in names[code].split(AND)
        ],
        "No car keeps to these beats, so the nearest free car takes their calls: {}.": [
            beats.names[code] for code in np.setdiff1d(beats.codes, home)
        ],
    }
    return [text.replace("{}", listed(ids)) for text, ids in lists.items() if ids]
