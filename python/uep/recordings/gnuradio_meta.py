# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments of samples, each under a serialised PMT."""

import math
import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np

from ..errors import InputError
from .raw import Encoding, decoded, open_raw, pieces
from .samples import MOST_CHANNELS, Recording, Samples, warn_truncated
from .sources import Source, skip

_HEADER_BYTES = 149
_NUMBERS = ("i1", "<i2", "<i4", "<i8", "<i8", "<f4", "<f8")  # by gr_file_types
# Each key with its PMT type. pmt.deserialize would take any length in a damaged file on trust.
_FIELDS = {
    "strt": rb"\x0b(.{8})",
    "bytes": rb"\x0b(.{8})",
    "cplx": rb"([\x00\x01])",
    "type": rb"\x03(.{4})",
    "size": rb"\x03(.{4})",
    "rx_rate": rb"\x04(.{8})",
}


@dataclass(frozen=True)
class _Segment:
    start: int
    """Bytes from the header's start to the samples."""
    size: int
    """In bytes; 0 if the sink was never closed."""
    samp_rate: float
    number: int
    is_complex: bool
    item_size: int

    def encoding(self) -> Encoding:
        if self.number < len(_NUMBERS):
            one = Encoding(np.dtype(_NUMBERS[self.number]), self.is_complex)
            channels, rest = divmod(self.item_size, one.step)
            if not rest and 0 < channels <= MOST_CHANNELS:
                return replace(one, channels=channels)
        raise InputError("its header states a type that does not fit its items; give --format")


def segment_at(data: bytes) -> _Segment | None:
    found = [
        re.search(rb"(?s)\x02\x00." + key.encode() + value, data[:_HEADER_BYTES])
        for key, value in _FIELDS.items()
    ]
    fields = [field[1] for field in found if field]
    if not data.startswith(b"\x09\x07\x02") or len(fields) < len(_FIELDS):
        return None
    start, size, is_real, number, item_size, rate = struct.unpack(">QQ?IId", b"".join(fields))
    return _Segment(max(start, _HEADER_BYTES), size, rate, number, not is_real, item_size)


def _sample_bytes(file: IO[bytes], first: _Segment, source: Source) -> Iterator[bytes]:
    size, rate = None, first.samp_rate
    while data := file.read(_HEADER_BYTES):
        if not (segment := segment_at(data)):
            if size != 0:
                warn_truncated(source.name, "a segment's header is damaged")
                return
            yield data
            yield from pieces(file)
            return
        if segment.samp_rate != rate == first.samp_rate:
            rate = segment.samp_rate
            warnings.warn(
                f"the rate in {source.name} changes to {rate:g}, which is not followed",
                stacklevel=1,
            )
        skip(file, min(segment.start - _HEADER_BYTES, 1 << 40))
        size, held = segment.size, 0
        for piece in pieces(file, size):
            held += len(piece)
            yield piece
        if held < size:
            warn_truncated(source.name, f"its last segment has {held} of {size} bytes")


def _with_rate(recording: Recording, segment: _Segment) -> Recording:
    """The sink's default rate of 1 says nothing."""
    return replace(
        recording, samp_rate=segment.samp_rate if 1 < segment.samp_rate < math.inf else None
    )


def detached_header(source: Source) -> _Segment | None:
    """With "Detached" on, the headers are in NAME.hdr, and the file is just samples."""
    if not source.path or not (path := Path(f"{source.path}.hdr")).is_file():
        return None
    with path.open("rb") as file:
        return segment_at(file.read(_HEADER_BYTES))


def open_meta(source: Source) -> Recording:
    if not (first := segment_at(source.head)):
        if not (detached := detached_header(source)):
            raise InputError("it has no header of a File Meta Sink")
        return _with_rate(open_raw(source, detached.encoding()), detached)
    if source.name.endswith(".hdr"):
        raise InputError("it holds just the headers; name the file of samples beside it")
    encoding = first.encoding()

    def chunks() -> Iterator[Samples]:
        with source.open() as file:
            yield from decoded(_sample_bytes(file, first, source), encoding, source.name)

    return _with_rate(Recording(chunks, encoding.channels, encoding.is_complex), first)
