import os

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


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_collection_modifyitems(items):
    """One worker fills the compiler's cache, while the others run tests that need no compiler."""
    first = ["test_compile.py", "inputs", "util", "compare", "deck"]

    def turn(item):
        names = (item.path.name, item.path.parent.name)
        return next((at for at, name in enumerate(first) if name in names), len(first))

    items.sort(key=turn)
