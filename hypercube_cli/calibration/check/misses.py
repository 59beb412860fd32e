"""The misses that are large, and that sampling does not explain, with their likely causes."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.calibration.check.comparison import Beside, Check, KindCheck
from hypercube_cli.util.arrays import Flags
from hypercube_cli.util.front_end import option

LARGE_MISS = 0.1
# The chance that a true model is faulted in any row of one measure of one kind.
FALSE_ALARM = 0.01
# Fewer calls than this say too little about their own spread.
LEAST_CALLS = 20
MOST_NAMED = 5


def is_miss(beside: Beside) -> Flags:
    """[row]. The limit widens with the number of rows (Bonferroni)."""
    from scipy.special import stdtrit

    log = beside.log
    judged = (log.calls >= LEAST_CALLS) & np.isfinite(log.value) & np.isfinite(beside.model)
    limit = stdtrit(np.maximum(log.calls - 1, 1), 1 - FALSE_ALARM / 2 / max(1, judged.sum()))
    gap = np.abs(beside.model - log.value)
    is_large = gap > LARGE_MISS * np.abs(log.value)
    return judged & is_large & (gap > limit * log.error)


def warnings_of(check: Check, past: Check | None, *, lacks_stations: bool) -> list[str]:
    """Return a sentence for each miss, with its likely cause and cure.

    `past` is the same deck's check on the earlier days, if the later ones were held out.
    `lacks_stations` says whether giving them could cure a miss.
    """
    before = {kind.kind: kind for kind in past.kinds} if past else {}
    return [
        f"{kind.kind}: {text}"
        for kind in check.kinds
        for text in _warnings(kind, before.get(kind.kind), lacks_stations)
    ]


def _warnings(kind: KindCheck, past: KindCheck | None, lacks_stations: bool) -> Iterator[str]:
    """A miss of the whole kind is not repeated for its parts."""

    def cure(otherwise: str) -> str:
        if lacks_stations and not kind.own_car:
            return f"Give {option('stations')}, or {otherwise}."
        return f"Check where the deck puts the units, or {otherwise}."

    def missed(beside: Beside) -> bool:
        return bool(is_miss(beside).any())

    def rows(beside: Beside) -> str:
        found = np.flatnonzero(is_miss(beside))
        found = found[np.argsort(-np.abs(beside.error_percent[found]))]
        names = [f"{beside.ids[at]} ({beside.error_percent[at]:+.0f}%)" for at in found]
        more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
        return ", ".join(names[:MOST_NAMED]) + more

    if missed(kind.mean):
        cause = _changed(past.mean if past else None) or (
            "Its speed or turnout is likely wrong, or its units wait elsewhere. "
            + cure("correct the kind's speed_factor and turnout_minutes")
        )
        yield f"{_figures('mean arrival', kind.mean)} {cause}"
    else:
        if missed(kind.percentile):
            cause = _changed(past.percentile if past else None) or (
                "The trips likely vary more or less than the deck says. Correct the kind's "
                "scatter, and look in the log for arrivals that were entered late."
            )
            yield f"{_figures('the 90th percentile of arrival', kind.percentile)} {cause}"
        if kind.districts and missed(kind.districts):
            cause = (
                "A station is likely misplaced, or the roads there are unlike the rest. "
                + cure("put a road network or a travel matrix in the deck")
            )
            if kind.own_car:
                cause = f"The roads there are likely unlike the rest. Give {option('network')}."
            elif kind.roves:
                cause = "Its free units likely wait elsewhere, so trust only its totals."
            yield f"the model misses mean arrival in the districts {rows(kind.districts)}. {cause}"
        if missed(kind.period_means):
            yield (
                f"the model misses mean arrival in the periods {rows(kind.period_means)}. Turnout "
                "or traffic likely changes with the hour or the day. Correct the kind's "
                f"turnout_by_hour, or fit those hours apart, with {option('hours')}."
            )
    if missed(kind.busy):
        cause = _changed(past.busy if past else None) or _cause_of_busy(kind)
        yield f"{_figures('the number of units busy', kind.busy)} {cause}"
    else:
        if missed(kind.workloads):
            yield (
                f"the model misses the workloads of {rows(kind.workloads)}. They likely have other "
                "stations, hours or areas than in the deck. "
                + cure("correct the deck's shifts and districts")
            )
        if missed(kind.period_busy):
            yield (
                f"the model misses the units busy in the periods {rows(kind.period_busy)}. This "
                "kind's calls likely have their own rhythm. Correct by_hour, or fit the kind "
                f"alone, with {option('units')}."
            )
    if kind.own_car and missed(kind.own_car):
        yield (
            f"{_figures('the share of calls taken by the car of their beat', kind.own_car)} The "
            "dispatcher likely sends the nearest car or holds calls for the beat's own, or cars "
            "have work that the log lacks. Correct the deck's district_first or other_work."
        )
    if kind.first_due and missed(kind.first_due.added):
        change = "a change of beats" if kind.own_car else "a closure"
        yield (
            f"{_figures('the delay that a busy first-due unit adds', kind.first_due.added)} The "
            "next units likely come from elsewhere than the deck says, so it will misjudge "
            f"{change}. " + cure("correct the kind's other_work")
        )


def _figures(name: str, beside: Beside) -> str:
    return (
        f"{name} is {beside.model.item():.2f} in the model and {beside.log.value.item():.2f} in "
        f"the log ({beside.error_percent.item():+.0f}%)."
    )


def _changed(past: Beside | None) -> str:
    if past is None or not abs(past.error_percent.item()) < 100 * LARGE_MISS / 2:
        return ""
    return (
        "The deck matches the earlier days, so the service likely changed, or they were too few. "
        f"Fit on days like those to come, with {option('from_')}."
    )


def _cause_of_busy(kind: KindCheck) -> str:
    gap = kind.busy.error_percent.item() / 100
    if (kind.rate_ratio - 1) / gap > 1 / 2:
        return (
            f"The deck sends it to {kind.rate_ratio:.2f} times as many calls as it reached in the "
            "log. Correct calls_per_hour, or the call types' shares and needs."
        )
    return (
        "The deck's jobs are likely too long or too short, or it leaves out second units and "
        "cancelled runs. Correct the service times, or the call types' needs."
    )
