"""Who gains and who loses by a plan of `locate`: today's districts, and the region."""

from typing import Any

import numpy as np

from hypercube_cli.planning.locate.choose import Siting
from hypercube_cli.planning.locate.harm import POINTS, ROUNDING, Harm, TodaysDistricts
from hypercube_cli.planning.locate.request import QUEUEING
from hypercube_cli.report.document import Bars, Block, Change, Picture, Table, shown_if
from hypercube_cli.report.document import Measure as M
from hypercube_cli.util.front_end import option

TRAVEL, COVERAGE = "travel_minutes", "within_target"
MOST_CHARTED = 20


def harm_values(harm: Harm | None) -> dict[str, Any]:
    """Return the worst-hit districts and their changes, by JSON key; None where there is none.

    The change in travel is in minutes, and the change in coverage is a share of calls.
    """
    travel, coverage = harm or (None, None)
    return {
        "worst_district": travel and travel.district,
        "worst_district_change": travel and Change(travel.change),
        "worst_coverage_district": coverage and coverage.district,
        "worst_coverage_change": coverage and Change(coverage.change),
    }


def verdict(found: Siting) -> list[tuple[M, Any]]:
    """Return the figures on whether the plan is worse than today's, and where it hurts most."""
    before, after = found.before, found.plans[-1].result
    harm = TodaysDistricts(found.today).harm(before, after) if before else None
    timed = COVERAGE in after.region
    measures = (
        M("worst_district", "WORST-HIT DISTRICT"),
        M("worst_district_change", "CHANGE IN ITS TRAVEL TIME", 3, "MINUTES"),
        M("worst_coverage_district", shown_if(timed, "WORST-HIT DISTRICT, BY SHARE WITHIN TARGET")),
        M("worst_coverage_change", shown_if(timed, "CHANGE IN ITS SHARE WITHIN TARGET"), 4),
    )
    values = harm_values(harm)
    return [
        (M("judged_by", ""), _judged_by(found)),
        (M("worse_than_today", "WORSE THAN TODAY"), _is_worse(found)),
        *((measure, values[measure.key]) for measure in measures),
    ]


def _judged_by(found: Siting) -> str:
    return COVERAGE if COVERAGE in found.plans[-1].result.region else TRAVEL


def _is_worse(found: Siting) -> bool | None:
    if found.before is None:
        return None
    key = _judged_by(found)
    change = found.plans[-1].result.region[key] - found.before.region[key]
    return bool((change if key == TRAVEL else -change) > ROUNDING)


def worse_notes(found: Siting) -> list[str]:
    """Return a list with a warning and advice if the plan is worse than today's; else empty.

    Plans are judged by the share of calls within target, or by mean travel if there is no target.
    """
    if found.before is None or not _is_worse(found):
        return []
    key = _judged_by(found)
    old, new = found.before.region[key], found.plans[-1].result.region[key]
    how = f"average travel rises from {old:.3f} to {new:.3f} minutes"
    if key == COVERAGE:
        how = f"the share of calls reached within target falls from {old:.2%} to {new:.2%}"
    return [f"This plan is worse than today's: {how}. {_advice(found)}"]


def _advice(found: Siting) -> str:
    request, today = found.request, found.today
    other_aim = []
    if request.objective != QUEUEING:
        other_aim.append(option("objective", QUEUEING))
    if _judged_by(found) == COVERAGE and not request.by_coverage:
        other_aim.append(option("measure", "coverage"))
    aim = f"Try {' with '.join(other_aim)}, which aims at that measure." if other_aim else ""
    if len(found.plans[-1].result.study.units) < len(today.units):
        return f"It has fewer units. {aim or 'Weigh the saving against that, or keep them.'}"
    if aim:
        return aim
    if found.stopped:
        return f"Try a longer {option('time_limit')}."
    if request.rank:
        return "No change that was solved does better. Keep today's plan, or try other candidates."
    return (
        "Keep today's plan, or loosen any pins, candidates and capacities. A new plan also drops "
        f"today's patrols, districts and lists, which {option('rank', 'move')} keeps."
    )


def by_district(found: Siting) -> tuple[Block, list[Picture]]:
    """Return a table of today's districts before and after the plan, and a chart of the changes."""
    districts, after = TodaysDistricts(found.today), found.plans[-1].result
    rate = found.today.calls_per_hour * districts.calls.sum(axis=1)
    columns = [(M("id", "DISTRICT"), districts.ids), (M("calls_per_hour", "CALLS/H", 3), rate)]
    charts: list[Picture] = []
    for key, label, decimals in ((TRAVEL, "TRAVEL", 3), (COVERAGE, "IN TIME", 4)):
        if key in after.atoms:
            old, new = districts.means(found.before, key), districts.means(after, key)
            columns += [
                (M(f"{key}_before", f"{label} BEFORE", decimals), old),
                (M(key, "AFTER", decimals), new),
                (M(f"{key}_change", "CHANGE", decimals), list(map(Change, new - old))),
            ]
            if found.before and (key == COVERAGE) == found.request.by_coverage:
                charts.append(_chart(districts.ids, new - old, key))
    return Table("districts", "TODAY'S DISTRICTS, WHOEVER SERVES THEM", columns), charts


def _chart(ids: list[str], changes: Any, key: str) -> Bars:
    worst = np.argsort(-changes if key == TRAVEL else changes, kind="stable")[:MOST_CHARTED]
    title = "Today's districts, the worst hit first"
    if len(ids) > MOST_CHARTED:
        title = f"The {MOST_CHARTED} worst hit of today's districts"
    names = [ids[at] for at in worst]
    if key == TRAVEL:
        return Bars(title, names, changes[worst], M("", "change in minutes of travel", 3))
    return Bars(title, names, POINTS * changes[worst], M("", "change in points within target", 1))
