"""Numba, set up once. Importing this module costs about half a second, so do it late."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba

from hypercube_cli.util.jit_cache import ForgivingCache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile to code that runs without the interpreter's lock, and keep it on disk.

    A kernel may not allocate. In return it does no reference counting, which threads that share
    arrays would fight over.
    """
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    # Numba renews its cache only when the kernel's own file changes. Its helpers and constants lie
    # beside that file or one folder up, so the name that it is cached under includes those too.
    folder = Path(function.__code__.co_filename).parent
    folders = [folder, folder.parent] if folder.name == "kernels" else [folder]
    sources = b"".join(path.read_bytes() for each in folders for path in sorted(each.glob("*.py")))
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    compiled: Any = numba.njit(**options)(function)
    # It fails if neither the install nor the user's cache folder can be written.
    with suppress(RuntimeError, OSError):
        compiled._cache = ForgivingCache(function)
    return compiled


def helper(function: F) -> F:
    """A function that only kernels call. It is cached as part of them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(error_model="numpy", forceinline=True, **options)(function)
