# SPDX-License-Identifier: GPL-3.0-or-later
"""Noticing samples that were not there in time, which few drivers report."""

import math
from collections.abc import Sequence

import numpy as np

_CLOCK_ERROR = 0.002  # how far a device's clock may be from the computer's
_LEAST_GAP = 0.005  # seconds


class GapFinder:
    """Compares the stream with the clock. All its times are in seconds.

    The stream's lead over the clock is a sawtooth, since a device takes its samples in pieces.
    The peaks stay level until a piece is missed, and then stay lower for good. It must be asked
    at uneven times, and between pieces too, or it cannot see how tall a tooth is. A stall looks
    like a tall tooth and hides short gaps, unless the `piece` is known.
    """

    def __init__(self, piece: float = 0.0) -> None:
        self._piece = piece
        self._leads: list[float] = []
        self._second, self._streamed = 0, 0.0
        self._peak, self._tooth = -math.inf, 0.0  # of the second before

    def gap(self, elapsed: float, streamed: float) -> float:
        """Returns the time lost, once a second shows a loss, or else 0."""
        lost, has_moved, self._streamed = 0.0, streamed > self._streamed, streamed
        if int(elapsed) > self._second and self._leads and has_moved:
            peak, tooth = max(self._leads), max(self._leads) - min(self._leads)
            lost = self._beyond_noise(self._peak - peak, min(tooth, self._tooth), 1)
            self._leads, self._second, self._peak, self._tooth = [], int(elapsed), peak, tooth
        self._leads.append(streamed - elapsed)
        return lost

    def last_gap(self, readings: Sequence[tuple[float, float]]) -> float:
        """The time lost that `gap` has yet to show, from a short, dense run of its arguments."""
        if readings[len(readings) // 2][1] == readings[0][1]:  # no whole peak may have been seen
            return 0.0
        leads = [streamed - elapsed for elapsed, streamed in readings]
        peak, before = max(leads), max([self._peak, *self._leads])
        return self._beyond_noise(before - peak, 2 * (peak - float(np.median(leads))), 2)

    def _beyond_noise(self, drop: float, tooth: float, seconds: float) -> float:
        noise = max((self._piece or tooth) / 2, _LEAST_GAP) + seconds * _CLOCK_ERROR
        return drop if drop > noise else 0.0
