# SPDX-License-Identifier: GPL-3.0-or-later
"""Command lists: one name, name and value, or id a line."""

import re
from collections.abc import Iterable, Iterator
from typing import TextIO

from ..code.codebook import Codebook
from ..code.values import entries_of
from ..errors import InputError, brief, warn_once_more
from ..uep_python import trimmed

_MOST_LIVE_SUGGESTIONS = 2000  # names; searching more would hold up the next command
_LONGEST_LIVE_LINE = 4096  # characters


def _refuse(code: Codebook, text: str, suggest: bool) -> None:
    """Raises the error that fits text that is no command."""
    if re.fullmatch("-?[0-9]{1,20}", text):
        code.name_of(int(text))
    if suggest or code.ids_matching(text) or code._value_problem(text.encode(errors="replace")):
        code.id_of(text)
    raise InputError(f"unknown message {brief(text)}")


def parse_command(code: Codebook, line: str, number: int, suggest: bool = True) -> int | None:
    """The line's id; None for a blank line or a # comment. A name wins over a number."""
    id_, passed_over = code._read_command(line)
    if id_ is None:
        text = trimmed(line)
        if text and (not text.startswith("#") or code.ids_matching(text)):
            try:
                _refuse(code, text, suggest)
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
    elif passed_over is not None:
        warn_once_more(
            f"line {number}: {trimmed(line)} is both a name and an id; sending "
            f"{brief(code.name_of(id_))} (id {id_}), not {brief(code.name_of(passed_over))} "
            f"(id {passed_over})"
        )
    return id_


def parse_commands(code: Codebook, text: str) -> list[int]:
    known: dict[str, int | None] = {}
    ids = []
    for number, line in enumerate(text.split("\n"), 1):
        if line not in known:
            known[line] = parse_command(code, line, number)
        if (id_ := known[line]) is not None:
            ids.append(id_)
    return ids


def check_script(code: object, script: object) -> None:
    """Raises for the first name that is no command. GRC shows that, and checks the types itself."""
    if isinstance(code, Codebook) and isinstance(script, list | tuple):
        for name in script:
            code.id_of(name)


def bounded_lines(file: TextIO) -> Iterator[str]:
    """An endless line is cut short, and marked so that it spells no command."""
    while line := file.readline(_LONGEST_LIVE_LINE):
        rest = line
        while len(rest) == _LONGEST_LIVE_LINE and not rest.endswith("\n"):
            rest = file.readline(_LONGEST_LIVE_LINE)
        yield line if rest is line else f"{line}…"


def live_commands(code: Codebook, lines: Iterable[str]) -> Iterator[int]:
    """A typing mistake must not put the lamp out, so a bad line is only reported."""
    suggest = (
        sum(len(entries_of(level.messages)) for level in code.levels) <= _MOST_LIVE_SUGGESTIONS
    )
    for number, line in enumerate(lines, 1):
        try:
            if (id_ := parse_command(code, line, number, suggest)) is not None:
                yield id_
        except InputError as error:
            warn_once_more(str(error))
