# SPDX-License-Identifier: GPL-3.0-or-later
"""An idle lamp gives no command in shadows, upside down, or beside light that is in step."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uep
from rooms import Broadcast, Presses
from scipy import signal
from support import cli

V2X, ROAD = uep.load("v2x45"), uep.load("road45")
RATE = 12_000  # two samples a symbol


def spec_of(length):
    top = {"messages": ["idle", "stop", "go"], "corrects": length // 5}
    return {"length": length, "levels": [{"size": 12, "corrects": length // 8}, top]}


@cache
def designed(length, copies=1):
    return uep.design(spec_of(length)).with_copies([1, copies])


def idle_lamp(code, slots, sps=2):
    return Broadcast(code, [code.id_of("idle")] * slots, sps=sps)


def passing(t, per_second, shortest, longest, left=0.0):
    """A beam that things cross, for so many seconds each."""
    rng, beam = np.random.default_rng(1), np.ones(len(t), np.float32)
    for at in rng.uniform(1, t[-1], int(per_second * t[-1])):
        beam[slice(*np.searchsorted(t, [at, at + rng.uniform(shortest, longest)]))] = left
    return beam


def coupled(light):
    return signal.lfilter(*signal.butter(1, 30, "high", fs=RATE), light)


SHADOWS = {
    "posts": lambda x, t: x * ((t < 1) | (t % 0.2503 > 0.06)),
    "dimming posts": lambda x, t: x * np.where((t < 1) | (t % 0.2503 > 0.06), 1, 0.4),
    "passers-by": lambda x, t: x * passing(t, 12, 0.005, 0.06),
    "flecks": lambda x, t: x * passing(t, 20, 0.002, 0.008),
    "flecks behind AC coupling": lambda x, t: coupled(x * passing(t, 3, 0.005, 0.012)),
    "flecks on the daylight too": lambda x, t: (x + 2) * passing(t, 15, 0.004, 0.015),
}


@pytest.mark.parametrize("shadow", SHADOWS)
@pytest.mark.parametrize(
    ("code", "esn0_db"),
    [(lambda: V2X, 1), (lambda: V2X, 3), (lambda: ROAD, 4), (lambda: designed(16), 7)],
    ids=["v2x45 at 1 dB", "v2x45 at 3 dB", "road45", "16 bits"],
)
def test_a_loose_budget_holds_in_shadows(code, esn0_db, shadow):
    slots, budget = 20_000, 2e-4
    air = idle_lamp(code(), slots)
    light = SHADOWS[shadow](air.x, air.t)
    assert air.hear(light, esn0_db, min_confidence=0, false_budget=budget).false <= budget * slots


def test_the_guard_follows_the_budget():
    air = idle_lamp(V2X, 20_000)
    light = SHADOWS["posts"](air.x, air.t)
    assert 3 <= air.hear(light, 2, min_confidence=0, false_budget=0.1).false <= 2000


def test_an_open_beam_pays_little_and_recovers_from_a_shadow():
    air = Broadcast(V2X, np.random.default_rng(0).integers(64, size=12_000), sps=2)
    assert air.hear(air.x, 3.5).lost < 0.006
    assert air.hear(air.x * ((air.t < 0.5) | (air.t > 0.6)), 3.5).lost < 0.015


def test_the_canceller_does_not_learn_idle_when_the_beam_comes_back():
    air = idle_lamp(designed(16), 44_000, sps=4)
    tally = air.hear(air.x * passing(air.t, 12, 0.005, 0.06), 25)
    assert (tally.false, tally.lamps) == (0, 0)


@pytest.mark.parametrize("copies", [1, 30])
@pytest.mark.parametrize("length", [16, 24, 32])
def test_an_interferer_in_step_with_the_words_gives_no_command(length, copies):
    air, rng = (
        idle_lamp(designed(length, copies), 1400 * 16 // length, sps=4),
        np.random.default_rng(0),
    )
    for _ in range(30):
        hertz = 6000 / length * rng.integers(1, 4) + rng.normal(0, 0.3)
        turns = hertz * np.r_[air.t, air.t[-1] + air.t[1]] + rng.random()
        duty, every = rng.uniform(0.1, 0.9), rng.uniform(0.3, 1)
        pwm = np.diff(duty * (turns // 1) + np.minimum(turns % 1, duty)) / (hertz * air.t[1])
        room = rng.uniform(2, 12) * pwm * (air.t % every > every / 2)
        assert air.hear(air.x + room, rng.uniform(10, 22)).false == 0


@pytest.mark.parametrize(
    ("code", "hertz"), [(lambda: ROAD, 2), (lambda: ROAD, 5), (lambda: designed(32), 2.1)]
)
def test_a_gain_that_turns_negative_gives_no_command(code, hertz):
    air = idle_lamp(code(), 6000, sps=4)
    assert air.hear((air.x - 0.5) * np.cos(2 * np.pi * hertz * air.t), 35).false == 0


def test_a_word_that_is_idle_inverted_still_gets_through_a_fence():
    words = V2X.words()
    words[-1][-1] = "".join("10"[int(bit)] for bit in words[-1][0])
    code = uep.Codebook.from_words(
        [words[0][:8], words[-1][::3]], messages=[None, ["idle", "stop"]]
    )
    air = Presses(code.with_copies([1, 24]), 20)
    heard = air.hear(air.x * ((air.t < 1) | (air.t % 0.1 > 0.03)), 12).heard
    assert air.tell(heard) == (0, 0, 0)


def test_words_too_short_for_the_budget_are_named_when_designed_and_at_a_receiver(caplog, capfd):
    said = "words of 16 bits are too short .* budget of 1e-07 .* 14 commands need words of 28 bits"
    code = uep.design(spec_of(16))
    assert re.search(said, caplog.text)
    uep.receiver([V2X, code], RATE, 6000)
    assert len(re.findall(said, "".join(capfd.readouterr()))) == 1

    caplog.clear()
    uep.receiver(code, RATE, 6000, false_budget=1e-3)
    uep.receiver(code, RATE, 6000, None)
    uep.receiver(uep.design(spec_of(28)), RATE, 6000)
    assert "too short" not in caplog.text + "".join(capfd.readouterr())

    Path("spec.yml").write_text(json.dumps(spec_of(16)))
    done = cli("design spec.yml -o short.json")
    assert len(re.findall(said, done.stdout + done.stderr)) == 1
    uep.transmit(code, "stop", RATE, 6000).astype("c8").tofile("a.cf32")
    done = cli("rx --code short.json --samp-rate 12k --symbol-rate 6k --from a.cf32")
    assert (done.stderr.count("too short"), json.loads(done.stdout)["message"]) == (1, "stop")
