"""A tiny kernel stands for the solver's and the simulator's, which are cached in the same way."""

import errno
import importlib.util
import sys
from pathlib import Path

import numba
import pytest
from numba.core.caching import IndexDataCacheFile, _CacheLocator

SOURCE = "from hypercube_cli.util.jit import kernel\n@kernel\ndef triple(x):\n    return 3 * x\n"


@pytest.fixture
def fresh_kernel(monkeypatch):
    """Gives the kernel as a new process would see it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(Path("cache").resolve()))
    Path("tiny.py").write_text(SOURCE)

    def load():
        spec = importlib.util.spec_from_file_location("tiny", Path("tiny.py").resolve())
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        return module.triple

    return load


def zeros_in_the_middle(data):
    middle = len(data) // 3
    return data[:middle] + bytes(64) + data[middle + 64 :]


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "garbage": lambda data: data[::-1],
    "overwritten in part": zeros_in_the_middle,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_and_mended(fresh_kernel, ending, damage):
    fresh_kernel()(1)
    (file,) = Path("cache").rglob(f"*.{ending}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    for hits in (0, 1):
        triple = fresh_kernel()
        assert (triple(14), triple.stats.cache_hits.total()) == (42, hits)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EFBIG, errno.EROFS, errno.EACCES])
def test_a_kernel_runs_though_it_cannot_be_saved(fresh_kernel, monkeypatch, code):
    def fail(*_):
        raise OSError(code, "cannot write")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", fail)
    assert fresh_kernel()(14) == 42
    assert list(Path("cache").rglob("*.nb?")) == []


def test_a_cache_that_cannot_be_written_is_still_read(fresh_kernel, monkeypatch):
    def read_only(_):
        raise OSError(errno.EROFS, "cannot write")

    fresh_kernel()(1)
    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", read_only)
    triple = fresh_kernel()
    assert (triple(14), triple.stats.cache_hits.total()) == (42, 1)


def test_an_index_that_points_at_another_signatures_code_is_not_believed(fresh_kernel):
    triple = fresh_kernel()
    triple(1), triple(1.0)
    for_integers, for_floats = sorted(Path("cache").rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert fresh_kernel()(0.5) == 1.5
