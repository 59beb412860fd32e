"""What a header's words say that its column holds.

A header names a key if it is one of the key's phrases between any number of qualifiers, whatever
its spaces and capitals. With one or two other words, as in `xfd_arrival_time` or `Dispatch Delay`,
it only hints at the key, and the contents must settle it.
"""

import re
from functools import cache, lru_cache
from itertools import combinations
from typing import NamedTuple

from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.logs.reading.columns import TIMES

LONGEST_HEADER = 80
MOST_WORDS, MOST_UNKNOWN_WORDS = 8, 2
_WHOSE = "incident incid inc event call cad fire ems police master nfirs basic "
_WHICH = "first 1st last primary final current original orig initial init "
_CLOCK = "date time stamp dttm dtm dt tm ts and at of on the local utc gmt "
_UNIT = "unit apparatus app vehicle veh resource pump "
_ID = "id identifier no nbr nr number num code name "
_OF_TIMES = _WHOSE + _WHICH + _CLOCK + _UNIT + "arriving lu callsign"
_OF_PLACES = _WHOSE + "geo gis gps map scene address location loc point coordinate coord cord "
_OF_PLACES += "decimal degrees dd wgs84 state plane approx block rounded"
_OF_CLASSES = _WHOSE + _WHICH + "description desc text code name level dispatch "
_OF_STATIONS = _ID + _UNIT + "fire ems ambulance appliance engine home from of responding arriving "
_OF_STATIONS += "arrived attending deployed dispatched mobilised mobilized sent assigned "
_SECONDS, _MINUTES = "seconds|secs|sec|s", "minutes|mins|min"
_OF_DURATIONS = (
    _WHOSE + _UNIT + "time tm duration interval elapsed total in of to appliance engine "
)
_OF_DURATIONS += f"arriving qy hhmmss hms mmss {_SECONDS} {_MINUTES} "
_FIRST, _SECOND = "first 1st primary", "second 2nd"
_STATION = "station stn firehouse house base depot quarters deployedfrom"
_ARRIVAL = "attendance arrival arrive dispatchtoarrival dispatchtoscene dispatchtoonscene"
_RESPONSE = "response calltoarrival calltoscene alarmtoarrival receivedtoarrival"


class Wording(NamedTuple):
    phrases: str  # the likeliest first
    qualifiers: str


