"""A deck's candidate stations, and the deck that a proposed plan makes of it."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from hypercube_cli.deck.load import Run
from hypercube_cli.deck.lookups import NONE
from hypercube_cli.deck.scenarios import VARIATIONS, bare_atoms, without_units
from hypercube_cli.deck.write import plain_deck, yaml_text
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Text
from hypercube_cli.model.study import DEFAULT_KIND, NO_DISTRICT, Study, Unit
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import slabs
from hypercube_cli.util.memory import require_memory
from hypercube_cli.util.text import listed

BYTES_PER_PAIR = 64
NO_LIMIT = 1 << 20


def siting_problem(
    run: Run,
    study: Study,
    pins: Sequence[Text],
    pinned_units: Sequence[Text],
    named: Sequence[Text],
    capacity: int | None,
    keeps_stations: bool,
) -> Problem:
    """`named` replaces the deck's candidates. A pin is a place, or else a unit that stays."""
    geography, faults = study.geography, Faults()
    place_of = {id: at for at, id in enumerate(geography.place_ids)}
    check_known(named, "atom or site", place_of, faults)
    given = run.deck.get("candidates", ())
    rows = {
        row["id"]: row for row in (r if isinstance(r, ParsedRecord) else {"id": r} for r in given)
    }
    stations = {u.id: geography.place_ids[u.places[0]] for u in study.units if not u.patrols}
    units = [unit.id for unit in study.units]
    check_known(dict.fromkeys(pins), "place or unit", {*place_of, *units}, faults)
    check_known(dict.fromkeys(pinned_units), "unit", units, faults)
    staying = {*pinned_units, *(pin for pin in pins if pin not in place_of)}
    for pin in sorted(id for id in staying if id in units and id not in stations):
        faults.error(pin.place, f"unit {quoted(pin)} patrols", "Pin a place in its district.")
    faults.check()
    pinned = [stations[id] for id in staying]
    opened = {*(place_of.keys() & pins), *(id for id, row in rows.items() if row.get("pinned"))}
    pinned += opened - {*pinned}
    chosen = {*(named or rows or place_of), *pinned, *(stations.values() if keeps_stations else ())}
    places = np.array(sorted(place_of[id] for id in chosen))
    work = f"choosing among {len(places):,} candidates for {geography.atom_count:,} atoms"
    require_memory(
        BYTES_PER_PAIR * len(places) * geography.atom_count, work, "Name fewer candidates."
    )
    minutes = np.vstack(
        [geography.minutes_from(places[part]) for part in slabs(len(places), geography.atom_count)]
    )
    known = np.isnan(minutes).sum(axis=1) == 0
    ids = [geography.place_ids[place] for place in places]
    if unknown := [
        id for id, ok in zip(ids, known, strict=True) if not ok and (named or rows or id in pinned)
    ]:
        problem = f"travel to every atom is not known from {listed(map(quoted, unknown))}"
        faults.error(run.deck.at("travel"), problem, "Add their rows, or leave them out.")
        faults.stop()
    most = [min(rows.get(id, {}).get("capacity", NO_LIMIT), capacity or NO_LIMIT) for id in ids]
    least = np.array([pinned.count(id) for id in ids])
    return Problem(
        study=study,
        places=places[known],
        minutes=np.ascontiguousarray(minutes[known].T),
        least=least[known],
        most=np.maximum(most, least)[known],
        units=None,
        pinned_units=frozenset(map(str, staying)),
    )


def plan_text(
    run: Run, plan: Study, others: Collection[Unit], draws_districts: bool, comment: str
) -> str:
    """A self-contained deck of the plan. `others` are units that the search left alone."""
    fleet = [*plan.units, *others]
    gone = {unit.id for unit in run.study.units} - {unit.id for unit in fleet}
    kept = without_units(run.deck, gone)
    deck = plain_deck(kept.changed({"atoms": bare_atoms(kept)}, without=(*VARIATIONS, "districts")))
    deck.get("simulation", {}).pop("replay", None)
    ids, rows = plan.geography.place_ids, {row["id"]: row for row in deck["units"]}

    def row_of(unit: Unit) -> dict[str, Any]:
        service = {
            "on_scene_minutes" if unit.adds_travel else "service_minutes": unit.service_minutes
        }
        row = dict(
            rows.get(unit.id)
            or {
                "id": unit.id,
                **service,
                **({} if unit.kind == DEFAULT_KIND else {"kind": unit.kind}),
            }
        )
        for key in ("at", "patrol", "district", *(() if unit.barred else ("never", "only"))):
            row.pop(key, None)
        if unit.patrols:
            rule = unit.patrol_rule if draws_districts and unit not in others else None
            row["patrol"] = rule or {
                ids[at]: share for at, share in zip(unit.places, unit.shares, strict=True)
            }
        else:
            row["at"] = ids[unit.places[0]]
        if draws_districts:
            has_one = unit.district != NO_DISTRICT and unit not in others
            row["district"] = plan.districts[unit.district].id if has_one else NONE
        return row

    deck["units"] = list(map(row_of, fleet))
    deck["dispatch"] = {
        "policy": plan.dispatch.policy,
        "district_first": plan.dispatch.district_first,
    }
    if draws_districts:
        deck["districts"] = {d.id: [ids[atom] for atom in d.atoms] for d in plan.districts}
    if not plan.queues and not others:
        deck["queue"] = "zero"
    if plan.target_minutes:
        deck["target_minutes"] = plan.target_minutes
    bulky = ("districts", "atoms", "sites", "candidates", "travel")
    return yaml_text([dict(sorted(deck.items(), key=lambda item: item[0] in bulky))], comment)
