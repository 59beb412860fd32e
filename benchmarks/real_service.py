"""Print the table of docs/validation.md: the analytic solvers beside the simulator, by kind."""

import warnings

import hypercube_cli
from hypercube_cli.util.bundled import FOLDER

# An example, and a multiple of its calls.
RUNS = (("fire-scatter", 1), ("fire-scatter", 2.5), ("ambulance", 1), ("ambulance", 1.25))
MEASURES = ("busy_units", "arrival_minutes", "arrival_p90_minutes", "response_p90_minutes")

if __name__ == "__main__":
    warnings.simplefilter("ignore", hypercube_cli.InputWarning)
    print("| Example | Calls | Kind | Units busy | Arrival | Arrival P90 | Response P90 |")
    print("|---|---|---|---|---|---|---|")
    for name, multiple in RUNS:
        study = hypercube_cli.load(FOLDER / f"{name}.yaml")
        study = study.with_changes(calls_per_hour=multiple * study.calls_per_hour)
        ours, simulated = (
            hypercube_cli.solve(study, solver=solver).to_dict()["kinds"]
            for solver in ("auto", "simulation")
        )
        for own, other in zip(ours, simulated, strict=True):
            cells = (f"{own[key]:.2f} ({own[key] / other[key] - 1:+.1%})" for key in MEASURES)
            print(f"| `{name}` | ×{multiple} | {own['id']} | {' | '.join(cells)} |")
