# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks from presets and files, measured again on the way in."""

import os
import re
from functools import lru_cache
from pathlib import Path

from ..code.codebook import Codebook, Storage, use_storage
from ..code.properties import broken_promise
from ..errors import InputError, MissingFileError
from .codebook_file import MOST_MEGABYTES, StoredCodebook, parse_csv, parse_json, save
from .encoding import decode_text, encoding_for
from .table import is_table, open_table
from .text import PathLike, read_bytes, reading

PRESET_FOLDER = Path(__file__).parents[1] / "presets"


def presets() -> list[str]:
    """The names of the codebooks that come with the module.

    Example:
        >>> uep.presets()
        ['paper45', 'road45', 'steady45', 'targets45', 'v2x45']
    """
    return sorted(path.stem for path in PRESET_FOLDER.glob("*.json"))


def path_of(source: PathLike) -> Path:
    """The file that load reads."""
    return PRESET_FOLDER / f"{source}.json" if source in presets() else Path(source).expanduser()


def _parse(data: bytes, source: PathLike, encoding: str | None) -> StoredCodebook:
    """What export wrote is known by its first bytes, whatever the file is called."""
    if data.startswith(b"\x93NUMPY"):
        raise InputError("a .npy file has no levels or names; export as json or csv to load again")
    is_json = re.match(rb'\s*{\s*"format"', data)
    if not is_json and (is_table(source, data) or data.startswith(b"id,level,")):
        return parse_csv(open_table(data, source, encoding))
    return parse_json(decode_text(data))


def load(source: PathLike, encoding: str | None = None) -> Codebook:
    """Reads a codebook, and measures its distances again.

    Args:
        source: a preset's name; or the path of a codebook file, or of a CSV or .xlsx with the
            columns level, codeword and message.
        encoding: a CSV's, such as "windows-1252" or "shift-jis".

    Example:
        >>> uep.load("v2x45")
        <Codebook 32fe830baffd67f1: 140 messages of 45 bits>
    """
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"load needs a preset's name or a path, not {type(source).__name__}")
    path, encoding = path_of(source), encoding_for(source, encoding)
    if not os.fspath(source) or not os.path.exists(path):
        raise MissingFileError(
            f"'{os.fspath(source)}' is neither a file nor a preset ({', '.join(presets())})"
        )
    with reading(source):
        stored = _parse(read_bytes(path, MOST_MEGABYTES), source, encoding)
        if not all(all(map(str.isascii, level.words)) for level in stored.levels):
            raise InputError("a word has a character other than 0 and 1")
        code = Codebook(
            [level.words for level in stored.levels],
            [(v.name, len(v.words), v.messages, v.favour, v.copies) for v in stored.levels],
        )
        if stored.promise and (problem := broken_promise(code, stored.promise)):
            raise InputError(f"the codebook breaks its own promise: {problem}")
    code = code.with_air_format(stored.air_format)
    code = code.with_fingerprint("meanings") if stored.covers_meanings else code
    code.promise, code.made = stored.promise, stored.made
    if stored.targets:
        code.targets = stored.targets
        code.promise = stored.promise and stored.promise.with_targets(stored.targets)
    return code


use_storage(Storage(load, save))


@lru_cache(maxsize=8)
def _load_version(source: str, _identity: tuple[int, ...]) -> Codebook:
    return load(source)


def load_cached(source: str) -> Codebook:
    """For GNU Radio Companion, which evaluates every variable again after each edit."""
    if not (path := path_of(source)).is_file():
        return load(source)
    status = path.stat()
    return _load_version(source, (status.st_ino, status.st_size, status.st_mtime_ns))
