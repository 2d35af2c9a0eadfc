# SPDX-License-Identifier: GPL-3.0-or-later
"""The exported receiver, compiled for the host. tools/check-lamp has longer runs, and an AVR."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import oracles
import pytest
from gnuradio import uep
from hypothesis import given
from hypothesis import strategies as st
from lamps import SOURCES, Lamp
from light import commands, is_subsequence
from small_receiver import (
    SmallReceiver,
    converted,
    gaps,
    mains,
    on_air,
    paused,
    sampled,
    slot_start,
)
from support import program, random_code


@pytest.fixture(scope="module")
def rx(v2x45, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("receiver"))
        return SmallReceiver(v2x45)


def named(words):
    return uep.Codebook.from_words([words], None, [["idle"]])


@pytest.mark.parametrize(
    ("esn0", "clock_error", "polarity", "hum", "most_lost"),
    [
        (7, 2e-4, 1, 0, 0.002),
        (14, 0.01, -1, 5, 0.01),
        (14, -0.01, -1, 5, 0.01),
        (7, 0.01, 1, 0, 0.01),
    ],
)
def test_losses(rx, v2x45, esn0, clock_error, polarity, hum, most_lost):
    sent = commands(v2x45, 4000)
    light = sampled(on_air(v2x45, sent), clock_error)
    heard = rx.hear(converted(polarity * light + mains(len(light), hum), esn0))
    assert is_subsequence(heard, sent)
    assert len(sent) - len(heard) <= min(most_lost * len(sent), rx.unreadable())


def test_any_offset_gain_polarity_and_polling(rx, v2x45):
    sent = commands(v2x45, 20)

    @given(
        st.integers(1, 65535), st.floats(0, 1), st.booleans(), st.integers(1, 180), st.floats(0, 4)
    )
    def check(swing, place, inverted, poll_every, delay):
        lit = sampled(on_air(v2x45, sent), 1e-3, delay) > 0.5  # as a digital pin has it
        dark = round(place * (65535 - swing)) - 32768
        assert rx.hear(dark + swing * (lit ^ inverted), poll_every) == sent
        assert rx.strength() == pytest.approx(swing, rel=0.2)

    check()


def test_sharp_edges_that_drift_past_the_samples(rx, v2x45):
    sent = commands(v2x45, 3000)
    for clock_error in (1e-4, -1e-3):
        assert rx.hear(sampled(on_air(v2x45, sent), clock_error) > 0.5) == sent


@pytest.mark.parametrize("esn0", [1, 3, 5, 8, 20])
def test_an_idle_lamp_gives_no_command_whatever_befalls_the_beam(rx, v2x45, esn0):
    light = sampled(on_air(v2x45, [v2x45.id_of("idle")] * 3000))
    whole = gaps(len(light), 5, 150, 400)
    assert rx.hear(converted(np.concatenate([light, light * whole, light[whole]]), esn0)) == []
    assert rx.unreadable() > 0


def test_another_codebook_is_not_obeyed_and_ends_the_lock(rx, v2x45):
    twin = v2x45.with_fingerprint("meanings")  # the same words, under another link id
    sent = commands(v2x45, 80)
    assert rx.hear(converted(sampled(on_air(v2x45, sent)), 20)) == sent
    assert rx.locked()
    theirs = converted(sampled(oracles.air_frames(twin, sent)), 20)
    assert (rx.more(theirs[:600]), rx.locked()) == ([], False)
    assert (rx.more(theirs[600:]), rx.locked()) == ([], False)


def test_after_a_break_commands_wait_for_a_header(rx, v2x45):
    """A lamp with other names for the same words takes over in step, behind a shadow."""
    ours = on_air(v2x45, [])
    theirs = oracles.air_frames(v2x45.with_fingerprint("meanings"), commands(v2x45, 16)).copy()
    theirs[:140] = 0
    assert rx.hear(converted(sampled(np.concatenate([ours, theirs])), 20)) == []


def test_it_says_when_the_light_is_gone(rx, v2x45):
    light = sampled(on_air(v2x45, []))
    rx.hear(converted(light, 20, swing=200))
    assert (rx.locked(), rx.unreadable()) == (True, 0)
    assert rx.strength() == pytest.approx(200, rel=0.15)
    rx.more(converted(np.zeros(4800), 20))  # 0.2 s at 6 kBd
    assert (rx.locked(), rx.strength()) == (False, 0)


def test_a_late_poll_is_counted_and_makes_no_command(rx, v2x45):
    sent = commands(v2x45, 400)
    samples = converted(sampled(on_air(v2x45, sent)), 20)
    heard = rx.hear(samples[:9000])
    for start in range(9000, len(samples), 9000):
        heard += rx.more(samples[start:][:700], 700) + rx.more(samples[start:][700:9000])
    assert is_subsequence(heard, sent)
    assert 200 < len(heard) < 400
    assert rx.unreadable() >= 10


@pytest.mark.parametrize("esn0", [8, 20])
def test_copies_count_once_through_a_blocked_beam(road45, esn0):
    pool = [road45.id_of(name) for name in ("brake", "brake", "stop", "collision_warning")]
    sent = np.random.default_rng(0).choice(pool, 60).tolist()
    idle = road45.id_of("idle")
    light = sampled(on_air(road45, [slot for id_ in sent for slot in [id_] * 24 + [idle] * 9]))
    rx = SmallReceiver(road45)
    assert rx.hear(converted(light * gaps(len(light), 20, 200, 1500), esn0)) == sent
    assert rx.hear(converted(sampled(on_air(road45, pool[:1] * 72)), 20)) == pool[:1] * 3


def with_copies(length, distance, copies):
    code = designed(length, 8, distance, weight=length // 2, max_run=6)
    return code.with_copies([copies, 1]), 0


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: (uep.load("road45"), 137), id="24 copies"),
        pytest.param(lambda: (uep.load("road45"), 128), id="12 copies"),
        pytest.param(lambda: (uep.load("road45"), 112), id="4 copies"),
        pytest.param(lambda: with_copies(32, 10, 255), id="255 copies"),
        pytest.param(lambda: with_copies(128, 40, 6), id="long words"),
    ],
)
def test_a_pause_in_mid_press_neither_doubles_it_nor_hides_the_next(make):
    code, id_ = make()
    rx, rng, idle = SmallReceiver(code), np.random.default_rng(0), code.id_of("idle")
    copies, slots = code.level_of(id_).copies, 360 // code.n
    slot, frame = 4 * code.n, 4 * (96 + slots * code.n)
    lengths = [slot, frame, 2 * frame, *(24 * ms for ms in (5, 10, 50, 100, 240))]
    for seed, (length, level) in enumerate(product(lengths * 3, (0, 0.5, 1))):
        first = int(rng.integers(slots))
        # A pause hides the slots up to the next header, and with them all of a short press.
        between = [idle] * (seed % 3 if copies > slots + 2 else slots + 2)
        light = sampled(on_air(code, [idle] * first + [id_] * copies + between + [id_] * copies))
        at = rng.integers(slot_start(code, first + 1) + 20, slot_start(code, first + copies))
        assert rx.hear(converted(paused(light, at, length, level), 20, seed)) == [id_] * 2


def test_a_press_is_over_after_a_long_darkness(road45):
    """All that is seen of the second press is its last copies."""
    light = sampled(on_air(road45, [137] * 24 + [road45.id_of("idle")] * 24 + [137] * 24))
    light[slot_start(road45, 2) : slot_start(road45, 64) - 4 * 120] = 0
    assert SmallReceiver(road45).hear(converted(light, 20)) == [137] * 2


def test_a_favour_moves_losses_to_the_other_level():
    idle, near = random_code(0, 64, [2]).words()[0]
    other = near[:30] + near[30:34].translate(str.maketrans("01", "10")) + near[34:]
    plain = uep.Codebook.from_words([[near], [other, idle]], None, [None, ["brake", "idle"]])
    samples = converted(sampled(on_air(plain, [0, 1] * 500)), 8)
    even, favoured = (
        np.bincount(SmallReceiver(code).hear(samples))
        for code in (plain, plain.with_favours([0, 1.5]))
    )
    assert favoured[0] + 20 < even[0] < 500
    assert even[1] + 20 < favoured[1] <= 505


def rotations():
    word = random_code(3, 63, [1]).words()[0][0]
    return named([word[turn:] + word[:turn] for turn in range(30)])


def designed(length, size, distance, **more):
    levels = [{"size": size, "distance": distance}, {"messages": ["idle"], "distance": distance}]
    return uep.design({"length": length, "levels": levels, **more})


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: designed(16, 8, 6, weight=8, max_run=6), id="short"),
        pytest.param(lambda: named(random_code(0, 256, [20]).words()[0]), id="long"),
        pytest.param(lambda: designed(40, 20, 10, weight=12), id="unbalanced"),
        pytest.param(rotations, id="shifts of each other"),
        pytest.param(
            lambda: named([(unit * 48)[:48] for unit in ("0011", "01", "10", "000111", "1100")]),
            id="periodic",
        ),
        pytest.param(lambda: uep.load("targets45"), id="favours"),
    ],
)
def test_generated_codebooks(make, recwarn):
    code = make()
    rx, sent = SmallReceiver(code), commands(code, 300)
    assert [str(warning.message) for warning in recwarn] == []
    assert rx.hear(converted(sampled(on_air(code, sent), -0.005), 18)) == sent
    light = sampled(on_air(code, [code.id_of("idle")] * (40_000 // code.n)))
    whole = gaps(len(light), 1, 2 * code.n, 900)
    for esn0 in (6, 25):
        assert rx.hear(converted(np.concatenate([light * whole, light[whole]]), esn0)) == []


def test_it_hears_the_exported_lamp_with_a_filler(paper45):
    lamp, sent = Lamp(paper45), list(range(139, 99, -1))
    for id_ in sent:
        lamp.queue(id_)
    heard = SmallReceiver(paper45).hear(converted(sampled(lamp.symbols(6000)), 20))
    assert sorted(heard) == sorted(sent)


def test_a_word_that_a_blocked_beam_gives_is_named_and_never_heard():
    idle = "1011010110110101"
    code = named([idle, idle[:5] + "0000" + idle[9:], "0100101001001010"])
    with pytest.warns(UserWarning, match="1 of its commands may never arrive, such as 'A.1'"):
        rx = SmallReceiver(code)
    assert rx.hear(converted(sampled(on_air(code, [1] * 44 + [0] * 22 + [2] * 9)), 25)) == [2] * 9


@pytest.mark.parametrize(
    ("words", "why"),
    [
        (["0101", "0011"], "at least 8 bits, not 4"),
        ([f"{word:014b}" for word in range(4097)], "at most 4096 messages, not 4097"),
    ],
    ids=["short", "many"],
)
def test_what_it_cannot_take_is_said(words, why):
    with pytest.warns(UserWarning, match=f"the header has no receiver: .*{why}"):
        uep.export(named(words), "code.h")
    assert "uep_lamp_next" in Path("code.h").read_text()
    with pytest.raises(uep.InputError, match=why):
        uep.export(named(words), "robot", "arduino-receiver")
    assert not Path("robot").exists()


def test_words_with_few_edges_get_a_warning():
    with pytest.warns(UserWarning, match="too few edges"):
        uep.export(named([("0" * 6 + "1" * 6) * 4, ("1" * 4 + "0" * 4) * 6]), "code.h")
    with pytest.warns(UserWarning, match="a short word's long runs"):
        uep.export(named(["0110100110010110", "0101111111111010"]), "code.h")


@pytest.mark.parametrize("n", [45, 8, 256])
@pytest.mark.filterwarnings("ignore:the receiver in C")
def test_no_samples_have_undefined_behaviour(n):
    code = named(random_code(0, n, [30]).words()[0]).with_favours([1e6]).with_copies([255])
    uep.export(code, "code.h")
    sanitizers = ["-fsanitize=undefined,address", "-fno-sanitize-recover=all"]
    program("cc", "-I.", *sanitizers, "-pthread", SOURCES / "any_samples.c")
    assert int(program("./a.out", "alone").stdout) > 0


@pytest.mark.parametrize("sampler", ["signal", "thread"])
def test_the_sampler_may_interrupt_the_reader_anywhere(sampler, v2x45):
    uep.export(v2x45, "code.h")
    program("cc", "-O1", "-I.", "-pthread", SOURCES / "any_samples.c")
    assert program("./a.out", sampler).stdout.split() == list(map(str, range(100)))


def test_the_hooks_place_all_that_an_interrupt_needs(v2x45):
    uep.export(v2x45, "code.h")
    Path("main.c").write_text("""
#define UEP_FUNCTION_ATTRIBUTE __attribute__((section(".iram")))
#define UEP_TABLE_ATTRIBUTE __attribute__((section(".dram")))
#include "code.h"
int use(uep_lamp *lamp, uep_receiver *rx)
{
    uep_receiver_push(rx, uep_lamp_next(lamp));
    return uep_lamp_send(lamp, uep_receiver_poll(rx));
}
""")
    program("cc", "-c", "main.c")
    placed = re.findall(r"(\S+)\t\w+ +(uep_\w+)", program("objdump", "-t", "main.o").stdout)
    assert len(placed) > 20
    assert {name for section, name in placed if section not in (".iram", ".dram")} <= {
        "uep_names",
        "uep_level_names",
    }
