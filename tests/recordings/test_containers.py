# SPDX-License-Identifier: GPL-3.0-or-later
"""Containers that are known by their first bytes: those that are read, and those that are not."""

import struct
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.recordings import open_recording
from support import run

X = np.random.default_rng(0).uniform(-0.9, 0.9, 1000).astype("f4")


def read(name, format=None):
    recording = open_recording(Path(name), format)
    return recording, np.concatenate(list(recording.chunks()))


@pytest.mark.parametrize(
    "padded",
    [lambda n: n, lambda n: n & 0xFFFFFF, lambda n: n << 8, lambda n: n & 0xFFFF00],
    ids=["sign above", "zero above", "zero below", "16 bits used"],
)
def test_24_bits_in_32(padded):
    data = padded((X * 2**23).astype("<i4")).tobytes()
    form = struct.pack("<IHHIIHH", 16, 1, 2, 48000, 384000, 8, 24)
    Path("a.wav").write_bytes(b"RIFF....WAVEfmt " + form + b"data" + struct.pack("<I", 4000) + data)
    assert np.allclose(read("a.wav")[1], X.reshape(-1, 2), atol=2**-15)


def meta_sink(name, source, size, kind, is_complex, detached=False):
    extra = pmt.to_pmt({"rx_freq": 1.5e6})
    sink = blocks.file_meta_sink(size, name, 48000, 1, kind, is_complex, 100, extra, detached)
    flowgraph = gr.top_block()
    flowgraph.connect(source, sink)
    run(flowgraph)
    sink.close()


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize("name", ["a.dat", "a.f32"])
def test_file_meta_sink(name, detached):
    z, shorts = X.view("c8"), (X * 32768).astype("i2")
    for source, size, kind, is_complex, expected in [
        (blocks.vector_source_f(X), 4, blocks.GR_FILE_FLOAT, False, X[:, None]),
        (blocks.vector_source_f(X, vlen=2), 8, blocks.GR_FILE_FLOAT, False, X.reshape(-1, 2)),
        (blocks.vector_source_c(z), 8, blocks.GR_FILE_FLOAT, True, z[:, None]),
        (blocks.vector_source_s(shorts, vlen=2), 4, blocks.GR_FILE_SHORT, True, z[:, None]),
    ]:
        meta_sink(name, source, size, kind, is_complex, detached)
        recording, samples = read(name)
        assert (recording.format, recording.samp_rate) == ("meta", 48000)
        np.testing.assert_allclose(samples, expected, atol=2**-14)


def test_a_file_meta_sink_that_was_cut_or_never_closed():
    meta_sink("a", blocks.vector_source_f(X[:150]), 4, blocks.GR_FILE_FLOAT, False)
    whole = Path("a").read_bytes()
    Path("a").write_bytes(
        whole.replace(b"bytes\x0b" + struct.pack(">Q", 200), b"bytes\x0b" + bytes(8))
    )
    assert np.array_equal(read("a")[1][:, 0], X[:150])
    Path("a").write_bytes(whole[:-40])
    with pytest.warns(UserWarning, match="has 160 of 200 bytes"):
        assert np.array_equal(read("a")[1][:, 0], X[:140])


@pytest.mark.parametrize(
    ("name", "head", "called"),
    [
        ("a.tdms", b"TDSm\x0e\0\0\0", "TDMS"),
        ("a.f32", b"TDSm\x0e\0\0\0", "TDMS"),
        ("a.sdriq", struct.pack("<IQQIII", 48000, 10**8, 17 * 10**11, 24, 0, 1), "SDRangel"),
        ("a", b"\x89PNG\r\n\x1a\n", "PNG"),
        ("a.csv", b"\x89PNG\r\n\x1a\n", "PNG"),
        ("a.bin", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("a.wfm", b"\x0f\x0f:WFM#003", "Tektronix"),
        ("a.vcd", b"#0\n1!\n" * 2000, "VCD"),
    ],
)
def test_a_known_format_that_is_not_read_is_refused_by_name(name, head, called):
    Path(name).write_bytes(head.ljust(-len(head) % 4 + len(head)) + X.tobytes())
    with pytest.raises(uep.InputError, match=f"{called}.*which is not read"):
        read(name)
    assert np.array_equal(read(name, "f32")[1][-len(X) :, 0], X)


def test_the_floats_that_tx_once_wrote_under_such_a_name_still_open():
    (X > 0).astype("f4").tofile("a.sdriq")
    assert np.array_equal(read("a.sdriq")[1][:, 0], X > 0)
