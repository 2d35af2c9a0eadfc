# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sound card will really do. gr-audio takes the nearest rate, and cannot be asked which."""

import ctypes
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from ctypes import byref, c_uint, c_void_p
from dataclasses import dataclass

from gnuradio import gr

from ...errors import InputError

_PLAYBACK, _CAPTURE = 0, 1
_DO_NOT_WAIT = 1  # for a card that another program holds
_FILE_PLUGIN = 3
_MOST_CHANNELS = 64
_PERIODS = "GR_CONF_AUDIO_ALSA_NPERIODS"


@dataclass(frozen=True)
class Offer:
    samp_rate: int
    channel_counts: Sequence[int] = ()
    is_file: bool = False
    """It would take any count, and deal its samples out among them."""


def negotiate(name: str, samp_rate: int, transmit: bool) -> Offer | None:
    """None without ALSA."""
    prefs = gr.prefs()
    if prefs.get_string("audio", "audio_module", "auto") not in ("auto", "alsa"):
        return None
    try:
        alsa = ctypes.CDLL("libasound.so.2")
    except OSError:
        return None
    alsa.snd_strerror.restype = ctypes.c_char_p

    def check(result: int) -> None:
        if result < 0:
            raise InputError(alsa.snd_strerror(result).decode(errors="replace"))

    usual = f"default_{'output' if transmit else 'input'}_device"
    name = name or prefs.get_string("audio_alsa", usual, "default")
    card, rate = c_void_p(), c_uint(samp_rate)
    direction = _PLAYBACK if transmit else _CAPTURE
    check(alsa.snd_pcm_open(byref(card), name.encode(), direction, _DO_NOT_WAIT))
    try:
        settings = ctypes.create_string_buffer(alsa.snd_pcm_hw_params_sizeof())
        check(alsa.snd_pcm_hw_params_any(card, settings))
        check(alsa.snd_pcm_hw_params_set_rate_near(card, settings, byref(rate), None))
        offers = alsa.snd_pcm_hw_params_test_channels
        counts = [n for n in range(1, _MOST_CHANNELS + 1) if offers(card, settings, n) == 0]
        return Offer(rate.value, counts, alsa.snd_pcm_type(card) == _FILE_PLUGIN)
    finally:
        alsa.snd_pcm_close(card)


@contextmanager
def periods(count: int | None) -> Iterator[float]:
    """Sets the ring of the blocks made within, unless the user has. Yields its seconds.

    It goes through the environment, since `gr.prefs()` is a copy that gr-audio never sees.
    """
    is_ours = count is not None and _PERIODS not in os.environ
    if is_ours:
        os.environ[_PERIODS] = str(count)
    try:
        prefs = gr.prefs()
        period = prefs.get_double("audio_alsa", "period_time", 0.01)
        yield period * prefs.get_long("audio_alsa", "nperiods", 32)
    finally:
        if is_ours:
            del os.environ[_PERIODS]
