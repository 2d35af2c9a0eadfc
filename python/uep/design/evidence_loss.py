# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of a level's presses that are lost in on-air format 2, in white noise.

lib/link/format2/evidence_rule.h has the rule. A bit's evidence has a known distribution, a slot's
is that of their sum, and the running sum is followed from copy to copy. All are convolutions of
chances on a grid. They subtract nothing, so even the smallest chance keeps its digits.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import uep_python as native
from ..code.codebook import Codebook
from ..code.link_rules import LinkRules
from .union_bound import UnionBound

_LOWEST_DB, _HIGHEST_DB, _PRECISION_DB = -60.0, 100.0, 1e-3
_STEP = 0.05  # nats, at most
_NOISE = np.linspace(-22, 22, 1101)  # deviations, out to a chance of 1e-106
_NOISE_CHANCES = np.exp(-(_NOISE**2) / 2) / np.exp(-(_NOISE**2) / 2).sum()
_TILTS = np.geomspace(0.01, 100, 64)  # tried in Chernoff's bound; a Gaussian takes up to 0.5
_NEGLIGIBLE = 1e-150  # products of smaller chances are subnormal, and slow

Floats = NDArray[np.float64]


def _pair_snr(esn0_db: float, isi: float) -> float:
    """The square of a bit's amplitude in deviations, behind the best linear filter.

    A pair's response is (h, 1 - h, h - 1, -h), so the pairs' spectrum swings between (1 - 2h)^2
    and 1. The filter's error is the mean of 1 / (1 + Es/N0 times that).
    """
    snr = 10 ** (esn0_db / 10)
    return math.expm1((math.log1p(snr) + math.log1p(snr * (1 - 2 * isi) ** 2)) / 2)


def _lumped(chances: Floats, cells: int) -> Floats:
    """With all that lies further out in the last of so many cells."""
    if len(chances) > cells:
        chances = np.r_[chances[: cells - 1], chances[cells - 1 :].sum()]
    return np.where(chances > _NEGLIGIBLE, chances, 0)


def _shortfalls(soft: Floats, length: int, step: float, cells: int) -> Floats:
    """The chances that a slot gives 0, 1, 2, ... steps less than it would in perfect light."""
    evidence = np.log1p(np.tanh(soft))
    steps = (evidence[0] - evidence[1:]) / step
    # Each value is shared between the two cells around it, which keeps the mean.
    cell, part = steps.astype(int), steps % 1
    shares = np.r_[_NOISE_CHANCES * (1 - part), _NOISE_CHANCES * part]
    bit, slot = np.bincount(np.r_[cell, cell + 1], shares), np.ones(1)
    for digit in f"{length:b}":
        slot = _lumped(np.convolve(slot, slot), cells)
        if digit == "1":
            slot = _lumped(np.convolve(slot, bit), cells)
    return slot


def _chance_of_too_little(
    soft: Floats, length: int, most_evidence: float, threshold: float, copies: int
) -> float:
    """That the running sum never passes. A slot gives `most_evidence` in perfect light.

    `soft` is a bit's soft value in perfect light, and then at each value of _NOISE.
    """
    gain = math.ceil(most_evidence / _STEP)
    step = most_evidence / gain
    cells = math.ceil(threshold / step)
    slot = _shortfalls(soft, length, step, cells + gain)
    lacking = np.r_[np.zeros(cells - 1), 1.0]  # the chances that it lacks 1, 2, ... steps
    for _ in range(copies):
        lacking = _lumped(np.r_[np.convolve(lacking, slot)[gain:], 0], cells)
    return float(lacking.sum())


def _tail_nats(values: Floats, count: int, least: float) -> float:
    """Chernoff's exponent for a sum of `count` of them to fall under `least`.

    For a Gaussian sum that is z^2 / 2, so it says how many deviations a like one would lie away.
    """
    lowest = values.min()
    means = np.exp(np.maximum(np.outer(_TILTS, lowest - values), -400)) @ _NOISE_CHANCES
    return float((_TILTS * (count * lowest - least) - count * np.log(means)).max())


def _least_db(falling: Callable[[float], float], limit: float) -> float:
    """The Es/N0 from which a function is at most `limit`."""
    low, high = _LOWEST_DB, _HIGHEST_DB
    if falling(high) > limit:
        return math.inf
    if falling(low) <= limit:
        return -math.inf
    while high - low > _PRECISION_DB:
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > limit else (low, middle)
    return high


class EvidenceLoss:
    """A press is lost if its evidence is too little, or if it does not lead every other word.

    The first is reckoned for the level's command that is nearest to idle, and the second by
    `bound`, which has no ISI. Without `rules`, the decoder rejects nothing and heeds favours.
    """

    faintest_db = -9.0

    def __init__(
        self, code: Codebook, bound: UnionBound, isi: float, rules: LinkRules | None
    ) -> None:
        self._code, self._bound, self._isi, self._rules = code, bound, isi, rules
        self._favours = [0.0 if rules else level.favour for level in code.levels]
        self._reach = native.evidence_reach(code, rules.false_budget) if rules else {}

    def _as_symbols_db(self, esn0_db: float, copies: int = 1) -> float:
        """The Es/N0 for `bound`, whose bits are one symbol each and come once."""
        return 10 * math.log10(2 * copies * _pair_snr(esn0_db, self._isi))

    def rate(self, level: int, esn0_db: float) -> float:
        own = self._code.levels[level]
        if not self._rules:
            summed_db = self._as_symbols_db(esn0_db, own.copies)
            return self._bound.rate(level, "max_loss", self._favours, summed_db)
        if esn0_db < self.faintest_db:
            return 1.0
        amplitude = math.sqrt(_pair_snr(esn0_db, self._isi))
        soft = native.soft_value(np.r_[np.inf, amplitude + _NOISE], amplitude)
        most, threshold = self._reach["levels"][level]["most_evidence"], self._reach["threshold"]
        too_little = _chance_of_too_little(soft, self._code.n, most, threshold, own.copies)
        # The bound is asked at the Es/N0 that gives the nearest words their true chance.
        nats = _tail_nats(2 * soft[1:], own.distance * own.copies, self._rules.min_confidence)
        alike_db = 10 * math.log10(4 * nats / own.distance) if nats > 0 else _LOWEST_DB
        return min(too_little + self._bound.rate(level, "max_loss", self._favours, alike_db), 1.0)

    def needed(self, level: int, limit: float) -> float:
        return _least_db(partial(self.rate, level), limit)

    def needed_against_false(self, level: int, limit: float) -> float:
        lead = native.Rejection(self._rules.min_confidence if self._rules else 0, 0, [])
        needed = self._bound.needed(level, "max_false", limit, self._favours, lead)
        return _least_db(lambda esn0_db: needed - self._as_symbols_db(esn0_db), 0)
