# SPDX-License-Identifier: GPL-3.0-or-later
"""Presses in on-air format 2, and a tally of what the receiver makes of them."""

from dataclasses import dataclass

import numpy as np
import oracles
from gnuradio import uep
from light import SYMBOL_RATE, receive

SPS = 4
RATES = SPS * SYMBOL_RATE, SYMBOL_RATE
HEADER = 256


def disguised(bits, copies=1):
    """A codebook of one level from rows of bits. The first is idle."""
    words = ["".join(map(str, row)) for row in np.asarray(bits, int)]
    code = uep.Codebook.from_words([words], messages=[["idle"]])
    return code.with_air_format(2).with_copies([copies])


def about_idle(length, distances, copies=1):
    """A word at each of these distances from idle."""
    rng = np.random.default_rng(length)
    flips = [rng.permutation(length) < distance for distance in (0, *distances)]
    return disguised(flips ^ (rng.random(length) < 0.5), copies)


def hear(code, light, esn0_db, seed=0, sps=SPS, **options):
    noise = np.random.default_rng(seed).standard_normal(len(light), np.float32)
    samples = light + oracles.sigma(esn0_db) * sps**0.5 * noise
    return receive(code, samples, rates=(sps * SYMBOL_RATE, SYMBOL_RATE), **options)


@dataclass
class Outcome:
    lost: float
    doubled: int
    false: int
    """Wrong ones too."""

    def holds(self, most_lost=0):
        return self.lost <= most_lost and not self.doubled and not self.false


class Pressed:
    """`ids` in order, each followed by `gap` idle slots. `x` is the light, and `t` its times."""

    def __init__(self, code, ids, gap=2, lead_in=3, sps=SPS, **options):
        self.code, self.ids, self.sps = code, np.array(ids, int), sps
        idle, self._slots = code.id_of("idle"), 360 // code.n
        listed = [each for id_ in ids for each in (int(id_), *[idle] * gap)]
        rate = sps * SYMBOL_RATE
        self.x = uep.transmit(code, listed, rate, SYMBOL_RATE, lead_in=lead_in, **options)
        self.t = np.arange(len(self.x)) / rate
        self.copies = np.array([code.level_of(int(id_)).copies for id_ in ids], int)
        self.firsts = lead_in * self._slots + np.cumsum(self.copies + gap) - self.copies - gap

    @classmethod
    def of_level(cls, code, level, count, seed=0, **options):
        group = code.levels[level]
        pool = np.setdiff1d(group.first + np.arange(group.size), code.id_of("idle"))
        return cls(code, np.random.default_rng(seed).choice(pool, count), **options)

    def start_of(self, slot):
        """In seconds."""
        return ((slot // self._slots + 1) * HEADER + 2 * self.code.n * slot) / SYMBOL_RATE

    def score(self, heard, stretch=1.0):
        middles = np.array([c["time"] for c in heard]) / stretch + self.code.n / SYMBOL_RATE
        press = np.maximum(np.searchsorted(self.start_of(self.firsts), middles) - 1, 0)
        is_right = self.ids[press] == [c["id"] for c in heard]
        is_right &= middles > self.start_of(self.firsts[press])
        is_right &= middles < self.start_of((self.firsts + self.copies)[press])
        reports = np.bincount(press[is_right], minlength=len(self.ids))
        return Outcome((reports == 0).mean(), (reports > 1).sum(), (~is_right).sum())

    def through(self, light, esn0_db, stretch=1.0, **options):
        return self.score(hear(self.code, light, esn0_db, sps=self.sps, **options)[0], stretch)


def idle_light(code, slots, **options):
    """The light, and its times."""
    x = uep.transmit(code, ["idle"] * slots, *RATES, **options)
    return x, np.arange(len(x)) / RATES[0]
