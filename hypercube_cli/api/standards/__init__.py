"""`standards`."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from pathlib import Path

from hypercube_cli.api import options
from hypercube_cli.api.log_options import LogOptions, check_goes_with
from hypercube_cli.api.options import File, Pairs, plain_keywords
from hypercube_cli.api.results import Judgement
from hypercube_cli.api.standards.choice import GivenStandard, chosen_standard, is_deck
from hypercube_cli.api.standards.log import record_of_log
from hypercube_cli.api.study import Deck, Study, located_in, study_to_simulate
from hypercube_cli.assessment.findings import QUARTERS, Assessment, assess
from hypercube_cli.assessment.review import Review
from hypercube_cli.errors import HypercubeError, OptionError
from hypercube_cli.inputs.numbers import parse_number
from hypercube_cli.logs.clock import Periods
from hypercube_cli.model.redraw import redrawing_alone
from hypercube_cli.model.standards import Standard
from hypercube_cli.model.study import BASE
from hypercube_cli.report.commands.standards import standards_document
from hypercube_cli.solving import with_seed
from hypercube_cli.util.file_record import guarding
from hypercube_cli.util.front_end import front_end, option, say
from hypercube_cli.util.text import printable

MOST_SCENARIOS = 12


@plain_keywords
def standards(
    source: Deck,
    *,
    standard: GivenStandard | None = None,
    against: Deck | None = None,
    scenario: str | None = None,
    crew: Pairs | None = None,
    shift: Pairs | None = None,
    seed: int | None = None,
    title: str | None = None,
    dates: str | None = None,
    timezone: str | None = None,
    from_: date | str | None = None,
    to: date | str | None = None,
    coordinates: str | None = None,
    crs: str | int | None = None,
    grid: float | None = None,
    atoms: File | None = None,
    atoms_layer: str | None = None,
    atoms_id: str | None = None,
    stations: File | None = None,
    stations_layer: str | None = None,
    stations_id: str | None = None,
    mapping: File | None = None,
    column: Pairs | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Judgement:
    """Judge a dispatch log or a deck by a standard of response.

    Returns a report of each line's share of calls in time, mean and 90th percentile in minutes, and
    verdict: for the city, each first-due area and each period. It also gives the causes of late
    calls and how busy the units were. Its `met` is true if every line is met.

    `source` is a log, which is read as `calls` reads it, or a deck. A deck is simulated with each
    of its scenarios, whatever its solver. `against` is a deck to simulate beside a log. `standard`
    is a file, an example's name, a mapping or a list of lines; by default it is the deck's own. A
    call that never got its unit or its force is a miss. Where calls that cannot be timed could turn
    a verdict, the line's `met` is None.

    The keywords are the options of `hypercube standards`, with `from_` for `--from`.
    """
    reading = LogOptions(
        dates=dates,
        timezone=timezone,
        from_=from_,
        to=to,
        coordinates=coordinates,
        crs=crs,
        grid=grid,
        atoms=atoms,
        atoms_layer=atoms_layer,
        atoms_id=atoms_id,
        stations=stations,
        stations_layer=stations_layer,
        stations_id=stations_id,
        mapping=mapping,
        column=column,
        decimal=decimal,
        sheet=sheet,
    )
    options.check_whole(seed=seed, least=0)
    crews, periods = _crews(crew), _periods(shift)
    path = None if isinstance(source, Study | Mapping) else options.path_of("source", source)
    with guarding():
        log = None if path is None or is_deck(path) else path
        if log is None:
            _check_no_log_options(reading, against)
        else:
            check_goes_with("against", against, scenario=scenario, seed=seed)
            for name in ("grid", "atoms", "stations"):
                options.check_at_most_one(against=against, **{name: getattr(reading, name)})
        deck = against if log else source
        study = None if deck is None else study_to_simulate(deck)
        asked = chosen_standard(standard, study.standard if study else None)
        names = _scenario_names(study, scenario) if study else []
        observed = modelled = None
        if log:
            of_deck = {u.id: u.crew for u in study.units if u.crew is not None} if study else {}
            record = record_of_log(log, reading, study, (crews, of_deck, asked.crews))
            observed = assess(record, asked, periods)
        scenarios, failures, redrawn = [], {}, {}
        if study:
            modelled = _modelled(study, "modelled" if log else BASE, asked, crews, periods, seed)
            for name in names:
                try:
                    changed = study.with_scenario(name)
                    if alone := redrawing_alone(study, changed):
                        redrawn[name] = _modelled(alone, name, asked, crews, periods, seed)
                    scenarios.append(_modelled(changed, name, asked, crews, periods, seed))
                except HypercubeError as error:
                    if scenario is not None:
                        raise
                    say(printable(f"warning: the scenario '{name}' has no column"), str(error))
                    failures[name], *_ = str(error).splitlines()
    own_title = study.title if study and not log else Path(str(log)).name
    review = Review(
        own_title if title is None else str(title),
        asked,
        periods,
        observed,
        modelled,
        scenarios,
        failures,
        redrawn,
    )
    for result in review.main.results:
        if problem := result.problem:
            say(printable(f"warning: the line '{result.line.id}' cannot be judged: {problem}"))
    return Judgement(standards_document(review), review.is_all_met)


def _modelled(
    study: Study,
    name: str,
    asked: Standard,
    crews: Mapping[str, float],
    periods: Periods,
    seed: int | None,
) -> Assessment:
    from hypercube_cli.assessment.simulated import record_of_deck

    with located_in(study):
        record = record_of_deck(with_seed(study, seed), name, crews, front_end().progress)
    return assess(record.with_crews_else(asked.crews), asked, periods)


def _scenario_names(study: Study, chosen: str | None) -> list[str]:
    if chosen is not None:
        return [] if chosen == BASE else [chosen]
    if study.scenario not in (None, BASE):
        return []
    if len(names := study.scenarios) > MOST_SCENARIOS:
        raise OptionError(
            f"The deck has {len(names):,} scenarios, and a table holds {MOST_SCENARIOS}. "
            f"Choose one with {option('scenario')}."
        )
    return names


def _check_no_log_options(reading: LogOptions, against: Deck | None) -> None:
    given = {item.name: getattr(reading, item.name) for item in fields(reading)}
    for name, value in (given | {"against": against}).items():
        if value is not None:
            raise OptionError(f"{option(name)} is for a log, and the source is a deck.")


def _crews(given: Pairs | None) -> dict[str, float]:
    crews = {}
    for name, people in options.pairs_of("crew", given, "KIND=PEOPLE"):
        number = parse_number(str(people))
        if number is None or number < 0:
            raise options.invalid("crew", f"{people!r} is not a number of people.")
        crews[name] = number
    return crews


def _periods(shift: Pairs | None) -> Periods:
    spans = options.pairs_of("shift", shift, "NAME=SPAN")
    return {name: options.hours_of("shift", span) for name, span in spans} or QUARTERS
