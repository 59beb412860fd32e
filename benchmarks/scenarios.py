"""A large sweep of a small deck."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import MB, Row, run
from hypercube_cli.cli.examples import FOLDER


def sweep() -> Iterator[Row]:
    shutil.copy(FOLDER / "winnipeg-atoms.csv", ".")
    usages = []
    for count in (100, 1000):
        axis = f"sweep: {{calls_per_hour: {{from: 0.1, to: 10, count: {count}}}}}\n"
        Path("sweep.yaml").write_text((FOLDER / "winnipeg.yaml").read_text() + axis)
        usages.append(run("run", "sweep.yaml", "--format", "json"))
    few, many = usages
    measured = f"{many.seconds:.1f} s, {many.peak_bytes / MB:.0f} MB"
    measured += f" ({few.peak_bytes / MB:.0f} MB for 100)"
    met = many.seconds < 20 and many.peak_bytes < 1.2 * few.peak_bytes
    yield Row("1,000 Winnipeg scenarios", "seconds, in flat memory", measured, met)
