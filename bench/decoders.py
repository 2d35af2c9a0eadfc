# SPDX-License-Identifier: GPL-3.0-or-later
"""decode_hard and decode_soft on one core, against faiss and BLAS."""

from typing import Any

import faiss
import numpy as np
from common import (
    Array,
    as_bytes,
    best_seconds,
    damaged_words,
    finish,
    on_cores,
    one_level_code,
    report,
)
from gnuradio import uep


def hard(code: Any, frames: int) -> None:
    packed = damaged_words(code, frames, 12)
    peer, queries = faiss.IndexBinaryFlat(64), as_bytes(packed)
    peer.add(as_bytes(code.packed()))
    assert np.array_equal(peer.search(queries, 1)[0][:, 0], code.decode_hard(packed).distance)
    ours, theirs = best_seconds(lambda: code.decode_hard(packed), lambda: peer.search(queries, 1))
    rates = f"{frames / ours / 1e6:.3g} against {frames / theirs / 1e6:.3g} Mframe/s"
    report(f"hard, {len(code)} words: times IndexBinaryFlat", theirs / ours, 5, detail=rates)


def soft(code: Any, frames: int) -> None:
    rng, words = np.random.default_rng(1), code.bits().astype(np.float32)
    y = rng.normal(words[rng.integers(len(code), size=frames)], uep.noise_sigma(3)).astype("f4")
    peer = faiss.IndexFlatL2(code.n)
    peer.add(words)
    columns, halves = np.ascontiguousarray(words.T), words.sum(axis=1) / 2

    def blas() -> Array:
        def nearest(rows: Array) -> Any:
            scores = rows @ columns
            scores -= halves
            return scores.argmax(axis=1)

        step = 2**17 // len(code)  # the scores stay in the cache
        return np.concatenate([nearest(y[at : at + step]) for at in range(0, frames, step)])

    assert np.mean(blas() == code.decode_soft(y).message) > 0.9999
    seconds = best_seconds(lambda: code.decode_soft(y), lambda: peer.search(y, 1), blas)
    rates = "{:.3g} against {:.3g} (faiss) and {:.3g} (BLAS) Mframe/s".format(
        *(frames / s / 1e6 for s in seconds)
    )
    ratio = min(seconds[1:]) / seconds[0]
    report(f"soft, {len(code)} words: times the faster peer", ratio, 2, detail=rates)


if __name__ == "__main__":
    print(f"{uep.simd_targets()[0]}, faiss {faiss.__version__}, NumPy {np.__version__}")
    with on_cores(1):
        for measure in (hard, soft):
            measure(uep.load("paper45"), 1_000_000)
            measure(one_level_code(4096, 11), 100_000)
    finish()
