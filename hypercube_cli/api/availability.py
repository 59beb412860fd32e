"""`availability`."""

from pathlib import Path

from hypercube_cli.api import options
from hypercube_cli.api.options import File, Pairs, Sizes, plain_keywords
from hypercube_cli.api.results import Report, noting_features
from hypercube_cli.api.study import Deck, Study, study_of
from hypercube_cli.errors import NoResultError, OptionError
from hypercube_cli.model.features import Reader
from hypercube_cli.planning.availability import AvailabilityRequest, find_availability
from hypercube_cli.planning.availability.alarms import Alarm, alarms_of
from hypercube_cli.report.commands.availability import availability_document
from hypercube_cli.tables.alarms import read_alarms
from hypercube_cli.util.front_end import option

MOST_PER_ALARM = 100


@plain_keywords
def availability(
    study: Deck | None = None,
    *,
    alarms: File | None = None,
    calls_per_hour: float | None = None,
    service_minutes: float | None = None,
    kind: str | None = None,
    hours: float = 1,
    units: Sizes | None = None,
    per_alarm: int | None = None,
    wait: float = 5,
    scenario: str | None = None,
    column: Pairs | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Report:
    """Return a report on how many calls come, how many units are busy, and how long calls wait.

    It gives the chance of each number of calls in a period of `hours`, and of each number of busy
    units. For each size of fleet in `units` it gives the mean wait in minutes, and the share of
    calls that wait longer than `wait` minutes. Calls are assumed to arrive at random, at a steady
    rate.

    Give one source of calls: a study, a table of `alarms`, or `calls_per_hour`. A rate without
    `service_minutes` gives only the numbers of calls. The keywords are the options of `hypercube
    availability`.
    """
    options.check_positive(
        calls_per_hour=calls_per_hour, service_minutes=service_minutes, hours=hours
    )
    options.check_amounts(wait=wait)
    options.check_whole(per_alarm=per_alarm, most=MOST_PER_ALARM)
    if sum(source is not None for source in (study, alarms, calls_per_hour)) != 1:
        raise OptionError(f"Give one of a deck, {option('alarms')} and {option('calls_per_hour')}.")
    if service_minutes and not calls_per_hour:
        raise OptionError(f"{option('service_minutes')} goes with {option('calls_per_hour')}.")
    if study is None and (kind or scenario):
        raise OptionError(f"{option('kind' if kind else 'scenario')} goes with a deck.")
    title, types = "", list[Alarm]()
    if study is not None:
        study = study_of(study, scenario)
        title, types = study.title, _alarms_of_kind(study, kind)
    elif alarms is not None:
        path = options.path_of("alarms", alarms)
        title = Path(path).name
        types = read_alarms(path, options.table_options(column, decimal, sheet))
    elif calls_per_hour and service_minutes:
        types = [Alarm(calls_per_hour, ((per_alarm or 1, service_minutes),))]
    elif units or per_alarm:
        raise OptionError(f"Busy units and waits need {option('service_minutes')}.")
    request = AvailabilityRequest(
        calls_per_hour=calls_per_hour,
        alarms=types,
        hours=hours,
        sizes=options.fleet_sizes(units),
        per_alarm=per_alarm,
        wait_minutes=wait,
    )
    document = availability_document(title, find_availability(request))
    if study is not None:
        document = noting_features(document, study, Reader.AVAILABILITY)
    return Report(document, study)


def _alarms_of_kind(study: Study, kind: str | None) -> list[Alarm]:
    options.check_fleet(study, kind)
    if not (alarms := alarms_of(study, kind)):
        raise NoResultError(f"no call type asks for the kind {kind}. Leave out {option('kind')}.")
    return alarms
