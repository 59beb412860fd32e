"""The chapters of the study's page: the table, the maps and the causes."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

from hypercube_cli.assessment.findings import Assessment, LineResult
from hypercube_cli.assessment.review import Review
from hypercube_cli.assessment.selection import selectors
from hypercube_cli.assessment.verdicts import Status
from hypercube_cli.model.standards import PERCENTILE
from hypercube_cli.report.commands.standards import words
from hypercube_cli.report.commands.standards.causes import NAMES, RULE, causes, remedy
from hypercube_cli.report.commands.standards.maps import line_maps
from hypercube_cli.report.commands.standards.rows import result_words
from hypercube_cli.report.commands.standards.words import Limit, figure, joined, many
from hypercube_cli.report.document import AreaMap, Cell, Chapter, Scorecard, Tone
from hypercube_cli.util.text import listed

Item = TypeVar("Item")
MOST_COLUMNS = 4  # of figures, across a printed page
MOST_SCENARIO_MAPS = 8
CHANCE = (
    "A line is one demand of the standard. The likely range is a 95% confidence interval. "
    "'Within chance' means that it includes the limit, so other calls might give the other result. "
    "The upright mark on a bar is the share asked. Nine calls in ten take no longer than the 90th "
    "percentile. A call that never got its unit or its force is late, and leaves no mean. A line "
    "cannot be judged if the calls in doubt could turn it."
)


def chapters_of(review: Review) -> list[Chapter]:
    """Return the page's chapters: the lines, any comparison, the maps, and the causes."""
    return [_table(review), *_side_by_side(review), _maps(review), *_causes(review.main)]


