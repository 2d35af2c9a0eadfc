# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator: the rare-event method's reach, and plain Monte Carlo against NumPy."""

import time
from functools import partial

import numpy as np
from common import best_seconds, finish, on_cores, report
from gnuradio import uep

CODE = uep.load("paper45")
ESN0_DB = 4
PEER_FRAMES = 2_000_000
FRAMES = 30_000_000


def rare_events(decoder: str, esn0: str) -> None:
    start = time.perf_counter()
    results = uep.simulate(CODE, esn0, decoder=decoder, method="rare-event")
    seconds = time.perf_counter() - start
    assert all(result.mer.value < 1e-12 for result in results[-6:])
    report(f"rare events, {decoder}, {esn0} dB, all levels under 1e-12: s", seconds, most=20)
    widest = max(max(r.mer.high / r.mer.value - 1, 1 - r.mer.low / r.mer.value) for r in results)
    report(f"rare events, {decoder}: widest interval, %", 100 * widest, most=10)


def numpy_mer(decoder: str) -> float:
    """Batches that fit the cache, float32 noise, and one BLAS product for all the distances."""
    rng, words = np.random.default_rng(1), CODE.bits().astype(np.float32)
    columns, halves = np.ascontiguousarray(words.T), words.sum(axis=1) / 2
    errors, batch, sigma = 0, 1000, np.float32(uep.noise_sigma(ESN0_DB))
    for _ in range(PEER_FRAMES // batch):
        sent = rng.integers(len(CODE), size=batch)
        y = rng.standard_normal((batch, CODE.n), np.float32)
        y *= sigma
        y += words[sent]
        scores = (y if decoder == "soft" else (y > 0.5).astype(np.float32)) @ columns
        scores -= halves
        errors += np.count_nonzero(scores.argmax(axis=1) != sent)
    return errors / PEER_FRAMES


def counting(decoder: str, target: float) -> None:
    def count(cores: int) -> None:
        with on_cores(cores):
            uep.simulate(CODE, ESN0_DB, decoder=decoder, min_errors=10**9, max_frames=FRAMES // 6)

    one, two, peer = best_seconds(partial(count, 1), partial(count, 2), partial(numpy_mer, decoder))
    detail = f"{FRAMES / one / 1e6:.3g} against {PEER_FRAMES / peer / 1e6:.3g} Mframe/s"
    ratio = FRAMES / one / (PEER_FRAMES / peer)
    report(f"Monte Carlo, {decoder}, one core: times NumPy", ratio, target, detail=detail)
    report(f"Monte Carlo, {decoder}: two cores over one", one / two, 1.8)


if __name__ == "__main__":
    with on_cores(2):
        rare_events("hard", "0:12:0.5")
        rare_events("soft", "0:9.5:0.5")
        counting("hard", 10)
        counting("soft", 5)
    finish()
