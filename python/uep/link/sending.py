# SPDX-License-Identifier: GPL-3.0-or-later
"""Sending commands to a file or a device."""

import math
import threading
import time
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .. import uep_python as native
from ..code.codebook import Codebook
from ..errors import InputError
from ..files.text import is_stream
from ..recordings import format_written, holds_complex, write_recording
from ..recordings.samples import Samples
from ..recordings.sources import STANDARD_STREAM
from ..running import keep_alive, run
from .blocks import LEAD_IN_FRAMES, checked_address, checked_brightness
from .chunks import ChunkSink
from .devices import Device, Tuning, open_device
from .devices.driver_log import complaints
from .devices.watchdog import PATIENCE, failure, supervised
from .subcarrier import keep_buffer_short, subcarrier_modulator

_TAIL_FRAMES = 2  # the last command's own, and one for the receiver to confirm it
_TAIL_SECONDS = 0.25  # for GNU Radio's buffers, and a stream that began late
_UNKNOWN_QUEUE = (5.0, 1 << 23)  # the most to allow for: seconds, or samples if that is less
_QUEUE_SIZE = 1 << 20  # commands, of 4 bytes each; an urgent one must be read to pass the others
_FULL = f"{_QUEUE_SIZE:,} commands wait, so further lines, urgent ones too, wait to be read"


@dataclass(frozen=True)
class Sender:
    code: Codebook
    samp_rate: float
    symbol_rate: float
    subcarrier: float | None = None
    bias: float | None = None
    swing: float | None = None
    tuning: Tuning = field(default_factory=Tuning)
    lead_in: int = LEAD_IN_FRAMES
    address: int = 0
    brightness: float = 0.5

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
        self, sink: Device, kind: str, **buffering: Any
    ) -> tuple[gr.top_block, native.transmitter]:
        bias, swing = self._levels(kind)
        transmitter = native.transmitter(
            self.code,
            sink.samp_rate,
            self.symbol_rate,
            bias,
            swing,
            _QUEUE_SIZE,
            lead_in=self.lead_in,
            address=checked_address(self.address),
            brightness=checked_brightness(self.brightness),
            **buffering,
        )
        chain: list[Any] = [transmitter]
        if self.subcarrier:
            chain.append(subcarrier_modulator(sink.samp_rate, self.subcarrier))
        if sink.is_complex != bool(self.subcarrier):
            chain.append(blocks.float_to_complex() if sink.is_complex else blocks.complex_to_real())
            size = gr.sizeof_gr_complex if sink.is_complex else gr.sizeof_float
            keep_buffer_short(chain[-1], size, sink.samp_rate)
        flowgraph = gr.top_block()
        flowgraph.connect(*chain, sink.block)
        keep_alive(flowgraph, sink.block)
        for channel in range(1, sink.channels):
            flowgraph.connect(chain[-1], (sink.block, channel))
        return flowgraph, transmitter

    def to_file(
        self, ids: Sequence[int], path: Path, format: str | None = None, stdout: int = 1
    ) -> None:
        """Writes every command in order, with a lead-in and a tail. "-" is `stdout`."""
        about = f"gr-uep light link, {self.symbol_rate:g} baud, codebook {self.code.fingerprint}"
        is_complex = holds_complex(path, self.subcarrier, format)
        bounded = format_written(path, format).is_bounded
        kind = "file" if not bounded else "radio" if is_complex else "sound"
        with write_recording(path, self.samp_rate, self.subcarrier, about, format, stdout) as write:
            may_block = path == STANDARD_STREAM or is_stream(path)
            self._play(ids, ChunkSink(write, is_complex), kind, PATIENCE if may_block else None)

    def to_array(self, ids: Sequence[int]) -> Samples:
        """What to_file writes as floats."""
        chunks: list[Samples] = []
        self._play(ids, ChunkSink(lambda chunk: chunks.append(chunk.copy()), bool(self.subcarrier)))
        return np.concatenate(chunks)

    def _play(
        self, ids: Sequence[int], sink: ChunkSink, kind: str = "file", patience: float | None = None
    ) -> None:
        device = Device(sink, self.samp_rate, sink.is_complex)
        flowgraph, transmitter = self._flowgraph(device, kind, latency=10)
        transmitter.send_in_order(list(ids))
        transmitter.finish()
        run(flowgraph, patience)
        sink.check()

    def to_device(self, ids: Iterable[int], target: str) -> None:
        """Sends until `ids` ends. A list goes out in order; anything else, by importance."""
        listed = isinstance(ids, Sequence)
        device = open_device(target, self.samp_rate, self.tuning, transmit=True, urgent=not listed)
        flowgraph, transmitter = self._flowgraph(device, "radio" if device.is_complex else "sound")
        fed = threading.Event()
        failures: list[Exception] = []

        def feed() -> None:
            try:
                for id_ in ids:
                    while transmitter.waiting() >= _QUEUE_SIZE:  # a pipe can wait; drop nothing
                        warnings.warn(_FULL, stacklevel=1)
                        time.sleep(0.01)
                    transmitter.send(id_)
            except Exception as error:
                failures.append(error)
            fed.set()

        if listed:
            transmitter.send_in_order(list(ids))
            fed.set()
        else:
            threading.Thread(target=feed, daemon=True).start()
        self._keep_on_air(flowgraph, transmitter, device, fed)
        if failures:
            raise failures[0]

    def _keep_on_air(
        self,
        flowgraph: gr.top_block,
        transmitter: native.transmitter,
        device: Device,
        fed: threading.Event,
    ) -> None:
        """Sends idle frames until the last command has left the device.

        A device drops its queue when it closes, and few can say how long that is. So the last
        command counts as sent once the queue that we know of has been pushed out behind it, and
        the clock has passed its place in the stream. A device with no clock, such as ALSA's file
        plugin, ends with the longest tail instead.
        """
        rate = device.samp_rate
        symbols, slots = transmitter.frame_shape()
        frame = symbols * rate / self.symbol_rate
        copies = max(level.copies for level in self.code.levels)
        margin = (_TAIL_FRAMES + (copies - 1) / slots) * frame + _TAIL_SECONDS * rate
        longest = margin + device.queue + min(_UNKNOWN_QUEUE[0] * rate, _UNKNOWN_QUEUE[1])
        written = partial(transmitter.nitems_written, 0)
        finishing, last_busy, end = False, 0, math.inf
        with closing(supervised(flowgraph, device, written)) as ticks:
            for elapsed in ticks:
                count = written()
                if not fed.is_set() or transmitter.waiting():
                    last_busy = count
                elif end == math.inf:
                    end = written() + margin
                if fed.is_set() and not finishing:
                    finishing = True
                    transmitter.finish(math.ceil(longest / frame) + 1)
                if count >= end + device.queue and elapsed * rate >= end:
                    return
        unsent = transmitter.waiting()
        if not finishing or unsent or written() < last_busy + longest or complaints():
            lost = f"with {unsent} commands unsent" if unsent else "and may have dropped commands"
            raise failure(device, f"stopped after {written() / rate:.1f} s, {lost}")
