# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft decoding's error rates over as much of Es/N0 as the goals need, by the union bound."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code.codebook import Codebook
from ..code.link_rules import LinkRules
from ..code.spec import Targets
from ..design.press_loss import PressLoss
from ..design.union_bound import UnionBound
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

    def __init__(
        self, code: Codebook, bound: UnionBound, goals: Sequence[Goal], presses: PressLoss
    ) -> None:
        self._bound, self._presses = bound, presses
        self._favours = [level.favour for level in code.levels]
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
            return self._presses.needed(goal.level, goal.limit)
        rules = self._presses.rejection
        return self._bound.needed(goal.level, goal.kind, goal.limit, self._favours, rules)

    def loss(self, level: int, esn0_db: ArrayLike) -> NDArray[np.float64]:
        """NaN under the span."""
        points = np.arange(self.span[0], self.span[1] + _STEP_DB, _STEP_DB)
        rates = [self._presses.rate(level, x) for x in points]
        # A Gaussian tail is nearly a straight line in the logarithm, against Es/N0 as a ratio.
        logs, ratios = np.log(np.maximum(rates, _LEAST_RATE)), 10 ** (points / 10)
        return np.exp(np.interp(10 ** (np.asarray(esn0_db) / 10), ratios, logs, left=np.nan))


def rates_of(
    code: Codebook, isi: float, goals: Sequence[Goal], rules: LinkRules, shaded: bool = False
) -> dict[str, Rates]:
    """Of the ideal soft decoder, and with the link's rules against noise, then shadows too."""
    bound = UnionBound.of(code, Targets((), (), isi), patient=True)
    decoders = {
        "ideal": PressLoss(code, bound, None),
        "link": PressLoss(code, bound, rules),
        "guarded": PressLoss(code, bound, rules, guarded=True),
    }
    if shaded:
        decoders["shaded"] = PressLoss(code, bound, rules, guarded=True, wary=True)
    return {name: Rates(code, bound, goals, presses) for name, presses in decoders.items()}
