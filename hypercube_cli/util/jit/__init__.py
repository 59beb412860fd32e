"""Numba, set up once. Importing this module costs about half a second, so do it late."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

from hypercube_cli.errors import NoResultError
from hypercube_cli.util.jit.cache import ForgivingCache, chosen_folder

F = TypeVar("F", bound=Callable[..., Any])
_kernels: list[Any] = []


def kernel(function: F) -> F:
    """Compile a function to code that runs without the interpreter's lock, cached on disk.

    A kernel may not allocate arrays. Reference counting is turned off, because threads that share
    an array would slow each other by updating its count.
    """
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    # Numba renews its cache only when the kernel's own file changes. Its helpers and constants lie
    # beside that file or one folder up, so the name that it is cached under includes those too.
    folder = Path(function.__code__.co_filename).parent
    folders = [folder, folder.parent] if folder.name == "kernels" else [folder]
    sources = b"".join(path.read_bytes() for each in folders for path in sorted(each.glob("*.py")))
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    compiled: Any = numba.njit(**options)(function)
    compiled._cache = ForgivingCache(function)
    _kernels.append(compiled)
    return compiled


def is_compiled(compiled: Any) -> bool:
    """Whether this process or the cache seems to hold a kernel's code."""
    return bool(compiled.signatures) or bool(compiled._cache.has_entries())


def saved_folders() -> set[str]:
    """Return the folders that hold the compiled code of the kernels that this process has run.

    Raises `NoResultError` if any of that code was not saved, or not in NUMBA_CACHE_DIR when that is
    set.
    """
    folders = set()
    for compiled in _kernels:
        for signature in compiled.signatures:
            cache = compiled._cache
            folder = cache.folder_holding(signature, compiled.targetctx.codegen())
            if folder is None or (chosen_folder() and folder != cache.preferred_folder):
                raise NoResultError(
                    f"cannot write the compiled code to {chosen_folder() or cache.cache_path}. "
                    "Set NUMBA_CACHE_DIR to a folder that you may write to, on a disk with room."
                )
            folders.add(chosen_folder() or folder)
    return folders


def helper(function: F) -> F:
    """Compile a function that only kernels call. It is inlined and cached as part of them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(error_model="numpy", forceinline=True, **options)(function)
