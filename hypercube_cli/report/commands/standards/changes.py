"""Findings that compare: the model with the log, and each scenario with the deck as it stands."""

import math
from collections import defaultdict
from collections.abc import Iterator

from hypercube_cli.assessment.findings import Assessment, LineResult
from hypercube_cli.assessment.review import Review, Turn
from hypercube_cli.report.commands.standards import words
from hypercube_cli.report.commands.standards.words import figure, joined, many
from hypercube_cli.report.document import Finding, Tone

Pair = tuple[LineResult, LineResult]
REDRAWING = (
    "Some places change hands whose first-due unit was not the quickest. Giving them to their "
    "quickest station is redrawing alone: it needs no change of stations, and the scenario gets no "
    "credit for it."
)


def model_finding(review: Review) -> Iterator[Finding]:
    """Yield one finding on how well the model matches the log, if the review has both."""
    if not (review.observed and review.modelled):
        return
    pairs = _judged_in_both(review.observed, review.modelled)
    if not pairs:
        why = "No line can be judged in both."
        yield Finding("The model cannot be compared with what happened.", why, Tone.OPEN)
        return
    same = sum(seen.city.met == made.city.met for seen, made in pairs)
    lead = f"The model gives the log's result on {same} of {many(len(pairs), 'line')} compared."
    points: dict[str, str] = defaultdict(str)
    is_off = False
    for seen, made in pairs:
        line = seen.line
        for limit in words.limits(line):
            gap = words.excess(line, limit, made.city) - words.excess(line, limit, seen.city)
            told = (
                f"It simulates {figure(line, limit, made.city)} where "
                f"{figure(line, limit, seen.city)} was observed"
            )
            if not math.isfinite(gap):
                points[line.id] += f"{told}. "
            elif words.are_apart(limit, seen.city, made.city):
                is_off = True
                side = "worse" if gap > 0 else "better"
                points[line.id] += f"{told}: {words.gap_words(limit, gap)} {side}. "
            else:
                points[line.id] += f"{told}, a gap that may be chance. "
    for seen, made in zip(review.observed.results, review.modelled.results, strict=True):
        if (seen, made) not in pairs:
            points[seen.line.id] = "It cannot be judged in both."
        elif seen.city.met != made.city.met:
            points[seen.line.id] += (
                f"The line was {seen.city.status}, but the model has it {made.city.status}."
            )
    text = "No figure differs from the log's beyond chance."
    if is_off:
        text = "It differs from the log beyond chance, so allow for that in what it says of a plan."
    yield Finding(lead, text, Tone.NEUTRAL, {id: told.strip() for id, told in points.items()})


def scenario_findings(review: Review) -> Iterator[Finding]:
    """Yield a finding for each scenario: the lines that it turns, or why it has no result."""
    turns = review.turns()
    for scenario in review.scenarios:
        assert review.modelled is not None
        own = [turn for turn in turns if turn.scenario == scenario.record.name]
        yield _of_scenario(review.modelled, scenario, own, review.redrawn.get(scenario.record.name))
    for name, why in review.failures.items():
        yield Finding(f"The scenario '{name}' has no result.", why, Tone.OPEN)


def _judged_in_both(one: Assessment, other: Assessment) -> list[Pair]:
    pairs = zip(one.results, other.results, strict=True)
    return [(a, b) for a, b in pairs if a.city.met is not None and b.city.met is not None]


def _of_scenario(
    base: Assessment, scenario: Assessment, turns: list[Turn], alone: Assessment | None
) -> Finding:
    city = [turn for turn in turns if turn.area is None]
    changes = [
        f"{joined(ids)} from {change}"
        for is_loss, change in ((True, "met to missed"), (False, "missed to met"))
        if (ids := [f"'{turn.line.id}'" for turn in city if turn.is_loss == is_loss])
    ]
    change = ", and ".join(changes) or "no line for the city as a whole"
    lead = f"In simulation, the scenario '{scenario.record.name}' turns {change}."
    points = {}
    for at, (before, after) in enumerate(zip(base.results, scenario.results, strict=True)):
        own = [turn for turn in turns if turn.line == before.line]
        shift = list(_shift(before, after, own))
        if alone:
            shift = list(_two_steps(before, alone.results[at], after)) or shift
        points[before.line.id] = " ".join([*shift, *_area_turns(own)])
    tone = Tone.GOOD if city else Tone.NEUTRAL
    if any(turn.is_loss for turn in city):
        tone = Tone.BAD
    text = "" if any(points.values()) else "No line's figure moves beyond chance."
    return Finding(lead, f"{text} {REDRAWING}".strip() if alone else text, tone, points)


def _two_steps(before: LineResult, alone: LineResult, after: LineResult) -> Iterator[str]:
    """Yield what redrawing alone does to a line, and then the rest, unless it does nothing."""
    line, verdicts = before.line, (before.city, alone.city, after.city)
    if any(verdict.met is None for verdict in verdicts):
        return
    limit = words.telling_limit(line, before.city if after.city.met else after.city)
    was, redrawn, now = (f"{figure(line, limit, v)} ({v.status})" for v in verdicts)
    if was == redrawn:
        return
    doubt = "" if words.are_apart(limit, alone.city, after.city) else ", which may be chance"
    yield f"Redrawing alone takes it from {was} to {redrawn}."
    yield f"The rest of the scenario takes it from there to {now}{doubt}."
    means = alone.city.mean_minutes, after.city.mean_minutes
    if not (alone.city.unserved or after.city.unserved):
        yield f"The rest takes the mean from {means[0]:.2f} to {means[1]:.2f} minutes."


def _shift(before: LineResult, after: LineResult, turns: list[Turn]) -> Iterator[str]:
    line, was, now = before.line, before.city, after.city
    if was.met is not None and now.met is None:
        why = after.problem or "it has too few calls"
        yield f"It was {was.status}, and cannot be judged in the scenario: {why}."
    if was.met is None and now.met is not None:
        yield f"It can be judged only in the scenario, and is {now.status}."
    if was.met is None or now.met is None:
        return
    limit = words.telling_limit(line, was if now.met else now)
    told = f"It goes from {figure(line, limit, was)} to {figure(line, limit, now)}"
    if was.met != now.met:
        doubt = "" if was.is_clear and now.is_clear else ", too near the limit to be sure"
        yield f"{told}{doubt}."
    elif math.isinf(words.excess(line, limit, was)) and math.isinf(words.excess(line, limit, now)):
        yield f"The calls that are never served go from {was.unserved:,} to {now.unserved:,}."
    elif words.are_apart(limit, was, now) or turns:
        yield f"{told}, and stays {now.status}."


def _area_turns(turns: list[Turn]) -> Iterator[str]:
    for is_loss, status in ((True, "missed"), (False, "met")):
        named = []
        for turn in turns:
            if turn.area is not None and turn.is_loss == is_loss:
                limit = words.telling_limit(turn.line, turn.after if is_loss else turn.before)
                was, now = (figure(turn.line, limit, v, 0) for v in (turn.before, turn.after))
                is_clear = turn.before.is_clear and turn.after.is_clear
                doubt = "" if is_clear else ", too near the limit to be sure"
                named.append(f"{turn.area} ({was} to {now}{doubt})")
        if named:
            areas = "area" if len(named) == 1 else "areas"
            yield f"It turns to {status} in the first-due {areas} of {joined(named)}."
