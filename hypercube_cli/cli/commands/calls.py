"""`hypercube calls`."""

import fnmatch
import textwrap
import zoneinfo
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import click
import numpy as np

from hypercube_cli.calibration.analysis import Analysis
from hypercube_cli.calibration.assign_atoms import Atoms, given_atoms, grid_atoms, own_atoms
from hypercube_cli.calibration.call_log import CallLog
from hypercube_cli.calibration.cleaning import Selection, clean, select
from hypercube_cli.calibration.draft_deck import Station, draft_deck
from hypercube_cli.calibration.hourly_rates import hourly_rates, rate_caveats
from hypercube_cli.calibration.log_vs_model import side_by_side
from hypercube_cli.calibration.observed_hours import find_exposure
from hypercube_cli.cli import options, table_options
from hypercube_cli.cli.console import say
from hypercube_cli.cli.output import refuse_to_overwrite, write_text
from hypercube_cli.cli.table_options import TableOptions, days_of, hours_of, split_list, split_pair
from hypercube_cli.deck.schema import FORMAT
from hypercube_cli.deck.write import plain, yaml_text
from hypercube_cli.errors import InputError
from hypercube_cli.inputs.dates import ORDERS
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.encoding import source_name
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.report.commands.calls import calls_document
from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.report.formats.render import render
from hypercube_cli.solvers.solve import solve_study
from hypercube_cli.tables.call_log.atoms_and_stations import read_atoms, read_stations
from hypercube_cli.tables.call_log.reader import LogFile, read_log
from hypercube_cli.util.clock import DAY
from hypercube_cli.util.text import listed, printable

UNREAD = ("no readable dispatch time", "more cells than the header", "no unit")
DATE = click.DateTime(["%Y-%m-%d"])


@click.command("calls")
@click.argument("path", metavar="LOG")
@click.option("--dates", type=options.choice(*ORDERS), help="The order of day, month and year.")
@click.option("--timezone", metavar="ZONE", help="The local zone, such as America/Winnipeg.")
@click.option("--units", metavar="IDS", help="Only these units: E1,E2 or a pattern such as 'M*'.")
@click.option("--hours", default="0-24", metavar="SPAN", help="Only these hours, such as 23-7.")
@click.option("--days", default="Mon-Sun", metavar="SPAN", help="Only these days, such as Sat,Sun.")
@click.option("--from", "start", type=DATE, metavar="YYYY-MM-DD", help="The first day to count.")
@click.option("--to", "end", type=DATE, metavar="YYYY-MM-DD", help="The last day to count.")
@click.option(
    "--coordinates", type=options.choice(*MILES_PER, "lonlat"), help="The unit of x and y."
)
@click.option("--grid", type=options.POSITIVE, metavar="MILES", help="Use square atoms.")
@click.option("--atoms", metavar="FILE", help="Use these atoms: GeoJSON polygons, or a table.")
@click.option("--stations", metavar="FILE", help="A table of where each unit waits.")
@click.option("--shift", "shifts", metavar="NAME=SPAN", multiple=True, help="Add its scenario.")
@click.option("--against", metavar="DECK", help="Set this deck's figures beside the log's.")
@click.option("--rates", metavar="FILE", help="Write hourly rates for `hypercube staff`.")
@options.output_option("Write a deck to this file. The report still goes to standard output.")
@options.format_option("html")
@table_options.table_options
def command(path: str, table: TableOptions, layout: str, **given: Any) -> None:
    """Analyse a dispatch log, and turn it into a deck.

    LOG is a CSV or xlsx export with a row for each unit dispatched. Its columns are recognised by
    their headers, or named with --column: incident, unit, type, priority, atom, x, y, command,
    date, received, dispatched, en_route, arrived, cleared and cancelled.

    \b
    Examples:
      hypercube calls dispatch-log.csv --output town.yaml
      hypercube calls log.xlsx --column arrived="On Scn" --dates dmy --format html > calls.html
      hypercube calls log.csv --units 'M*' --shift day=7-19 --shift night=19-7 -o medics.yaml
      hypercube calls log.csv --against town.yaml
    """
    inputs = [path, *(given[key] or "" for key in ("atoms", "stations", "against"))]
    for output in (given["output"], given["rates"]):
        refuse_to_overwrite(output, inputs)
    if given["grid"] and given["atoms"]:
        raise click.UsageError("Give either --grid or --atoms.")
    spans = dict(split_pair(pair, "--shift", "NAME=SPAN") for pair in given["shifts"])
    shifts = {name: Selection(hours=hours_of(span, "--shift")) for name, span in spans.items()}
    if (zone := given["timezone"]) is not None:
        zones = sorted(zoneinfo.available_timezones())
        table_options.check_name(zone, "--timezone", "time zone", zones)
    faults, place = Faults(), Location(Source(source_name(path)))
    file = LogFile(table.file(path), table.columns, given["dates"], zone)
    analysis = _analyse(clean(read_log(file, faults)), given, place)
    atoms = _atoms(analysis.calls, given, table, faults, place)
    if atoms is not None:
        nowhere = np.isin(analysis.log.line, analysis.calls.line[atoms.of_call < 0])
        analysis = replace(analysis, log=analysis.log.noting(nowhere, "in no atom"))
    for reason in UNREAD:
        if (count := len(analysis.log.dropped.get(reason, ()))) > 0.01 * len(analysis.log):
            cure = "The call rate is too low by that much; the report lists their lines."
            faults.warn(place, f"{count:,} rows are dropped: {reason}", cure)
    table_options.settle(faults)
    against = None
    if given["against"]:
        against = side_by_side(
            analysis, solve_study(options.load_one(given["against"], given["output"]).study)
        )
    report = render([calls_document(Path(path).name, analysis, atoms, against)], layout)
    if given["output"]:
        write_text(given["output"], _deck_text(analysis, atoms, shifts, given, table, place))
    if given["rates"]:
        rates = plain({key: values.tolist() for key, values in hourly_rates(analysis).items()})
        write_text(given["rates"], csv_text([list(rates), *zip(*rates.values(), strict=True)]))
        for caveat in rate_caveats(analysis):
            say(f"warning: {caveat}")
    if "-" not in (given["output"], given["rates"]):
        write_text(None, report)