def _batches(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    """Return the items in batches of `size`. With no items there is one empty batch."""
    return [items[start : start + size] for start in range(0, len(items) or 1, size)]


def _source(found: Assessment) -> str:
    return "Simulated" if found.record.is_modelled else "Observed"


def _status(result: LineResult, detail: str = "", flag: str = "") -> Cell:
    city = result.city
    text = "cannot be judged" if city.status == Status.NO_CALLS else result_words(city)
    return Cell(text.capitalize(), detail, words.TONES.get(city.status, Tone.OPEN), flag=flag)


def _table(review: Review) -> Chapter:
    header = ["Line", "Result", "In time", "Mean", "90th percentile", "Calls"]
    rows = [_row(review.main, result) for result in review.main.results]
    heading = f"Each line of the standard, as {_source(review.main).lower()}"
    return Chapter(heading, scorecards=[Scorecard(header, rows)], small_print=[CHANCE])


def _row(found: Assessment, result: LineResult) -> list[Cell]:
    line, city, times = result.line, result.city, result.times
    chosen = [listed(each.matched, 3) for each in selectors(found.record, line) if each.is_narrow]
    only = f". Only: {'; '.join(chosen)}" if chosen and all(chosen) else ""
    name = Cell(line.id, words.asks(line) + only)
    if not city.calls:
        return [name, _status(result, times.problem), *[Cell("–")] * 3, Cell("0")]
    share, mean = Cell("–"), Cell("–" if city.unserved else f"{city.mean_minutes:.2f} min")
    if Limit.SHARE in words.limits(line):
        likely = f"likely {words.interval_words(Limit.SHARE, city)}"
        share = Cell(figure(line, Limit.SHARE, city), likely, bar=city.share, mark=line.share)
    if Limit.MEAN in words.limits(line) and city.calls - city.unserved > 1:
        likely = f"likely {words.interval_words(Limit.MEAN, city)}"
        mean = Cell(figure(line, Limit.MEAN, city), likely)
    counts = {"never served": city.unserved, "in doubt": city.in_doubt}
    calls = Cell(f"{city.calls:,}", ", ".join(f"{n:,} {what}" for what, n in counts.items() if n))
    slowest = Cell("never")
    if city.p90_minutes < math.inf:
        slowest = Cell(f"{words.beside(city.p90_minutes, line.minutes or 0, 2)} min")
    if (
        line.share == PERCENTILE
        and city.share < PERCENTILE
        and city.p90_minutes <= (line.minutes or 0)
    ):
        slowest = Cell(slowest.text, "read between a call in time and a late one")
    return [name, _status(result), share, mean, slowest, calls]


def _side_by_side(review: Review) -> Iterator[Chapter]:
    if len(review.columns) < 2:
        return
    turns = review.turns()

    def cell(column: Assessment, result: LineResult) -> Cell:
        line, city = result.line, result.city
        own = [t for t in turns if (t.scenario, t.line) == (column.record.name, line)]
        shown = [figure(line, limit, city) for limit in words.limits(line) if city.calls]
        for is_loss, status in ((True, "missed"), (False, "met")):
            if areas := sum(t.area is not None and t.is_loss == is_loss for t in own):
                shown.append(f"turns to {status} in {many(areas, 'area')}")
        flags = (f"was {turn.before.status}" for turn in own if turn.area is None)
        return _status(result, "; ".join(shown), next(flags, ""))

    fixed = [column for column in (review.observed, review.modelled) if column]
    cards = []
    for scenarios in _batches(review.scenarios, MOST_COLUMNS - len(fixed)):
        columns = [*fixed, *scenarios]
        header = [
            f"{c.record.name} (simulated)" if c.record.is_modelled else "Observed" for c in columns
        ]
        rows = [
            [Cell(line.id, joined([words.demand(line, limit) for limit in words.limits(line)]))]
            + [cell(column, column.results[at]) for column in columns]
            for at, line in enumerate(review.standard.lines)
        ]
        cards.append(Scorecard(["Line", *header], rows))
    framed = ["A framed result differs from that of the deck as it stands."]
    has_frame = any(turn.area is None for turn in turns)
    yield Chapter("Side by side", scorecards=cards, small_print=framed if has_frame else [])


def _maps(review: Review) -> Chapter:
    main, heading = review.main, "Where each line is missed"
    if main.record.atoms is None or main.record.atoms.drawing is None:
        source = "deck" if main.record.is_modelled else "log"
        return Chapter(heading, [f"There is no map, as the {source} does not give coordinates."])
    maps: list[AreaMap] = []
    unmapped, rules = [], []
    for result in sorted(main.results, key=lambda result: result.city.met is not False):
        if own := line_maps(main.record, result, _source(main), result.city):
            maps += own
            rules.append(result.due.rule)
        else:
            unmapped.append(f"'{result.line.id}'")
    changed = list(_scenario_maps(review))
    text = []
    if maps:
        text.append(
            "A first-due area is the ground that one station's unit is meant to reach first. "
            "Orange and brown miss the line, and blue meets it."
        )
    if unmapped:
        text.append(f"There is no map of {joined(unmapped)}, as no area has enough calls to judge.")
    if changed:
        text.append("The last maps are of the scenarios, for the lines that they turn.")
    if len(changed) > MOST_SCENARIO_MAPS:
        text.append(
            f"Of the scenarios' {len(changed)} maps, the first {MOST_SCENARIO_MAPS} are shown."
        )
    maps += changed[:MOST_SCENARIO_MAPS]
    return Chapter(heading, text, maps=maps, small_print=list(filter(None, dict.fromkeys(rules))))


def _scenario_maps(review: Review) -> Iterator[AreaMap]:
    """For each line that turns anywhere, the finest map of each of its limits."""
    turned = {(turn.scenario, turn.line) for turn in review.turns()}
    for scenario in review.scenarios:
        name = scenario.record.name
        for base, result in zip(review.main.results, scenario.results, strict=True):
            if (name, result.line) in turned:
                source = f"Simulated, scenario '{name}'"
                maps = line_maps(scenario.record, result, source, base.city)
                yield from maps[-len(words.limits(result.line)) :]


def _causes(found: Assessment) -> Iterator[Chapter]:
    cards = []
    for result in found.results:
        line, parts = result.line, causes(found.record, result).parts
        late, rows = sum(part.calls for part in parts), []
        for part in parts:
            share = part.calls / late
            percent = f"{words.beside(100 * share, 0, 0)}%"
            name = Cell(NAMES[part.cause].capitalize(), f"Points to {remedy(line, part)}")
            rows.append([name, Cell(percent, many(part.calls, line.case), bar=share)])
        if rows:
            cards.append(Scorecard(["Cause", f"{line.id} ({late:,} late)"], rows, is_chart=True))
    text = (
        f"Each line's {'simulated ' if found.record.is_modelled else ''}late calls are shared "
        "among their causes. Each cause names a change that would remove about its share. Try that "
        "change in a deck before acting on it."
    )
    if cards:
        yield Chapter("Why calls were late", [text], cards, small_print=[f"The rule. {RULE}"])
