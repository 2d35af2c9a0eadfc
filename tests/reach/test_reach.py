# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_uep reach, on two opposite words, whose error rates have closed forms."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.cli import reaching
from gnuradio.uep.code.link_rules import LinkRules
from gnuradio.uep.design.union_bound import UnionBound, esn0_of
from gnuradio.uep.reach.goals import gather_goals
from gnuradio.uep.reach.prediction import predict
from gnuradio.uep.reach.setup_file import read_setup
from matplotlib.figure import Figure
from scipy import optimize, stats
from support import ROOT, in_process

INDOOR = ROOT / "examples/reach/indoor.yml"
N = 16
PAIR = uep.Codebook.from_words([["01" * 8], ["10" * 8]], ["low", "$high$"], [["idle"], ["brake"]])


def needed(limit, edge, nats, budget=1):
    """The Es/N0 at which a word with `edge` more favour fails to lead by `nats`, or the budget."""

    def excess(esn0):
        sigma = math.sqrt(0.5 / 10 ** (esn0 / 10))
        lead = N + edge - 2 * sigma**2 * nats
        margins = [lead / (2 * sigma * math.sqrt(N)), math.sqrt(N) / sigma - stats.norm.isf(budget)]
        return np.logaddexp(*stats.norm.logsf(margins)) - math.log(limit)

    return optimize.brentq(excess, -5, 20)


def test_the_report_and_the_plot_follow_the_closed_form(capsys, monkeypatch):
    code = PAIR.with_favours([0, 2])
    code.targets = uep.Targets((1e-3, 1e-9), (None, 1e-5))
    code.save("code.json")
    axes, save = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda f, *a, **k: (axes.extend(f.axes), save(f, *a, **k))
    )
    in_process("reach --code code.json --json -o a.svg", INDOOR)
    low, high, false = json.loads(capsys.readouterr().out)["targets"]
    optics = read_setup(INDOOR).optics
    for decoder, nats, budget in (("ideal", 0, 1), ("link", 5, 1e-7)):
        # A false message needs the rival to lead by as much.
        exact = needed(1e-3, -2, nats), needed(1e-9, 2, nats, budget), needed(1e-5, -2, -nats)
        for entry, esn0 in zip((low, high, false), exact, strict=True):
            found = entry[decoder]
            assert found["esn0_db"] == pytest.approx(esn0, abs=0.03)
            assert optics.esn0_db(found["reach_m"]) == pytest.approx(esn0, abs=0.03)
            assert optics.esn0_db(3, found["angle_deg"]) == pytest.approx(esn0, abs=0.03)
    for panel, key in zip(axes, ("reach_m", "angle_deg"), strict=True):
        x, loss = panel.lines[0].get_data()
        assert np.interp(low["link"][key], x, loss) == pytest.approx(1e-3, rel=0.01)
    assert ">Level $high$<" in Path("a.svg").read_text()


def test_the_table_says_where_nothing_reaches(capsys, monkeypatch):
    monkeypatch.setattr(reaching, "plot_reach", lambda *_: None)
    PAIR.with_favours([0, 20]).save("code.json")  # low is lost even without noise
    in_process("reach --code code.json --min-confidence 0 --distance 500", INDOOR)
    _, low, high = (row.split() for row in capsys.readouterr().out.splitlines()[:3])
    assert low == ["low", "max_loss", "1e-06", "default", *["never", "none", "none"] * 2]
    assert (float(high[4]), high[8]) == (pytest.approx(needed(1e-6, 20, 0), abs=0.03), "none")


def test_the_codes_isi_is_simulated_and_few_electrons_are_named():
    code = PAIR.with_favours([0, 0])
    code.targets = uep.Targets((1e-2, None), (None, None), isi=0.2)
    quiet = "ambient: 0\namplifier: {noise: 0}\nsymbol_rate: 1k\n"
    parts = INDOOR.read_text().partition("ambient:")[0].replace("2 nA", "0").replace("5%", "1")
    Path("dark.yml").write_text(parts + quiet)
    with pytest.warns(UserWarning, match="too few electrons"):
        found = predict(code, read_setup("dark.yml"), {}, LinkRules())
    (goal,) = found.goals
    esn0 = found.rates["ideal"].needed_db(goal)
    counted = uep.simulate(code, esn0, 0.2, decoder="soft", min_errors=2000, workers=1)[0].mer
    assert (found.optics.isi, counted.value) == (0.2, pytest.approx(1e-2, rel=0.1))


