# SPDX-License-Identifier: GPL-3.0-or-later
"""A finding's waveform, spectrum and eye."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ...files.plots import _COLOURS, new_figure, plain
from ...recordings.samples import Samples
from ...uep_python import LONGEST_FRAME
from ...units import metric
from . import Finding
from .search import hush

_SHOWN_SYMBOLS = 96
_EYE_FRAMES = 2
_MOST_POINTS = 4000
_SPECTRUM_SIZE = 4096


def _steady_time(found: Finding) -> float:
    """Seconds into the excerpt at which the lock has settled."""
    locked, excerpt = found.locked, found.excerpt
    if not locked:
        return 0.0
    seconds = np.linspace(0, len(found.samples) / (excerpt.samp_rate or 1), _MOST_POINTS)
    times = [excerpt.time_at(each) for each in seconds]  # a list of edges may have pauses cut out
    return float(np.interp(locked[len(locked) // 3].time, times, seconds))


def _draw_waveform(axes: Any, found: Finding, samp_rate: float) -> None:
    start = int(_steady_time(found) * samp_rate)
    seconds = _SHOWN_SYMBOLS / found.symbol_rate if found.symbol_rate else math.inf
    shown = found.column[start : start + int(min(seconds * samp_rate, 1 << 30))]
    parts = {"I": shown.real, "Q": shown.imag} if np.iscomplexobj(shown) else {"": shown}
    step = len(shown) // _MOST_POINTS + 1
    for (name, part), colour in zip(parts.items(), _COLOURS, strict=False):
        # Each stretch's extremes, so that clipping and bursts stay in sight.
        rows = part[: len(part) // step * step].reshape(-1, step)
        times = found.excerpt.time_at(start / samp_rate) + step * np.arange(len(rows)) / samp_rate
        extremes = np.column_stack([rows.min(axis=1), rows.max(axis=1)]).ravel()
        axes.plot(times.repeat(2), extremes, color=colour, linewidth=0.8, alpha=0.8, label=name)
    if len(parts) > 1:
        axes.legend(loc="upper right")
    axes.set(title="Waveform", xlabel="Time (s)", ylabel="Input")


def _draw_spectrum(axes: Any, found: Finding, samp_rate: float) -> None:
    from matplotlib.ticker import EngFormatter

    column = found.column
    size = min(_SPECTRUM_SIZE, len(column))
    rows = column[: len(column) // size * size].reshape(-1, size)
    rows, window = rows[:: len(rows) // 200 + 1], np.hamming(size)
    power = (np.abs(np.fft.fft(rows * window)) ** 2).mean(axis=0) / (window @ window) / samp_rate
    hertz = np.fft.fftshift(np.fft.fftfreq(size, 1 / samp_rate))
    decibels = 10 * np.log10(np.fft.fftshift(power).clip(1e-14 * power.max() + 1e-300))
    shown = np.iscomplexobj(column) | (hertz >= 0)
    axes.plot(hertz[shown], decibels[shown], color=_COLOURS[0], linewidth=0.7)
    if found.symbol_rate:
        centre = found.listener.subcarrier or 0
        low = max(centre - found.symbol_rate, hertz[shown][0])
        axes.axvspan(low, centre + found.symbol_rate, color=_COLOURS[2], alpha=0.15, label="Lamp")
        axes.legend(loc="upper right")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set(title="Spectrum", xlabel="Frequency (Hz)", ylabel="Power (dB/Hz)")


def _cleaned(found: Finding, symbol_rate: float) -> tuple[Samples, float]:
    """Some frames without the interferers, and their samples a symbol."""
    sink, rates = blocks.vector_sink_f(), []

    def tap(flowgraph: gr.top_block, receiver: Any) -> None:
        hush(flowgraph, receiver)
        flowgraph.connect(receiver, sink)
        rates.append(receiver.cleaned_rate())

    start = _steady_time(found)
    end = start + _EYE_FRAMES * LONGEST_FRAME / symbol_rate
    list(found.listener.play(found.excerpt, [found.branch], end, tap))
    return np.array(sink.data()[int(start * rates[0]) :]), rates[0] / symbol_rate


def _draw_eye(axes: Any, found: Finding) -> None:
    """The symbols' phase is that of the line which the filtered light's power has at their rate."""
    axes.set(title="Eye, after the matched filter", xlabel="Time (symbols)", ylabel="Light")
    light, period = _cleaned(found, found.symbol_rate) if found.symbol_rate else (np.zeros(0), 1.0)
    if len(light) < 8 * period:
        axes.text(0.5, 0.5, "No lamp was found", ha="center", transform=axes.transAxes)
        return
    sums = np.concatenate([[0], np.cumsum(light - light.mean())])

    def filtered(symbols: Samples) -> Samples:
        ends = (np.interp((symbols + s) * period, np.arange(len(sums)), sums) for s in (0.5, -0.5))
        return np.subtract(*ends) / period

    times = np.arange(2, len(light) / period - 3, 1 / 8)
    phase = np.angle(filtered(times) ** 2 @ np.exp(2j * np.pi * times)) / (2 * np.pi)
    across = np.linspace(-1, 1, 33)
    traces = filtered(times[::8] + phase + across[:, None])
    axes.plot(across, traces, color=_COLOURS[0], linewidth=0.6, alpha=0.12)


def plot_finding(found: Finding, name: str, path: Path) -> None:
    samp_rate = found.excerpt.samp_rate
    assert samp_rate
    with new_figure(path, (10, 6.5)) as figure:
        axes = figure.subplot_mosaic("ww\nse")
        _draw_waveform(axes["w"], found, samp_rate)
        _draw_spectrum(axes["s"], found, samp_rate)
        _draw_eye(axes["e"], found)
        for each in axes.values():
            each.grid(alpha=0.3)
        figure.suptitle(plain(f"{name}, taken as {metric(samp_rate)} samples a second"))
