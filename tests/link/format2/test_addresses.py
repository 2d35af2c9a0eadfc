# SPDX-License-Identifier: GPL-3.0-or-later
"""Format 2's lamps are told apart, from each other and from format 1's."""

import numpy as np
import pytest
from gnuradio import uep
from light import ids_of
from pressing import RATES, SPS, Pressed, hear, idle_light
from scipy import signal

STEADY, ROAD = uep.load("steady45"), uep.load("road45")


def added(*lights):
    length = max(map(len, lights))
    return sum(np.pad(light, (0, length - len(light))) for light in lights)


def from_address(heard, address):
    return [command for command in heard if command["address"] == address]


@pytest.mark.parametrize("brightness", [0.5, 0.2])
@pytest.mark.parametrize(("ratio", "late"), [(3, 0), (1.6, 0), (8, 0), (3, 5), (8, 1234)])
def test_two_lamps_also_when_their_frames_coincide(ratio, late, brightness):
    near, far = (
        Pressed.of_level(STEADY, 0, 100, address, lead_in=6, address=address, brightness=brightness)
        for address in (3, 200)
    )
    light = added(ratio * np.r_[np.zeros(late), near.x], far.x)
    heard, status = hear(STEADY, light, 23, lamps=2)
    assert ids_of(from_address(heard, 3)) == list(near.ids)
    assert far.score(from_address(heard, 200)).holds()
    assert [lamp["address"] for lamp in status[len(status) // 2]["lamps"]] == [3, 200]


def test_narrow_pulses_are_taken_out_of_a_weaker_lamps_light():
    near, far = (
        Pressed.of_level(STEADY, 0, 100, n, lead_in=6, sps=8, address=n, brightness=0.2)
        for n in (3, 200)
    )
    heard, _ = hear(STEADY, added(8 * np.r_[np.zeros(1234), near.x], far.x), 23, sps=8, lamps=2)
    assert far.score(from_address(heard, 200)).holds()


def test_two_lamps_that_kept_the_default_address():
    near, far = (Pressed.of_level(STEADY, 3, 40, seed, lead_in=6) for seed in (1, 2))
    heard, _ = hear(STEADY, added(3 * np.r_[np.zeros(1500), near.x], far.x), 15, lamps=2)
    assert [ids_of(c for c in heard if c["lamp"] == n) for n in (1, 0)] == [
        list(near.ids),
        list(far.ids),
    ]


def test_copies_get_through_three_equal_lamps_that_are_not_followed():
    ours = Pressed.of_level(STEADY, 4, 60, lead_in=6, address=9)
    others = [
        np.r_[np.zeros(12_000 + 997 * n), Pressed.of_level(STEADY, 0, 500, n, gap=0, address=n).x]
        for n in range(3)
    ]
    heard, _ = hear(STEADY, added(ours.x, *others)[: len(ours.x)], 14)
    assert ours.score(heard).holds()
    assert {command["address"] for command in heard} == {9}


def test_an_echo_is_no_second_lamp():
    sent, w = Pressed.of_level(STEADY, 3, 60), 2 * np.pi * 4000
    light = signal.lfilter(*signal.bilinear([w * w], [1, w / 3, w * w], RATES[0]), sent.x)
    heard, status = hear(STEADY, light + 0.3 * np.roll(light, 9 * SPS), 25, lamps=2)
    assert sent.score(heard).holds()
    assert max(len(s["lamps"]) for s in status) == 1


def test_a_lamp_that_takes_over_without_a_seam_has_its_own_address():
    first, second = (Pressed(STEADY, [n] * 64, gap=0, lead_in=0, address=n).x for n in (1, 2))
    seam = (3 * 976 + 500) * SPS
    heard, _ = hear(STEADY, np.r_[first[:seam], second[seam:]], 15)
    assert {(c["id"], c["address"], c["lamp"]) for c in heard} == {(1, 1, 0), (2, 2, 1)}


def test_a_lamp_that_is_not_followed_is_told_of():
    near, far = (idle_light(STEADY, 200, address=address)[0] for address in (1, 2))
    assert hear(STEADY, 3 * near + far, 15)[1][-2]["another_lamp"]
    assert not any(s["another_lamp"] for s in hear(STEADY, 3 * near, 15)[1])


@pytest.mark.parametrize("codes", [[ROAD, STEADY], [STEADY, ROAD]], ids=["1 first", "2 first"])
def test_one_receiver_holds_both_formats(codes):
    old = uep.transmit(ROAD, ["brake", "hello"], *RATES)
    new = uep.transmit(STEADY, ["stop", "turn_left"], *RATES, address=5)
    expected = [("brake", None), ("hello", None), ("stop", 5), ("turn_left", 5)]
    heard, _ = hear(codes, np.r_[old, new, old], 15)
    assert [(c["message"], c["address"]) for c in heard] == expected + expected[:2]
    heard, _ = hear(codes, added(3 * np.r_[old, np.tile(old[: 456 * SPS], 20)], new), 15, lamps=2)
    assert [(c["message"], c["address"]) for c in heard] == expected


@pytest.mark.parametrize("polarity", [1, -1])
def test_another_codebook_is_a_mismatch_and_a_preset_is_named(polarity):
    sent = Pressed.of_level(STEADY, 0, 50, gap=0)
    heard, status = hear(STEADY.with_copies([1] * 6), polarity * sent.x, 12)
    assert not heard
    assert (status[-1]["state"], status[-1]["preset"]) == ("mismatch", "steady45")


def test_noise_and_format_1_are_no_lamp():
    for light in (np.zeros(2_000_000), uep.transmit(ROAD, range(136), *RATES)):
        assert {s["state"] for s in hear(STEADY, light, 12)[1]} == {"searching"}


def test_a_header_that_comes_out_of_the_dark_has_no_foreign_side_lobe():
    x, t = idle_light(STEADY, 2400)
    _, status = hear(STEADY, x * (np.arange(len(t)) // SPS % 976 < 256), 12)
    assert {s["state"] for s in status} == {"locked"}
