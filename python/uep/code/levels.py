# SPDX-License-Identifier: GPL-3.0-or-later
"""What a codebook holds besides its words, level by level."""

from collections.abc import Sequence

Layout = Sequence[tuple[str, int, Sequence[str]] | tuple[str, int, Sequence[str], float]]
"""Each level's name, size and message names, and optionally its favour."""


class LevelLayout(tuple[str, int, Sequence[str]]):
    """Unpacks as a level's name, size and message names. The favour rides along."""

    favour = 0.0


def level_layout(name: str, size: int, messages: Sequence[str], favour: float) -> LevelLayout:
    layout = LevelLayout((name, size, messages))
    layout.favour = favour
    return layout
