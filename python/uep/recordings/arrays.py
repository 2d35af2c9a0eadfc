# SPDX-License-Identifier: GPL-3.0-or-later
"""Stored arrays as recordings, and NumPy's .npy and .npz files."""

import math
import re
import tokenize
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, brief
from .samples import CHUNK, MOST_CHANNELS, Recording, Samples, Signal, Write, warn_truncated
from .sources import Source, members, skip
from .time_axis import Labels, open_rows
from .trace_header import seconds_in

npy: Any = np.lib.format  # it has no types
# The surest first, each with the power that makes it a rate. The last two may be the symbols'.
_RATE_NAMES = (
    (r"f_?s|samp(le|ling)?_?(rate|freq(uency)?)", 1),
    (r"dt|tinterval|xinc|sampl(e|ing)_?(interval|period)", -1),
    (r"sr", 1),
    (r"rate", 1),
    (r"ts", -1),
)
_SURE_RANKS = 3
_START_NAMES = r"t0|tstart|xorg"
_TIME_NAMES = r"tt?|ts|t_.*|.*time.*"
_FREQUENCY_NAMES = r"ff?|f_.*|f(axis|vec|shift)|.*(freq|hz).*|w|omega"


@dataclass(frozen=True)
class Array:
    name: str
    shape: tuple[int, ...]
    """In the order of storage: the last index runs fastest."""
    read: Callable[[int, int, int], Iterator[Samples]]
    """Yields `count` values from `start` on, `size` at a time: read(start, count, size)."""

    def sides(self) -> tuple[int, ...]:
        return tuple(side for side in self.shape if side != 1) or (1,)

    def is_called(self, names: str) -> bool:
        return bool(re.fullmatch(names, self.name, re.IGNORECASE))

    def column_names(self) -> list[str]:
        name = brief(self.name) if self.name else "the array"
        width = math.prod(self.shape) // max(self.sides())
        return [name] if width == 1 else [f"column {c + 1} of {name}" for c in range(width)]

    def columns(self) -> list[Iterator[Samples]]:
        """Tables that, side by side, have time down their rows."""
        length = max(self.sides())
        width = math.prod(self.shape) // length
        if self.sides()[0] == length:
            flat = self.read(0, length * width, CHUNK * width)
            return [(part[: len(part) // width * width].reshape(-1, width) for part in flat)]
        return [(p[:, None] for p in self.read(c * length, length, CHUNK)) for c in range(width)]


def stored_values(
    source: Source, offset: int, number: np.dtype[Any], start: int, count: int, size: int
) -> Iterator[Samples]:
    with source.open() as file:
        skip(file, min(offset + start * number.itemsize, source.size or 1 << 62))
        for done in range(0, count, size):
            data = file.read((wanted := min(size, count - done)) * number.itemsize)
            values = np.frombuffer(data, number, len(data) // number.itemsize)
            if len(values) < wanted:
                warn_truncated(source.name, f"it has {done + len(values)} of {count} values")
            with np.errstate(all="ignore"):
                widened = values.astype("c16" if number.kind == "c" else "f8")
            yield widened  # NumPy 2 cannot leave an errstate that another thread entered
            if len(values) < wanted:
                return


def _scalars(arrays: Sequence[Array], names: str) -> dict[float, str]:
    """Each finite value under such a name, and that name."""
    named = (array for array in arrays if array.sides() == (1,) and array.is_called(names))
    values = ((v, a.name) for a in named for v in next(a.read(0, 1, 1), np.zeros(0)).real)
    return {float(value): name for value, name in values if math.isfinite(value)}


def _stated_rate(arrays: Sequence[Array]) -> tuple[float | None, str, bool]:
    """The rate, the variable that gives it, and whether its name is sure. None if they differ."""
    for rank, (names, power) in enumerate(_RATE_NAMES):
        stated = {
            value: name for value, name in _scalars(arrays, names).items() if 1e-30 < value < 1e30
        }
        if stated:
            rate = float(f"{next(iter(stated)) ** power:.{7 if power < 0 else 17}g}")
            origin = " and ".join(map(brief, stated.values()))
            return rate if len(stated) == 1 else None, origin, rank < _SURE_RANKS
    return None, "", False


def _time_rank(array: Array, has_rate: bool) -> int:
    """A vector of another name is time only for want of a rate."""
    if array.is_called(_TIME_NAMES) or seconds_in(array.name):
        return 1
    return -1 if array.is_called(_FREQUENCY_NAMES) or (has_rate and len(array.sides()) == 1) else 0


def open_arrays(arrays: Sequence[Array], source: Source) -> Recording:
    """The longest arrays are the channels and perhaps the time. A scalar may be the rate."""
    tables = [a for a in arrays if len(a.sides()) <= 2 and min(a.sides()) > 0]
    length = max((max(array.sides()) for array in tables), default=0)
    tables = [array for array in tables if max(array.sides()) == length > 1]
    if not tables:
        raise InputError("it holds no samples: save a vector or a matrix of numbers")
    if (width := sum(math.prod(array.shape) // length for array in tables)) > MOST_CHANNELS:
        raise InputError(f"it would be {width} channels; save the samples as one vector")

    def rows() -> Iterator[Samples]:
        for parts in zip(*(part for array in tables for part in array.columns()), strict=False):
            if count := min(map(len, parts)):
                yield np.hstack([part[:count] for part in parts])

    rate, origin, is_sure = _stated_rate(arrays)
    owners = [array for array in tables for _ in array.column_names()]
    labels = Labels(
        rate,
        next(iter(_scalars(arrays, _START_NAMES)), 0.0),
        {at: unit for at, array in enumerate(owners) if (unit := seconds_in(array.name))},
        names=[name for array in tables for name in array.column_names()],
        rate_origin=origin,
        time_ranks={
            at: _time_rank(array, bool(rate) and is_sure) for at, array in enumerate(owners)
        },
        time_unit=source.choices.time_unit,
    )
    recording = open_rows(rows, CHUNK, labels, source.name)
    if origin and not rate:
        return replace(recording, rate_remedy=f"--samp-rate, since {origin} differ")
    return replace(recording, rate_from_name=recording.samp_rate == rate and not is_sure)


def _npy_array(source: Source, name: str) -> Array | None:
    with source.open() as file:
        try:
            first_version = npy.read_magic(file) == (1, 0)
            read = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
            shape, by_column, number = read(file)
        except (ValueError, SyntaxError, TypeError, tokenize.TokenError, RecursionError):
            raise InputError("not a NumPy file, or cut off in its header") from None
        if number.kind not in "biufc":
            return None
        values = partial(stored_values, source, file.tell(), number)
    return Array(name, shape[::-1] if by_column else shape, values)


def open_numpy(source: Source) -> Recording:
    source = source.stored() if source.pipe else source
    parts = members(source) if source.head.startswith(b"PK") else {"": source}
    arrays = (_npy_array(part, Path(name).stem) for name, part in parts.items())
    return open_arrays([array for array in arrays if array], source)


@contextmanager
def write_npy(path: Path, signal: Signal) -> Iterator[Write]:
    number = np.dtype("<c8" if signal.is_complex else "<f4")

    def write_header(count: int) -> None:
        described = {"descr": number.str, "fortran_order": False, "shape": (count,)}
        npy.write_array_header_1_0(file, described)

    with path.open("wb") as file:
        write_header(0)  # padded to 128 bytes, whatever the count
        start = file.tell()
        yield lambda samples: file.write(samples.tobytes())
        count = (file.tell() - start) // number.itemsize
        file.seek(0)
        write_header(count)
