"""The maps and charts on the page of `district`."""

from collections.abc import Sequence

import numpy as np

from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.planning.district.request import Redistricting
from hypercube_cli.report.commands.district.shares import Side
from hypercube_cli.report.commands.run.charts import maps_of
from hypercube_cli.report.document import Bars, Lines, Map, Measure, Picture, PlanMarks, Series

OF_EVEN = Measure("of_even_share", "% of an even share", 0)


def district_pictures(found: Redistricting, sides: Sequence[Side]) -> list[Picture]:
    """Return each plan's maps and its chart of calls, and the trade-off if the search has steps."""
    pictures: list[Picture] = []
    if found.after.study.geography.drawing:
        districts = _district_maps(sides, found.layout)
        travel = [maps_of(side.result, f"{side.name.capitalize()}: ")[0] for side in sides]
        # A page has two maps to a row, and before and after stay side by side.
        pictures += [*districts, *travel[2:], *travel[:2]]
    top = 100 * max(float(np.nanmax(side.of_even, initial=1)) for side in sides)
    for side in sides:
        staffed = np.flatnonzero(side.unit_counts)
        title = f"{side.name.capitalize()}: each {side.study.labels.district}'s calls"
        names, percents = [side.ids[at] for at in staffed], 100 * side.of_even[staffed]
        pictures.append(Bars(title, names, percents, OF_EVEN, 100, "even share", top=top))
    if found.chosen is not None:
        travel_minutes = [design.travel_minutes for design in found.path]
        imbalance = [design.imbalance for design in found.path]
        series = [
            Series("each step", travel_minutes, imbalance),
            Series("chosen", [travel_minutes[found.chosen]], [imbalance[found.chosen]], True),
        ]
        axes = ("average travel minutes", f"{found.request.balance} imbalance")
        pictures.append(Lines("The trade-off", *axes, series, from_zero=False))
    return pictures


def _district_maps(sides: Sequence[Side], layout: Layout) -> list[Map]:
    ids = list(dict.fromkeys(id for side in sides for id in side.ids))
    touching = sorted(
        (ids.index(side.ids[a]), ids.index(side.ids[b]))
        for side in sides
        for a, b in layout.touching(side.study.atom_district)
    )
    before, after, *_ = sides
    labels, maps = after.study.labels, []
    for side in sides:
        figures = [f"{share:.0%}" if np.isfinite(share) else "" for share in side.of_even]
        marks = PlanMarks(
            ids,
            touching,
            [
                f if n else f"no {labels.unit}"
                for f, n in zip(figures, side.unit_counts, strict=True)
            ],
            "%: calls, of an even share",
            after.moved if side is before else side.moved,
            f"Hatched: {'to be moved' if side is before else 'moved'} to another {labels.district}",
        )
        maps.append(Map(f"{side.name.capitalize()}: districts", side.study, plan=marks))
    return maps
