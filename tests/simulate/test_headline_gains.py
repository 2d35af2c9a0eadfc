# SPDX-License-Identifier: GPL-3.0-or-later
"""The gains that the README quotes are the gains that the code has."""

import re

import numpy as np
import oracles
import pytest
from gnuradio import uep
from gnuradio.uep.simulate import reproduce
from gnuradio.uep.simulate.census import Censuses
from gnuradio.uep.simulate.settings import Point, Settings
from gnuradio.uep.simulate.workers import start_workers
from scipy import stats
from support import ROOT, SPECS


def quoted(page, row):
    """The decimal numbers in the first table row that starts so."""
    line = next(v for v in (ROOT / page).read_text().splitlines() if v.startswith(f"| {row}"))
    return [float(number) for number in re.findall(r"\d+\.\d+", line)]


def test_gains_over_tag_and_bch():
    experiment = reproduce.Experiment()
    curves = {
        name: uep.simulate(code, "3:14:1", method="rare-event", samples=16)
        for name, code in experiment.schemes().items()
    }
    gains = experiment.comparison.gains(curves, {})
    table = {row[0]: list(map(float, row[1:6])) for row in gains[1:]}
    # The pages quote a counted run, whose crossings move by about 0.1 dB with the seed.
    for level, measured in table.items():
        assert measured == pytest.approx(quoted("docs/results.md", f"{level} |"), abs=0.25)
    assert table["F"][3:] == pytest.approx(quoted("README.md", "gain over tag + BCH"), abs=0.25)


def test_gain_of_the_critical_commands_of_dense45():
    def esn0_for_1e_9(code):
        """From one replicate of the top level alone, which is good to a few hundredths of a dB."""
        settings, top = Settings(method="rare-event", samples=32), len(code.levels) - 1
        with start_workers(code, 1, None) as pool:
            stand_ins = Censuses(code, settings, 0.0, pool).for_replicate(top, 0)
        table, _ = settings.trial(code, Point(0, 0), top).sample_by_weight(0, 32, stand_ins)
        lost, snrs = table[:, 0, :-1].sum(axis=1), np.arange(13, 8, -0.25)
        flips = stats.norm.sf(0.5 / oracles.sigma(snrs))[:, None]
        rates = stats.binom.pmf(np.arange(code.n + 1), code.n, flips) @ lost
        return np.interp(-9, np.log10(rates), snrs)

    dense45 = uep.design(SPECS / "dense45.yml")
    gain = esn0_for_1e_9(uep.best_equal_protection(dense45)) - esn0_for_1e_9(dense45)
    assert [gain] == pytest.approx(quoted("README.md", "gain of 4 critical"), abs=0.1)
