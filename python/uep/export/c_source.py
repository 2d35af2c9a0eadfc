# SPDX-License-Identifier: GPL-3.0-or-later
"""A codebook, its lamp and its receiver as one C header."""

import re
import warnings
from pathlib import Path
from string import Template
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..code.codebook import Codebook
from ..code.values import placed
from ..errors import InputError, brief
from ..uep_python import link_framing
from .c_receiver import SmallReceiver, word_bytes
from .c_values import Command, commands_of, value_bits
from .macros import macro_names

End = Literal["lamp", "receiver"]

_TEMPLATES = Path(__file__).with_name("templates")
_PLAIN_BYTES = frozenset(range(32, 127)) - frozenset(b'"\\?')
_AVR_LARGEST_OBJECT = 32767  # bytes
_AVR_NEAR_FLASH = 64000  # pgm_read_byte reaches 64 KiB, less the vectors and the core's tables


def from_template(name: str, prefix: str, **fields: object) -> str:
    template = Template((_TEMPLATES / name).read_text())
    return template.substitute(fields, p=prefix, P=prefix.upper())


def _c_string(text: str) -> str:
    return '"' + "".join(chr(b) if b in _PLAIN_BYTES else f"\\{b:03o}" for b in text.encode()) + '"'


def _macros(code: Codebook, commands: list[Command]) -> dict[str, int]:
    """A command with values goes by its first id."""
    entries = (entry for level in code.levels for entry in placed(level.messages, level.first))
    names = {id_: name for id_, name in entries if isinstance(name, str)}
    scaled = {command.first: command.macro_text for command in commands}
    names |= {command.first: command.name for command in commands}
    # A scale does not tell commands apart: beside gap's GAP_X10, GAP would pass for gap, not Gap.
    distinct = set(macro_names(names).values())
    macros = {macro: id_ for macro, id_ in macro_names(names | scaled).items() if id_ in distinct}
    if left_out := sorted(names.keys() - macros.values()):
        shown = ", ".join(f"{brief(names[id_])} (id {id_})" for id_ in left_out[:5])
        more = f" and {len(left_out) - 5} more" if len(left_out) > 5 else ""
        warnings.warn(
            f"no macro for {shown}{more}, since it could be taken for another command; "
            "use the id, or a name that is distinct in ASCII letters and digits",
            stacklevel=2,
        )
    return macros


def _flash_strings(prefix: str, kind: str, literals: list[str]) -> dict[str, str]:
    """Equal strings are stored once."""
    firsts: dict[str, int] = {}
    stem, flash = f"{prefix}_flash_{kind}", f"{prefix.upper()}_NAME_FLASH"
    places = [firsts.setdefault(literal, place) for place, literal in enumerate(literals)]
    return {
        "flash_names": "".join(
            f"static const char {stem}_{place}[] {flash} = {literal};\n"
            for literal, place in firsts.items()
        ),
        "flash_name_list": "".join(f"    {stem}_{place},\n" for place in places),
    }


def _values(commands: list[Command], macros: dict[str, int], prefix: str) -> str:
    if not commands:
        return ""
    numbers = {command.first: command.number for command in commands}
    rows = [row for command in commands for row in command.rows()]
    return from_template(
        "values.h.in",
        prefix,
        value_type=f"int{value_bits(commands)}_t",
        commands=len(commands),
        ranges=len(rows),
        macros="".join(
            f"#define {prefix.upper()}_CMD_{macro} ({numbers[id_]})\n"
            f"#define {prefix.upper()}_MSG_{macro}(value) "
            f"{prefix}_id_with_value({numbers[id_]}, (value) | 0)\n"
            for macro, id_ in macros.items()
            if id_ in numbers
        ),
        rows="".join(f"    {{{', '.join(map(str, row))}}},\n" for row in rows),
        **_flash_strings(prefix, "command", [_c_string(c.name) for c in commands]),
    )


def _initialisers(rows_of_bits: ArrayLike) -> list[str]:
    literals = np.array([f"0x{byte:02x}" for byte in range(256)], object)
    rows = literals[np.packbits(np.asarray(rows_of_bits, np.uint8), axis=1)].tolist()
    return [f"{{{', '.join(row)}}}" for row in rows]


def _flash_names(code: Codebook) -> list[str]:
    """A sketch spells a name with a value out itself, which saves the flash of each."""
    return [code.name_of(id_) if code.value_of(id_) is None else "" for id_ in range(len(code))]


