# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios and sound cards, named as soapy:ARGS, uhd:ARGS or audio:NAME.

Drivers ignore a setting that they cannot meet, so each is checked first and read back after.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ...units import metric
from . import alsa
from .driver_log import complaints

KINDS = ("soapy", "uhd", "audio")
_TUNING_SLACK = (10.0, 1e-6)  # Hz, or this share; synthesisers have steps
_GAIN_SLACK_DB = 1.0

# GNU Radio's 32 periods of 10 ms would keep an urgent command waiting a third of a second.
_ALSA_PERIODS = 6

_HACKRF_BUFFER = 131_072  # samples, in SoapyHackRF and in each of libhackrf's USB transfers
_HACKRF_TRANSFERS, _HACKRF_USUAL_BUFFERS = 4, 15
_HACKRF_LEAST_BUFFERS = 2  # with one, the host has no time in hand
_HACKRF_QUEUE_SECONDS = 0.092  # as much as a delay of 100 ms allows
_HACKRF_LEAST_RATE, _HACKRF_LEAST_FREQ = 8e6, 1e6

_USRP2_BYTES, _USRP2_BYTES_A_SAMPLE = 1 << 20, 4
_USRP2_LEAST_BYTES = 1 << 14
_USRP2_QUEUE_SECONDS = 0.04
_USRP2_REPORTS_A_SECOND = 200  # the usual 20 would let so short a queue run dry
_USRP_FRONTENDS = ("A", "B", "AB", "BA")


@dataclass(frozen=True)
class Tuning:
    """A radio's settings. What is None stays as its driver has it."""

    freq: float = 0.0
    gain: float | None = None
    antenna: str | None = None
    subdev: str | None = None


@dataclass(frozen=True)
class Device:
    block: Any
    samp_rate: float
    """What the device really runs at, which need not be the rate asked for."""
    is_complex: bool
    name: str = "the device"
    channels: int = 1
    """How many of the block's ports must be connected."""
    queue: int = 0
    """Samples that a sink is known to hold, and to drop when it closes."""
    piece: int = 0
    """Samples that it is known to move at a time."""


@dataclass(frozen=True)
class _Request:
    name: str
    args: str
    samp_rate: float
    tuning: Tuning
    transmit: bool
    channel: int | None
    urgent: bool


def is_device(target: str) -> bool:
    return ":" in target and target.split(":")[0] in KINDS


def _pairs(args: str) -> dict[str, str]:
    split = (pair.partition("=") for pair in args.split(","))
    return {key.strip(): value.strip() for key, _, value in split}


def _check_range(option: str, value: float, ranges: Sequence[tuple[float, float]]) -> None:
    """A driver that states no range is left to try."""
    if ranges and not any(low <= value <= high for low, high in ranges):
        spans = (metric(a) if a == b else f"{metric(a)} to {metric(b)}" for a, b in ranges)
        raise InputError(f"{option} {metric(value)} is not within {', '.join(spans)}")


def _check_tuned(wanted: float, got: float) -> None:
    if not math.isclose(got, wanted, abs_tol=_TUNING_SLACK[0], rel_tol=_TUNING_SLACK[1]):
        raise InputError(f"it did not take --freq {metric(wanted)}, and is on {metric(got)}")


def _check_gain(name: str, wanted: float, got: float) -> None:
    if abs(got - wanted) > _GAIN_SLACK_DB:
        warnings.warn(f"{name} has a gain of {got:g} dB, not {wanted:g}", stacklevel=1)


