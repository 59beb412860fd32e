"""How far the error of a fit, `travel.route_error`, could move each change against the best.

Today's routes were seen, so only the calls that get another first station carry the error. It is
drawn afresh for each station and neighbourhood, and stations close together share it. The
atoms' calls are a sample too, and another would favour other places.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.study import Study
from hypercube_cli.planning.locate.coverage import chance_in_time
from hypercube_cli.planning.locate.problem import usual_unit
from hypercube_cli.planning.locate.ranked.rows import Row, Scorer
from hypercube_cli.util.arrays import Floats, Ints

STANDARD_ERRORS = 2


def with_ties(scorer: Scorer, rows: Sequence[Row]) -> list[Row]:
    """Return the rows, best first, each later one with its `standard_error` and `is_tied`.

    The error is that of the row's difference from the best, in the measure that ranks them. The
    rows are unchanged if the deck has no `route_error`.
    """
    today, by_coverage = scorer.today, scorer.request.by_coverage
    if today.geography.route_error is None:
        return list(rows)
    routes, measure = _Routes(today), "within_target" if by_coverage else scorer.minutes_key
    best, *others = rows
    of_best, best_outcomes = routes.effects(scorer.plan(best.change), by_coverage)

    def judged(row: Row) -> Row:
        effects, outcomes = routes.effects(scorer.plan(row.change), by_coverage)
        of_calls = np.cov(outcomes - best_outcomes, aweights=routes.calls, ddof=0)
        sampling = (of_calls / today.geography.counted_calls) ** 0.5
        error = float(np.hypot(routes.spread(effects, of_best), sampling))
        gap = abs(row.without_redrawing(measure) - best.without_redrawing(measure))
        return replace(
            row, standard_error=error, is_tied=bool(gap <= STANDARD_ERRORS * error + 1e-9)
        )

    return [best, *(row if row.fault else judged(row) for row in others)]


class _Routes:
    """Today's first stations, and the neighbourhoods: squares of one mean trip a side.

    Without coordinates, each atom is a neighbourhood and no two places share an error.
    """

    def __init__(self, today: Study) -> None:
        geography = today.geography
        self.first, _ = _first_due(today)
        self.calls = call_places(today)
        self.neighbourhood = np.arange(geography.atom_count)
        # [place, 2], in mean trips
        self.xy = np.full((len(geography.place_ids), 2), np.nan)
        if geography.drawing:
            xy = geography.drawing.flat(geography.drawing.xy)
            scenes = xy[: geography.atom_count]
            if trip := np.nansum(self.calls * np.hypot(*(scenes - xy[self.first]).T)):
                self.xy = xy / trip
                cells = np.floor((scenes - scenes.min(axis=0)) / trip)
                self.neighbourhood = np.unique(cells, axis=0, return_inverse=True)[1].ravel()

    def effects(self, plan: Study, by_coverage: bool) -> tuple[dict[int, Floats], Floats]:
        """By new first station, [neighbourhood]: what one `route_error` does to the measure.

        And [atom]: the measure itself, when the first station answers.
        """
        error = plan.geography.route_error
        assert error is not None
        first, minutes = _first_due(plan)
        effect, outcomes = self.calls * error, minutes
        if by_coverage:
            either_side = np.maximum(0, minutes[:, None] + [-error, error])
            sooner, later = chance_in_time(plan, usual_unit(plan), either_side).T
            effect, outcomes = self.calls * (sooner - later) / 2, (sooner + later) / 2
        is_new = first != self.first
        return {
            place: np.bincount(self.neighbourhood, effect * is_new * (first == place)).astype(float)
            for place in np.unique(first[is_new]).tolist()
        }, outcomes

    def spread(self, one: dict[int, Floats], other: dict[int, Floats]) -> float:
        """The standard deviation of the difference between two plans' effects."""
        places = sorted(one.keys() | other.keys())
        if not places:
            return 0.0
        effects = np.array([one.get(place, 0) - other.get(place, 0) for place in places])
        apart = np.linalg.norm(self.xy[places, None] - self.xy[places], axis=2)
        shared = np.nan_to_num(np.maximum(0, 1 - apart))
        np.fill_diagonal(shared, 1)
        return float(np.sqrt(max(0, (effects * (shared @ effects)).sum())))


def _first_due(study: Study) -> tuple[Ints, Floats]:
    """[atom]: the place of the unit that heads its list, and that unit's minutes."""
    first = rank_units(study).order[:, 0]
    places = np.array([unit.places[int(np.argmax(unit.shares))] for unit in study.units])
    return places[first], study.unit_minutes[np.arange(len(first)), first]
