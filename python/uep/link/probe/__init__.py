# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording holds, and the settings that receive it."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import islice
from statistics import median

import numpy as np
from gnuradio import gr

from ...code.codebook import Codebook
from ...errors import InputError
from ...files.loading import load
from ...recordings import guessed_as, likely_readings
from ...recordings.formats import FORMATS
from ...recordings.raw import pairing_of
from ...recordings.samples import Recording, Samples, first, in_memory
from ...running import keep_alive
from ..branches import Branch
from ..chunks import ChunkSink
from ..devices import Tuning
from ..devices.watchdog import tap_device, watching
from ..events import Event, Status
from ..receiving import Listener, check_channel, open_input
from ..selection import CLEARLY_BETTER_DB
from .search import Codes, Place, Search, Sighting, hush, longest_frame, stand_in, true_rate

DEVICE_SECONDS = 3.0
USUAL_SYMBOL_RATE = 6000.0
"""Taken where only the ratio of the two rates can be known."""

_EXCERPT = 1 << 22  # samples held at once
_MOST_EXCERPTS = 8
_BRIEF_SECONDS = 1.5  # of processor time, for a search that nobody asked for
_FIRST_SHARE = 2 / 3  # of the time left, which a reading may take from the less likely ones
_ASSUMED_SAMP_RATE = 48000.0
_CLOCK_RANGE = 0.03
_ROUNDINGS = ((1, 0.01), (2, 0.005), (3, 0.001), (4, math.inf))  # digits, and the error allowed
_HOPELESS_DB = -3.0
_SIDEBANDS = 2  # symbol rates on each side of a tone


@dataclass(frozen=True)
class Hints:
    """What the user has said. The rates say only where to begin."""

    samp_rate: float | None = None
    symbol_rate: float | None = None
    subcarrier: float | None = None
    channel: int | None = None
    part: str | None = None


