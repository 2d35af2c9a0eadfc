# SPDX-License-Identifier: GPL-3.0-or-later
"""No loss goes unsaid, and rx follows the light to wherever it is."""

import json
import re
import time
from pathlib import Path

import light
import numpy as np
import pytest
import soundfile
from gnuradio import uep
from gnuradio.uep.link import receiving
from gnuradio.uep.link.events import Status
from gnuradio.uep.link.receiving import Listener
from gnuradio.uep.link.selection import BranchSelector
from gnuradio.uep.recordings import open_recording
from hypothesis import given, settings
from hypothesis import strategies as st
from rooms import Broadcast
from support import cli_here, random_code

CODE = uep.load("v2x45")
SENT = light.commands(CODE, 600)
AIR = Broadcast(CODE, SENT, lead_in=4)
X, T = AIR.x, AIR.t
RX = "rx --code v2x45 --symbol-rate 6k --from"


def with_jitter(x, share):
    """Each symbol's length is off by itself, as when a program sleeps between them."""
    symbols = x[:: light.SPS]
    lengths = light.SPS * np.random.default_rng(0).normal(1, share, len(symbols))
    sums = np.interp(
        np.arange(lengths.sum()), np.r_[0, lengths.cumsum()], np.r_[0, (symbols * lengths).cumsum()]
    )
    return np.diff(sums)


def blocked(t, seconds, every):
    return (t < 1) | (t > t[-1] - 1) | (t % every > seconds)


ROADS = {
    "wiper": lambda x, t: x * blocked(t, 0.04, 0.6),
    "the lock is lost": lambda x, t: x * blocked(t, 0.5, 1.5),
    "remote control": lambda x, t: x + 9 * ~blocked(t, 0.03, 0.21) * (np.sin(7e4 * t**1.1) > 0),
    "jitter": lambda x, t: with_jitter(x, 0.04),
}


