# SPDX-License-Identifier: GPL-3.0-or-later
"""Intervals and whole curves from the replicates of the C++ rare-event samplers.

lib/simulate/rare_event.h has the method. The replicates are independent and each is unbiased, so
Student's t gives an interval for their mean.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..code.codebook import Codebook
from ..errors import InputError
from ..uep_python import REPLICATES
from .bounds import error_count_chances
from .census import Censuses, StandIns
from .results import Estimate, Result
from .settings import Point, Settings
from .workers import Workers

Table = NDArray[np.float64]

_UNSEEN_HITS = 3  # an outcome that never came up is rarer than 3 hits, at 95%
_ANY_SNR = Point(0.0, 0.0)


def check_supported(code: Codebook, settings: Settings, point: Point) -> None:
    if settings.weight_decides(point) or settings.errors_are_pairwise(code):
        return
    if settings.decoder == "soft":
        raise InputError("an infinite min_confidence rejects every frame; give a finite one")
    what = "the baseline's decoder" if settings.min_confidence is None else "rejection"
    raise InputError(
        f"the rare-event method is not supported for {what} with hard decisions, except with no "
        "ISI and the default threshold; use --method monte-carlo"
    )


def _replicate(
    code: Codebook, settings: Settings, point: Point, level: int, number: int, stand_ins: StandIns
) -> tuple[Table, int]:
    trial = settings.trial(code, point, level)
    sample = (
        trial.sample_by_weight if settings.weight_decides(point) else trial.sample_near_neighbours
    )
    return sample(number, settings.samples, stand_ins)


def _summarise(code: Codebook, point: Point, level: int, frames: int, table: Table) -> Result:
    """`table` has shape (replicates, 2, levels + 2): rates and resolutions by outcome."""
    from scipy.special import stdtrit

    def estimate(columns: list[int]) -> Estimate:
        rates, resolutions = table[:, :, columns].sum(axis=2).T
        mean = float(rates.mean())
        scale = mean or 1.0  # squares of the tiniest rates would underflow
        spread = stdtrit(REPLICATES - 1, 0.975) * scale * (rates / scale).std(ddof=1)
        unseen = _UNSEEN_HITS * resolutions.mean() / REPLICATES
        half = math.hypot(spread / math.sqrt(REPLICATES), unseen)
        return Estimate(min(mean, 1.0), min(max(mean - half, 0.0), 1.0), min(mean + half, 1.0))

    rejections = len(code.levels)
    outcomes = list(range(rejections + 1))
    return Result(
        point.esn0_db,
        point.isi,
        code.levels[level].name,
        frames,
        None,
        estimate([rejections + 1]) if code.levels[level].size > 1 else Estimate(*[math.nan] * 3),
        estimate(outcomes),
        estimate([outcome for outcome in outcomes if outcome != level]),
        estimate([rejections]),
        {other.name: estimate([index]) for index, other in enumerate(code.levels)},
    )


class RareEvents:
    """With `censuses`, it measures only points of their ISI coefficient."""

    def __init__(
        self, code: Codebook, settings: Settings, workers: Workers, censuses: Censuses | None = None
    ) -> None:
        self._code = code
        self._settings = settings
        self._workers = workers
        self._censuses = censuses
        self._by_weight: list[tuple[Table, int]] = []

    def _sample(self, point: Point) -> list[tuple[Table, int]]:
        """For each level, the replicates' tables stacked, and the frames decoded."""
        levels = range(len(self._code.levels))
        censuses = self._censuses or Censuses(self._code, self._settings, point.isi, self._workers)
        jobs = [
            (self._settings, point, level, number, censuses.for_replicate(level, number))
            for level in levels
            for number in range(REPLICATES)
        ]
        done = self._workers.map(_replicate, jobs)
        groups = (done[v * REPLICATES : (v + 1) * REPLICATES] for v in levels)
        return [(np.array([t for t, _ in group]), sum(f for _, f in group)) for group in groups]

    def measure(self, point: Point) -> list[Result]:
        code = self._code
        if self._settings.weight_decides(point):
            # The rates given each number of errors hold at every SNR: one run gives the curve.
            self._by_weight = sampled = self._by_weight or self._sample(_ANY_SNR)
            chances = error_count_chances(code.n, self._settings.trial(code, point, 0).worst_flip())
        else:
            sampled, chances = self._sample(point), np.ones(1)
        return [
            _summarise(code, point, level, frames, (tables * chances[:, None, None]).sum(axis=1))
            for level, (tables, frames) in enumerate(sampled)
        ]
