"""The sizes that a Parquet file states in its footer, read without touching its data.

The footer is a FileMetaData of parquet.thrift, in Thrift's compact protocol.
"""

import mmap
from typing import Any, NamedTuple

from hypercube_cli.inputs.layers.datasets import damaged

_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(1, 13)
# The numbers of the fields, in FileMetaData, RowGroup, ColumnChunk and ColumnMetaData.
_FILE_ROWS, _ROW_GROUPS = 3, 4
_COLUMNS, _GROUP_ROWS = 1, 3
_DETAILS = 3
_VALUES, _UNCOMPRESSED_BYTES = 5, 6
LEAST_BYTES_PER_VALUE = 2  # as in CSV; Parquet itself can state a billion equal values in ten bytes


class StatedSize(NamedTuple):
    rows: int
    columns: int
    unpacked_bytes: int


def stated_size(path: str) -> StatedSize:
    """Return a Parquet file's size as its footer has it. A damaged footer is refused."""
    try:
        with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if data[-4:] != b"PAR1":
                damaged(path, "it is cut short, or encrypted")
            footer = _Thrift(data[-8 - int.from_bytes(data[-8:-4], "little") : -8]).value(_STRUCT)
        groups = footer.get(_ROW_GROUPS, [])
        chunks = [chunk[_DETAILS] for group in groups for chunk in group[_COLUMNS]]
        rows = [footer[_FILE_ROWS], sum(group[_GROUP_ROWS] for group in groups)]
        sizes = [max(c[_UNCOMPRESSED_BYTES], LEAST_BYTES_PER_VALUE * c[_VALUES], 0) for c in chunks]
        return StatedSize(max(rows), len(chunks) // max(1, len(groups)), sum(sizes))
    except (LookupError, TypeError, ValueError, RecursionError):
        damaged(path, "its footer is not Parquet's")


class _Thrift:
    """Decodes integers, lists, and structs by their fields' numbers. Other values are None."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def byte(self) -> int:
        self.at += 1
        return self.data[self.at - 1]

    def unsigned(self) -> int:
        number = 0
        for shift in range(0, 70, 7):
            byte = self.byte()
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                return number
        raise ValueError("an integer is too long")

    def value(self, kind: int) -> Any:
        if kind in (_I16, _I32, _I64):
            number = self.unsigned()
            return (number >> 1) ^ -(number & 1)
        if kind == _STRUCT:
            fields, number = {}, 0
            while head := self.byte():
                step, inner = divmod(head, 16)
                number = number + step if step else self.value(_I16)
                fields[number] = None if inner in (_TRUE, _FALSE) else self.value(inner)
            return fields
        if kind in (_LIST, _SET):
            count, inner = divmod(self.byte(), 16)
            count = self.unsigned() if count == 15 else count
            if count > len(self.data) - self.at:
                raise ValueError("a list is longer than the footer")
            return [self.value(inner) for _ in range(count)]
        skipped = {_TRUE: 1, _FALSE: 1, _BYTE: 1, _DOUBLE: 8}
        length = self.unsigned() if kind == _BINARY else skipped[kind]
        self.at += length
        return None
