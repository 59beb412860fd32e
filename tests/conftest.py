import compileall
import os
import sys
from pathlib import Path

# As the command does: test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

TESTS = Path(__file__).parent
SLOW = [
    line
    for line in (TESTS / "slow.txt").read_text("utf-8").splitlines()
    if line and not line.startswith("#")
]

# One worker fills the compiler's cache, while the others run tests that need no compiled kernel.
FIRST = [
    "cli/test_compile.py",
    "inputs/*",
    "util/*",
    "compare/*",
    "deck/*",
    "cases/test_gis_*",
    "test_architecture.py",
    "calibration/test_fit_errors.py",
    "cli/test_endings.py",
    "cli/test_overwriting.py",
]
SIMULATING = ["inputs/test_float_codes.py", "deck/test_no_effect.py", "deck/test_places_file.py"]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out what tests/slow.txt lists")


def pytest_configure(config):
    """Where Python saves no bytecode, each process that a test starts would compile the package."""
    is_worker = hasattr(config, "workerinput")
    if sys.dont_write_bytecode and not is_worker:
        compileall.compile_dir(config.rootpath / "hypercube_cli", quiet=2)


def pytest_sessionstart():
    """A slow test that is moved or renamed must not slip into the quick run unnoticed."""
    for entry in SLOW:
        file, _, test = entry.partition("::")
        path = TESTS / file
        if not path.is_file() or (test and f"def {test}(" not in path.read_text("utf-8")):
            raise pytest.UsageError(f"tests/slow.txt lists {entry}, which is gone. Correct it.")


def pytest_ignore_collect(collection_path, config):
    """Slow files are not even imported, which a marker would need: that costs seconds."""
    if config.getoption("quick") and any(collection_path == TESTS / entry for entry in SLOW):
        return True
    return None


def pytest_collection_modifyitems(config, items):
    def is_slow(item):
        return f"{item.path.relative_to(TESTS).as_posix()}::{item.originalname}" in SLOW

    def turn(item):
        if any(item.path.match(pattern) for pattern in SIMULATING):
            return len(FIRST)
        return next((at for at, each in enumerate(FIRST) if item.path.match(each)), len(FIRST))

    if config.getoption("quick"):
        items[:] = [item for item in items if not is_slow(item)]
    items.sort(key=turn)
