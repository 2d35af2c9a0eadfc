# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks for other tools: a C header, an Arduino sketch, CSV and .npy."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..code.codebook import Codebook, CodeSource, as_code
from ..code.link_hazards import warn_if_unreachable
from ..code.values import MessageNames
from ..errors import InputError, brief, folded
from ..files.codebook_file import CODEWORD_COLUMNS
from ..files.table import as_exact_cell, format_rows
from ..files.text import PathLike, replacing, write_text
from .c_source import c_header
from .sketch import write_sketch


def _csv(code: Codebook) -> str:
    def by_level(cells: Iterable[object]) -> list[object]:
        pairs = zip(code.levels, cells, strict=True)
        return [cell for level, cell in pairs for _ in range(level.size)]

    added: dict[str, Iterable[object]] = {}
    if any(isinstance(level.messages, MessageNames) for level in code.levels):
        added["value"] = map(code.value_of, range(len(code)))
    if any(favours := [level.favour for level in code.levels]):
        added["favour"] = by_level(favours)
    if code.has_copies:
        added["copies"] = by_level(level.copies for level in code.levels)
    version = 3 if code.covers_meanings else 2 if added else 1
    if code.air_format > 1:
        version, added["air_format"] = 4, [code.air_format] * len(code)
    columns = {
        "id": range(len(code)),
        "level": by_level(as_exact_cell(level.name) for level in code.levels),
        "message": (as_exact_cell(code.command_of(id_)) for id_ in range(len(code))),
        CODEWORD_COLUMNS[version]: chain.from_iterable(code.words()),
        **added,
    }
    # Levels such as "a" and "A" need their index, or they would be read as one.
    if len({folded(level.name) for level in code.levels}) < len(code.levels):
        columns["level_index"] = by_level(range(len(code.levels)))
    return format_rows(chain([list(columns)], zip(*columns.values(), strict=True)))


def _write_npy(code: Codebook, path: PathLike, _prefix: str) -> None:
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.save(file, code.bits())


class _Format(NamedTuple):
    suffixes: tuple[str, ...]
    write: Callable[[Codebook, PathLike, str], None]


_FORMATS = {
    "c": _Format(
        (".h", ".hpp"), lambda code, path, prefix: write_text(path, c_header(code, prefix))
    ),
    "csv": _Format((".csv",), lambda code, path, _: write_text(path, _csv(code))),
    "npy": _Format((".npy",), _write_npy),
    "json": _Format((".json",), lambda code, path, _: code.save(path)),
    "arduino": _Format((), write_sketch),
    "arduino-receiver": _Format((), partial(write_sketch, end="receiver")),
}
FORMATS = tuple(_FORMATS)
SKETCH_FORMATS = ("arduino", "arduino-receiver")
PREFIXED_FORMATS = ("c", *SKETCH_FORMATS)


def format_of(path: PathLike) -> str:
    """The format that a file's suffix names."""
    by_suffix = {suffix: name for name, row in _FORMATS.items() for suffix in row.suffixes}
    if (name := by_suffix.get(Path(path).suffix.lower())) is None:
        raise InputError(
            f"cannot tell the format from the name {path}; end it in {', '.join(by_suffix)}, "
            "or give the format (--format arduino for a sketch's folder)"
        )
    return name


def export(
    code: CodeSource, path: PathLike, format: str | None = None, prefix: str = "uep"
) -> None:
    """Writes a codebook for another tool, whole or not at all.

    Args:
        code: a codebook, a preset's name or a file's path.
        path: the file, or a sketch's folder.
        format: "c" for a header, "csv", "npy" for the bits as uint8 [messages, n], "json",
            "arduino" for a lamp's sketch, or "arduino-receiver". By default the path's suffix says.
        prefix: what the names in C start with.

    Example:
        >>> uep.export("v2x45", "v2x45.csv")
        >>> uep.load("v2x45.csv") == uep.load("v2x45")
        True
    """
    format = format_of(path) if format is None else format
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {brief(format)}")
    if format not in PREFIXED_FORMATS and prefix != "uep":
        warnings.warn(
            f"the prefix is ignored: it is for C and sketches, not {format}", stacklevel=2
        )
    _FORMATS[format].write(code := as_code(code), path, prefix)
    warn_if_unreachable(code)
