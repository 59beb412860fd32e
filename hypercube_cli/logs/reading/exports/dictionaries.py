"""The fields of NEMSIS, NERIS and NFIRS, and the key of a log that each one gives.

A pattern is sought in a header in lower case, with `_` between its words. A space in a pattern
stands for that `_` or for nothing. docs/logs.md says which names were checked.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Dictionary:
    name: str
    signs: str  # two headers that fit show an export to be of this standard
    own: str  # its other fields, which are never taken for a key by their words or contents
    fields: Mapping[str, Sequence[str]]  # each key's fields, the best first
    cancelled: Mapping[str, str]  # fields, and the cells in them that mark a cancelled run
    department: Sequence[str]  # together, these name the agency
    blanks: str = "^$"  # cells that stand for no value


def fitting(pattern: str, header: Sequence[str]) -> list[int]:
    """Return the positions of the headers that fit a dictionary's pattern."""
    search = re.compile(pattern.replace(" ", "_?")).search
    words = (re.sub(r"[\W_]+", "_", cell[:300].casefold()).strip("_") for cell in header)
    return [at for at, form in enumerate(words) if search(form)]


def _elements(section: str, *numbers: int) -> list[str]:
    return [rf"(?<![a-z])e {section} 0?{number}(?!\d)" for number in numbers]


_GPS = _elements("scene", 11)[0]
_NOT_VALUE = r"770100[135](\.0)?|not[ _]?(applicable|recorded|reporting|reported)"

NEMSIS = Dictionary(
    "NEMSIS",
    signs=r"(?<![a-z])e (times|response|scene|dispatch) \d",
    own=r"(^|_)(e|d|it) (times|response|scene|dispatch|disposition|situation|patient|record|crew"
    r"|agency|arrest|vitals|procedures|medications|outcome|payment|injury|history|other) \d",
    fields={
        "incident": _elements("response", 3, 4),
        "unit": _elements("response", 14, 13),
        "type": _elements("dispatch", 1) + _elements("response", 5),
        "priority": _elements("dispatch", 5) + _elements("response", 23),
        "x": [rf"^(?!.*lat)(?=.*lon).*{_GPS}"],
        "y": [rf"^(?!.*lon)(?=.*lat).*{_GPS}"],
        "point": [_GPS],
        "atom": _elements("scene", 23, 19),
        "received": _elements("times", 1, 2),
        "dispatched": _elements("times", 3),
        "en_route": _elements("times", 5),
        "arrived": _elements("times", 6),
        "transport": _elements("times", 9),
        "hospital": _elements("times", 11),
        "cleared": _elements("times", 13, 14),
        "date": _elements("times", 1, 3),  # if an element is split into date and time
    },
    cancelled={
        _elements("times", 14)[0]: r"\d",
        _elements("disposition", 27)[0]: "cancel|^422700[35]",
        _elements("disposition", 12)[0]: "cancel|^42120(07|09|11)",
    },
    department=_elements("response", 1),
    blanks=rf"^(\W*({_NOT_VALUE}))+\W*$|^\.$",
)


def _of_call(*names: str) -> list[str]:
    return [rf"^(incidents? )?(base |dispatch )?(time )?({name})( time)?$" for name in names]


def _of_unit(*names: str) -> list[str]:
    path = r"(incidents? )?(dispatch )?(unit responses? (0 )?)?(med responses? (0 )?)?"
    return [rf"^{path}(time )?({name})( time)?$" for name in names]


_PLACES = "^(incidents? base|base|incident)", "^(incidents? )?dispatch"
_AXIS = "( point| location)? ((geometry )?coordinates {}|{})$"
_CANCELED = "cancell?ed enroute"

# Each field has its name in the API, and then any other name in the framework's dictionary.
NERIS = Dictionary(
    "NERIS",
    signs=r"(call arrival|reported unit id|unit id (linked|reported)|neris id|enroute to scene"
    r"|canceled enroute|dispatch (time )?call (answer(ed|ing)|create))$|unit responses",
    own=r"^(incidents?_)?(base|dispatch|unit_responses?|incident_(types|status)|department|weather"
    r"|parcel|aids|exposures|tactic_timestamps|\w+_details?|casualty_rescues|census_tract)_"
    r"|^(time )?(incident clear|staging|at patient|hospital (clear(ed)?|destination)"
    r"|transfer(red)? to \w+|last modified|unit dispatch point|submitter account type)$",
    fields={
        "incident": _of_call("incident number", "internal id", "neris id"),
        "unit": _of_unit(
            "reported unit id|unit id reported", "unit neris id|unit id linked", "unit (id|name)"
        ),
        "type": _of_call("incident types (0 )?type|final type", "incident type", "incident code"),
        "priority": _of_unit("response mode"),
        "x": [place + _AXIS.format(0, "lon(gitude)?") for place in _PLACES],
        "y": [place + _AXIS.format(1, "lat(itude)?") for place in _PLACES],
        "point": [f"{place} point( geometry)?( coordinates)?$" for place in _PLACES],
        "received": _of_call("call arrival", "call answer(ed|ing)", "call (create|open time)"),
        "dispatched": _of_unit("dispatch"),
        "en_route": _of_unit("enroute to scene"),
        "arrived": _of_unit("on scene"),
        "transport": _of_unit("enroute (to )?hospital"),
        "hospital": _of_unit("arrived (at )?hospital"),
        "cleared": _of_unit("unit clear", _CANCELED),
    },
    cancelled={_of_unit(_CANCELED)[0]: r"\d", _of_unit("unable to dispatch")[0]: "^(t|y|1)"},
    department=_of_call("(department|fd) neris id"),
)

NFIRS = Dictionary(
    "NFIRS",
    signs="^(fdid|inc no|exp no|lu clear)$",
    own=r"^(state|version|aid|alarms|shift|inc cont|app mod|resou aid|(sup|ems|oth) (app|per)"
    r"|act tak\d|add wild|incident key|exp no|fdid|dept sta)$",
    fields={
        "incident": ["^inc no$"],
        "unit": ["^app(aratus)? id$"],
        "kind": ["^app(aratus)? type$"],
        "station": ["^dept sta$"],
        "type": ["^inc type$"],
        "date": ["^inc date$"],
        "received": ["^alarm$"],
        "arrived": ["^arrival$"],
        "cleared": ["^lu clear$"],
    },
    cancelled={"^inc type$": "^611"},
    department=["^state$", "^fdid$"],
)

DICTIONARIES = (NEMSIS, NERIS, NFIRS)
