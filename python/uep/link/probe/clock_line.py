# SPDX-License-Identifier: GPL-3.0-or-later
"""Edges come only between symbols, so their power has a line at the symbol rate."""

import numpy as np

from ...recordings.samples import Samples

_TALLEST = 20  # times the spectrum's median; a weak lamp's idle word stays below it
_SPANS = (192, 768, 3072)  # symbols: a glimpse of a lamp, a burst, and one that stays


def _without_flicker(light: Samples) -> Samples:
    """Cuts the lines of interferers down, or they would drown the edges."""
    size = 1 << (len(light) - 1).bit_length()
    spectrum = np.fft.rfft(light - light.mean(dtype="f8"), size)
    heights = np.abs(spectrum)
    bands = heights[1:].reshape(min(16, size // 2), -1)
    limit = np.repeat(_TALLEST * np.median(bands, axis=1), bands.shape[1])
    spectrum[1:] *= limit / np.maximum(heights[1:], limit + 1e-300)
    return np.fft.irfft(spectrum)[: len(light)]


def clock_evidence(light: Samples, shortest: float, longest: float) -> float:
    """In nats, for a symbol of `shortest` to `longest` samples. Noise gives about 2."""
    lag = max(round(shortest / 2), 1)
    sums = np.cumsum(_without_flicker(light))
    edges = (sums[2 * lag :] - 2 * sums[lag:-lag] + sums[: -2 * lag]) ** 2
    best = -np.inf
    for span in {min(int(symbols * longest), len(edges)) for symbols in _SPANS}:
        starts = np.linspace(0, len(edges) - span, 2 * len(edges) // span - 1).astype(int)
        rows = np.lib.stride_tricks.sliding_window_view(edges, span)[starts]
        size = 1 << (3 * span // 2).bit_length()
        power = np.abs(np.fft.rfft(rows - rows.mean(axis=1, keepdims=True), size)) ** 2
        band = power[:, int(size / longest) : int(size / shortest) + 1]
        mean = np.median(band, axis=1) / np.log(2) + 1e-300
        best = max(best, (band.max(axis=1) / mean).max() - np.log(band.size))
    return float(best)


def clock_rate(light: Samples, slowest: float, fastest: float) -> float:
    """The strongest line between two rates. All are in symbols a sample."""
    size = 4 * len(light)
    edges = np.diff(light.astype("f8")) ** 2
    power = np.abs(np.fft.fft(edges - edges.mean(), size))
    low, high = int(slowest * size), int(fastest * size)
    return float((low + power[low:high].argmax()) / size)