def _hackrf_buffers(request: _Request) -> int:
    if request.samp_rate < _HACKRF_LEAST_RATE:
        warnings.warn(
            "a HackRF's maker advises --samp-rate 8M or more, which also sends commands sooner",
            stacklevel=1,
        )
    if request.tuning.freq < _HACKRF_LEAST_FREQ:
        warnings.warn("a HackRF is specified only for a --freq of 1M or more", stacklevel=1)
    if (given := _pairs(request.args).get("buffers")) is not None:
        if not (given.isdecimal() and 0 < int(given) <= 1000):
            raise InputError("buffers must be from 1 to 1000")
        return int(given)
    if not request.urgent:
        return _HACKRF_USUAL_BUFFERS
    fitting = int(_HACKRF_QUEUE_SECONDS * request.samp_rate / _HACKRF_BUFFER) - _HACKRF_TRANSFERS
    return max(fitting, _HACKRF_LEAST_BUFFERS)


def _soapy(request: _Request) -> Device:
    from gnuradio import soapy

    def spans(ranges: Any) -> list[tuple[float, float]]:
        return [(each.minimum(), each.maximum()) for each in ranges]

    # Without a driver's name, SoapySDR would search with all of them.
    if not (driver := _pairs(request.args).get("driver")):
        raise InputError("name the driver, as in soapy:driver=hackrf")
    stream_args, queue, piece, tuning = "", 0, 0, request.tuning
    if driver == "hackrf":
        buffers, piece = _hackrf_buffers(request), _HACKRF_BUFFER
        stream_args, queue = f"buffers={buffers}", (buffers + _HACKRF_TRANSFERS) * piece
    make = soapy.sink if request.transmit else soapy.source
    block = make(request.args, "fc32", 1, "", stream_args, [""], [""])
    if tuning.subdev is not None:
        block.set_frontend_mapping(tuning.subdev)
    _check_range("--samp-rate", request.samp_rate, spans(block.get_sample_rate_range(0)))
    block.set_sample_rate(0, request.samp_rate)
    try:
        _check_range("--freq", tuning.freq, spans(block.get_frequency_range(0)))
    except InputError as error:
        if request.transmit:
            raise
        # An RTL-SDR with direct sampling tunes below the range that its driver states.
        warnings.warn(f"{error}; trying it all the same", stacklevel=1)
    block.set_frequency(0, tuning.freq)
    if block.list_frequencies(0):
        _check_tuned(tuning.freq, block.get_frequency(0))
    if tuning.antenna is not None:
        block.set_antenna(0, tuning.antenna)
    if tuning.gain is not None:
        _check_range("--gain", tuning.gain, spans([block.get_gain_range(0)]))
        if not request.transmit and block.has_gain_mode(0):
            block.set_gain_mode(0, False)
        block.set_gain(0, tuning.gain)
        if block.list_gains(0):
            _check_gain(request.name, tuning.gain, block.get_gain(0))
    return Device(block, block.get_sample_rate(0), True, request.name, queue=queue, piece=piece)


def _usrp_queue(request: _Request) -> tuple[str, int]:
    """The arguments to open with, and the samples that a USRP2 or N200 would then hold."""
    given = _pairs(request.args)
    size = float(given.get("send_buff_size", _USRP2_BYTES))
    added = {}
    if request.urgent and given.get("type") == "usrp2" and "send_buff_size" not in given:
        wanted = _USRP2_QUEUE_SECONDS * request.samp_rate * _USRP2_BYTES_A_SAMPLE
        size = min(max(wanted, _USRP2_LEAST_BYTES), _USRP2_BYTES)
        added = {"send_buff_size": int(size), "ups_per_sec": _USRP2_REPORTS_A_SECOND}
    more = "".join(f",{key}={value}" for key, value in added.items() if key not in given)
    return request.args + more, int(min(size, _USRP2_BYTES)) // _USRP2_BYTES_A_SAMPLE


def _choose_connector(block: Any, tuning: Tuning) -> None:
    """On a USRP2, N200 or B100, the connectors of the LF and Basic boards are frontends."""
    if tuning.subdev is not None:
        block.set_subdev_spec(tuning.subdev, 0)
    if tuning.antenna is None:
        return
    names = [name for name in block.get_antennas(0) if name]
    if tuning.antenna in names:
        block.set_antenna(tuning.antenna, 0)
    elif not names and tuning.subdev is None and tuning.antenna in _USRP_FRONTENDS:
        block.set_subdev_spec(f"A:{tuning.antenna}", 0)
    else:
        choice = f"use {' or '.join(names)}" if names else "choose with --subdev alone, as in A:A"
        raise InputError(f"it has no antenna '{tuning.antenna}'; {choice}")


