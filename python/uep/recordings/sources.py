# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a recording's bytes come from: a file, a pipe, or the inside of an archive."""

import bz2
import gzip
import io
import lzma
import os
import shutil
import tarfile
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

from ..errors import InputError

STANDARD_STREAM = Path("-")
COMPRESSORS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    ".gz": (b"\x1f\x8b\x08", gzip.open),
    ".xz": (b"\xfd7zXZ\0", lzma.open),
    ".bz2": (b"BZh", bz2.open),
}
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, tarfile.TarError, zipfile.error)
_HEAD_BYTES = 1 << 16
_PIPE_HEAD_BYTES = 1 << 12  # waiting for more would hold up a slow pipe
_KEPT_BYTES = 1 << 25

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class Pipe:
    """Keeps a pipe's opening, so that it can be looked at before it is decoded."""

    def __init__(self, file: io.FileIO) -> None:
        self._file = file
        self._kept = bytearray()
        self._passed = 0
        self._lock = threading.Lock()
        self.looking_ahead = False

    def read(self, offset: int, count: int, kept_only: bool) -> bytes:
        if offset >= len(self._kept):
            with self._lock:
                if offset == self._passed and not (kept_only and offset >= _KEPT_BYTES):
                    data = self._file.read(count)
                    self._passed += len(data)
                    if offset < _KEPT_BYTES:
                        self._kept += data
                    return data
        return bytes(self._kept[offset : offset + count])

    def open(self) -> IO[bytes]:
        return io.BufferedReader(_Reader(partial(self.read, kept_only=self.looking_ahead)))


class _Reader(io.RawIOBase):
    def __init__(self, read: Callable[[int, int], bytes]) -> None:
        self._read, self._offset = read, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._read(self._offset, len(buffer))
        buffer[: len(data)] = data
        self._offset += len(data)
        return len(data)


def skip(file: IO[bytes], count: int) -> None:
    if file.seekable():
        file.seek(count, os.SEEK_CUR)
        return
    while count > 0 and (data := file.read(min(count, 1 << 20))):
        count -= len(data)


@dataclass(frozen=True)
class Source:
    name: str
    """For messages."""
    open: Opener
    """Reads from the start, each time."""
    size: int | None = None
    path: Path | None = None
    """The file that holds just these bytes."""
    pipe: Pipe | None = None

    @cached_property
    def head(self) -> bytes:
        with self.open() as file:
            return file.read(_PIPE_HEAD_BYTES if self.pipe else _HEAD_BYTES)

    def busy_bytes(self) -> bytes:
        """The most varied stretch near the start, since recordings often open in silence."""
        with self.open() as file:
            stretches = [file.read(_HEAD_BYTES) for _ in range(1 if self.pipe else 16)]
        return max(stretches, key=lambda stretch: len(zlib.compress(stretch, 1)))

    @contextmanager
    def looking_ahead(self) -> Iterator[None]:
        """Readers opened in here leave a pipe whole for the next, by ending early."""
        if not self.pipe:
            yield
            return
        before, self.pipe.looking_ahead = self.pipe.looking_ahead, True
        try:
            yield
        finally:
            self.pipe.looking_ahead = before

    def copied(self) -> "Source":
        """The same bytes in a file that is deleted along with the result."""
        copy = tempfile.NamedTemporaryFile()  # noqa: SIM115
        with self.open() as file:
            shutil.copyfileobj(file, copy)
        copy.flush()
        return Source(self.name, lambda: Path(copy.name).open("rb"), copy.tell(), Path(copy.name))

    def stored(self) -> "Source":
        """For readers that must seek."""
        return self if self.path else self.copied()

    def through(self, wrap: Callable[[IO[bytes]], Any], size: int | None = None) -> "Source":
        @contextmanager
        def opened() -> Iterator[IO[bytes]]:
            with self.open() as outer, wrap(outer) as inner:
                yield inner

        return replace(self, open=opened, size=size, path=None)

    def decompressed(self) -> "Source":
        for magic, decompress in COMPRESSORS.values():
            if self.head.startswith(magic):
                return self.through(decompress)
        return self

    def inflated(self, start: int) -> "Source":
        """The zlib stream that begins at `start`."""

        def wrap(file: IO[bytes]) -> IO[bytes]:
            inflater = zlib.decompressobj()

            def read(_offset: int, count: int) -> bytes:
                while not inflater.eof:
                    packed = inflater.unconsumed_tail or file.read(1 << 16)
                    if (data := inflater.decompress(packed, count)) or not packed:
                        return data
                return b""

            skip(file, start)
            return io.BufferedReader(_Reader(read))

        return self.through(wrap)


def source_of(path: Path) -> Source:
    if path == STANDARD_STREAM:
        if os.isatty(0):
            raise InputError("it is a terminal; pipe samples in")
        pipe = Pipe(io.FileIO(0, closefd=False))
        return Source("stdin", pipe.open, pipe=pipe)
    if path.is_dir():
        raise InputError("it is a folder, and holds no samples")
    if path.is_file():
        return Source(str(path), lambda: path.open("rb"), path.stat().st_size, path)
    pipe = Pipe(io.FileIO(path))
    return Source(str(path), pipe.open, pipe=pipe)


def is_archive(source: Source) -> bool:
    return source.head.startswith(b"PK\3\4") or source.head[257:262] == b"ustar"


def members(source: Source) -> dict[str, Source]:
    """The files in a tar or zip archive, by name. Nothing is unpacked."""
    is_zip = source.head.startswith(b"PK")
    whole = source.stored() if source.pipe or is_zip else source

    @contextmanager
    def opened(entry: Any, file: IO[bytes]) -> Iterator[Any]:
        with zipfile.ZipFile(file) if is_zip else tarfile.open(None, "r:", file) as archive:
            read = archive.open if isinstance(archive, zipfile.ZipFile) else archive.extractfile
            try:
                member = read(entry)
            except RuntimeError as error:  # a password, or an unknown compression
                raise InputError(f"{error}; unpack the archive first") from None
            yield member

    with whole.open() as file:
        try:
            entries: list[tuple[str, Any, int]] = (
                [(e.filename, e, e.file_size) for e in zipfile.ZipFile(file).infolist()]
                if is_zip
                else [(e.name, e, e.size) for e in tarfile.TarFile(fileobj=file) if e.isfile()]
            )
        except (*DAMAGE, NotImplementedError) as error:
            raise InputError(f"not a whole archive ({error}); unpack what it holds") from None
    return {
        name: whole.through(partial(opened, entry), size)
        for name, entry, size in entries
        if not name.endswith("/") and not Path(name).name.startswith("._")  # macOS adds those
    }
