"""Call handling, and the three figures of each kind that are set by running the deck.

These are its speed, its scatter, and a scale on its times on scene. They absorb what fixed stations
and the fitted ground miss, such as unusually long trips and units dispatched away from a station.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.call_mix import LEAST_ON_SCENE
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.logs.call_log import hour_of
from hypercube_cli.logs.scoring import known_mean
from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.standards import PERCENTILE
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.service import FleetTrips, trips_by_fleet
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.text import rounded

Deck = dict[str, Any]

ROUNDS, MOST_ROUNDS, SETTLED = 2, 6, 0.03
LEAST_FOR_SCATTER, DRAWS = 10, 100_000
TRIAL_CVS = np.arange(0, 1.5, 0.02)
# Beyond these, a factor would hide a fault that the check should show.
SPEED_LIMITS, STAY_LIMITS = (0.1, 10), (0.2, 5)
# The deck's wait is remarked on beyond this multiple of the log's, and so many minutes more.
LONGER_WAIT, LEAST_EXCESS_WAIT = 1.5, 1.0


def mean_and_scatter(minutes: Floats) -> tuple[float, dict[str, float]]:
    """Return the mean of the known minutes, and the deck's keys for their scatter, if any.

    The slowest hundredth count in the mean, but would make a lognormal's middle far too low.
    """
    minutes = minutes[minutes >= 0]
    if not len(minutes) or not minutes.any():
        return 0.0, {}
    cv = np.minimum(minutes, np.quantile(minutes, 0.99)).std() / minutes.mean()
    is_scattered = len(minutes) >= LEAST_FOR_SCATTER and cv >= 0.01
    return rounded(minutes.mean(), 4), {"cv": rounded(min(cv, 3), 2)} if is_scattered else {}


def handling_keys(history: History) -> Deck:
    """Return `call_handling_minutes` and its scatter, from each call's receipt to first dispatch.

    The result is empty if the log shows no delay. The mean still includes any wait for a free unit,
    which `fit_to_runs` takes out.
    """
    firsts = history.runs.rows(history.firsts)
    mean, scatter = mean_and_scatter((firsts.dispatched - firsts.called) / 60)
    keys: Deck = {"call_handling_minutes": mean} if mean else {}
    return keys | ({"scatter": {"call_handling": scatter}} if scatter else {})


def fit_to_runs(deck: Deck, history: History, load: Callable[[Deck], Study]) -> list[str]:
    """Changes the deck, and returns remarks. Raises `NoResultError` if a fleet cannot keep up."""
    for rounds in range(1, MOST_ROUNDS + 1):
        fleets, wait = trips_by_fleet(load(deck))
        moves = [_fit_kind(deck, history, kind, trips) for kind, trips in fleets.items()]
        if rounds >= ROUNDS and max(moves) < SETTLED:
            break
    if handling := deck.get("call_handling_minutes"):  # the log's includes any wait for a unit
        deck["call_handling_minutes"] = rounded(max(handling - wait, handling / 2), 4)
        logged = _minutes_to_send_every_kind(history)
        if wait > max(LONGER_WAIT * logged, logged + LEAST_EXCESS_WAIT):
            return [
                f"In the deck a call waits {wait:.1f} minutes for a free unit, but in the log it "
                f"took {logged:.1f} from its receipt to dispatch, so response times are too "
                "long. Units of another kind, or from outside the log, likely answer when these "
                "are busy. Give such units one kind, or set the deck's queue to zero."
            ]
    return []


def _minutes_to_send_every_kind(history: History) -> float:
    """From a call's receipt. It bounds the wait, whichever kind the model counts as first."""
    delays = np.full((len(history.firsts), len(history.kind.names)), np.nan)
    runs = history.runs
    np.fmin.at(delays, (history.call, history.kind.codes), (runs.dispatched - runs.called) / 60)
    return known_mean(np.fmax.reduce(delays, axis=1))


def _fit_kind(deck: Deck, history: History, kind: str, model: FleetTrips) -> float:
    """Returns the share by which its workload was out, which says whether to go round again."""
    own, keys = history.kind.codes == history.kind.names.index(kind), deck["kinds"][kind]
    arrivals = history.runs.arrival_minutes[own & history.is_response]
    turnout, slower = model.turnout, 1.0
    if len(arrivals) and (trip := model.minutes @ model.chances) > 0:
        before = keys.get("speed_factor", 1.0)
        speed = before * trip / max(arrivals.mean() - turnout, 1e-3)
        keys["speed_factor"] = rounded(np.clip(speed, *SPEED_LIMITS), 4)
        slower = before / keys["speed_factor"]
        for unit in deck["units"]:
            if unit["kind"] == kind and "speed_factor" in unit:
                unit["speed_factor"] = rounded(unit["speed_factor"] / slower, 4)
    if len(arrivals) >= LEAST_FOR_SCATTER:
        spread = Scatter(**keys.get("scatter", {}).get("turnout", {}))
        slowest = float(np.quantile(arrivals, PERCENTILE))
        hours = hour_of(history.runs.wall_clock[own & history.is_response])
        by_hour = np.array(keys.get("turnout_by_hour", [0] * 24))[hours]
        turnouts = (turnout + by_hour - by_hour.mean()).clip(min=0)
        cv = _travel_cv(model.minutes * slower, model.chances, turnouts, spread, slowest)
        keys.setdefault("scatter", {})["travel"] = {"cv": cv}
    types = [row for row in deck["call_types"] if kind in row["needs"]]
    jobs = np.array([row["share"] * row["needs"][kind] for row in types])
    stays = [row["on_scene_by_kind"][kind] for row in types]
    stay = jobs @ [duration["minutes"] for duration in stays] / jobs.sum()
    wanted = history.busy_minutes[own].sum() / jobs.sum()
    scale = np.clip((wanted - turnout - slower * model.mean_job_trip) / stay, *STAY_LIMITS)
    for duration in stays:
        duration["minutes"] = rounded(max(duration["minutes"] * scale, LEAST_ON_SCENE), 4)
    if stay <= LEAST_ON_SCENE * (1 + SETTLED):  # getting there takes as long as the log's jobs
        return abs(slower - 1)
    return float(abs((stay + turnout + model.mean_job_trip) / wanted - 1))


def _travel_cv(
    trips: Floats, chances: Floats, turnouts: Floats, spread: Scatter, slowest: float
) -> float:
    """The least scatter that brings the 90th percentile nearest to the log's."""
    rng = np.random.default_rng(0)
    at = np.searchsorted(np.cumsum(chances), (np.arange(DRAWS) + 0.5) / DRAWS)
    trip, (first, second) = trips[at.clip(max=len(trips) - 1)], rng.standard_normal((2, DRAWS))

    def multiples(log_sd: Floats, deviates: Floats) -> Floats:
        return np.exp(log_sd * deviates - log_sd**2 / 2)

    turnout = rng.choice(turnouts, DRAWS) * multiples(spread.log_sd(1.0), first)
    left, best = slowest - turnout, (np.inf, 0.0)
    for cv in TRIAL_CVS.tolist():
        scattered = trip * multiples(Scatter(cv=cv).log_sd(1.0), second)
        late = float(np.mean(scattered > left + 1e-6))
        best = min(best, (round(abs(late - (1 - PERCENTILE)), 4), cv))
        if late >= 1 - PERCENTILE:
            break
    return round(best[1], 2)
