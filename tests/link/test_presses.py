# SPDX-License-Identifier: GPL-3.0-or-later
"""A press with copies is reported once, through blocked beams and in weak light."""

import json
from functools import cache

import light
import numpy as np
import pytest
import soundfile
from gnuradio import uep
from rooms import Broadcast, Presses, resampled
from support import cli_here, random_code

ROAD = uep.load("road45")
BRAKE, STOP, IDLE = 137, 138, 136


@cache
def code_of(n, copies):
    if n == 45:
        return ROAD
    top = {"messages": ["idle", "halt", "go"], "corrects": n // 5, "copies": copies}
    weight = [9, 12] if n == 36 else [n // 2 - 1, n // 2 + 1]
    return uep.design({"length": n, "weight": weight, "levels": [{"size": 8, "corrects": 1}, top]})


def open_for(t, every, blocked, after=0.0):
    return (t < 1) | ((t - after) % every >= blocked)


def heard_in(air, samples, esn0_db, **options):
    return light.receive(air.code, air.with_noise(samples, esn0_db), **options)


# The beam's period and blocked time in seconds, Es/N0, and the stretch of the lamp's clock.
ROADS = {
    "wiper": (0.6, 0.04, 12, 1.03),
    "fence": (0.04, 0.02, 12, 0.97),
    "fence in weak light": (0.1, 0.05, 3, 1),
    "posts": (0.45, 0.11, 8, 1.0002),
    "far away": (1, 0, -2, 0.97),
}


@pytest.mark.parametrize("road", ROADS)
@pytest.mark.parametrize("shape", [(45, 24), (16, 80), (36, 32), (63, 20), (31, 255)])
def test_each_press_comes_once(road, shape):
    every, blocked, esn0_db, stretch = ROADS[road]
    air = Presses(code_of(*shape), 25)
    heard, _ = heard_in(air, resampled(air.x * open_for(air.t, every, blocked), stretch), esn0_db)
    assert air.tell(heard, stretch) == (0, 0, 0)
    assert {each["lamp"] for each in heard} == {0}


def test_the_top_level_reaches_minus_6_db_and_the_lock_holds():
    air = Presses(ROAD, 60)
    heard, status = heard_in(air, resampled(air.x, 1.01), -6)
    assert air.tell(heard, 1.01) == (0, 0, 0)
    locked = [each for each in status if each["time"] > 2]
    assert {each["state"] for each in locked} == {"locked"}
    assert np.median([each["snr_db"] for each in locked]) == pytest.approx(-6, abs=0.7)


@pytest.mark.parametrize(
    ("first", "symbols", "esn0_db"), [(-5, 106, 12), (48, 48, 12), (0, 96, -1), (0, 48, 5)]
)
def test_a_beam_that_is_blocked_at_every_header_keeps_the_lock(first, symbols, esn0_db):
    air = Presses(ROAD, 12)
    gate = open_for(air.t, 456 / 6000, symbols / 6000, first / 6000)
    heard, status = heard_in(air, air.x * gate, esn0_db)
    assert air.tell(heard) == (0, 0, 0)
    assert {each["state"] for each in status if each["time"] > 1} == {"locked"}


def slots_heard(ids, samples=lambda x: x):
    air = Broadcast(ROAD, ids, lead_in=1)
    heard, _ = heard_in(air, samples(air.x), 15)
    return [(np.searchsorted(air.starts, c["time"] - 1e-3) - 8, c["id"]) for c in heard]


def test_a_held_command_comes_once_in_its_copies_and_a_new_press_at_once():
    assert slots_heard([BRAKE] * 73) == [(slot, BRAKE) for slot in (0, 24, 48, 72)]
    cut_short = [BRAKE] * 4 + [STOP] * 4 + [BRAKE] * 24
    assert slots_heard(cut_short) == [(0, BRAKE), (4, STOP), (8, BRAKE)]

    def first_frames_blocked(x):
        return x * ((np.arange(len(x)) // (8 * 456) - 1) // 2 != 0)

    twice = [BRAKE] * 24 + [IDLE] + [BRAKE] * 24
    assert slots_heard(twice, first_frames_blocked) == [(16, BRAKE), (25, BRAKE)]


def test_the_first_copy_is_enough(v2x45):
    for code in (ROAD, v2x45):
        air = Broadcast(code, [BRAKE] * 24, lead_in=2)
        samples = air.with_noise(air.x, 10)[: 8 * (2 * 456 + 96 + 45 + 2)]
        samples = np.r_[samples, np.zeros(8000)]
        assert light.ids_of(light.receive(code, samples)[0]) == [BRAKE]


@pytest.mark.parametrize("esn0_db", [12, 0])
def test_no_press_comes_twice_across_dropped_samples_and_a_lost_lock(esn0_db):
    air, rng = Presses(code_of(31, 255), 8), np.random.default_rng(2)
    lit, kept = np.ones((2, len(air.x)), bool)
    for number, first in enumerate(air.firsts):
        at = int(48000 * air.starts[first + 60])
        (lit if number % 2 else kept)[at : at + (36000 if number % 2 else rng.integers(3000))] = 0
    heard, status = heard_in(air, (air.x * lit)[kept], esn0_db)
    for command in heard:
        command["time"] = np.flatnonzero(kept)[int(48000 * command["time"])] / 48000
    assert air.tell(heard) == (0, 0, 0)
    assert "searching" in [each["state"] for each in status if each["time"] > 1]


@pytest.mark.parametrize("esn0_db", [-3, -1])
def test_sums_keep_to_a_loose_budget(esn0_db):
    air = Broadcast(ROAD, [IDLE] * 6000, sps=2)
    samples, rates = air.with_noise(air.x, esn0_db), (12000, 6000)
    counts = [
        len(light.receive(ROAD, samples, rates=rates, min_confidence=0, false_budget=budget)[0])
        for budget in (1, 1e-3)
    ]
    assert counts[0] > counts[1]
    assert counts[1] <= 6


def test_words_that_are_sent_once_add_up_to_no_command():
    ids = np.r_[np.random.default_rng(0).integers(112, size=600), [5] * 200, [6, 7] * 100]
    air = Broadcast(ROAD, ids)
    heard, status = heard_in(air, air.x, -4)
    assert (status[-1]["state"], heard) == ("locked", [])


@pytest.mark.parametrize("esn0_db", [12, 1, -3])
def test_a_lamp_with_other_meanings_ends_the_lock_though_it_comes_in_step(esn0_db):
    words = random_code(5, 45, [8, 3]).words()
    ours, theirs = (
        uep.Codebook.from_words(words, None, [None, ["idle", *names]]).with_copies([1, 24])
        for names in (("stop", "go"), ("go", "stop"))
    )
    first, second = Broadcast(ours, [9] * 24), Broadcast(theirs, [10] * 96, lead_in=4)
    heard, status = heard_in(first, np.r_[first.x, second.x], esn0_db)
    assert light.ids_of(heard) == [9]
    assert status[-1]["state"] != "locked"


@pytest.mark.parametrize("chunk", [1, 997])
def test_chunks_do_not_matter(chunk):
    air = Broadcast(ROAD, [BRAKE] * 24, sps=2, lead_in=3)
    samples, rates = air.with_noise(air.x, -1), (12000, 6000)
    whole, cut = (light.receive(ROAD, samples, size, rates)[0] for size in (100_000, chunk))
    assert whole == cut
    assert light.ids_of(whole) == [BRAKE]


def test_probe_gives_the_copies_their_margin_and_air_time():
    air = Presses(ROAD, 6)
    soundfile.write("a.wav", air.with_noise(air.x, 2) / 10, 48000)
    facts = json.loads(cli_here("probe --json --from a.wav").stdout)
    assert (facts["codebook"], sum(facts["commands"].values())) == ("road45", 6)
    assert facts["margins_db"]["A"] < 0 < facts["margins_db"]["E"] < facts["margins_db"]["F"]
    assert facts["air_times_s"]["F"] == pytest.approx(3 * 456 / 6000)


@pytest.mark.parametrize("held", [0, 1], ids=["dark", "lit"])
@pytest.mark.parametrize(
    ("shape", "level", "esn0_db", "lamps"),
    [
        ((45, 24), 5, 20, 1),
        ((45, 24), 5, 4, 1),
        ((45, 24), 3, 12, 1),
        ((45, 24), 5, 15, 2),
        ((16, 80), 1, 12, 1),
        ((63, 20), 1, 9, 1),
    ],
)
def test_a_pause_in_the_senders_samples_doubles_no_press(shape, level, esn0_db, lamps, held):
    code, rng = code_of(*shape), np.random.default_rng(3)
    group, idle, frame = code.levels[level], code.id_of("idle"), 96 + 360 // code.n * code.n
    pauses = np.r_[code.n, 2 * code.n, frame, 2 * frame, rng.uniform(30, 900, 26)]
    ids = [group.first + 1] * group.copies + [idle] * (4 * 360 // code.n + 1)
    air = Broadcast(code, ids * len(pauses))
    firsts = 14 * (360 // code.n) + len(ids) * np.arange(len(pauses))
    within = air.starts[firsts + rng.integers(1, group.copies - 1, len(pauses))]
    at = (48000 * within).astype(int) + rng.integers(8 * code.n, size=len(pauses))
    paused = np.insert(air.x, np.repeat(at, (8 * pauses).astype(int)), held)
    heard, _ = heard_in(air, paused, esn0_db, lamps=lamps)
    assert light.ids_of(heard) == [group.first + 1] * len(pauses)
