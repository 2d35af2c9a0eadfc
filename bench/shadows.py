# SPDX-License-Identifier: GPL-3.0-or-later
"""False commands from an idle lamp in shadows, at a budget that is loose enough to count them."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from common import Array, finish, report
from gnuradio import uep
from scipy import signal
from troubles import SYMBOL_RATE, code_of

BUDGET, SLOTS, SAMP_RATE = 1e-4, 200_000, 2 * SYMBOL_RATE
CODES = {("v2x45", False): (0, 2, 4), ("v2x45", True): (-3, 1, 4), ("designed16", False): (3, 6, 9)}
# Shadows a second, their shortest and longest time in words, the light left, and the AC corner.
SHADOWS = {
    "posts": (4, 6, 10, 0, 0),
    "posts that leave half": (4, 6, 10, 0.5, 0),
    "a word long": (2, 0.7, 1.5, 0, 0),
    "the same, with AC coupling": (2, 0.7, 1.5, 0, 30),
    "a word long, that leave 65%": (8, 0.7, 1.3, 0.65, 0),
    "a part of a word": (8, 0.1, 0.4, 0, 0),
}


def false_count(shadow: str, name: str, has_copies: bool, esn0_db: float) -> int:
    warnings.simplefilter("ignore")
    code, rng = code_of(name, has_copies), np.random.default_rng(1)
    per_second, shortest, longest, left, corner = SHADOWS[shadow]
    light: Array = uep.transmit(code, ["idle"] * SLOTS, SAMP_RATE, SYMBOL_RATE)
    beam = np.ones_like(light)
    for at in rng.integers(SAMP_RATE, len(light), per_second * len(light) // SAMP_RATE):
        beam[at : at + int(2 * code.n * rng.uniform(shortest, longest))] = left
    light *= beam
    if corner:
        light = signal.lfilter(*signal.butter(1, corner, "high", fs=SAMP_RATE), light)
    light += uep.noise_sigma(esn0_db) * 2**0.5 * rng.standard_normal(len(light), np.float32)
    return len(uep.receive(code, light, SAMP_RATE, SYMBOL_RATE, 0, false_budget=BUDGET))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for shadow, ((name, has_copies), points) in product(SHADOWS, CODES.items()):
            runs = [pool.submit(false_count, shadow, name, has_copies, db) for db in points]
            counts = [run.result() for run in runs]
            what = f"{name}{' with copies' * has_copies}, {shadow}"
            detail = f"{counts} in {SLOTS} slots at {points} dB"
            report(what, max(counts) / SLOTS, most=BUDGET, detail=detail)
    finish()
