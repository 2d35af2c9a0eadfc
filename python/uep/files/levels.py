# SPDX-License-Identifier: GPL-3.0-or-later
"""Which rows of a table belong to one level."""

import warnings

from ..code.fields import name_text
from ..errors import brief, folded


class LevelNames:
    """Gives each level the spelling of its first mention, and says so once for each other one."""

    def __init__(self) -> None:
        self._by_key: dict[str, str] = {}
        self._by_cell: dict[str, str] = {}

    def of(self, cell: str, line: int) -> str:
        if cell not in self._by_cell:
            name = name_text(cell, f"line {line}: the level")
            first = self._by_cell[cell] = self._by_key.setdefault(folded(name), name)
            if first != name:
                note = f"line {line}: the level {brief(name)} is taken for {brief(first)}"
                warnings.warn(note, stacklevel=2)
        return self._by_cell[cell]
