"""Moves that lose a station's `travel.overrides`, and so are not compared fairly."""

from hypercube_cli.model.study import Study
from hypercube_cli.util.text import listed

UNFAIR = (
    "The comparison is unfair: part of the change is the loss of those times, and not the move."
)


def lost_overrides(before: Study, after: Study) -> str | None:
    """Return a clause that names the units moved from a place with overrides to one without."""
    had = {
        unit.id: before.geography.place_ids[unit.places[0]]
        for unit in before.units
        if not unit.patrols and unit.places[0] in before.geography.overridden
    }
    ids = after.geography.place_ids
    moves = [
        f"{unit.id} to {ids[unit.places[0]]}"
        for unit in after.units
        if unit.id in had and not unit.patrols
        if ids[unit.places[0]] != had[unit.id] and unit.places[0] not in after.geography.overridden
    ]
    return f"moving {listed(moves)} leaves the overrides behind" if moves else None


def lost_override_notes(before: Study, after: Study) -> list[str]:
    """Return the note for a plan's report, if it has such moves."""
    lost = lost_overrides(before, after)
    return [f"In this plan, {lost}. {UNFAIR}"] if lost else []
