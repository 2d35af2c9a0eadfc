# SPDX-License-Identifier: GPL-3.0-or-later
"""Files read within a limit, and written whole or not at all, never over an input."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError, MissingFileError
from .encoding import decode_text

PathLike = str | os.PathLike[str]


def read_stream(file: BinaryIO, most_megabytes: int = 64) -> bytes:
    data = bytearray()
    while chunk := file.read(1 << 20):
        data += chunk
        if len(data) > most_megabytes << 20:
            raise InputError(f"the file is past the limit of {most_megabytes} MB")
    return bytes(data)


def read_bytes(path: PathLike, most_megabytes: int = 64) -> bytes:
    with open(path, "rb") as file:
        return read_stream(file, most_megabytes)


def read_text(path: PathLike, most_megabytes: int = 64) -> str:
    return decode_text(read_bytes(path, most_megabytes))


@contextmanager
def reading(path: PathLike) -> Iterator[None]:
    """Puts the file's name before any complaint about it."""
    try:
        yield
    except FileNotFoundError as error:
        raise MissingFileError(f"{error.filename or os.fspath(path)}: no such file") from None
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {error.strerror or error}") from None
    except ValueError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def check_writable(path: PathLike) -> None:
    """For use before long work, so that its result has somewhere to go."""
    target = Path(path).resolve()
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; name a file")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist; create it first")
    if not is_stream(Path(path)) and not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only; choose another")


def _stored_identity(file: PathLike | int | None) -> tuple[int, int] | None:
    """The device and inode of a file that stores data; None for a pipe, a terminal or no file."""
    if file is None:
        return None
    try:
        status = os.stat(file if isinstance(file, int) else os.path.realpath(file))
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_not_input(output: PathLike | int | None, *inputs: PathLike | int | None) -> None:
    """Refuses an output that is one of the inputs, under any spelling or through any link.

    Each may be a path, an open file's descriptor or None. A name that is no file is passed over.
    """
    if (written := _stored_identity(output)) is None:
        return
    for source in inputs:
        # Codebooks are opened with ~ expanded, and other files as they are spelled.
        expanded = os.path.expanduser(source) if isinstance(source, str | os.PathLike) else None
        if written in (_stored_identity(source), _stored_identity(expanded)):
            target = "standard output" if isinstance(output, int) else output
            role = "standard input" if isinstance(source, int) else f"the input {source}"
            raise InputError(f"cannot write {target}: it is also {role}; choose another file")


def is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a scratch path that takes the place of `path` only if all goes well."""
    check_writable(path)
    if is_stream(Path(path)):  # a pipe or a device must not be renamed over
        yield Path(path)
        return
    target = Path(path).resolve()
    scratch = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        yield scratch
        with scratch.open("rb") as written:
            os.fsync(written.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())
