"""Print the table of docs/performance.md. Name groups to run only those; two are on request."""

import sys
import tempfile
from contextlib import chdir

from benchmarks import (
    districts,
    logs,
    matrix,
    pairwise,
    planning,
    roads,
    scenarios,
    service,
    simulation,
    solvers,
    start,
)

GROUPS = {
    "exact": solvers.exact,
    "scene": solvers.on_scene,
    "scaling": solvers.scaling,
    "shared": solvers.shared_stations,
    "approximate": solvers.approximate,
    "error": pairwise.error,
    "closure": pairwise.closure,
    "pairwise": pairwise.speed,
    "scatter": service.scatter,
    "week": service.week,
    "start": start.small_decks,
    "cold": start.empty_cache,
    "sweep": scenarios.sweep,
    "logs": logs.million_rows,
    "fit": logs.to_a_deck,
    "standards": logs.against_a_standard,
    "matrix": matrix.reading,
    "roads": roads.large_network,
    "simulation": simulation.against_simpy,
    "median": planning.median,
    "locate": planning.large_locate,
    "district": districts.redraw,
    "relocate": planning.relocate,
    "staff": planning.staff,
}
ON_REQUEST = {"thirty": solvers.thirty_units, "stand-ins": roads.stand_in_error}

known = GROUPS | ON_REQUEST
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"no such group: {', '.join(unknown)}. Choose from: {', '.join(known)}")
print("| Work | Target | Measured | Met |\n|---|---|---|---|")
with tempfile.TemporaryDirectory() as folder, chdir(folder):
    for name in sys.argv[1:] or GROUPS:
        for row in known[name]():
            print(f"| {' | '.join(row[:3])} | {'yes' if row.met else 'NO'} |", flush=True)
