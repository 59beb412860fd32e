"""`calls`."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from hypercube_cli.api import options
from hypercube_cli.api.calls.check import LogCheck, check_hold_out, solve_for_check
from hypercube_cli.api.calls.deck import fit_deck
from hypercube_cli.api.calls.lacking import check_can_make_deck
from hypercube_cli.api.calls.network import open_network
from hypercube_cli.api.calls.selection import filtered
from hypercube_cli.api.log_options import (
    LogOptions,
    check_goes_with,
)
from hypercube_cli.api.options import File, Ids, Pairs, plain_keywords
from hypercube_cli.api.results import Plan
from hypercube_cli.api.study import Deck, study_of
from hypercube_cli.calibration.analysis import Analysis
from hypercube_cli.calibration.check.observed import as_patrolled
from hypercube_cli.calibration.hourly_rates import hourly_rates, rate_caveats
from hypercube_cli.calibration.log_vs_model import notes_on_model, side_by_side
from hypercube_cli.calibration.travel.ground import Unseen
from hypercube_cli.deck.write import plain
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.located import located_at
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.reading.atoms_and_stations import (
    Stations,
)
from hypercube_cli.logs.reading.saved_mapping import mapping_text
from hypercube_cli.report.commands.calls import calls_document
from hypercube_cli.report.commands.calls.travel import with_travel_fit, with_unseen_routes
from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.util.file_record import guarding
from hypercube_cli.util.front_end import option, say
from hypercube_cli.util.output import write_text


@plain_keywords
def calls(
    log: File,
    *,
    dates: str | None = None,
    timezone: str | None = None,
    units: Ids | None = None,
    kind: Ids | None = None,
    type: Ids | None = None,
    priority: Ids | None = None,
    hours: str = "0-24",
    days: str = "Mon-Sun",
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
    hospitals: File | None = None,
    hospitals_layer: str | None = None,
    hospitals_id: str | None = None,
    on_scene_minutes: float | None = None,
    network: File | None = None,
    network_layer: str | None = None,
    shift: Pairs | None = None,
    against: Deck | None = None,
    hold_out: float | None = None,
    scenario: str | None = None,
    rates: File | None = None,
    write_deck: File | None = None,
    mapping: File | None = None,
    save_mapping: File | None = None,
    column: Pairs | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Plan:
    """Analyse a dispatch log, and fit a deck to it.

    `log` is a table or a GIS layer with a row for each unit sent, or for each incident. The result
    holds the report's figures, with times in minutes. Its `study` is the fitted deck, which is made
    when it is first asked for. The keywords are the options of `hypercube calls`.

    Args:
        dates: `dmy`, `mdy` or `ymd`, if the log's dates do not show their order.
        timezone: The local zone, such as `Europe/London`, to allow for clock changes.
        units, kind, type, priority: Count only the runs that match these names or patterns.
        hours, days: Count only the calls in these spans, such as `23-7` and `Sat,Sun`.
        from_, to: The first and last days to count.
        coordinates, crs: The unit, or the reference system, of x and y that declare none.
        grid: Put the calls in square atoms this many miles wide.
        atoms, stations, hospitals: Tables or layers of these places. For each, the keyword that
            ends in `_layer` picks a layer, and that in `_id` names the column of ids.
        on_scene_minutes: The time on scene to assume, if the log has no time of clearing.
        network, network_layer: Fit travel on these roads.
        shift: Give the deck a scenario for each span of hours, as in `{"night": "19-7"}`.
        against, scenario: Set this deck's figures, or its scenario's, beside the log's.
        hold_out: Check the deck on this last share of the days, and fit it on the rest.
        rates, write_deck, save_mapping: Write the hourly rates, the deck or the columns to a file.
        mapping, column: A saved file, or a mapping, that gives the header of each key.
        decimal, sheet: The decimal mark of the tables, and the sheet of a workbook.

    Raises:
        InputError: A file cannot be read, or lacks what the deck needs.
        OptionError: A keyword has a bad value, or conflicts with another.
    """
    given = _other_than_defaults(locals())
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
    check_hold_out(hold_out)
    check_goes_with("against", against, scenario=scenario)
    check_goes_with("network", network, network_layer=network_layer)
    shifts = {
        name: Selection(hours=options.hours_of("shift", span))
        for name, span in options.pairs_of("shift", shift, "NAME=SPAN")
    }
    hours_chosen, days_chosen = options.hours_of("hours", hours), options.days_of("days", days)
    period = replace(reading.period, hours=hours_chosen, days=days_chosen)
    path, faults = options.path_of("log", log), Faults()
    network = options.optional_path("network", network)
    deck_path = options.optional_path("write_deck", write_deck)
    rates_path = options.optional_path("rates", rates)
    mapping_path = options.optional_path("save_mapping", save_mapping)
    with guarding(deck_path, rates_path, mapping_path):
        roads = open_network(network, network_layer) if network else None
        opened = reading.open(path, faults, roads.drawing if roads else None, on_scene_minutes)
        chosen = filtered(period, opened.runs, units=units, kind=kind, type=type, priority=priority)
        record = fit_on = opened.record(chosen, grid, faults)
        with located_at(path):
            check = LogCheck(record, chosen, hold_out)
        if hold_out is not None:
            fit_on = opened.record(check.earlier_days, grid, Faults())
        faults.settle()
        check_log = partial(check_can_make_deck, opened, fit_on, given)
        if deck_path:
            check_log()
        homes = opened.stations(fit_on.atoms.ids) if fit_on.atoms else Stations()
        hospitals_file = reading.places("hospitals", hospitals, hospitals_layer, hospitals_id)
        beside, model_notes = None, []
        if against is not None:
            result = solve_for_check(study_of(against, scenario))
            beside = side_by_side(as_patrolled(check.scored, result.study), result)
            model_notes = notes_on_model(result)
            check.add_given(result)
        analysis = Analysis(record)
        document = calls_document(Path(path).name, analysis, beside)
        if deck_path and not hospitals_file and record.runs.has_times("hospital", "cleared"):
            model_notes.append(
                "The deck counts the drive to hospital and the handover as time on scene. "
                f"With {option('hospitals', 'FILE')} it gives them apart, for scenarios to change."
            )
        document = replace(document, notes=[*document.notes, *model_notes])
        fitted = fit_deck(
            path,
            fit_on,
            homes,
            shifts,
            check=check_log,
            hospitals=opened.hospitals(hospitals_file, fit_on.atoms) if hospitals_file else (),
            may_redraw=not (grid or atoms),
            network=roads.network if roads else None,
        )
        if roads:
            document = with_travel_fit(document, fitted.draft.explained)
        if deck_path:
            fitted.write(deck_path, opened.layers.atoms)
        unseen: Sequence[Unseen] = ()
        if deck_path or (hold_out is not None and against is None):
            unseen = fitted.draft.unseen
            document = replace(document, notes=[*document.notes, *fitted.draft.notes])
            is_mapped = bool(fit_on.atoms and fit_on.atoms.drawing)
            check.add_fitted(fitted.study, lacks_stations=is_mapped and not stations)
        if rates_path:
            write_text(rates_path, _rates_text(analysis))
        if mapping_path:
            write_text(mapping_path, mapping_text(opened.runs.headers))
    return Plan(with_unseen_routes(check.added_to(document), unseen), fitted.text)


def _other_than_defaults(values: Mapping[str, Any]) -> dict[str, Any]:
    keywords = list(inspect.signature(calls).parameters.values())[1:]
    given = {key.name: values[key.name] for key in keywords if values[key.name] is not None}
    defaults = [(key.name, key.default) for key in keywords]
    return {k: v for k, v in given.items() if not isinstance(v, str) or (k, v) not in defaults}


def _rates_text(analysis: Analysis) -> str:
    say(*(f"warning: {caveat}" for caveat in rate_caveats(analysis)))
    rates = plain({key: values.tolist() for key, values in hourly_rates(analysis).items()})
    return csv_text([list(rates), *zip(*rates.values(), strict=True)])
