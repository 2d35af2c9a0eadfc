# SPDX-License-Identifier: GPL-3.0-or-later
"""One level's rates at one point."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .. import uep_python as native
from ..code.codebook import Codebook
from .settings import Point


class Estimate(NamedTuple):
    """A rate and its 95% interval; NaN where it is undefined."""

    value: float
    low: float
    high: float

    def complement(self) -> "Estimate":
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)

    def __repr__(self) -> str:
        """Three digits; more where the interval is so narrow that its ends would look alike."""
        digits = next((d for d in range(3, 17) if f"{self.low:.{d}g}" != f"{self.high:.{d}g}"), 3)
        return "{1:.{0}g} [{2:.{0}g}, {3:.{0}g}]".format(digits, *self)


@dataclass
class Result:
    esn0_db: float
    isi: float
    level: str
    frames: int
    """Frames decoded. The rare-event method weighs them, so they are no measure of precision."""
    errors: int | None
    """Frames lost; None for the rare-event method."""
    ber: Estimate
    mer: Estimate
    level_error: Estimate
    """1 - GCA, which keeps its digits where GCA rounds to 1."""
    rejection: Estimate
    confusion: dict[str, Estimate] = field(default_factory=dict)
    """By level, the share of frames decoded as a wrong message of that level.

    A level's `max_false` bounds its entry here, in the result of every level sent.
    """
    radius_bound: float = float("nan")
    union_bound: float = float("nan")

    @property
    def gca(self) -> Estimate:
        return self.level_error.complement()

    def __repr__(self) -> str:
        point = f"{self.esn0_db:g} dB" + f", h = {self.isi:g}" * bool(self.isi)
        return f"<Result of {self.level} at {point}: MER {self.mer}>"


def from_counts(code: Codebook, point: Point, counts: native.LevelCounts) -> Result:
    def share(events: int) -> Estimate:
        return Estimate(*native.proportion(events, counts.frames))

    return Result(
        point.esn0_db,
        point.isi,
        code.levels[counts.level].name,
        counts.frames,
        counts.errors,
        Estimate(*counts.ber),
        Estimate(*counts.mer),
        share(counts.level_errors),
        share(counts.wrong[-1]),
        {level.name: share(wrong) for level, wrong in zip(code.levels, counts.wrong, strict=False)},
    )
