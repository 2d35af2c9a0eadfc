# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenes drawn at random: a codebook, a lamp's presses, and several troubles at once."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from common import Array
from gnuradio import gr, uep
from gnuradio.uep.uep_python import FrameShape
from scipy import linalg, signal

SYMBOL_RATE = 6_000
SECONDS = 20
CALM_SECONDS = 1  # at the start, with no press and no blockage
TOP = ["idle", "stop", "go", "brake"]


def _designed(length: int, routine: int, critical: int) -> Any:
    levels = [{"size": 12, "corrects": routine}, {"messages": TOP, "corrects": critical}]
    return uep.design({"length": length, "levels": levels})


def from_bits(bits: Array) -> Any:
    words = ["".join(map(str, row)) for row in bits.astype(int)]
    return uep.Codebook.from_words([words[:-4], words[-4:]], messages=[None, TOP])


CODES: dict[str, Callable[[], Any]] = {
    "v2x45": lambda: uep.load("v2x45"),
    "targets45": lambda: uep.load("targets45"),
    "designed16": lambda: _designed(16, 2, 3),
    "designed24": lambda: _designed(24, 3, 5),
    "designed32": lambda: _designed(32, 5, 7),
    "designed63": lambda: _designed(63, 12, 14),
    "Walsh32": lambda: from_bits(linalg.hadamard(32)[1:] > 0),
    "sparse40": lambda: from_bits(np.random.default_rng(1).random((24, 40)) < 0.3),
    "random120": lambda: from_bits(np.random.default_rng(2).random((64, 120)) < 0.5),
}


