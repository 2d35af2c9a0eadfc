# SPDX-License-Identifier: GPL-3.0-or-later
"""reproduce on other codes than the paper's."""

import csv
from pathlib import Path

import numpy as np
import oracles
import pytest
from gnuradio import uep
from gnuradio.uep.simulate import comparison, reproduce
from gnuradio.uep.simulate.baselines import match_baselines
from gnuradio.uep.simulate.overlay import read_curves
from gnuradio.uep.simulate.results import Estimate, Result
from scipy import optimize, stats
from support import in_process, random_code

QUICK = "reproduce --frames 1000 --esn0 0 --isi 0.1 -o here"


@pytest.fixture(autouse=True)
def drawn(monkeypatch):
    """Each figure's curves and title, by its file's stem. Drawing is slow, and tested elsewhere."""
    figures = {}

    def keep(curves, _axis, _metric, title, path, panel_a_level):
        assert panel_a_level
        figures[path.stem] = (curves, title)

    monkeypatch.setattr(comparison, "plot_curves", keep)
    return figures


def table(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


def repetition_mer(n, esn0):
    """Of two opposite words of odd length, under hard decisions."""
    return stats.binom.sf(n // 2, n, stats.norm.sf(0.5 / oracles.sigma(esn0)))


def test_a_crossing_past_the_usual_sweep_in_a_code_too_short_for_a_baseline(drawn):
    Path("mine.csv").write_text("level,codeword\n=low|,0\nhigh,1\n")
    in_process("reproduce --code mine.csv --frames 600000 --isi 0,0.1 -o here")
    exact = optimize.brentq(lambda esn0: repetition_mer(1, esn0) - 1e-4, 0, 20)
    rows = table("here/gains.csv")
    assert exact > 14
    assert [row["level"] for row in rows] == ["'=low| (MER)", "high (MER)"]
    assert [float(row["layered"]) for row in rows] == pytest.approx([exact] * 2, abs=0.3)
    summary = Path("here/summary.md").read_text()
    assert "There is no baseline" in summary
    assert r"=low\| (MER)" in summary
    assert "paper" not in summary
    assert drawn["ber_isi"][1] == "mine.csv: BER on VLC-ISI at Es/N0 = 15 dB, hard decisions"


@pytest.mark.parametrize("n", [3, 45, 255])
def test_the_sweep_finds_a_crossing_wherever_it_lies(monkeypatch, n):
    """Counts come from the closed form, and fall to none under 2e-5, as on a steep curve."""
    code = uep.Codebook.from_words([["0" * n, "1" * n]])

    def measure(self, point, _number):
        errors = int(repetition_mer(n, point.esn0_db) * 5e4)
        rate = Estimate(*[repetition_mer(n, point.esn0_db) * bool(errors)] * 3)
        result = Result(point.esn0_db, point.isi, "A", 50_000, errors, *[rate] * 4)
        return {name: [result] for name in self.schemes()}

    monkeypatch.setattr(reproduce.Experiment, "measure", measure)
    reproduce.Experiment(code=code).run(Path(), lambda: None)
    exact = optimize.brentq(lambda esn0: repetition_mer(n, esn0) - 1e-4, -20, 20)
    assert float(table("gains.csv")[0]["layered"]) == pytest.approx(exact, abs=0.1)
    assert {float(row["esn0_db"]) for row in table("isi.csv")} == {np.ceil(exact)}
    assert f"GCA in % at Es/N0 = {np.ceil(exact) - 6:g} dB" in Path("summary.md").read_text()


def test_both_baselines_and_chosen_points(drawn, paper45):
    in_process(f"{QUICK} --radii both --level F --level B --isi-esn0 2.5")
    rows = table("here/gca_gap.csv")
    assert [(row["level"], row["radii"], row["paper"]) for row in rows] == [
        ("F", "promised", "about 10"),
        ("B", "promised", ""),
        ("F", "measured", ""),
        ("B", "measured", ""),
    ]
    isi = table("here/isi.csv")
    assert {(row["esn0_db"], row["isi"]) for row in isi} == {("2.5", "0.1")}
    measured = uep.TagBch.matching(uep.Codebook.from_words(paper45.words()), weaken=True)
    radii = {"", "1/2/3/4/5/7", "/".join(map(str, measured.bch_corrects))}
    assert {row["bch_corrects"] for row in isi} == radii
    assert (
        len(drawn["ber_awgn"][0]) == len(read_curves([Path("here/awgn.csv")], "mer", "FB")[0]) == 10
    )


def test_the_papers_claims_stand_only_beside_its_code(paper45):
    paper45.save("copy.json")
    uep.Codebook.from_words(paper45.words()).save("no_promise.json")
    for code, claimed in (("copy.json", True), ("no_promise.json", False), ("v2x45", False)):
        in_process(f"{QUICK} --code {code}")
        assert ("paper" in Path("here/summary.md").read_text()) == claimed
        assert [row["level"] for row in table("here/gains.csv")] == ["A", "D", "F"]
    summary = " ".join(Path("here/summary.md").read_text().split())
    assert "radii, 6, 6, 7, 8, 9, 10" in summary
    assert "No BCH word is that strong, so it corrects 6, 6, 7, 7, 7, 7" in summary


@pytest.mark.parametrize(("n", "sizes"), [(31, [4]), (20, [2] * 9), (130, [3, 1]), (12, [200, 2])])
def test_baselines_match_any_shape_or_say_why_not(n, sizes):
    code = random_code(1, n, sizes)
    baselines, notes = match_baselines(code, None)
    assert bool(baselines) != bool(notes)
    for pair in baselines:
        assert pair.wanted == tuple(level.corrects for level in code.levels)
        assert all(np.less_equal(pair.corrects, pair.wanted))
        assert [(other.n, len(other)) for other in pair.codes.values()] == [(n, len(code))] * 2
    assert all("200 messages do not fit" in note for note in notes)


def test_mistakes_leave_nothing_behind():
    random_code(1, 20, [2, 2]).save("mine.json")
    for options, words in (
        ("--level b", "did you mean 'B'"),
        ("--radii promised", "promises no radii"),
        ("--isi 0:1", "FROM:TO:STEP"),
        ("--esn0 500", "from -100 to 100"),
    ):
        with pytest.raises(ValueError, match=words):
            in_process(f"reproduce --code mine.json {options}")
    assert [path.name for path in Path().iterdir()] == ["mine.json"]
    Path("mine.json").rename("gains.csv")
    with pytest.raises(ValueError, match="also the input"):
        in_process("reproduce --code gains.csv -o .")
