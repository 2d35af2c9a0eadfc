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
from contextlib import AbstractContextManager, contextmanager, suppress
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
_ALWAYS_UNPACKED = 256 << 20  # bytes
_MOST_RATIO = 1100  # a little past the best that gzip, zip and MATLAB can do

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class Pipe:
    """Keeps a pipe's opening, so that it can be looked at before it is decoded."""

    def __init__(self, file: io.FileIO) -> None:
        self._file = file
        self._kept = bytearray()
        self.passed = 0
        self._lock = threading.Lock()
        self.looking_ahead = False

    def read(self, offset: int, count: int, kept_only: bool) -> bytes:
        if offset >= len(self._kept):
            with self._lock:
                if offset == self.passed and not (kept_only and offset >= _KEPT_BYTES):
                    data = self._file.read(count)
                    self.passed += len(data)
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


class _Checked(io.RawIOBase):
    """Shows `check` how far a file has been read."""

    def __init__(self, file: Any, check: Callable[[int], None]) -> None:
        self._file, self._check, self._offset = file, check, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return bool(self._file.seekable())

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._check(offset)
        self._offset = int(self._file.seek(offset, whence))
        return self._offset

    def tell(self) -> int:
        return self._offset

    def readinto(self, buffer: Any) -> int:
        self._check(self._offset)
        count = int(self._file.readinto1(buffer))
        self._offset += count
        return count


def _unpacking(
    decompress: Callable[..., Any], check: Callable[[int], None], packed: IO[bytes]
) -> Any:
    return io.BufferedReader(_Checked(decompress(packed), check))


def skip(file: IO[bytes], count: int) -> None:
    if file.seekable():
        file.seek(count, os.SEEK_CUR)
        return
    while count > 0 and (data := file.read(min(count, 1 << 20))):
        count -= len(data)


@dataclass(frozen=True)
class Choices:
    """What the user has settled about a table, where the file may leave it open."""

    decimal_comma: bool | None = None
    time_unit: float | None = None
    """In seconds."""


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
    choices: Choices = Choices()
    packed_size: Callable[[], int] = int
    """Of the outermost file, or of what its pipe has given so far."""

    def check_unpacked(self, size: int) -> None:
        """A small file must not fill the disk, or take hours."""
        if size > max(_ALWAYS_UNPACKED, _MOST_RATIO * self.packed_size()):
            raise InputError(
                f"it unpacks to over {_ALWAYS_UNPACKED >> 20} MB and {_MOST_RATIO:,} times its "
                "size; if that is meant, unpack it first"
            )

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
        path, size = Path(copy.name), copy.tell()
        return replace(
            self, open=lambda: Path(copy.name).open("rb"), size=size, path=path, pipe=None
        )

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
                if not self.pipe:
                    self._refuse_early(decompress)
                return self.through(partial(_unpacking, decompress, self.check_unpacked))
        return self

    def _refuse_early(self, decompress: Callable[..., Any]) -> None:
        """Unpacks the start while it swells too fast, which is far quicker than decoding it."""
        with self.open() as packed, decompress(packed) as file, suppress(*DAMAGE, OSError):
            while file.read(1 << 20):
                self.check_unpacked(file.tell())
                if file.tell() < _MOST_RATIO * (packed.tell() - 2 * io.DEFAULT_BUFFER_SIZE):
                    return

    def inflated(self, start: int) -> "Source":
        """The zlib stream that begins at `start`."""

        def wrap(file: IO[bytes]) -> IO[bytes]:
            inflater = zlib.decompressobj()

            def read(offset: int, count: int) -> bytes:
                self.check_unpacked(offset)
                while not inflater.eof:
                    packed = inflater.unconsumed_tail or file.read(1 << 16)
                    if (data := inflater.decompress(packed, count)) or not packed:
                        return data
                return b""

            skip(file, start)
            return io.BufferedReader(_Reader(read))

        return self.through(wrap)


def source_of(path: Path, choices: Choices | None = None) -> Source:
    choices = choices or Choices()
    if path != STANDARD_STREAM and path.is_dir():
        raise InputError("it is a folder, and holds no samples")
    if path != STANDARD_STREAM and path.is_file():
        size = path.stat().st_size
        return Source(str(path), lambda: path.open("rb"), size, path, None, choices, lambda: size)
    if path == STANDARD_STREAM and os.isatty(0):
        raise InputError("it is a terminal; pipe samples in")
    name = "stdin" if path == STANDARD_STREAM else str(path)
    pipe = Pipe(io.FileIO(0, closefd=False) if path == STANDARD_STREAM else io.FileIO(path))
    return Source(name, pipe.open, None, None, pipe, choices, lambda: pipe.passed)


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
    source.check_unpacked(sum(size for _, _, size in entries))
    return {
        name: whole.through(partial(opened, entry), size)
        for name, entry, size in entries
        if not name.endswith("/") and not Path(name).name.startswith("._")  # macOS adds those
    }
