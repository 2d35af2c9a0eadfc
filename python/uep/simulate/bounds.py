# SPDX-License-Identifier: GPL-3.0-or-later
"""Upper bounds on a level's message error rate."""

import math

import numpy as np
from numpy.typing import NDArray

from ..codebook import Codebook
from .settings import Point, Settings, noise_sigma


def error_count_chances(n: int, flip: float) -> NDArray[np.float64]:
    """The binomial chances of 0 to n errors."""
    return np.array([math.comb(n, w) * flip**w * (1 - flip) ** (n - w) for w in range(n + 1)])


def _soft_radius_bound(code: Codebook, point: Point, level: int) -> float:
    """The chance that the noise is longer than half the least distance between images."""
    from scipy.special import chdtrc

    h = abs(point.isi)
    least_gain = max(1 - 2 * h * math.cos(math.pi / (code.n + 1)), 0)
    # The decoder assumes half intensity on each side, which is always half a bit's leak off.
    edge_error = h / math.sqrt(2) if code.n > 1 else h
    radius = max(least_gain * math.sqrt(code.levels[level].distance) / 2 - edge_error, 0)
    return float(chdtrc(code.n, (radius / noise_sigma(point.esn0_db)) ** 2))


def bounds(code: Codebook, settings: Settings, point: Point, level: int) -> tuple[float, float]:
    """The bound from the guaranteed radius, and the union bound. NaN where one does not apply."""
    trial = settings.trial(code, point, level)
    union = min(trial.union_bound(), 1.0) if settings.errors_are_pairwise(code) else math.nan
    if settings.decoder == "soft":
        rejecting = settings.min_confidence is not None
        return math.nan if rejecting else _soft_radius_bound(code, point, level), union
    own = code.levels[level]
    passing = (
        math.inf
        if settings.min_confidence is None
        else (own.distance - settings.min_confidence) / 2
    )
    harmless = math.floor(max(min(own.corrects, passing), -1))
    return min(
        float(error_count_chances(code.n, trial.worst_flip())[harmless + 1 :].sum()), 1.0
    ), union
