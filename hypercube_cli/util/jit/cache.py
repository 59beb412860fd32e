"""A cache of compiled code that never causes an error: a damaged entry is compiled again."""

import pickle
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import (
    CompileResultCacheImpl,
    FunctionCache,
    IndexDataCacheFile,
    InTreeCacheLocator,
    UserProvidedCacheLocator,
)


def chosen_folder() -> str:
    """Return NUMBA_CACHE_DIR, or an empty string if it is not set."""
    return str(config.CACHE_DIR)


class _LastResort(InTreeCacheLocator):  # type: ignore[misc]
    """Numba gives up its cache if no folder can be written, though one may still be read."""

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> Any:
        return cls(py_func, py_file)


class _Locating(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (*CompileResultCacheImpl._locator_classes, _LastResort)


class ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache for one function, made to survive damaged files and read-only folders.

    It writes to the first folder that allows it. It also reads the preferred folder even if that is
    read-only, because a container image is often built by one user and run by another.
    """

    _impl_class = _Locating

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        source, name = function.__code__.co_filename, self._impl.filename_base
        # A checksum in place of the modification time, which container images round.
        stamp = zlib.crc32(Path(source).read_bytes())
        locator = UserProvidedCacheLocator if chosen_folder() else InTreeCacheLocator
        self.preferred_folder = str(locator(function, source).get_cache_path())
        folders = dict.fromkeys([self.preferred_folder, self.cache_path])
        self._files = {folder: _CheckedFiles(folder, name, stamp) for folder in folders}
        self._cache_file = _Shelves(list(self._files.values()))

    def folder_holding(self, sig: Any, codegen: Any) -> str | None:
        """Where the next process will find this signature's code."""
        for folder, files in self._files.items():
            if files.load(self._index_key(sig, codegen)) is not None:
                return folder
        return None

    def has_entries(self) -> bool:
        return any(files._load_index() for files in self._files.values())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _Shelves:
    """Several cache folders. It loads from the first that has an entry, and saves to the last."""

    def __init__(self, shelves: list["_CheckedFiles"]) -> None:
        self.shelves, self.save, self.flush = shelves, shelves[-1].save, shelves[-1].flush

    def load(self, key: Any) -> Any:
        return next(filter(None, (shelf.load(key) for shelf in self.shelves)), None)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code would crash or give wrong figures, so each entry has a checksum.

    An entry also names what it was compiled for. The index is saved first, so after a full disk
    it can point at the code of another signature.
    """

    def save(self, key: Any, data: Any) -> None:
        entry = self._dump((self._purpose(key), data))
        super().save(key, (zlib.crc32(entry), entry))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            checksum, entry = super().load(key) or (None, b"")
            if checksum == zlib.crc32(entry):
                purpose, data = pickle.loads(entry)
                return data if purpose == self._purpose(key) else None
        return None

    def _purpose(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key

    def _load_index(self) -> dict[Any, str]:
        """A damaged index counts as empty, so that the next save replaces it."""
        with suppress(Exception):
            return dict(super()._load_index())
        return {}
