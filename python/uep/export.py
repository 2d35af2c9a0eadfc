# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks for other tools: a C header, CSV and .npy."""

import re
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from .codebook import Codebook
from .errors import InputError, brief
from .files.table import as_text_cell, format_rows
from .files.text import PathLike, replacing, write_text

FORMATS = ("c", "csv", "npy")
_TEMPLATE = Path(__file__).with_name("templates") / "codebook.h.in"
_PLAIN_BYTES = frozenset(range(32, 127)) - frozenset(b'"\\?')


def _c_string(text: str) -> str:
    return '"' + "".join(chr(b) if b in _PLAIN_BYTES else f"\\{b:03o}" for b in text.encode()) + '"'


def _id_macros(code: Codebook, prefix: str) -> str:
    """A name that would repeat an earlier macro gets its id added."""
    macros: dict[str, int] = {}
    for level in code.levels:
        for id_, name in enumerate(level.messages, level.first):
            macro = re.sub("[^A-Za-z0-9]+", "_", name).strip("_").upper() or str(id_)
            while macro in macros:
                macro += f"_{id_}"
            macros[macro] = id_
    return "".join(f"#define {prefix}_MSG_{macro} {id_}\n" for macro, id_ in macros.items())


def c_header(code: Codebook, prefix: str = "uep") -> str:
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", prefix):
        raise InputError(f"the prefix must be a C identifier, not {brief(prefix)}")
    literals = np.array([f"0x{byte:02x}" for byte in range(256)], object)
    rows: list[Any] = literals[np.packbits(code.bits(), axis=1)].tolist()
    return Template(_TEMPLATE.read_text()).substitute(
        p=prefix,
        P=prefix.upper(),
        fingerprint=code.fingerprint,
        length=code.n,
        bytes=len(rows[0]),
        messages=len(code),
        levels=len(code.levels),
        id_macros=_id_macros(code, prefix.upper()),
        level_first=", ".join(str(level.first) for level in code.levels),
        level_corrects=", ".join(str(level.corrects) for level in code.levels),
        level_names=", ".join(_c_string(level.name) for level in code.levels),
        words="".join(f"    {{{', '.join(row)}}},\n" for row in rows),
        names="".join(f"    {_c_string(code.name_of(id_))},\n" for id_ in range(len(code))),
    )


def _csv(code: Codebook) -> str:
    rows = (
        (id_, as_text_cell(level.name), as_text_cell(code.name_of(id_)), word)
        for level, words in zip(code.levels, code.words(), strict=True)
        for id_, word in enumerate(words, level.first)
    )
    return format_rows([("id", "level", "message", "codeword"), *rows])


def export(code: Codebook, path: PathLike, format: str, prefix: str = "uep") -> None:
    """Writes a C header whose names start with `prefix`, a CSV, or uint8 [messages, n] as .npy."""
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {brief(format)}")
    if format == "npy":
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.save(file, code.bits())
    else:
        write_text(path, c_header(code, prefix) if format == "c" else _csv(code))
