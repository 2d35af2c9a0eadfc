# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound files. libsndfile trusts a WAV file's stated length, so plain WAV is read here."""

import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import soundfile

from ..errors import InputError
from .raw import INT24, PADDED_INT24, Encoding, decoded, pieces
from .samples import CHUNK, Recording, Samples, Signal, Write, warn_truncated
from .sources import Source, skip

_MOST_WAV_BYTES = (1 << 32) - 128
_UNKNOWN_LENGTH = 0x7FFF0000  # programs that write to a pipe state this much or more
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_NUMBERS: dict[tuple[int, int], np.dtype[Any]] = {
    (_PCM, 1): np.dtype("u1"),
    (_PCM, 2): np.dtype("<i2"),
    (_PCM, 3): INT24,
    (_PCM, 4): np.dtype("<i4"),
    (_FLOAT, 4): np.dtype("<f4"),
    (_FLOAT, 8): np.dtype("<f8"),
}


@dataclass(frozen=True)
class _Wav:
    encoding: Encoding | None
    """None if the samples are compressed."""
    samp_rate: int
    start: int
    stated: int


def _wav_header(source: Source) -> _Wav | None:
    encoding, rate, long_size, offset = None, 0, None, 12
    with source.open() as file:
        if not re.match(rb"(?s)(RIFF|RF64|BW64)....WAVE", file.read(offset)):
            return None
        while len(header := file.read(8)) == 8:
            name, size = struct.unpack("<4sI", header)
            offset += 8
            if name == b"data":
                stated = size if long_size is None else long_size
                return _Wav(encoding, rate, offset, stated) if rate else None
            body = file.read(min(size, 40))
            if name == b"ds64" and len(body) >= 16:
                (long_size,) = struct.unpack_from("<Q", body, 8)
            elif name == b"fmt " and len(body) >= 16:
                tag, channels, rate, _, step, bits = struct.unpack_from("<HHIIHH", body)
                tag = int.from_bytes(body[24:26], "little") if tag == _EXTENSIBLE else tag
                number = _NUMBERS.get((tag, (bits + 7) // 8))
                is_padded = number == INT24 and step == 4 * channels
                number = PADDED_INT24 if is_padded else number
                if number is not None and 0 < channels <= 1024:
                    encoding = Encoding(number, False, channels)
            skip(file, size + size % 2 - len(body))
            offset += size + size % 2
    return None


def _is_padded_below(source: Source, wav: _Wav) -> bool:
    """The standard pads 24 bits with a low byte of zero, and arecord with a high byte."""
    with source.looking_ahead(), source.open() as file:
        skip(file, wav.start)
        data = file.read(min(wav.stated or _UNKNOWN_LENGTH, 1 << (12 if source.pipe else 24)))
    return not data[::4].strip(b"\0") and bool(data[3::4].strip(b"\0"))


def _ends_the_samples(after: bytes, stated: int) -> bool:
    """Whether what follows the stated length is nothing, a tag or another chunk."""
    tagged = rb"(?s)\0?(ID3|TAG|[A-Za-z_][\w ]{3}...[\0-\3])"
    return len(after) <= stated % 2 or bool(re.match(tagged, after))


def _warn_of_length(name: str, stated: int) -> None:
    fault = f"states only {stated} bytes of samples" if stated else "was never finished"
    warnings.warn(f"{name} has a header that {fault}; reading to the file's end", stacklevel=1)


def _wav_bytes(file: IO[bytes], wav: _Wav, source: Source) -> Iterator[bytes]:
    skip(file, wav.start)
    held = 0
    for piece in pieces(file, wav.stated):
        held += len(piece)
        yield piece
    unknown = source.pipe and not 0 < wav.stated < _UNKNOWN_LENGTH
    if held < wav.stated:
        if not unknown and wav.stated != 0xFFFFFFFF:
            warn_truncated(source.name, f"it has {held} of {wav.stated} bytes of samples")
    elif not _ends_the_samples(after := file.read(9), wav.stated):
        if not unknown:
            _warn_of_length(source.name, wav.stated)
        yield after
        yield from pieces(file)


def _with_true_length(source: Source, wav: _Wav) -> Source:
    """A compressed WAV file that libsndfile will read to its end."""
    held = (source.size or 0) - wav.start
    with source.open() as file:
        skip(file, wav.start + min(wav.stated, held))
        after = file.read(9)
    if held < wav.stated < _UNKNOWN_LENGTH:
        warn_truncated(source.name, f"it has {held} of {wav.stated} bytes of samples")
    if _ends_the_samples(after, wav.stated) or held + wav.start > _MOST_WAV_BYTES:
        return source
    _warn_of_length(source.name, wav.stated)
    copy = source.copied()
    with open(str(copy.path), "r+b") as mended:
        for offset, size in ((4, held + wav.start - 8), (wav.start - 4, held)):
            mended.seek(offset)
            mended.write(struct.pack("<I", size))
    return copy


def _open_with_libsndfile(source: Source) -> Recording:
    def chunks() -> Iterator[Samples]:
        try:
            with soundfile.SoundFile(source.path) as file:
                while len(chunk := file.read(CHUNK // 8, "float32", always_2d=True)):
                    yield chunk
        except RuntimeError as error:
            warn_truncated(source.name, str(error))

    try:
        about = soundfile.info(str(source.path))
    except (RuntimeError, TypeError) as error:
        cause = str(error).rpartition(": ")[2].rstrip(".")
        raise InputError(f"not a sound file, or cut off in its header ({cause})") from None
    if about.frames == 0:
        raise InputError("it holds no samples")
    source.check_unpacked(about.frames * about.channels if about.frames < 1 << 62 else 0)
    return Recording(chunks, about.channels, False, about.samplerate)


def open_sound(source: Source) -> Recording:
    with source.looking_ahead():
        wav = _wav_header(source)
    if not wav or not (encoding := wav.encoding):
        # soundfile takes a name that ends in .raw to mean that there is no header.
        stored = source.copied() if source.name.lower().endswith(".raw") else source.stored()
        return _open_with_libsndfile(_with_true_length(stored, wav) if wav else stored)
    if source.size is not None and source.size < wav.start + encoding.step:
        raise InputError("it holds no samples")

    if encoding.number == PADDED_INT24 and _is_padded_below(source, wav):
        encoding = replace(encoding, number=np.dtype("<i4"))

    def chunks() -> Iterator[Samples]:
        with source.open() as file:
            yield from decoded(_wav_bytes(file, wav, source), encoding, source.name)

    return Recording(chunks, encoding.channels, False, wav.samp_rate)


def as_iq(stereo: Recording) -> Recording:
    """Two channels as I and Q."""
    if stereo.channels != 2 or stereo.is_complex:
        raise InputError(f"I/Q takes two real channels, and it has {stereo.channels}")

    def chunks() -> Iterator[Samples]:
        return (np.ascontiguousarray(chunk, "f4").view("c8") for chunk in stereo.chunks())

    return replace(stereo, chunks=chunks, channels=1, is_complex=True)


@contextmanager
def write_sound(kind: str, path: Path, signal: Signal) -> Iterator[Write]:
    """16 bits a sample. `kind` is libsndfile's name for the container."""
    if signal.samp_rate != int(signal.samp_rate) or signal.samp_rate >= 1 << 31:
        raise InputError(f"a sound file cannot state a rate of {signal.samp_rate}; use SigMF")
    channels = 1 + signal.is_complex

    def write(samples: Samples) -> None:
        size = 2 * channels * (file.frames + len(samples))
        if kind in ("WAV", "AIFF", "AU") and size > _MOST_WAV_BYTES:
            raise InputError(f"it would pass the 4 GB that {kind} can hold; use .w64 or SigMF")
        file.write(samples.view("f4").reshape(-1, channels))

    try:
        with soundfile.SoundFile(
            str(path).encode(errors="surrogateescape"),
            "w",
            int(signal.samp_rate),
            channels,
            "PCM_16",
            format=kind,
        ) as file:
            yield write
    except (RuntimeError, AssertionError) as error:  # soundfile asserts on a short write
        cause = str(error).rpartition(": ")[2] or "is the disk full?"
        raise InputError(f"cannot write {kind}: {cause}") from None
