# SPDX-License-Identifier: GPL-3.0-or-later
"""Source, encoder, hard decoder and sink, against a flowgraph that does nothing."""

from typing import Any

from common import best_seconds, finish, memory_growth, on_cores, report
from gnuradio import blocks, gr, uep

CODE = uep.load("paper45")
FRAMES = 40_000_000


def coding_chain(frames: int) -> tuple[Any, Any]:
    flowgraph, source, sink = (
        gr.top_block(),
        uep.message_source(CODE, count=frames),
        uep.ber_sink(CODE),
    )
    flowgraph.connect(source, uep.encoder(CODE), uep.hard_decoder(CODE), (sink, 1))
    flowgraph.connect(source, sink)
    return flowgraph, sink


def null_chain() -> None:
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.null_source(1), blocks.head(1, FRAMES * CODE.n), blocks.null_sink(1))
    flowgraph.run()


if __name__ == "__main__":
    with on_cores(2):
        ours, null = best_seconds(lambda: coding_chain(FRAMES)[0].run(), null_chain)
        gigabytes = FRAMES * CODE.n / 1e9
        rates = f"{gigabytes / ours:.3g} against {gigabytes / null:.3g} GB/s"
        report(
            "share of the null flowgraph's bytes a second, %", 100 * null / ours, 15, detail=rates
        )
        flowgraph, sink = coding_chain(10**8)
        growth = memory_growth(flowgraph, lambda: sink.frames().sum() == 10**8)
        report("memory gained over 10^8 frames, MB", growth, most=2)
    finish()
