# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of a code over AWGN and VLC-ISI, by counting or by rare-event sampling."""

from collections.abc import Callable
from functools import partial

from numpy.typing import ArrayLike

from ..codebook import Codebook
from ..files.text import PathLike
from . import monte_carlo
from .bounds import bounds
from .rare_event import RareEvents, check_supported
from .result_file import SweepFile
from .results import Result
from .settings import Point, Settings, parse_values
from .workers import start_workers


def sweep_points(esn0: ArrayLike, isi: ArrayLike) -> list[Point]:
    snrs = parse_values(esn0, "esn0", -100, 100)
    return [Point(snr, h) for h in parse_values(isi, "isi", -10, 10) for snr in snrs]


def simulate(
    code: Codebook,
    esn0: ArrayLike,
    isi: ArrayLike = 0.0,
    *,
    decoder: str = Settings.decoder,
    method: str = Settings.method,
    seed: int = Settings.seed,
    min_errors: int = Settings.min_errors,
    max_frames: int | None = None,
    samples: int = Settings.samples,
    threshold: float | None = None,
    min_confidence: float | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    on_point: Callable[[list[Result]], None] | None = None,
) -> list[Result]:
    """A Result for each point and level. A seed gives the same results wherever they are run.

    `esn0` (dB) and `isi` are numbers, or text such as "0:10:0.5". Monte Carlo stops a level at
    `min_errors` or `max_frames`; `samples` sets the rare-event method's effort. `out` is a CSV
    file, written as points finish and resumed if it exists. `scheduler` is a Dask address.
    """
    if not isinstance(code, Codebook):
        raise TypeError(f"simulate needs a Codebook or a TagBch, not {type(code).__name__}")
    if max_frames is None:  # a frame costs more in a large code
        max_frames = min(Settings.max_frames, 40_000_000_000 // len(code))
    settings = Settings(
        decoder, method, seed, min_errors, max_frames, samples, threshold, min_confidence
    )
    points = sweep_points(esn0, isi)
    for point in points if method == "rare-event" else ():
        check_supported(code, settings, point)
    file = None if out is None else SweepFile(out, code, settings)
    finished = file.resume(points) if file and not overwrite else {}

    with start_workers(code, workers, scheduler) as pool:
        measure: Callable[[Point], list[Result]] = partial(
            monte_carlo.measure, code, settings, workers=pool
        )
        if method == "rare-event":
            measure = RareEvents(code, settings, pool).measure
        for point in points:
            if point not in finished:
                finished[point] = results = measure(point)
                limits = pool.map(bounds, [(settings, point, v) for v in range(len(results))])
                for result, limit in zip(results, limits, strict=True):
                    result.radius_bound, result.union_bound = limit
                if file:
                    file.save([finished[done] for done in points if done in finished])
            if on_point:
                on_point(finished[point])
    return [result for point in points for result in finished[point]]
