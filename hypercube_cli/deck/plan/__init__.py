"""The deck that a proposed plan makes of the deck that it came from."""

from collections.abc import Collection
from dataclasses import replace
from statistics import multimode
from typing import Any

from hypercube_cli.deck.load import Run
from hypercube_cli.deck.lookups import NONE, types_give_every_time
from hypercube_cli.deck.plan.files import referring_to_files
from hypercube_cli.deck.scenarios import VARIATIONS, without_units
from hypercube_cli.deck.write import plain, plain_deck, yaml_text
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.study import DEFAULT_KIND, NO_DISTRICT, Study, Unit


def plan_text(
    run: Run,
    plan: Study,
    others: Collection[Unit],
    comment: str,
    *,
    districts: bool,
    path: str | None,
    is_whole: bool = False,
) -> str:
    """Return the YAML of the plan's deck, headed by `comment`, for writing to `path`.

    `run` is the deck that the plan came from, and `others` are its units that the search left
    alone. If `districts` is false the deck draws none, so each atom goes to its nearest station. A
    plan that `is_whole` has the units of every kind, and its own preference lists.
    """
    keeps_others = has_separate_fleets(run.study) and not is_whole
    fleet = [*plan.units, *others]
    gone = {unit.id for unit in run.study.units} - {unit.id for unit in fleet}
    kept, files = referring_to_files(without_units(run.deck, gone), path)
    if files:
        comment += "\nIt needs these files:" + "".join(f"\n  {name}" for name in files)
    deck = plain_deck(kept.changed({}, without=(*VARIATIONS, "districts")))
    deck.get("simulation", {}).pop("replay", None)
    ids, rows = plan.geography.place_ids, {row["id"]: row for row in deck["units"]}

    if keeps_others:
        districts = districts or run.study.districts_matter
        plan = _beside_others(plan, run.study)
        fleet = list(plan.units)

    def row_of(unit: Unit) -> dict[str, Any]:
        service = {
            "on_scene_minutes" if unit.adds_travel else "service_minutes": unit.service_minutes
        }
        row = dict(
            rows.get(unit.id)
            or {
                "id": unit.id,
                **({} if types_give_every_time(run.deck) else service),
                **({} if unit.kind == DEFAULT_KIND else {"kind": unit.kind}),
            }
        )
        if unit.id not in rows:
            of_kind = deck.get("kinds", {}).get(unit.kind, {})
            row |= _own_timing(unit, of_kind)
            if "crew" not in of_kind:
                row |= _usual_crew(unit.kind, run.study)
        is_planned = unit.id not in {other.id for other in others}
        for key in ("at", "patrol", "district", *(() if unit.barred else ("never", "only"))):
            row.pop(key, None)
        if unit.patrols:
            rule = unit.patrol_rule if unit.roves or (districts and is_planned) else None
            row["patrol"] = rule or {
                ids[at]: share for at, share in zip(unit.places, unit.shares, strict=True)
            }
        else:
            row["at"] = ids[unit.places[0]]
        if districts:
            has_one = unit.district != NO_DISTRICT and (is_planned or keeps_others)
            row["district"] = plan.districts[unit.district].id if has_one else NONE
        return row

    deck["units"] = list(map(row_of, fleet))
    for kind in {*run.study.unit_kinds} - {unit.kind for unit in fleet}:
        deck.get("kinds", {}).pop(kind, None)
    deck["dispatch"] = {
        "policy": plan.dispatch.policy,
        "district_first": plan.dispatch.district_first,
        **({"redraw": True} if run.study.dispatch.redraw else {}),
    }
    lists = _lists_of(others, run.study) if keeps_others else _lists_of(plan.units, plan)
    if lists and (keeps_others or is_whole):
        deck["dispatch"]["preferences"] = lists
    if run.study.has_real_service:
        deck = _with_rosters_kept(deck, plain(run.deck["units"]))
    if districts:
        deck["districts"] = {d.id: [ids[atom] for atom in d.atoms] for d in plan.districts}
    if not plan.queues and not others:
        deck["queue"] = "zero"
    if plan.target_minutes:
        deck["target_minutes"] = plan.target_minutes
    bulky = ("districts", "atoms", "sites", "candidates", "travel")
    return yaml_text([dict(sorted(deck.items(), key=lambda item: item[0] in bulky))], comment)


