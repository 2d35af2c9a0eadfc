# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks from presets and files, measured again on the way in."""

import os
from functools import lru_cache
from pathlib import Path

from .codebook import Codebook
from .errors import InputError, MissingFileError
from .files.codebook_file import MOST_MEGABYTES, parse_csv, parse_json
from .files.spec_file import TABLE_SUFFIXES
from .files.text import PathLike, read_text, reading
from .properties import broken_promise

PRESET_FOLDER = Path(__file__).parent / "presets"


def presets() -> list[str]:
    """The names of the codebooks that come with the module."""
    return sorted(path.stem for path in PRESET_FOLDER.glob("*.json"))


def _path_of(source: PathLike) -> Path:
    return PRESET_FOLDER / f"{source}.json" if source in presets() else Path(source).expanduser()


def load(source: PathLike) -> Codebook:
    """A preset by name, a codebook file, or a CSV with the columns level, codeword and message."""
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"load needs a preset's name or a path, not {type(source).__name__}")
    path = _path_of(source)
    if not os.fspath(source) or not os.path.exists(path):
        raise MissingFileError(
            f"'{os.fspath(source)}' is neither a file nor a preset ({', '.join(presets())})"
        )
    with reading(source):
        parse = parse_csv if path.suffix.lower() in TABLE_SUFFIXES else parse_json
        stored = parse(read_text(path, MOST_MEGABYTES))
        if any(not word.isascii() for level in stored.levels for word in level.words):
            raise InputError("a word has a character other than 0 and 1")
        code = Codebook(
            [level.words for level in stored.levels],
            [(level.name, len(level.words), level.messages) for level in stored.levels],
        )
        if stored.promise and (problem := broken_promise(code, stored.promise)):
            raise InputError(f"the codebook breaks its own promise: {problem}")
    code.promise, code.made = stored.promise, stored.made
    return code


@lru_cache(maxsize=8)
def _load_version(source: str, _identity: tuple[int, ...]) -> Codebook:
    return load(source)


def load_cached(source: str) -> Codebook:
    """For GNU Radio Companion, which evaluates every variable again after each edit."""
    if not (path := _path_of(source)).is_file():
        return load(source)
    status = path.stat()
    return _load_version(source, (status.st_ino, status.st_size, status.st_mtime_ns))
