# SPDX-License-Identifier: GPL-3.0-or-later
"""What rooms and roads do to the light, and a tally of what the receiver makes of it.

Amplitudes are peak to peak, in swings of our own lamp.
"""

from dataclasses import dataclass
from itertools import pairwise

import format2_sender
import numpy as np
import oracles
from light import SAMP_RATE, SPS, SYMBOL_RATE, receive
from scipy import signal


@dataclass
class Tally:
    lost: float
    false: int
    heard: list
    status: list

    @property
    def snr_db(self):
        """Without the reports that a loss has brought, which would count a bad frame twice."""
        usual = (s for last, s in pairwise(self.status) if s["unreadable"] == last["unreadable"])
        return np.mean([s["snr_db"] for s in usual if s["state"] == "locked"] or [0])

    @property
    def lamps(self):
        return np.mean([len(s["interferers"]) for s in self.status])


class Broadcast:
    """Commands on the air after a second of idle slots. `x` is the light, and `t` its times."""

    def __init__(self, code, ids, sps=SPS, lead_in=14, address=0):
        self.code, self.sps, self.idle = code, sps, code.id_of("idle")
        slots = 360 // code.n
        tail = 2 * slots + -len(ids) % slots
        self.ids = np.r_[[self.idle] * lead_in * slots, ids, [self.idle] * tail].astype(int)
        if code.air_format == 1:
            symbols, header, word = oracles.air_frames(code, self.ids), 96, code.n
        else:
            symbols, header, word = format2_sender.symbols(code, self.ids, address), 256, 2 * code.n
        self.x = np.repeat(symbols, sps).astype(np.float32)
        frame, slot = np.divmod(np.arange(len(self.ids)), slots)
        self.starts = (frame * (header + slots * word) + header + slot * word) / SYMBOL_RATE

    @property
    def t(self):
        return np.arange(len(self.x)) / (self.sps * SYMBOL_RATE)

    def with_noise(self, light, esn0_db, seed=0):
        noise = np.random.default_rng(seed).standard_normal(len(light), np.float32)
        return light + np.float32(oracles.sigma(esn0_db) * self.sps**0.5) * noise

    def hear(self, light, esn0_db, stretch=1.0, **options):
        rates = self.sps * SYMBOL_RATE, SYMBOL_RATE
        heard, status = receive(self.code, self.with_noise(light, esn0_db), rates=rates, **options)
        middles = [c["time"] / stretch + self.code.n / 2 / SYMBOL_RATE for c in heard]
        slots = np.searchsorted(self.starts, middles) - 1
        right = np.unique(slots[self.ids[slots] == [c["id"] for c in heard]])
        lost = 1 - len(right) / max(np.count_nonzero(self.ids != self.idle), 1)
        return Tally(lost, len(heard) - len(right), heard, status)


class Presses(Broadcast):
    """Random commands of one level with all their copies, and up to 30 idle slots after each."""

    def __init__(self, code, count, level=-1, seed=0):
        rng, group, idle = np.random.default_rng(seed), code.levels[level], code.id_of("idle")
        choices = np.setdiff1d(group.first + np.arange(group.size), idle)
        lengths = np.c_[np.full(count, group.copies), rng.integers(31, size=count)].ravel()
        ids = np.c_[rng.choice(choices, count), np.full(count, idle)].ravel()
        super().__init__(code, np.repeat(ids, lengths))
        self.firsts = 14 * (360 // code.n) + (lengths.cumsum() - lengths)[::2]

    def tell(self, heard, stretch=1.0):
        """The presses lost, those reported twice, and the false commands."""
        middles = [c["time"] / stretch + self.code.n / 2 / SYMBOL_RATE for c in heard]
        slots = np.searchsorted(self.starts, middles) - 1
        right = slots[self.ids[slots] == [c["id"] for c in heard]]
        reports = np.bincount(np.searchsorted(self.firsts, right, "right"), None, 1)[1:]
        lost = len(self.firsts) - np.count_nonzero(reports)
        return lost, np.count_nonzero(reports > 1), len(heard) - len(right)


def traffic(code, count, seed=0):
    """Random commands with idle slots between them, and the last word held down for a while."""
    rng = np.random.default_rng(seed)
    ids = np.where(rng.random(count) < 0.7, rng.integers(len(code), size=count), code.id_of("idle"))
    ids[count // 2 : count // 2 + count // 8] = len(code) - 1
    return ids


def lamp(form, hertz, t, drift=1e-4):
    """`form(phase)` behind an anti-alias filter, with a frequency that wanders by `drift`."""
    cycle = form(np.arange(2048) / 2048) * 1.0
    harmonics = np.fft.rfft(cycle / np.ptp(cycle))[: int(0.47 * SAMP_RATE / hertz) + 1]
    table = np.fft.irfft(harmonics, 1 << 17) * (1 << 17) / len(cycle)
    phase = hertz * (t + drift * np.sin(t)) % 1
    return table[(phase * len(table)).astype(int)]


def pwm(hertz, duty, t):
    return lamp(lambda phase: phase < duty, hertz, t)


def unfiltered_pwm(hertz, duty, t):
    """As an input with no anti-alias filter has it."""
    return (hertz * t % 1 < duty) * 1.0


def mains(hertz, t, cut=0.0):
    """A trailing-edge dimmer cuts the end off each half wave."""
    return lamp(lambda phase: np.sin(np.pi * phase) ** 2 * (phase < 1 - cut), 2 * hertz, t)


def one_pole(x, hertz):
    return signal.lfilter(*signal.butter(1, hertz, fs=SAMP_RATE), x)


def fading(ratio, hertz, t):
    """From a gain of 1 up, so that Es/N0 is that of the deepest fade."""
    return 1 + (ratio - 1) * np.sin(np.pi * hertz * t) ** 2


def shade(changes_a_second, t):
    changes = np.random.default_rng(5).uniform(0, t[-1], round(changes_a_second * t[-1]))
    return one_pole(np.searchsorted(np.sort(changes), t) % 2, 25)


def resampled(x, stretch):
    """As a clock that takes `stretch` times the samples would give it."""
    edges = np.arange(0, len(x), 1 / stretch)
    return np.diff(np.interp(edges, np.arange(len(x)), np.cumsum(x, dtype=float))) * stretch
