"""Several records judged by one standard, and what changes between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hypercube_cli.assessment.findings import Assessment, LineResult
from hypercube_cli.assessment.verdicts import Status, Verdict, verdicts_by
from hypercube_cli.logs.clock import Periods
from hypercube_cli.model.standards import Line, Standard


@dataclass(frozen=True)
class Turn:
    """A line that a scenario takes from met to missed, or back."""

    scenario: str
    line: Line
    area: str | None  # a first-due area of the base deck; None is the city
    before: Verdict
    after: Verdict

    @property
    def is_loss(self) -> bool:
        return self.after.status == Status.MISSED


@dataclass(frozen=True, eq=False)
class Review:
    """Everything that `standards` reports: a log, a deck and its scenarios, by one standard."""

    title: str
    standard: Standard
    periods: Periods
    observed: Assessment | None
    modelled: Assessment | None  # the deck as it stands
    scenarios: Sequence[Assessment] = ()
    failures: Mapping[str, str] = field(default_factory=dict)  # scenarios without a result, and why
    # For a scenario, the deck with only its redrawing, where that sends calls to other units.
    redrawn: Mapping[str, Assessment] = field(default_factory=dict)

    @property
    def main(self) -> Assessment:
        """The assessment of the source: the log, or else the deck."""
        main = self.observed or self.modelled
        assert main is not None
        return main

    @property
    def columns(self) -> list[Assessment]:
        return [*filter(None, (self.observed, self.modelled)), *self.scenarios]

    @property
    def is_all_met(self) -> bool:
        """Whether the log meets every line; or, without a log, the deck and each scenario.

        A line that cannot be judged is not met.
        """
        if self.observed:
            return self.observed.is_all_met
        return not self.failures and all(column.is_all_met for column in self.columns)

    def turns(self) -> list[Turn]:
        """Return the scenarios' turns, less the gains that redrawing alone would bring."""
        turns = []
        for scenario in self.scenarios:
            alone = self.redrawn.get(scenario.record.name)
            gains = {(t.line, t.area) for t in self._turns(alone) if not t.is_loss} if alone else ()
            turns += [turn for turn in self._turns(scenario) if (turn.line, turn.area) not in gains]
        return turns

    def _turns(self, changed: Assessment) -> Iterator[Turn]:
        assert self.modelled is not None
        for before, after in zip(self.modelled.results, changed.results, strict=True):
            yield from _turns(self.modelled, before, changed, after)


def _turns(
    base: Assessment, before: LineResult, scenario: Assessment, after: LineResult
) -> Iterator[Turn]:
    pairs: list[tuple[str | None, Verdict, Verdict]] = [(None, before.city, after.city)]
    # A closed station has no area any more, so the scenario's calls are put in the base's areas.
    old, new, areas = base.record.atoms, scenario.record.atoms, before.due.of_atom
    if old and new and areas and old.ids == new.ids:
        area = np.append(areas.codes, -1)[scenario.record.atom_of_every_call]
        verdicts = verdicts_by(after.line, after.times.cases, area, len(areas.names))
        pairs += [
            (name, before.areas[name], verdict)
            for name, verdict in zip(areas.names, verdicts, strict=True)
            if name in before.areas
        ]
    for name, was, now in pairs:
        if was.met is not None and now.met is not None and was.met != now.met:
            yield Turn(scenario.record.name, before.line, name, was, now)
