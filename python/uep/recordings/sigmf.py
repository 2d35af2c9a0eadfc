# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata, as far as a single-rate recording needs it."""

import json
import math
import re
import tarfile
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..code.fields import whole_number
from ..errors import InputError, brief
from ..files.encoding import decode_text
from ..files.text import read_text
from .raw import Encoding, open_raw
from .samples import Recording, Signal, Write
from .sources import Source, members, source_of

SUFFIXES = (".sigmf-meta", ".sigmf-data", ".sigmf")


@dataclass(frozen=True)
class RawLayout:
    """Where interleaved samples lie in a file, and what is known of them."""

    path: Path
    number: np.dtype[Any]
    is_complex: bool = False
    channels: int = 1
    start: int = 0
    end: int | None = None
    samp_rate: float | None = None
    subcarrier: float | None = None
    stated_samples: int = 0


def format_metadata(samp_rate: float, samples: int, subcarrier: float | None, about: str) -> str:
    described: dict[str, Any] = {
        "core:datatype": "cf32_le" if subcarrier else "rf32_le",
        "core:version": "1.0.0",
        "core:sample_rate": samp_rate,
        "core:description": about,
        "core:recorder": "gr-uep",
    }
    if subcarrier:
        described["core:extensions"] = [{"name": "uep", "version": "1.0.0", "optional": True}]
        described["uep:subcarrier"] = subcarrier
    document = {
        "global": described,
        "captures": [{"core:sample_start": 0}],
        # The count lets a reader tell that the data file was cut short.
        "annotations": [{"core:sample_start": 0, "core:sample_count": samples}],
    }
    return json.dumps(document, indent=2) + "\n"


def _hertz(described: dict[str, Any], key: str) -> float | None:
    value = described.get(key)
    try:
        if value is None or math.isfinite(float(value)):
            return None if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{key} must be a number, not {brief(value)}")


def _count(entry: dict[str, Any], key: str) -> int:
    return whole_number(entry.get(key) or 0, key, 0, 2**62)


def _entries(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    entries = document.get(key)
    return [e for e in entries if isinstance(e, dict)] if isinstance(entries, list) else []


def parse_metadata(text: str, data: Path, member: tuple[int, int] | None = None) -> RawLayout:
    """`member` is the dataset's start and size where `data` is an archive."""
    try:
        document = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"the SigMF metadata is truncated or not valid JSON ({error})") from None
    if not isinstance(document, dict) or not isinstance(described := document.get("global"), dict):
        raise InputError("the SigMF metadata has no 'global' object")
    datatype = described.get("core:datatype")
    match = re.fullmatch(r"([rc])(f32|f64|[iu](?:8|16|32))(_le|_be)?", str(datatype))
    if not match:
        raise InputError(f"core:datatype is {brief(datatype)}, not one such as rf32_le or ci16_le")
    order = ">" if match[3] == "_be" else "<"
    headers = [_count(capture, "core:header_bytes") for capture in _entries(document, "captures")]
    if any(headers[1:]):
        raise InputError("headers between captures (core:header_bytes) are not supported")
    if member is None and isinstance(name := described.get("core:dataset"), str):
        data = data.parent / Path(name).name
    start, size = member or (0, data.stat().st_size)
    ends = (
        _count(note, "core:sample_start") + _count(note, "core:sample_count")
        for note in _entries(document, "annotations")
    )
    return RawLayout(
        data,
        np.dtype(f"{order}{match[2][0]}{int(match[2][1:]) // 8}"),
        match[1] == "c",
        whole_number(described.get("core:num_channels", 1), "core:num_channels", 1, 64),
        start + sum(headers),
        start + size - _count(described, "core:trailing_bytes"),
        _hertz(described, "core:sample_rate"),
        _hertz(described, "uep:subcarrier"),
        max(ends, default=0) - _count(described, "core:offset"),
    )


def _archived(source: Source) -> tuple[RawLayout, Source]:
    files = members(source)
    pairs = [
        (meta, files[data])
        for name, meta in files.items()
        if name.endswith(".sigmf-meta") and (data := name[:-4] + "data") in files
    ]
    by_suffix = {Path(name).suffix: file for name, file in reversed(files.items())}
    if not pairs and not by_suffix.keys() >= set(SUFFIXES[:2]):
        raise InputError("the archive lacks a .sigmf-meta or a .sigmf-data file")
    if len(pairs) > 1:
        warnings.warn(
            f"{source.name} holds {len(pairs)} recordings; the first is read", stacklevel=1
        )
    meta, dataset = pairs[0] if pairs else (by_suffix[SUFFIXES[0]], by_suffix[SUFFIXES[1]])
    with meta.open() as file:
        text = decode_text(file.read(64 << 20))
    return parse_metadata(text, source.path or Path(source.name), (0, dataset.size or 0)), dataset


def read_layout(path: Path) -> RawLayout:
    """From either file of a pair, their common name with .sigmf, or an archive."""
    if path.suffix.lower() == ".sigmf" and path.exists():
        return replace(_archived(source_of(path).decompressed())[0], path=path)
    return parse_metadata(
        read_text(path.with_suffix(".sigmf-meta")), path.with_suffix(".sigmf-data")
    )


def _open(layout: RawLayout, data: Source) -> Recording:
    encoding = Encoding(layout.number, layout.is_complex, layout.channels)
    recording = open_raw(data, encoding, layout.start, layout.end, layout.stated_samples)
    return replace(recording, samp_rate=layout.samp_rate, subcarrier=layout.subcarrier, source=data)


def open_pair(path: Path) -> Recording:
    layout = read_layout(path)
    return _open(layout, source_of(layout.path))


def open_archive(source: Source) -> Recording:
    return _open(*_archived(source))


@contextmanager
def write_pair(meta: Path, data: Path, signal: Signal) -> Iterator[Write]:
    with data.open("wb") as file:
        yield lambda samples: file.write(samples.tobytes())
        count = file.tell() // (8 if signal.is_complex else 4)
    meta.write_text(format_metadata(signal.samp_rate, count, signal.subcarrier, signal.about))


@contextmanager
def write_archive(packing: str, path: Path, signal: Signal) -> Iterator[Write]:
    """`packing` is zip, tar's name for a compression, or empty."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        meta, data = (Path(folder, signal.stem + suffix) for suffix in SUFFIXES[:2])
        with write_pair(meta, data, signal) as write:
            yield write
        if packing == "zip":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as zipped:
                for file in (meta, data):
                    zipped.write(file, f"{signal.stem}/{file.name}")
        else:
            mode: Any = f"w:{packing}"
            with tarfile.open(path, mode, format=tarfile.PAX_FORMAT) as archive:
                archive.add(folder, signal.stem)
