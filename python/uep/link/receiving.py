# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving commands from a file or a device."""

import math
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from gnuradio import blocks, gr

from .. import uep_python as native
from ..code.codebook import Codebook
from ..errors import InputError
from ..recordings.samples import Recording, Samples, first
from ..running import keep_alive, running
from .branches import Branch, BranchReceiver, branches_of
from .chunks import ChunkSource
from .devices import Device, Tuning, open_device
from .devices.watchdog import PATIENCE, tap_device, watching
from .events import Event, Status, retimed
from .selection import BranchSelector
from .subcarrier import reach_of, subcarrier_demodulator
from .timing import Timing

Events = Generator[Event, None, None]

_LEAST_BUDGET = 1e-30
_MOST_BACKLOG = 4096  # messages; they have no back pressure, so a file would outrun its reader
_MOST_RATE_FOR_ALL_PARTS = 4e6  # of a radio; three receivers might not keep up with a faster one
_SAMPLES_A_SYMBOL = 8  # for a list of edges


def check_channel(name: object, channels: int, channel: int | None) -> None:
    if channel is not None and not 0 <= channel < channels:
        has = f"channels 0 to {channels - 1}" if channels > 1 else "only channel 0"
        raise InputError(f"{name} has {has}, not {channel}")


@dataclass(frozen=True)
class Listener:
    code: Codebook | Sequence[Codebook]
    symbol_rate: float
    samp_rate: float | None = None
    subcarrier: float | None = None
    max_offset: float | None = None
    min_confidence: float | None = native.DEFAULT_LINK_CONFIDENCE
    tuning: Tuning = field(default_factory=Tuning)
    false_budget: float = native.DEFAULT_FALSE_BUDGET
    part: str | None = None
    """One of branches.PARTS. By default the best, or I from a fast radio."""
    lamps: int = 1
    look_back: bool = True
    """In a recording. A device has no past."""
    logs_cautions: bool = True

    @cached_property
    def codes(self) -> dict[str, Codebook]:
        """By fingerprint. Of two with the same, the receiver takes the first."""
        given = [self.code] if isinstance(self.code, Codebook) else self.code
        return {code.fingerprint: code for code in reversed(given)}

    def _front(self, samp_rate: float, is_complex: bool, part: str) -> tuple[list[Any], float]:
        """The blocks that turn an input into light, and their output's rate."""
        fits = reach_of(self.symbol_rate, self.max_offset) < samp_rate / 2
        if self.subcarrier or (is_complex and part == "envelope" and fits):
            demodulator = subcarrier_demodulator(
                samp_rate, self.symbol_rate, self.subcarrier or 0, self.max_offset, 0
            )
            widen = [] if is_complex else [blocks.float_to_complex()]
            return [*widen, demodulator], demodulator.output_rate
        parts = {"i": blocks.complex_to_real, "q": blocks.complex_to_imag}
        return [parts.get(part, blocks.complex_to_mag)()] if is_complex else [], samp_rate

    def _budget_of_each(self, branches: int) -> float:
        """Any branch may come to be followed, so format 2's proof has them share the budget."""
        is_proved = any(code.air_format > 1 for code in self.codes.values())
        is_valid = branches * _LEAST_BUDGET <= self.false_budget <= 1  # or the block says why not
        return self.false_budget / (branches if is_proved and is_valid else 1)

    def _selector(
        self,
        flowgraph: gr.top_block,
        ports: Sequence[Any],
        form: tuple[float, bool],
        branches: Sequence[Branch],
        look_back: bool,
        tap: Callable[[gr.top_block, Any], object] | None = None,
    ) -> BranchSelector:
        """`form` is the ports' rate, and whether they are complex."""
        candidates: list[BranchReceiver] = []
        budget = self._budget_of_each(len(branches))
        for branch in branches:
            chain = [blocks.float_to_complex() if branch.channel is None else ports[branch.channel]]
            for place, port in enumerate(ports if branch.channel is None else ()):
                flowgraph.connect(port, (chain[0], place))
            is_complex = form[1] or branch.channel is None
            front, samp_rate = self._front(form[0], is_complex, branch.part)
            receiver = native.receiver(
                self.code,
                samp_rate,
                self.symbol_rate,
                self.min_confidence,
                false_budget=budget,
                look_back=look_back,
                lamps=self.lamps,
                logs_cautions=self.logs_cautions and not candidates,
            )
            flowgraph.connect(*chain, *front, receiver)
            delay = sum(block.delay for block in front if isinstance(block, subcarrier_demodulator))
            name, choice = branch.name_among(branches), branch.choice_among(branches)
            candidates.append(BranchReceiver(name, choice, receiver, delay))
            keep_alive(flowgraph, candidates[-1].mailbox)
            for output in ("commands", "status"):
                flowgraph.msg_connect(receiver, output, candidates[-1].mailbox, "in")
            if tap:
                tap(flowgraph, receiver)
        return BranchSelector(candidates, Timing(self.codes, self.symbol_rate))

    def play(
        self,
        recording: Recording,
        branches: Sequence[Branch],
        seconds: float | None = None,
        tap: Callable[[gr.top_block, Any], object] | None = None,
    ) -> Events:
        """The recording must state its rate. `tap` may connect each receiver's outputs."""
        samp_rate = recording.samp_rate
        assert samp_rate
        chunks = first(recording.chunks(), math.inf if seconds is None else seconds * samp_rate)
        closed = threading.Event()

        def paced() -> Iterator[Samples]:
            for chunk in chunks:
                while selector.backlog() > _MOST_BACKLOG and not closed.wait(0.005):
                    pass
                yield chunk

        source = ChunkSource(paced(), recording.is_complex, recording.channels)
        flowgraph = gr.top_block()
        keep_alive(flowgraph, source)
        ports = [(source, channel) for channel in range(recording.channels)]
        for port in ports if len(ports) > 1 else ():
            flowgraph.connect(port, blocks.null_sink(gr.sizeof_float * (1 + recording.is_complex)))
        selector = self._selector(
            flowgraph, ports, (samp_rate, recording.is_complex), branches, self.look_back, tap
        )

        def take(finished: bool = False) -> Events:
            for event in selector.take(finished):
                event = retimed(event, recording.time_at)
                # Pauses that were left out may have carried it further than was asked.
                if (
                    seconds is None
                    or not recording.pauses
                    or event.time <= recording.start + seconds
                ):
                    yield event

        may_block = recording.source and recording.source.pipe
        with closing(
            running(flowgraph, selector.arrived, PATIENCE if may_block else None)
        ) as ticks:
            try:
                for _ in ticks:
                    yield from take()
            finally:
                closed.set()
        yield from take(finished=True)
        source.check()

    def _from_reading(
        self, recording: Recording, channel: int | None, seconds: float | None
    ) -> Events:
        samp_rate = recording.rate_needed(self.samp_rate)
        if self.samp_rate and not math.isclose(self.samp_rate, samp_rate, rel_tol=1e-5):
            warnings.warn(
                f"{recording.name} states a sample rate of {samp_rate:g}, so {self.samp_rate:g} "
                "is not used; --force-samp-rate would overrule it",
                stacklevel=1,
            )
        recording = replace(recording, samp_rate=samp_rate)
        if recording.at_rate and not self.subcarrier:
            recording = recording.resampled(_SAMPLES_A_SYMBOL * self.symbol_rate)
        check_channel(recording.name, recording.channels, channel)
        tuned = replace(self, subcarrier=self.subcarrier or recording.subcarrier)
        branches = branches_of(
            recording.channels, recording.is_complex, bool(tuned.subcarrier), channel, self.part
        )
        return tuned.play(recording, branches, seconds)

    def from_recording(
        self, recording: Recording, channel: int | None = None, seconds: float | None = None
    ) -> Events:
        """Tries the recording's other reading, if it has one and the first holds no signal."""
        heard = False
        for reading in recording.readings():
            if heard or (reading is not recording and not reading.rate_given(self.samp_rate)):
                return
            with closing(self._from_reading(reading, channel, seconds)) as events:
                for event in events:
                    if not heard and isinstance(event, Status) and event.state != "searching":
                        heard = True
                        reading.warn_of_caveat()
                    yield event

    def from_device(
        self, target: str, seconds: float | None = None, channel: int | None = None
    ) -> Events:
        device = open_input(target, self.samp_rate, self.tuning, channel)
        flowgraph = gr.top_block()
        ports = tap_device(flowgraph, device, seconds)
        is_fast = device.is_complex and device.samp_rate > _MOST_RATE_FOR_ALL_PARTS
        part = self.part or ("i" if is_fast else None)
        branches = branches_of(
            device.channels, device.is_complex, bool(self.subcarrier), channel, part
        )
        selector = self._selector(
            flowgraph, ports, (device.samp_rate, device.is_complex), branches, False
        )
        try:
            with closing(watching(flowgraph, device, ports[0], seconds, selector.arrived)) as ticks:
                for _ in ticks:
                    yield from selector.take()
        except InputError:
            yield from selector.take(finished=True)  # what was heard before the device failed
            raise
        yield from selector.take(finished=True)


def open_input(target: str, samp_rate: float | None, tuning: Tuning, channel: int | None) -> Device:
    if not samp_rate:
        raise InputError("a device needs its sample rate; give --samp-rate")
    device = open_device(target, samp_rate, tuning, transmit=False, channel=channel)
    check_channel(target, device.channels, channel)
    return device
