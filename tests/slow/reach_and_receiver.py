# SPDX-License-Identifier: GPL-3.0-or-later
"""The real receiver's losses, beside those that inspect, reach and probe reckon with."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import uep
from gnuradio.uep.code.link_rules import LinkRules
from gnuradio.uep.reach.goals import Goal
from gnuradio.uep.reach.rates import rates_of

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
import light

COMMANDS = 50_000
FOUR_WORDS = {
    "length": 32,
    "weight": 16,
    "levels": [{"distance": 16, "messages": ["idle", "left", "right", "stop"]}],
}


def compare(code, level, points, count=COMMANDS):
    goals = [Goal(level, "max_loss", 1e-12, "")]
    rates, own = rates_of(code, 0, goals, LinkRules()), code.levels[level]
    ids = np.setdiff1d(own.first + np.arange(own.size), [code.id_of("idle")])
    presses = min(count, COMMANDS)
    sent = np.random.default_rng(1).choice(ids, presses)
    if own.copies > 1:  # apart, or two of one command would look like one
        sent = np.c_[np.tile(sent[:, None], own.copies), np.full((presses, 8), code.id_of("idle"))]
    lamp = light.lamp(code, sent.ravel().tolist(), lead_in=200)
    for esn0 in points:
        lost = 0
        for seed in range(count // presses):
            heard = light.receive(code, light.noisy(lamp, seed, esn0))[0]
            lost += presses - len(heard)
        predicted = (f"{name} {rates[name].loss(level, esn0):.1e}" for name in ("link", "guarded"))
        print(f"{code}, {own.name} at {esn0} dB: {', '.join(predicted)}; {lost} of {count} lost")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compare(uep.load("v2x45"), 0, (3.3, 4.3))
        compare(uep.design(FOUR_WORDS), 0, (3.5, 4.5))
        compare(uep.load("targets45"), 5, (2, 3))
        compare(uep.load("targets45"), 5, (5,), 20 * COMMANDS)
        compare(uep.load("road45"), 3, (0,), 5000)
        compare(uep.load("road45"), 4, (-4.5,), 5000)
        compare(uep.load("road45"), 5, (-7,), 5000)
