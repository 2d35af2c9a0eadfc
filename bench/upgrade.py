# SPDX-License-Identifier: GPL-3.0-or-later
"""Lamps with the same words and other meanings take turns; the speed with several codes."""

from typing import Any

import numpy as np
import pmt
from air import SAMP_RATE, SYMBOL_RATE, commands
from common import Array, finish, report
from gnuradio import blocks, gr, uep
from receiver import one_lamp, receiving, samples_a_second

TURNS = 1000  # of each lamp, at each Es/N0
SNRS = (1, 3, 5, 12)
FRAMES = 6  # a turn


def designed(*names: str) -> Any:
    return uep.design({"length": 45, "levels": [{"messages": ["idle", *names], "corrects": 7}]})


def light_of(code: Any) -> Array:
    lamp = uep.transmitter(code, SAMP_RATE, SYMBOL_RATE, lead_in=0)
    lamp.send_in_order([code.id_of("stop")] * 8 * FRAMES)
    lamp.finish(0)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
    flowgraph.connect(lamp, sink)
    flowgraph.run()
    return np.array(sink.data(), np.float32)


def misread_turns(codes: list[Any], light: Array, esn0_db: float) -> int:
    """Both lamps only ever mean stop. Commands within a few frames count as one fault."""
    flowgraph, store = gr.top_block(), blocks.message_debug()
    receiver = uep.receiver(codes, SAMP_RATE, SYMBOL_RATE)
    noise = uep.front_end(SAMP_RATE, noise=uep.noise_sigma(esn0_db) * 8**0.5, seed=int(esn0_db))
    flowgraph.connect(blocks.vector_source_f(light), noise, receiver)
    flowgraph.msg_connect(receiver, "commands", store, "store")
    flowgraph.run()
    heard = (store.get_message(i) for i in range(store.num_messages()))
    times = [
        pmt.to_double(pmt.dict_ref(command, pmt.intern("time"), pmt.PMT_NIL))
        for command in heard
        if str(pmt.dict_ref(command, pmt.intern("message"), pmt.PMT_NIL)) != "stop"
    ]
    return int(np.count_nonzero(np.diff([-1, *times]) > 0.3))


def handovers() -> None:
    codes, rng = [designed("stop", "go"), designed("go", "stop")], np.random.default_rng(0)
    lights = list(map(light_of, codes))
    frame = len(lights[0]) // FRAMES
    for name, most_cut, most_dark in (
        ("at the end of a frame", 0, 0),
        ("anywhere, after up to 80 ms of dark", frame, 4000),
        ("anywhere, with no gap", frame, 0),
    ):
        turns = []
        for light in lights * TURNS:
            start, end = rng.integers(most_cut + 1, size=2)
            dark = rng.integers(most_dark // 10, most_dark + 1)
            turns += [light[start : len(light) - end], np.zeros(dark, np.float32)]
        count = sum(misread_turns(codes, np.concatenate(turns), esn0_db) for esn0_db in SNRS)
        report(f"misread handovers, {name}", count, detail=f"of {2 * TURNS * len(SNRS)}")


def speed() -> None:
    others = [designed(f"command {number}") for number in range(15)]
    for name, data in (
        ("locked", one_lamp(commands(8000, 1))),
        ("searching noise", np.random.default_rng(1).normal(size=10**6).tolist()),
    ):
        receivers = (receiving([uep.load("v2x45"), *others[:more]]) for more in (0, 1, 15))
        one, two, most = samples_a_second(data, *receivers)
        report(f"speed with 2 codebooks over that with 1, {name}", two / one)
        report(f"speed with 16 codebooks over that with 1, {name}", most / one)


if __name__ == "__main__":
    handovers()
    speed()
    finish()
