"""The one method by which a deck's base and scenarios are solved."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from hypercube_cli.deck.load import Run, Scenario
from hypercube_cli.errors import InputError
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.common_method import common_method
from hypercube_cli.solvers.exact import is_surely_quick

# Of a longer sweep, only so many runs are looked at. If another needs a rougher method, it gets
# that, and the summary says so.
MOST_LOOKED_AT = 200


class SharedMethod:
    def __init__(self, base: Run) -> None:
        self.base = base
        self._methods: dict[str, str] = {}

    def applied_to(self, study: Study) -> Study:
        """The study is the base or one of its scenarios."""
        solver = study.solver
        if solver not in ("auto", "approximate") or not self.base.scenario_count:
            return study
        if solver not in self._methods:
            small = solver == "auto" and self._are_all_small()
            self._methods[solver] = (
                "exact" if small else common_method(solver, lambda: self._studies(solver))
            )
        method = self._methods[solver]
        return study if method in ("exact", solver) else replace(study, shared_method=method)

    def _scenarios(self) -> Iterator[Scenario]:
        """All the named ones; and of a sweep some evenly spread runs, which end with the last."""
        scenarios, named = self.base.scenarios(), len(self.base.deck.get("scenarios", ()))
        yield from islice(scenarios, named)
        swept = self.base.scenario_count - named
        step = 1 + swept // MOST_LOOKED_AT
        yield from islice(scenarios, max(0, swept - 1) % step, None, step)

    def _studies(self, solver: str) -> Iterator[Study]:
        if self.base.study.solver == solver:
            yield self.base.study
        for scenario in self._scenarios():
            with suppress(InputError):
                study = self.base.with_scenario(scenario).study
                if study.solver == solver:
                    yield study

    def _are_all_small(self) -> bool:
        """Most decks are settled here, without building any scenario."""
        changes = [change for scenario in self._scenarios() for change in scenario.changes]
        if any(change.keys() & {"units", "atoms"} for change in changes):
            return False
        study, added = self.base.study, max(len(change.get("add_units", ())) for change in changes)
        return is_surely_quick(len(study.units) + added, study.geography.atom_count)
