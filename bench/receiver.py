# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver block's speed and memory, at 8 samples a symbol.

The peer is the start of a receiver made of stock blocks: a matched filter and Symbol Sync.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from air import CODE, SAMP_RATE, SYMBOL_RATE, commands, front_end, lamp_of
from common import SPECS, Array, best_seconds, finish, memory_growth, on_cores, report
from gnuradio import blocks, digital, filter, gr, uep
from lamps import WEAKEST_DB, street
from presses import ROAD, STEADY

TIMED_SAMPLES, WATCHED_SAMPLES = 5_000_000, 30_000_000
ROUNDS = 12  # many short turns, so that some miss a busy spell
Chain = Callable[[], list[Any]]


def recorded(flowgraph: gr.top_block, *chain: Any) -> Any:
    sink = blocks.vector_sink_f()
    flowgraph.connect(*chain, sink)
    flowgraph.run()
    return sink.data()


def one_lamp(sent: Array, code: Any = CODE, **impairments: float) -> Any:
    return recorded(gr.top_block(), lamp_of(sent, code), front_end(12, **impairments))


def road_lamps(gains: list[float], esn0_db: float, code: Any = ROAD) -> Any:
    flowgraph = gr.top_block()
    return recorded(
        flowgraph, street(flowgraph, [*gains, 0], 1, esn0_db, code)[0]
    )  # an adder needs two


def replay(data: Any, samples: int, *chain: Any) -> tuple[Any, Any]:
    flowgraph, head = gr.top_block(), blocks.head(4, samples)
    flowgraph.connect(blocks.vector_source_f(data, True), head, *chain)
    return flowgraph, head


def stock_blocks() -> list[Any]:
    span = SAMP_RATE // SYMBOL_RATE
    clock = digital.symbol_sync_ff(digital.TED_GARDNER, span, 0.01)
    return [filter.fir_filter_fff(1, [1 / span] * span), clock, blocks.null_sink(4)]


def receiving(code: Any, lamps: int = 1) -> Chain:
    return lambda: [uep.receiver(code, SAMP_RATE, SYMBOL_RATE, lamps=lamps)]


def samples_a_second(data: Any, *chains: Chain) -> list[float]:
    def run_of(chain: Chain) -> Callable[[], object]:
        built_beforehand = [replay(data, TIMED_SAMPLES, *chain())[0] for _ in range(ROUNDS)]
        return lambda: built_beforehand.pop().run()

    return [TIMED_SAMPLES / time for time in best_seconds(*map(run_of, chains), rounds=ROUNDS)]


def measure(name: str, data: Any, code: Any, lamps: int = 1, least: float | None = None) -> None:
    receiver = receiving(code, lamps)
    ours, peer = samples_a_second(data, receiver, stock_blocks)
    detail = f"{ours / peer:.2f} of the peer's {peer / 1e6:.3g}"
    report(f"{name}: Msample/s", ours / 1e6, least, detail=detail)
    flowgraph, head = replay(data, WATCHED_SAMPLES, *receiver())
    growth = memory_growth(flowgraph, lambda: head.nitems_written(0) == WATCHED_SAMPLES)
    report(f"{name}: memory gained, MB", growth, most=2)


if __name__ == "__main__":
    with on_cores(2):
        sent, rng = commands(8000, 1), np.random.default_rng(1)
        noise = rng.normal(size=10**6).tolist()
        measure("v2x45, every slot a command", one_lamp(sent), CODE, least=10)
        measure("v2x45, a PWM lamp", one_lamp(sent, lamp=10, lamp_frequency=1130), CODE, least=10)
        measure("v2x45, searching noise", noise, CODE, least=10)
        measure("road45, one lamp", road_lamps([1], 12), ROAD, least=10)
        measure("road45, searching noise", noise, ROAD, least=10)
        measure("road45, one lamp at -2 dB", road_lamps([1], -2), ROAD)
        measure("road45, two lamps", road_lamps([3, 1], WEAKEST_DB), ROAD, 2)
        measure("road45, four lamps", road_lamps([27, 9, 3, 1], WEAKEST_DB), ROAD, 4)
        measure(
            "steady45, every slot a command", one_lamp(sent[sent < 112], STEADY), STEADY, least=10
        )
        measure("steady45, one lamp", road_lamps([1], 12, STEADY), STEADY, least=10)
        measure("steady45, searching noise", noise, STEADY, least=10)
        measure("steady45, one lamp at -2 dB", road_lamps([1], -2, STEADY), STEADY, least=10)
        measure("steady45, two lamps", road_lamps([3, 1], WEAKEST_DB, STEADY), STEADY, 2)
        measure("both formats, searching noise", noise, [ROAD, STEADY])
        dense = uep.design(SPECS / "dense45.yml")
        data = one_lamp(rng.integers(len(dense), size=8000), dense)
        measure("dense45, every slot a command", data, dense, least=1.6)
    finish()
