# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import oracles
import pmt
import pytest
from gnuradio import blocks, gr, uep
from scipy.stats import binomtest
from support import random_code, run, source, stored

SINKS = pytest.mark.parametrize("make", [uep.ber_sink, uep.gca_sink])


def feed(sink, sent, decoded, chunk=100_000):
    flowgraph, reports = gr.top_block(), blocks.message_debug()
    flowgraph.connect(source("i", sent), (sink, 0))
    flowgraph.connect(source("i", decoded), (sink, 1))
    flowgraph.msg_connect(sink, "stats", reports, "store")
    run(flowgraph, chunk)
    return stored(reports)


@SINKS
@pytest.mark.parametrize("chunk", [1, 7, 100_000])
def test_rates_follow_their_definitions(make, chunk):
    code, rng = random_code(0, 20, [11, 1, 4]), np.random.default_rng(0)
    sent = rng.integers(0, len(code), 2500)
    decoded = np.where(rng.random(2500) < 0.3, rng.integers(-1, len(code), 2500), sent)
    sink = make(code, report_every=1000)
    reports = feed(sink, sent, decoded, chunk)
    expected = oracles.level_rates(code, sent, decoded)
    np.testing.assert_allclose([sink.ber(), sink.mer(), sink.gca()], expected)
    wilson = binomtest(sink.errors()[0], sink.frames()[0]).proportion_ci(method="wilson")
    np.testing.assert_allclose(sink.mer_interval()[0], wilson)
    assert [sum(report["frames"]) for report in reports] == [1000, 2000, 2500]
    np.testing.assert_allclose(reports[-1]["gca"], expected[2])
    sink.reset()
    assert sink.frames().sum() == 0


def test_stopping_rules(paper45):
    sent, decoded = [0, 0, 0, 139] * 5000, [0, 1, 64, 139] * 5000
    for sink, frames in (
        (uep.ber_sink(paper45, max_errors=10), 19),
        (uep.gca_sink(paper45, max_errors=10), 39),
        (uep.ber_sink(paper45, max_frames=777), 777),
        (uep.ber_sink(paper45, max_errors=10, every_level=True), 20_000),
    ):
        feed(sink, sent, decoded)
        assert sink.frames().sum() == frames


@SINKS
def test_a_short_and_a_long_path_do_not_stall(make, paper45):
    flowgraph, sink = gr.top_block(), make(paper45, max_frames=400_000)
    ids, lag = uep.message_source(paper45), 300_000
    long_path = [blocks.delay(4, lag), blocks.skiphead(4, lag), uep.encoder(paper45)]
    flowgraph.connect(ids, *long_path, uep.hard_decoder(paper45), (sink, 1))
    flowgraph.connect(ids, sink)
    run(flowgraph)
    assert (sink.frames().sum(), sink.errors().sum()) == (400_000, 0)


def test_bad_ids_do_not_put_the_inputs_out_of_step(paper45, v2x45):
    for code in (paper45, v2x45):
        flowgraph, sink, ids = gr.top_block(), uep.ber_sink(code), source("i", [1, 999, 2, -5, 3])
        flowgraph.connect(ids, uep.encoder(code), uep.hard_decoder(code), (sink, 1))
        flowgraph.connect(ids, sink)
        run(flowgraph)
        assert (sink.frames().sum(), sink.errors().sum(), sink.bad_ids()) == (3, 0, 2)


def test_a_message_resets_the_counts(paper45):
    sink = uep.ber_sink(paper45)
    feed(sink, [1] * 10, [2] * 10)
    sink._post(pmt.intern("reset"), pmt.PMT_T)
    feed(sink, [1] * 3, [1] * 3)
    assert (sink.frames().sum(), sink.errors().sum()) == (3, 0)


def delayed(sent, delay):
    return [*[-1] * delay, *sent[max(-delay, 0) :]]


@SINKS
@pytest.mark.parametrize(
    ("frames", "delay", "chunk"), [(900, 0, 7), (900, 5, 1), (900, -40, 100_000), (20, 2, 7)]
)
def test_a_delay_is_found_among_errors(make, paper45, frames, delay, chunk, capfd):
    sent = np.random.default_rng(0).integers(0, 140, frames)
    decoded = np.where(np.arange(frames) % 3 == 0, (sent + 1) % 140, sent)
    sink = make(paper45, max_delay=40)
    feed(sink, sent, delayed(decoded, delay), chunk)
    kept = slice(max(-delay, 0), None)
    assert (sink.delay(), sink.frames().sum()) == (delay, len(sent[kept]))
    assert sink.errors().sum() == (sent != decoded)[kept].sum()
    assert "unrelated" not in "".join(capfd.readouterr())


def test_a_delay_that_changes_is_found_again_and_its_cost_is_counted(paper45):
    sent, sink = np.random.default_rng(0).integers(0, 140, 3000), uep.ber_sink(paper45, max_delay=9)
    feed(sink, sent, np.delete(sent, [1000, 1001]))
    assert (sink.delay(), sink.looks_unrelated()) == (-2, False)
    assert 200 < sink.errors().sum() <= 512


@pytest.mark.parametrize("esn0_db", [-14, -8, -4])
@pytest.mark.parametrize("kind", ["layered", "tag + BCH", "large", "short", "rejecting"])
def test_a_noisy_channel_is_not_taken_for_a_miswired_one(paper45, kind, esn0_db, capfd):
    code = {
        "tag + BCH": lambda: uep.TagBch.matching(paper45),
        "large": lambda: random_code(0, 64, [5000]),
        "short": lambda: random_code(0, 7, [12, 4]),
    }.get(kind, lambda: paper45)()
    rng = np.random.default_rng(0)
    sent = rng.integers(len(code), size=30_000)
    bits = rng.normal(code.encode(sent), oracles.sigma(esn0_db)) > 0.5
    decoded = code.decode_hard(bits, 1 if kind == "rejecting" else None).message
    for shift in (0,) if kind == "rejecting" else (0, 1000):
        sink = uep.ber_sink(code)
        feed(sink, sent, np.roll(decoded, shift))
        assert sink.looks_unrelated() == (shift > 0)
        assert ("unrelated" in "".join(capfd.readouterr())) == sink.looks_unrelated()


def test_unrelated_inputs_get_one_warning_with_the_cure(paper45, capfd):
    rng = np.random.default_rng(0)
    sent, other = rng.integers(0, 140, (2, 5000))
    sparse = np.where(rng.random(5000) < 0.05, sent, 0)
    for first, second, options, hint in (
        (sent, other, {}, "word_sync"),
        (sent[:50], other[:50], {}, "word_sync"),
        (sent, other, {"max_delay": 100}, "word_sync"),
        (sent, delayed(sent, 3), {}, "a delay of 3 frames"),
        (sent, delayed(sent, -9), {"max_delay": 2}, "a delay of -9 frames"),
        (sparse, delayed(sparse, 1), {}, "a delay of 1 frames"),
        (sent, np.where(rng.random(5000) < 0.8, other, sent), {}, None),
        (sparse, np.where(rng.random(5000) < 0.3, other, sparse), {}, None),
        ([7] * 5000, np.where(rng.random(5000) < 0.3, other, 7), {"max_delay": 9}, None),
    ):
        sink = uep.ber_sink(paper45, **options)
        feed(sink, first, second)
        said = "".join(capfd.readouterr())
        assert sink.delay() == 0
        assert said.count("look unrelated") == bool(hint), said
        assert hint is None or hint in said
    with pytest.raises(ValueError, match="max_delay"):
        uep.ber_sink(paper45, max_delay=-1)
