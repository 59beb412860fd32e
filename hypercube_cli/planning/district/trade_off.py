"""Even workloads or travel times: the search, and the choice of one of its steps."""

from collections.abc import Iterator, Sequence

from hypercube_cli.errors import OptionError
from hypercube_cli.model.study import NO_DISTRICT
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.estimate import Prices
from hypercube_cli.planning.district.request import Outcome, Task
from hypercube_cli.planning.district.search import Design, Designer, Solved, redrawn
from hypercube_cli.solvers.solve import solve_hypercube
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

# Where the search has a quicker method than the report, it keeps this share inside the limit.
TRAVEL_MARGIN = 0.001


def best_trade_off(task: Task, budget: Budget) -> Outcome:
    """Return the step of least cost on the way from today's districts to full balance."""
    request, study, method, before = task.request, task.study, task.method, task.before
    by_travel = request.balance == "travel"
    designer = Designer(study, task.layout, task.rules, by_travel, task.search_method, request.seed)
    today = before if method == designer.method else designer.score(designer.study)
    minutes = today.region["travel_minutes"]
    most_travel = task.most_travel(minutes)
    if method != designer.method:
        most_travel = max(minutes * (1 + 1e-9), most_travel * (1 - TRAVEL_MARGIN))
    prices = Prices(minutes or 1.0, most_travel)
    # The last round's solve and steps, and the chosen design's scoring, are still to come.
    reserve = task.scoring_seconds + 1.5 * min(designer.solve_seconds, 2 * task.scoring_seconds)
    with budget.part(max(0.0, 1 - reserve / budget.left) if budget.left else 1.0):
        path = designer.designs(prices, budget)
    allowed = task.most_travel(before.region["travel_minutes"])
    notes = list(_start_notes(task, path[0]))
    for chosen in _steps_by_merit(task, designer, path, prices, designer.imbalance(today)):
        plan = redrawn(study, path[chosen].owner)
        after = solve_hypercube(plan, method)
        if after.region["travel_minutes"] <= allowed:
            break
    else:
        if request.step is None:
            task.check_travel(after.region["travel_minutes"], before.region["travel_minutes"])
        notes.append("This design adds more travel than was allowed. Take another step.")
    if path[chosen].is_estimated and method == designer.method:
        path[chosen] = designer.design(Solved(path[chosen].owner, after), path[chosen].move)
    was, now = designer.imbalance(before), designer.imbalance(after)
    task.check_rules(path[chosen].owner)
    if method != designer.method:
        notes.append(
            "The steps are the search's own estimates. Before and after are solved by the deck's "
            "method, so the chosen step's figures differ a little from theirs."
        )
    elif any(design.is_estimated for design in path):
        notes.append("Steps marked as estimated are the search's own estimates, and not solved.")
    if now > was + 1e-9:
        notes.append("This design is less balanced than today's plan.")
    if request.step is None and min(design.imbalance for design in path) < path[chosen].imbalance:
        notes.append(
            "Other steps are better balanced, but not by enough for their travel and borders. "
            f"Take one with {option('step', 'N')}."
        )
    return Outcome(plan, after, was, now, notes, path, chosen)


def _steps_by_merit(
    task: Task, designer: Designer, path: Sequence[Design], prices: Prices, was: float
) -> list[int]:
    """Solved steps within the limit, cheapest first, but last any less balanced than today."""
    request = task.request
    if request.step is not None:
        if request.step >= len(path):
            problem = f"the search ended at step {len(path) - 1}."
            raise OptionError(f"Invalid value for {option('step')}: {problem}")
        return [request.step]
    solved = [step for step, design in enumerate(path) if not design.is_estimated]
    allowed = [step for step in solved if path[step].travel_minutes <= prices.most_minutes]
    if not allowed:
        least = min(solved, key=lambda step: path[step].travel_minutes)
        task.check_travel(path[least].travel_minutes, prices.today_minutes)
        return [least]

    def demerit(step: int) -> tuple[float, float, float]:
        excess = max(0.0, path[step].imbalance - was)
        breaches = task.rules.breaches(path[step].owner)
        return breaches, round(excess, 9), round(designer.cost(path[step], prices), 10)

    return sorted(allowed, key=demerit)


def _start_notes(task: Task, start: Design) -> Iterator[str]:
    study, request = task.study, task.request
    ids = study.geography.atom_ids
    owners = zip(ids, study.atom_district, start.owner, strict=True)
    if joined := [id for id, old, new in owners if old != new]:
        yield (
            "To make each district one piece with its stations, step 0 first moves these atoms: "
            f"{listed(joined, 20)}."
        )
    if sum(len(district.atoms) for district in study.districts) > len(ids):
        yield "Where districts overlapped, step 0 gives each atom to the first that lists it."
    if not study.dispatch.district_first:
        yield "From step 0 on, each district's own units are sent first."
    if request.balance == "workload" and NO_DISTRICT in study.unit_district:
        yield "Units without a district are left out of the imbalance that is lowered."
