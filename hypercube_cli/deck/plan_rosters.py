"""A plan's hours of duty: every unit keeps its own, and an added one is always on duty."""

from typing import Any

from hypercube_cli.model.study import DEFAULT_KIND

Row = dict[str, Any]


def with_rosters_kept(deck: Row, old_rows: list[Row]) -> Row:
    """`on_duty` staffs the first units in the deck, so its numbers follow those that come or go."""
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
