# SPDX-License-Identifier: GPL-3.0-or-later
"""What the lamp's tests on the host and in the simulator share."""

import numpy as np
from gnuradio import blocks, gr, uep
from support import ROOT, program, run

SOURCES = ROOT / "tests/export/lamp"
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]


def nibble_code():
    """Three levels of five ids. Each id is its own word, and 0 is idle."""
    words = [[f"{id_:04b}" for id_ in range(first, first + 5)] for first in (0, 5, 10)]
    return uep.Codebook.from_words(words, messages=[["idle"], None, None])


def block_symbols(transmitter, count):
    """Of a transmitter at two samples a symbol."""
    flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
    flowgraph.connect(transmitter, blocks.head(4, 2 * count), sink)
    run(flowgraph)
    samples = np.array(sink.data())[::2]
    return (samples > samples.mean()).astype(np.uint8)


def race(keyer, queue, commands, *flags, compiler="cc", emulator=()):
    uep.export(nibble_code(), "code.h")
    options = ["-O2", "-I.", "-pthread", f"-DUEP_LAMP_QUEUE={queue}", *flags]
    program(compiler, *options, SOURCES / "race.c", "-o", "race")
    counts = program(*emulator, "./race", keyer, commands).stdout
    accepted, displaced, heard = np.loadtxt(counts.splitlines()).T
    np.testing.assert_array_equal(heard, accepted - displaced)
    assert accepted.sum() == commands
    assert displaced.sum() > 0
