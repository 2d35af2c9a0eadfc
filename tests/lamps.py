# SPDX-License-Identifier: GPL-3.0-or-later
"""What the lamp's tests on the host and in the simulator share."""

import ctypes
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, uep
from support import ROOT, program, run

SOURCES = ROOT / "tests/export/lamp"
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
WRAPPER = """
#include "code.h"
static uep_lamp lamp;
void init(void) { uep_lamp_init(&lamp); }
int queue(int id) { return uep_lamp_send(&lamp, id); }
int displaced(void) { return uep_lamp_displaced(&lamp); }
int waiting(void) { return uep_lamp_waiting(&lamp); }
void key(uint8_t *out, int count) { while (count--) *out++ = (uint8_t)uep_lamp_next(&lamp); }
"""


class Lamp(ctypes.CDLL):
    def __init__(self, code, *defines):
        uep.export(code, "code.h")
        Path("lamp.c").write_text(WRAPPER)
        flags = ["-std=c99", "-Wconversion", "-Wshadow", *STRICT, *defines]
        program("cc", *flags, "-shared", "-fPIC", "lamp.c", "-o", "lamp.so")
        super().__init__(str(Path("lamp.so").resolve()))
        self.init()

    def symbols(self, count):
        out = ctypes.create_string_buffer(count)
        self.key(out, count)
        return np.frombuffer(out.raw, np.uint8)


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
