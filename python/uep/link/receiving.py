# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving commands from a file or a device."""

import math
import warnings
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .. import uep_python as native
from ..codebook import Codebook
from ..errors import InputError
from ..files.recordings import Recording, open_recording
from ..running import Mailbox, running
from .chunks import ChunkSource
from .devices import Tuning, open_device
from .subcarrier import subcarrier_demodulator

Event = dict[str, Any]
"""A command, which has the key "id", or a status, which has the key "state"."""

_PROBE_FRAMES = 4


@dataclass(frozen=True)
class Listener:
    code: Codebook
    symbol_rate: float
    samp_rate: float | None = None
    subcarrier: float | None = None
    max_offset: float | None = None
    min_confidence: float | None = native.DEFAULT_LINK_CONFIDENCE
    tuning: Tuning = field(default_factory=Tuning)

    def _listen(
        self,
        source: Any,
        samp_rate: float,
        is_complex: bool,
        subcarrier: float | None,
        seconds: float | None = None,
    ) -> Generator[Event, None, None]:
        chain = [source]
        if seconds is not None:
            size = gr.sizeof_gr_complex if is_complex else gr.sizeof_float
            chain.append(blocks.head(size, round(seconds * samp_rate)))
        if is_complex != bool(subcarrier):
            chain.append(blocks.complex_to_real() if is_complex else blocks.float_to_complex())
        if subcarrier:
            chain.append(
                subcarrier_demodulator(samp_rate, self.symbol_rate, subcarrier, self.max_offset, 0)
            )
            samp_rate = chain[-1].output_rate
        receiver = native.receiver(self.code, samp_rate, self.symbol_rate, self.min_confidence)
        mailbox = Mailbox()
        flowgraph = gr.top_block()
        flowgraph.connect(*chain, receiver)
        for port in ("commands", "status"):
            flowgraph.msg_connect(receiver, port, mailbox, "in")
        with closing(running(flowgraph, mailbox.arrived)) as ticks:
            for _ in ticks:
                yield from mailbox.take()
        yield from mailbox.take(finished=True)

    def _play(
        self, recording: Recording, channel: int, samp_rate: float, seconds: float | None = None
    ) -> Generator[Event, None, None]:
        source = ChunkSource(
            (chunk[:, channel] for chunk in recording.chunks()), recording.is_complex
        )
        subcarrier = self.subcarrier or recording.subcarrier
        yield from self._listen(source, samp_rate, recording.is_complex, subcarrier, seconds)
        source.check()

    def _best_channel(self, recording: Recording, samp_rate: float) -> int:
        """The channel with the best SNR when it first locks; else one with a foreign sender."""

        def merit(channel: int) -> tuple[int, float]:
            states = []
            with closing(self._play(recording, channel, samp_rate)) as events:
                for event in events:
                    if event.get("state") == "locked":
                        states.append(event["snr_db"])
                    foreign = event.get("state") == "mismatch"
                    if foreign or len(states) == _PROBE_FRAMES:
                        return 1 if foreign else 2, sum(states)
            return (2, sum(states)) if states else (0, 0.0)

        return max(range(recording.channels), key=merit) if recording.channels > 1 else 0

    def from_file(
        self, path: Path, channel: int | None = None, seconds: float | None = None
    ) -> Generator[Event, None, None]:
        recording = open_recording(path)
        samp_rate = recording.samp_rate or self.samp_rate
        if not samp_rate:
            raise InputError(f"{path} does not state its sample rate; give --samp-rate")
        if self.samp_rate and not math.isclose(self.samp_rate, samp_rate):
            warnings.warn(
                f"{path} states a sample rate of {samp_rate:g}, so {self.samp_rate:g} is not used",
                stacklevel=2,
            )
        if channel is None:
            channel = self._best_channel(recording, samp_rate)
        if not 0 <= channel < recording.channels:
            raise InputError(f"{path} has channels 0 to {recording.channels - 1}, not {channel}")
        yield from self._play(recording, channel, samp_rate, seconds)

    def from_device(
        self, target: str, seconds: float | None = None
    ) -> Generator[Event, None, None]:
        if not self.samp_rate:
            raise InputError("a device needs its sample rate; give --samp-rate")
        device = open_device(target, self.samp_rate, self.tuning, transmit=False)
        yield from self._listen(
            device.block, device.samp_rate, device.is_complex, self.subcarrier, seconds
        )
