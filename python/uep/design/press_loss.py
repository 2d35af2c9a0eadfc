# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of a level's presses that are lost, where each goes out as several copies."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Protocol

from .. import uep_python as native
from ..code.codebook import Codebook
from ..code.link_rules import LinkRules, from_steady_light
from ..code.spec import Targets
from .evidence_loss import EvidenceLoss
from .union_bound import UnionBound

_PRECISION_DB = 1e-4


class PressLoss(Protocol):
    """One decoder's rates, for one codebook. Each Es/N0 is infinite if it is any, or none."""

    faintest_db: float
    """The Es/N0 under which the receiver takes seconds to find a lamp, and often loses it."""

    def rate(self, level: int, esn0_db: float) -> float:
        """The share of the level's presses that are lost."""

    def needed(self, level: int, limit: float) -> float:
        """The Es/N0 from which at most `limit` is lost."""

    def needed_against_false(self, level: int, limit: float) -> float:
        """That from which at most `limit` of any level's slots give a wrong message of this one."""


class WordLoss:
    """On-air format 1's. Copies add up like one word of their total energy.

    The link takes a press from one copy or from their sum, which has a test of its own
    (lib/link/format1/copy_sum.h). Without `rules`, the decoder rejects nothing.
    """

    faintest_db = -7.0

    def __init__(
        self,
        code: Codebook,
        bound: UnionBound,
        rules: LinkRules | None,
        guarded: bool = False,
        wary: bool = False,
    ) -> None:
        self._bound, isi = bound, bound.targets.isi
        self._copies = [level.copies for level in code.levels]
        self._favours = [level.favour for level in code.levels]
        self._from_dark = from_steady_light(code, isi)
        self._rejection = rules.rejection(code, isi, guarded, wary) if rules else None
        self._lead: float | None = None
        if rules and code.has_copies:
            with suppress(ValueError):  # the link refuses this code, as link_hazards says
                framing = native.link_framing(code)
                self._copies = [min(count, framing["summed_slots"]) for count in self._copies]
                self._lead = native.least_summed_lead(
                    rules.false_budget, framing["tests"], rules.min_confidence
                )

    def _gain_db(self, level: int) -> float:
        return 10 * math.log10(self._copies[level])

    def _of_a_word(self, level: int, esn0_db: float) -> float:
        return self._bound.rate(level, "max_loss", self._favours, esn0_db, self._rejection)

    def rate(self, level: int, esn0_db: float) -> float:
        summed_db = esn0_db + self._gain_db(level)
        if self._lead is None or self._copies[level] == 1:
            return self._of_a_word(level, summed_db)
        if esn0_db < self.faintest_db:
            return 1.0
        rules, unfavoured = native.Rejection(self._lead, 0, []), [0.0] * len(self._copies)
        to_words = self._bound.rate(level, "max_loss", unfavoured, summed_db, rules)
        mean = self._from_dark**2 * 10 ** (
            summed_db / 10
        )  # of the lead, whose variance is twice it
        to_dark = math.erfc((mean - self._lead) / (2 * math.sqrt(mean))) / 2
        return min(to_words + to_dark, self._of_a_word(level, esn0_db))

    def needed(self, level: int, limit: float) -> float:
        high = self._bound.needed(level, "max_loss", limit, self._favours, self._rejection)
        if self._lead is None or self._copies[level] == 1 or not math.isfinite(high):
            return high - self._gain_db(level)
        low, high = self.faintest_db, max(high, self.faintest_db)
        while high - low > _PRECISION_DB:
            middle = (low + high) / 2
            low, high = (middle, high) if self.rate(level, middle) > limit else (low, middle)
        return high

    def needed_against_false(self, level: int, limit: float) -> float:
        return self._bound.needed(level, "max_false", limit, self._favours, self._rejection)


def decoders_of(
    code: Codebook, isi: float, rules: LinkRules, patient: bool
) -> dict[str, Callable[[], PressLoss]]:
    """What makes each decoder of the codebook's on-air format, by its name in docs/reach.md.

    Every format has "ideal" and "link". `patient` is as for UnionBound.of.
    """
    if code.air_format == 2:
        pairs = partial(EvidenceLoss, code, UnionBound.of(code, Targets((), ()), patient), isi)
        return {"ideal": partial(pairs, None), "link": partial(pairs, rules)}
    words = partial(WordLoss, code, UnionBound.of(code, Targets((), (), isi), patient))
    return {
        "ideal": partial(words, None),
        "link": partial(words, rules),
        "guarded": partial(words, rules, guarded=True),
        "shaded": partial(words, rules, guarded=True, wary=True),
    }


def link_loss(code: Codebook, isi: float) -> PressLoss:
    """Of the receiver as it comes, in an open beam."""
    decoders = decoders_of(code, isi, LinkRules(), patient=False)
    return decoders.get("guarded", decoders["link"])()
