"""`hypercube availability`."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from hypercube_cli.cli import options
from hypercube_cli.cli.output import refuse_to_overwrite
from hypercube_cli.cli.table_options import TableOptions, check_name, fleet_sizes, table_options
from hypercube_cli.errors import NoResultError
from hypercube_cli.planning import availability as model
from hypercube_cli.report.commands.availability import availability_document
from hypercube_cli.tables.alarms import STAGE, alarms_in

# By default the fleets go up to the first in which fewer calls than this share wait.
RARELY = 5e-4


@click.command("availability")
@click.argument("deck", required=False)
@click.option("--alarms", metavar="FILE", help="A table: type, calls_per_hour, units, minutes.")
@click.option("--calls-per-hour", type=options.POSITIVE, help="In place of a deck or a table.")
@click.option(
    "--service-minutes", type=options.POSITIVE, help="With that rate: the time on each call."
)
@click.option("--kind", help="Count only the deck's units of this kind.")
@click.option(
    "--hours", type=options.POSITIVE, default=1, help="Count the calls in so many; default 1."
)
@click.option("--units", metavar="RANGE", help="The sizes of fleet, such as 4-9.")
@click.option(
    "--per-alarm",
    type=click.IntRange(1, 100),
    metavar="N",
    help="With a rate, the units that each call takes. Otherwise, those that act as one server.",
)
@click.option("--wait", type=options.Amount(), default=5, metavar="MINUTES", help="A long wait.")
@options.format_option()
@options.output_option()
@table_options
def command(layout: str, output: str | None, table: TableOptions, **given: Any) -> None:
    """Give the chances of so many calls and busy units, and the wait for each size of fleet.

    The calls come from a deck, from a table of alarms that hold units in stages, or from a rate.

    \b
    Examples:
      hypercube availability --calls-per-hour 1.08
      hypercube availability --calls-per-hour 6 --service-minutes 45 --units 5-10
      hypercube availability --alarms alarms.csv
      hypercube availability fire.yaml --kind engine
    """
    title, alarms = _alarms(given, table, output)
    rate = given["calls_per_hour"] or sum(alarm.calls_per_hour for alarm in alarms)
    figures, busy, fleets = {"calls_per_hour": rate, "hours": given["hours"]}, None, None
    if alarms:
        busy = model.busy_distribution(alarms)
        group = given["per_alarm"] or max(count for a in alarms for count, _ in a.stages)
        mean = busy @ np.arange(len(busy))
        figures |= {"mean_busy": mean, "per_alarm": group, "wait_limit_minutes": given["wait"]}
        sizes = fleet_sizes(given["units"]) if given["units"] else None
        usual = range(int(mean) + 1, group * (len(busy) + 1))
        fleets = model.fleet_table(alarms, busy, sizes or usual, group, given["wait"])
        if sizes is None:
            count = (fleets["queued"] >= RARELY).sum() + 1
            fleets = {key: values[:count] for key, values in fleets.items()}
    calls = model.poisson(rate * given["hours"])
    options.emit(availability_document(title, figures, calls, busy, fleets), layout, output)


def _alarms(
    given: dict[str, Any], table: TableOptions, output: str | None
) -> tuple[str, list[model.Alarm]]:
    """A title, and the alarms. There are none if only a rate is known."""
    if sum(given[key] is not None for key in ("deck", "alarms", "calls_per_hour")) != 1:
        raise click.UsageError("Give one of DECK, --alarms and --calls-per-hour.")
    rate, minutes, kind = given["calls_per_hour"], given["service_minutes"], given["kind"]
    if (minutes and not rate) or (kind and not given["deck"]):
        raise click.UsageError("--service-minutes goes with --calls-per-hour, --kind with a deck.")
    if rate:
        if not minutes and (given["units"] or given["per_alarm"]):
            raise click.UsageError("Busy units and waits need --service-minutes.")
        stages = ((given["per_alarm"] or 1, minutes),)
        return "", [model.Alarm(rate, stages)] if minutes else []
    if given["alarms"]:
        refuse_to_overwrite(output, [given["alarms"]])
        return Path(given["alarms"]).name, alarms_in(table.read(given["alarms"], STAGE))
    study = options.load_one(given["deck"], output).study
    check_name(kind, "--kind", "kind", study.kinds[1:])
    if not (alarms := model.alarms_of(study, kind)):
        raise NoResultError(f"no call type asks for the kind {kind}. Leave out --kind.")
    return study.title, alarms
