# SPDX-License-Identifier: GPL-3.0-or-later
"""What an input holds where no lamp was found: a tone, keying of another kind, or just noise."""

import numpy as np

from ...recordings.samples import Samples
from ..events import Interferer

_BLOCK = 1 << 14  # samples; a tone need not last longer
_TONE_SHARE = 0.75  # of a block's power; a square wave's fundamental has 0.81
_MAIN_LOBE = 3  # bins on each side, of a Hann window
_KURTOSIS_SLACK = 0.25  # filters and converters bend noise so far from the Gaussian


def main_tone(samples: Samples, samp_rate: float) -> Interferer | None:
    """The tone that is most of the loudest stretch, as the receiver would list it.

    The receiver passes over a tone that its matched filter removes, and sees a high one's alias.
    """
    size = min(_BLOCK, len(samples))
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    block = blocks[np.argmax(blocks.std(axis=1))].astype("c16")
    block -= block.mean()
    power = np.abs(np.fft.fft(block * np.hanning(size))) ** 2
    if not np.iscomplexobj(samples):
        power = power[: size // 2 + 1]
    bins = int(power.argmax()) + np.arange(-_MAIN_LOBE, _MAIN_LOBE + 1)
    lobe = power.take(bins, mode="wrap")
    cycles = abs((bins @ lobe / (lobe.sum() or 1) + size / 2) % size - size / 2)
    if not lobe.sum() > _TONE_SHARE * power.sum() or cycles < 2 * _MAIN_LOBE:
        return None
    amplitude = min(8**0.5 * block.real.std(), np.ptp(block.real))
    return Interferer(float(cycles / size * samp_rate), float(amplitude))


def _departs(values: Samples, gaussian_kurtosis: float) -> bool:
    squares = (values - values.mean(dtype="f8")).astype("f8") ** 2
    kurtosis = (squares**2).mean() / (squares.mean() ** 2 or np.inf)
    chance = 5 * (24 / len(values)) ** 0.5
    return bool(kurtosis and abs(kurtosis - gaussian_kurtosis) > _KURTOSIS_SLACK + chance)


def is_keyed(samples: Samples) -> bool:
    """Whether the samples gather at two levels or come in bursts, as noise does not."""
    rayleigh_kurtosis = 3.245  # of complex noise's envelope
    is_complex = np.iscomplexobj(samples)
    return _departs(samples.real, 3) or (
        is_complex and _departs(np.abs(samples), rayleigh_kurtosis)
    )
