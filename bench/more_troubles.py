# SPDX-License-Identifier: GPL-3.0-or-later
"""Random scenes for on-air format 2: those of troubles.py, with codebooks and light that format 1
could not stand."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from common import Array
from gnuradio import gr, uep
from gnuradio.uep.uep_python import evidence_reach
from scipy import linalg
from troubles import CALM_SECONDS, CODES, SECONDS, SYMBOL_RATE, Scene, from_bits


def _about_idle(length: int, distances: list[int]) -> Any:
    """A word at each of these distances from idle."""
    rng = np.random.default_rng(3)
    flips = np.array([rng.permutation(length) < distance for distance in distances])
    return from_bits(np.insert(flips, -3, False, axis=0) ^ (rng.random(length) < 0.5))


def _periodic(length: int, period: int) -> Any:
    cycles = np.arange(2**period)[::-1, None] >> np.arange(period) & 1
    return from_bits(np.tile(cycles, length // period))


MORE_CODES: dict[str, Callable[[], Any]] = CODES | {
    "near idle": lambda: _about_idle(45, [1, 2, 3, 4, 6, 8, 10, 12, 14, 5]),
    "near idle's inverse": lambda: _about_idle(45, [30, 33, 36, 39, 41, 43, 44, 45]),
    "biorthogonal32": lambda: from_bits(np.r_[linalg.hadamard(32), -linalg.hadamard(32)] > 0),
    "periodic48": lambda: _periodic(48, 4),
    "all of 8 bits": lambda: _periodic(8, 8),
    "random256": lambda: from_bits(np.random.default_rng(4).random((32, 256)) < 0.15),
}


@cache
def disguised_code(name: str, spare: int) -> Any:
    """Each level has the copies that its words need, and the top one `spare` times as many."""
    logging.disable()
    gr.logging().set_default_level(gr.log_levels.err)
    code = MORE_CODES[name]().with_air_format(2)
    copies = [level["least_copies"] for level in evidence_reach(code, lamps=2)["levels"]]
    return code.with_copies([*copies[:-1], spare * copies[-1]])


class Format2Scene(Scene):
    def _codebook(self) -> tuple[str, Any]:
        name = self._pick(*MORE_CODES, "v2x45", "v2x45")
        return name, disguised_code(name, int(self._rng.choice([1, 12])))

    def _lamp(self, code: Any, listed: Any, address: int, brightness: float = 0.5) -> Array:
        rates = self.samp_rate, SYMBOL_RATE
        light: Array = uep.transmit(
            code, listed, *rates, lead_in=0, address=address, brightness=brightness
        )
        return light

    def _transmit(self, listed: list[int]) -> Array:
        self._address = int(self._rng.integers(256))
        brightness = self._rng.uniform(0.1, 0.9) if self._rng.random() < 0.3 else 0.5
        self.told.append(f"brightness {brightness:.0%}")
        return self._lamp(self.code, listed, self._address, brightness)

    def _other_lamp(self) -> Array:
        """It is busy, and has our clock. Its frames may coincide with ours."""
        code, address = self.code, self._address
        kind = self._pick("another address", "another codebook")
        if kind == "another address":
            address ^= 1 << int(self._rng.integers(8))
            self.other_addresses = (address,)
        else:
            code = code.with_copies([level.copies + 1 for level in code.levels])
        slots = SECONDS * SYMBOL_RATE // self._shape.slot
        ids = self._rng.integers(len(code), size=slots // code.levels[0].copies)
        ids = ids[np.cumsum([code.level_of(int(id_)).copies for id_ in ids]) < slots]
        light = self._lamp(code, ids.tolist(), address)
        late = 0 if self._rng.random() < 0.5 else self._rng.integers(self.samp_rate)
        gain = self._between(0.2, 5)
        self.told.append(f"a lamp with {kind}, {gain:.1f} times ours, {late} samples late")
        seen: Array = gain * np.interp(self._source - late, np.arange(len(light)), light)
        return seen

    def _mix(self, light: Array) -> Array:
        mixed, rng = super()._mix(light), self._rng
        if rng.random() < 0.25:
            mixed += self._other_lamp()
        if rng.random() < 0.15:
            rate, height = self._between(10, 3000), self._between(1, 50)
            self.told.append(f"{rate:.0f} clicks a second of {height:.0f} swings")
            mixed += height * (rng.random(len(mixed)) < rate / self.samp_rate)
        if rng.random() < 0.15:
            # Each way up lasts longer than a frame, as the rule needs.
            hertz, t = self._between(0.3, 2.5), np.maximum(self._t - CALM_SECONDS, 0)
            is_abrupt, gain = rng.random() < 0.5, np.cos(2 * np.pi * hertz * t)
            self.told.append(f"turning over at {hertz:.2f} Hz" + ", abruptly" * is_abrupt)
            mixed = (mixed - mixed.mean()) * (np.sign(gain) if is_abrupt else gain)
        return mixed
