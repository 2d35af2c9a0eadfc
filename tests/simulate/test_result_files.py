# SPDX-License-Identifier: GPL-3.0-or-later
"""Results files as they grow, tear and get drawn, and the options that lead to them."""

import os
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.cli import cli
from gnuradio.uep.files import plots
from gnuradio.uep.simulate.overlay import read_curves
from matplotlib.figure import Figure

CODE = uep.Codebook.from_words([["00000", "01110"], ["11011"]], ["routine", "左転"])
SIMULATE = "simulate --code paper45 --esn0 0 --out a.csv"


def gr_uep(line):
    cli.main(line.split(), standalone_mode=False)


def sweep(esn0, out, isi=0, **options):
    return uep.simulate(CODE, esn0, isi, max_frames=500, workers=1, out=out, **options)


def test_each_point_is_appended_before_it_is_reported():
    seen = []

    def look(_):
        seen.append((os.stat("a.csv").st_ino, Path("a.csv").read_bytes().count(b"\n")))

    sweep("0:5:1", "a.csv", on_point=look)
    assert seen == [(seen[0][0], lines) for lines in range(3, 15, 2)]


def test_a_sweep_resumes_from_a_tear_anywhere_in_its_last_point():
    sweep("0:2:1", "whole.csv")
    whole = Path("whole.csv").read_bytes()
    start = len(whole) - sum(map(len, whole.splitlines(True)[-2:]))
    in_a_character = whole.rindex("左".encode()) + 1
    cuts = [*range(start, len(whole), 37), whole.index(b"\n", start) + 1, in_a_character, -1]
    for torn in [*(whole[:cut] for cut in cuts), whole[:start] + bytes(99)]:
        Path("a.csv").write_bytes(torn)
        sweep("0:2:1", "a.csv")
        assert Path("a.csv").read_bytes() == whole


def test_points_added_on_resuming_end_up_in_order():
    sweep("0:4:1", "whole.csv")
    sweep("1,3", "a.csv")
    sweep("0:4:1", "a.csv")
    assert Path("a.csv").read_bytes() == Path("whole.csv").read_bytes()


def test_a_pipe_gets_each_row_once():
    sweep("0:2:1", "whole.csv")
    os.mkfifo("pipe")
    writer = threading.Thread(target=sweep, args=("0:2:1", "pipe"), daemon=True)
    writer.start()
    assert Path("pipe").read_bytes() == Path("whole.csv").read_bytes()


def test_a_torn_row_is_not_drawn():
    sweep("0:2:1", "a.csv")
    text = Path("a.csv").read_text()
    Path("a.csv").write_text(text[: text.rindex("左") + 40])
    with pytest.warns(UserWarning, match="cut short"):
        curves, _ = read_curves([Path("a.csv")], "mer", [])
    assert [len(curve.points) for curve in curves] == [3, 2]
    Path("a.csv").write_text(text.rstrip())
    assert [len(curve.points) for curve in read_curves([Path("a.csv")], "mer", [])[0]] == [3, 3]


def test_a_sweep_of_too_many_points_is_refused_at_once():
    with pytest.raises(ValueError, match="9901 values of esn0 times 9901 of isi"):
        uep.simulate(CODE, "0:99:0.01", "0:0.99:0.0001")
    with pytest.raises(ValueError, match="over 100000 values"):
        uep.simulate(CODE, ",".join(["0:99:0.01"] * 10_000))


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_no_output_destroys_an_input(link):
    CODE.save("code.json")
    sweep(0, "a.csv")
    before = {name: Path(name).read_bytes() for name in ("code.json", "a.csv")}
    link("code.json", "code.csv")
    link("a.csv", "a.png")
    for line in (
        "simulate --code code.json --esn0 0 --overwrite --out code.csv",
        f"simulate --code code.json --esn0 0 --overwrite --out ../{Path.cwd().name}/code.json",
        "plot a.csv -o a.png",
    ):
        with pytest.raises(ValueError, match="also the input"):
            gr_uep(line)
    assert before == {name: Path(name).read_bytes() for name in before}