def flash_bytes(code: Codebook) -> tuple[int, int]:
    """What the tables and the names take on an AVR. Raises if no AVR can hold the tables."""
    # A level has its first id, radius and copies; a name has a closing zero and a pointer to it.
    tables = len(code) * word_bytes(code) + 7 * len(code.levels)
    if tables > _AVR_LARGEST_OBJECT:
        raise InputError(
            f"the codebook's tables take {tables} bytes, and an AVR holds at most "
            f"{_AVR_LARGEST_OBJECT}; use fewer or shorter words, or a 32-bit board"
        )
    commands = commands_of(code)
    tables += sum(len(c.ranges) for c in commands) * (3 * value_bits(commands) // 8 + 12)
    texts = [*set(_flash_names(code)), *(command.name for command in commands)]
    return tables, sum(len(text.encode()) + 1 for text in texts) + 2 * (len(code) + len(commands))


def _avr_tables(code: Codebook, prefix: str, tables: dict[str, str]) -> str:
    try:
        table_bytes, name_bytes = flash_bytes(code)
    except InputError as error:
        return f"#error {_c_string(str(error))}\n"
    return from_template(
        "avr_tables.h.in",
        prefix,
        table_bytes=table_bytes,
        name_bytes=name_bytes,
        near_flash=_AVR_NEAR_FLASH,
        **_flash_strings(prefix, "name", list(map(_c_string, _flash_names(code)))),
        **tables,
    )


def _lamp(code: Codebook, prefix: str, framing: dict[str, Any]) -> str:
    if framing["filler_weakens"]:
        warnings.warn(
            "this code has no message named 'idle', and the lamp's word for empty slots lowers "
            "the radius of some commands",
            stacklevel=4,
        )
    return from_template(
        "lamp.h.in",
        prefix,
        **{
            key: framing[key]
            for key in ("slots", "idle", "assured_copies", "queue_size", "lead_in")
        },
        header_length=len(framing["header"]),
        header=_initialisers([framing["header"]])[0],
        idle_word=_initialisers([framing["idle_word"]])[0],
        id_type=f"{np.min_scalar_type(len(code) - 1).name}_t",
    )


def _receiver(code: Codebook, prefix: str, framing: dict[str, Any], needs: End | None) -> str:
    """A lamp's sketch gets the receiver too, but no warning of it."""
    try:
        receiver = SmallReceiver(code, framing)
    except InputError as error:
        if needs == "receiver":
            raise InputError(f"the receiver in C cannot take this codebook: {error}") from None
        if needs is None:
            warnings.warn(f"the header has no receiver: {error}", stacklevel=4)
        return f"/* There is no {prefix}_receiver: {error}. */\n"
    if needs != "lamp" and (trouble := receiver.trouble()):
        warnings.warn(f"the receiver in C suits this codebook badly: {trouble}", stacklevel=4)
    tables = from_template("receiver_tables.h.in", prefix, **receiver.fields())
    return tables + from_template("receiver.h.in", prefix)


def _framing(code: Codebook) -> dict[str, Any]:
    if code.air_format > 1:
        raise InputError(
            f"the exported lamp and receiver speak only on-air format 1, and this codebook is in "
            f"format {code.air_format}; convert it for both ends, with 'gr_uep export CODE "
            "--air-format 1 -o NEW.json'"
        )
    return link_framing(code)


def _link(code: Codebook, prefix: str, needs: End | None) -> str:
    try:
        framing = _framing(code)
    except ValueError as error:
        if needs:
            raise InputError(f"{error}. The format c writes its table without a {needs}") from None
        warnings.warn(f"the header has the table but no lamp or receiver: {error}", stacklevel=3)
        return f"/* There is no {prefix}_lamp or {prefix}_receiver: {error}. */\n"
    return f"{_lamp(code, prefix, framing)}\n{_receiver(code, prefix, framing, needs)}"


def c_header(code: Codebook, prefix: str = "uep", *, needs: End | None = None) -> str:
    """An end of the link that cannot carry the code is left out, unless the caller `needs` it."""
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", prefix):
        raise InputError(f"the prefix must be a C identifier, not {brief(prefix)}")
    link = _link(code, prefix, needs)
    commands = commands_of(code)
    macros = _macros(code, commands)
    names = list(map(code._name_of, range(len(code))))
    literals = list(map(_c_string, names))
    tables = {
        "level_first": ", ".join(str(level.first) for level in code.levels),
        "level_corrects": ", ".join(str(level.corrects) for level in code.levels),
        "level_copies": ", ".join(str(level.copies) for level in code.levels),
        "words": "".join(f"    {row},\n" for row in _initialisers(code.bits())),
    }
    return from_template(
        "codebook.h.in",
        prefix,
        fingerprint=code.fingerprint,
        length=code.n,
        bytes=word_bytes(code),
        messages=len(code),
        levels=len(code.levels),
        longest_name=max(len(name.encode()) for name in names),
        id_macros="".join(
            f"#define {prefix.upper()}_MSG_{macro} {id_}\n"
            for macro, id_ in macros.items()
            if code.value_of(id_) is None
        ),
        level_names=", ".join(_c_string(level.name) for level in code.levels),
        names="".join(f"    {literal},\n" for literal in literals),
        avr=_avr_tables(code, prefix, tables),
        values=_values(commands, macros, prefix),
        link=link,
        **tables,
    )


def exported_fingerprint(text: bytes) -> str | None:
    """None for text that is no header of ours."""
    found = re.match(rb"/\* Codebook (\w+), written by gr_uep export\.", text)
    return found[1].decode() if found else None
