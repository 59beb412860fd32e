"""`hypercube compile`. These tests are quick once the cache is filled."""

import os
import subprocess
import sys
from pathlib import Path

from support import DECKS, ROOT, city, process, write

from hypercube_cli.batch.compiling import JOBS

# Runs commands after `compile` in one process, and prints each kernel's number of versions.
VERSIONS = """
import sys
from hypercube_cli.cli.main import cli
from hypercube_cli.util import jit
for command in ["compile", *sys.argv[1:]]:
    cli(command.split("|"), standalone_mode=False)
    print(*(len(kernel.signatures) for kernel in jit._kernels), file=sys.stderr)
"""


def test_it_says_which_folders_hold_the_code():
    lines = process("compile", check=True).stdout.splitlines()
    assert lines[: len(JOBS)] == [f"ready: {name}" for name in JOBS]
    folders = [Path(line.removeprefix("saved in ")) for line in lines[len(JOBS) :]]
    assert folders
    assert all(list(folder.rglob("*.nbc")) for folder in folders)


def test_it_compiles_every_kernel_in_the_one_version_that_real_runs_use():
    commands = [
        f"run|{write(city(24, per_station=3), 'pools.yaml')}",
        f"run|{write(city(15, per_station=15, minutes=range(30, 45)), 'tie.yaml')}",
        f"run|{write(city(100, atoms=400), 'large.yaml')}",
        f"run|{DECKS / 'fire.yaml'}",
    ]
    ended = subprocess.run([sys.executable, "-c", VERSIONS, *commands], capture_output=True)
    assert ended.returncode == 0, ended.stderr
    sources = [path.read_text("utf-8") for path in (ROOT / "hypercube_cli").rglob("*.py")]
    once_each = [b"1"] * sum(source.count("\n@kernel\n") for source in sources)
    lines = [line.split() for line in ended.stderr.splitlines()]
    assert lines[0] == lines[-1] == once_each


def test_a_folder_that_cannot_be_written_is_named_with_the_cure():
    blocked = str(write("", "a file").resolve())
    ended = process("compile", env=os.environ | {"NUMBA_CACHE_DIR": blocked})
    assert (ended.returncode, ended.stdout) == (3, "")
    assert blocked in ended.stderr
    assert "Set NUMBA_CACHE_DIR" in ended.stderr
