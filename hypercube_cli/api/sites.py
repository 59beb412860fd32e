"""`sites`."""

from hypercube_cli.api import options
from hypercube_cli.api.options import plain_keywords
from hypercube_cli.api.results import Report
from hypercube_cli.api.study import Deck, Study, run_of, study_of
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.model import study as model
from hypercube_cli.planning.sites import evaluate_sites
from hypercube_cli.report.commands.sites import sites_document
from hypercube_cli.util.text import listed

MOST_DUE = 20


@plain_keywords
def sites(
    study: Deck, proposed: Deck | None = None, *, due: int = 3, scenario: str | None = None
) -> Report:
    """Return a report of travel from the closest companies, today and under a proposal.

    It gives minutes and miles for the closest company of each kind, the second closest, and so on
    up to number `due`. Every company is assumed to be at its station. The proposal is optional: a
    second study with the same atoms, or a `scenario` of the first.
    """
    options.check_whole(due=due, most=MOST_DUE)
    options.check_at_most_one(proposed=proposed, scenario=scenario)
    current = study_of(study)
    plans: dict[str, model.Study] = {"current": current}
    if proposed is not None or scenario is not None:
        other = study_of(current if proposed is None else proposed, scenario)
        plans["proposed"] = _in_order_of(current, other)
    return Report(sites_document(plans, evaluate_sites(plans, due), due), current)


def _in_order_of(current: Study, proposed: Study) -> model.Study:
    ours, theirs, run = current.geography.atom_ids, proposed.geography.atom_ids, run_of(proposed)
    if differing := sorted(set(ours) ^ set(theirs)):
        problem = f"the two decks differ in these atoms: {listed(differing)}"
        refuse(run.deck.at("atoms"), problem, "Give both the same atoms.")
    return proposed if ours == theirs else run.with_atoms_in_order(ours).study
