# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft decoding's error rates over as much of Es/N0 as the goals need."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code.codebook import Codebook
from ..code.link_rules import LinkRules
from ..design.press_loss import PressLoss, decoders_of
from .goals import Goal

_LOWEST_DB, _HIGHEST_DB = -30, 40
_STEP_DB = 0.25
_MOSTLY_LOST = 0.3
_LEAST_RATE = 1e-300


def lowest_shown(goals: Sequence[Goal]) -> float:
    """Curves are followed two decades past the strictest target for loss."""
    return min(goal.limit for goal in goals if goal.kind == "max_loss") / 100


class Rates:
    """One decoder's rates."""

    def __init__(self, code: Codebook, goals: Sequence[Goal], presses: PressLoss) -> None:
        self.presses = presses
        ends = [
            self.needed_db(Goal(level, "max_loss", limit, ""))
            for level in range(len(code.levels))
            for limit in (_MOSTLY_LOST, lowest_shown(goals))
        ]
        finite = [db for db in [*ends, *map(self.needed_db, goals)] if math.isfinite(db)] or [0]
        low, high = np.clip([min(finite) - 1, max(finite) + 1], _LOWEST_DB, _HIGHEST_DB)
        self.span = round(low), round(high)
        """The Es/N0, in dB, over which the curves are worth showing."""

    def needed_db(self, goal: Goal) -> float:
        """The Es/N0 from which the goal is met. Infinite if it always is, or never."""
        if goal.kind == "max_loss":
            return self.presses.needed(goal.level, goal.limit)
        return self.presses.needed_against_false(goal.level, goal.limit)

    def loss(self, level: int, esn0_db: ArrayLike) -> NDArray[np.float64]:
        """NaN under the span."""
        points = np.arange(self.span[0], self.span[1] + _STEP_DB, _STEP_DB)
        rates = [self.presses.rate(level, x) for x in points]
        # A Gaussian tail is nearly a straight line in the logarithm, against Es/N0 as a ratio.
        logs, ratios = np.log(np.maximum(rates, _LEAST_RATE)), 10 ** (points / 10)
        return np.exp(np.interp(10 ** (np.asarray(esn0_db) / 10), ratios, logs, left=np.nan))


def rates_of(
    code: Codebook, isi: float, goals: Sequence[Goal], rules: LinkRules, shaded: bool = False
) -> dict[str, Rates]:
    """Of the ideal soft decoder, and with the link's rules. Format 1 has more, for shadows."""
    decoders = decoders_of(code, isi, rules, patient=True)
    names = [name for name in decoders if shaded or name != "shaded"]
    return {name: Rates(code, goals, decoders[name]()) for name in names}
