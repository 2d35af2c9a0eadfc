# SPDX-License-Identifier: GPL-3.0-or-later
"""Format 2's bound on false commands: its proof by enumeration, and counts at loose budgets."""

import math
from itertools import combinations, product

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.uep_python import evidence_charges, evidence_threshold, soft_value
from hypothesis import given
from hypothesis import strategies as st
from pressing import RATES, SPS, Pressed, about_idle, disguised, hear, idle_light
from scipy import linalg, signal

WALSH = disguised(linalg.hadamard(32) > 0)
NEAR_IDLE = about_idle(45, [2, 4, 6, 8, 10, 12])
INVERSES = disguised(np.r_[linalg.hadamard(64)[:8], -linalg.hadamard(64)[:8]] > 0)


@pytest.mark.parametrize("n", [1, 7, 45, 256])
def test_the_charge_is_the_greatest_of_its_terms(n):
    terms = [
        [2**k * math.comb(n - d, k) / math.comb(n, k) for k in range(n + 1)] for d in range(n + 1)
    ]
    np.testing.assert_allclose(evidence_charges(n), np.log(np.max(terms, axis=1)), atol=1e-9)


def mean_over_disguises(others, gains, amplitude, distance):
    """Of exp(evidence), over every mask and every place that the shuffle can give the word."""
    n = len(others)
    masks = np.array(list(product([-1, 1], repeat=n)))
    values = soft_value(masks * np.array(gains) + others, amplitude)
    means = []
    for differing in combinations(range(n), distance):
        word = masks * np.where(np.isin(range(n), differing), -1, 1)
        evidence = (word * values - np.log(np.cosh(values))).sum(axis=1)
        means.append(np.exp(evidence - evidence_charges(n)[distance]).mean())
    return np.mean(means)


@given(
    st.lists(st.tuples(st.floats(-9, 9), st.sampled_from([0, 0.5, 2, 9])), min_size=6, max_size=6),
    st.floats(0.1, 9),
    st.integers(1, 6),
)
def test_no_light_gives_evidence_a_mean_above_one(pairs, amplitude, distance):
    assert mean_over_disguises(*zip(*pairs, strict=True), amplitude, distance) <= 1 + 1e-6


def test_a_shadow_reaches_that_mean():
    assert mean_over_disguises([0] * 8, [9] * 4 + [0] * 4, 4, 2) == pytest.approx(1, abs=0.01)


def test_followers_share_the_budget():
    assert evidence_threshold(1e-7, 139, 4) - evidence_threshold(1e-7, 139) == pytest.approx(
        math.log(4)
    )
    assert 0 < evidence_threshold(1e-7, 139) - math.log(139 / 1e-7) < 0.2


def flecks(t):
    """They hide half of most slots."""
    return (t < 0.5) | (t % 0.0131 > 0.006)


def ringing(x):
    w = 2 * np.pi * 3000
    return signal.lfilter(*signal.bilinear([w * w], [1, w / 4, w * w], RATES[0]), x)


def dense_clicks(t):
    return 3.0 * (np.random.default_rng(1).random(len(t)) < 0.03) * (t % 0.4 > 0.2)


