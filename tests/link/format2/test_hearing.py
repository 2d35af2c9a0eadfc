# SPDX-License-Identifier: GPL-3.0-or-later
"""Format 2's presses come once each: in weak light, in rough light and with any codebook."""

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.uep_python import evidence_reach
from hypothesis import given, settings
from hypothesis import strategies as st
from light import SYMBOL_RATE, ids_of, receive
from pressing import RATES, SPS, Pressed, about_idle, disguised, hear, idle_light
from scipy import signal

STEADY = uep.load("steady45")
BRAKE = STEADY.id_of("brake")


def stretched(x, factor):
    """Each sample is still the mean over its interval."""
    edges = np.arange(0, len(x), 1 / factor)
    return np.diff(np.interp(edges, np.arange(len(x)), np.cumsum(x, dtype=float))) * factor


def low_pass(x, hertz):
    return signal.lfilter(*signal.butter(1, hertz, fs=RATES[0]), x)


def test_one_copy_at_7_db():
    sent = Pressed.of_level(STEADY, 0, 1500, gap=0, sps=8)
    assert sent.through(stretched(sent.x, 1.0002), 7, 1.0002).holds(0.003)


def test_twelve_copies_at_minus_6_db():
    sent = Pressed.of_level(STEADY, -1, 200, gap=1, lead_in=24, sps=8)
    assert sent.through(stretched(sent.x, 1.0002), -6, 1.0002).holds(0.01)


def sun(t):
    return 60 * low_pass(np.cumsum(np.random.default_rng(1).random(len(t)) < 6 / RATES[0]) % 2, 30)


def clicks(t):
    return 30.0 * (np.random.default_rng(2).random(len(t)) < 200 / RATES[0]) * (t > 1)


ROUGH = {
    "inverted, on an offset": (lambda x, t: 1e3 - x, 12, 0),
    "mains": (lambda x, t: x + 100 * np.abs(np.sin(2 * np.pi * 50.05 * t)), 12, 0),
    "a tone near the pairs' rate": (lambda x, t: x + 5 * np.sin(2 * np.pi * 2990 * t), 12, 0),
    "fading": (lambda x, t: x * 3 ** (0.5 + np.sin(2 * np.pi * 20 * t) / 2), 12, 0.01),
    "sun and shade": (lambda x, t: x + sun(t), 15, 0.01),
    "clicks": (lambda x, t: x + clicks(t), 15, 0.12),
    "a slow photodiode": (lambda x, t: low_pass(x, 300), 33, 0),
    "AC coupling": (lambda x, t: x - low_pass(x, 500), 12, 0),
}


@pytest.mark.parametrize("kind", ROUGH)
def test_one_copy_in_rough_light(kind):
    light, esn0_db, most_lost = ROUGH[kind]
    sent = Pressed.of_level(STEADY, 0, 300, gap=0, lead_in=7)
    assert sent.through(light(sent.x, sent.t), esn0_db).holds(most_lost)


@pytest.mark.parametrize(("sps", "stretch"), [(8, 1.03), (8, 0.97), (2.6, 1.001), (30, 0.999)])
def test_any_rates(sps, stretch):
    sent = Pressed.of_level(STEADY, 0, 100, sps=sps)
    assert sent.through(stretched(sent.x, stretch), 14, stretch).holds()


@pytest.mark.parametrize("brightness", [0.1, 0.25, 0.8, 0.9])
def test_brightness_costs_only_its_swing(brightness):
    sent = Pressed.of_level(STEADY, 0, 400, gap=0, sps=8, brightness=brightness)
    esn0_db = 9 - 20 * np.log10(2 * min(brightness, 1 - brightness))
    assert sent.through(stretched(sent.x, 1.0002), esn0_db, 1.0002).holds()


@pytest.mark.parametrize(("every", "blocked"), [(0.04, 0.02), (0.493, 0.12), (0.011, 0.005)])
def test_copies_outlast_shadows(every, blocked):
    sent = Pressed.of_level(STEADY, -1, 80)
    assert sent.through(sent.x * ((sent.t < 0.4) | (sent.t % every > blocked)), 12).holds()