@cache
def code_of(name: str, has_copies: bool) -> Any:
    if name == "v2x45" and has_copies:
        return uep.load("road45")
    logging.disable()  # some are meant to be too short for the budget
    gr.logging().set_default_level(gr.log_levels.err)
    code = CODES[name]()
    copies = [1] * (len(code.levels) - 1) + [1080 // code.n]
    return code.with_copies(copies) if has_copies else code


class Scene:
    """`samples` is what the photodiode gives, and `told` says what was drawn."""

    other_addresses: tuple[int, ...] = ()
    """Of the other lamps in view."""

    def __init__(self, seed: int) -> None:
        self._rng = rng = np.random.default_rng(seed)
        name, self.code = self._codebook()
        self._shape, has_copies = FrameShape(self.code), self.code.has_copies
        self.samp_rate = SYMBOL_RATE * int(rng.choice([3, 4, 4, 8]))
        self.lamps = 1 + int(rng.random() < 0.15)
        esn0_db = rng.uniform(-5 if has_copies else -1, 8) if rng.random() < 0.5 else None
        esn0_db = rng.uniform(8, 25) if esn0_db is None else esn0_db
        self.told = [name + " with copies" * has_copies, f"{esn0_db:.1f} dB", f"lamps={self.lamps}"]

        sent = self._send()
        # For each sample that is heard, the one that was sent.
        self._source = self._clock(self._pauses(np.arange(len(sent), dtype=float)))
        light = np.interp(self._source, np.arange(len(sent)), sent) * self._is_running
        self._t = np.arange(len(light)) / self.samp_rate
        light = self._filter(self._mix(light))
        deviation = uep.noise_sigma(esn0_db) * (self.samp_rate / SYMBOL_RATE) ** 0.5
        noise = rng.standard_normal(len(light), np.float32)
        self.samples = (light + deviation * noise).astype(np.float32)

    def _codebook(self) -> tuple[str, Any]:
        name = self._pick(*CODES, "v2x45", "v2x45")
        return name, code_of(name, self._rng.random() < 0.5)

    def _transmit(self, listed: list[int]) -> Array:
        light: Array = uep.transmit(self.code, listed, self.samp_rate, SYMBOL_RATE, lead_in=0)
        return light

    def _mix(self, light: Array) -> Array:
        """What reaches the photodiode, if this is our lamp's light."""
        mixed: Array = light * self._beam() + self._interferer()
        return mixed

    def _pick(self, *kinds: str) -> str:
        return str(self._rng.choice(kinds))

    def _between(self, low: float, high: float) -> float:
        """Even in the logarithm."""
        return float(low * (high / low) ** self._rng.random())

    def _send(self) -> Array:
        code, rng, idle = self.code, self._rng, self.code.id_of("idle")
        per_second = SYMBOL_RATE / self._shape.length * self._shape.slots
        self.slots = np.full(int(SECONDS * per_second), idle)
        """The id in each slot."""
        self.presses = np.full(len(self.slots), -1)
        """And the number of its press."""
        listed, at = [idle] * int(CALM_SECONDS * per_second), int(CALM_SECONDS * per_second)
        longest_gap = int(rng.choice([6, 60, 600]))
        while True:
            level = code.levels[rng.integers(len(code.levels))]
            id_, gap = level.first + int(rng.integers(level.size)), rng.integers(1, longest_gap)
            if at + level.copies > len(self.slots):
                break
            if id_ != idle:
                self.slots[at : at + level.copies], self.presses[at : at + level.copies] = id_, at
                listed += [id_] + [idle] * gap
                at += level.copies + gap
        listed += [idle] * (len(self.slots) - at)
        return self._transmit(listed)[: int(len(self.slots) / per_second * self.samp_rate)]

    def _pauses(self, source: Array) -> Array:
        """The sender's samples stop, and go on where they stopped."""
        repeats = np.ones(len(source), int)
        if self._rng.random() < 0.15:
            self.told.append("pauses")
            for second in range(CALM_SECONDS, SECONDS - 1):
                at = int((second + self._rng.random() / 2) * self.samp_rate)
                repeats[at] = self._between(0.005, 0.1) * self.samp_rate
        paused: Array = np.repeat(source, repeats)
        return paused

    def _clock(self, source: Array) -> Array:
        error = self._rng.choice([-1, 1]) * self._between(1e-5, 0.025)
        self.told.append(f"clock {1e6 * error:.0f} ppm")
        every = np.arange(len(source))
        heard: Array = np.interp(np.arange(0, len(source), 1 + error), every, source)
        self._is_running = np.diff(heard, prepend=-1) > 0
        return heard

    def _beam(self) -> Array:
        """The share of the lamp's light that gets through."""
        kind, t = self._pick("open", "posts", "passers-by", "flecks"), self._t
        beam = np.ones(len(t))
        if kind == "open":
            return beam
        left = 0 if self._rng.random() < 0.6 else self._rng.uniform(0.1, 0.7)
        if kind == "posts":
            every = self._between(0.02, 1)
            beam[t % every < self._rng.uniform(0.1, 0.6) * every] = left
        else:  # flecks hide about a word, or less
            word = self._shape.slot / SYMBOL_RATE
            shortest, longest = (word / 5, 2 * word) if kind == "flecks" else (0.005, 0.2)
            for at in self._rng.integers(len(t), size=int(self._between(0.5, 15) * SECONDS)):
                beam[at : at + int(self._between(shortest, longest) * self.samp_rate)] = left
        beam[t < CALM_SECONDS] = 1
        edge = self._between(100, 5000)
        self.told.append(f"{kind} that leave {left:.0%}, with edges of {edge:.0f} Hz")
        return 1 - self._butter(1 - beam, 1, edge)

    def _interferer(self) -> Array:
        kind, t = self._pick("none", "none", "none", "mains", "PWM", "PWM in step"), self._t
        if kind == "none":
            return 0 * t
        swings, hertz = self._between(0.3, 20), self._between(150, 2500)
        if kind == "mains":
            hertz = self._rng.choice([100, 120]) + self._rng.normal(0, 0.05)
            light = np.abs(np.sin(np.pi * hertz * t))
        else:
            if kind == "PWM in step":
                words = SYMBOL_RATE / self._shape.slot * (self._source[1] - self._source[0])
                hertz = words * max(round(hertz / words), 1) + self._rng.normal(0, 0.3)
            light = self._pwm(hertz, self._rng.uniform(0.1, 0.9))
        is_switched = self._rng.random() < 0.5
        self.told.append(
            f"{kind}, {swings:.1f} swings at {hertz:.1f} Hz" + ", switched" * is_switched
        )
        every = self._between(0.5, 5)
        shown: Array = swings * light * (t % every > every / 2 if is_switched else 1)
        return shown

    def _pwm(self, hertz: float, duty: float) -> Array:
        """Each sample is the mean over its interval."""
        turns = hertz * np.arange(len(self._t) + 1) / self.samp_rate + self._rng.random()
        light: Array = np.diff(duty * (turns // 1) + np.minimum(turns % 1, duty))
        return light * self.samp_rate / hertz

    def _butter(self, light: Array, order: int, hertz: float, kind: str = "low") -> Array:
        sections = signal.butter(order, hertz, kind, fs=self.samp_rate, output="sos")
        filtered: Array = signal.sosfilt(sections, light)
        return filtered

    def _filter(self, light: Array) -> Array:
        kind = self._pick("none", "none", "none", "slow", "steep", "ringing")
        hertz = self._between(*((1000, 6000) if kind == "slow" else (3000, 7000)))
        if kind == "ringing":
            w, quality = 2 * np.pi * hertz, self._between(1, 5)
            taps = signal.bilinear([w * w], [1, w / quality, w * w], self.samp_rate)
            light = signal.lfilter(*taps, light)
        elif kind != "none":
            light = self._butter(light, 1 if kind == "slow" else 8, hertz)
        self.told += [f"{kind} at {hertz:.0f} Hz"] * (kind != "none")
        if self._rng.random() < 0.3:
            corner = self._between(2, 50)
            self.told.append(f"AC coupling at {corner:.0f} Hz")
            light = self._butter(light, 1, corner, "high")
        return light

    def slots_at(self, times: Array) -> Array:
        """For words heard from these times, the slots that their starts and their ends lay in."""
        shape = self._shape
        ends = times[:, None] + np.array([0.3, 0.7]) * shape.slot / SYMBOL_RATE
        samples = np.interp(ends * self.samp_rate, np.arange(len(self._source)), self._source)
        frame, within = np.divmod(samples * SYMBOL_RATE / self.samp_rate, shape.length)
        slot = frame * shape.slots + np.maximum(within - shape.header, -1) // shape.slot
        slots: Array = np.clip(slot, 0, len(self.slots) - 1).astype(int)
        return slots