def _own_timing(unit: Unit, of_kind: dict[str, Any]) -> dict[str, Any]:
    """Return the timing keys in which an added unit differs from its kind."""
    usual = {"turnout_minutes": None, "speed_factor": 1.0} | of_kind
    own = {"turnout_minutes": unit.turnout_minutes, "speed_factor": unit.speed_factor}
    return {key: value for key, value in own.items() if value != usual[key]}


def _usual_crew(kind: str, today: Study) -> dict[str, Any]:
    """Return the key `crew` with the kind's commonest crew, the smallest of any that tie."""
    crews = [unit.crew for unit in today.units if unit.kind == kind and unit.crew is not None]
    return {"crew": plain(min(multimode(crews)))} if crews else {}


def _beside_others(plan: Study, today: Study) -> Study:
    """Return one fleet's plan, with the other fleets and their districts added.

    If the plan turns on `district_first`, the other fleets get no districts, so that they are
    dispatched as before.
    """
    kind = plan.units[0].kind
    others = [unit for unit in today.units if unit.kind != kind]
    held = sorted({unit.district for unit in others} - {NO_DISTRICT})
    if plan.dispatch.district_first and not today.dispatch.district_first:
        held = []
    theirs = [today.districts[at] for at in held]
    taken, own = {district.id for district in theirs}, []
    for district in plan.districts:
        name = district.id
        while name in taken:
            name = f"{name} {kind}"
        taken.add(name)
        own.append(replace(district, id=name))
    index_of = {old: new for new, old in enumerate(held, len(own))}
    others = [replace(unit, district=index_of.get(unit.district, NO_DISTRICT)) for unit in others]
    return replace(plan, units=(*plan.units, *others), districts=(*own, *theirs))


def _lists_of(units: Collection[Unit], today: Study) -> dict[str, list[list[str]]]:
    """Today's preference lists, with only these units on them."""
    ids = {at: unit.id for at, unit in enumerate(today.units) if unit in units}
    lists = {
        today.geography.atom_ids[atom]: [
            tied for group in groups if (tied := [ids[at] for at in group if at in ids])
        ]
        for atom, groups in today.dispatch.preferences.items()
    }
    return {atom: steps for atom, steps in lists.items() if steps}


def _with_rosters_kept(deck: dict[str, Any], old_rows: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the deck with each remaining unit's hours unchanged, and added units always on duty.

    `on_duty` staffs the first units in the deck, so its numbers change with the units that come or
    go, and added units are put first.
    """
    new_rows, old_ids = {row["id"]: row for row in deck["units"]}, {row["id"] for row in old_rows}
    kept = [new_rows[row["id"]] for row in old_rows if row["id"] in new_rows]
    added = [row for id, row in new_rows.items() if id not in old_ids]
    deck = deck | {"units": [*kept, *added]}
    own = {kind: keys for kind, keys in deck.get("kinds", {}).items() if "on_duty" in keys}
    for section in (deck, *own.values()):
        before, joining = (
            [row["id"] for row in rows if own.get(row.get("kind", DEFAULT_KIND), deck) is section]
            for rows in (old_rows, added)
        )
        if "on_duty" in section:
            section["on_duty"] = [
                len(joining) + sum(id in new_rows for id in before[:count])
                for count in section["on_duty"]
            ]
            if joining:
                deck["units"] = [*added, *kept]
    shifts = [
        shift | {"units": staying}
        for shift in deck.pop("shifts", ())
        if (staying := [id for id in shift["units"] if id in new_rows])
    ]
    return deck | {"shifts": shifts} if shifts else deck
