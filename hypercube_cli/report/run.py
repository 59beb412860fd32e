"""The report of one run, and the summary of a deck that has not been run."""

from collections.abc import Iterable
from dataclasses import replace

from hypercube_cli.model.study import Study
from hypercube_cli.report import measures
from hypercube_cli.report.document import Document, Figures, Measure, Spread, Table, pick
from hypercube_cli.report.simulation import operations_blocks
from hypercube_cli.solvers.result import Result

MODEL = "HYPERCUBE QUEUING MODEL"


def run_document(result: Result) -> Document:
    study = result.study
    words = {word: label.upper() for word, label in vars(study.labels).items()}
    service = f"{result.region['service_minutes']:.2f}"

    def worded(table: Iterable[Measure]) -> list[Measure]:
        return [replace(m, label=m.label.format(**words, service=service)) for m in table]

    def heading(word: str) -> str:
        return measures.BLOCK_HEADING.format(words[word])

    served_by = Spread(worded([measures.SERVED_BY])[0], result.units["id"], result.served_by)
    classes = pick(measures.PRIORITIES, result.priorities or {})
    priorities = Table("priorities", measures.BLOCK_HEADING.format("PRIORITY"), classes)
    return Document(
        model=MODEL,
        title=study.title,
        heading=[
            ("SCENARIO", study.scenario or ""),
            ("METHOD", _method(result)),
            *_rules(study, simulated=bool(result._operations)),
        ],
        blocks=[
            Figures("region", "", pick(worded(measures.REGION), result.region)),
            *([priorities] if classes else []),
            Table("units", heading("unit"), pick(worded(measures.UNITS), result.units)),
            Table(
                "districts", heading("district"), pick(worded(measures.DISTRICTS), result.districts)
            ),
            Table("atoms", heading("atom"), pick(worded(measures.ATOMS), result.atoms), served_by),
            *(operations_blocks(result._operations) if result._operations else []),
        ],
        notes=result.notes,
        extra={"scenario": study.scenario, "solver": dict(result.solver)},
    )


def summary_document(study: Study, states: int, method: str, scenarios: int) -> Document:
    geography = study.geography
    load = study.calls_per_hour / study.service_per_hour.sum()
    values = [
        (Measure("atoms", "ATOMS", 0), geography.atom_count),
        (Measure("sites", "SITES", 0), len(geography.place_ids) - geography.atom_count),
        (Measure("districts", "DISTRICTS", 0), len(study.districts)),
        (Measure("units", "UNITS", 0), len(study.units)),
        (Measure("patrolling", "UNITS ON PATROL", 0), sum(unit.patrols for unit in study.units)),
        (Measure("scenarios", "SCENARIOS", 0), scenarios),
        (Measure("calls_per_hour", "CALLS PER HOUR", 3), study.calls_per_hour),
        (Measure("utilization", "UTILIZATION FACTOR", 3), load),
        (Measure("states", "STATES OF THE EXACT MODEL", 0), states if states < 2**53 else None),
        (Measure("method", "METHOD THAT A RUN WOULD USE"), method),
    ]
    return Document("THE DECK IS VALID", study.title, [Figures("", "", values)], _rules(study))


def _method(result: Result) -> str:
    solver = result.solver
    if solver["method"] == "exact":
        return "EXACT"
    if solver["method"] == "simulation":
        return (
            f"SIMULATION (SEED {solver['seed']}; "
            f"{solver['replications']} x {solver['days']:,.0f} DAYS; "
            f"{solver['calls']:,} CALLS; +/- IS A {solver['confidence']:.0%} INTERVAL)"
        )
    if solver["form"] == "bounded":
        return "APPROXIMATE (BOUNDED FORM)"
    return f"APPROXIMATE (LARSON 1975, NORMALISATION {solver['normalisation']})"


def _rules(study: Study, *, simulated: bool = False) -> list[tuple[str, str]]:
    policy = [study.dispatch.policy]
    policy += ["DISTRICT FIRST"] * study.dispatch.district_first
    policy += ["WITH PREFERENCE LISTS"] * bool(study.dispatch.preferences)
    queue = "INFINITE" if study.queues else "ZERO (A BACKUP SYSTEM TAKES THE OVERFLOW)"
    if simulated and study.operations.closest:
        policy = ["CLOSEST UNIT"]
    policy += ["PARTIAL BACKUP"] * study.has_partial_backup
    timing = [("TARGET", study.target_minutes), ("TURNOUT", study.turnout_minutes)]
    rules = [("DISPATCH POLICY", ", ".join(policy)), ("QUEUE", queue)]
    return rules + [(label, f"{minutes:g} MINUTES") for label, minutes in timing if minutes]
