"""Tags and columns that are not read, though they look as if they close, direct or slow a road."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.roads.tags import BLANKS, READ_KEYS
from hypercube_cli.inputs.source import Location

MOST_NAMED = 20
# Each is matched against a name in lower case, with `_` between its words.
_FOR_OTHERS = re.compile(
    r"bicycle|cycleway|foot|sidewalk|parking|horse|moped|mofa|wheelchair|_(bus|psv|taxi)(_|$)|"
    r"lanes|_source$|_date$|^(source|note|fixme|name|destination|tiger|min_?speed|bus_|psv_)|"
    r"^(turn|change|overtaking|placement|priority\w*|traffic_sign|width)_(forward|backward)"
)
_PERMITS = re.compile(
    r"^(hgv|goods|(is_)?open|enabled|active|ar_\w+)$|passab|driv(e?)able|routable|access|^motor_?v"
)
_RESTRICTS = re.compile(
    r"conditional|restr|prohib|clos(ed|ure)|status|life_?cycle|blocked|barrier|bollard|(^|_)gated?$|"
    r"season|(winter|ice)_road|^ford$|flood|opening_hours|construction|^(disused|abandoned)$|"
    r"(max|lim)\w*(height|weight|width|length|axle)|(height|weight|width)_?(lim|max)|clearance|"
    r"one_?way|(traf|flow|trav)\w*dir|^dir(ection)?(ality)?$|dir\w*trav|^flow$|no_?turn|turn_?ban|"
    r"^dir_?code$|^travel$|einbahn|(fahrt?|rij)_?richt|^sens(_|o|$)|^sentido|"
    r"(^|_)(ft|tf|ab|ba|rev|reverse)_|_(tf|ba|rev|reverse|forward|backward)$|"
    r"speed|spd|(^|_)(mph|kph)|delay|imped|calming|4wd|z_?lev|^[ft]_?elev|grade_?sep"
)
_UNPAVED = re.compile("unpaved|gravel|dirt|earth|ground|grass|sand|mud")
_NOTHING = {*BLANKS, "no", "n", "false", "f", "0", "none", "default", "unknown", "open", "active"}
_ALLOWED = {
    *BLANKS,
    "yes",
    "y",
    "true",
    "t",
    "1",
    "designated",
    "destination",
    "delivery",
    "public",
}


@lru_cache(10_000)
def looks_relevant(name: str) -> bool:
    """Whether a tag or column of this name may close, direct or slow a road."""
    words = _words(name)
    is_named = words == "surface" or _PERMITS.search(words) or _RESTRICTS.search(words)
    return bool(is_named) and not _FOR_OTHERS.search(words)


def has_effect(name: str, value: str) -> bool:
    """Whether this value, under a name that `looks_relevant`, says anything but "no obstacle"."""
    words, value = _words(name), value.casefold()
    if words == "surface":
        return bool(_UNPAVED.search(value))
    is_permit = _PERMITS.search(words) and not _RESTRICTS.search(words)
    return value not in (_ALLOWED if is_permit else _NOTHING)


def sorted_tags(tags: Iterable[tuple[str, str]]) -> tuple[dict[str, str], list[str]]:
    """Return the tags that are read, and the keys of the others that may have an effect."""
    read, unread = {}, []
    for key, value in tags:
        if key in READ_KEYS:
            read[key] = value
        elif looks_relevant(key) and has_effect(key, value):
            unread.append(key)
    return read, unread


def warn_of_unread(counts: Counter[str], location: Location, faults: Faults) -> None:
    """Give one warning that names each thing that is not followed, and how often it occurs."""
    if counts := +counts:
        problem = f"these may close, direct or slow a road, and are not followed: {tally(counts)}"
        cure = (
            "Correct or remove the roads where it matters. If a column holds the direction, a "
            "speed or a time, name it, as in `columns: {oneway: HEADER}`."
        )
        faults.warn(location, problem, cure)


def tally(counts: Counter[str]) -> str:
    """Return text such as `maxheight (12), ford (1)`, with the commonest first.

    Every key is named once before any gets a second value, so no column crowds out another.
    """
    seen: Counter[str] = Counter()
    ranked = []
    for name, count in counts.most_common():
        key = name.partition("=")[0]
        seen[key] += 1
        ranked.append((seen[key], f"{name[:60]} ({count:,})"))
    names = [name for _, name in sorted(ranked, key=lambda pair: pair[0])]
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


@lru_cache(10_000)
def _words(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold())
