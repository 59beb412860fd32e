"""Warnings of values, units, scenarios and sweeps that have no effect."""

from collections.abc import Iterable, Sequence

from hypercube_cli.deck.validate.differences import keys_set, keys_that_differ, location_of, overlap
from hypercube_cli.deck.validate.unused import (
    Unused,
    unsent_units,
    unused_keys,
)
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Location
from hypercube_cli.model.overrides import UNFAIR, lost_overrides
from hypercube_cli.model.study import Study

NEEDS = ("solver", "call_types", "simulation.call_types", "simulation.replay", "units.kind")


def warn_of_idle_base(
    deck: ParsedRecord, study: Study, steps: Sequence[ParsedRecord], faults: Faults
) -> None:
    """Warn of keys in the base or the sweep that have no effect, and of units that are never sent.

    `steps` are the sweep's changes, which are judged here once and not in every run. There is no
    warning for a key that a scenario or the sweep may bring into use.
    """
    swept = {key: step for step in steps for key in keys_set(step)}
    varied = [*swept, *(key for change in deck.get("scenarios", ()) for key in keys_set(change))]
    for unused in _one_for_each_key(deck, study):
        step = next((swept[key] for key in swept if _holds(unused, key)), None)
        others = [key for key in swept if not _holds(unused, key)]
        if step is not None and not _touches(others, unused.causes):
            _warn(step.location, unused, "sweeping ", faults)
        location = location_of(deck, unused.key)
        if location and not unused.is_harmless and not _touches(varied, unused.causes):
            _warn(location, unused, "", faults)
    if not _touches((key for key in varied if key != "units"), NEEDS):
        _warn_of_unsent(deck, unsent_units(study), faults)


def warn_of_idle_scenario(
    base: tuple[ParsedRecord, Study],
    deck: ParsedRecord,
    study: Study,
    change: ParsedRecord,
    faults: Faults,
) -> None:
    """Warn if a scenario changes nothing, changes a key with no effect, or leaves a unit unsent.

    Warn too if it moves a unit away from its overrides.
    `deck` and `study` are the scenario's, and `base` holds the same two before `change`.
    """
    base_deck, base_study = base
    differing = list(keys_that_differ(base_deck, deck))
    if not differing:
        problem = f"scenario {quoted(change['name'])} leaves the deck as it was"
        faults.warn(change.at("name"), problem, "Give it a value that differs from the deck's.")
    if lost := lost_overrides(base_study, study):
        cure = f"{UNFAIR} Give the new place overrides too, or use `travel.pace` in place of them."
        faults.warn(change.at("name"), f"in scenario {quoted(change['name'])}, {lost}", cure)
    written = list(keys_set(change))
    for unused in _one_for_each_key(deck, study):
        if any(_holds(unused, key) and _touches(written, [key]) for key in differing):
            name = unused.key.partition(".")[0]
            edit = change.at("change_units" if name == "units" and name not in change else name)
            _warn(location_of(change, unused.key) or edit, unused, "changing ", faults)
    before = {base_study.units[at].id for at in unsent_units(base_study)}
    _warn_of_unsent(
        deck, [at for at in unsent_units(study) if study.units[at].id not in before], faults
    )


def _one_for_each_key(deck: ParsedRecord, study: Study) -> Iterable[Unused]:
    """Of several reasons, one that makes the key harmful is preferred."""
    found = sorted(unused_keys(deck, study), key=lambda unused: not unused.is_harmless)
    return {unused.key: unused for unused in found}.values()


def _holds(unused: Unused, key: str) -> bool:
    return f"{key}.".startswith(f"{unused.key}.")


def _touches(keys: Iterable[str], others: Sequence[str]) -> bool:
    return any(overlap(key, other) for key in keys for other in others)


def _warn(location: Location, unused: Unused, doing: str, faults: Faults) -> None:
    faults.warn(location, f"{doing}{unused.key} has no effect, because {unused.why}", unused.cure)


def _warn_of_unsent(deck: ParsedRecord, units: Iterable[int], faults: Faults) -> None:
    for row in (deck["units"][at] for at in units):
        why = "it has no kind, and every call asks for one"
        if "kind" in row:
            why = f"no call needs the kind {quoted(row['kind'])}"
        faults.warn(
            row.at("kind" if "kind" in row else "id"),
            f"unit {quoted(row['id'])} is never sent, because {why}",
            "Give it a kind that some call needs.",
        )
