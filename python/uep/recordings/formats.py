# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of sample formats, which readers, writers and the help text share."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, brief
from . import arrays, matlab, raw, sigmf, sound, traces
from .file_names import is_from_gqrx
from .samples import Recording, Signal, Write
from .sources import Source, is_archive, members


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    read: Callable[[Source], Recording]
    write: Callable[[Any, Signal], AbstractContextManager[Write]] | None = None
    marks: Callable[[bytes], object] | None = None
    """Whether a file's first bytes show it to be of this format."""
    is_complex: bool | None = False
    """What is written. None: complex if there is a subcarrier."""
    is_bounded: bool = False
    """Whether samples must stay within -1 and 1."""
    is_raw: bool = False
    streams: bool = False
    """Whether the writer needs no seeking, and so takes a descriptor as well as a path."""


def _raw(name: str, number: str, *more: str) -> Format:
    encoding = raw.Encoding(np.dtype(number), name.startswith("c"))
    return Format(
        name,
        (f".{name}", *more),
        partial(raw.open_raw, encoding=encoding),
        partial(raw.write_raw, number),
        is_complex=encoding.is_complex,
        is_bounded=encoding.number.kind != "f",
        is_raw=True,
        streams=True,
    )


def _starts(pattern: bytes) -> Callable[[bytes], object]:
    return re.compile(pattern, re.DOTALL).match


def _sound(name: str, magic: bytes, *more: str, writable: bool = True) -> Format:
    write = partial(sound.write_sound, name.upper()) if writable else None
    return Format(name, (f".{name}", *more), sound.open_sound, write, _starts(magic), False, True)


def _trace(name: str, delimiter: str | None, *more: str) -> Format:
    write = partial(traces.write_trace, delimiter)
    return Format(name, (f".{name}", *more), traces.open_trace, write, traces.is_text, streams=True)


def _sigmf(packing: str, *suffixes: str) -> Format:
    name = f"sigmf.{packing}".rstrip(".")
    write = partial(sigmf.write_archive, packing)
    marks = _starts(rb"PK\x03\x04|.{257}ustar")
    return Format(name, (f".{name}", *suffixes), sigmf.open_archive, write, marks, None)


def _open_coco(source: Source) -> Recording:
    """Universal Radio Hacker's compressed complex: one file in a tar archive."""
    if not is_archive(source) or not (files := members(source)):
        raise InputError("not an archive that holds a file")
    name, inner = next(iter(files.items()))
    named = format_by_name(name)
    return (named if named and named.is_raw else FORMATS["cf32"]).read(inner)


def _refuse(advice: str, _source: Source) -> Recording:
    raise InputError(f"this format is not read; {advice}")


# A file with no telling name is taken for the first row whose marks it bears.
FORMATS = {
    row.name: row
    for row in (
        _raw("u8", "u1"),
        _raw("s8", "i1", ".i8"),
        _raw("u16", "<u2"),
        _raw("s16", "<i2", ".i16"),
        _raw("s32", "<i4", ".i32"),
        _raw("f32", "<f4"),
        _raw("f64", "<f8"),
        _raw("cu8", "u1", ".complex16u", ".data"),
        _raw("cs8", "i1", ".complex16s", ".ci8", ".sc8", ".c8"),
        _raw("cu16", "<u2", ".complex32u"),
        _raw("cs16", "<i2", ".complex32s", ".ci16", ".sc16", ".c16"),
        _raw("cs32", "<i4", ".ci32"),
        _raw("cf32", "<f4", ".fc32", ".cfile", ".complex"),
        _raw("cf64", "<f8", ".fc64"),
        _sound("wav", rb"RIF[FX]....WAVE", ".wave", ".bwf"),
        Format(
            "iq-wav",
            (),
            lambda source: sound.as_iq(sound.open_sound(source)),
            partial(sound.write_sound, "WAV"),
            is_complex=True,
            is_bounded=True,
        ),
        _sound("flac", rb"fLaC"),
        _sound("w64", rb"riff\x2e\x91"),
        _sound("rf64", rb"(RF|BW)64....WAVE"),
        _sound("aiff", rb"FORM....AIF", ".aif", ".aifc"),
        _sound("au", rb"\.snd|dns\.", ".snd"),
        _sound("caf", rb"caff"),
        _sound("ogg", rb"OggS", ".oga", ".opus", writable=False),
        _sound("mp3", rb"ID3[\x02-\x04]\x00", ".mp2", writable=False),
        Format(
            "sound",
            (
                *(".avr", ".htk", ".iff", ".svx", ".8svx", ".mpc", ".nist", ".sph", ".paf", ".pvf"),
                *(".sd2", ".sds", ".sf", ".ircam", ".voc", ".wve", ".xi", ".vox", ".gsm"),
            ),
            sound.open_sound,
            marks=_starts(rb"NIST_1A|Creative Voice|FORM....(8SVX|16SV)|PVF1\n|2BIT| paf|fap "),
        ),
        Format("npy", (".npy",), arrays.open_numpy, arrays.write_npy, _starts(b"\x93NUMPY"), None),
        Format("npz", (".npz",), arrays.open_numpy, marks=_starts(rb"PK\x03\x04.{26}[\w.]+\.npy")),
        Format("mat", (".mat",), matlab.open_matlab, marks=_starts(rb"MATLAB \d")),
        _sigmf("", ".sigmf-meta", ".sigmf-data"),
        _sigmf("gz", ".sigmf.tar.gz"),
        _sigmf("xz", ".sigmf.tar.xz"),
        _sigmf("bz2", ".sigmf.tar.bz2"),
        _sigmf("zip"),
        Format("coco", (".coco",), _open_coco),
        _trace("csv", ","),
        _trace("tsv", "\t"),
        _trace("txt", None),
    )
}
_UNREAD = (
    Format(
        "compressed sound",
        (".m4a", ".aac", ".mp4", ".wma", ".amr", ".3gp", ".webm"),
        partial(_refuse, "convert it to WAV"),
    ),
    Format(
        "instrument",
        (".wfm", ".isf", ".psdata", ".sal", ".logicdata", ".sr", ".vcd", ".trc", ".xlsx", ".h5"),
        partial(_refuse, "export it as CSV"),
    ),
    Format("archive", (".zst", ".7z", ".rar"), partial(_refuse, "unpack it first")),
    Format("archive", (".zip", ".tar", ".tgz"), sigmf.open_archive),
)
_BY_SUFFIX = {suffix: row for row in (*FORMATS.values(), *_UNREAD) for suffix in row.suffixes}


def format_called(name: str) -> Format:
    """By its name, or by a suffix of it."""
    if row := FORMATS.get(name.lower()) or _BY_SUFFIX.get("." + name.lower().lstrip(".")):
        return row
    raise InputError(f"unknown format {brief(name)}; name one of {format_names()}")


def format_by_name(file_name: str) -> Format | None:
    if is_from_gqrx(file_name):
        return FORMATS["cf32"]
    endings = (suffix for suffix in _BY_SUFFIX if file_name.lower().endswith(suffix))
    return _BY_SUFFIX.get(max(endings, key=len, default=""))


def format_by_content(head: bytes) -> Format | None:
    return next((row for row in FORMATS.values() if row.marks and row.marks(head)), None)


def format_names(written: bool = False) -> str:
    return ", ".join(name for name, row in FORMATS.items() if row.write or not written)
