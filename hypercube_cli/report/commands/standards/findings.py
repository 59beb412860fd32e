"""What a review found, in plain sentences."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from hypercube_cli.assessment.delays import Cause
from hypercube_cli.assessment.findings import LineResult
from hypercube_cli.assessment.review import Review
from hypercube_cli.assessment.verdicts import LEAST_CALLS, Status, Verdict, least_calls
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.scoring import Z
from hypercube_cli.report.commands.standards import words
from hypercube_cli.report.commands.standards.causes import NAMES, causes, remedy
from hypercube_cli.report.commands.standards.changes import model_finding, scenario_findings
from hypercube_cli.report.commands.standards.selection import how_counted
from hypercube_cli.report.commands.standards.words import Limit, figure, joined, many
from hypercube_cli.report.document import Finding, Tone

MOST_AREAS_NAMED = 3


def findings_of(review: Review) -> list[Finding]:
    """Return the findings: how many lines are met, then each line, then the model and scenarios.

    The lines that are clearly missed come first, and the lines that are met come last.
    """
    main = review.main
    results = sorted(main.results, key=_rank)
    lines = [_of_line(main.record, result) for result in results]
    return [_count(review), *lines, *model_finding(review), *scenario_findings(review)]


def _rank(result: LineResult) -> tuple[int, bool]:
    return [False, None, True].index(result.city.met), not result.city.is_clear


def _count(review: Review) -> Finding:
    record, verdicts = review.main.record, [result.city for result in review.main.results]
    count = Counter(verdict.met for verdict in verdicts)

    def are(number: int) -> str:
        return f"{number} is" if number == 1 else f"{number} are"

    source = "In simulation, the plan meets" if record.is_modelled else "The service met"
    lines = f"the standard's {many(len(verdicts), 'line')}"
    lead = f"{source} {count[True] or 'none'} of {lines}."
    if count[None] == len(verdicts):
        lead = "No line of the standard can be judged."
    rest = [f"{are(count[False])} missed"] if 0 < count[False] < len(verdicts) else []
    if 0 < count[None] < len(verdicts):
        rest.append(f"{count[None]} cannot be judged")
    sentences = [f"{joined(rest)}."] if rest else []
    if close := sum(v.met is not None and not v.is_clear for v in verdicts):
        sentences.append(f"For {many(close, 'line')}, chance could have decided the result.")
    calls = many(record.every_call, "call")
    if record.is_modelled:
        sentences.append(f"These figures are simulated, not observed: {calls} made by the model.")
    else:
        clock = record.runs.wall_clock
        first, last = (np.datetime64(int(at), "s").item() for at in (clock.min(), clock.max()))
        span = " to ".join(dict.fromkeys(f"{day.day} {day:%B %Y}" for day in (first, last)))
        sentences.append(f"These figures are observed: {calls} in the dispatch log, {span}.")
    losses = [turn for turn in review.turns() if turn.is_loss]
    in_city = dict.fromkeys(f"'{turn.scenario}'" for turn in losses if turn.area is None)
    if in_city:
        sentences.append(f"In simulation, a line turns to missed under {joined(list(in_city))}.")
    elif losses:
        sentences.append("In simulation, a scenario turns a line to missed in part of the city.")
    return Finding(lead, " ".join(sentences))


def _of_line(record: Record, result: LineResult) -> Finding:
    line, city, is_modelled = result.line, result.city, record.is_modelled
    if city.met is None:
        why = result.problem or "it selects no call"
        if city.status == Status.TOO_FEW:
            why = f"it has {many(city.calls, line.case)}, and needs {least_calls(line)}"
        told = [f"{why[0].upper()}{why[1:]}.", *_bounds(result), *how_counted(result, is_modelled)]
        return Finding(f"'{line.id}' cannot be judged.", " ".join(told), Tone.OPEN)
    lead = f"'{line.id}' is {city.status}{' in simulation' if is_modelled else ''}"
    lead += "." if city.is_clear else ", but within chance."
    limit = words.telling_limit(line, city)
    sentences = [_against_limit(result, each, is_modelled) for each in words.limits(line)]
    sentences += [*_doubts(result), *how_counted(result, is_modelled)]
    points = {"Where": " ".join(_where(result, limit)), "When": " ".join(_when(result, limit))}
    if not city.met:
        points["Why"] = " ".join([*_why(record, result), *_why_there(record, result, limit)])
    return Finding(lead, " ".join(sentences), words.TONES[city.status], points)


def _doubts(result: LineResult) -> Iterator[str]:
    line, city = result.line, result.city
    for limit in words.limits(line):
        if not city.is_clear and words.is_unsure(line, limit, city):
            likely = words.interval_words(limit, city)
            yield f"In the long run the {limit.value} could be anywhere from {likely}."


def _bounds(result: LineResult) -> Iterator[str]:
    line, city = result.line, result.city
    if city.status != Status.UNDECIDED:
        return
    if city.share_least < city.share_most:
        yield f"The share in time is from {city.share_least:.1%} to {city.share_most:.1%}."
    if line.mean_minutes and city.unserved < city.calls:
        yield f"The mean of those that were timed is {city.mean_minutes:.2f} minutes."


def _against_limit(result: LineResult, limit: Limit, is_modelled: bool) -> str:
    line, city = result.line, result.city
    calls = many(city.calls, f"simulated {line.case}" if is_modelled else line.case)
    shown, gap = figure(line, limit, city), words.excess(line, limit, city)
    is_broken = words.is_broken(line, limit, city)
    if limit == Limit.MEAN:
        if gap == math.inf:
            return f"Of {calls}, over a tenth were never served, so no limit on the mean is kept."
        side = f"{words.gap_words(limit, gap)} over" if is_broken else "within"
        most = words.duration(line.mean_minutes or 0)
        return f"The mean of {calls} was {shown}, {side} the limit of {most}."
    asked = f"{100 * (line.share or 0):g}%"
    told = f"Of {calls}, {shown} were within {words.duration(line.minutes or 0)}"
    if not is_broken:
        return f"{told}, where {asked} is asked."
    told += f", {words.gap_words(limit, gap)} short of the {asked} asked."
    if is_modelled:  # how many calls were simulated says nothing of the town
        more = words.beside(1000 * gap, 0, 0)
        return f"{told} Of every 1,000 such {line.case}s, {more} more would have to be in time."
    late = round((1 - city.share) * city.calls)
    over = math.ceil(round(gap * city.calls, 6))
    were = "was" if late == 1 else "were"
    return f"{told} {many(late, line.case)} {were} late, {over:,} more than the line allows."


def _worst_first(result: LineResult, limit: Limit, groups: Mapping[str, Verdict]) -> list[str]:
    judged = [name for name, verdict in groups.items() if verdict.met is not None]
    return sorted(judged, key=lambda name: -words.excess(result.line, limit, groups[name]))


def _where(result: LineResult, limit: Limit) -> Iterator[str]:
    areas = result.areas
    judged = _worst_first(result, limit, areas)
    missed = [name for name in judged if not areas[name].met]
    clear = [name for name in missed if areas[name].is_clear]
    if not areas and not result.city.met:
        yield result.due.rule
    if len(areas) < 2:
        return
    if not judged:
        if not result.city.met:
            yield "No first-due area has enough calls to say where."
        return
    if not missed:
        return
    among = many(len(judged), "first-due area")
    if len(judged) < len(areas):
        among += " that can be judged"
    among = f"the {among}"
    if len(judged) > 1:
        among = f"{'all' if len(missed) == len(judged) else len(missed)} of {among}"
    told = f"It is {'still ' if result.city.met else ''}missed in {among}"
    if not clear:
        yield f"{told}, but only by margins that chance could explain."
        return
    named = []
    for name in clear[:MOST_AREAS_NAMED]:
        shown = figure(result.line, words.telling_limit(result.line, areas[name]), areas[name], 0)
        named.append(f"{name} ({shown}, {many(areas[name].calls, result.line.case)})")
    if len(clear) < len(missed):
        told += f", in {len(clear)} of them by more than chance could explain"
    if len(clear) > len(named):
        yield f"{told}. Of those, it is worst in {joined(named)}."
    else:
        yield f"{told}: {joined(named)}."


def _when(result: LineResult, limit: Limit) -> Iterator[str]:
    line, periods = result.line, result.periods
    judged = _worst_first(result, limit, periods)
    if len(judged) < 2:
        return
    worst, best = periods[judged[0]], periods[judged[-1]]
    told = f"{words.period_words(judged[0])} ({figure(line, limit, worst, 0)})"
    opening = "It" if len(judged) == len(periods) else "Of the periods with enough calls, it"
    if result.city.met:
        if not worst.met and worst.is_clear:
            yield f"It is missed {told}."
    elif words.are_apart(limit, worst, best):
        other = f"{words.period_words(judged[-1])} ({figure(line, limit, best, 0)})"
        yield f"{opening} is worst {told} and best {other}."
    elif words.excess(line, limit, worst) > words.excess(line, limit, best):
        yield f"{opening} is worst {told}, though that may be chance."


def _why(record: Record, result: LineResult) -> Iterator[str]:
    line, parts = result.line, causes(record, result).parts
    late = sum(part.calls for part in parts)
    if [part.cause for part in parts] == [line.interval]:
        return  # to say that turnout was late because of turnout says nothing
    if words.telling_limit(line, result.city) == Limit.MEAN:
        over = words.duration(line.minutes or line.mean_minutes or 0)
        yield f"Causes are sought only for calls over {over}, though every call adds to the mean."
    if 0 < late < LEAST_CALLS:
        yield f"With only {many(late, f'late {line.case}')}, no main cause can be named."
        return
    for rank, part in enumerate(part for part in parts if part.calls >= late / 10):
        share = f"{part.calls:,} of {many(late, f'late {line.case}')}"
        share = f"{part.calls / late:.0%} of late {line.case}s" if record.is_modelled else share
        if part.cause == Cause.UNKNOWN:
            yield f"For {share} the cause cannot be told: {'; '.join(part.about)}."
            continue
        most = parts[0].calls
        is_close = most - part.calls < Z * math.sqrt(most + part.calls)  # the sign test
        lead = "The main cause" if not rank else "About as large" if is_close else "Next"
        if rank == 1 and parts[0].cause == Cause.UNKNOWN:
            lead = "The largest known cause"
        yield f"{lead} is '{NAMES[part.cause]}' ({share}), which points to {remedy(line, part)}."
        if part.saves is not None and abs(part.saves - part.calls) > part.calls / 5:
            yield f"That change would bring {part.saves / late:.0%} of the late calls in time."


def _why_there(record: Record, result: LineResult, limit: Limit) -> Iterator[str]:
    """One area may need a station, though the city's late calls are mostly of another cause."""
    found, areas, call = causes(record, result), result.areas, result.times.cases.call
    area = np.r_[result.due.area.codes, np.full(len(record.runless), -1)][call]
    worst = _worst_first(result, limit, areas)
    if found.parts and found.parts[0].cause == Cause.TOGETHER:
        return  # the cause that first makes a call late is then not enough to cure
    for name in [n for n in worst if not areas[n].met and areas[n].is_clear][:MOST_AREAS_NAMED]:
        own = found.first[(area == result.due.area.names.index(name)) & (found.first >= 0)]
        counts = np.bincount(own, minlength=len(Cause))
        cause = list(Cause)[counts.argmax()]
        if counts.max() >= LEAST_CALLS and cause not in (found.parts[0].cause, Cause.UNKNOWN):
            yield f"In {name} the main cause is '{NAMES[cause]}' ({counts.max() / len(own):.0%})."