WORDINGS = {
    "incident": Wording(
        "incident incid inci inc event cad call run alarm case report response id",
        "cad master fire ems nfirs basic id identifier no nbr nr number num key",
    ),
    "unit": Wording(
        "unit callsign radioname apparatus vehicle veh resource appliance ambulance",
        _WHICH + _ID + _UNIT + "responding assigned dispatched ems fire cad",
    ),
    "station": Wording(_STATION, _OF_STATIONS + _FIRST),
    "second_station": Wording(_STATION, _OF_STATIONS + _SECOND),
    "second_unit": Wording("unit callsign apparatus vehicle", _OF_STATIONS + _SECOND),
    "kind": Wording(
        "unittype apparatustype vehicletype resourcetype appliancetype apptype typeofunit "
        "unitclass unitcategory unitkind kind",
        _OF_CLASSES + "apparatus",
    ),
    "type": Wording(
        "calltype incidenttype inctype eventtype nature problem typeofincident typeofcall "
        "natureofcall complaint type typ incidentcategory callcategory classification description "
        "incidentgroup",
        _OF_CLASSES + "chief group",
    ),
    "priority": Wording(
        "priority prio pri severity urgency acuity", _OF_CLASSES + _ID + "response"
    ),
    "atom": Wording(
        "box zone reportingarea reportingdistrict beat grid censustract tract firstdue "
        "responsearea stationarea stationground district zipcode zip postcode station",
        _WHOSE + _ID + "alarm response area of",
    ),
    "beat": Wording(
        "beat patrolarea patrolzone patroldistrict sector", _WHOSE + _ID + "dispatch patrol geo"
    ),
    "source": Wording(
        "selfinitiated officerinitiated selfinit onview initiatedby source origin howreceived",
        _WHOSE + "is flag indicator description desc type of",
    ),
    "x": Wording("longitude long lng lon easting x", _OF_PLACES),
    "y": Wording("latitude lat northing y", _OF_PLACES),
    "point": Wording(
        "point location geometry geom wkt shape coordinates coords position latlon latlong latlng "
        "latitudelongitude lonlat longlat lnglat longitudelatitude xy geocode geocodedcolumn",
        _OF_PLACES + " the mapped 1 2d",
    ),
    "date": Wording(
        "date dt",
        _OF_TIMES + " alarm alm received dispatch dispatched disp response create created reported",
    ),
    "year": Wording("year yr", _WHOSE + "alarm cal calendar of"),
    "month": Wording("month mon", _WHOSE + "alarm name of"),
    "day": Wording("dayofmonth day", _WHOSE + "alarm of"),
    "received": Wording(
        "received receive recvd rcvd recd recv psap phonepickup answered call alarm alm created "
        "create creation reported opened open entry entered incident inc event 911",
        _OF_TIMES,
    ),
    "dispatched": Wording(
        "dispatched dispatch notifiedbydispatch disp dsp assigned assignment assign notified "
        "notify mobilised mobilized alerted paged toned toneout",
        _OF_TIMES,
    ),
    "en_route": Wording(
        "enroute enrte enrt enr responding responded respond mobile rolling turnout response resp",
        _OF_TIMES,
    ),
    "arrived": Wording(
        "onscene atscene arrivedonscene arrivedatscene arrivalonscene arrivalatscene scenearrival "
        "arrived arrival arrive arriv arrvd arrv arv arr onscn onsc inattendance onlocation scene",
        _OF_TIMES,
    ),
    "transport": Wording(
        "transport transporting transported leftscene leavescene departscene departedscene "
        "tohospital tohosp enroutetohospital enroutehospital transportbegin trans",
        _OF_TIMES,
    ),
    "hospital": Wording(
        "hospital hosp destination arrivedathospital arrivehospital arrivedhospital "
        "hospitalarrival arrivedatdestination patientarrivedatdestination arrivedestination "
        "destinationarrival transportarrive transportarrived transportcomplete",
        _OF_TIMES,
    ),
    "cleared": Wording(
        "available avail free inservice backinservice returntoservice cleared clear clr "
        "released completed complete finished closed close left end",
        _OF_TIMES,
    ),
    "call_handling": Wording(
        "handling processing calltodispatch alarmtodispatch", _OF_DURATIONS + "alarm"
    ),
    "turnout": Wording("turnout chute mobilisation mobilization", _OF_DURATIONS + _FIRST),
    "travel": Wording("travel drive driving", _OF_DURATIONS + _FIRST),
    "arrival": Wording(_ARRIVAL, _OF_DURATIONS + _FIRST),
    "response": Wording(_RESPONSE, _OF_DURATIONS + _FIRST),
    "service": Wording("service busy committed ontask dispatchtoclear", _OF_DURATIONS + _FIRST),
    "second_arrival": Wording(_ARRIVAL, _OF_DURATIONS + _SECOND),
    "second_response": Wording(_RESPONSE, _OF_DURATIONS + _SECOND),
}
# Of two headers with one phrase, the earlier group wins: a final value, then a plain one. A time
# of the whole incident, or of its first or last unit, comes after the row's own.
_FINAL = re.compile("final|current")
_OF_ANOTHER = re.compile("orig|init|first|1st|last|utc|gmt")
_OF_THE_CALL = re.compile("call|inc|event")
# The element's number in an ambulance record, as in `eTimes.03`, or a remark in brackets.
_DECORATION = re.compile(r"\be[A-Z][a-z]+[._]?\d\d\b|\([^)]*\)$")

