# SPDX-License-Identifier: GPL-3.0-or-later
"""decode_hard and decode_soft on one core, against plain C, faiss and BLAS, and frame by frame."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import faiss
import numpy as np
from common import (
    SPECS,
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


@cache
def c_loops() -> list[Callable[..., None]]:
    """The loops of popcount_peer.c, built for this very CPU, as a user's own code would be."""
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("popcount_peer.c"), f"{folder}/peer.so"
        flags = ["-O3", "-march=native", "-funroll-loops", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", built], check=True)
        library = ctypes.CDLL(built)
    return [library.nearest_by_branch, library.nearest_by_minimum]


def hard(code: Any, frames: int, least_over_c: float) -> None:
    packed, words = np.ascontiguousarray(damaged_words(code, frames, 12)), code.packed()
    expected = code.decode_hard(packed)
    peer, queries = faiss.IndexBinaryFlat(64), as_bytes(packed)
    peer.add(as_bytes(words))
    assert np.array_equal(peer.search(queries, 1)[0][:, 0], expected.distance)

    def in_c(loop: Callable[..., None]) -> Array:
        ids = np.empty(frames, np.int32)
        loop(words.ctypes, len(code), packed.ctypes, frames, ids.ctypes)
        return ids

    for loop in c_loops():  # ties may fall otherwise, so the distances are compared
        differing = np.unpackbits(as_bytes(words[in_c(loop), 0] ^ packed), axis=1)
        assert np.array_equal(differing.sum(axis=1), expected.distance)
    ours, by_faiss, *by_c = best_seconds(
        lambda: code.decode_hard(packed),
        lambda: peer.search(queries, 1),
        *(partial(in_c, loop) for loop in c_loops()),
    )
    for name, theirs, target in (
        ("IndexBinaryFlat", by_faiss, 5),
        ("a C loop", min(by_c), least_over_c),
    ):
        rates = f"{frames / ours / 1e6:.3g} against {frames / theirs / 1e6:.3g} Mframe/s"
        report(f"hard, {len(code)} words: times {name}", theirs / ours, target, detail=rates)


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


def lone(what: str, decode: Callable[[Array], Any], frames: Array, most: float | None) -> None:
    """A call for each frame, with Python's share of it, against one call for all."""

    def one_by_one() -> list[Any]:
        return [decode(frames[at : at + 1]) for at in range(len(frames))]

    for field in ("message", "confidence"):
        answers = np.concatenate([getattr(out, field) for out in one_by_one()])
        assert np.array_equal(answers, getattr(decode(frames), field))
    alone, batched = best_seconds(one_by_one, lambda: decode(frames))
    detail = f"{1e6 * alone / len(frames):.3g} against {1e6 * batched / len(frames):.3g} us a frame"
    report(f"dense45, {what}: alone over in a batch", alone / batched, most=most, detail=detail)


def lone_frames() -> None:
    code, rng = uep.design(SPECS / "dense45.yml"), np.random.default_rng(1)
    sent = code.encode(rng.integers(len(code), size=256)).astype("f4")
    noise = rng.normal(0, uep.noise_sigma(6), sent.shape).astype("f4")
    lone("soft", code.decode_soft, sent + noise, 4)
    lone("soft, no noise", code.decode_soft, sent, 4)
    leaked = np.array([np.convolve(x, [0.3, 1, 0.3], "same") for x in sent], "f4")
    decode = partial(code.with_favours([0, 2, 4, 6]).decode_soft, isi=0.3, edge=0)
    lone("soft, ISI and favours", decode, leaked + noise, 4)
    lone("hard, pure noise", code.decode_hard, rng.integers(2**45, size=256, dtype="u8"), None)


if __name__ == "__main__":
    print(f"{uep.simd_targets()[0]}, faiss {faiss.__version__}, NumPy {np.__version__}")
    with on_cores(1):
        small, large = uep.load("paper45"), one_level_code(4096, 11)
        hard(small, 1_000_000, 1.2)
        hard(large, 100_000, 1.5)
        soft(small, 1_000_000)
        soft(large, 100_000)
        lone_frames()
    finish()
