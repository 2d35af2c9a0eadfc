# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft decoding's error rates over as much of Es/N0 as the goals need, by the rare-event method.

Between points, the logarithm of a rate is interpolated against Es/N0 as a ratio, in which a
Gaussian tail is nearly a straight line.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code.codebook import Codebook
from ..simulate.census import Censuses
from ..simulate.rare_event import RareEvents
from ..simulate.results import Estimate, Result
from ..simulate.settings import Point, Settings, noise_sigma
from ..simulate.workers import start_workers
from .goals import Goal
from .link_rules import BudgetLoss, LinkRules

_SETTINGS = Settings("soft", "rare-event", samples=32)  # under 1e-2, within 3%: 0.02 dB
_FIRST_DB, _LOWEST_DB, _HIGHEST_DB = 4, -30, 40
_MOSTLY_LOST = 0.3
_LEAST_RATE = 1e-300


def lowest_shown(goals: Sequence[Goal]) -> float:
    """Curves are followed two decades past the strictest target for loss."""
    return min(goal.limit for goal in goals if goal.kind == "max_loss") / 100


def _rate(estimate: Estimate) -> float:
    """An outcome that never came up counts at its upper bound."""
    return max(estimate.value or estimate.high, _LEAST_RATE)


class Rates:
    """One decoder's rates, at whole decibels."""

    def __init__(self, goals: Sequence[Goal], measure: Callable[[int], list[Result]]) -> None:
        self._points: dict[int, list[Result]] = {}
        self._cover(goals, measure)

    @property
    def span(self) -> tuple[int, int]:
        return min(self._points), max(self._points)

    def _curve(self, kind: str, level: int) -> list[float]:
        rows = [self._points[db] for db in sorted(self._points)]
        if kind == "max_loss":
            return [_rate(row[level].mer) for row in rows]
        return [max(_rate(sent.confusion[row[level].level]) for sent in row) for row in rows]

    def loss(self, level: int, esn0_db: ArrayLike) -> NDArray[np.float64]:
        """NaN under the lowest point."""
        ratios = 10 ** (np.array(sorted(self._points)) / 10)
        logs = np.log(self._curve("max_loss", level))
        return np.exp(np.interp(10 ** (np.asarray(esn0_db) / 10), ratios, logs, left=np.nan))

    def needed_db(self, goal: Goal) -> float:
        """The Es/N0 from which the goal is met. Infinite if it always is, or never."""
        rates = self._curve(goal.kind, goal.level)
        last = max((i for i, rate in enumerate(rates) if rate > goal.limit), default=None)
        if last is None or last == len(rates) - 1:
            return -math.inf if last is None else math.inf
        share = math.log(rates[last] / goal.limit) / math.log(rates[last] / rates[last + 1])
        return self.span[0] + last + 10 * math.log10(1 + share * (10**0.1 - 1))

    def _cover(self, goals: Sequence[Goal], measure: Callable[[int], list[Result]]) -> None:
        """Adds points upward and then downward, until each goal and each curve's ends are in."""

        def losses(db: int) -> list[float]:
            self._points[db] = self._points.get(db) or measure(db)
            return [result.mer.value for result in self._points[db]]

        for db in range(_FIRST_DB, _HIGHEST_DB + 1):
            if max(losses(db)) < lowest_shown(goals) and math.inf not in map(self.needed_db, goals):
                break
        for db in range(_FIRST_DB, _LOWEST_DB - 1, -1):
            if min(losses(db)) > _MOSTLY_LOST and -math.inf not in map(self.needed_db, goals):
                break


def measure_rates(
    code: Codebook, isi: float, goals: Sequence[Goal], rules: LinkRules, show: Callable[[str], None]
) -> dict[str, Rates]:
    """Of the ideal soft decoder, and of one that rejects by the link's rules."""
    held_back = BudgetLoss(code, isi, rules.false_budget)
    with start_workers(code, None, None) as pool:
        censuses = Censuses(code, _SETTINGS, isi, pool)

        def simulated(db: int, min_confidence: float | None = None) -> list[Result]:
            show(f"simulating {db} dB{' with rejection' if min_confidence else ''}")
            settings = replace(_SETTINGS, min_confidence=min_confidence)
            return RareEvents(code, settings, pool, censuses).measure(Point(float(db), isi))

        def on_link(db: int) -> list[Result]:
            sigma = noise_sigma(float(db))
            results = simulated(db, 2 * sigma**2 * rules.min_confidence)
            for result, more in zip(results, held_back.at(sigma), strict=True):
                # A frame that fails both rules counts twice, which errs on the safe side.
                result.mer = Estimate(*(min(rate + more, 1) for rate in result.mer))
            return results

        return {"ideal": Rates(goals, simulated), "link": Rates(goals, on_link)}
