# SPDX-License-Identifier: GPL-3.0-or-later
"""The flicker of the transmitter's light at 6 kBd, at each brightness, beside on-air format 1's."""

import numpy as np
from common import finish, report
from gnuradio import uep
from gnuradio.uep.link.lamp_flicker import PERIOD_FRAMES, lamp_flicker

SYMBOL_RATE = 6000
LIMITS = {"times the IEEE line": 1, "PstLM": 1, "SVM": 0.4}


def measure(name: str, percent: int, has_limits: bool) -> None:
    code = uep.load(name)
    commands = np.setdiff1d(np.arange(len(code)), [code.id_of("idle")])
    busy = np.random.default_rng(1).choice(commands, 8 * PERIOD_FRAMES).tolist()
    lamps = {"idle": [], "holding brake": [code.id_of("brake")], "busy": busy}
    found = [lamp_flicker(code, ids, SYMBOL_RATE, 1, percent / 100) for ids in lamps.values()]
    figures = np.array([[each.line.times_limit, each.pst_lm, each.svm] for each in found])
    for (what, limit), values in zip(LIMITS.items(), figures.T, strict=True):
        detail = ", ".join(f"{lamp} {x:.3f}" for lamp, x in zip(lamps, values, strict=True))
        most = limit if has_limits else None
        report(f"{name} at {percent}% brightness: {what}", values.max(), most=most, detail=detail)


if __name__ == "__main__":
    measure("road45", 50, has_limits=False)
    for percent in range(10, 91, 5):
        measure("steady45", percent, has_limits=True)
    finish()
