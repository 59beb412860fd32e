"""From a log as it was read to its analysis: clean it, select from it, and place its calls."""

from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.calibration.analysis import Analysis
from hypercube_cli.errors import ContentError
from hypercube_cli.logs.assign_atoms import Atoms, given_atoms, grid_atoms, own_atoms
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.cleaning import Selection, select
from hypercube_cli.logs.observed_hours import find_exposure
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

# Rows dropped for these reasons were calls all the same, so many of them make the rate too low.
UNREAD = ("no readable dispatch time", "more cells than the header", "no unit")
LARGE_LOSS = 0.01


@dataclass(frozen=True, kw_only=True)
class CallsRequest:
    selection: Selection
    grid_miles: float | None
    atoms: tuple[list[str], Drawing] | None  # given ids and shapes


def study_log(log: CallLog, work: CallLog, request: CallsRequest) -> tuple[Analysis, Atoms | None]:
    """The log must be clean. There are no atoms if nothing says where the calls were."""
    chosen = select(log, request.selection) if len(log) else log
    if not len(chosen):
        reasons = listed(f"{len(lines):,} {reason}" for reason, lines in chosen.dropped.items())
        raise ContentError(f"no row is left: {reasons}", "Check the columns and the selection.")
    work = chosen if work is log else select(work, request.selection)
    analysis = Analysis(chosen, find_exposure(log, request.selection), work)
    atoms = atoms_of(analysis.calls, request)
    if atoms is not None:
        nowhere = np.isin(chosen.line, analysis.calls.line[atoms.of_call < 0])
        analysis = replace(analysis, log=chosen.noting(nowhere, "in no atom"))
    return analysis, atoms


def large_losses(log: CallLog) -> dict[str, int]:
    """How many rows could not be read, for each reason that cost over a hundredth of them."""
    counts = {reason: len(log.dropped.get(reason, ())) for reason in UNREAD}
    return {reason: count for reason, count in counts.items() if count > LARGE_LOSS * len(log)}


def atoms_of(calls: CallLog, request: CallsRequest) -> Atoms | None:
    unit, grid = calls.frame.unit, request.grid_miles
    has_points = not np.isnan(calls.xy).all()
    if request.atoms:
        atoms = given_atoms(calls, *request.atoms)
        if (atoms.of_call < 0).all():
            raise ContentError(
                "no call lies in any of the atoms", "Check their ids or coordinates."
            )
        return atoms
    if grid and not (has_points and unit):
        cure = f"Add {option('coordinates')} or {option('crs')}, or name the columns."
        raise ContentError(f"{option('grid')} needs x and y, and their unit", cure)
    if (calls.atom.codes >= 0).any() and not grid:
        return own_atoms(calls)
    return grid_atoms(calls, grid) if has_points else None
