"""A deck, as plain values, from an analysed log."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np

from hypercube_cli.calibration.deck_fit.call_mix import call_groups, call_types, slowing
from hypercube_cli.calibration.deck_fit.duty import Roster, roster_of
from hypercube_cli.calibration.deck_fit.history import ATOM_SIDE, History, history_of
from hypercube_cli.calibration.deck_fit.houses import stationed_fleets
from hypercube_cli.calibration.deck_fit.patrol import (
    own_work_keys,
    patrol_of,
    patrol_roster,
    place_in_beats,
    priority_keys,
)
from hypercube_cli.calibration.deck_fit.placing import (
    Placing,
    place_by_observed_trips,
    place_on_the_map,
)
from hypercube_cli.calibration.deck_fit.rhythm import peak_rates, rhythm_of
from hypercube_cli.calibration.deck_fit.shifts import shift_scenario
from hypercube_cli.calibration.deck_fit.sites import Given, given_stations
from hypercube_cli.calibration.deck_fit.timing import Deck, fit_to_runs, handling_keys
from hypercube_cli.calibration.deck_fit.transport import add_transport
from hypercube_cli.calibration.travel.ground import Unseen
from hypercube_cli.calibration.travel.network_fit import Explained, verdict
from hypercube_cli.calibration.travel.stations import Fleet
from hypercube_cli.calibration.travel.streets import Network
from hypercube_cli.errors import NoResultError
from hypercube_cli.logs.call_log import Coded
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.reading.atoms_and_stations import Stations
from hypercube_cli.logs.record import Record
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import counted, listed, rounded

# A kind with fewer runs than both of these says too little to be a fleet.
LEAST_RUNS, LEAST_SHARE, SPARE_SHARE = 10, 0.01, 0.25
NO_PATROLS = (
    "The deck has no patrols of the beats in the column '{}', and counts any work that officers "
    "started as calls. Patrols need coordinates or {}, and cars that keep to their own beats and "
    "do not start from fixed places."
)
PATROLS = (
    "In the deck each beat's car patrols it, and goes first to its calls. Call signs that follow "
    "each other by shift are one car. If the cars wait at stations, give {}."
)


@dataclass
class Draft:
    deck: Deck = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # what was estimated, for the user to check
    comments: list[str] = field(default_factory=list)  # what the deck's figures stand for
    notes: list[str] = field(default_factory=list)  # comments that the report has too
    explained: list[Explained] = field(default_factory=list)  # by the network, and without it
    unseen: tuple[Unseen, ...] = ()  # by the fitted ground, and by the plain curve


def draft_deck(
    record: Record,
    stations: Stations,
    shifts: Mapping[str, Selection],
    load: Callable[[Deck], Study],
    *,
    hospitals: Sequence[Deck] = (),
    may_redraw: bool,
    network: Network | None = None,
) -> Draft:
    """Return the deck that describes the record's service, with a scenario for each shift.

    The record must have units, service times and atoms, with coordinates or else travel times.
    `load` reads a trial deck. The atoms are drawn afresh where they are unfit, if `may_redraw`.
    """
    atoms = record.atoms
    assert atoms is not None
    draft = Draft(comments=list(record.runs.assumed))
    if lone := np.count_nonzero(~np.isnan(record.runless.called)):
        draft.remarks.append(
            f"calls_per_hour leaves out {counted(int(lone), 'call')} with no run, since a deck "
            f"sends a unit to every call. If such calls need one, raise it by "
            f"{lone / record.call_count:.1%}."
        )
    patrol = None if stations.listed else patrol_of(record, may_redraw=may_redraw)
    history = patrol.history if patrol else history_of(record, may_redraw=may_redraw)
    history = _without_rare_kinds(history, draft)
    if history.atoms.ids != atoms.ids:
        draft.comments.append(
            f"The calls are grouped by their places into {len(history.atoms.ids):,} atoms."
        )
    if history.drawing and not (may_redraw or patrol) and history.atom_side > 2 * ATOM_SIDE:
        draft.remarks.append(
            f"The atoms are wide beside a usual trip of {history.trip_miles:.2g} miles, so the "
            "deck will blur the effect of a change of stations. Give smaller ones, or leave out "
            f"{option('atoms')} and {option('grid')}."
        )
    given = Given()
    if history.drawing and atoms.drawing:
        centres = dict(zip(atoms.ids, atoms.drawing.xy, strict=True))
        given = given_stations(history, stations, centres, draft.remarks)
    rhythm = rhythm_of(history)
    if patrol:
        rosters = {0: patrol_roster(patrol, peak_rates(rhythm))}
    else:
        rosters, stationed = _rosters(history, given, peak_rates(rhythm), draft)
    fleets = list(rosters.values())
    draft.remarks += _guesses(history, fleets)
    if patrol:
        placing = place_in_beats(patrol, fleets[0], network)
    elif history.drawing:
        placing = place_on_the_map(history, fleets, stationed, given, network)
    else:
        placing = place_by_observed_trips(history, fleets)
    draft.remarks += placing.remarks
    draft.explained, draft.unseen = placing.explained, placing.unseen
    if network:
        draft.comments.append(
            "Travel takes the network's own times. Each kind's speed_factor scales them to the log."
            if "curve" not in placing.travel
            else "Travel follows the network, and the curve turns its road miles into minutes."
        )
    if draft.explained:
        draft.comments.append(verdict(draft.explained))
    deck = {"calls_per_hour": rounded(len(history.firsts) / history.record.hours), **rhythm}
    deck |= handling_keys(history) | {"travel": placing.travel}
    deck |= _fleet_keys(history, rosters, placing, draft)
    if patrol:
        own_work, amount = own_work_keys(patrol, fleets[0])
        deck |= own_work | priority_keys(history)
        draft.notes += [PATROLS.format(option("stations")), *amount]
    else:
        draft.comments += _on_stations(placing)
        if record.runs.beat and not stations.listed:
            draft.notes.append(NO_PATROLS.format(record.runs.headers["beat"], option("atoms")))
    slower = slowing(history, placing.expected)
    groups = call_groups(history, rosters, slower)
    deck["busy_includes"] = ["turnout", "travel"]
    deck["call_types"] = call_types(history, groups, slower)
    deck |= _place_keys(history, placing)
    draft.deck = _fitted(deck, history, load, draft)
    draft.comments += add_transport(draft.deck, history, groups, hospitals, load)
    if shifts:
        draft.deck["scenarios"] = [
            shift_scenario(name, hours, draft.deck, history, fleets, groups)
            for name, hours in shifts.items()
        ]
    return draft


def _guesses(history: History, fleets: list[Roster]) -> list[str]:
    """What the deck takes on trust, and its check cannot fault."""
    remarks = []
    if len(fleets) > 1 and not history.runs.kind.names:
        remarks.append(
            f"The kinds {listed([fleet.kind for fleet in fleets])} are guessed from the units' "
            "ids, and in the deck no kind answers another's calls. If the letters stand for "
            "sectors or shifts, waits and closures will be wrong: give the log a column of unit "
            f"types, and name it with {option('column', 'kind=HEADER')}."
        )
    if np.isnan(history.runs.arrived).all():
        remarks.append(
            "The log has no times of arrival, so the deck's travel and response times are a "
            f"guess, and are not checked. Name them with {option('column', 'arrived=HEADER')}."
        )
    return remarks


def _without_rare_kinds(history: History, draft: Draft) -> History:
    runs = np.bincount(history.kind.codes, minlength=len(history.kind.names))
    is_rare = (runs < max(LEAST_RUNS, LEAST_SHARE * runs.sum())) & (
        runs < LEAST_RUNS * LEAST_SHARE * runs.max()
    )
    if not history.runs.kind.names:
        is_spare = runs < min(LEAST_RUNS, SPARE_SHARE * runs.max())
        # An odd prefix that answers calls alone is a spare unit, and no fleet.
        unit, is_lone_run = history.runs.unit.codes, np.bincount(history.call)[history.call] == 1
        is_alone = (2 * np.bincount(unit, is_lone_run) > np.bincount(unit))[unit]
        codes = np.where(
            (is_rare | is_spare)[history.kind.codes] & is_alone, runs.argmax(), history.kind.codes
        )
        history = History(replace(history.record, kind=Coded(codes, history.kind.names)))
        runs = np.bincount(codes, minlength=len(runs))
    if not runs[is_rare].any():
        return history
    names = [name for at, name in enumerate(history.kind.names) if is_rare[at] and runs[at]]
    draft.remarks.append(
        f"These kinds made only {runs[is_rare].sum():,} runs, and are left out: {listed(names)}."
    )
    return History(history.record.without(is_rare[history.kind.codes], "of a rare kind"))


def _rosters(
    history: History, given: Given, peaks: Floats, draft: Draft
) -> tuple[dict[int, Roster], dict[str, Fleet]]:
    """The fleets by their kinds' codes, the busiest first; and those that wait at stations."""
    runs, log = np.bincount(history.kind.codes), history.runs
    kinds = np.argsort(-runs, kind="stable")[: np.count_nonzero(runs)].tolist()
    # A log's own column of stations names one for every reserve too.
    regular = set() if log.station.names else set(given.of_unit)
    regular |= {code for code, id in enumerate(log.unit.names) if id in log.made_units}
    rosters = {kind: roster_of(history, kind, regular, peaks) for kind in kinds}
    stationed = stationed_fleets(history, list(rosters.values()), given) if history.drawing else {}
    for kind, roster in rosters.items():
        if (
            given.counts
            and len(stationed) == 1
            and roster.kind in stationed
            and not roster.regulars
        ):
            rosters[kind] = roster = replace(roster, on_duty=[sum(given.counts.values())] * 24)
        if history.drawing and roster.kind not in stationed:
            rosters[kind] = roster = roster_of(history, kind, regular, peaks, roves=True)
            draft.remarks.append(
                f"The units of the kind {roster.kind} rove, for no stations explain their runs. "
                "In the deck a free one may be anywhere that calls arise, so ask it how many are "
                f"needed, and not where. If they do wait at stations, give {option('stations')}."
            )
        if not roster.regulars:
            draft.remarks.append(
                f"The units of the kind {roster.kind} change from day to day. The deck has a "
                f"number of them on duty by hour, up to {roster.size}."
            )
        elif roster.reserves:
            ids = [log.unit.names[code] for code in roster.reserves]
            draft.remarks.append(
                f"These are taken for reserves, and their work is given to the other units of the "
                f"kind {roster.kind}: {listed(ids)}. To keep one, name it in {option('stations')}."
            )
    return rosters, stationed


