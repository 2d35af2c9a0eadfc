# SPDX-License-Identifier: GPL-3.0-or-later
import light
import numpy as np
import oracles
import pmt
import pytest
from gnuradio import blocks, gr, uep
from sent import pdu
from support import run, stored, tags_of


def drain(transmitter, chunk=100_000, samples=None):
    flowgraph, sink, dropped = gr.top_block(), blocks.vector_sink_f(), blocks.message_debug()
    if samples is None:
        transmitter.finish()
    flowgraph.connect(transmitter, blocks.head(4, samples or 10**7), sink)
    flowgraph.msg_connect(transmitter, "dropped", dropped, "store")
    run(flowgraph, chunk)
    return sink, stored(dropped)


def slots(sink):
    return [id_ for _, id_ in tags_of(sink)]


@pytest.mark.parametrize("chunk", [1, 7, 100_000])
@pytest.mark.parametrize("sps", [2, 2.5, 7.35])
def test_samples_are_on_air_format_1(v2x45, sps, chunk):
    transmitter = uep.transmitter(v2x45, 1000 * sps, 1000, bias=1, swing=0.5, lead_in=1)
    transmitter.send_in_order([5, 137, 5])
    sink, _ = drain(transmitter, chunk)
    idle = [v2x45.id_of("idle")]
    symbols = oracles.air_frames(v2x45, idle * 8 + [5, 137, 5] + idle * 13)
    edges = np.arange(int(len(symbols) * sps) + 1) / sps
    mean_light = sps * np.diff(np.interp(edges, range(len(symbols) + 1), [0, *np.cumsum(symbols)]))
    assert len(sink.data()) - len(mean_light) in (0, 1)
    np.testing.assert_allclose(sink.data()[: len(mean_light)], 0.75 + mean_light / 2, atol=1e-5)
    starts = [(456 + 96 + 45 * slot) * sps for slot in range(3)]
    np.testing.assert_allclose([at for at, _ in tags_of(sink)], starts, atol=1)


def test_importance_first_and_order_within_a_level(v2x45):
    transmitter = uep.transmitter(v2x45, 2, 1)
    for id_ in [3, 100, 1, 138, 2, 137, 99]:
        transmitter.send(id_)
    assert slots(drain(transmitter)[0]) == [138, 137, 100, 99, 3, 1, 2]


def test_a_full_queue_drops_and_reports_the_least_important(v2x45):
    transmitter = uep.transmitter(v2x45, 2, 1, queue_size=3)
    for id_ in [1, 100, 2, 137, 138, 3]:
        transmitter._post(pmt.intern("commands"), pmt.from_long(id_))
    sink, dropped = drain(transmitter, samples=20_000)
    assert slots(sink) == [137, 138, 100]
    assert [(d["id"], d["reason"]) for d in dropped] == [(i, "queue full") for i in (2, 1, 3)]


def test_every_form_of_command(v2x45):
    good = [pmt.to_pmt(v) for v in ("brake", "Brake", 137, ("button", "brake"), {"id": 137})]
    good[3] = pmt.cons(pmt.intern("button"), pmt.intern("brake"))
    good += [pdu(b"137"), pdu(b"brake\n"), pdu(b"", message="brake")]
    bad = [pmt.to_pmt(v) for v in ("breake", 140, -1, 1.5, None, {"x": 1}, 2**32 + 137)]
    bad += [pdu(b""), pdu(b"\xff\0x\n"), pmt.cons(pmt.from_long(1), pmt.PMT_NIL)]
    transmitter = uep.transmitter(v2x45, 2, 1)
    for message in good + bad:
        transmitter._post(pmt.intern("commands"), message)
    sink, dropped = drain(transmitter, samples=20_000)
    assert slots(sink) == [137] * len(good)
    assert [d["reason"] for d in dropped] == ["unknown command"] * len(bad)


@pytest.mark.parametrize("sps", [2, 2.3, 3, 7.35, 100.7])
def test_any_ratio_from_two_up_is_received(v2x45, sps):
    transmitter, ids = uep.transmitter(v2x45, 6000 * sps, 6000), light.commands(v2x45, 30)
    transmitter.send_in_order(ids)
    heard, _ = light.receive(v2x45, drain(transmitter)[0].data(), rates=(6000 * sps, 6000))
    assert light.ids_of(heard) == ids


@pytest.mark.parametrize(
    "spec",
    [
        "paper45",
        {"length": 16, "levels": [{"size": 12, "corrects": 1}, {"size": 2, "corrects": 3}]},
        {"length": 256, "levels": [{"size": 40, "corrects": 50}]},
        {"length": 36, "weight": [11, 13], "levels": [{"size": 40, "corrects": 4}]},
    ],
)
def test_codes_without_idle_carry_every_message(spec):
    code = uep.load(spec) if isinstance(spec, str) else uep.design(spec)
    transmitter = uep.transmitter(code, 48e3, 6e3)
    transmitter.send_in_order(list(range(len(code))))
    heard, _ = light.receive(code, light.noisy(drain(transmitter)[0].data(), 1, 16))
    assert light.ids_of(heard) == list(range(len(code)))


def test_a_full_code_without_idle_is_refused():
    golay = uep.design({"length": 24, "levels": [{"size": 4096, "distance": 8}]})
    with pytest.raises(ValueError, match="name one of its messages 'idle'"):
        uep.transmitter(golay, 48e3, 6e3)


@pytest.mark.parametrize("block", [uep.transmitter, uep.receiver])
@pytest.mark.parametrize("rates", [(1.9, 1), (0, 0), (np.nan, 1), (8, -1)])
def test_bad_rates_are_refused(v2x45, block, rates):
    with pytest.raises(ValueError, match="rate"):
        block(v2x45, *rates)
