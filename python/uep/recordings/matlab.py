# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB files of versions 4 to 7.3. SciPy's reader would load each array whole."""

import math
import struct
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

import numpy as np

from ..errors import InputError
from .arrays import Array, open_arrays, stored_values
from .samples import Recording, Samples
from .sources import Source, skip

_VERSION4_NUMBERS = ("f8", "f4", "i4", "i2", "u2", "u1")
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT_CLASS = 2
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_MOST_VARIABLES = 1000
_LONGEST_NAME = 64
_DEEPEST_STRUCT = 2

Read = Callable[[int, int, int], Iterator[Samples]]


def _joined(parts: list[Read], *where: int) -> Iterator[Samples]:
    for i, q in zip(*(read(*where) for read in parts), strict=False):
        yield i[: len(q)] + 1j * q[: len(i)]


def _array(name: bytes, sides: tuple[int, ...], parts: list[Read]) -> Array:
    read = parts[0] if len(parts) == 1 else partial(_joined, parts)
    return Array(name.rstrip(b"\0").decode("latin-1"), sides[::-1], read)


def is_version4(head: bytes) -> bool:
    if len(head) < 21:
        return False
    kind, rows, columns, imaginary, name = struct.unpack_from("<5I", head)
    is_known = kind < 53 and kind % 10 < 3 and imaginary < 2
    return bool(is_known and rows * columns > 0 and 1 < name < 65)


def _version4(source: Source) -> Iterator[Array]:
    with source.open() as file:
        while len(header := file.read(20)) == 20:
            kind, rows, columns, imaginary, name_size = struct.unpack("<5I", header)
            if kind // 10 >= len(_VERSION4_NUMBERS) or imaginary > 1 or name_size > 256:
                return
            name, number = file.read(name_size), np.dtype("<" + _VERSION4_NUMBERS[kind // 10])
            parts: list[Read] = []
            for _ in range(1 + imaginary):
                parts.append(partial(stored_values, source, file.tell(), number))
                skip(file, min(rows * columns * number.itemsize, source.size or 0))
            if kind % 10 == 0:
                yield _array(name, (rows, columns), parts)


class _Elements:
    """Walks the tagged elements of version 5."""

    def __init__(self, file: IO[bytes], order: str, offset: int) -> None:
        self._file, self._order, self._at, self._next = file, order, 0, offset

    def next(self) -> tuple[int, int, int]:
        """An element's type, size and offset."""
        skip(self._file, self._next - self._at)
        (kind,) = struct.unpack(self._order + "I", self._file.read(4))
        if kind >> 16:  # up to four bytes share eight with their tag
            self._at, self._next = self._next + 4, self._next + 8
            return kind & 0xFFFF, kind >> 16, self._at
        (size,) = struct.unpack(self._order + "I", self._file.read(4))
        self._at = self._next + 8
        self._next = self._at + size + (0 if kind == _COMPRESSED else -size % 8)
        return kind, size, self._at

    def next_bytes(self, most: int = 256) -> bytes:
        data = self._file.read(min(self.next()[1], most))
        self._at += len(data)
        return data


def _fields(elements: _Elements, order: str) -> Iterator[tuple[bytes, int]]:
    """The name and the offset of each field of a struct, unless it is empty."""
    (width,) = struct.unpack_from(order + "I", elements.next_bytes())
    names = elements.next_bytes(_MOST_VARIABLES * _LONGEST_NAME)
    for at in range(0, len(names), max(width, 1))[:_MOST_VARIABLES]:
        kind, size, start = elements.next()
        if kind == _MATRIX and size:
            yield names[at : at + width].partition(b"\0")[0], start


def _matrix(
    source: Source, order: str, offset: int, field: bytes = b"", depth: int = 0
) -> Iterator[Array]:
    """A struct's fields count as variables."""
    with source.open() as file:
        elements = _Elements(file, order, offset)
        (flags,) = struct.unpack_from(order + "I", elements.next_bytes())
        is_struct = flags & 0xFF == _STRUCT_CLASS and depth < _DEEPEST_STRUCT
        if flags & 0xFF not in _NUMERIC_CLASSES and not is_struct:
            return
        packed, name = elements.next_bytes(), elements.next_bytes()
        sides = struct.unpack(f"{order}{len(packed) // 4}I", packed)
        if is_struct:
            for inner, start in _fields(elements, order) if math.prod(sides) == 1 else ():
                yield from _matrix(source, order, start, inner, depth + 1)
            return
        parts: list[Read] = []
        for _ in range(2 if flags & _COMPLEX_FLAG else 1):
            kind, size, start = elements.next()
            number = np.dtype(order + _NUMBERS.get(kind, "V1"))
            if number.kind == "V" or size != math.prod(sides) * number.itemsize:
                raise InputError("a variable in it is damaged")
            parts.append(partial(stored_values, source, start, number))
        if field or name:  # a nameless block at the end holds the inner state of objects
            yield _array(field or name, sides, parts)


def _version5(source: Source) -> Iterator[Array]:
    order = "<" if source.head[126:128] == b"IM" else ">"
    with source.open() as file:
        elements = _Elements(file, order, 128)
        try:
            for _ in range(_MOST_VARIABLES):
                kind, size, start = elements.next()
                if kind == _COMPRESSED:
                    yield from _matrix(source.inflated(start), order, 8)
                elif kind == _MATRIX and size:
                    yield from _matrix(source, order, start)
        except struct.error:  # the file's end
            return


def _hdf5_values(source: Source, name: str, start: int, count: int, size: int) -> Iterator[Samples]:
    import h5py

    with h5py.File(source.path) as file:
        table = file[name]
        width = table.shape[1]
        for at in range(start, start + count, size):
            end = min(at + size, start + count)
            row, column = divmod(at, width)
            within = column + end - at <= width
            values = table[row, column : column + end - at] if within else table[row : end // width]
            values = values.ravel()
            yield (
                values["real"] + 1j * values["imag"] if values.dtype.names else values.astype("f8")
            )


def _version73(source: Source) -> list[Array]:
    try:
        import h5py
    except ImportError:
        raise InputError("version 7.3 needs h5py: install python3-h5py, or save with -v7") from None

    def is_numeric(item: Any) -> bool:
        return (
            isinstance(item, h5py.Dataset)
            and item.ndim == 2
            and (item.dtype.kind in "iuf" or item.dtype.names == ("real", "imag"))
            and item.attrs.get("MATLAB_class") != b"char"
        )

    def arrays(group: Any, depth: int) -> Iterator[Array]:
        for name, item in group.items():
            if is_numeric(item):
                yield Array(name, item.shape, partial(_hdf5_values, source, item.name))
            elif is_struct(item) and depth < _DEEPEST_STRUCT:
                yield from arrays(item, depth + 1)

    def is_struct(item: Any) -> bool:
        return isinstance(item, h5py.Group) and item.attrs.get("MATLAB_class") == b"struct"

    with h5py.File(source.path) as file:
        return list(arrays(file, 0))


def open_matlab(source: Source) -> Recording:
    source = source.stored()
    if source.head.startswith(b"MATLAB 7.3"):
        return open_arrays(_version73(source), source)
    if source.head[126:128] in (b"IM", b"MI"):
        return open_arrays(list(_version5(source)), source)
    if is_version4(source.head):
        return open_arrays(list(_version4(source)), source)
    raise InputError("not a binary MATLAB file; in Octave, save with -v7")
