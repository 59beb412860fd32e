"""Checks that every edge of a network can be timed, and that the deck's speeds all count."""

import numpy as np

from hypercube_cli.deck.schema.network import CLASS_SPEED_KEYS
from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.deck.travel.network.speeds import for_curve, timing_of
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.roads.tags import CLASS_KMH, PATH_KMH
from hypercube_cli.util.text import listed


def check_network(travel: ParsedRecord, pace: str | None, faults: Faults) -> None:
    """Report edges that cannot be timed, and speeds that apply to no road.

    `pace` is the key of the speed or curve under `travel`, if there is one.
    """
    _check_classes(travel["network"], faults)
    network = for_curve(travel["network"]) if pace == "curve" else travel["network"]
    edges: Edges = network["edges"]
    if network is not travel["network"]:
        problem = "the ferries are left out, since a curve times each trip by its distance alone"
        faults.warn(travel.at("curve"), problem, "If units use them, give a speed in its place.")
    timing = timing_of(network, pace is not None)
    is_bare = np.isnan(timing.minutes) & ~edges.has_length
    cure = "Give it one of them, or name their column with `columns: {minutes: HEADER}`."
    edges.places.report(is_bare, "this edge has no time and no length", cure, faults)
    lacking = timing.needs_pace & ~is_bare
    if pace is None or (pace == "curve" and not timing.needs_pace.all()):
        cure = (
            "Give travel one speed for such edges, or name a column of speeds under `network`, "
            "as in `columns: {speed_mph: HEADER}`."
        )
        names = [edges.classes[at] for at in np.unique(edges.class_of[lacking])]
        if classes := [f"{name}: SPEED" for name in names if name][:12]:
            cure += f" Or add `speeds_kmh: {{{', '.join(classes)}}}` there."
        edges.places.report(lacking, "this edge has a length but no speed", cure, faults)
    elif edges.is_extract and lacking.any() and "speeds_from" not in network:
        problem = f"{pace} times {lacking.mean():.0%} of the roads, whatever their limit or class"
        cure = "Remove it, or add `speeds_from:` travel, limits or classes under `network`."
        faults.warn(travel.at(pace), problem, cure)
    has_any = any(edges.classes) or not np.isnan(edges.limit_kmh).all()
    if "speeds_from" in network and not has_any:
        problem = "speeds_from has no effect, since no road has a class or a limit"
        faults.warn(network.at("speeds_from"), problem, "Remove `speeds_from`.")


def _check_classes(network: ParsedRecord, faults: Faults) -> None:
    edges: Edges = network["edges"]
    held = sorted({edges.classes[at] for at in np.unique(edges.class_of[edges.has_length])} - {""})
    seen: set[str] = set()
    for key in CLASS_SPEED_KEYS:
        names = network.get(key, {})
        if names and not held:
            problem = f"{key} needs roads that have a class and a length, and there are none"
            cure = "Add `columns: {class: HEADER}` and, for a table, `unit:` under `network`."
            faults.error(network.at(key), problem, cure)
            continue
        for name in names:
            form = name.casefold()
            if form in seen:
                faults.error(name.location, f"{quoted(name)} has two speeds", "Keep one.")
            elif form not in {*held, *CLASS_KMH, *PATH_KMH}:
                faults.unknown(name, "class of road", held)
            elif form not in held:
                problem = f"the speed of {quoted(name)} has no effect, since no road is one"
                faults.warn(name.location, problem, f"The classes here are {listed(held, 20)}.")
            seen.add(form)
