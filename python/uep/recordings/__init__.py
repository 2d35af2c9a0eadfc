# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening and writing recordings, in whichever format their name or their content shows."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..files.text import is_stream, reading, replacing
from ..units import metric
from . import gnuradio_meta, sigmf
from .file_names import rate_in
from .formats import FORMATS, Format, format_by_content, format_by_name, format_called, format_names
from .raw import could_be_floats, likely_formats, looks_like_float32
from .samples import Recording, Samples, Signal, Target, Write, warn_truncated
from .sources import COMPRESSORS, DAMAGE, STANDARD_STREAM, Choices, Source, source_of

_FLOAT32 = FORMATS["f32"]
_MOST_GUESSES = 2
# Version 1.0 read and wrote real float32 under every suffix but these, and those of containers.
_ALWAYS_COMPLEX = (".cf32", ".fc32", ".cfile")


def _pair_name(path: Path) -> Path | None:
    """A SigMF pair goes by either file's name, or by what the two have in common."""
    suffix = path.suffix.lower()
    if suffix in sigmf.SUFFIXES[:2] or (suffix == ".sigmf" and not path.exists()):
        return path
    meta = Path(f"{path}.sigmf-meta")
    return meta if path != STANDARD_STREAM and not path.exists() and meta.exists() else None


def sigmf_layout(path: Path) -> sigmf.RawLayout | None:
    """What a SigMF pair says of itself; None for any other recording. No samples are read."""
    with reading(path):
        named = _pair_name(path)
        return sigmf.read_layout(named) if named else None


def _guarded(chunks: Callable[[], Iterator[Samples]], name: str) -> Iterator[Samples]:
    with reading(name):
        try:
            yield from chunks()
        except DAMAGE as error:
            warn_truncated(name, str(error))


def read_as(row: Format, source: Source) -> Recording:
    recording = row.read(source)
    return replace(
        recording,
        chunks=partial(_guarded, recording.chunks, source.name),
        format=row.name,
        source=source,
    )


def _recognised(source: Source, name: str) -> Recording:
    """A container's own marks outweigh the name, and a name that says nothing means float32."""
    named, marked = format_by_name(name), format_by_content(source.head)
    if gnuradio_meta.detached_header(source):
        return read_as(FORMATS["meta"], source)
    if marked and marked.has_sure_marks:
        return read_as(marked, source)
    if named and named.is_raw:
        marked = None
    else:
        source = source.decompressed()
        named = named or format_by_name(re.sub(r"(?i)\.(gz|xz|bz2)$", "", name))
        marked = format_by_content(source.head)
    if named and not named.is_read and not could_be_floats(source.head, least_share=1):
        return read_as(named, source)
    if marked and named and (named.read is marked.read or named.name == "coco"):
        return read_as(named, source)
    if marked:
        try:
            return read_as(marked, source)
        except InputError:
            if not named or named.is_raw:
                raise
        return read_as(named, source)
    if not named or named is _FLOAT32 or name.lower().endswith(_ALWAYS_COMPLEX):
        return read_as(named or _FLOAT32, source)
    if not could_be_floats(source.head):
        return read_as(named, source)
    caveat = f"{source.name} holds real float32, whatever its name says; --format f32 confirms it"
    floats = replace(read_as(_FLOAT32, source), caveat=caveat)
    try:
        recording = read_as(named, source)
    except InputError:
        if looks_like_float32(source.head if any(source.head) else source.busy_bytes()):
            return floats
        raise
    if named.name not in ("cf32", "f64", "cf64", "mat") and looks_like_float32(source.head):
        return replace(floats, rival=recording)
    return replace(recording, rival=floats)


def open_recording(
    path: Path, format: str | None = None, choices: Choices | None = None
) -> Recording:
    """`path` may be a pipe, or "-" for standard input. `format` overrules its name and content."""
    row = format_called(format) if format else None
    with reading("stdin" if path == STANDARD_STREAM else path):
        try:
            if (pair := _pair_name(path)) and (not row or row.name == "sigmf"):
                return replace(sigmf.open_pair(pair), format="sigmf")
            source = source_of(path, choices)
            packed = path.suffix.lower() in COMPRESSORS or (row and not row.is_raw)
            with source.looking_ahead():
                inner = source.decompressed() if row and packed else source
                if not inner.head:
                    raise InputError("it holds no samples")
            recording = read_as(row, inner) if row else _recognised(source, path.name)
        except DAMAGE as error:
            raise InputError(f"it is damaged or cut short ({error})") from None
    if not recording.samp_rate and (rate := rate_in(path.name, recording.is_complex)):
        named = replace(recording, samp_rate=rate, rate_from_name=True)
        return named.with_note(f"its name gives {metric(rate)} samples a second")
    return recording


