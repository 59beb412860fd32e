"""The keys that cannot affect a deck's figures, given its other keys."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hypercube_cli.deck.lookups import SERVICE_KEYS, TURNOUT_KEYS
from hypercube_cli.deck.schema.service import SHARED_KEYS
from hypercube_cli.deck.travel.network.speeds import timing_of
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.simulation_settings import ANY_KIND, CallType, Replay
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import shares

# A required key that call types override is not warned of if it is within this share of theirs.
NEAR = 0.25
REPLAYED = "the calls are replayed from a log"
FLEET = ("kinds", "units")


@dataclass(frozen=True)
class Unused:
    """A key that cannot affect the figures, with the reason and the cure."""

    key: str  # such as `dispatch.policy`, or `units.kind` for that of every row
    why: str
    cure: str
    causes: tuple[str, ...]  # the keys whose change could bring it into use
    is_harmless: bool = False  # so that only a change to it deserves a warning


def unused_keys(deck: ParsedRecord, study: Study) -> Iterator[Unused]:
    """Yield each key that could have no effect on this study, whether or not the deck gives it."""
    yield from _by_travel(deck, study)
    yield from _by_fleet(deck, study)
    yield from _by_solver(deck, study)
    yield from _by_service(deck, study)


def _by_solver(deck: ParsedRecord, study: Study) -> Iterator[Unused]:
    if study.solver != "approximate":
        why = "only Larson's method, `solver: approximate`, has one"
        yield Unused("normalisation", why, "Remove it, or choose that solver.", ("solver",))
    if study.solver != "simulation":
        why, cure = "the solver is analytic", "Add `solver: simulation`."
        # A deck is judged by simulation whatever its solver, and `auto` may choose to simulate.
        if not (study.standard or (study.solver == "auto" and study.sends_several)):
            yield Unused("simulation", why, cure, ("solver",), is_harmless=True)
        if study.call_types:
            yield from _by_call_types(study, study.call_types)
        elif not (deck.get("kinds") or study.standard):
            causes = ("solver", "call_types", "kinds")
            yield Unused("units.kind", why, cure, causes, is_harmless=True)
        return
    yield Unused("max_iterations", "the simulator does not iterate", "Remove it.", ("solver",))
    yield from _by_simulated_dispatch(study)
    if study.simulation.replay:
        yield from _by_replay(study, study.simulation.replay)
    elif study.simulation.call_types:
        yield from _by_call_types(study, study.simulation.call_types)


def unsent_units(study: Study) -> list[int]:
    """Return the indices of the units whose kind no call asks for."""
    settings = study.simulation
    if study.solver != "simulation":
        needed = {kind for call in study.call_types for kind in call.needs}
    elif settings.replay:
        needed = {study.kinds[kind] for kind in np.unique(settings.replay.kinds) if kind >= 0}
    else:
        needed = {kind for call in settings.call_types for kind in call.needs}
    if not needed or ANY_KIND in needed:
        return []
    return [at for at, unit in enumerate(study.units) if unit.kind not in needed]


def _by_travel(deck: ParsedRecord, study: Study) -> Iterator[Unused]:
    travel = deck["travel"]
    source = next((key for key in ("matrix", "network") if key in travel), None)
    if source and study.dispatch.policy not in ("SCM", "MCM"):
        for key in ("travel.metric", "travel.factor"):
            why, cure = f"travel comes from the {source}", f"Remove it, or change the {source}."
            yield Unused(key, why, cure, ("travel.matrix", "travel.network", "dispatch.policy"))
    is_timed = source == "network" and not timing_of(travel["network"], True).needs_pace.any()
    if is_timed and not travel.get("intra_factor"):
        for key in ("travel.speed_mph", "travel.speed_kmh", "travel.curve"):
            why, cure = "every edge has its own time or speed", "Remove it, or change the edges."
            # It is the default for edges without one, so it may rightly be there.
            yield Unused(
                key, why, cure, ("travel.network", "travel.intra_factor"), is_harmless=True
            )
    if not any("area" in atom for atom in deck["atoms"]):
        yield Unused("travel.area_unit", "no atom has an area", "Remove it.", ("atoms",))


def _by_fleet(deck: ParsedRecord, study: Study) -> Iterator[Unused]:
    if all(unit.keys() & SERVICE_KEYS for unit in deck["units"]):
        for key in SERVICE_KEYS:
            cure = "Remove it, or change each unit's."
            agrees = all(unit.service_minutes == deck.get(key) for unit in study.units)
            yield Unused(key, "every unit has its own time", cure, ("units",), agrees)
    if study.priorities and all(priority.target_minutes for priority in study.priorities):
        why, cure = "every priority has its own target", "Change theirs; only `locate` reads this."
        yield Unused("target_minutes", why, cure, ("priorities",), is_harmless=True)
    lists = study.dispatch.preferences.values()
    if len(lists) == study.geography.atom_count and all(
        sum(map(len, steps)) == len(study.units) for steps in lists
    ):
        for key in ("dispatch.policy", "dispatch.district_first"):
            why, cure = "the preferences rank every unit for every atom", "Change those instead."
            yield Unused(
                key, why, cure, ("dispatch.preferences", "units", "atoms"), is_harmless=True
            )


def _by_simulated_dispatch(study: Study) -> Iterator[Unused]:
    # Pre-emption still goes down the dispatch lists.
    if study.simulation.closest and not study.simulation.preempt:
        for key in ("dispatch.policy", "dispatch.district_first", "dispatch.preferences"):
            why, cure = "`closest` sends the closest unit", "Remove one of the two."
            yield Unused(key, why, cure, ("solver", "simulation.closest", "simulation.preempt"))


def _by_replay(study: Study, replay: Replay) -> Iterator[Unused]:
    causes, cure = ("solver", "simulation.replay"), "Change the log, or use random calls."
    keys = ["by_hour", "by_weekday", "days", "warm_up_days"]
    # A type's speed_factor and transport still apply to the log's calls of that name.
    types = [call for call in study.simulation.call_types if call.name in replay.type_names]
    if not any(call.speed_factor != 1 or call.transport for call in types):
        keys.append("call_types")
    for key in keys:
        yield Unused(f"simulation.{key}", REPLAYED, cure, causes)
        if key in SHARED_KEYS:  # the analytic solvers follow it, so it may rightly be there
            yield Unused(key, REPLAYED, cure, causes, is_harmless=True)
    yield Unused("calls_per_hour", REPLAYED, cure, causes, is_harmless=True)
    yield Unused("priorities.share", REPLAYED, cure, causes, is_harmless=True)
    if not _steers_by_calls(study):
        yield Unused("atoms.calls", REPLAYED, cure, causes, is_harmless=True)
    if not np.isnan(replay.on_scene[replay.kinds >= 0]).any():
        why = "the log gives every time on scene"
        yield Unused("simulation.service", why, cure, causes)
        for key in (*SERVICE_KEYS, *(f"units.{key}" for key in SERVICE_KEYS)):
            yield Unused(key, why, cure, causes, is_harmless=True)


def _by_call_types(study: Study, types: tuple[CallType, ...]) -> Iterator[Unused]:
    causes = ("call_types",) if study.call_types else ("solver", "simulation.call_types")
    mix, cure = shares([call.share for call in types]), "Change the call types' instead."
    firsts = [call.on_scene or call.on_scene_of(call.needs[0]) for call in types]
    means = [first.minutes or 0 for first in firsts if first]
    if all(call.on_scene_of(kind) for call in types for kind in call.needs):
        why = "every call type has its own on_scene"
        yield Unused("simulation.service", why, cure, causes)
        stays = [sum(stage.minutes or 0 for _, stage in call.stay) for call in types]
        least, most = (1 - NEAR) * (mix @ means), (1 + NEAR) * (mix @ np.add(means, stays))
        # service_minutes also stands for the trip, which the types leave out.
        agrees = all(
            least <= unit.service_minutes <= most * (1 if unit.adds_travel else 2)
            for unit in study.units
        )
        advice = f"{cure} The analytic solvers use this one, so keep it near {mix @ means:.3g}."
        if study.call_types:
            advice = f"Remove it. {cure}"
        for key in SERVICE_KEYS:
            yield Unused(key, why, advice, causes, agrees)
            alike = len({unit.service_minutes for unit in study.units}) == 1
            yield Unused(f"units.{key}", why, cure, causes, agrees and alike)
    places = [call.places for call in types if call.places is not None]
    if len(places) == len(types) and not _steers_by_calls(study):
        given = study.geography.call_share
        agrees = np.ptp(given) == 0 or np.abs(given - mix @ np.array(places)).sum() < NEAR
        yield Unused("atoms.calls", "every call type has its own places", cure, causes, agrees)
    classes = [call.priority for call in types if call.priority is not None]
    if len(classes) == len(types):
        given = np.array([priority.share for priority in study.priorities])
        agrees = np.abs(given - np.bincount(classes, mix, len(given))).sum() < NEAR
        why = "every call type has its own priority"
        yield Unused("priorities.share", why, cure, causes, agrees)


def _steers_by_calls(study: Study) -> bool:
    """Whether the atoms' calls guide the units, as well as placing the calls."""
    return (
        study.dispatch.policy in ("SCM", "ESCM")
        or study.simulation.relocation is not None
        or any(unit.patrol_rule in ("calls", "region") for unit in study.units)
    )


def _by_service(deck: ParsedRecord, study: Study) -> Iterator[Unused]:
    yield from _by_zero_means(study)
    if not any(call.transport for call in study.simulation.call_types):
        why, cure = "no call type has transport", "Add `transport` to one, or remove them."
        yield Unused("hospitals", why, cure, ("call_types", "simulation.call_types"))
    if all(unit.turnout_minutes is not None for unit in study.units):
        why, cure = "every unit has its own, or its kind's", "Remove it, or change theirs."
        yield Unused("turnout_minutes", why, cure, FLEET)
    kinds = [deck.get("kinds", {}).get(kind, {}) for kind in study.unit_kinds]
    why, cure = "every kind has its own", "Remove it, or change theirs."
    if all(kind.keys() & TURNOUT_KEYS for kind in kinds):
        yield Unused("turnout_by_hour", why, cure, FLEET)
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
