# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios and sound cards, named as soapy:ARGS, uhd:ARGS or audio:NAME."""

from dataclasses import dataclass
from typing import Any

from gnuradio import gr

from ..errors import InputError

KINDS = ("soapy", "uhd", "audio")
# GNU Radio's 32 periods of 10 ms would keep an urgent command waiting a third of a second.
_ALSA_PERIODS = 6


@dataclass(frozen=True)
class Tuning:
    """A radio's settings. What is None stays as its driver has it."""

    freq: float = 0.0
    gain: float | None = None
    antenna: str | None = None


@dataclass(frozen=True)
class Device:
    block: Any
    samp_rate: float
    """What the device really runs at, which may be near the rate asked for but not equal."""
    is_complex: bool


def is_device(target: str) -> bool:
    return ":" in target and target.split(":")[0] in KINDS


def _soapy(args: str, samp_rate: float, tuning: Tuning, transmit: bool) -> Device:
    from gnuradio import soapy

    if "driver=" not in args:
        raise InputError("name the driver, as in soapy:driver=hackrf")
    block = (soapy.sink if transmit else soapy.source)(args, "fc32", 1, "", "", [""], [""])
    block.set_sample_rate(0, samp_rate)
    block.set_frequency(0, tuning.freq)
    if tuning.antenna is not None:
        block.set_antenna(0, tuning.antenna)
    if tuning.gain is not None:
        if not transmit and block.has_gain_mode(0):
            block.set_gain_mode(0, False)
        block.set_gain(0, tuning.gain)
    return Device(block, block.get_sample_rate(0), True)


def _uhd(args: str, samp_rate: float, tuning: Tuning, transmit: bool) -> Device:
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    block = uhd.usrp_sink(args, stream, "") if transmit else uhd.usrp_source(args, stream)
    block.set_samp_rate(samp_rate)
    block.set_center_freq(tuning.freq, 0)
    if tuning.antenna is not None:
        block.set_antenna(tuning.antenna, 0)
    if tuning.gain is not None:
        block.set_gain(tuning.gain, 0)
    return Device(block, block.get_samp_rate(), True)


def _audio(name: str, samp_rate: float, tuning: Tuning, transmit: bool) -> Device:
    from gnuradio import audio

    if samp_rate != int(samp_rate) or tuning != Tuning():
        raise InputError(
            "a sound card takes a whole sample rate, and no frequency, gain or antenna"
        )
    if transmit:
        gr.prefs().set_long("audio_alsa", "nperiods", _ALSA_PERIODS)
    return Device(
        (audio.sink if transmit else audio.source)(int(samp_rate), name, True), samp_rate, False
    )


def open_device(target: str, samp_rate: float, tuning: Tuning, transmit: bool) -> Device:
    kind, args = target.split(":", 1)
    opener = {"soapy": _soapy, "uhd": _uhd, "audio": _audio}[kind]
    try:
        return opener(args, samp_rate, tuning, transmit)
    except (ImportError, RuntimeError, ValueError, LookupError) as error:
        cause = " ".join(str(error).split())
        raise InputError(
            f"cannot open {target}: {cause}; 'gr_uep doctor' lists the drivers"
        ) from None
