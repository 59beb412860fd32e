"""Print the table of docs/validation.md: the hypercube model beside the simulator, by kind."""

import warnings

import hypercube_cli
from hypercube_cli.util.bundled import FOLDER

# An example, and a multiple of its calls.
FIRE = (("fire-scatter", 1), ("fire-scatter", 2.5), ("fire-scatter", 4))
RUNS = (*FIRE, ("ambulance", 1), ("ambulance", 1.25))
MEASURES = ("busy_units", "response_minutes", "arrival_p90_minutes", "response_p90_minutes")

if __name__ == "__main__":
    warnings.simplefilter("ignore", hypercube_cli.InputWarning)
    figures = "Units busy | Response | Arrival P90 | Response P90 | Closure"
    print(f"| Example | Calls | `auto` | Kind | {figures} |")
    print("|---|---|---|---|---|---|---|---|---|")
    for name, multiple in RUNS:
        study = hypercube_cli.load(FOLDER / f"{name}.yaml")
        study = study.with_changes(calls_per_hour=multiple * study.calls_per_hour)
        method = hypercube_cli.solve(study).solver["method"]
        # The first unit of each kind closes.
        firsts = {unit.kind: unit.id for unit in reversed(study.units)}
        closed = study.with_changes(remove_units=list(firsts.values()))
        tables = []
        for solver in ("exact", "simulation"):
            before, after = (hypercube_cli.solve(s, solver=solver).kinds for s in (study, closed))
            added = after["response_minutes"] - before["response_minutes"]
            tables.append([*(before[key] for key in MEASURES), added])
        for at, kind in enumerate(study.unit_kinds):
            pairs = zip(*tables, strict=True)
            cells = (f"{own[at]:.2f} ({own[at] / other[at] - 1:+.1%})" for own, other in pairs)
            print(f"| `{name}` | ×{multiple} | {method} | {kind} | {' | '.join(cells)} |")
