import compileall
import os
import sys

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


def pytest_configure(config):
    """Where Python saves no bytecode, each process that a test starts would compile the package."""
    is_worker = hasattr(config, "workerinput")
    if sys.dont_write_bytecode and not is_worker:
        compileall.compile_dir(config.rootpath / "hypercube_cli", quiet=2)


def pytest_collection_modifyitems(items):
    def turn(item):
        if any(item.path.match(pattern) for pattern in SIMULATING):
            return len(FIRST)
        return next((at for at, each in enumerate(FIRST) if item.path.match(each)), len(FIRST))

    items.sort(key=turn)