def _fleet_keys(
    history: History, rosters: dict[int, Roster], placing: Placing, draft: Draft
) -> Deck:
    kinds, spans = placing.kinds, dict[tuple[int, int], list[str]]()
    for roster in rosters.values():
        if len(set(roster.on_duty)) > 1:
            kinds[roster.kind]["on_duty"] = roster.on_duty
        for unit, span in roster.regulars.items():
            if span:
                spans.setdefault(span, []).append(history.runs.unit.names[unit])
    draft.comments += [
        "Each kind's speed_factor and travel scatter are fitted to its mean and 90th percentile of "
        "arrival. A call type's speed_factor is that of its priority.",
        "A unit is busy from its dispatch. Times on scene hold all busy time after its arrival "
        "that the deck does not give apart.",
    ]
    shifts = [{"units": ids, "hours": f"{first}-{end}"} for (first, end), ids in spans.items()]
    return {"kinds": kinds} | ({"shifts": shifts} if shifts else {})


def _on_stations(placing: Placing) -> list[str]:
    comments = []
    if placing.unseen:
        comments.append(
            "The pace of the ground and the atoms' access_minutes are fitted to the trips, and "
            "hold for any station. route_error is their error on routes that the fit did not see."
        )
    if "district" in placing.atoms:
        comments.append(
            "The districts are first-due areas: in some, the log sends a unit that is not the "
            "quickest. They are redrawn when stations change."
        )
    if any("other_work" in keys for keys in placing.kinds.values()):
        comments.append(
            "other_work is time out of service that the log does not show, from how often a free "
            "first-due unit was passed over."
        )
    return comments


