"""`calls`."""

from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from hypercube_cli.api import options
from hypercube_cli.api.calls.check import LogCheck, check_hold_out, solve_for_check
from hypercube_cli.api.calls.deck import fit_deck
from hypercube_cli.api.calls.network import open_network
from hypercube_cli.api.calls.selection import filtered
from hypercube_cli.api.log_options import (
    COORDINATES,
    check_goes_with,
    check_time_zone,
    period_of,
    system_of,
)
from hypercube_cli.api.options import File, Ids, Pairs, plain_keywords
from hypercube_cli.api.results import Plan
from hypercube_cli.api.study import Deck, study_of
from hypercube_cli.calibration.analysis import Analysis
from hypercube_cli.calibration.hourly_rates import hourly_rates, rate_caveats
from hypercube_cli.calibration.log_vs_model import notes_on_model, side_by_side
from hypercube_cli.calibration.study_log import CallsRequest, large_losses, study_log
from hypercube_cli.deck.write import plain
from hypercube_cli.inputs.dates import ORDERS
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.located import located_at, whole_file
from hypercube_cli.logs.cleaning import Selection, clean
from hypercube_cli.logs.opening import (
    declared_frame,
    in_one_frame,
    read_layers,
    warn_of_calls_outside,
    with_declared_frame,
)
from hypercube_cli.logs.reading.atoms_and_stations import (
    PlacesFile,
    Stations,
    stations_among,
)
from hypercube_cli.logs.reading.reader import LogFile, read_log
from hypercube_cli.logs.reading.saved_mapping import mapping_text, read_mapping
from hypercube_cli.report.commands.calls import calls_document, with_travel_fit
from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.util.file_record import guarding, identity_of, note_read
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
    options.check_positive(grid=grid)
    check_hold_out(hold_out)
    options.check_at_most_one(grid=grid, atoms=atoms)
    check_goes_with("against", against, scenario=scenario)
    check_goes_with("atoms", atoms, atoms_layer=atoms_layer, atoms_id=atoms_id)
    check_goes_with("stations", stations, stations_layer=stations_layer, stations_id=stations_id)
    check_goes_with("network", network, network_layer=network_layer)
    if timezone is not None:
        check_time_zone(timezone)
    shifts = {
        name: Selection(hours=options.hours_of("shift", span))
        for name, span in options.pairs_of("shift", shift, "NAME=SPAN")
    }
    hours_chosen, days_chosen = options.hours_of("hours", hours), options.days_of("days", days)
    period = replace(period_of(from_, to), hours=hours_chosen, days=days_chosen)
    order = dates and options.one_of("dates", dates, ORDERS)
    unit = coordinates and options.one_of("coordinates", coordinates, COORDINATES)
    system = system_of(crs)
    declared = declared_frame(unit, system)
    path, table = options.path_of("log", log), options.table_options(column, decimal, sheet)
    faults = Faults()
    atoms = options.optional_path("atoms", atoms)
    stations = options.optional_path("stations", stations)
    network = options.optional_path("network", network)
    deck_path = options.optional_path("write_deck", write_deck)
    rates_path = options.optional_path("rates", rates)
    mapping = options.optional_path("mapping", mapping)
    mapping_path = options.optional_path("save_mapping", save_mapping)
    with guarding(deck_path, rates_path, mapping_path):
        if stations:  # a log without places leaves it unread
            note_read(identity_of(options.path_of("stations", stations)))
        saved = read_mapping(mapping) if mapping else {}
        file = LogFile(replace(table.file(path), crs=system), table.columns, order, timezone, saved)
        read = with_declared_frame(read_log(file, faults), declared, path)
        beside_log = partial(PlacesFile, decimal=table.decimal)
        atoms_file = stations_file = None
        if atoms:
            atoms_file = beside_log(atoms, layer=atoms_layer, role="atoms", id_header=atoms_id)
        if stations:
            stations_file = beside_log(
                stations, layer=stations_layer, role="stations", id_header=stations_id
            )
        layers = read_layers(read, declared, atoms_file, stations_file, faults)
        roads = open_network(network, network_layer) if network else None
        rows, work = clean(
            in_one_frame(read, layers, roads.drawing if roads else None, path, faults)
        )
        request = CallsRequest(
            selection=filtered(period, work, units=units, kind=kind, type=type, priority=priority),
            grid_miles=grid,
            atoms=(layers.atoms.ids, layers.atoms.drawing) if layers.atoms else None,
        )
        with located_at(path):
            analysis, places = study_log(rows, work, request)
            check = LogCheck(analysis, request.selection, hold_out)
            fit_on, fit_places = analysis, places
            if hold_out is not None:
                earlier = replace(request, selection=check.earlier_days)
                fit_on, fit_places = study_log(rows, work, earlier)
        for reason, count in large_losses(analysis.log).items():
            cure = "The call rate is too low by that much; the report lists their lines."
            faults.warn(whole_file(path), f"{count:,} rows are dropped: {reason}", cure)
        if places:
            warn_of_calls_outside(analysis.calls, places, path, faults)
        faults.settle()
        homes = Stations()
        if stations and fit_places:
            homes = stations_among(
                layers.stations, fit_places.ids, set(work.unit.names), rows.frame, layers.stated
            )
        beside, model_notes = None, []
        if against is not None:
            result = solve_for_check(study_of(against, scenario))
            beside = side_by_side(check.scored, result)
            model_notes = notes_on_model(result)
            check.add_given(result)
        document = calls_document(Path(path).name, analysis, places, beside)
        document = replace(document, notes=[*document.notes, *model_notes])
        fitted = fit_deck(
            path,
            fit_on,
            fit_places,
            homes,
            shifts,
            may_redraw=not (grid or atoms),
            network=roads.network if roads else None,
        )
        if roads:
            document = with_travel_fit(document, fitted.draft.explained)
        if deck_path:
            fitted.write(deck_path, layers.atoms)
        if deck_path or (hold_out is not None and against is None):
            is_mapped = bool(fit_places and fit_places.drawing)
            check.add_fitted(fitted.study, lacks_stations=is_mapped and not stations)
        if rates_path:
            write_text(rates_path, _rates_text(analysis))
        if mapping_path:
            write_text(mapping_path, mapping_text(rows.headers))
    return Plan(check.added_to(document), fitted.text)


def _rates_text(analysis: Analysis) -> str:
    say(*(f"warning: {caveat}" for caveat in rate_caveats(analysis)))
    rates = plain({key: values.tolist() for key, values in hourly_rates(analysis).items()})
    return csv_text([list(rates), *zip(*rates.values(), strict=True)])
