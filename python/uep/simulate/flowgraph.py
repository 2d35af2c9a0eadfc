# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates measured by real GNU Radio flowgraphs."""

from collections.abc import Sequence

from gnuradio import analog, blocks, digital, gr

from .. import uep_python as native
from ..code.codebook import Codebook
from ..running import run
from .settings import Point, noise_sigma


def count_in_flowgraph(
    codes: Sequence[Codebook], point: Point, frames: int, seed: int
) -> list[list[native.LevelCounts]]:
    """Counts by code and level. Codes of one shape get the same messages and the same noise."""
    flowgraph = gr.top_block()
    source = native.message_source(codes[0], seed=seed, count=frames)
    # GNU Radio would take a seed of 0 from the clock.
    noise = analog.noise_source_f(
        analog.GR_GAUSSIAN, noise_sigma(point.esn0_db), seed % (2**31 - 1) + 1
    )
    sinks = [native.ber_sink(code, report_every=0) for code in codes]
    for code, sink in zip(codes, sinks, strict=True):
        sink.set_log_level("error")  # the wiring is right, even at an Es/N0 that hides it
        add = blocks.add_ff()
        chain = [blocks.uchar_to_float(), native.vlc_isi_channel(point.isi), add]
        chain += [blocks.add_const_ff(-0.5 - point.isi), digital.binary_slicer_fb()]
        for block in (noise, *chain):
            block.set_min_output_buffer(0, 1 << 17)
        flowgraph.connect(
            source, native.encoder(code), *chain, native.hard_decoder(code), (sink, 1)
        )
        flowgraph.connect(noise, (add, 1))
        flowgraph.connect(source, (sink, 0))
    run(flowgraph)
    return [sink.counts() for sink in sinks]
