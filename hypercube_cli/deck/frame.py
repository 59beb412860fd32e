"""The deck's one frame: `travel.coordinates` and `travel.crs` describe every place once it is read.

As written, the two keys describe the places that declare no system of their own. If all do, the
keys can only agree with a layer or contradict it.
"""

from collections.abc import Collection, Sequence

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.source import Text
from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, frame_of
from hypercube_cli.reference_systems import (
    SMALL_UNITS,
    Places,
    bring_into,
    by_file,
    frame_for,
    is_same,
    known_frame,
)

FRAME_KEYS = ("coordinates", "crs")


def deck_frame(travel: ParsedRecord) -> Frame:
    """Return the frame of a deck's coordinates. `settle_frame` must already have run."""
    unit, crs = (travel.get(key) for key in FRAME_KEYS)
    if unit == LONLAT:
        return DEGREES
    return Frame(unit, str(crs) if crs and frame_of(str(crs)).crs else None)


def place_rows(deck: ParsedRecord) -> list[ParsedRecord]:
    """Return the rows of the atoms and then of the sites, less any that could not be read."""
    tables = (key for key in ("atoms", "sites") if isinstance(deck.get(key), list))
    return [row for key in tables for row in rows_of(deck, key)]


def settle_frame(
    deck: ParsedRecord, placed: Collection[int], others: Sequence[Frame], faults: Faults
) -> None:
    """Choose the deck's frame, write it into `travel`, and convert the places to it.

    `placed` holds the `id()` of each row that is already in the frame. `others` are the frames of
    layers that are not places, such as roads.
    """
    travel, rows = deck["travel"], place_rows(deck)
    if None in (travel.get(key, "") for key in FRAME_KEYS):
        return
    if not ("crs" in travel or others or any(_is_from_layer(row) for row in rows)):
        return
    before = faults.count
    frame = _stated_frame(travel, by_file(rows), others, faults, is_new=not placed)
    if faults.count > before:
        return
    for places in by_file(row for row in rows if id(row) not in placed):
        bring_into(frame, places, faults)
    settled = {"coordinates": frame.unit, "crs": frame.crs and Text(frame.crs, travel.location)}
    if added := {key: value for key, value in settled.items() if value and key not in travel}:
        deck["travel"] = travel.changed(added)


def settle_pace(travel: ParsedRecord, faults: Faults) -> None:
    """Convert newly read rows of `pace` to the deck's frame. `settle_frame` must have run."""
    keys = [travel.get(key, "") for key in FRAME_KEYS]
    if None not in keys and any(keys) and not faults.count:
        for places in by_file(rows_of(travel, "pace")):
            bring_into(deck_frame(travel), places, faults)


def check_frame_kept(deck: ParsedRecord, change: ParsedRecord, faults: Faults) -> None:
    """Report a scenario that changes `coordinates` or `crs` of places from declared layers.

    Those places have already been converted, so the change would misplace them.
    """
    travel = change.get("travel") or {}
    kept = place_rows(deck.changed({}, without=tuple(change)))
    for key in FRAME_KEYS:
        is_changed = key in travel and travel[key] != deck["travel"].get(key)
        if is_changed and any(row.location.source.crs for row in kept):
            problem = f"a scenario cannot change {key}, since the deck's layers declare their own"
            faults.error(change["travel"].at(key), problem, "Remove it from the scenario.")


def gives_frame(travel: ParsedRecord, rows: list[ParsedRecord], frame: Frame) -> bool:
    """Whether a new deck with these keys and these places would be accepted, in this frame."""
    faults = Faults()
    return (
        _stated_frame(travel, by_file(rows), [], faults, is_new=True) == frame and not faults.count
    )


def _is_from_layer(row: ParsedRecord) -> bool:
    return row.location.source.is_layer or bool(row.location.source.crs)


def _stated_frame(
    travel: ParsedRecord, files: list[Places], others: Sequence[Frame], faults: Faults, is_new: bool
) -> Frame:
    unit, named = (
        travel.get("coordinates"),
        known_frame(travel.get("crs"), travel.at("crs"), faults),
    )
    layers = [
        (places, frame)
        for places in files
        if (frame := known_frame(places.source.crs, places.location, faults))
    ]
    has_bare = len(layers) < len(files)
    if layers and is_new and not has_bare:
        _check_agreement(travel, named, layers, faults)
    if named and named.unit == LONLAT and unit not in (None, LONLAT):
        problem = f"coordinates is {unit}, but {travel['crs']} is in degrees"
        faults.error(
            travel.at("coordinates"), problem, "Write `coordinates: lonlat`, or correct crs."
        )
    elif named and named.unit in SMALL_UNITS and unit in SMALL_UNITS and unit != named.unit:
        problem = f"coordinates is {unit}, but {named.name} is in {named.unit}"
        faults.error(travel.at("coordinates"), problem, "Remove `coordinates`, or correct crs.")
    if unit == LONLAT or (named and named.unit == LONLAT):
        return DEGREES
    if named:
        return Frame(unit or named.unit, str(travel["crs"]) if named.crs else None)
    if not unit:
        return frame_for(files, others)
    # Bare places in a layer's unit are taken to be in that layer's system.
    alike = (frame for frame in (*(frame for _, frame in layers), *others) if frame.unit == unit)
    return next(alike, Frame(unit))


def _check_agreement(
    travel: ParsedRecord, named: Frame | None, layers: list[tuple[Places, Frame]], faults: Faults
) -> None:
    (places, first), *_ = layers
    frames, unit = [frame for _, frame in layers], travel.get("coordinates")
    declared = f"{places.location} declares {first.name}"
    if named and not any(is_same(named, frame) or named == frame for frame in frames):
        problem = f"crs is {travel['crs']}, but {declared}"
        faults.error(travel.at("crs"), problem, "Remove `crs`: a layer's own system is used.")
    elif unit and all(frame.unit != unit for frame in frames):
        problem = f"coordinates is {unit}, but {declared}"
        cure = "Remove `coordinates`: a layer's own system settles it."
        faults.error(travel.at("coordinates"), problem, cure)