def likely_readings(recording: Recording) -> list[Recording]:
    """A raw file's bytes may belie its name. What they suggest comes first if it says nothing."""
    source, readings = recording.source, recording.readings()
    row = FORMATS.get(recording.format)
    if not (source and row and row.is_raw):
        return readings
    with source.looking_ahead():
        likely = likely_formats(source.busy_bytes())[:_MOST_GUESSES]
    stated = {reading.format: reading for reading in readings}
    named = format_by_name(source.name)
    names = [*stated, *likely] if named else [*likely, *stated]

    return [stated.get(name) or guessed_as(name, recording) for name in dict.fromkeys(names)]


def guessed_as(name: str, recording: Recording) -> Recording:
    """The same bytes in another raw format."""
    assert recording.source
    reading = replace(read_as(FORMATS[name], recording.source), samp_rate=recording.samp_rate)
    return replace(reading, rate_from_name=recording.rate_from_name, is_guessed=True)


def format_written(path: Path, format: str | None = None) -> Format:
    """The format that is asked for, or that the name says, or else float32."""
    named = format_by_name(path.name)
    row = format_called(format) if format else named or _FLOAT32
    packed = not named and path.suffix.lower() in COMPRESSORS
    if not row.write or (packed and not format):
        raise InputError(
            f"cannot write {path}: {format or path.suffix} is not a format that is written; "
            f"use one of {format_names(written=True)}"
        )
    alike = named is row or row is _FLOAT32 or (row.name == "iq-wav" and named is FORMATS["wav"])
    if named and not named.is_raw and (not alike or (_is_pair(path) and row is not named)):
        raise InputError(f"cannot write {path} as {row.name}: its name says {named.name}")
    return row


def _is_pair(path: Path) -> bool:
    return path.suffix.lower() in sigmf.SUFFIXES[:2]


def files_written(path: Path) -> list[Path]:
    """The files that write_recording makes or replaces."""
    return [path.with_suffix(s) for s in sigmf.SUFFIXES[:2]] if _is_pair(path) else [path]


def holds_complex(path: Path, subcarrier: float | None, format: str | None = None) -> bool:
    """Whether write_recording wants complex samples for this file."""
    is_complex = format_written(path, format).is_complex
    return bool(subcarrier) if is_complex is None else is_complex


@contextmanager
def _spooled(stream: Target) -> Iterator[Path]:
    """A scratch file, for a format that states its length, which then goes down a pipe."""
    with tempfile.TemporaryDirectory() as folder:
        yield (scratch := Path(folder, "recording"))
        with scratch.open("rb") as file, open(stream, "wb") as pipe:
            shutil.copyfileobj(file, pipe)


@contextmanager
def write_recording(
    path: Path,
    samp_rate: float,
    subcarrier: float | None,
    about: str,
    format: str | None = None,
    stdout: int = 1,
) -> Iterator[Write]:
    """Yields a function that appends samples. A file appears whole or not at all."""
    row = format_written(path, format)
    assert row.write
    stem = re.sub(r"(?i)\.sigmf(\.\w+)*$", "", path.name).strip("-") or "recording"
    signal = Signal(samp_rate, holds_complex(path, subcarrier, format), subcarrier, about, stem)
    with ExitStack() as stack:
        if _is_pair(path):
            meta, data = (stack.enter_context(replacing(file)) for file in files_written(path))
            yield stack.enter_context(sigmf.write_pair(meta, data, signal))
            return
        target: Target
        if path == STANDARD_STREAM:
            if os.isatty(stdout):
                raise InputError("standard output is a terminal; pipe the samples somewhere")
            target = os.dup(stdout)
        else:
            target = path if is_stream(path) else stack.enter_context(replacing(path))
        if not row.streams and (isinstance(target, int) or is_stream(target)):
            target = stack.enter_context(_spooled(target))
        yield stack.enter_context(row.write(target, signal))
