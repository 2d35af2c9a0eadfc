# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding a lamp in samples whose symbol rate and subcarrier are not known.

The receiver takes 3% of clock error, so receivers 5% apart cover every symbol rate. They are the
detector, which makes the search as hard to fool as they are, and as good at cancelling
interferers. Each gets a few frames from where the input changes most at its rate. A subcarrier
shows as a line in the spectrum, since half of a keyed tone's power is in its carrier.

Receivers are dear, so at first they run only near the likeliest rate and where the edges show a
clock. That passes over a lamp that is both faint and brief or slow, for which a thorough search
then runs them everywhere else.

A receiver knows only the headers of its codebooks' on-air formats, so if those show nothing,
a quick search follows with a preset of each other format.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count, takewhile
from statistics import median
from typing import Any

import numpy as np
from gnuradio import gr

from ... import uep_python as native
from ...code.codebook import Codebook, as_codes
from ...files.loading import load
from ...recordings.samples import Samples
from ...running import Mailbox, run
from ..branches import Branch, branches_of
from ..chunks import ChunkSource
from ..events import status_of
from .clock_line import clock_evidence, clock_rate

_STAND_INS = {1: "road45", 2: "steady45"}  # by on-air format, where no given codebook has it
_STEP = 1.05
_GROUP = 7  # rates that share one decimation: half an octave
_USUAL_SAMPLES_A_SYMBOL = 12  # where the search begins
_KEPT_SAMPLES_A_SYMBOL = 4
_FEWEST_SYMBOLS = 150  # a header and a word
_WINDOW_FRAMES = 6  # another codebook takes three headers
_MOST_TONES = 4
_CELLS, _NEIGHBOURS = 4096, 32
_SIGNIFICANCE = 8  # standard deviations of a cell that holds only noise
_LIKELIEST_GROUPS = 3  # which get receivers whatever their edges show
_CLOCK_NATS = 5.0  # noise seldom reaches this
_SMOOTH_NATS = -3.0  # nor falls to this: such edges hold nothing irregular, so no header
_ROUNDING = 5e-7  # of a typical sample: what single precision leaves of a steady tone's envelope

Codes = Codebook | Sequence[Codebook]
View = Callable[[float], tuple[Samples, float] | None]
"""The light, decimated for symbol rates up to the given one, and its sample rate."""


@dataclass(frozen=True)
class Place:
    branch: Branch
    tone: float | None = None
    """In Hz. It may be 0."""


@dataclass(frozen=True)
class Sighting:
    place: Place
    symbol_rate: float
    air_format: int
    is_ours: bool


@dataclass(frozen=True)
class _Trial:
    place: Place
    loudest: bool
    rates: Sequence[float]
    """The fastest first."""
    light: Samples
    samp_rate: float

    def clock_evidence(self) -> float:
        shortest, longest = (self.samp_rate / self.rates[end] for end in (0, -1))
        return clock_evidence(self.light, shortest / _STEP, longest * _STEP)


