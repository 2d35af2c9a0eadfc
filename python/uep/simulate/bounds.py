# SPDX-License-Identifier: GPL-3.0-or-later
"""Upper bounds on a level's message error rate. Each is a true bound, or NaN.

The radius bound is the chance that the noise leaves the sphere that surely decodes right. The union
bound sums every rival's chance to win, and is tight at high SNR, where two seldom win at once.
"""

import math
import sys

import numpy as np
from numpy.typing import NDArray

from ..code.codebook import Codebook
from .census import StandIns, large_rivals
from .settings import Point, Settings, noise_sigma

_LEAST_BOUND = sys.float_info.min / sys.float_info.epsilon  # a smaller sum may have underflowed


def error_count_chances(n: int, flip: float) -> NDArray[np.float64]:
    """The binomial chances of 0 to n errors."""
    return np.array([math.comb(n, w) * flip**w * (1 - flip) ** (n - w) for w in range(n + 1)])


def _soft_radius_bound(code: Codebook, point: Point, level: int, least_lead: float) -> float:
    """The chance that the noise reaches as far as the nearest plane past which a frame is lost.

    For a rival whose image is D away, and which favours and rejection bring s nearer in squared
    distance, that plane is (D^2 - s) / 2D away. Only a least D is known for each level.
    """
    from scipy.special import chdtrc

    h, own = abs(point.isi), code.levels[level]
    # The least eigenvalue of the ISI matrix, which is tridiagonal with 1 between two h.
    least_gain = max(1 - 2 * h * math.cos(math.pi / (code.n + 1)), 0)

    def nearest_plane(distance: int, shift: float) -> float:
        # Where s is negative, the plane is nearest at D^2 = -s.
        apart = math.sqrt(max(least_gain**2 * distance, -shift))
        return (apart - shift / apart) / 2 if apart else 0.0

    planes = [
        nearest_plane(distance, rivals.favour - own.favour + least_lead)
        for rivals, distance in zip(code.levels, code.distances()[level], strict=True)
        if distance <= code.n  # else it is the sent word's level, and has no other
    ]
    # The decoder assumes half intensity on each side, which is always half a bit's leak off.
    edge_error = h / math.sqrt(2) if code.n > 1 else h
    radius = max(min(planes, default=math.inf) - edge_error, 0)
    return float(chdtrc(code.n, (radius / noise_sigma(point.esn0_db)) ** 2))


def bounds(
    code: Codebook, settings: Settings, point: Point, level: int, stand_ins: StandIns | None = None
) -> tuple[float, float]:
    """The bound from the guaranteed radius, and the union bound. NaN where one does not apply.

    The union bound of a large level needs `stand_ins`, from Censuses.for_union_bound.
    """
    trial = settings.trial(code, point, level)
    radius = union = math.nan
    if settings.decoder == "hard":
        # No bit is likelier to flip than the worst, so the errors are at most binomial.
        chances = error_count_chances(code.n, trial.worst_flip())
        radius = float(chances[trial.harmless_errors() + 1 :].sum())
    elif trial.errors_are_pairwise():
        radius = _soft_radius_bound(code, point, level, trial.least_lead())
    if trial.errors_are_pairwise() and (stand_ins or not large_rivals(code, level)):
        union = trial.union_bound(stand_ins or {})
    return float(np.clip(radius, _LEAST_BOUND, 1)), float(np.clip(union, _LEAST_BOUND, 1))
