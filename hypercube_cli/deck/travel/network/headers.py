"""The columns of a road file that are known by rule: pairs for the two directions, and tags."""

import re
from collections.abc import Iterator, Mapping

from hypercube_cli.deck.schema.network import EDGE_COLUMNS, TWO_WAY_KEYS
from hypercube_cli.inputs.roads.tags import READ_KEYS
from hypercube_cli.inputs.roads.unread import looks_relevant
from hypercube_cli.inputs.table.rows import DBASE_NAME_LENGTH, header_form

UNREAD = "unread "  # before the header of a column that may matter, and is only counted
# Each mark of the backward direction, with that of the forward one. Esri's are TF and FT.
_MARKS = {
    "tf": "ft",
    "ba": "ab",
    "tofrom": "fromto",
    "backward": "forward",
    "bwd": "fwd",
    "reverse": "forward",
    "rev": "fwd",
}
_KEY_OF = {
    header_form(name): key
    for key, field in EDGE_COLUMNS.fields.items()
    for name in (key, *field.headers)
}
_PAIRED_KEY_OF = {form: key for form, key in _KEY_OF.items() if key in (*TWO_WAY_KEYS, "maxspeed")}
_PAIRED_KEY_OF[header_form("travel_time"[:DBASE_NAME_LENGTH])] = "time"
# A name that a Shapefile has cut short is taken for the shortest tag that begins so.
_TAG_OF = {
    header_form(key[:length]): key
    for length in (DBASE_NAME_LENGTH, None)
    for key in sorted(READ_KEYS, key=lambda key: (len(key), key), reverse=True)
}
_END_LEVELS = {
    "from_level": r"(f|from|start|begin)_?(z_?lev(el)?|elev(ation)?|level|z)|z_?lev(el)?_?f(rom)?",
    "to_level": r"(t|to|end)_?(z_?lev(el)?|elev(ation)?|level|z)|z_?lev(el)?_?to?",
}


def claimed_columns(header: list[str], named: Mapping[str, str]) -> dict[str, int]:
    """Return the position of each column that is one of a pair, a tag, or may matter and is unread.

    `named` is the deck's `columns`. The other keys of an edge are left to be found by name.
    """
    forms = list(map(header_form, header))
    named_at = {
        forms.index(header_form(name)): key
        for key, name in named.items()
        if header_form(name) in forms
    }
    found: dict[str, int] = {}
    for stem, ahead, back in _pairs(header, forms, named_at):
        key = named_at.get(ahead) or named_at.get(back) or _PAIRED_KEY_OF.get(stem, "")
        reverse = "maxspeed:backward" if key == "maxspeed" else f"reverse_{key}"
        if named_at.get(back, "").startswith("reverse_") or {ahead, back} <= named_at.keys():
            continue
        is_elsewhere = ahead >= 0 and key in named and not {ahead, back} & named_at.keys()
        is_elsewhere &= key != "maxspeed"
        if key not in _PAIRED_KEY_OF.values() or is_elsewhere or reverse in {*named, *found}:
            if back not in named_at and looks_relevant(header[back]):
                found[UNREAD + header[back]] = back
        elif ahead >= 0:
            is_sided = key == "maxspeed" and forms[ahead] != stem
            found |= {"maxspeed:forward" if is_sided else key: ahead, reverse: back}
        elif back not in named_at:
            found[reverse] = back
    if {"km", "kmh", "cost"} <= set(forms) and forms.index("km") not in named_at:  # osm2po's
        found["length_km"] = forms.index("km")
    taken = {*named_at, *found.values()}
    for at, (name, form) in enumerate(zip(header, forms, strict=True)):
        if at in taken or form in _KEY_OF:
            continue
        level = (key for key, spelling in _END_LEVELS.items() if re.fullmatch(spelling, form))
        key = _TAG_OF.get(form) or next(level, "")
        is_stray = (
            key == "duration" and len(header) > 1 and not {"route", "highway", "class"} & {*forms}
        )
        if key and key not in {*found, *named} and not is_stray:
            found[key] = at
        elif key or looks_relevant(name):
            found[UNREAD + name] = at
    return found


def _pairs(
    header: list[str], forms: list[str], named_at: Mapping[int, str]
) -> Iterator[tuple[str, int, int]]:
    """Each backward column: its name without the mark, its forward twin or -1, and itself."""
    used: set[int] = set()
    cut_stem = ""
    for back, name in enumerate(header):
        stem, twins = _unmarked(name)
        if stem.isdigit() and cut_stem:  # GDAL numbers the second name that it cuts to `reverse_co`
            stem = cut_stem
        elif not stem:
            continue
        aheads = [forms.index(twin) for twin in (*twins, stem) if twin in forms]
        if not aheads and len(name) == DBASE_NAME_LENGTH and name.casefold().startswith("rev"):
            cut_stem = stem
            known = [at for at, form in enumerate(forms) if form in _PAIRED_KEY_OF]
            aheads = [at for at in sorted({*named_at, *known} - used) if forms[at].startswith(stem)]
            whole = [forms[at] for at in aheads] + [*_PAIRED_KEY_OF]
            stem = next((form for form in whole if form.startswith(stem)), stem)
        if aheads or stem in _PAIRED_KEY_OF:
            used.update(aheads[:1])
            if _TAG_OF.get(forms[back], "maxspeed").startswith("maxspeed"):
                yield stem, aheads[0] if aheads else -1, back


def _unmarked(name: str) -> tuple[str, list[str]]:
    """A backward column's name without its mark, and the names that its twin may have."""
    form = {"rcost": "reversecost"}.get(header_form(name), header_form(name))
    for mark, forward in _MARKS.items():
        for stem in (form.removeprefix(mark), form.removesuffix(mark)):
            if stem != form and form != "reversed":
                return stem, [forward + stem, stem + forward]
    if middle := re.fullmatch(r"(.+)(reverse|backward)(.+)", form):
        before, _, after = middle.groups()
        return before + after, [f"{before}forward{after}"]
    return "", []