class _Signal:
    """One channel, real or complex."""

    def __init__(self, samples: Samples, samp_rate: float) -> None:
        usable = np.where(np.abs(samples) < 1e15, samples, 0)
        self._samples, self._rate = usable, samp_rate
        self.rounding = _ROUNDING * float(np.median(np.abs(usable[:: len(usable) // 1000 + 1])))

    def baseband(self, part: str, top: float) -> tuple[Samples, float]:
        light = self._samples.imag if part == "q" else self._samples.real
        factor = max(int(self._rate / top / _KEPT_SAMPLES_A_SYMBOL), 1)
        return _block_means(light, factor), self._rate / factor

    @cached_property
    def _spectrum(self) -> Samples:
        from scipy import fft

        size = fft.next_fast_len(len(self._samples))
        spectrum: Samples = fft.fftshift(fft.fft(self._samples, size, norm="forward"))
        return spectrum

    def envelope(self, tone: float, top: float) -> tuple[Samples, float] | None:
        from scipy import fft

        size = len(self._spectrum)
        centre, reach = size // 2 + round(tone / self._rate * size), int(top / self._rate * size)
        lowest = 0 if np.iscomplexobj(self._samples) else size // 2
        room = min(centre - lowest, size - centre)
        if room < reach / 2:
            return None
        reach = min(reach, room)
        kept = fft.next_fast_len(int(_KEPT_SAMPLES_A_SYMBOL * top / self._rate * size))
        band = fft.ifft(self._spectrum[centre - reach : centre + reach], kept, norm="forward")
        return np.abs(band), self._rate * kept / size

    def tones(self) -> list[float]:
        """The strongest lines that stand clear of their neighbourhood."""
        power = np.abs(self._spectrum) ** 2
        size, width = len(power), max(len(power) // _CELLS, 8)
        if not np.iscomplexobj(self._samples):
            power[: size // 2 + width] = 0
        cells = _block_means(power, width)
        padded = np.pad(cells, _NEIGHBOURS, "wrap")
        around = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
        floor = np.quantile(around, 0.6, axis=1) * (1 + _SIGNIFICANCE / math.sqrt(width))
        peaks = np.flatnonzero((cells > floor) & (cells == around[:, 24:-24].max(axis=1)))
        strongest = peaks[np.argsort(-cells[peaks])][:_MOST_TONES]
        bins = (cell * width + power[cell * width :][:width].argmax() for cell in strongest)
        return [float((at - size // 2) / size * self._rate) for at in bins]


def _block_means(samples: Samples, size: int) -> Samples:
    rows = samples[: len(samples) // size * size].reshape(-1, size)
    return samples if size == 1 else rows @ np.full(size, 1 / size, samples.dtype)


def longest_frame(codes: Iterable[Codebook]) -> int:
    """Symbols in the longest frame of their formats, which the shortest words fill."""
    return max((native.frame_shape(1, code.air_format)[0] for code in codes), default=0)


def _windows(light: Samples, period: float, symbols: int) -> list[Samples]:
    """Some frames around the most restless one and, if there are more, around a middling one."""
    frame, lag = int(symbols * period), int(period)
    if len(light) <= (size := _WINDOW_FRAMES * frame):
        return [light]
    order = np.argsort(_block_means(np.abs(light[lag:] - light[:-lag]), frame))
    starts = np.clip(order[[-1, len(order) // 2]] * frame - size // 2, 0, len(light) - size)
    return [light[start : start + size] for start in starts]


def _worth_running(trials: Iterable[tuple[int, _Trial]], thorough: bool) -> Iterator[_Trial]:
    put_off = []
    for rank, trial in trials:
        if (evidence := trial.clock_evidence()) < _SMOOTH_NATS:
            continue
        if evidence > _CLOCK_NATS or rank < _LIKELIEST_GROUPS:
            yield trial
        elif thorough and trial.loudest:
            put_off.append(trial)
    yield from put_off


def hush(_flowgraph: gr.top_block, receiver: Any) -> None:
    """Another codebook is a result here, and nothing to warn of."""
    receiver.set_log_level("error")


def stand_in(air_format: int, codes: Codes) -> str | None:
    """The preset with which to look for lamps of a format that none of these codebooks has."""
    is_held = any(code.air_format == air_format for code in as_codes(codes))
    return None if is_held else _STAND_INS[air_format]


def _try_rates(
    codes: Codes, light: Samples, samp_rate: float, rates: Sequence[float]
) -> tuple[float, bool] | None:
    """A lamp's symbol rate, and whether it has one of these codebooks."""
    flowgraph, source = gr.top_block(), ChunkSource(iter([light]), False)
    mailboxes = {rate: Mailbox(native.plain_value) for rate in rates}
    for rate, mailbox in mailboxes.items():
        receiver = native.receiver(codes, samp_rate, rate)
        hush(flowgraph, receiver)
        flowgraph.connect(source, receiver)
        flowgraph.msg_connect(receiver, "status", mailbox, "in")
    run(flowgraph)
    heard = {
        rate: [*map(status_of, mailbox.take(finished=True))] for rate, mailbox in mailboxes.items()
    }
    locks = {rate: [s for s in seen if s.is_locked] for rate, seen in heard.items()}
    # A receiver that is too far off the rate locks anew on each header, and measures it badly.
    if snrs := {rate: median(s.snr_db for s in seen) for rate, seen in locks.items() if seen}:
        best = max(snrs, key=snrs.__getitem__)
        return true_rate(best, locks[best][-1].clock_ppm), True
    if foreign := [r for r in rates if any(s.state == "mismatch" for s in heard[r])]:
        near = float(np.mean(foreign)) / samp_rate
        return samp_rate * clock_rate(light, near / _STEP, near * _STEP), False
    return None


def true_rate(nominal: float, clock_ppm: float) -> float:
    """The receiver's clock error is how much longer a symbol is than it should be."""
    return nominal / (1 + 1e-6 * clock_ppm)


class Search:
    def __init__(
        self,
        samples: Samples,
        samp_rate: float,
        channel: int | None = None,
        part: str | None = None,
    ) -> None:
        """`samples` has a column for each channel."""
        self._samples, self._rate = samples, samp_rate
        self._form = (samples.shape[1], np.iscomplexobj(samples))
        self._channel, self._part = channel, part
        self._signals: dict[int | None, _Signal] = {}

    def _signal(self, channel: int | None) -> _Signal:
        if channel not in self._signals:
            both = np.ascontiguousarray(self._samples) if channel is None else None
            column = self._samples[:, channel] if both is None else both.view("c8")[:, 0]
            self._signals[channel] = _Signal(column, self._rate)
        return self._signals[channel]

    def _view(self, place: Place) -> View:
        signal = self._signal(place.branch.channel)
        if place.tone is None:
            return partial(signal.baseband, place.branch.part)
        return partial(signal.envelope, place.tone)

    def _tone_places(self) -> Iterator[Place]:
        for branch in branches_of(*self._form, True, self._channel, None):
            yield from (Place(branch, tone) for tone in self._signal(branch.channel).tones())

    def places(self, tone: float | None = None) -> Iterator[Place]:
        """Wherever the light may be, the likeliest first. `tone` is the user's guess."""
        if tone:
            yield from (Place(n, tone) for n in branches_of(*self._form, True, self._channel, None))
        branches = branches_of(*self._form, False, self._channel, self._part)
        plain = [
            Place(n) if n.part != "envelope" else Place(Branch(n.channel), 0.0) for n in branches
        ]
        if self._form[1] and not self._part:  # a radio's samples are likelier to hold a tone
            tones = list(self._tone_places())
            is_centred = not tones or not tones[0].tone
            yield from plain + tones if is_centred else tones + plain
        else:
            yield from plain
            yield from self._tone_places()

    def _groups(self, guess: float | None) -> list[list[float]]:
        slowest = self._rate * _FEWEST_SYMBOLS / len(self._samples)
        rates = list(takewhile(slowest.__le__, (self._rate / 2 / _STEP**n for n in count())))
        groups = [rates[at : at + _GROUP] for at in range(0, len(rates), _GROUP)]
        usual = guess or self._rate / _USUAL_SAMPLES_A_SYMBOL
        return sorted(groups, key=lambda group: abs(math.log(group[len(group) // 2] / usual)))

    def _trials_at(self, place: Place, rates: Sequence[float], frame: int) -> dict[bool, _Trial]:
        """By whether the window is the loudest. Those in which nothing moves are left out."""
        if not (view := self._view(place)(rates[0])):
            return {}
        light, samp_rate = view
        rounding = self._signal(place.branch.channel).rounding
        return {
            loudest: _Trial(place, loudest, rates, window.copy(), samp_rate)
            for loudest, window in zip(
                (True, False), _windows(light, samp_rate / rates[-1], frame), strict=False
            )
            if len(window) and window.std(dtype="f8") > rounding
        }

    def _trials(
        self, frame: int, guess: float | None, tone: float | None, deadline: float
    ) -> Iterator[tuple[int, _Trial]]:
        """Each with the rank of its rates. All the loudest windows come first."""
        groups, middling = self._groups(guess), []
        for place in self.places(tone) if groups else ():
            for rank, rates in enumerate(groups):
                if time.process_time() > deadline:
                    return
                trials = self._trials_at(place, rates, frame)
                if True in trials:
                    yield rank, trials[True]
                if False in trials:
                    middling.append((rank, trials[False]))
        yield from takewhile(lambda _: time.process_time() <= deadline, middling)

    def _closer(self, codes: list[Codebook], trial: _Trial, rate: float) -> Iterator[Sighting]:
        """Looks again around a lamp's rate, which may lie in the next group, and by format."""
        rates = [min(rate * _STEP**n, self._rate / 2) for n in (1, 0, -1)]
        again = self._trials_at(trial.place, rates, longest_frame(codes)).get(trial.loudest)
        for each in filter(None, (again, trial)):
            for number in sorted({code.air_format for code in codes}):
                alike = [code for code in codes if code.air_format == number]
                if found := _try_rates(alike, each.light, each.samp_rate, each.rates):
                    yield Sighting(trial.place, found[0], number, found[1])

    def _first(self, codes: list[Codebook], trials: Iterable[_Trial]) -> Sighting | None:
        for trial in trials:
            if found := _try_rates(codes, trial.light, trial.samp_rate, trial.rates):
                alike = (s for s in self._closer(codes, trial, found[0]) if s.is_ours >= found[1])
                if seen := next(alike, None):
                    return seen
        return None

    def find(
        self,
        codes: Codes,
        symbol_rate: float | None = None,
        tone: float | None = None,
        thorough: bool = True,
        deadline: float = math.inf,
    ) -> Sighting | None:
        """`symbol_rate` and `tone` say only where to begin. `deadline` is a `process_time`."""

        def look(held: list[Codebook], thorough: bool) -> Sighting | None:
            trials = self._trials(longest_frame(held), symbol_rate, tone, deadline)
            return self._first(held, _worth_running(trials, thorough))

        if seen := look(as_codes(codes), thorough):
            return seen
        others = [load(name) for number in _STAND_INS if (name := stand_in(number, codes))]
        seen = look(others, False) if others else None
        return seen and replace(seen, is_ours=False)
