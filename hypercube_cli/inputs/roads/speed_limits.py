"""Speed limits and ferries' durations, as OpenStreetMap writes them."""

import re
from math import nan
from statistics import fmean

KMH_PER_MPH = 1.609344
WALKING_KMH = 7.0
_KMH_PER = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KMH_PER_MPH, "knots": 1.852}
# The limits that a country's law implies. Most agree with the table in OSRM's car profile.
# A country that is not here is never given another's. NaN stands for no limit.
_ZONES = ("urban", "rural", "trunk", "motorway", "living_street")
_BY_COUNTRY = {
    "at": (50, 100, 100, 130, WALKING_KMH),
    "be": (50, None, None, 120, None),
    "be-bru": (30, 70, None, 120, None),
    "be-vlg": (50, 70, None, 120, None),
    "bg": (50, 90, None, 140, None),
    "by": (60, 90, None, 110, None),
    "ch": (50, 80, 100, 120, None),
    "cz": (50, 90, 110, 130, None),
    "de": (50, 100, None, nan, WALKING_KMH),
    "dk": (50, 80, None, 130, None),
    "es": (50, 90, 90, 120, 20),
    "fi": (50, 80, 100, 120, None),
    "fr": (50, 80, 110, 130, None),
    "gr": (50, 90, 110, 130, None),
    "hu": (50, 90, 110, 130, 20),
    "it": (50, 90, 110, 130, None),
    "lt": (50, 90, None, 130, None),
    "nl": (50, 80, 100, 130, None),
    "no": (50, 80, None, 110, None),
    "pl": (50, 90, 120, 140, None),
    "pt": (50, 90, 100, 120, None),
    "ro": (50, 90, 100, 130, None),
    "rs": (50, 80, 100, 130, 10),
    "ru": (60, 90, None, 110, 20),
    "se": (50, 70, None, None, None),
    "si": (50, 90, 110, 130, None),
    "sk": (50, 90, 90, 130, 20),
    "tr": (50, 90, 110, 130, 20),
    "ua": (50, 90, 110, 130, 20),
    "za": (60, 100, None, None, None),
}
_BRITISH_MPH = {"nsl_restricted": 30, "urban": 30, "nsl_single": 60, "nsl_dual": 70, "motorway": 70}
_IMPLIED_KMH: dict[str, float | None] = {
    "walk": WALKING_KMH,
    "none": nan,
    **{
        f"{country}:{zone}": kmh
        for country, limits in _BY_COUNTRY.items()
        for zone, kmh in zip(_ZONES, limits, strict=True)
    },
    **{
        f"{c}:{zone}": mph * KMH_PER_MPH for c in ("gb", "uk") for zone, mph in _BRITISH_MPH.items()
    },
}
_NUMBER = r"(\d{1,4}(?:[.,]\d+)?)"


def limit_kmh(text: str) -> float | None:
    """Return a `maxspeed` such as `30`, `25 mph` or `RO:urban` in km/h.

    Several limits, as in `30;50`, give their mean. The result is NaN for a road with no limit,
    and None if the text cannot be read.
    """
    parts = re.split(r"[;|]|,(?=\s|\d\d)", re.sub(r"[][']", "", text.casefold()))
    limits = [_one_limit(part.strip()) for part in parts]
    if known := [limit for limit in limits if limit and limit > 0]:
        return fmean(known)
    return None if None in limits else nan


def _one_limit(text: str) -> float | None:
    """Geofabrik's layers have 0 for a limit that is not known."""
    if plain := re.fullmatch(rf"{_NUMBER}\s*(\D*)", text or "0"):
        number, unit = plain.groups()
        return float(number.replace(",", ".")) * _KMH_PER[unit] if unit in _KMH_PER else None
    if zone := re.fullmatch(r"([a-z]{2})(?:-\w+)?:(?:zone:?)?(\d{1,3})", text):
        return int(zone[2]) * (KMH_PER_MPH if zone[1] in ("gb", "uk", "us") else 1)
    return _IMPLIED_KMH.get(text)


def duration_minutes(text: str) -> float:
    """Return a `duration` such as `20`, `00:20`, `0:20:30` or `PT20M` in minutes, or else NaN."""
    spellings = (
        rf"(){_NUMBER}\s*(?:min\w*)?()",
        r"(\d{1,3}):(\d\d)(?::(\d\d))?",
        rf"pt(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?",
    )
    for spelling in spellings:
        if found := re.fullmatch(spelling, text.casefold()):
            hours, minutes, seconds = (float((n or "0").replace(",", ".")) for n in found.groups())
            return 60 * hours + minutes + seconds / 60 or nan
    return nan
