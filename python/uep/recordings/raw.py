# SPDX-License-Identifier: GPL-3.0-or-later
"""Interleaved binary samples, alone in a file or inside a container."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from ..errors import InputError
from .samples import CHUNK, Recording, Samples, Signal, Target, Write, warn_truncated
from .sources import Source, skip

INT24, PADDED_INT24 = np.dtype("V3"), np.dtype("V4")
_WHOLE_NUMBERS = (("s16", "<i2"), ("u16", "<u2"), ("s8", "i1"), ("u8", "u1"))
_SEGMENT = 256  # numbers, for a spectrum
_LIKELY_FLOATS = (1e-20, 1e9)  # magnitudes; other bytes read as floats soon leave this range


@dataclass(frozen=True)
class Encoding:
    number: np.dtype[Any]
    is_complex: bool = False
    channels: int = 1

    @property
    def step(self) -> int:
        """Bytes from one sample to the next."""
        return self.channels * (1 + self.is_complex) * self.number.itemsize

    def decode(self, data: bytes) -> Samples:
        """Whole numbers are scaled so that full scale is 1."""
        whole = memoryview(data)[: len(data) // self.step * self.step]
        numbers: Samples = np.frombuffer(whole, "u1" if self.number.kind == "V" else self.number)
        if self.number.kind == "V":
            low_bytes = numbers.reshape(-1, self.number.itemsize)[:, :3]
            numbers = np.pad(low_bytes, ((0, 0), (1, 0))).view("<i4").ravel()
        with np.errstate(all="ignore"):
            values = numbers.astype("f4")
        if numbers.dtype.kind != "f":
            half = 2 ** (8 * numbers.itemsize - 1)
            if numbers.dtype.kind == "u":
                values -= half - 0.5
            values *= 1 / half
        return (values.view("c8") if self.is_complex else values).reshape(-1, self.channels)

    def encode(self, samples: Samples) -> bytes:
        values = np.ascontiguousarray(samples).view("f4")
        if self.number.kind != "f":
            half = 2 ** (8 * self.number.itemsize - 1)
            middle = half - 0.5 if self.number.kind == "u" else 0
            values = np.rint(values.astype("f8").clip(-1, 1) * (half - 1) + middle)
        return values.astype(self.number).tobytes()


def pieces(file: IO[bytes], count: int | None = None) -> Iterator[bytes]:
    """Up to `count` bytes, as they arrive."""
    left = 1 << 62 if count is None else count
    while left > 0 and (data := getattr(file, "read1", file.read)(min(8 * CHUNK, left))):
        left -= len(data)
        yield data


def decoded(data: Iterator[bytes], encoding: Encoding, name: str) -> Iterator[Samples]:
    spare = b""
    for piece in data:
        whole = spare + piece
        spare = whole[len(whole) // encoding.step * encoding.step :]
        if len(whole) > len(spare):
            yield encoding.decode(whole)
    if spare:
        warn_truncated(name, "it ends in the middle of a sample")


def open_raw(
    source: Source, encoding: Encoding, start: int = 0, end: int | None = None, stated: int = 0
) -> Recording:
    """`stated` is how many samples there should be."""
    size = min((s for s in (source.size, end) if s is not None), default=None)
    samples = None if size is None else (size - start) // encoding.step
    if not source.head or (samples is not None and samples <= 0):
        raise InputError("it holds no samples")
    if samples is not None and samples < stated:
        warn_truncated(source.name, f"it has {samples} of {stated} samples")
        end = start + samples * encoding.step

    def chunks() -> Iterator[Samples]:
        with source.open() as file:
            skip(file, start)
            count = None if end is None else end - start
            yield from decoded(pieces(file, count), encoding, source.name)

    return Recording(chunks, encoding.channels, encoding.is_complex)


@contextmanager
def write_raw(number: str, target: Target, _signal: Signal) -> Iterator[Write]:
    with open(target, "wb") as file:
        yield lambda samples: file.write(Encoding(np.dtype(number)).encode(samples))


def could_be_floats(data: bytes, number: str = "<f4", least_share: float = 0.98) -> bool:
    with np.errstate(all="ignore"):
        sizes = np.abs(np.frombuffer(data, number, len(data) // np.dtype(number).itemsize))
        likely = (sizes == 0) | ((sizes > _LIKELY_FLOATS[0]) & (sizes < _LIKELY_FLOATS[1]))
    return len(sizes) > 0 and bool(likely.mean() >= least_share)


def lanes_differ(data: bytes, period: int) -> bool:
    """Whether the last bytes of each half period hold unlike values, as in numbers that wide."""
    rows = np.frombuffer(data, "u1", len(data) // period * period).reshape(-1, period)
    middle, last = (np.bincount(rows[:, byte], minlength=256) for byte in (period // 2 - 1, -1))
    return bool(np.abs(middle - last).sum() > 0.5 * len(rows))


def looks_like_float32(data: bytes) -> bool:
    return could_be_floats(data) and lanes_differ(data, 4)


def _looks_complex(values: Samples) -> bool:
    """In a real signal, a sample is as like the one before as the one after. In I/Q it is not."""
    pairs = np.nan_to_num(values[: len(values) // 2 * 2].astype("f8")).reshape(-1, 2)
    if len(pairs) < 16:
        return False
    i, q = (pairs - pairs.mean(axis=0)).T
    power = (i @ i + q @ q) / 2 or 1.0
    within, across = i @ q / power, q[:-1] @ i[1:] / power
    chance, strongest = 5 / len(i) ** 0.5, max(abs(within), abs(across))
    if strongest < chance:
        return bool((i[:-1] @ i[1:] + q[:-1] @ q[1:]) / 2 / power > chance)
    return bool(abs(within - across) > 0.6 * strongest)


def pairing_of(values: Samples) -> str | None:
    """How real samples go in twos, as those of two channels do.

    "apart": the first and the second of each pair differ in level. "twins": they are more alike
    than neighbours across pairs, as they also are in one channel that changes only between pairs.
    """
    pairs = np.nan_to_num(values[: len(values) // 2 * 2].astype("f8")).reshape(-1, 2)
    if len(pairs) < 256:
        return None
    first, second = pairs.T
    chance, levels = 6 / len(pairs) ** 0.5, pairs.std(axis=0)
    offset = abs(first.mean() - second.mean())
    if max(abs(levels[0] - levels[1]), offset) > (0.05 + chance) * levels.max():
        return "apart"
    within, across = np.var(second - first), np.var(first[1:] - second[:-1])
    return "twins" if within < (1 - chance) * across else None


def _bits_a_byte(data: bytes, number: str) -> float:
    """What it would take to store these as whole numbers, given their spectrum.

    A Gaussian process needs half the mean log of its spectrum a sample, plus a constant. Bytes that
    are taken apart wrongly look like louder, whiter noise, and so need more.
    """
    size = np.dtype(number).itemsize
    values = np.frombuffer(data, number, len(data) // size).astype("f8")
    length = min(_SEGMENT, len(values) // 8 * 2)
    rows = (values - values.mean())[: len(values) // length * length].reshape(-1, length)
    window = np.hanning(length)
    power = (np.abs(np.fft.fft(rows * window)) ** 2).mean(axis=0) / (window @ window)
    return float(np.log2(2 * np.pi * np.e * (power + 1 / 12)).mean() / 2 / size)


def likely_formats(data: bytes) -> list[str]:
    """The names of the raw formats that these bytes could be in, the likeliest first."""
    if len(data) < 256:
        return []
    floats = [("f32", "<f4")] * could_be_floats(data)
    if could_be_floats(data, "<f8") and (lanes_differ(data, 8) or not floats):
        floats.append(("f64", "<f8"))
    whole = sorted(_WHOLE_NUMBERS, key=lambda kind: _bits_a_byte(data, kind[1]))
    are_floats = floats and (lanes_differ(data, 4) or lanes_differ(data, 8))
    names = []
    for name, number in floats if are_floats else whole + floats:
        is_complex = _looks_complex(Encoding(np.dtype(number)).decode(data).ravel())
        names += [f"c{name}", name] if is_complex else [name, f"c{name}"]
    return names
