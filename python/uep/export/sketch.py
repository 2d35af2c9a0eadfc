# SPDX-License-Identifier: GPL-3.0-or-later
"""An Arduino sketch's folder: the lamp's header, and the sketch that keys a pin with it."""

import os
import re
import secrets
import shutil
import warnings
from pathlib import Path

from ..code.codebook import Codebook
from ..errors import InputError, brief
from ..files.text import PathLike, check_writable, read_bytes, write_text
from .c_source import c_header, flash_bytes, from_template, is_exported_header
from .c_values import commands_of

_PROGRAM_BYTES = 7000  # of flash: the sketch, the Arduino core and a bootloader of 2 KiB
_VALUES_BYTES = 4500  # more, for reading and printing values
_UNO_FLASH = 32768
_SKETCH_NAME = re.compile(r"\w[\w.-]{0,62}(?<!\.)", re.ASCII)


def sketch_files(folder: PathLike, prefix: str) -> tuple[Path, Path]:
    """The sketch and its header. The IDE opens only a sketch that is named after its folder."""
    name = Path(os.path.abspath(folder)).name
    return Path(folder, f"{name}.ino"), Path(folder, f"{prefix}_codebook.h")


def _create(folder: Path, files: dict[Path, str]) -> None:
    check_writable(folder)
    target = folder.resolve()
    scratch = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        scratch.mkdir()
        for path, text in files.items():
            write_text(scratch / path.name, text)
        scratch.rename(target)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _update(sketch: Path, header: Path, files: dict[Path, str]) -> None:
    """Replaces nothing but a header of ours: the sketch may hold the user's edits."""

    def stored(path: Path) -> bytes:
        return read_bytes(path) if path.is_file() else b""

    def foreign(path: Path, what: str) -> InputError:
        return InputError(f"{path} is not {what}; move it, or name a new folder")

    if os.path.lexists(header) and not is_exported_header(stored(header)):
        raise foreign(header, "a header from gr_uep export")
    if os.path.lexists(sketch):
        if f'"{header.name}"'.encode() not in (old := stored(sketch)):
            raise foreign(sketch, f"a sketch that includes {header.name}")
        write_text(header, files[header])
        if old != files[sketch].encode():
            warnings.warn(f"{sketch} has edits and is kept; delete it for a new one", stacklevel=4)
        return
    if others := sorted(sketch.parent.glob("*.ino")):
        raise InputError(
            f"{others[0]} would be compiled into the lamp; rename it {sketch.name} if it is the "
            "lamp's sketch, or name a new folder"
        )
    try:
        write_text(sketch, files[sketch])
        write_text(header, files[header])
    except BaseException:
        sketch.unlink(missing_ok=True)
        raise


def write_sketch(code: Codebook, folder: PathLike, prefix: str = "uep") -> None:
    """Writes both files or neither, and leaves all else in the folder as it is."""
    folder = Path(folder)
    if folder.suffix.lower() == ".ino" or (folder.exists() and not folder.is_dir()):
        raise InputError(f"cannot write {folder}: a sketch is a folder; name one, such as lamp")
    table_bytes, name_bytes = flash_bytes(code)
    sketch, header = sketch_files(folder, prefix)
    files = {
        header: c_header(code, prefix, needs_lamp=True),
        sketch: from_template(
            "sketch.ino.in",
            prefix,
            header_name=header.name,
            program_bytes=_PROGRAM_BYTES,
            values_bytes=_VALUES_BYTES,
            values=from_template("sketch_values.ino.in", prefix),
        ),
    }
    if folder.is_dir():
        _update(sketch, header, files)
    else:
        _create(folder, files)
    if not _SKETCH_NAME.fullmatch(sketch.stem):
        warnings.warn(
            f"the Arduino IDE may refuse the name {brief(sketch.stem)}: it takes up to 63 ASCII "
            "letters, digits, _, - and .",
            stacklevel=3,
        )
    room = _UNO_FLASH - _PROGRAM_BYTES - _VALUES_BYTES * bool(commands_of(code))
    if table_bytes + name_bytes > room:
        remedy = f"define {prefix.upper()}_NO_NAMES in the sketch, or " * (table_bytes <= room)
        warnings.warn(
            f"the codebook takes {table_bytes + name_bytes} bytes of flash, and an Uno or Nano "
            f"has room for {room}; {remedy}use a Mega",
            stacklevel=3,
        )
