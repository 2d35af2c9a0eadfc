# SPDX-License-Identifier: GPL-3.0-or-later
"""Three measures of flicker, for any light that repeats. docs/flicker.md has their sources.

The light is given as one period, in samples that are each held until the next. It is then a sum of
sine waves, or lines, so each filter is a product, and nothing has to settle.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The IEEE limit rises with the frequency, more steeply from the knee, and ends at the top.
KNEE_HZ, TOP_HZ = 90.0, 1250.0
SLOPE_BELOW, SLOPE_ABOVE = 0.025e-2, 0.08e-2

SVM_TOP_HZ, _SVM_EXPONENT = 2000.0, 3.7

_HIGH_PASS_HZ, _LOW_PASS_HZ, _LOW_PASS_ORDER = 0.05, 35.0, 6
_EYE_AND_BRAIN = [0.041661, 44.758, 2715.6, 29839, 0], [1, 196.32, 11781, 534820, 3505380]
_SMOOTHING_SECONDS, _PST_SCALE = 0.3, 1.101603e6
_PST_WEIGHTS = {  # by the percentages of the time for which a level is exceeded
    (0.1,): 0.0314,
    (0.7, 1, 1.5): 0.0525,
    (2.2, 3, 4): 0.0657,
    (6, 8, 10, 13, 17): 0.28,
    (30, 50, 80): 0.08,
}
_PST_TOP_HZ = 500.0  # the low-pass leaves 1e-7 there
_FEWEST_POINTS = 1024  # of a period, for the percentiles

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Line:
    frequency_hz: float
    modulation: float
    """Its amplitude over the mean light."""
    limit: float

    @property
    def times_limit(self) -> float:
        return self.modulation / self.limit


def limit_at(hertz: Floats) -> Floats:
    slope = np.select([hertz < KNEE_HZ, hertz <= TOP_HZ], [SLOPE_BELOW, SLOPE_ABOVE], np.inf)
    return slope * hertz


def _lines(
    light: NDArray[Any], samp_rate: float, top_hz: float
) -> tuple[Floats, NDArray[np.complex128]]:
    """The frequencies up to `top_hz`, or just the lowest, and each row's complex modulations."""
    length = light.shape[-1]
    orders = np.arange(1, np.clip(int(top_hz * length / samp_rate), 1, length // 2) + 1)
    spectrum = np.fft.rfft(np.asarray(light, float))
    modulations = 2 * np.sinc(orders / length) * spectrum[..., orders] / spectrum[..., :1]
    return orders * samp_rate / length, modulations


def worst_line(windows: NDArray[Any], samp_rate: float) -> Line:
    """The one that lies furthest over the IEEE limit, or nearest under it, in any row."""
    hertz, modulations = _lines(np.atleast_2d(windows), samp_rate, TOP_HZ)
    strongest, limits = abs(modulations).max(axis=0), limit_at(hertz)
    worst = np.argmax(strongest / limits)
    return Line(float(hertz[worst]), float(strongest[worst]), float(limits[worst]))


def svm(windows: NDArray[Any], samp_rate: float) -> float:
    """The stroboscopic visibility measure of the worst row."""
    hertz, modulations = _lines(windows, samp_rate, SVM_TOP_HZ)
    visible = 1 / (1 + np.exp(-0.00518 * (hertz - 306.6))) + 20 * np.exp(-hertz / 10)
    terms = (abs(modulations) / visible) ** _SVM_EXPONENT * (hertz <= SVM_TOP_HZ)
    return float(terms.sum(axis=-1).max() ** (1 / _SVM_EXPONENT))


def _perceived(hertz: Floats) -> NDArray[np.complex128]:
    """The flickermeter's three filters in a row."""
    s = 2j * np.pi * hertz
    turns = (2 * np.arange(_LOW_PASS_ORDER) + _LOW_PASS_ORDER + 1) / (4 * _LOW_PASS_ORDER)
    butterworth = np.polyval(np.poly(np.exp(2j * np.pi * turns)), 1j * hertz / _LOW_PASS_HZ)
    above, below = (np.polyval(terms, s) for terms in _EYE_AND_BRAIN)
    return np.asarray(s / (s + 2 * np.pi * _HIGH_PASS_HZ) / butterworth * above / below)


def pst_lm(light: NDArray[Any], samp_rate: float) -> float:
    """The short-term flicker severity of light."""
    hertz, modulations = _lines(light, samp_rate, _PST_TOP_HZ)
    points = max(1 << (4 * len(hertz)).bit_length(), _FEWEST_POINTS)  # room for the square
    seen = np.fft.irfft(np.r_[0, modulations * _perceived(hertz) / 2], points, norm="forward")
    smoothing = 1 + 2j * np.pi * _SMOOTHING_SECONDS * hertz[0] * np.arange(points // 2 + 1)
    sensation = _PST_SCALE * np.fft.irfft(np.fft.rfft(seen**2) / smoothing)
    terms = (
        weight * np.percentile(sensation, 100 - np.array(shares)).mean()
        for shares, weight in _PST_WEIGHTS.items()
    )
    return float(np.sqrt(sum(terms)))
