# SPDX-License-Identifier: GPL-3.0-or-later
"""The exported receiver for one codebook: its constants, and the commands that it cannot hear.

Distances are squared errors between words as its filter leaves them, with lit +1 and dark -1.
"""

import math
import textwrap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import uep_python as native
from ..code.codebook import Codebook
from ..code.link_hazards import link_hazards
from ..code.properties import runs
from ..errors import InputError, brief

_ONE = 36  # a lit symbol, as the receiver scales it
_SPAN = 9  # symbols in the mean that it takes off
_KEPT = 1 - 1 / _SPAN  # of a symbol's energy
_LEAST_LENGTH, _GOOD_LENGTH = 8, 16  # a short word drowns in its neighbours' share of that mean
_STURDY_LENGTH = 32  # a word that can spare what the filter takes of a long run
_MOST_MESSAGES = 4096
_MOST_START = 30_000  # so that a score fits in 16 bits
_SHADOW_DEPARTURE = 5  # deviations; fewer than from idle, as few slots are partly blocked
_SHORT_BLOCKAGE = 24  # symbols; a longer one leaves next to nothing after the filter
# Edges a symbol. With fewer, noise and the filter's ripple steer the clock.
_LEAST_EDGES, _LEAST_IDLE_EDGES = 0.33, 0.2
_LEAST_VARIANCE = 0.1
_MOST_NAMED = 5

Floats = NDArray[np.float32]


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _ring(n: int) -> int:
    return _power_of_two(max(5 * n + 16, 256))


def _queue(n: int) -> int:
    return _power_of_two(native.frame_shape(n)[1] + 4)


def word_bytes(code: Codebook) -> int:
    return (code.n + 7) // 8


def ram_bytes(code: Codebook) -> int:
    """The size of the receiver's struct on an AVR."""
    return 139 + 40 * word_bytes(code) + 2 * _queue(code.n) + 2 * _ring(code.n)


def avr_cycles(code: Codebook) -> int:
    """What a symbol takes at most. tools/check-lamp holds the figures to the simulator."""
    word = 50 + 24 * word_bytes(code)
    return 1650 + (5500 + word * (len(code) + 1)) // code.n


