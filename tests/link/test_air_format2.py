# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter and the receiver keep to on-air format 2, as docs/formats.md has it."""

import format2_sender as page
import numpy as np
import pytest
from gnuradio import blocks, gr, uep
from hypothesis import given
from hypothesis import strategies as st
from light import noisy
from support import DATA, random_code, run

RATES = 48_000, 6_000
STEADY = uep.load("steady45")


def generated(n, copies=(1, 3)):
    words = random_code(n, n, [2, 2]).words()
    code = uep.Codebook.from_words(words, messages=[["idle"], []])
    return code.with_copies(copies).with_air_format(2)


def assert_same_light(samples, expected):
    assert len(samples) - len(expected) in (0, 1)  # the stream may end within a sample
    np.testing.assert_allclose(samples[: len(expected)], expected, atol=1e-5)


def assert_sends_as_the_page_says(code, commands, sps=2, address=0, brightness=0.5, lead_in=1):
    options = {"address": address, "brightness": brightness, "lead_in": lead_in}
    samples = uep.transmit(code, commands, 1000 * sps, 1000, **options)
    symbols = page.symbols(code, page.slots_for(code, commands, lead_in), address)
    assert_same_light(samples, page.samples(symbols, sps, brightness))


@pytest.mark.parametrize(
    ("n", "address"), [(2, 1), (31, 128), (64, 255), (65, 2), (180, 77), (181, 0), (256, 254)]
)
def test_words_of_any_length_go_out_in_their_disguise(n, address):
    assert_sends_as_the_page_says(generated(n), [1, 3, 0, 2, 2], address=address)


def test_the_counter_wraps_after_256_frames():
    assert_sends_as_the_page_says(STEADY, [137, 5], address=9, lead_in=257)


@pytest.mark.parametrize("sps", [2, 2.5, 7.35, 31.7])
@pytest.mark.parametrize("brightness", [0.1, 0.33, 0.5, 0.51, 0.9])
def test_pulse_edges_between_samples_keep_their_area(sps, brightness):
    assert_sends_as_the_page_says(STEADY, [137, 5], sps, brightness=brightness)


@given(
    n=st.integers(4, 256),
    commands=st.lists(st.integers(0, 3), max_size=9),
    sps=st.floats(2, 30),
    address=st.integers(0, 255),
    brightness=st.floats(0.1, 0.9),
)
def test_any_lamp_sends_as_the_page_says(n, commands, sps, address, brightness):
    assert_sends_as_the_page_says(generated(n), commands, sps, address, brightness)


@pytest.mark.parametrize(
    ("code", "address", "first_counter", "brightness"),
    [
        (STEADY, 0, 0, 0.5),
        (STEADY, 255, 250, 0.4),  # it wraps among the commands
        (generated(64), 7, 101, 0.7),
        (generated(256), 200, 255, 0.5),
    ],
)
def test_the_receiver_hears_a_sender_that_keeps_to_the_page(
    code, address, first_counter, brightness
):
    sent = [1, len(code) - 1, 2, 2, 3] * 3
    symbols = page.symbols(code, page.slots_for(code, sent, 4), address, first_counter)
    seen = noisy(page.samples(symbols, 7.35, brightness), address, 20)
    heard = uep.receive(code, seen, 44_100, 6_000)
    assert [(command.id, command.address) for command in heard] == [(id_, address) for id_ in sent]


def test_the_pinned_symbols_are_still_sent_and_heard():
    pinned = np.array([*"".join((DATA / "air2/symbols.txt").read_text().split())], int)
    commands = ["hello", "brake"]
    np.testing.assert_array_equal(
        uep.transmit(STEADY, commands, 2, 1, lead_in=2, address=77), np.repeat(pinned, 2)
    )
    heard = uep.receive(STEADY, np.repeat(pinned, 8), *RATES)
    assert [(c.message, c.address) for c in heard] == [(name, 77) for name in commands]


@pytest.mark.parametrize("chunk", [7, 1000])
def test_the_brightness_changes_between_two_pairs_while_it_runs(chunk):
    sps, wanted = 7.35, [0.2, 0.9, 0.1, 0.5]
    lamp = uep.transmitter(STEADY, 1000 * sps, 1000, lead_in=1, address=3, brightness=wanted[0])
    lamp.send("brake")
    lamp.finish()

    class Dimmer(gr.sync_block):
        """The lamp's buffer is too short for it to run past the next change."""

        def work(self, inputs, _):
            lamp.set_brightness(wanted[min(self.nitems_read(0) // 6000, 3)])
            return len(inputs[0])

    flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
    dimmer = Dimmer("dimmer", [np.float32], None)
    flowgraph.connect(lamp, sink)
    flowgraph.connect(lamp, dimmer)
    run(flowgraph, chunk)
    samples = np.array(sink.data())
    symbols = page.symbols(STEADY, page.slots_for(STEADY, [137], 1), 3)
    # The scheduler decides at which pair; the samples that lie wholly within each pair tell.
    pairs = (np.arange(int(len(symbols) * sps) + 1) / sps) // 2
    inside = pairs[:-1] == pairs[1:]
    steady = (page.samples(symbols, sps, each) for each in wanted)
    errors = [
        np.bincount(pairs[1:].astype(int), inside * abs(x - samples[: len(x)])) for x in steady
    ]
    chosen = np.argmin(errors, axis=0)[: len(symbols) // 2]
    assert chosen[np.r_[True, np.diff(chosen) != 0]].tolist() == [0, 1, 2, 3]
    assert_same_light(samples, page.samples(symbols, sps, np.repeat(np.take(wanted, chosen), 2)))
