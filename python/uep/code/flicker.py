# SPDX-License-Identifier: GPL-3.0-or-later
"""The lines of a lamp that sends one word again and again in on-air format 1.

Its frames then repeat, so the light is a sum of sine waves at multiples of the frame rate. A
wave's modulation is its amplitude over the mean light. One frame gives them all, which is quick
enough to weigh every word of a codebook.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..uep_python import link_framing
from .codebook import Codebook
from .flicker_meters import KNEE_HZ, SLOPE_ABOVE, SLOPE_BELOW, TOP_HZ, Line
from .flicker_meters import limit_at as limit_at

USUAL_SYMBOL_RATE = 6000  # the sketches' rate
_WORDS_AT_ONCE = 4096


@dataclass(frozen=True)
class Flicker(Line):
    """The wave that lies furthest over the limit, or nearest under it, of some words' light."""

    word: int
    """The id that gives it."""
    least_symbol_rate: float
    """At this depth, the rate from which every wave of these words is under the limit."""
    greatest_depth: float
    """At this rate, the depth up to which they all are."""


def waves(words: NDArray[Any], header: Any, slots: int) -> NDArray[np.complex128]:
    """For each word, the mean light and then each wave's complex amplitude, with lit being 1.

    Waves past half the symbol rate are left out: each is weaker than one below it.
    """
    frames = np.hstack([np.tile(header, (len(words), 1)), np.tile(words, slots)])
    length = frames.shape[1]
    orders = np.arange(length // 2 + 1)
    shape = np.sinc(orders / length) * np.where(orders == 0, 1, 2)
    spectrum: NDArray[np.complex128] = np.fft.rfft(frames) / length * shape
    return spectrum


def _worst(
    ids: NDArray[Any], words: NDArray[Any], framing: dict[str, Any], rate: float, depth: float
) -> Flicker:
    sizes = abs(waves(words, framing["header"], framing["slots"]))
    mean, amplitudes = sizes[:, :1], sizes[:, 1:]
    length = len(framing["header"]) + framing["slots"] * words.shape[1]
    hertz = np.arange(1, sizes.shape[1]) * rate / length
    limits, modulations = limit_at(hertz), depth * amplitudes / (1 - depth + depth * mean)
    word, wave = np.unravel_index(np.argmax(modulations / limits), modulations.shape)

    strongest = modulations.max(axis=0)
    above_knee = np.clip(strongest / SLOPE_ABOVE, KNEE_HZ, TOP_HZ)
    safe_hertz = np.minimum(strongest / SLOPE_BELOW, above_knee)
    return Flicker(
        float(hertz[wave]),
        float(modulations[word, wave]),
        float(limits[wave]),
        word=int(ids[word]),
        least_symbol_rate=float(rate * (safe_hertz / hertz).max()),
        greatest_depth=1 / max(float((amplitudes / limits + 1 - mean).max()), 1),
    )


def idle_flicker(code: Codebook, symbol_rate: float, depth: float = 1.0) -> Flicker:
    """`depth` is the share of the light that a dark symbol lacks."""
    framing = link_framing(code)
    ids, words = np.array([framing["idle"]]), np.array([framing["idle_word"]])
    return _worst(ids, words, framing, symbol_rate, depth)


def held_flicker(code: Codebook, symbol_rate: float, depth: float = 1.0) -> Flicker | None:
    """Of the worst command that is sent without pause; None if there is no command."""
    framing = link_framing(code)
    commands = np.setdiff1d(np.arange(len(code)), [framing["idle"]])
    parts = [
        _worst(ids, code.encode(ids), framing, symbol_rate, depth)
        for start in range(0, len(commands), _WORDS_AT_ONCE)
        for ids in [commands[start : start + _WORDS_AT_ONCE]]
    ]
    if not parts:
        return None
    return replace(
        max(parts, key=lambda part: part.times_limit),
        least_symbol_rate=max(part.least_symbol_rate for part in parts),
        greatest_depth=min(part.greatest_depth for part in parts),
    )