def _filtered(signs: Floats) -> Floats:
    places = np.arange(signs.shape[1])
    means = (abs(places[:, None] - places) <= _SPAN // 2) / np.float32(_SPAN)
    shapes: Floats = signs - signs @ means
    return shapes


def _from_shadow(shapes: Floats, idle: Floats) -> Floats:
    """To the nearest of idle's shadows as the receiver takes them, with zeros for the dark part."""
    from_idle = (shapes - idle) ** 2
    sums = np.pad(np.cumsum(shapes**2 - from_idle, axis=1), ((0, 0), (1, 0)))
    least: Floats = from_idle.sum(axis=1) + (sums - np.maximum.accumulate(sums, axis=1)).min(axis=1)
    return least


def _blockage_margins(shapes: Floats, idle_signs: Floats) -> Floats:
    """By how much each word loses to idle's shadows, at the least, in a briefly blocked beam."""
    places, idle = np.arange(len(idle_signs)), _filtered(idle_signs[None])[0]
    margins = _from_shadow(shapes, idle)
    for length in range(1, _SHORT_BLOCKAGE + 1):
        is_dark = (places >= places[:, None]) & (places < places[:, None] + length)
        seen = _filtered(np.where(is_dark, np.float32(-1), idle_signs))
        errors = (shapes**2).sum(axis=1)[:, None] - 2 * shapes @ seen.T + (seen**2).sum(axis=1)
        margins = np.minimum(margins, (errors - _from_shadow(seen, idle)).min(axis=1))
    return margins


class SmallReceiver:
    """Raises InputError for a codebook that it cannot take at all."""

    def __init__(self, code: Codebook, framing: dict[str, Any]) -> None:
        if code.n < _LEAST_LENGTH:
            raise InputError(f"it needs words of at least {_LEAST_LENGTH} bits, not {code.n}")
        if len(code) > _MOST_MESSAGES:
            raise InputError(
                f"it weighs every word in every slot, so it takes at most {_MOST_MESSAGES} "
                f"messages, not {len(code)}"
            )
        self._code, self._idle = code, framing["idle"]

        bits = code.bits()
        favours = np.repeat([v.favour for v in code.levels], [v.size for v in code.levels])
        if self._idle == len(code):
            bits = np.vstack([bits, framing["idle_word"]])
            favours = np.append(favours, favours[-1])
        self._signs: Floats = 2 * bits.astype(np.float32) - 1
        self._shapes = _filtered(self._signs)
        self._is_command = np.arange(len(bits)) != self._idle
        starts = _KEPT * favours - (self._signs * self._shapes).sum(axis=1) / 4
        self._starts = np.minimum(np.round(_ONE / 4 * (starts - starts.min())), _MOST_START)

        margins = _blockage_margins(self._shapes, self._signs[self._idle])
        self._is_muted = self._is_command & (margins <= 0)
        self._room = float(margins[self._is_command & ~self._is_muted].min(initial=code.n)) / 2
        departure = native.least_departure(native.DEFAULT_FALSE_BUDGET, max(len(bits) - 1, 1))
        self._over_idle = math.ceil(departure**2 / 2)

    def fields(self) -> dict[str, object]:
        """For the template."""
        hazards, n = link_hazards(self._code), self._code.n
        wrong_bits = 0 if hazards.lookalikes else min(max(hazards.plain, 0), n / 12)
        starts = textwrap.fill(", ".join(f"{x:.0f}" for x in 2 * self._starts + self._is_muted), 96)
        return {
            "one": _ONE,
            "ring": _ring(n),
            "queue": _queue(n),
            "avr_cycles": avr_cycles(self._code),
            "words": len(self._starts),
            "has_copies": int(self._code.has_copies),
            "over_idle": self._over_idle,
            "over_shadow": _SHADOW_DEPARTURE**2,
            "shadow_room": round(self._room * _ONE**2),
            "over_rival": round(native.DEFAULT_LINK_CONFIDENCE),
            "clear": round(wrong_bits * 4 * _KEPT * _ONE**2),
            "least_noise": round(16 * _LEAST_VARIANCE * _ONE**2),
            "slack": n * _ONE**2 // 8,
            "starts": textwrap.indent(starts, "    "),
        }

    def _is_weak(self) -> NDArray[np.bool_]:
        """Whether each word falls short of some lead that a command needs, even without noise."""
        shapes, idle = self._shapes, self._shapes[self._idle]
        nat = 2 * (_LEAST_VARIANCE + 0.5 / self._code.n)  # with what the neighbouring words leak
        scores = 2 * shapes @ self._signs.T + (16 * self._starts / _ONE).astype(np.float32)
        own = scores.diagonal().copy()
        np.fill_diagonal(scores, -np.inf)
        is_weak: NDArray[np.bool_] = (
            (own - scores.max(axis=1) < native.DEFAULT_LINK_CONFIDENCE * nat)
            | (((shapes - idle) ** 2).sum(axis=1) < self._over_idle * nat)
            | (_from_shadow(shapes, idle) + self._room < _SHADOW_DEPARTURE**2 * nat)
        )
        return is_weak

    def trouble(self) -> str | None:
        """Why it may lose commands even in the best light."""
        weak = np.flatnonzero(self._is_muted | (self._is_command & self._is_weak())).tolist()
        if weak:
            names = ", ".join(brief(self._code.name_of(id_)) for id_ in weak[::-1][:_MOST_NAMED])
            return (
                f"{len(weak)} of its commands may never arrive, such as {names}, since they lie "
                "too near another word, or the light of a blocked beam; design longer words"
            )
        edges = (np.diff(self._signs, axis=1) != 0).mean(axis=1)
        if edges.mean() < _LEAST_EDGES or edges[self._idle] < _LEAST_IDLE_EDGES:
            return "its words have too few edges to follow the clock by; design with a max_run"
        if self._code.n < _STURDY_LENGTH and runs(self._code).inside >= _SPAN:
            return "its filter takes out much of a short word's long runs; design with a max_run"
        if self._code.n < _GOOD_LENGTH:
            return f"words of under {_GOOD_LENGTH} bits disturb each other in its filter"
        return None
