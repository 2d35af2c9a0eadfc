# SPDX-License-Identifier: GPL-3.0-or-later
"""The flicker of the light that the transmitter gives."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, gr

from .. import uep_python as native
from ..code.codebook import Codebook
from ..code.flicker_meters import SVM_TOP_HZ, Line, pst_lm, svm, worst_line
from ..recordings.samples import Samples
from ..running import run
from .chunks import ChunkSink

PERIOD_FRAMES = 256
"""After so many, a lamp that sends one word repeats itself, in either format."""
_SAMPLES_A_SYMBOL = 10  # the narrowest pulse has two
_WINDOW_SECONDS = 1.0


@dataclass(frozen=True)
class LampFlicker:
    line: Line
    pst_lm: float | None
    svm: float | None
    """These two are None for a lamp so slow that its samples lack some of the lines that count."""


@contextmanager
def _without_cautions() -> Iterator[None]:
    """A transmitter logs them as it is made, before its own level can be set."""
    level = gr.logging().default_level()
    gr.logging().set_default_level(gr.log_levels.err)
    try:
        yield
    finally:
        gr.logging().set_default_level(level)


def _frames(code: Codebook, ids: Sequence[int], brightness: float) -> Samples:
    """A row for each frame of a period."""
    with _without_cautions():
        lamp = native.transmitter(
            code, _SAMPLES_A_SYMBOL, 1, latency=10, lead_in=0, brightness=brightness
        )
    symbols, slots = lamp.frame_shape()
    if len(ids):
        lamp.send_in_order(np.resize(ids, PERIOD_FRAMES * slots).tolist())
    chunks: list[Samples] = []
    flowgraph, sink = gr.top_block(), ChunkSink(lambda chunk: chunks.append(chunk.copy()), False)
    head = blocks.head(gr.sizeof_float, PERIOD_FRAMES * symbols * _SAMPLES_A_SYMBOL)
    flowgraph.connect(lamp, head, sink)
    run(flowgraph)
    sink.check()
    return np.concatenate(chunks).reshape(PERIOD_FRAMES, -1)


def lamp_flicker(
    code: Codebook,
    ids: Sequence[int],
    symbol_rate: float,
    depth: float = 1.0,
    brightness: float = 0.5,
) -> LampFlicker:
    """Of a lamp that sends these commands round and round, or none.

    The line and SVM are those of the worst window of about a second. Windows hold whole frames,
    so the lines of a header stay whole, and no pair is cut.
    """
    frames = 1 - depth + depth * _frames(code, ids, brightness).astype(float)
    samp_rate, frame = symbol_rate * _SAMPLES_A_SYMBOL, frames.shape[1]
    each = min(max(round(_WINDOW_SECONDS * samp_rate / frame), 1), PERIOD_FRAMES)
    windows = np.resize(frames, (-(-PERIOD_FRAMES // each), each * frame))
    line = worst_line(windows, samp_rate)
    if samp_rate < 2 * SVM_TOP_HZ:
        return LampFlicker(line, None, None)
    return LampFlicker(line, pst_lm(frames.ravel(), samp_rate), svm(windows, samp_rate))
