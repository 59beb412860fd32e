"""The check of a deck against the log, for `calls`."""

from dataclasses import replace

import numpy as np

from hypercube_cli.api import options
from hypercube_cli.api.study import Study, ready_to_solve
from hypercube_cli.calibration.check.comparison import compare
from hypercube_cli.calibration.check.misses import warnings_of
from hypercube_cli.errors import ContentError, InputError, NoResultError
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.log_frame import lands_on
from hypercube_cli.logs.matching import deck_atoms
from hypercube_cli.logs.record import Record
from hypercube_cli.model import study as model
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.report.commands.calls.check import CheckReport, with_check
from hypercube_cli.report.document import Document
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solving import solve_study
from hypercube_cli.util.clock import DAY
from hypercube_cli.util.front_end import front_end, option, say
from hypercube_cli.util.text import printable


def check_hold_out(share: float | None) -> None:
    """Refuse a share of days that is not between 0 and 1."""
    options.check_positive(hold_out=share)
    if share is not None and share >= 1:
        raise options.invalid("hold_out", f"{share:g} is not a share below 1, such as 0.3.")


def solve_for_check(study: Study) -> RunResult:
    """Solve a deck, without the percentiles of the race between fleets: they take most of the
    time, and no check uses them.

    `auto` keeps to the hypercube model, since the check needs its tables by atom and hour.
    """
    ready = replace(ready_to_solve(study), auto_simulates=False)
    is_race = ready.solver != "simulation" and has_separate_fleets(ready)
    return solve_study(ready, SolveOptions(progress=front_end().progress, repeated=is_race))


class LogCheck:
    """Divides the log's days, and gathers the checks of decks on the days that are scored."""

    def __init__(self, record: Record, selection: Selection, hold_out: float | None) -> None:
        self.scored, self.earlier_days = record, selection
        self._past: Record | None = None
        self._units = selection.units
        self._reports: list[CheckReport] = []
        self._notes: list[str] = []
        if hold_out is None:
            return
        days = np.unique(record.exposure.starts // DAY)
        held = max(1, min(round(hold_out * len(days)), len(days) - 1))
        cut = float(days[-held] * DAY)
        self.earlier_days = replace(selection, end=cut, is_end_stated=selection.end is not None)
        self._past = record.selected(Selection(end=cut))
        self.scored = record.selected(Selection(start=cut))
        if not len(self._past.runs) or not len(self.scored.runs):
            raise ContentError(
                f"{option('hold_out')} needs calls both on the earlier days and on the later ones",
                "Give a log of more days, or another share.",
            )

    def add_given(self, result: RunResult) -> None:
        self._check_places(result.study)
        self._add(result, "check", "the deck", lacks_stations=False)

    def add_fitted(self, study: Study, *, lacks_stations: bool) -> None:
        """The deck is worth having even if it cannot be solved as it stands."""
        try:
            result = solve_for_check(study)
        except NoResultError as error:
            self._warn([f"the fitted deck goes unchecked: {str(error).removeprefix('error: ')}"])
            return
        self._notes += [f"Of the fitted deck: {note.text}" for note in result.notes]
        key = "fitted_check" if self._reports else "check"
        self._add(result, key, "the fitted deck", lacks_stations=lacks_stations)

    def added_to(self, document: Document) -> Document:
        for report in self._reports:
            document = with_check(document, report)
        return replace(document, notes=[*document.notes, *dict.fromkeys(self._notes)])

    def _check_places(self, study: model.Study) -> None:
        calls, drawing = self.scored.placed_calls, study.geography.drawing
        if drawing is None:
            return
        is_placed = deck_atoms(calls, study) >= 0
        cure = "They are left out of the figures by district."
        if not lands_on(calls, drawing):
            if drawing.frame.is_on_earth and not is_placed.any():
                raise InputError(
                    f"error: the atoms are in {drawing.frame.name}, and the log's x and y are not."
                    f"\n  Give the log's system, as in {option('crs', 'EPSG:2264')}, or name each "
                    "call's atom in the log."
                )
            cure += f" Check the deck's `travel.crs`, and the log's {option('crs')}."
        if outside := np.count_nonzero(~is_placed & ~np.isnan(calls.xy).any(axis=1)):
            self._warn([f"{outside:,} of {len(calls):,} calls lie in no atom of the deck. {cure}"])

    def _add(self, result: RunResult, key: str, deck: str, *, lacks_stations: bool) -> None:
        check = compare(self.scored, result, self._units)
        past = None if self._past is None else compare(self._past, result, self._units)
        misses = warnings_of(check, past, lacks_stations=lacks_stations)
        first_day = float(self.scored.exposure.starts[0])
        self._reports.append(CheckReport(key, deck, check, past, first_day, misses))
        self._notes += check.notes
        self._warn([f"in {deck}, {miss}" for miss in misses])

    def _warn(self, texts: list[str]) -> None:
        say(*(f"warning: {printable(text)}" for text in texts))
        self._notes += [f"Warning: {text}" for text in texts]
