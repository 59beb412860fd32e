"""A large sweep of a small deck."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, hypercube, time_commands
from hypercube_cli.util.bundled import FOLDER


def sweep() -> Iterator[Row]:
    shutil.copy(FOLDER / "winnipeg-atoms.csv", ".")
    commands = []
    for count in (100, 1000):
        axis = f"sweep: {{calls_per_hour: {{from: 0.1, to: 10, count: {count}}}}}\n"
        Path(f"{count}.yaml").write_text((FOLDER / "winnipeg.yaml").read_text() + axis)
        commands.append(hypercube("run", f"{count}.yaml", "--format", "json"))
    few, many = time_commands(*commands)
    measured = f"{many.seconds.show(' s')}, {many.megabytes.median:.0f} MB"
    measured += f" ({few.megabytes.median:.0f} MB for 100)"
    met = many.seconds.median < 20 and (many.megabytes / few.megabytes).median < 1.2
    yield Row("1,000 Winnipeg scenarios", "seconds, in flat memory", measured, met)
