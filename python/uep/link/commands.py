# SPDX-License-Identifier: GPL-3.0-or-later
"""Command lists: one name or id a line."""

import re

from ..codebook import Codebook
from ..errors import InputError


def parse_command(code: Codebook, line: str, number: int) -> int | None:
    """The line's id; None for a blank line or a # comment. A name wins over a number."""
    text = line.strip().strip("\ufeff\u200b").strip()
    try:
        try:
            return code.id_of(text) if text else None
        except InputError:
            if text.startswith("#"):
                return None
            if not re.fullmatch("-?[0-9]{1,20}", text):
                raise
        code.name_of(int(text))
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None
    return int(text)


def parse_commands(code: Codebook, text: str) -> list[int]:
    known: dict[str, int | None] = {}
    ids = []
    for number, line in enumerate(text.split("\n"), 1):
        if line not in known:
            known[line] = parse_command(code, line, number)
        if (id_ := known[line]) is not None:
            ids.append(id_)
    return ids
