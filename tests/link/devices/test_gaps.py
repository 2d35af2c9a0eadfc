# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.uep.link.devices.gaps import GapFinder
from gnuradio.uep.running import _TICK_SECONDS


@pytest.mark.parametrize("samp_rate", [250e3, 300e3, 1.024e6, 2e6, 2.56e6, 10e6, 131e6])
def test_a_missed_buffer_is_noticed_and_a_drifting_clock_is_not(samp_rate):
    """A HackRF's buffers and an RTL-SDR's hold 131,072 samples."""
    piece = 131_072 / samp_rate
    gaps, ticks = GapFinder(), np.cumsum(np.random.default_rng(0).uniform(*_TICK_SECONDS, 10_000))
    missed = max(piece, 0.01)
    streamed = ticks * (1 - 500e-6) // piece * piece
    streamed -= missed * (streamed > 70.5)
    found = {t: lost for t, s in zip(ticks, streamed, strict=True) if (lost := gaps.gap(t, s))}
    assert all(70.5 < time < 73.5 for time in found)
    assert sum(found.values()) == pytest.approx(missed, rel=0.4)


def ticks_until(seconds, rng):
    ticks = np.cumsum(rng.uniform(*_TICK_SECONDS, 1000))
    return ticks[ticks < seconds]


def found_at_the_end(gaps, streamed, seconds, rng):
    found = sum(gaps.gap(tick, streamed(tick)) for tick in ticks_until(seconds, rng))
    return found + gaps.last_gap([(t, streamed(t)) for t in seconds + np.arange(0, 0.2, 0.0011)])


@pytest.mark.parametrize("is_known", [False, True])
@pytest.mark.parametrize("piece", [0.0066, 0.01, 0.016, 0.066])
@pytest.mark.parametrize("seconds", [0.7, 1.1, 1.9, 3.4])
def test_a_gap_just_before_the_end_is_noticed_once(is_known, piece, seconds):
    for missed in (0, 2 * piece):

        def streamed(time, missed=missed):
            return time * (1 - 500e-6) // piece * piece - missed * (time > seconds - 0.25)

        gaps = GapFinder(piece * is_known)
        found = found_at_the_end(gaps, streamed, seconds, np.random.default_rng(0))
        assert found == pytest.approx(missed, rel=0.3)


def test_a_last_look_between_two_long_buffers_finds_no_gap():
    rng = np.random.default_rng(0)
    for seconds in np.arange(1, 2, 0.03):
        assert not found_at_the_end(GapFinder(), lambda time: time // 0.52 * 0.52, seconds, rng)


def test_stalls_hide_no_gap_where_the_piece_is_known():
    rng, piece = np.random.default_rng(0), 131_072 / 20e6
    gaps, ticks = GapFinder(piece), ticks_until(20, rng)
    stalls = rng.uniform(0, 0.06, len(ticks)) * (rng.random(len(ticks)) < 0.3)
    streamed = (ticks - stalls) // piece * piece - 2 * piece * (ticks > 10.5)
    found = {t: lost for t, s in zip(ticks, streamed, strict=True) if (lost := gaps.gap(t, s))}
    assert list(found.values()) == [pytest.approx(2 * piece, rel=0.3)]
    assert 10.5 < min(found) < 12.5
