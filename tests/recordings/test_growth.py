# SPDX-License-Identifier: GPL-3.0-or-later
"""Small files that stand for a great deal. Without the limits, these run out of time."""

import bz2
import io
import json
import zipfile
from pathlib import Path

import light
import numpy as np
import openpyxl
import pytest
from gnuradio import uep
from gnuradio.uep.recordings import open_recording, sources
from support import cli_here, refusal_here

RX = "rx --code v2x45 --symbol-rate 6k --samp-rate 48k --from"


@pytest.fixture
def small_allowance(monkeypatch):
    monkeypatch.setattr(sources, "_ALWAYS_UNPACKED", 4 << 20)


@pytest.mark.parametrize("name", ["a.npy.bz2", "a.f32.bz2", "a.mat.bz2", "a.sigmf.bz2"])
def test_a_file_that_unpacks_to_100_gb(small_allowance, name):
    head = io.BytesIO()
    described = {"descr": "<f4", "fortran_order": False, "shape": (25 * 10**9,)}
    np.lib.format.write_array_header_1_0(head, described)
    Path(name).write_bytes(bz2.compress(head.getvalue()) + bz2.compress(bytes(10**6)) * 2000)
    assert "times its size; if that is meant, unpack it first" in refusal_here(RX, name)


def test_one_that_swells_only_later(small_allowance):
    noise = np.random.default_rng(0).bytes(30_000)
    Path("a.s8.bz2").write_bytes(bz2.compress(noise) + bz2.compress(bytes(10**6)) * 200)
    with pytest.raises(uep.InputError, match="unpack it first"):
        for _ in open_recording(Path("a.s8.bz2")).chunks():
            pass


@pytest.mark.parametrize("row", ["{}", "{0},{0:.99}x", "{}x", "{} V;1", "Sample rate: {}"])
def test_cells_of_60000_digits(row):
    Path("a.csv").write_text(f"{row.format('7' * 60_000)}\n" * 40)
    assert "no column is of numbers" in refusal_here(RX, "a.csv")


def test_an_edge_list_keeps_its_times_across_a_gap_of_28_hours(v2x45):
    x = light.lamp(v2x45, [v2x45.id_of("brake")], lead_in=8)
    edges = np.flatnonzero(np.diff(x)) + 1
    rows = [f"{start + at / 48000:.7f},{x[at]:.0f}\n" for start in (0, 100_800) for at in edges]
    Path("a.csv").write_text("Time [s],Channel 0\n" + "".join(rows))
    rx = "rx --code v2x45 --symbol-rate 6k --from a.csv"
    times = [json.loads(line)["time"] for line in cli_here(rx).stdout.splitlines()]
    assert times == pytest.approx([0.092, 100_800.092], abs=1e-4)
    assert len(cli_here(f"{rx} --duration 3600").stdout.splitlines()) == 1


def test_an_edge_list_of_nothing_but_pauses():
    times = np.cumsum(np.resize([1e-3, 1e-3, 3600], 9000))
    Path("a.csv").write_text("".join(f"{t:.3f},{n % 2}\n" for n, t in enumerate(times)))
    rx = "rx --code v2x45 --symbol-rate 6k --from a.csv"
    assert "nearly all pauses" in cli_here(rx, status=1).stderr


@pytest.mark.parametrize(
    ("part", "before", "tag", "packing", "limit"),
    [
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>", zipfile.ZIP_DEFLATED, "100 times its size"),
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>", zipfile.ZIP_STORED, "200,000 styles"),
        ("xl/worksheets/sheet1.xml", b"</row>", b"<c/>", zipfile.ZIP_DEFLATED, "100 times"),
    ],
)
def test_a_workbook_of_a_million_styles_or_cells(part, before, tag, packing, limit):
    book = openpyxl.Workbook()
    book.active.append(["level", "codeword"])
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("a.xlsx", "w", packing) as swollen:
        for name in plain.namelist():
            more = tag * 10**6 * (name == part)
            swollen.writestr(name, plain.read(name).replace(before, more + before))
    with pytest.raises(uep.InputError, match=limit):
        uep.load("a.xlsx")
