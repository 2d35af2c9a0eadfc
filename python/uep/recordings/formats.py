# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of sample formats, which readers, writers and the help text share."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, brief
from . import arrays, gnuradio_meta, matlab, raw, sigmf, sound, traces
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
    has_sure_marks: bool = False
    """Whether they outweigh even a name that says raw samples."""
    is_read: bool = True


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


def _unread(name: str, advice: str, suffixes: str, magic: bytes | None = None) -> Format:
    def refuse(_source: Source) -> Recording:
        raise InputError(f"it is {name}, which is not read; {advice}")

    marks = _starts(magic) if magic else None
    return Format(
        name, tuple(suffixes.split()), refuse, None, marks, has_sure_marks=True, is_read=False
    )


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
        Format(
            "meta", (), gnuradio_meta.open_meta, marks=gnuradio_meta.segment_at, has_sure_marks=True
        ),
        replace(_sound("wav", rb"RIF[FX]....WAVE", ".wave", ".bwf"), has_sure_marks=True),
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
_TO_CSV, _TO_WAV = "export it as CSV", "convert it to WAV"
_NO_SAMPLES = "save the samples themselves"
_UNREAD = (
    _unread("MP4 sound or video", _TO_WAV, ".m4a .mp4 .3gp .mov", rb"\0\0\0.ftyp"),
    _unread("compressed sound", _TO_WAV, ".aac .wma .amr .webm .mkv", rb"#!AMR|\x1aE\xdf\xa3"),
    _unread("a TDMS file", _TO_CSV, ".tdms .tdms_index", rb"TDS[mh]"),
    _unread("an SDRangel .sdriq file", "record it as WAV or SigMF", ".sdriq"),
    _unread("an HDF5 file", _TO_CSV, ".h5 .hdf5", rb"\x89HDF\r\n"),
    _unread("a Parquet file", _TO_CSV, ".parquet", rb"PAR1\x15"),
    _unread("a pickle", "save it with numpy.save", ".pkl .pickle"),
    _unread("a spreadsheet", _TO_CSV, ".xlsx .xls .ods", rb"\xd0\xcf\x11\xe0\xa1\xb1"),
    _unread(
        "a Tektronix or Rigol waveform", _TO_CSV, ".wfm .isf", rb"..:WFM#|:WFMP|RG0\d..[\0-\x0f]\0"
    ),
    _unread("a LeCroy trace", _TO_CSV, ".trc", rb".{0,32}WAVEDESC"),
    _unread("a Keysight waveform", _TO_CSV, "", rb"AG\d\d.{5}\0\0\0"),
    _unread("a PicoScope file", _TO_CSV, ".psdata"),
    _unread("a Saleae capture", _TO_CSV, ".sal .logicdata", rb"<SALEAE>"),
    _unread("a sigrok session or a VCD file", _TO_CSV, ".sr .vcd"),
    _unread("a PNG picture", _NO_SAMPLES, ".png", rb"\x89PNG\r\n"),
    _unread("a JPEG picture", _NO_SAMPLES, ".jpg .jpeg", rb"\xff\xd8\xff...(JFIF|Exif)"),
    _unread("a picture", _NO_SAMPLES, ".gif .bmp .tif .tiff .svg .webp", rb"GIF8[79]a"),
    _unread("a PDF document", _NO_SAMPLES, ".pdf", rb"%PDF-"),
    _unread(
        "a zstd, 7z or RAR archive",
        "unpack it first",
        ".zst .7z .rar",
        rb"\(\xb5/\xfd|7z\xbc\xaf|Rar!\x1a",
    ),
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
    return next(
        (row for row in (*_UNREAD, *FORMATS.values()) if row.marks and row.marks(head)), None
    )


def format_names(written: bool = False) -> str:
    return ", ".join(name for name, row in FORMATS.items() if row.write or not written)