def test_no_output_destroys_a_preset(monkeypatch):
    copy = Path("paper45.json")
    uep.load("paper45").save(copy)
    monkeypatch.setattr("gnuradio.uep.files.loading.PRESET_FOLDER", Path.cwd())
    os.symlink(copy, "gains.csv")
    for line in ("reproduce --frames 1000 --out .", f"{SIMULATE} --overwrite --out gains.csv"):
        with pytest.raises(ValueError, match="also the input"):
            gr_uep(line)


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ("--tags repetition", ["--tags"]),
        ("--tags optimal --weaken", ["--tags", "--weaken"]),
        ("--scheme tag-bch --tags repetition --weaken --min-errors 5 --max-frames 99", []),
        ("--samples 256", ["samples"]),
        ("--method rare-event --samples 1", []),
        (
            "--method rare-event --samples 1 --min-errors 5 --max-frames 9",
            ["min_errors", "max_frames"],
        ),
    ],
)
def test_options_with_no_effect_say_so(options, unused):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        gr_uep(f"{SIMULATE} {options}")
    assert [str(w.message).split()[0] for w in caught if w.category is UserWarning] == unused


def test_what_is_not_used_or_drawn_is_named():
    with pytest.warns(UserWarning, match="overwrite"):
        sweep(0, None, overwrite=True)
    sweep(0, "b.csv")
    gr_uep(SIMULATE)
    with pytest.warns(UserWarning, match="--metric"):
        gr_uep("plot b.csv -o a.svg --metric ber --taken-for routine")
    with pytest.warns(UserWarning, match="ber is undefined for level '左転'"):
        read_curves([Path("b.csv")], "ber", [])
    with pytest.warns(UserWarning, match=r"a\.csv has none of the chosen levels"):
        read_curves([Path("a.csv"), Path("b.csv")], "mer", ["routine"])


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each figure, in place of its file."""
    axes = []
    monkeypatch.setattr(Figure, "savefig", lambda f, to, **_: (axes.extend(f.axes), to.touch()))
    return axes


@pytest.mark.parametrize(("metric", "clean"), [("mer", 0), ("gca", 1)])
def test_no_line_crosses_a_point_without_errors(drawn, metric, clean):
    points = [(x, rate, 0.001, 1) for x, rate in enumerate([0.5, 0.1, clean, clean, 0.01])]
    plots.plot_curves([plots.Curve("s", "A", points)], "esn0_db", metric, "", Path("a.png"))
    (line,) = (line for line in drawn[0].lines if line.get_linestyle() != "None")
    np.testing.assert_array_equal(line.get_ydata().astype(float), [0.5, 0.1, np.nan, np.nan, 0.01])


@pytest.mark.parametrize("count", [2, 4, 5])
def test_each_level_gets_a_panel_with_a_curve_for_each_series(drawn, count):
    curves = [
        plots.Curve(series, f"${level}", [(0, rate / (1 + level), 0, 1)])
        for series, rate in (("layered", 0.1), ("tags", 0.2))
        for level in range(count)
    ]
    plots.plot_curves(curves, "esn0_db", "ber", "", Path("a.png"), panel_a_level=True)
    assert [axes.get_title() for axes in drawn] == [rf"Level \${v}" for v in range(count)]
    for level, axes in enumerate(drawn):
        rates = [line.get_ydata()[0] for line in axes.lines if line.get_linestyle() != "None"]
        assert rates == [0.1 / (1 + level), 0.2 / (1 + level)]


@pytest.mark.parametrize(
    ("esn0", "isi", "label"),
    [
        (6, "0,0.2", "ISI coefficient h, at Es/N0 = 6 dB"),
        ("0,1", 0.2, "Es/N0 (dB), at h = 0.2"),
        ("0,1", 0, "Es/N0 (dB)"),
    ],
)
def test_a_plot_says_what_was_held_fixed(drawn, esn0, isi, label):
    sweep(esn0, "a.csv", isi)
    gr_uep("plot a.csv -o a.png")
    assert drawn[0].get_xlabel() == label