def _analyse(log: CallLog, given: dict[str, Any], place: Location) -> Analysis:
    def midnight(day: datetime | None, later: int = 0) -> float | None:
        return None if day is None else day.replace(tzinfo=UTC).timestamp() + later

    units, faults = set[str](), Faults()
    for pattern in split_list(given["units"] or ""):
        found = [n for n in log.unit.names if n == pattern or fnmatch.fnmatchcase(n, pattern)]
        units.update(found)
        if not found:
            faults.unknown(table_options.from_option("--units", pattern), "unit", log.unit.names)
    faults.check()
    selection = Selection(
        units=units or None,
        hours=hours_of(given["hours"], "--hours"),
        days=days_of(given["days"], "--days"),
        start=midnight(given["start"]),
        end=midnight(given["end"], DAY),
    )
    chosen = select(log, selection) if len(log) else log
    if not len(chosen):
        reasons = listed(f"{len(lines):,} {reason}" for reason, lines in chosen.dropped.items())
        refuse(place, f"no row is left: {reasons}", "Check the columns and the selection.")
    return Analysis(chosen, find_exposure(log, selection))


def _atoms(
    calls: CallLog, given: dict[str, Any], table: TableOptions, faults: Faults, place: Location
) -> Atoms | None:
    unit = given["coordinates"] or ("lonlat" if calls.in_degrees else None)
    has_points = not np.isnan(calls.xy).all()
    if unit == "lonlat" and (np.abs(calls.xy) > (180, 90)).any():
        refuse(
            place, "x and y are not longitude and latitude", "Give their unit with --coordinates."
        )
    if given["atoms"]:
        atoms = given_atoms(
            calls, *read_atoms(table.for_another_file().file(given["atoms"]), unit, faults)
        )
        if (atoms.of_call < 0).all():
            refuse(place, "no call lies in any of the atoms", "Check their ids or coordinates.")
        return atoms
    if given["grid"] and not (has_points and unit):
        refuse(
            place, "--grid needs x and y, and their unit", "Add --coordinates, or name the columns."
        )
    if (calls.atom.codes >= 0).any() and not given["grid"]:
        return own_atoms(calls, unit)
    return grid_atoms(calls, unit, given["grid"]) if has_points else None


def _deck_text(
    analysis: Analysis,
    atoms: Atoms | None,
    shifts: dict[str, Selection],
    given: dict[str, Any],
    table: TableOptions,
    place: Location,
) -> str:
    if atoms is None:
        refuse(
            place,
            "a deck needs each call's place",
            "Name it with --column atom=HEADER, or x and y.",
        )
    if atoms.drawing and not atoms.drawing.unit:
        refuse(
            place,
            "a deck needs the unit of x and y",
            "Add --coordinates mile, km, m, ft or lonlat.",
        )
    stations: dict[str, Station] = {}
    if given["stations"]:
        if atoms.drawing is None:
            refuse(place, "--stations needs atoms with coordinates", "Add --atoms FILE.")
        file = table.for_another_file().file(given["stations"])
        stations = read_stations(file, atoms.ids)
    try:
        draft = draft_deck(analysis, atoms, stations, shifts)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    for remark in draft.remarks:
        say(f"warning: {printable(remark)}")
    name = Path(place.source.name).name
    remarks = [f"Made by `hypercube calls` from {len(analysis.calls):,} calls.", *draft.remarks]
    comment = "\n".join(textwrap.fill(printable(remark), 96) for remark in remarks)
    return yaml_text([plain({"format": FORMAT, "title": name, **draft.deck})], comment)
