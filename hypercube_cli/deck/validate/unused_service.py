"""Scatter, turnout, other work and hospitals that cannot affect a deck's figures."""

from collections.abc import Iterator

from hypercube_cli.deck.validate.unused import Unused
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.study import Study

FLEET = ("kinds", "units")


def unused_service_keys(deck: ParsedRecord, study: Study) -> Iterator[Unused]:
    """Whether or not the deck has them."""
    yield from _by_zero_means(study)
    if not any(call.transport for call in study.simulation.call_types):
        why, cure = "no call type has transport", "Add `transport` to one, or remove them."
        yield Unused("hospitals", why, cure, ("call_types", "simulation.call_types"))
    if all(unit.turnout_minutes is not None for unit in study.units):
        why, cure = "every unit has its own, or its kind's", "Remove it, or change theirs."
        yield Unused("turnout_minutes", why, cure, FLEET)
    kinds = [deck.get("kinds", {}).get(kind, {}) for kind in study.unit_kinds]
    why, cure = "every kind has its own", "Remove it, or change theirs."
    if all("other_work" in kind for kind in kinds):
        yield Unused("other_work", why, cure, FLEET)
    for part in ("travel", "turnout"):
        if all(part in kind.get("scatter", ()) for kind in kinds):
            yield Unused(f"scatter.{part}", why, cure, FLEET)


def _by_zero_means(study: Study) -> Iterator[Unused]:
    why = "a time whose mean is zero is always zero"
    if not study.call_handling_minutes:
        cure = "Add call_handling_minutes."
        yield Unused("scatter.call_handling", why, cure, ("call_handling_minutes",))
    cure, causes = "Add turnout_minutes.", ("turnout_minutes", *FLEET)
    turnouts = zip(study.units, study.unit_turnout, strict=True)
    turning_out = {unit.kind for unit, minutes in turnouts if minutes}
    if not turning_out:
        yield Unused("scatter.turnout", why, cure, causes)
    for kind in study.unit_kinds:
        if kind not in turning_out:
            yield Unused(f"kinds.{kind}.scatter.turnout", why, cure, causes)
