"""Plant small faults in a package, one at a time, and list those that its tests miss.

`make mutate ONLY=calibration` mutates hypercube_cli/calibration/ in a scratch copy with Cosmic Ray,
and runs tests/calibration/. A seed picks the same mutants for as long as the package is unchanged.
"""

import argparse
import ast
import os
import random
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from cosmic_ray.commands import init
from cosmic_ray.mutating import mutate_and_test
from cosmic_ray.work_db import use_db
from cosmic_ray.work_item import MutationSpec, TestOutcome

ROOT = Path(__file__).parent.parent
NOT_COPIED = shutil.ignore_patterns(".*", "__pycache__", "dist")
# Cosmic Ray swaps each operator for every other. Most swaps, such as << for +, only crash, and
# would flatter the kill rate. These are the slips that a person could make.
LIKELY_SWAPS = {
    *("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "FloorDiv_Div", "Mod_FloorDiv", "Pow_Mul"),
    *("BitAnd_BitOr", "BitOr_BitAnd", "Eq_NotEq", "NotEq_Eq", "Is_IsNot", "IsNot_Is"),
    *("Lt_LtE", "Lt_Gt", "LtE_Lt", "LtE_GtE", "Gt_GtE", "Gt_Lt", "GtE_Gt", "GtE_LtE"),
    *("Delete_USub", "Delete_Not", "Delete_Invert"),
}
# A mutant that takes this many times as long as the sound code is taken to loop for ever.
PATIENCE = 10


def is_likely(mutant: MutationSpec) -> bool:
    family, _, swap = mutant.operator_name.partition("_")
    return not family.endswith("Operator") or swap in LIKELY_SWAPS


def annotations(path: Path) -> Iterator[ast.expr]:
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if annotation := getattr(node, "annotation", None) or getattr(node, "returns", None):
            yield annotation


def find_mutants(package: Path) -> list[MutationSpec]:
    paths = sorted(package.rglob("*.py"))
    with use_db("mutants.sqlite") as database:
        init(paths, database, {})
        mutants = [mutant for item in database.work_items for mutant in item.mutations]
    types = {path: list(annotations(path)) for path in paths}

    def is_in_a_type(mutant: MutationSpec) -> bool:
        return any(
            (node.lineno, node.col_offset)
            <= mutant.start_pos
            < (node.end_lineno, node.end_col_offset)
            for node in types[mutant.module_path]
        )

    return sorted((m for m in mutants if is_likely(m) and not is_in_a_type(m)), key=position)


def position(mutant: MutationSpec) -> tuple[Path, tuple[int, int], str, int]:
    return mutant.module_path, mutant.start_pos, mutant.operator_name, mutant.occurrence


def time_sound_code(command: list[str]) -> float:
    start = time.monotonic()
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode:
        sys.exit(f"{run.stdout}{run.stderr}\nThe tests fail without any mutant. Mend them first.")
    return time.monotonic() - start


def check(package: str, sample: int, seed: int) -> None:
    """Run from the top of the scratch copy."""
    command = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", f"tests/{package}"]
    # The test that killed the last mutant is the likeliest to kill its neighbour.
    command.append("--failed-first")
    seconds = time_sound_code(command)
    mutants = find_mutants(Path("hypercube_cli", package))
    if not mutants:
        sys.exit(f"hypercube_cli/{package}/ has nothing to mutate.")
    chosen = random.Random(seed).sample(mutants, sample) if 0 < sample < len(mutants) else mutants
    print(f"{package}: {len(chosen)} of {len(mutants)} mutants, seed {seed}", flush=True)
    killed = timed_out = 0
    for mutant in sorted(chosen, key=position):
        result = mutate_and_test([mutant], shlex.join(command), PATIENCE * seconds)
        line, _ = mutant.start_pos
        if result.test_outcome == TestOutcome.KILLED:
            killed += 1
            timed_out += result.output == "timeout"
        elif result.test_outcome == TestOutcome.SURVIVED:
            changed = re.findall(r"^[-+](?![-+]{2} ).*", result.diff, re.MULTILINE)
            print(f"\nSurvived: {mutant.module_path}:{line}", *changed, sep="\n", flush=True)
        else:
            sys.exit(f"{mutant.module_path}:{line}: the mutant could not be run.\n{result.output}")
    rate = killed / len(chosen)
    print(f"\n{package}: killed {killed} of {len(chosen)} ({rate:.0%}), {timed_out} by timeout")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("packages", nargs="+", help="folders of both hypercube_cli/ and tests/")
    parser.add_argument("--sample", type=int, default=50, help="mutants in each package; 0 for all")
    parser.add_argument("--seed", type=int, default=1, help="picks the sample")
    options = parser.parse_args()
    for package in options.packages:
        for folder in (Path("hypercube_cli", package), Path("tests", package)):
            if not (ROOT / folder).is_dir():
                parser.error(f"there is no folder {folder}/. Name a package such as calibration.")
    with tempfile.TemporaryDirectory(prefix="mutate-") as scratch, chdir(scratch):
        shutil.copytree(ROOT, scratch, ignore=NOT_COPIED, dirs_exist_ok=True)
        # Else a test that starts a process would import the installed package.
        os.environ["PYTHONPATH"] = scratch
        for package in options.packages:
            check(package, options.sample, options.seed)


if __name__ == "__main__":
    main()
