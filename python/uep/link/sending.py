# SPDX-License-Identifier: GPL-3.0-or-later
"""Sending commands to a file or a device."""

import math
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .. import uep_python as native
from ..codebook import Codebook
from ..errors import InputError
from ..files.recordings import SOUND_SUFFIXES, holds_complex, write_recording
from ..running import run
from .chunks import ChunkSink
from .devices import Tuning, open_device
from .subcarrier import keep_buffer_short, subcarrier_modulator

_LEAD_IN_FRAMES = 6
_DEVICE_TAIL_SECONDS = 0.5  # devices drop what they still hold when they close
_QUEUE_SIZE = 64


@dataclass(frozen=True)
class Sender:
    code: Codebook
    samp_rate: float
    symbol_rate: float
    subcarrier: float | None = None
    bias: float | None = None
    swing: float | None = None
    tuning: Tuning = field(default_factory=Tuning)

    def _levels(self, kind: str) -> tuple[float, float]:
        """Bias and swing: around zero for sound, clear of full scale for radios, else 0 and 1."""
        swing = (
            (0.7 if kind == "radio" or self.subcarrier else 1.0)
            if self.swing is None
            else self.swing
        )
        usual_bias = 0.0 if kind == "sound" and not self.subcarrier else abs(swing) / 2
        bias = usual_bias if self.bias is None else self.bias
        if kind != "file" and abs(bias) + abs(swing) / 2 > 1:
            raise InputError(f"bias {bias:g} and swing {swing:g} would clip; keep within -1 to 1")
        return bias, swing

    def _flowgraph(
        self, sink: Any, samp_rate: float, is_complex: bool, kind: str, **buffering: Any
    ) -> tuple[gr.top_block, native.transmitter]:
        bias, swing = self._levels(kind)
        transmitter = native.transmitter(
            self.code, samp_rate, self.symbol_rate, bias, swing, _QUEUE_SIZE, **buffering
        )
        chain: list[Any] = [transmitter]
        if self.subcarrier:
            chain.append(subcarrier_modulator(samp_rate, self.subcarrier))
        if is_complex != bool(self.subcarrier):
            chain.append(blocks.float_to_complex() if is_complex else blocks.complex_to_real())
            keep_buffer_short(chain[-1], gr.sizeof_float)
        flowgraph = gr.top_block()
        flowgraph.connect(*chain, sink)
        return flowgraph, transmitter

    def to_file(self, ids: Sequence[int], path: Path) -> None:
        """Writes every command in order, with a lead-in and a tail."""
        about = f"gr-uep light link, {self.symbol_rate:g} baud, codebook {self.code.fingerprint}"
        is_complex = holds_complex(path, self.subcarrier)
        kind = "sound" if path.suffix.lower() in SOUND_SUFFIXES else "file"
        with write_recording(path, self.samp_rate, self.subcarrier, about) as write:
            sink = ChunkSink(write, is_complex)
            flowgraph, transmitter = self._flowgraph(
                sink, self.samp_rate, is_complex, kind, latency=10, lead_in=_LEAD_IN_FRAMES
            )
            transmitter.send_in_order(list(ids))
            transmitter.finish()
            run(flowgraph)
            sink.check()

    def to_device(self, ids: Iterable[int], target: str) -> None:
        """Sends until `ids` ends. A list goes out in order; anything else, by importance."""
        device = open_device(target, self.samp_rate, self.tuning, transmit=True)
        kind = "radio" if device.is_complex else "sound"
        flowgraph, transmitter = self._flowgraph(
            device.block, device.samp_rate, device.is_complex, kind, lead_in=_LEAD_IN_FRAMES
        )
        tail = math.ceil(_DEVICE_TAIL_SECONDS * self.symbol_rate / transmitter.frame_shape()[0])
        failures: list[Exception] = []

        def feed() -> None:
            try:
                for id_ in ids:
                    while transmitter.waiting() >= _QUEUE_SIZE:  # a pipe can wait; drop nothing
                        time.sleep(0.001)
                    transmitter.send(id_)
            except Exception as error:
                failures.append(error)
            transmitter.finish(tail)

        if isinstance(ids, Sequence):
            transmitter.send_in_order(list(ids))
            transmitter.finish(tail)
        else:
            threading.Thread(target=feed, daemon=True).start()
        run(flowgraph)
        if failures:
            raise failures[0]
        if transmitter.waiting():
            raise InputError(f"{target} stopped with {transmitter.waiting()} commands unsent")
