"""Call types under `simulation:` say where each kind is needed, so the searches follow them."""

from collections import Counter
from dataclasses import replace
from typing import TypeVar

from hypercube_cli.model.simulation_settings import ANY_KIND, CallType
from hypercube_cli.model.study import Study
from hypercube_cli.util.front_end import option

AnyStudy = TypeVar("AnyStudy", bound=Study)
KEY = "simulation.call_types"


def with_simulated_calls(study: AnyStudy, kind: str | None) -> AnyStudy:
    """The study as if those types stood at the top level. `kind` is the one that is planned.

    The model cannot mix calls for any unit with calls for one kind. The largest fleet then takes
    the former, or else the planned kind, if they are all that it has.
    """
    if KEY not in study.keys:
        return study
    types = study.simulation.call_types
    named = {need for call in types for need in call.needs} - {ANY_KIND}
    if named:
        [(largest, _)] = Counter(unit.kind for unit in study.units).most_common(1)
        taker = kind if kind in study.unit_kinds and kind not in named else largest
        types = tuple(_taken_by(call, taker) for call in types)
    return replace(study, call_types=types, keys=study.keys | {"call_types"})


def _taken_by(call: CallType, kind: str) -> CallType:
    transport = call.transport
    if transport and transport.kind == ANY_KIND:
        transport = replace(transport, kind=kind)
    needs = tuple(kind if need == ANY_KIND else need for need in call.needs)
    return replace(call, needs=needs, transport=transport)


def simulated_call_notes(study: Study) -> list[str]:
    if KEY not in study.keys:
        return []
    if not study.call_types:
        return [
            "This design takes any unit to answer any call, and so ignores the call types under "
            f"`simulation:`. To draw one kind's districts for its own calls, give {option('kind')}."
        ]
    if study.solver == "simulation":
        return []
    return [
        "These figures follow the call types under `simulation:`. `hypercube run` does so only "
        "by simulation, or once they are moved to the top level."
    ]
