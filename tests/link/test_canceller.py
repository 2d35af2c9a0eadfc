# SPDX-License-Identifier: GPL-3.0-or-later
"""A scene for each special case of the canceller, which fails if that case is taken out.

Each limit lies between what the scene gives with the case and without it. Those that only save time
are in rx/interference_test.cc.
"""

import numpy as np
import pytest
from gnuradio import uep
from light import SAMP_RATE, SPS, commands, ids_of, receive
from rooms import Broadcast, fading, mains, one_pole, pwm, shade, traffic, unfiltered_pwm


def switched(t):
    return t % 2 > 1


# the case: the room's light at the times t, Es/N0 in dB, and what must hold of the tally
ROOMS = {
    "a jump brings a review at once": (
        lambda t: 10 * pwm(213, 0.33, t + 0.0137 * (t // 1)),
        9,
        lambda tally: tally.lost < 0.04,
    ),
    "a refit lowers the peak that a jump must pass": (
        lambda t: 7 * pwm(3994, 0.67, t) * switched(t),
        9,
        lambda tally: tally.lost < 0.04,
    ),
    "a refit must do better than the old lamps": (
        lambda t: 11 * unfiltered_pwm(2285.3, 0.2, t),
        12,
        lambda tally: tally.snr_db > 7,
    ),
    "a lamp too slow for the window is kept": (
        lambda t: 13 * pwm(80, 0.64, t) + 13 * pwm(1265, 0.29, t) * switched(t),
        15,
        lambda tally: tally.snr_db > 13,
    ),
    "windows grow while lines remain": (
        lambda t: 14 * pwm(30, 0.46, t) + 4 * pwm(1675, 0.65, t) * switched(t),
        9,
        lambda tally: tally.lost < 0.6,
    ),
    "a block holds two cycles, and the strongest line may be a harmonic": (
        lambda t: 18 * pwm(64, 0.14, t),
        12,
        lambda tally: tally.snr_db > 10,
    ),
    "harmonics vote on the fundamental, and shared lines are solved together": (
        lambda t: 19 * pwm(1034, 0.44, t) + 5 * pwm(3101.5, 0.59, t),
        15,
        lambda tally: tally.lamps < 2.3,
    ),
    "a first shape leaves other lamps' lines alone": (
        lambda t: 16 * pwm(288, 0.27, t) + 21 * mains(60.03, t),
        12,
        lambda tally: tally.snr_db > 11,
    ),
    "a fit refines the clock": (
        lambda t: 7 * pwm(480, 0.55, t) + 6 * pwm(794, 0.35, t) + 11 * mains(59.96, t),
        15,
        lambda tally: tally.snr_db > 13,
    ),
    "aliases are learnt": (
        lambda t: 28 * unfiltered_pwm(1616.3, 0.2, t),
        7,
        lambda tally: tally.lamps < 2,
    ),
    "but not those that fall on a lower harmonic": (
        lambda t: 17 * unfiltered_pwm(2400, 0.23, t + 1e-6),
        15,
        lambda tally: tally.lost == 0,
    ),
    "nor those that are noise, and a faint lamp is dropped": (
        lambda t: 5 * pwm(2797, 0.3, t),
        200,
        lambda tally: tally.snr_db > 49 and tally.lamps < 2,
    ),
    "the gain's rate is carried forward": (
        lambda t: 8 * pwm(563, 0.37, t) * fading(3, 3, t),
        15,
        lambda tally: tally.snr_db > 10,
    ),
    "the clock follows only the harmonics that stand out": (
        lambda t: 13 * pwm(343, 0.71, t) * fading(3, 8, t),
        15,
        lambda tally: tally.lamps < 2,
    ),
    "a moving shape gets quick folds": (
        lambda t: 8 * one_pole(242 * t % 1 < 0.5 + 0.4 * np.sin(0.8 * t), 8000),
        9,
        lambda tally: tally.lost < 0.18,
    ),
    "a block counts by its precision": (
        lambda t: 46 * mains(60.03, t) + 21 * pwm(803, 0.79, t) * switched(t),
        12,
        lambda tally: tally.lost < 0.06,
    ),
    "noise is measured in the signal's band too": (
        lambda t: 21 * pwm(257, 0.79, t) + 30 * shade(2, t),
        12,
        lambda tally: tally.lost < 0.006,
    ),
    "a step does not dominate a window's power": (
        lambda t: 92 * mains(60.03, t) + 3 * pwm(2148, 0.24, t) * switched(t),
        7,
        lambda tally: tally.lost < 0.12,
    ),
}

# Short words repeat often, so an idle lamp looks much like any other. The 13th word is idle.
WORDS = {
    12: "673 686 822 f3e a9b 117 dd2 5ab 418 cb5 3b0 f01 be7 34a c4f 0fe",
    16: "5bfa a405 f150 0eaf 67c6 9839 cd6c 3293 ab0a 54f5 01a0 fe5f 9736 68c9 3d9c c263",
    24: "be8ffc b4e003 aa5256 a03da9 c447c0 ce283f d09a6a daf595 edfe0c e791f3 f923a6 f34c59 "
    "973630 9d59cf 83eb9a 898465",
    32: "5bfafc56 a40503a9 f15056fc 0eafa903 67c6c06a 98393f95 cd6c6ac0 3293953f ab0a0ca6 "
    "54f5f359 01a0a60c fe5f59f3 9736309a 68c9cf65 3d9c9a30 c26365cf",
}
IDLE = 12

# the case: bits a word, a lamp at a multiple of the words' rate (swings, Hz, duty), Es/N0 in dB
IN_STEP = {
    "a lamp that is missing from a header is dropped": (16, (10, 375, 0.28), 12),
    "a rewind reads the last good header again": (32, (8, 187.5, 0.42), 12),
    "a strong line is no harmonic of weak ones": (24, (8, 500, 0.17), 20),
    "a brief window admits only a lamp far stronger than ours": (12, (8, 1500, 0.68), 9),
}


def short_code(n):
    words = [f"{int(word, 16):0{n}b}" for word in WORDS[n].split()]
    return uep.Codebook.from_words([words[:IDLE], words[IDLE:]], messages=[[], ["idle"]])


def held_then_traffic(n, held):
    code, slots = short_code(n), 360 // n
    return Broadcast(code, np.r_[[held] * 26 * slots, traffic(code, 20 * slots)], lead_in=0)


@pytest.fixture(scope="module")
def broadcast(v2x45):
    return Broadcast(v2x45, traffic(v2x45, 500))


@pytest.mark.parametrize("case", ROOMS)
def test_room(broadcast, case):
    room, esn0_db, holds = ROOMS[case]
    tally = broadcast.hear(broadcast.x + room(broadcast.t), esn0_db)
    assert tally.false == 0
    assert holds(tally), (tally.lost, tally.snr_db, tally.lamps)


@pytest.mark.parametrize(
    ("swings", "slots", "most_lost"),
    [(6, 40_000, 0.018), (10, 2400, 0.05)],
    ids=["a plain change takes a larger step", "folds stay quick on less evidence"],
)
def test_a_lamp_that_is_being_dimmed(v2x45, swings, slots, most_lost):
    sent = Broadcast(v2x45, traffic(v2x45, slots))
    lit = 400 * sent.t % 1 < 0.5 + 0.4 * np.sin(0.8 * sent.t)
    tally = sent.hear(sent.x + swings * one_pole(lit, 8000), 12)
    assert (tally.false, tally.lost < most_lost) == (0, True), tally.lost


@pytest.mark.parametrize("case", IN_STEP)
def test_our_idle_word_is_not_learnt_with_a_lamp_that_switches_on(case):
    n, (swings, hertz, duty), esn0_db = IN_STEP[case]
    idle = Broadcast(short_code(n), [IDLE] * (360 // n) * 40, lead_in=0)
    room = swings * pwm(hertz, duty, idle.t) * (idle.t % 0.9 > 0.4)
    tally = idle.hear(idle.x + room, esn0_db)
    assert (tally.heard, tally.snr_db > esn0_db - 8) == ([], True)


def test_a_word_that_pauses_for_headers_is_no_lamp_even_without_a_lock():
    sent = held_then_traffic(12, IDLE)
    seen = (sent.t > 0.016) & (
        (sent.t > 1.2) | (sent.t * 6000 % 456 > 60)
    )  # no sync words at first
    assert sent.hear(sent.x * seen, 20).lamps < 1


def test_no_brief_window_is_fitted_before_our_power_is_known():
    sent = held_then_traffic(16, IDLE)
    assert sent.hear(sent.x * (sent.t > 0.53) + 12 * pwm(2389, 0.31, sent.t), 20).snr_db > 19.5


def test_what_a_lamp_spoilt_before_it_was_learnt_is_read_again():
    sent = held_then_traffic(16, 3)
    assert sent.hear(sent.x + 10 * pwm(2249, 0.21, sent.t), 12).lost == 0


def test_what_the_pulse_model_leaves_of_our_light_is_no_lamp(broadcast):
    assert broadcast.hear(one_pole(broadcast.x, 3000), 200).lamps == 0


def test_a_lamps_rounding_errors_are_no_lamp(v2x45):
    t = np.arange(3 * SAMP_RATE) / SAMP_RATE
    for hertz in (100, 731, 1130):
        _, status = receive(v2x45, np.sin(2 * np.pi * hertz * t))
        assert {len(report["interferers"]) for report in status} == {1}


def test_a_capture_shorter_than_the_first_window(v2x45):
    sent = commands(v2x45, 16)
    short = Broadcast(v2x45, sent, lead_in=0)
    capture = short.with_noise(short.x + 15 * pwm(1130, 0.3, short.t), 12)[: (456 + 96 + 90) * SPS]
    assert ids_of(receive(v2x45, capture, look_back=True)[0]) == sent[:10]
