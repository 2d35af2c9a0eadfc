# SPDX-License-Identifier: GPL-3.0-or-later
"""The meters on published values, and the transmitter's light beside meters that run in time."""

import json

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.code.flicker_meters import pst_lm, svm, worst_line
from gnuradio.uep.link.lamp_flicker import lamp_flicker
from scipy import signal
from support import cli_here, in_process, refusal_here

RATE = 24_000


def sine(hertz, modulation):
    return 3 * (1 + modulation * np.sin(2 * np.pi * hertz * np.arange(5 * RATE) / RATE))


def test_the_published_sines():
    assert svm(sine(100, 1), RATE) == pytest.approx(3.902, abs=1e-3)
    assert pst_lm(sine(8.8, 0.0063 / 2), RATE) == pytest.approx(0.712, abs=1e-3)
    assert svm(sine(2100, 1), RATE) == pytest.approx(0, abs=1e-9)
    for hertz, percent in ((80, 0.025 * 80), (100, 0.08 * 100), (1250, 100)):
        line = worst_line(sine(hertz, percent / 100), RATE)
        assert (line.frequency_hz, line.times_limit) == pytest.approx((hertz, 1), rel=5e-3)


def plain_meters(light):
    """Times the IEEE line and SVM, in windows of just a second, and PstLM by running filters."""
    light = light / light.mean(dtype=float)
    hertz = np.arange(1, 2001)
    lines = 2 * abs(np.fft.rfft(light[: 40 * RATE].reshape(40, RATE)))[:, hertz] / RATE
    limits = np.where(hertz < 90, 0.025, 0.08) * hertz / 100
    visible = 1 / (1 + np.exp(-0.00518 * (hertz - 306.6))) + 20 * np.exp(-hertz / 10)

    eye = [0.041661, 44.758, 2715.6, 29839, 0], [1, 196.32, 11781, 534820, 3505380]
    filters = [
        signal.butter(1, 0.05, "high", fs=RATE, output="sos"),
        signal.butter(6, 35, fs=RATE, output="sos"),
        signal.zpk2sos(*signal.bilinear_zpk(*signal.tf2zpk(*eye), RATE)),
    ]
    seen = signal.sosfilt(np.vstack(filters), light - 1)
    felt = 1.101603e6 * signal.lfilter(*signal.bilinear([1], [0.3, 1], RATE), seen**2)

    def level(*percents):
        return np.percentile(felt[20 * RATE :: 24], 100 - np.array(percents)).mean()

    square = 0.0314 * level(0.1) + 0.0525 * level(0.7, 1, 1.5) + 0.0657 * level(2.2, 3, 4)
    square += 0.28 * level(6, 8, 10, 13, 17) + 0.08 * level(30, 50, 80)
    worst_svm = np.linalg.norm(lines / visible, 3.7, axis=1).max()
    return (lines / limits)[:, :1250].max(), square**0.5, worst_svm


@pytest.mark.parametrize(
    ("name", "options", "frames"),
    [
        ("road45", "", 530),
        ("steady45", "--brightness 25% --depth 40", 250),
    ],
)
def test_inspect_agrees_with_plain_meters(name, options, frames):
    line = f"inspect {name} --symbol-rate 6k --no-compare --json {options}"
    shown = json.loads(cli_here(line).stdout)["flicker"]
    depth, brightness = shown["depth_percent"] / 100, shown["brightness_percent"] / 100
    light = uep.transmit(name, [], RATE, 6000, lead_in=frames, brightness=brightness)
    times_limit, severity, visibility = plain_meters(1 - depth + depth * light)
    assert shown["idle"]["pst_lm"] == pytest.approx(severity, rel=0.01)
    # Windows that cut frames miss the tops of a header's lines, and meet other peaks of chance.
    assert shown["idle"]["svm"] == pytest.approx(visibility, rel=0.25)
    if name == "steady45":  # format 1's lines leak there; test_flicker.py has them exactly
        assert shown["idle"]["times_limit"] == pytest.approx(times_limit, rel=0.25)


def test_steady45_is_under_each_limit_idle_holding_or_busy():
    code = uep.load("steady45")
    held = [code.id_of("brake")]
    busy = np.random.default_rng(0).integers(code.id_of("idle"), size=2048).tolist()
    for ids, brightness in (([], 0.1), (held, 0.1), (busy, 0.1), (held, 0.53), (busy, 0.9)):
        found = lamp_flicker(code, ids, 6000, brightness=brightness)
        assert found.line.times_limit < 1
        assert found.pst_lm < 1
        assert found.svm < 0.4


def test_a_brightness_that_cannot_be_had():
    assert "at least 10 and at most 90" in refusal_here("inspect steady45 --brightness 0.2")
    assert "format 1" in refusal_here("inspect road45 --symbol-rate 6k --brightness 20")
    assert "--brightness is ignored" in in_process("inspect steady45 --no-compare --brightness 20")