def _place_keys(history: History, placing: Placing) -> Deck:
    atom = history.atom[history.firsts]
    counts = np.bincount(atom[atom >= 0], minlength=len(history.atoms.ids)).tolist()
    rows: list[Deck] = [
        {"id": id, "calls": n} for id, n in zip(history.atoms.ids, counts, strict=True)
    ]
    if drawing := history.drawing:
        for row, (x, y), outline in zip(rows, drawing.xy.tolist(), drawing.outlines, strict=True):
            row.update(x=x, y=y, **({"outline": outline} if outline else {}))
    for key, values in placing.atoms.items():
        for row, value in zip(rows, values, strict=True):
            row[key] = value
    first = {"district_first": True} if "district" in placing.atoms else {}
    has_beats = any(unit.get("patrol") == "calls" for unit in placing.units)
    return (
        {"dispatch": first if has_beats else first | {"redraw": True}, "units": placing.units}
        | ({"sites": placing.sites} if placing.sites else {})
        | {"atoms": rows}
    )


def _fitted(deck: Deck, history: History, load: Callable[[Deck], Study], draft: Draft) -> Deck:
    """With its hours and its queue if the fleets can carry them, and else without."""
    steady = {key: value for key, value in deck.items() if key not in ("by_hour", "by_weekday")}
    trials = [(deck, "")]
    if steady != deck:
        trials.append(
            (
                steady,
                "Some fleet could not keep up with the peak hours, so the call rate is steady.",
            )
        )
    for trial, remark in trials:
        fitted = deepcopy(trial)
        try:
            draft.remarks += fit_to_runs(fitted, history, load)
        except NoResultError:
            continue
        draft.remarks += [remark] if remark else []
        return fitted
    draft.remarks.append("These units cannot keep up with the calls, so the queue is zero.")
    fitted = {"calls_per_hour": deck["calls_per_hour"], "queue": "zero"} | deck
    draft.remarks += fit_to_runs(fitted, history, load)
    return fitted
