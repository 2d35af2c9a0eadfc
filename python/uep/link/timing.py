# SPDX-License-Identifier: GPL-3.0-or-later
"""Questions about lamps' frames, in seconds, answered by the receiver's own rules."""

from collections.abc import Iterable

from ..code.codebook import Codebook
from ..uep_python import FrameGrid, FrameShape
from .events import Command, FollowedLamp

_SLACK_SYMBOLS = 3


def is_named_alike(lamp: FollowedLamp, other: FollowedLamp | Command) -> bool:
    return (lamp.codebook, lamp.address) == (other.codebook, other.address)


class Timing:
    def __init__(self, codes: dict[str, Codebook], symbol_rate: float) -> None:
        """`codes` are by fingerprint."""
        self._shapes = {fingerprint: FrameShape(code) for fingerprint, code in codes.items()}
        self._symbol = 1 / symbol_rate
        self.frame = max(shape.longest for shape in self._shapes.values()) * self._symbol
        """The longest that there can be."""
        self.slack = _SLACK_SYMBOLS * self._symbol
        """By which two receivers may differ on the time of one slot."""

    def _grid(self, lamp: FollowedLamp) -> FrameGrid:
        period = self._symbol * (1 + 1e-6 * lamp.clock_ppm)
        return FrameGrid(self._shapes[lamp.codebook], lamp.frame_time, period)

    def is_same_lamp(self, lamp: FollowedLamp, other: FollowedLamp | Command) -> bool:
        """An address alone does not show it, since lamps may all be left at the same."""
        return is_named_alike(lamp, other) and self._grid(lamp).has_header_at(other.frame_time)

    def slots_between(self, lamps: Iterable[FollowedLamp], start: float, end: float) -> int:
        """Of all these lamps. A time that is longer than an outage has none."""
        return sum(self._grid(lamp).slots_between(start, end) or 0 for lamp in lamps)