def test_the_budget_weighs_each_commands_image_against_idles():
    code = uep.Codebook.from_words([["0110", "1001"], ["0101"]], messages=[["idle"], []])
    # At h = 0.5 their images lie (0.5, -1, -1, 0.5) and (0, -0.5, -0.5, 0.5) from idle's.
    held = stats.norm.cdf(stats.norm.isf(0.01 / 2) - np.sqrt([2.5, 0.75]) / 0.2)
    bound = UnionBound.of(code, uep.Targets((), (), 0.5), patient=True)
    rules, esn0 = LinkRules(0, 0.01).rejection(code, 0.5), esn0_of(0.2)
    more = [
        bound.rate(v, "max_loss", [0, 0], esn0, rules) - bound.rate(v, "max_loss", [0, 0], esn0)
        for v in (0, 1)
    ]
    assert more == pytest.approx(held, rel=0.01)


def test_a_word_that_cannot_arrive_is_named():
    dark = uep.Codebook.from_words([["0110", "0000"]], messages=[["idle", "off"]])
    with pytest.warns(UserWarning, match="off.*leave that out"):
        predict(dark, read_setup(INDOOR), {}, LinkRules())


def test_options_override_the_setup_and_the_setup_the_code():
    def goals(code, **given):
        return [(g.level, g.kind, g.limit, g.source) for g in gather_goals(code, given)]

    code = PAIR.with_favours([0, 0])
    assert goals(code, option={"max_false": {"low": 0.1}}) == [
        (0, "max_loss", 1e-6, "default"),
        (0, "max_false", 0.1, "option"),
        (1, "max_loss", 1e-6, "default"),
    ]
    code.targets = uep.Targets((None, 1e-9), (None, None))
    assert goals(code) == [(1, "max_loss", 1e-9, "code")]
    setup = {"max_loss": {"low": 0.2, None: 0.1}}
    assert [goal[2] for goal in goals(code, setup=setup)] == [0.2, 0.1]
    assert goals(code, setup=setup, option={"max_loss": {"low": 0.3}})[0][2:] == (0.3, "option")


def test_json_draws_no_plot_unless_asked(capsys):
    Path("reach.png").write_text("mine")
    in_process(f"reach --code v2x45 --json {INDOOR}")
    assert json.loads(capsys.readouterr().out)
    assert Path("reach.png").read_text() == "mine"


def test_mistakes_leave_nothing_behind():
    Path("setup.svg").write_text(INDOOR.read_text())
    for options, words in (
        ("--max-loss f=1e-9", "did you mean 'F'"),
        ("--max-loss 5", "must be a rate"),
        ("--max-loss 1e-200", "under the limit"),
        ("--max-loss 1e-3 --max-loss 1e-4", "given twice"),
        ("-o a.txt", "cannot draw"),
        ("-o setup.svg", "also the input"),
    ):
        with pytest.raises(ValueError, match=words):
            in_process(f"reach --code v2x45 setup.svg {options}")
    assert [path.name for path in Path().iterdir()] == ["setup.svg"]


def test_copies_add_up_and_cost_air_time(capsys):
    PAIR.with_copies([1, 8]).save("code.json")
    in_process("reach --code code.json --json --max-loss 1e-4", INDOOR)
    _, high = json.loads(capsys.readouterr().out)["targets"]
    assert high["ideal"]["esn0_db"] == pytest.approx(needed(1e-4, 0, 0) - 9.031, abs=0.03)
    # The sum must beat steady light, which lies a quarter as far as the other word, by this much.
    mean = optimize.brentq(
        lambda m: stats.norm.cdf(math.log(2 / 1e-7), m, math.sqrt(2 * m)) - 1e-4, 1, 500
    )
    assert high["link"]["esn0_db"] == pytest.approx(10 * math.log10(mean / (8 * N / 4)), abs=0.03)
    rate = read_setup(INDOOR).optics.symbol_rate
    assert high["air_time_s"] == pytest.approx(8 * (96 + 22 * N) / 22 / rate)