def _uhd(request: _Request) -> Device:
    from gnuradio import uhd

    def span(meta: Any) -> list[tuple[float, float]]:
        return [(meta.start(), meta.stop())]

    stream, tuning = uhd.stream_args(cpu_format="fc32", channels=[0]), request.tuning
    args, queue = _usrp_queue(request)
    block = uhd.usrp_sink(args, stream, "") if request.transmit else uhd.usrp_source(args, stream)
    _choose_connector(block, tuning)
    block.set_samp_rate(request.samp_rate)
    _check_range("--freq", tuning.freq, span(block.get_freq_range(0)))
    block.set_center_freq(tuning.freq, 0)
    _check_tuned(tuning.freq, block.get_center_freq(0))
    if tuning.gain is not None:
        block.set_gain(tuning.gain, 0)  # UHD clips it, and the LF boards have next to none
        _check_gain(request.name, tuning.gain, block.get_gain(0))
    return Device(block, block.get_samp_rate(), True, request.name, queue=queue)


def _audio(request: _Request) -> Device:
    from gnuradio import audio

    rate, transmit = int(request.samp_rate), request.transmit
    if rate != request.samp_rate or not 0 < rate < 1 << 31 or request.tuning != Tuning():
        raise InputError(
            "a sound card takes a whole sample rate, and no frequency, gain or antenna"
        )
    offer = alsa.negotiate(request.args, rate, transmit) or alsa.Offer(rate)
    rate = offer.samp_rate
    with alsa.periods(_ALSA_PERIODS if request.urgent else None) as seconds:
        block = (audio.sink if transmit else audio.source)(rate, request.args, True)
    ports = block.input_signature() if transmit else block.output_signature()
    least, most = ports.min_streams(), ports.max_streams()
    counts = offer.channel_counts or range(max(least, 1), max(most if most > 0 else 2, least) + 1)
    # Asked for one channel, gr-audio and ALSA's plug each average the two inputs of a stereo card.
    is_mono = transmit or (offer.is_file and not request.channel)
    wanted = 1 if is_mono else max(2, (request.channel or 0) + 1)
    channels = next((count for count in counts if count >= wanted), counts[-1])
    return Device(block, rate, False, request.name, channels, round(seconds * rate))


def open_device(
    target: str,
    samp_rate: float,
    tuning: Tuning,
    transmit: bool,
    channel: int | None = None,
    urgent: bool = False,
) -> Device:
    """An `urgent` sink gets a short queue. A long one rides out a busy computer."""
    kind, args = target.split(":", 1)
    opener = {"soapy": _soapy, "uhd": _uhd, "audio": _audio}[kind]
    try:
        device = opener(_Request(target, args, samp_rate, tuning, transmit, channel, urgent))
        if faults := complaints():
            raise InputError(faults[0])
    except InputError as error:
        raise InputError(f"cannot open {target}: {error}") from None
    except (ImportError, RuntimeError, ValueError, LookupError) as error:
        cause = next(iter(complaints()), " ".join(str(error).split()))
        raise InputError(
            f"cannot open {target}: {cause}; 'gr_uep doctor' lists the drivers"
        ) from None
    if not device.samp_rate > 0:
        raise InputError(f"cannot open {target}: it did not take --samp-rate {metric(samp_rate)}")
    if not math.isclose(device.samp_rate, samp_rate, rel_tol=1e-4):
        warnings.warn(
            f"{target} runs at {metric(device.samp_rate)} samples a second, not "
            f"{metric(samp_rate)}; the symbol rate is kept",
            stacklevel=1,
        )
    return device