@pytest.mark.parametrize("road", ROADS)
@pytest.mark.parametrize("n", [32, 45, 100])
def test_the_unreadable_slots_are_the_commands_lost(road, n):
    words = random_code(n, n, [6, 2]).words()
    code = CODE if n == 45 else uep.Codebook.from_words(words, messages=[[], ["idle"]])
    sent = light.commands(code, 27_000 // n)
    air = Broadcast(code, sent, lead_in=4)
    heard, status = light.receive(code, air.with_noise(ROADS[road](air.x, air.t), 15))
    lost, spare = len(sent) - len(heard), len(air.ids) - len(sent)
    assert lost > 5
    assert lost <= status[-1]["unreadable"] <= lost + (spare if road == "jitter" else 2)
    assert len(air.ids) - spare <= status[-1]["slots"] <= len(air.ids)
    jitter = np.mean([report["jitter"] for report in status[len(status) // 4 :]])
    assert 0.015 < jitter < 0.05 if road == "jitter" else jitter < 0.01


def test_an_idle_lamp_shows_its_losses_too():
    idle = Broadcast(CODE, [CODE.id_of("idle")] * len(SENT), lead_in=4)
    busy, quiet = (air.hear(ROADS["wiper"](air.x, T), 15).status[-1] for air in (AIR, idle))
    assert quiet["unreadable"] == pytest.approx(busy["unreadable"], rel=0.2)


def test_a_lamp_that_comes_and_goes_loses_nothing():
    dark = np.zeros(6 * light.SAMP_RATE)
    _, status = light.receive(CODE, AIR.with_noise(np.r_[dark, X, dark, X, dark], 12))
    assert (status[-1]["slots"], status[-1]["unreadable"]) == (2 * len(AIR.ids), 0)


def test_rx_warns_at_once_and_sums_up_and_probe_names_jitter():
    soundfile.write("a.wav", AIR.with_noise(with_jitter(X, 0.04), 20) / 2, 48000, "FLOAT")
    done = cli_here(f"{RX} a.wav")
    first, last = (line for line in done.stderr.splitlines() if "unreadable" in line)
    assert float(re.search(r"([\d.]+) s:", first)[1]) < 2
    assert int(re.search(r"(\d+) of", last)[1]) >= len(SENT) - len(done.stdout.splitlines()) > 0
    assert "jitter" in last
    facts = json.loads(cli_here("probe --json --from a.wav").stdout)
    assert facts["snr_db"] > 6
    assert set(facts["margins_db"].values()) == {None}
    assert "jitter" in facts["advice"][0]


def followed(samples):
    """The ids heard, the branches that gave them, and the count of unreadable slots."""
    np.savez("a.npz", y=samples, fs=light.SAMP_RATE)
    events = list(Listener(CODE, 6000).from_recording(open_recording(Path("a.npz"))))
    reports = [event for event in events if isinstance(event, Status) and event.is_locked]
    branches = list(dict.fromkeys(report.branch for report in reports))
    return (
        [event.id for event in events if isinstance(event, uep.Command)],
        branches,
        reports[-1].unreadable,
    )


@pytest.mark.parametrize("hertz", [0.05, 0.4, 2])
def test_a_carrier_just_off_centre_loses_nothing(hertz):
    z = X * np.exp(2j * np.pi * hertz * T)
    heard, _, unreadable = followed(AIR.with_noise(z.real, 12) + 1j * AIR.with_noise(z.imag, 12, 1))
    assert (heard, unreadable) == (SENT, 0)


@pytest.mark.parametrize("seconds", [1.01, 1.535])
def test_a_lamp_that_jumps_between_channels_is_followed_and_the_gaps_are_counted(seconds):
    left = T // seconds % 2 == 0
    stereo = np.c_[AIR.with_noise(X * left, 15), AIR.with_noise(X * ~left, 15, 1)]
    heard, branches, unreadable = followed(stereo)
    assert branches == ["channel 0", "channel 1"]
    assert light.is_subsequence(heard, SENT)
    assert len(SENT) - len(heard) <= unreadable <= 9 * (T[-1] // seconds)


def test_one_channel_fills_the_others_gaps_in_order_to_the_very_end():
    left, right = (blocked(T + late, 0.05, 1.4) for late in (0, 0.7))
    end = int(AIR.starts[4 * 8 + len(SENT)] * light.SAMP_RATE)
    for failing in (0, 1):
        gate = np.c_[left, right]
        gate[end - 7000 :, failing] = False
        stereo = np.c_[AIR.with_noise(X * gate[:, 0], 15), AIR.with_noise(X * gate[:, 1], 15, 1)]
        heard, _, unreadable = followed(stereo[:end])
        assert (heard, unreadable) == (SENT, 0)


SHORT = Broadcast(CODE, SENT[:200], lead_in=4)
SHADOWS = st.lists(
    st.tuples(st.floats(0.4, 1.2), st.sampled_from([0.01, 0.05, 0.2, 0.6])), max_size=3
)


@settings(max_examples=20)
@given(st.lists(SHADOWS, min_size=2, max_size=3))
def test_under_any_shadows_commands_keep_their_order_and_each_loss_is_counted(shadows):
    columns = []
    for seed, spans in enumerate(shadows):
        dark = sum((SHORT.t > start) & (SHORT.t < start + length) for start, length in spans)
        columns.append(SHORT.with_noise(SHORT.x * (dark == 0), 15, seed))
    heard, _, unreadable = followed(np.column_stack(columns))
    assert light.is_subsequence(heard, SENT[:200])
    assert 0 <= unreadable - (200 - len(heard)) <= 4


def test_a_second_lamp_on_another_channel_is_not_mixed_in():
    other = Broadcast(CODE, light.commands(CODE, len(SENT), 1), lead_in=4).x
    stereo = np.c_[AIR.with_noise(np.roll(other, 999), 12), AIR.with_noise(X, 18, 1)]
    assert followed(stereo) == (SENT, ["channel 1"], 0)


def test_a_file_waits_for_a_slow_reader(monkeypatch):
    monkeypatch.setattr(receiving, "_MOST_BACKLOG", 10)
    backlogs, take = [], BranchSelector.take
    monkeypatch.setattr(
        BranchSelector, "take", lambda it, *a: backlogs.append(it.backlog()) or take(it, *a)
    )
    np.save("a.npy", np.tile(X[::4], 12))
    events = Listener(CODE, 6000, 12000).from_recording(open_recording(Path("a.npy")))
    next(events)
    time.sleep(0.5)
    assert sum(isinstance(event, uep.Command) for event in events) == 12 * len(SENT)
    assert max(backlogs) < 4 * len(SENT)
