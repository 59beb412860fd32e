"""The one method by which a deck's base and scenarios are solved."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

from hypercube_cli.deck.load import Run, Scenario
from hypercube_cli.deck.schema.service import SERVICE
from hypercube_cli.errors import InputError
from hypercube_cli.model.features import has_unlike_rovers
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.exact import is_surely_quick
from hypercube_cli.solvers.solve import any_needs_simulator, common_method

# The most runs of a sweep that are examined in choosing the method. If a run that was not examined
# needs a rougher method, it gets that method, and the summary says so.
MOST_LOOKED_AT = 200


class SharedMethod:
    """Chooses one method for a deck's base and scenarios, so that their figures can be compared."""

    def __init__(self, base: Run) -> None:
        self.base = base
        self._methods: dict[tuple[str, bool], str] = {}
        self._simulates: dict[bool, bool] = {}

    def applied_to(self, study: Study, chosen: str | None = None) -> Study:
        """Return the study, which is the base or one of its scenarios, set to the shared method.

        `chosen` is a solver that replaces the deck's in every run.
        """
        study = replace(study, solver=chosen) if chosen else study
        solver, key = study.solver, (study.solver, bool(chosen))
        # A replay would put a log's calls in place of the deck's, which only the user may ask for.
        if solver == "auto" and not study.simulation.replay:
            if self._has_unlike_rovers:
                return replace(study, solver="simulation")
            if self._needs_simulator(study, every_run=bool(chosen)):
                study = replace(study, auto_simulates=True)
        if solver not in ("auto", "approximate") or not self.base.scenario_count:
            return study
        if key not in self._methods:
            self._methods[key] = self._method(solver, every_run=bool(chosen))
        method = self._methods[key]
        return study if method in ("exact", solver) else replace(study, shared_method=method)

    @cached_property
    def _has_unlike_rovers(self) -> bool:
        """Whether some run mixes roving units with others, which only the simulator can solve."""
        roves = any(unit.roves for unit in self.base.study.units)
        return roves and any(map(has_unlike_rovers, self._studies()))

    def _needs_simulator(self, study: Study, *, every_run: bool) -> bool:
        """Whether this run needs it, or another that `auto` solves."""
        if every_run not in self._simulates:
            changes = [change for scenario in self._scenarios() for change in scenario.changes]
            may = self.base.study.sends_several or any("call_types" in own for own in changes)
            runs = (own for own in self._studies() if every_run or own.solver == "auto")
            self._simulates[every_run] = bool(changes and may) and any_needs_simulator(runs)
        return self._simulates[every_run] or any_needs_simulator([study])

    def _method(self, solver: str, *, every_run: bool) -> str:
        """Return the method that suits the runs.

        Unless `every_run`, those of other solvers are ignored.
        """
        if solver == "auto" and self._are_all_small():
            return "exact"
        return common_method(
            solver, lambda: (s for s in self._studies() if every_run or s.solver == solver)
        )

    def _scenarios(self) -> Iterator[Scenario]:
        """All the named ones; and of a sweep some evenly spread runs, which end with the last."""
        scenarios, named = self.base.scenarios(), len(self.base.deck.get("scenarios", ()))
        yield from islice(scenarios, named)
        swept = self.base.scenario_count - named
        step = 1 + swept // MOST_LOOKED_AT
        yield from islice(scenarios, max(0, swept - 1) % step, None, step)

    def _studies(self) -> Iterator[Study]:
        yield self.base.study
        for scenario in self._scenarios():
            with suppress(InputError):
                yield self.base.with_scenario(scenario).study

    def _are_all_small(self) -> bool:
        """Whether every run is surely quick to solve exactly. No scenario is built."""
        changes = [change for scenario in self._scenarios() for change in scenario.changes]
        if self.base.study.has_real_service or any(
            change.keys() & {"units", "atoms", *SERVICE} for change in changes
        ):
            return False
        study, added = self.base.study, max(len(change.get("add_units", ())) for change in changes)
        return is_surely_quick(len(study.units) + added, study.geography.atom_count)
