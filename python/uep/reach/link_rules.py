# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver's two rules against noise cost a decoder that knows the channel.

lib/link/rx/publishing_rule.h has the rules. A word must lead the runner-up, which the simulator
covers. A command must also depart from idle by z standard deviations, where a Gaussian passes z
with the chance of the budget over the number of commands. One whose image lies D from idle's
departs by D / sigma on average, so it fails with the chance Phi(z - D / sigma).
"""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..code.codebook import Codebook
from ..code.levels import Level
from ..code.link_hazards import describe_hazards, link_hazards
from ..uep_python import DEFAULT_FALSE_BUDGET, DEFAULT_LINK_CONFIDENCE, link_framing

_WORDS_AT_ONCE = 1 << 14


@dataclass(frozen=True)
class LinkRules:
    """The receiver's settings of the same names."""

    min_confidence: float = DEFAULT_LINK_CONFIDENCE
    false_budget: float = DEFAULT_FALSE_BUDGET


def _distances(
    code: Codebook, level: Level, idle: NDArray[np.float32], h: float
) -> NDArray[np.float64]:
    """From idle's image to that of each other word of the level."""
    ids, parts = range(level.first, level.first + level.size), []
    for start in range(0, level.size, _WORDS_AT_ONCE):
        apart = np.pad(code.encode(ids[start : start + _WORDS_AT_ONCE]) - idle, ((0, 0), (1, 1)))
        parts.append(np.linalg.norm(apart[:, 1:-1] + h * (apart[:, :-2] + apart[:, 2:]), axis=1))
    distances = np.concatenate(parts)
    return np.asarray(distances[distances > 0], float)


class BudgetLoss:
    """The share of each level's frames that the false-command budget holds back."""

    def __init__(self, code: Codebook, isi: float, budget: float) -> None:
        from scipy.special import ndtri

        hazards = replace(link_hazards(code), lookalikes=())  # those come late, but they come
        for note in describe_hazards(code, hazards):
            warnings.warn(f"{note} The figures leave that out.", stacklevel=2)
        self._sizes = [level.size for level in code.levels]
        self._distances, self._least_departure = [np.empty(0)] * len(code.levels), 0.0
        if not hazards.refusal:
            framing = link_framing(code)
            idle = np.array(framing["idle_word"], np.float32)
            commands = max(len(code) - (framing["idle"] < len(code)), 1)
            self._least_departure = -ndtri(budget / commands)
            self._distances = [_distances(code, level, idle, isi) for level in code.levels]

    def at(self, sigma: float) -> list[float]:
        from scipy.special import ndtr

        return [
            float(ndtr(self._least_departure - distances / sigma).sum()) / size
            for distances, size in zip(self._distances, self._sizes, strict=True)
        ]