# An agency's initials among ordinary words, as in `XFD_Arrival_Time`.
_INITIALS = re.compile(r"(?<![A-Za-z])[A-Z]{3,5}(?=[ _][A-Z][a-z])")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")
# A time or a place with one of these words is no step of a run, and not where the call was.
_OTHER_TIME = re.compile(
    "updat|modif|edit|load|export|import|extract|publish|asof|birth|occur|onset|control|contain|"
    "patient|stag(ed|ing)|cancel|second|2nd|water|agent|command|search|quarters|shift|approv"
)
_OTHER_PLACE = re.compile("station|stn|base|unit|veh|hosp|dest|home|origin|start|from|post|avl")
_OTHER_TYPE = re.compile(
    "clear|dispos|status|source|loc|^(?!.*(call|inc|event|unit|app|veh|nature|problem))"
)
_OF_SOMETHING_ELSE = {
    **dict.fromkeys(("date", *TIMES), _OTHER_TIME),
    **dict.fromkeys(("x", "y", "point", "atom"), _OTHER_PLACE),
    **dict.fromkeys(("type", "kind"), _OTHER_TYPE),
}
Rank = tuple[int, ...]


@cache
def _pattern(key: str) -> re.Pattern[str]:
    phrases, qualifiers = ("|".join(words.split()) for words in WORDINGS[key])
    ending = "(?:e?d)?" if key in TIMES else ""  # `called`, `arrivd`
    return re.compile(f"(?:{qualifiers})*?({phrases}){ending}(?:{qualifiers})*")


@lru_cache(maxsize=4096)
def rank(header: str, key: str) -> Rank | None:
    """Return how well the header names the key, the least being best; None if it does not."""
    whole = _DECORATION.sub("", header[:LONGEST_HEADER])
    for text in (whole, _INITIALS.sub("", whole, count=1)):
        form = header_form(text)
        if key.startswith("second_") and not re.search("second(?!s$)|2nd", form):
            continue
        if match := _pattern(key).fullmatch(form):
            phrase = WORDINGS[key].phrases.split().index(match[1])
            is_of_another = bool(_OF_ANOTHER.search(form))
            is_final = bool(_FINAL.search(form))
            is_of_call = key in TIMES and key != "received" and bool(_OF_THE_CALL.match(form))
            return text != whole, not is_final, phrase, is_of_another, is_of_call, len(form)
    return None


def hint(header: str, key: str) -> Rank | None:
    """Return how many words must go for the header to name the key, then its `rank` without them.

    Words are split at punctuation and changes of case. The result is None if that is not enough.
    """
    words = _WORD.findall(_DECORATION.sub("", header[:LONGEST_HEADER]))[:MOST_WORDS]
    for unknown in range(1, min(MOST_UNKNOWN_WORDS + 1, len(words))):
        shorter = combinations(map(str.casefold, words), len(words) - unknown)
        if ranks := [found for kept in shorter if (found := rank(" ".join(kept), key))]:
            return unknown, *min(ranks)
    return None


def is_of_something_else(header: str, key: str) -> bool:
    """Return whether a word rules the key out, as in `Last Updated` or `Hospital Latitude`."""
    return key in _OF_SOMETHING_ELSE and bool(_OF_SOMETHING_ELSE[key].search(header_form(header)))


def named_columns(header: list[str], key: str) -> list[int]:
    """Return the positions of the headers that name the key, the best first."""
    ranks = {at: found for at, cell in enumerate(header) if (found := rank(cell, key))}
    return sorted(ranks, key=ranks.__getitem__)


def stated_unit(header: str) -> str | None:
    """Return `seconds` or `minutes` if the header gives that unit, as `Travel (min)` does."""
    last = re.findall(r"[A-Z]?[a-z]+|[A-Z]+|$", header)[-2:][0].casefold()
    for unit, words in (("seconds", _SECONDS), ("minutes", _MINUTES)):
        if re.fullmatch(words, last) or unit in header_form(header):
            return unit
    return None


def says_final(header: str) -> bool:
    """Return whether the header calls its value the final or current one."""
    return bool(_FINAL.search(header_form(header)))


def says_longitude(header: str) -> bool:
    """Return whether the header of x says that it is in degrees."""
    return bool(re.search("longitude|(lon|long|lng)$", header_form(header))) or (
        bool(rank(header, "x") or hint(header, "x"))
        and bool(re.search("lon|lng", header_form(header)))
    )