UNKIND = {
    "noise": (lambda x, t: x, 0),
    "flecks": (lambda x, t: x * flecks(t), 12),
    "a lamp in step": (lambda x, t: x + 1.1 * (np.arange(len(t)) // SPS % 2) * (t % 0.3 > 0.2), 20),
    "dense clicks": (lambda x, t: x + dense_clicks(t), 15),
    "ringing": (lambda x, t: ringing(x * flecks(t)), 8),
}


@pytest.mark.parametrize("code", [WALSH, NEAR_IDLE], ids=["Walsh", "near idle"])
@pytest.mark.parametrize("kind", UNKIND)
def test_a_loose_budget_holds(code, kind):
    slots, budget, (light, esn0_db) = 2500, 0.02, UNKIND[kind]
    seen = light(*idle_light(code, slots))
    heard, status = hear(code, seen, esn0_db, false_budget=budget, min_confidence=0)
    assert status[-1]["slots"] > 0.9 * slots, "a receiver with no lock proves nothing"
    assert len(heard) <= budget * slots


@pytest.mark.parametrize("budget", [0.3, 0.03])
def test_it_holds_where_it_is_tightest(budget):
    """The headers keep the lock, and the slots are dark."""
    x, t = idle_light(WALSH, 2500)
    is_header = np.arange(len(t)) // SPS % (256 + 11 * 64) < 256
    heard, _ = hear(WALSH, x * (is_header | (t < 0.5)), 12, false_budget=budget, min_confidence=0)
    assert budget / 20 < len(heard) / 2500 <= budget


def test_a_shadow_on_a_word_near_idle_is_charged_for():
    """Only the few bits in which they differ tell the two apart."""
    code = about_idle(45, [2, 2, 3, 3, 4, 4])
    x, t = idle_light(code, 2500)
    assert not hear(code, x * flecks(t), 10, false_budget=1e-4, min_confidence=0)[0]


def test_a_busy_lamp_with_another_codebook_takes_over_unseen():
    code = uep.load("steady45")
    x, t = idle_light(code, 1000)
    other = Pressed.of_level(code.with_copies([1, 1, 1, 2, 6, 13]), 0, 1100, gap=0, lead_in=0)
    in_slots = (t > 0.5) & (np.arange(len(t)) // SPS % 976 >= 256)
    heard, status = hear(code, np.where(in_slots, other.x[: len(t)], x), 15)
    assert not heard
    assert status[-1]["unreadable"] > 950


@pytest.mark.parametrize("hertz", [0.4, 2.3])
def test_light_that_turns_over_makes_no_inverse_of_idle(hertz):
    x, t = idle_light(INVERSES, 1500)
    heard, status = hear(INVERSES, (x - 0.5) * np.sign(np.cos(2 * np.pi * hertz * t)), 15)
    assert not heard
    assert {np.sign(s["swing"]) for s in status if s["state"] == "locked"} == {-1, 1}


def test_nor_does_it_if_the_inverted_header_is_hidden():
    """The light is the right way up again by the next one, and a dark slot follows that."""
    x, t = idle_light(INVERSES, 200)
    within = np.arange(len(t)) // SPS % (4 * 896) - 2 * 896
    beam = np.select(
        [within < 0, within < 256, within < 896, within < 1152, within < 1280], [1, 0, -1, 1, 0], 1
    )
    assert not hear(INVERSES, (x - 0.5) * beam, 20)[0]


def test_an_inverse_that_is_dropped_does_not_end_the_press():
    code = INVERSES.with_copies([30])
    sent = Pressed(code, [1, 2, 3, 4], gap=9)
    assert sent.through((sent.x - 0.5) * np.cos(2 * np.pi * 1.3 * sent.t), 25).holds()


def test_a_slip_of_one_symbol_makes_none_either():
    x, _ = idle_light(INVERSES, 600)
    slips = np.arange(len(x)) // SPS % 5003 == 3000
    assert not hear(INVERSES, x[~slips], 20)[0]


def test_a_turning_phase_makes_no_inverse_of_a_command():
    sent = Pressed.of_level(INVERSES, 0, 700, gap=0)
    assert sent.through((sent.x - 0.5) * np.cos(2 * np.pi * 1.3 * sent.t), 25).holds(0.8)


def test_in_steady_light_inverses_are_heard():
    sent = Pressed.of_level(INVERSES, 0, 100, gap=0)
    assert 8 in sent.ids
    assert sent.through(sent.x, 12).holds()


def test_words_that_cannot_reach_the_budget_are_counted_as_lost():
    short = disguised(linalg.hadamard(16) > 0)
    sent = Pressed.of_level(short, 0, 20, gap=30)
    heard, status = hear(short, sent.x, 20)
    assert (len(heard), status[-1]["unreadable"]) == (0, 20)
    sent = Pressed.of_level(short.with_copies([2]), 0, 20, gap=30)
    heard, status = hear(sent.code, sent.x, 20)
    assert sent.score(heard).holds()
    assert status[-1]["unreadable"] == 0


def test_channels_share_the_budget():
    """A perfect slot of 31 bits gives 21.46 nats, and 140 of these commands need 21.17."""
    bits = np.r_[
        np.zeros((1, 31)), [np.random.default_rng(n).permutation(31) < 15 for n in range(140)]
    ]
    code = disguised(bits)
    x = uep.transmit(code, [5], *RATES)
    assert len(uep.receive(code, x, *RATES)) == 1
    with pytest.warns(UserWarning, match="unreadable"):
        assert not uep.receive(code, np.c_[x, x], *RATES)


def test_a_lost_word_next_to_idle_does_not_pass_for_it():
    code = about_idle(45, [1, *[22] * 2000])
    sent = Pressed(code, [1] * 20, gap=30)
    heard, status = hear(code, sent.x, 20)
    assert (len(heard), status[-1]["unreadable"]) == (0, 20)
