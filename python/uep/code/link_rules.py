# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's rules for rejecting a word, as the union bound takes them.

lib/design/rejection.h has what they cost.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import uep_python as native
from .codebook import Codebook
from .levels import Level

_WORDS_AT_ONCE = 1 << 14
_DISTANCE_DIGITS = 3  # words that agree so far count together, which moves a rate by under 1%


@dataclass(frozen=True)
class LinkRules:
    """The receiver's settings of the same names."""

    min_confidence: float = native.DEFAULT_LINK_CONFIDENCE
    false_budget: float = native.DEFAULT_FALSE_BUDGET

    def rejection(
        self, code: Codebook, isi: float, guarded: bool = False, wary: bool = False
    ) -> native.Rejection:
        """The two rules against noise and, if `guarded`, those against a blocked beam.

        With `wary`, those are as strict as they are while shadows come and go.
        """
        try:
            framing = native.link_framing(code)
        except ValueError:  # the link refuses this code, as link_hazards says
            return native.Rejection(self.min_confidence, 0, [])
        idle = np.array(framing["idle_word"], np.float32)
        return native.Rejection(
            self.min_confidence,
            native.least_departure(self.false_budget, framing["tests"]),
            [_from_idle(code, level, idle, isi) for level in code.levels],
            from_steady_light(code, isi) if guarded else None,
            wary,
        )


def from_steady_light(code: Codebook, isi: float) -> float:
    """The distance of a word's image from half-lit symbols."""
    return math.sqrt(code.n * (1 + 2 * isi**2)) / 2


def air_symbols(code: Codebook, level: Level) -> float:
    """The time that one of the level's commands takes, with its share of the headers."""
    symbols, slots = native.frame_shape(code.n, code.air_format)
    return level.copies * symbols / slots


def _from_idle(
    code: Codebook, level: Level, idle: NDArray[np.float32], h: float
) -> list[tuple[float, float]]:
    """The distances from idle's image to those of the level's commands, each with its share."""
    ids, parts = range(level.first, level.first + level.size), []
    for start in range(0, level.size, _WORDS_AT_ONCE):
        apart = np.pad(code.encode(ids[start : start + _WORDS_AT_ONCE]) - idle, ((0, 0), (1, 1)))
        parts.append(np.linalg.norm(apart[:, 1:-1] + h * (apart[:, :-2] + apart[:, 2:]), axis=1))
    every = np.concatenate(parts)
    distances, counts = np.unique(every[every > 0].round(_DISTANCE_DIGITS), return_counts=True)
    return list(zip(distances.tolist(), (counts / counts.sum()).tolist(), strict=True))
