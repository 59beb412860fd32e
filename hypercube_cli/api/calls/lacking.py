"""The one error for a log that cannot make a deck: all that it lacks, and a command to paste."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.api import options
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.located import whole_file
from hypercube_cli.inputs.table.rows import NO_COLUMN
from hypercube_cli.logs.opening import OpenedLog
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.spare_columns import SpareColumns
from hypercube_cli.model.frames import LONLAT, fit_degrees
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import as_flag, front_end, option

HEADER, ON_SCENE_MINUTES = "HEADER", 30
# No service's area is 500 miles wide, or only 500 feet.
WIDEST_IN_MILES = 500


@dataclass
class _Cure:
    """What is lacking, and the keywords of `calls` that would supply it."""

    needs: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    keywords: dict[str, Any] = field(default_factory=dict)

    def add(self, need: str, columns: Mapping[str, str], advice: str = "", **keywords: Any) -> None:
        self.needs.append(need)
        self.advice += [advice] if advice else []
        self.columns |= columns
        self.keywords |= keywords


def check_can_make_deck(opened: OpenedLog, record: Record, given: Mapping[str, Any]) -> None:
    """Refuse a record that lacks what a deck needs. `given` is the user's keywords of `calls`."""
    runs, drawing = record.runs, record.atoms and record.atoms.drawing
    has_service, has_trips = (runs.service_minutes > 0).any(), (runs.travel_minutes > 0).any()
    on_the_map = [name for name in ("stations", "network", "hospitals") if name in given]
    is_placed = drawing.unit if drawing else record.atoms and has_trips and not on_the_map
    if runs.unit.names and has_service and is_placed:
        return
    cure, spare = _Cure(), SpareColumns(opened.file)
    if not runs.unit.names:
        cure.add("each run's unit or station", spare.unit() or {"unit": HEADER})
    if record.atoms is None:
        places = spare.place()
        advice = "" if places else "The place may also be x and y, or a point."
        cure.add("each call's place", places or {"atom": HEADER}, advice)
    if not has_service and (cleared := spare.cleared()):
        cure.add("the time of clearing", cleared)
    elif not has_service:
        unread = {key: NO_COLUMN for key in runs.headers if key.startswith(("cleared", "service"))}
        advice = (
            f"{ON_SCENE_MINUTES} minutes on scene is a guess, and workloads rest on it. If the log "
            f"says when units were free, give {option('column', 'cleared=HEADER')} in its place."
        )
        cure.add("the time of clearing", unread, advice, on_scene_minutes=ON_SCENE_MINUTES)
    xy = drawing.xy if drawing else _offered_places(spare)
    has_map = xy is not None or "point" in spare.offered
    if not has_trips and ((arrived := spare.arrived()) or not has_map):
        advice = "" if arrived else f"{option('atoms', 'FILE')} with x and y would do for arrivals."
        cure.add("the time of arrival", arrived or {"arrived": HEADER}, advice)
    if xy is not None and not (drawing.unit if drawing else given.keys() & {"coordinates", "crs"}):
        unit = _likeliest_unit(xy, (runs.headers | cure.columns).get("x", ""))
        advice = f"The unit may be mile, km, m, ft or lonlat, or come from {option('crs')}."
        cure.add("the unit of x and y", {}, advice, coordinates=unit)
    if on_the_map and not has_map:
        advice = f"To use {option(on_the_map[0])}, give {option('atoms', 'FILE')} with x and y."
        left_out = {key: None for key in given if key.startswith(tuple(on_the_map))}
        need = f"the calls' coordinates for {' and '.join(map(option, on_the_map))}"
        cure.add(need, {}, advice, **left_out)
    if HEADER in cure.columns.values():
        cure.advice.append(f"Put the name of the column in place of {HEADER}.")
    columns = dict(options.pairs_of("column", given.get("column"), "KEY=HEADER")) | cure.columns
    command = _command(opened.path, {**given, "column": columns or None, **cure.keywords})
    advice = " ".join([*cure.advice, "Check what this adds, and run:"])
    problem = f"a deck needs {'; and '.join(cure.needs)}"
    refuse(whole_file(opened.path), problem, f"{advice} {command}")


def _offered_places(spare: SpareColumns) -> Floats | None:
    if "x" not in spare.offered:
        return None
    return np.column_stack([np.quantile(spare.offered[k].numbers, [0.1, 0.9]) for k in "xy"])


def _likeliest_unit(xy: Floats, header: str) -> str:
    """Degrees lie in a narrow band away from zero. Only a header tells metres from feet."""
    width = np.ptp(xy, axis=0).max()
    if fit_degrees(xy) and width < 1 and np.abs(xy).max() > 10:
        return LONLAT
    if width < WIDEST_IN_MILES:
        return "mile"
    return "m" if re.search("(?i)east|utm", header) else "ft"


def _command(path: str, keywords: Mapping[str, Any]) -> str:
    keywords = {name: value for name, value in keywords.items() if value is not None}
    if front_end().spell is not as_flag:
        return f"calls({path!r}, {', '.join(f'{k}={v!r}' for k, v in keywords.items())})"
    words = ["hypercube", "calls", path]
    for name, value in keywords.items():
        items = [f"{k}={v}" for k, v in value.items()] if isinstance(value, Mapping) else value
        for item in items if isinstance(items, list | tuple) else [items]:
            words += [option(name), str(item)]
    return shlex.join(words)
