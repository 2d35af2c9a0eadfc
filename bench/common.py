# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing, inputs and reporting for the benchmarks."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import uep
from numpy.typing import NDArray

SPECS = Path(__file__).parents[1] / "examples/specs"
Array = NDArray[Any]
_missed: list[str] = []


def best_seconds(*calls: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each call's best time. The calls take turns, so a busy spell slows them all."""
    times = np.zeros((rounds, len(calls)))
    for turn, index in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[index]()
        times[turn, index] = time.perf_counter() - start
    return list(times.min(axis=0))


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20


def memory_growth(flowgraph: Any, finished: Callable[[], bool]) -> float:
    """Runs a flowgraph. Returns the megabytes gained after the first fifth of the run."""
    sizes = []
    flowgraph.start()
    while not finished():
        time.sleep(0.02)
        sizes.append(resident_megabytes())
    flowgraph.stop()
    flowgraph.wait()
    return max(sizes) - sizes[len(sizes) // 5]


def one_level_code(size: int, distance: int) -> Any:
    return uep.design({"length": 45, "levels": [{"size": size, "distance": distance}]})


def damaged_words(code: Any, frames: int, most_errors: int) -> Array:
    """Packed words with from none to `most_errors` bits flipped."""
    rng = np.random.default_rng(1)
    errors = rng.random((frames, code.n)).argsort(axis=1) < rng.integers(
        most_errors + 1, size=(frames, 1)
    )
    packed: Array = code.pack(code.encode(rng.integers(len(code), size=frames)) ^ errors)[:, 0]
    return packed


def as_bytes(packed: Array) -> Array:
    """45-bit words as 64-bit vectors, which faiss scans faster than 48-bit ones."""
    return packed.reshape(-1, 1).view(np.uint8)


def report(
    what: str, value: float, least: float | None = None, most: float | None = None, detail: str = ""
) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f">= {least:g}" if least is not None else f"<= {most:g}" if most is not None else ""
    print(f"{what:62}{value:9.3g}  {target:9}{'' if met else 'MISSED':7}{detail}", flush=True)
    if not met:
        _missed.append(what)


def finish() -> None:
    sys.exit(f"missed: {'; '.join(_missed)}" if _missed else 0)
