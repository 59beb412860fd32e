"""The deck that a proposed plan makes of the deck that it came from."""

from collections.abc import Collection
from typing import Any

from hypercube_cli.deck.load import Run
from hypercube_cli.deck.lookups import NONE
from hypercube_cli.deck.scenarios import VARIATIONS, bare_atoms, without_units
from hypercube_cli.deck.write import plain_deck, yaml_text
from hypercube_cli.model.study import DEFAULT_KIND, NO_DISTRICT, Study, Unit


def plan_text(
    run: Run, plan: Study, others: Collection[Unit], comment: str, *, districts: bool
) -> str:
    """A self-contained deck of the plan. `others` are units that the search left alone.

    Without `districts` it draws none, so each atom goes to its nearest station.
    """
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
            rule = unit.patrol_rule if districts and unit not in others else None
            row["patrol"] = rule or {
                ids[at]: share for at, share in zip(unit.places, unit.shares, strict=True)
            }
        else:
            row["at"] = ids[unit.places[0]]
        if districts:
            has_one = unit.district != NO_DISTRICT and unit not in others
            row["district"] = plan.districts[unit.district].id if has_one else NONE
        return row

    deck["units"] = list(map(row_of, fleet))
    deck["dispatch"] = {
        "policy": plan.dispatch.policy,
        "district_first": plan.dispatch.district_first,
    }
    if districts:
        deck["districts"] = {d.id: [ids[atom] for atom in d.atoms] for d in plan.districts}
    if not plan.queues and not others:
        deck["queue"] = "zero"
    if plan.target_minutes:
        deck["target_minutes"] = plan.target_minutes
    bulky = ("districts", "atoms", "sites", "candidates", "travel")
    return yaml_text([dict(sorted(deck.items(), key=lambda item: item[0] in bulky))], comment)