@dataclass(frozen=True)
class Finding:
    reading: Recording
    """The whole recording, in the format that worked."""
    excerpt: Recording
    """The part that was measured, in memory, at the rate that was taken."""
    listener: Listener
    """With the settings that work, if a lamp was found."""
    branch: Branch = field(default_factory=Branch)
    events: list[Event] = field(default_factory=list)
    symbol_rate: float | None = None
    """As measured. None if no lamp was found."""
    owner: str | None = None
    """The preset that the lamp uses, if it has none of the codebooks that were asked about."""
    is_ours: bool = False
    air_format: int | None = None

    @property
    def statuses(self) -> list[Status]:
        return [event for event in self.events if isinstance(event, Status)]

    @property
    def locked(self) -> list[Status]:
        return [status for status in self.statuses if status.is_locked]

    @property
    def codes(self) -> list[Codebook]:
        """Those that were heard, the one that was heard longest first."""
        heard = Counter(status.lamps[0].codebook for status in self.locked)
        return [self.listener.codes[fingerprint] for fingerprint, _ in heard.most_common()]

    @property
    def address(self) -> int | None:
        """That of the lamp that was heard longest, if its format has one and it could be read."""
        heard = Counter(status.lamps[0].address for status in self.locked)
        return max(heard, key=heard.__getitem__, default=None)

    @property
    def mismatch(self) -> Status:
        """What is known of a lamp with another codebook."""
        named = (each for each in self.statuses if each.state == "mismatch" and each.codebook)
        return next(named, Status("mismatch", preset=self.owner))

    @property
    def samples(self) -> Samples:
        return next(self.excerpt.chunks())

    @property
    def column(self) -> Samples:
        """The branch's samples, with zeros for those that are no usable numbers."""
        samples, channel = self.samples, self.branch.channel
        column = samples[:, 0] + 1j * samples[:, 1] if channel is None else samples[:, channel]
        return np.where(np.abs(column) < 1e15, column, 0)

    @property
    def is_constant(self) -> bool:
        return bool((self.samples == self.samples[:1]).all())

    def merits(self) -> dict[int, float]:
        """For each frame's time in which there was a lock, its least Es/N0 above a hopeless one."""
        frame, merits = longest_frame(self.codes) / self.listener.symbol_rate, {}
        for status in sorted(self.locked, key=lambda status: -status.snr_db):
            merits[int(status.time // frame)] = max(status.snr_db - _HOPELESS_DB, 0.1)
        return merits

    def beats(self, other: "Finding") -> bool:
        """A lock that lasts and a high Es/N0 both count."""
        ours, theirs = self.merits(), other.merits()
        return sum(ours.values()) > sum(theirs.values()) + CLEARLY_BETTER_DB * len(theirs)


def _round_rate(measured: float, given: float | None) -> float:
    """The rate that the sender was most likely set to."""
    if given and abs(measured / given - 1) < _CLOCK_RANGE:
        return given
    roundings = ((float(f"{measured:.{digits}g}"), error) for digits, error in _ROUNDINGS)
    return next(rate for rate, error in roundings if abs(measured / rate - 1) <= error)


def _round_tone(tone: float, given: float | None, symbol_rate: float) -> float:
    if given and abs(tone - given) < symbol_rate / 4:
        return given
    roundings = (float(f"{tone:.{digits}g}") for digits in range(1, 18))
    return next(near for near in roundings if abs(near - tone) < symbol_rate / 100)


def _excerpts(reading: Recording, samp_rate: float, count: float) -> Iterator[tuple[int, Samples]]:
    """Each with its first sample's number. A pipe may be live, so it is tried as it grows."""
    most = _EXCERPT // max(reading.channels // 2, 1)
    is_pipe = reading.source and reading.source.pipe
    size = min(int(DEVICE_SECONDS * samp_rate) + 1, most) if is_pipe else most
    held: list[Samples] = []
    start = length = tried = 0
    for chunk in first(reading.chunks(), count):
        held.append(chunk)
        if (length := length + len(chunk)) >= size:
            held = [np.concatenate(held)]
            yield start, held[0][:size]
            if size == most:
                start, length, held = start + size, length - size, [held[0][size:].copy()]
            tried, size = size % most, min(4 * size, most)
    if length > tried:
        yield start, np.concatenate(held)


def _measure(found: Finding, place: Place, given_tone: float | None) -> Finding:
    """Runs the receiver over the whole excerpt."""
    branch, rate, tone = place.branch, found.listener.symbol_rate, place.tone
    is_complex = found.excerpt.is_complex or branch.channel is None
    if tone is not None and is_complex and abs(tone) < rate / 4:
        branch, tone = replace(branch, part="envelope"), None
    tone = tone and _round_tone(tone, given_tone, rate)
    assert found.excerpt.samp_rate
    room = found.excerpt.samp_rate / 2 - abs(tone or 0) - 0.75 * rate
    narrowed = max(float(f"{0.9 * room:.2g}"), 0) if tone and room <= rate / 2 else None
    listener = replace(found.listener, subcarrier=tone, max_offset=narrowed)
    try:
        events = list(listener.play(found.excerpt, [branch], None, hush))
    except InputError:  # the tone does not fit
        return found
    return replace(found, listener=listener, branch=branch, events=events)


def _distinct(places: Iterable[Place], symbol_rate: float) -> list[Place]:
    """The simplest first, and without the lines that are sidebands of a stronger one."""
    kept: list[Place] = []
    for place in places:
        tones = [k.tone for k in kept if k.branch == place.branch and k.tone is not None]
        if place.tone is None or all(abs(place.tone - t) > _SIDEBANDS * symbol_rate for t in tones):
            kept.append(place)
    return sorted(kept, key=lambda place: place.tone is not None)


def _as_locked(found: Finding, owner: str | None) -> Finding:
    """With what its lock says of the lamp."""
    errors = [status.clock_ppm for status in found.locked]
    rate = true_rate(found.listener.symbol_rate, median(errors[len(errors) // 2 :]))
    air_format = found.codes[0].air_format
    return replace(found, symbol_rate=rate, owner=owner, is_ours=not owner, air_format=air_format)


def _follow_up(found: Finding, search: Search, seen: Sighting, hints: Hints) -> Finding:
    """Settles the rate, then the best place, then whose codebook it is."""
    samp_rate = found.excerpt.samp_rate
    assert samp_rate
    if found.reading.rate_given(hints.samp_rate):
        nominal = min(_round_rate(seen.symbol_rate, hints.symbol_rate), samp_rate / 2)
    else:
        nominal = hints.symbol_rate or USUAL_SYMBOL_RATE
        scale = max(_round_rate(nominal * samp_rate / seen.symbol_rate, None), 2 * nominal)
        found = replace(found, excerpt=replace(found.excerpt, samp_rate=scale))
        search, scale = Search(found.samples, scale, hints.channel, hints.part), scale / samp_rate
        tone = seen.place.tone and seen.place.tone * scale
        seen = replace(
            seen, place=Place(seen.place.branch, tone), symbol_rate=seen.symbol_rate * scale
        )
    preset = stand_in(seen.air_format, found.listener.code)
    codes = load(preset) if preset else found.listener.code
    listener = replace(found.listener, code=codes, symbol_rate=nominal)
    found = replace(found, listener=listener, air_format=seen.air_format)
    best = sighted = _measure(found, seen.place, hints.subcarrier)
    obeyed = hints.subcarrier and best.listener.subcarrier == hints.subcarrier
    if (found.excerpt.is_complex or found.excerpt.channels > 1) and not (obeyed and best.locked):
        trials = (
            sighted if place == seen.place else _measure(found, place, hints.subcarrier)
            for place in _distinct(search.places(), nominal)
        )
        best = reduce(lambda kept, trial: trial if trial.beats(kept) else kept, [*trials, best])
        best = best if best.locked else sighted
    best = replace(best, symbol_rate=seen.symbol_rate, is_ours=seen.is_ours)
    if best.locked:
        return _as_locked(best, preset)
    if not best.is_ours and (owner := best.mismatch.preset):
        other = replace(best, listener=replace(found.listener, code=load(owner)), owner=owner)
        best = _measure(other, seen.place, hints.subcarrier)
        return _as_locked(best, owner) if best.locked else best
    return best


def _examine(
    codes: Codes,
    reading: Recording,
    hints: Hints,
    seconds: float | None,
    thorough: bool,
    deadline: float,
) -> Finding | None:
    """None if it holds no samples."""
    check_channel(reading.name, reading.channels, hints.channel)
    samp_rate = reading.rate_given(hints.samp_rate) or _ASSUMED_SAMP_RATE
    hints = replace(hints, subcarrier=hints.subcarrier or reading.subcarrier)
    count = math.inf if seconds is None else seconds * samp_rate
    most = 1 if not thorough else _MOST_EXCERPTS if seconds is None else None
    found = None
    with reading.looking_ahead():
        for start, samples in islice(_excerpts(reading, samp_rate, count), most):
            excerpt = replace(
                in_memory(samples, samp_rate),
                start=reading.start + start / samp_rate,
                pauses=[(at - start, count) for at, count in reading.pauses],
            )
            guess = min(hints.symbol_rate or USUAL_SYMBOL_RATE, samp_rate / 8)
            found = Finding(reading, excerpt, Listener(codes, guess, logs_cautions=False))
            if found.is_constant:
                continue
            search = Search(samples, samp_rate, hints.channel, hints.part)
            if seen := search.find(codes, hints.symbol_rate, hints.subcarrier, thorough, deadline):
                return _follow_up(found, search, seen, hints)
    return found


def _in_right_channels(
    found: Finding, codes: Codes, hints: Hints, seconds: float | None
) -> Finding:
    """Two channels of raw samples, taken for one, show a lamp at half its rate."""
    reading, format = found.reading, f"c{found.reading.format}"
    if format not in FORMATS or not reading.source or not (pairing := pairing_of(found.column)):
        return found
    rate = found.listener.symbol_rate
    is_half = hints.symbol_rate and abs(2 * rate / hints.symbol_rate - 1) < _CLOCK_RANGE
    if pairing == "apart" or is_half:
        doubled = replace(hints, symbol_rate=hints.symbol_rate if is_half else 2 * rate)
        paired = _examine(codes, guessed_as(format, reading), doubled, seconds, False, math.inf)
        if paired and paired.symbol_rate:
            return paired
    if rate == hints.symbol_rate:
        return found
    doubt = f"taken as one channel; two would be --format {format}, at twice the symbol rate"
    return replace(found, reading=reading.with_note(doubt))


def examine(
    codes: Codes,
    recording: Recording,
    hints: Hints,
    seconds: float | None = None,
    any_format: bool = True,
    briefly: bool = False,
) -> Finding:
    """Searches the recording's start, or `seconds` of it, until it finds a lamp."""
    end = time.process_time() + _BRIEF_SECONDS if briefly else math.inf
    readings = likely_readings(recording) if any_format else recording.readings()
    nothing: Finding | None = None
    for reading in readings:
        if (now := time.process_time()) > end and nothing:
            break
        deadline = end if reading is readings[-1] else now + (end - now) * _FIRST_SHARE
        # Only the likeliest reading is worth a long search, or an error.
        with suppress(*([InputError] if nothing else [])):
            found = _examine(codes, reading, hints, seconds, not (briefly or nothing), deadline)
            if found and found.symbol_rate:
                return _in_right_channels(found, codes, hints, seconds) if any_format else found
            nothing = nothing or found
        if nothing and nothing.is_constant:  # the bytes repeat, so no other format will help
            break
    if not nothing:
        raise InputError(f"{recording.name}: it holds no samples")
    return nothing


def with_input_measured(found: Finding) -> Finding:
    """Where no lamp was found, the receiver still reports the level and the interferers."""
    if found.symbol_rate:
        return found
    loudest = int(np.argmax(np.nan_to_num(found.samples[: 1 << 16]).real.std(axis=0, dtype="f8")))
    found = _measure(found, Place(Branch(loudest)), None)
    return _as_locked(found, None) if found.locked else found  # it had longer than the search


def record(target: str, hints: Hints, tuning: Tuning, seconds: float) -> Recording:
    """Some seconds of a device, or as many as the search would look at."""
    device = open_input(target, hints.samp_rate, tuning, hints.channel)
    seconds = min(seconds, _MOST_EXCERPTS * _EXCERPT / device.channels / device.samp_rate)
    table = np.zeros(
        (round(seconds * device.samp_rate), device.channels), "c8" if device.is_complex else "f4"
    )
    filled = [0] * device.channels

    def keep(channel: int, samples: Samples) -> None:
        table[filled[channel] :][: len(samples), channel] = samples
        filled[channel] += len(samples)

    flowgraph = gr.top_block()
    taps = tap_device(flowgraph, device, seconds)
    sinks = [ChunkSink(partial(keep, c), device.is_complex) for c in range(device.channels)]
    for tap, sink in zip(taps, sinks, strict=True):
        flowgraph.connect(tap, sink)
        keep_alive(flowgraph, sink)
    with closing(watching(flowgraph, device, taps[0], seconds)) as ticks:
        for _ in ticks:
            pass
    return in_memory(table, device.samp_rate)