@settings(max_examples=15)
@given(
    st.sampled_from([1, 3, 8, 31, 64, 65, 181, 256]),
    st.sampled_from([0.1, 0.5]),
    st.integers(0, 99),
)
def test_any_codebook_with_the_copies_that_it_is_said_to_need(n, ones, seed):
    bits = np.r_[np.random.default_rng(seed).random((12, n)) < ones, np.eye(2, n, 1), np.eye(1, n)]
    code = disguised(np.unique(bits, axis=0))
    code = code.with_copies([evidence_reach(code)["levels"][0]["least_copies"]])
    sent = Pressed(code, range(1, len(code)), gap=0)
    assert sent.through(sent.x, 20).holds()


def test_slots_that_are_read_again_give_no_command_again():
    """The receiver goes back each time that it has learnt the switched interferer."""
    sent = Pressed.of_level(STEADY, 0, 1500, gap=0, lead_in=7)
    assert sent.through(sent.x + 3 * (490 * sent.t % 1 < 0.3) * (sent.t % 0.9 > 0.5), 15).holds(0.2)


def test_noise_that_lies_wholly_in_the_differences():
    """As that of lamps in step does. The pairs' sums show none of it."""
    sent = Pressed.of_level(STEADY, -1, 100, lead_in=6)
    draws = np.random.default_rng(0).normal(size=len(sent.x) // (2 * SPS))
    noise = np.repeat(np.c_[draws, -draws].ravel(), SPS)
    assert sent.through(sent.x + noise * (sent.t > 0.5), 14).holds(0.02)


def test_a_word_that_follows_its_near_neighbour():
    """Its sum has grown all through the neighbour's copies."""
    bits = uep.load("v2x45").bits()
    words = ["".join(map(str, row)) for row in (bits[0] ^ (np.arange(45) < 2), bits[136], bits[0])]
    code = uep.Codebook.from_words([words[:1], words[1:]], messages=[None, ["idle"]])
    sent = Pressed(code.with_air_format(2).with_copies([1, 12]), [2, 0] * 5, gap=0)
    assert sent.through(sent.x, 20).holds()


@pytest.mark.parametrize(("level", "esn0_db", "most_lost"), [(0, -5.5, 0.02), (1, -7, 0.04)])
def test_copies_add_up_among_thousands_of_words(level, esn0_db, most_lost):
    bits = np.random.default_rng(1).integers(2, size=(20_004, 45))
    words = ["".join(map(str, row)) for row in bits]
    code = uep.Codebook.from_words([words[4:], words[:4]], messages=[None, ["idle"]])
    sent = Pressed.of_level(code.with_air_format(2).with_copies([12, 12]), level, 300, lead_in=24)
    assert sent.through(sent.x, esn0_db).holds(most_lost)


def test_a_command_is_not_timed_by_its_neighbours_slot():
    """It needs 70 nats, and has them after that slot's 18 and two of its own."""
    idle, word = ("".join(map(str, row)) for row in about_idle(45, [22]).bits())
    near = f"{int(word, 2) ^ 3:045b}"
    code = uep.Codebook.from_words([[near], [idle, word]], messages=[None, ["idle"]])
    sent = Pressed(code.with_air_format(2).with_copies([1, 3]), [0, 2], gap=0)
    outcome = sent.through(sent.x, 20, false_budget=1e-30)
    assert (outcome.lost, outcome.false) == (0.5, 0)


def test_words_near_idle_need_their_copies():
    sent = Pressed(about_idle(45, [1, 3], copies=5), [1, 2, 2, 1], gap=0)
    assert sent.through(sent.x, 20).holds()


@pytest.mark.parametrize("lamps", [1, 2])
@pytest.mark.parametrize("symbols", [30, 90, 480, 976, 3000])
def test_a_pause_doubles_no_press(symbols, lamps):
    sent = Pressed(STEADY, [BRAKE], gap=16)
    at = int(sent.start_of(sent.firsts[0] + 3) * RATES[0]) + 77
    light = np.insert(sent.x, at, np.zeros(symbols * SPS))
    assert ids_of(hear(STEADY, light, 20, lamps=lamps)[0]) == [BRAKE]


def test_a_lamp_that_starts_again_is_heard_again():
    """Its press then has the same counter and slot."""
    x = Pressed(STEADY, [BRAKE], gap=0, lead_in=1).x
    heard, _ = hear(STEADY, np.r_[x, x], 20)
    assert [(c["id"], c["lamp"]) for c in heard] == [(BRAKE, 0)] * 2


def test_a_glimpse_before_a_press_does_not_move_its_end():
    """Ten pairs like its own come just before it. Its first copy needs their help to pass."""
    sent = Pressed(STEADY, [0, BRAKE], gap=0)
    early = Pressed(STEADY, [BRAKE, BRAKE], gap=0)
    at = round(sent.start_of(sent.firsts[1]) * RATES[0])
    sent.x[at - 90 * SPS : at + 90 * SPS] = 0.5
    sent.x[at - 20 * SPS : at + 50 * SPS] = early.x[at - 20 * SPS : at + 50 * SPS]
    assert ids_of(hear(STEADY, sent.x, 25)[0]) == [BRAKE]


def test_a_press_that_began_in_the_dark_ends_at_idle():
    sent = Pressed(STEADY, [BRAKE, BRAKE], gap=1)
    first, second = sent.firsts
    dark = [(first, first + 10), (second + 4, second + 12)]
    beam = np.all([(sent.t < sent.start_of(a)) | (sent.t > sent.start_of(b)) for a, b in dark], 0)
    assert sent.through(sent.x * beam, 20).holds()


def test_it_locks_on_the_first_whole_header():
    x, _ = idle_light(STEADY, 8)
    for start in range(41, 976 * SPS, 41):
        _, status = hear(STEADY, x[start : 1500 * SPS], 10, seed=start)
        due = (976 + 256 - start / SPS) / SYMBOL_RATE
        assert next(s["time"] for s in status if s["state"] == "locked") < due + 0.04


def test_looking_back_reads_the_slots_before_the_first_header():
    sent = Pressed(STEADY, [0, 1, 130, 2, 3, 4, 5], gap=0, lead_in=0)
    assert ids_of(hear(STEADY, sent.x[200 * SPS :], 15, look_back=True)[0]) == list(sent.ids)
    assert len(hear(STEADY, sent.x[200 * SPS :], 15)[0]) < 5


def test_every_loss_is_counted():
    sent = Pressed.of_level(STEADY, 0, 600, gap=0)
    heard, status = hear(STEADY, sent.x * ((sent.t < 1) | (sent.t % 1.3 < 1)), 4.5)
    lost = len(sent.ids) - len(heard)
    assert 150 < lost <= status[-1]["unreadable"] < lost + 20
    assert hear(STEADY, sent.x, 12)[1][-1]["unreadable"] == 0


def test_the_output_is_the_same_however_the_input_is_cut():
    sent = Pressed(STEADY, [0, BRAKE, 130, 5], lead_in=4)
    light = sent.x + 3 * np.sin(2 * np.pi * 700 * sent.t) * (sent.t > 0.3)
    whole, cut = (hear(STEADY, light, 8, chunk=chunk) for chunk in (100_000, 37))
    assert len(whole[0]) == 4
    np.testing.assert_equal(whole, cut)


def test_nothing_is_lost_at_the_end_of_the_stream():
    sent = Pressed(STEADY, [7], gap=0)
    end = round(sent.start_of(sent.firsts[0] + 1) * RATES[0])
    assert ids_of(hear(STEADY, sent.x[:end], 20)[0]) == [7]


@pytest.mark.parametrize("value", [np.nan, np.inf, 3e38, 0])
def test_it_recovers_from_wild_samples(value):
    sent = Pressed(STEADY, [7, 8], gap=80)
    sent.x[SPS * SYMBOL_RATE :][:3000:3] = value
    assert ids_of(receive(STEADY, sent.x, rates=RATES)[0]) == [7, 8]
