# SPDX-License-Identifier: GPL-3.0-or-later
"""Several senders on one photodiode: loss against their ratio."""

from typing import Any

import numpy as np
from air import SAMP_RATE, front_end
from common import finish, on_cores, report
from gnuradio import blocks, gr, uep
from presses import ROAD, STEADY, Presses, receive

RUNS, PRESSES = 40, 100  # each run has other timings
LEVELS = "ADF"
WEAKEST_DB = 15


def street(
    flowgraph: gr.top_block,
    gains: list[float],
    seed: int,
    esn0_db: float = WEAKEST_DB,
    code: Any = ROAD,
) -> tuple[Any, list[tuple[Presses, float, float]]]:
    """The photodiode's block, and each lamp's presses, delay and clock error."""
    rng, total, lamps = np.random.default_rng(seed), blocks.add_ff(), []
    for port, gain in enumerate(gains):
        sent = Presses(code, LEVELS, PRESSES, int(rng.integers(1 << 30)))
        late, ppm = int(rng.integers(8 * sent.shape.length)), rng.uniform(-100, 100)
        path = uep.front_end(SAMP_RATE, gain=gain, clock_ppm=ppm)
        lamp = sent.lamp(address=port * (code.air_format > 1))
        lamp.finish(100)  # the sum ends with its shortest input
        flowgraph.connect(lamp, path, blocks.delay(4, late), (total, port))
        lamps.append((sent, late / SAMP_RATE, ppm))
    photodiode = front_end(esn0_db, clip_high=1e3)
    flowgraph.connect(total, photodiode)
    return photodiode, lamps


def losses(gains: list[float], code: Any = ROAD) -> None:
    lost, false = np.zeros((len(gains), len(LEVELS))), 0
    for run in range(RUNS):
        flowgraph = gr.top_block()
        photodiode, lamps = street(flowgraph, gains, run, code=code)
        heard = receive(flowgraph, photodiode, code, lamps=len(gains))
        lost += [sent.tally(heard, *timing)[0] for sent, *timing in lamps]
        is_right = np.any([sent.match(heard, *timing)[1] for sent, *timing in lamps], axis=0)
        false += np.count_nonzero(~is_right)
    name = f"format {code.air_format}, " + " : ".join(f"{gain:g}" for gain in gains)
    percent = 100 * lost / (RUNS * PRESSES)
    detail = "; ".join(" ".join(f"{each:.2f}" for each in lamp) for lamp in percent)
    most = 1 if len(gains) == 2 and gains[0] >= 1.5 else None
    report(f"{name}: most lost, %", percent.max(), most=most, detail=f"{LEVELS} by lamp: {detail}")
    if false:
        report(f"{name}: false", false, most=0)


if __name__ == "__main__":
    with on_cores(2):
        for count, ratios in ((2, (1, 1.2, 1.5, 3, 8, 20)), (3, (1, 1.5, 2, 3)), (4, (3,))):
            for ratio in ratios:
                for each in (ROAD, STEADY):
                    losses([ratio**rank for rank in reversed(range(count))], each)
    finish()
