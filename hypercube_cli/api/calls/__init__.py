"""`calls`."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from hypercube_cli.api import options
from hypercube_cli.api.calls.check import LogCheck, check_hold_out, solve_for_check
from hypercube_cli.api.calls.deck import fit_deck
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
from hypercube_cli.calibration.hourly_rates import hourly_rates, rate_caveats
from hypercube_cli.calibration.log_vs_model import notes_on_model, side_by_side
from hypercube_cli.deck.write import plain
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.located import located_at
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.reading.atoms_and_stations import (
    Stations,
)
from hypercube_cli.logs.reading.saved_mapping import mapping_text
from hypercube_cli.report.commands.calls import calls_document, with_travel_fit
from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.util.file_record import guarding
from hypercube_cli.util.front_end import say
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
    """Analyse a dispatch log. The result's `study` is the deck that the log gives.

    The keywords are the options of `hypercube calls`, with `from_` for `--from`.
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
        homes = opened.stations(fit_on.atoms.ids) if fit_on.atoms else Stations()
        beside, model_notes = None, []
        if against is not None:
            result = solve_for_check(study_of(against, scenario))
            beside = side_by_side(check.scored, result)
            model_notes = notes_on_model(result)
            check.add_given(result)
        analysis = Analysis(record)
        document = calls_document(Path(path).name, analysis, beside)
        document = replace(document, notes=[*document.notes, *model_notes])
        fitted = fit_deck(
            path,
            fit_on,
            homes,
            shifts,
            may_redraw=not (grid or atoms),
            network=roads.network if roads else None,
        )
        if roads:
            document = with_travel_fit(document, fitted.draft.explained)
        if deck_path:
            fitted.write(deck_path, opened.layers.atoms)
        if deck_path or (hold_out is not None and against is None):
            is_mapped = bool(fit_on.atoms and fit_on.atoms.drawing)
            check.add_fitted(fitted.study, lacks_stations=is_mapped and not stations)
        if rates_path:
            write_text(rates_path, _rates_text(analysis))
        if mapping_path:
            write_text(mapping_path, mapping_text(opened.runs.headers))
    return Plan(check.added_to(document), fitted.text)


def _rates_text(analysis: Analysis) -> str:
    say(*(f"warning: {caveat}" for caveat in rate_caveats(analysis)))
    rates = plain({key: values.tolist() for key, values in hourly_rates(analysis).items()})
    return csv_text([list(rates), *zip(*rates.values(), strict=True)])
