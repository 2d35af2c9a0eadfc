# SPDX-License-Identifier: GPL-3.0-or-later
"""Pairs of words that stand for all the pairs of two large levels.

lib/simulate/census.h has the method. This shares its work out, and deals its sample to the
replicates, so that their spread includes the luck of the sample.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..code.codebook import Codebook
from ..progress import StatusLine
from ..uep_python import REPLICATES
from .settings import Point, Settings
from .workers import Workers

MOST_WEIGHED_PAIRS = 1 << 20
"""Two levels with no more pairs than this need no census: each pair is weighed at each point."""
_PAIRS_A_JOB = 1 << 26  # under a second, so that Ctrl-C is prompt
_MOST_PAIRS_FOR_A_BOUND = 1 << 30  # a few seconds

StandIns = dict[int, tuple[NDArray[np.int32], NDArray[np.float64]]]
"""By the rivals' level: rows of (sent, rival), and how many pairs each stands for."""


@dataclass(frozen=True)
class _Census:
    counts: NDArray[np.int64]
    """Rows of (class, pairs), by class."""
    members: NDArray[np.int32]
    """Rows of (class, sent, rival); once merged, by class and then by lot."""
    lots: NDArray[np.float64]

    @staticmethod
    def merged(parts: Sequence["_Census"], keep: int) -> "_Census":
        counts = np.concatenate([part.counts for part in parts])
        classes, which = np.unique(counts[:, 0], return_inverse=True)
        totals = np.bincount(which, counts[:, 1]).astype(np.int64)  # exact under 2^53
        members = np.concatenate([part.members for part in parts])
        lots = np.concatenate([part.lots for part in parts])
        order = np.lexsort((lots, members[:, 0]))
        kinds = members[order, 0]
        order = order[np.arange(len(order)) - np.searchsorted(kinds, kinds) < keep]
        return _Census(np.column_stack([classes, totals]), members[order], lots[order])

    def deal(self, replicate: int, hand: int) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """The replicate's share of each class: up to `hand` members, all if it has no more."""
        starts = np.searchsorted(self.members[:, 0], self.counts[:, 0].astype(np.int32))
        kept = np.diff(starts, append=len(self.members))
        kind, card = np.nonzero(np.arange(hand) < kept[:, None])
        rows = starts[kind] + (replicate * hand + card) % kept[kind]
        return self.members[rows, 1:], (self.counts[:, 1] / np.minimum(kept, hand))[kind]


def _by_algebra(
    code: Codebook, settings: Settings, point: Point, level: int, rivals: int, keep: int
) -> _Census | None:
    found = settings.trial(code, point, level).count_differences(rivals, keep)
    return None if found is None else _Census(*found)


def _pair_by_pair(
    code: Codebook, settings: Settings, point: Point, level: int, rivals: int, keep: int, ids: range
) -> _Census:
    trial = settings.trial(code, point, level)
    return _Census(*trial.count_pairs(rivals, ids.start, ids.stop, keep))


def large_rivals(code: Codebook, level: int) -> list[int]:
    """The levels that make too many pairs with this one to weigh each."""
    size = code.levels[level].size
    return [v for v, other in enumerate(code.levels) if size * other.size > MOST_WEIGHED_PAIRS]


class Censuses:
    """The censuses for one ISI coefficient. Each is taken when first needed, for every SNR."""

    def __init__(self, code: Codebook, settings: Settings, isi: float, workers: Workers) -> None:
        self._code = code
        self._settings = settings
        self._point = Point(0.0, isi)
        self._workers = workers
        trial = settings.trial(code, self._point, 0)
        self._pairwise = trial.errors_are_pairwise()
        self._distance_decides = trial.distance_decides()
        # Pairs of each class for each replicate. Unlike bit errors make thousands of classes.
        many_classes = settings.decoder == "hard" and not self._distance_decides
        hand = min(max(settings.samples // 16, 4), 256)
        self._hand = max(hand // 8, 2) if many_classes else hand
        self._taken: dict[tuple[int, int], _Census | None] = {}

    def for_replicate(self, level: int, replicate: int) -> StandIns:
        """What one replicate of the rare-event method needs, however long that takes."""
        return {
            rivals: self._deal(census, level, rivals, replicate)
            for rivals in large_rivals(self._code, level)
            if self._pairwise and (census := self._get(level, rivals))
        }

    def for_union_bound(self, level: int) -> StandIns | None:
        """None where stand-ins would give only an estimate of the bound, or would take too long."""
        exact = self._pairwise and self._distance_decides
        if exact and all(self._get(level, v) for v in large_rivals(self._code, level)):
            return self.for_replicate(level, 0)
        return None

    def _deal(
        self, census: _Census, level: int, rivals: int, replicate: int
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        ids, pairs = census.deal(replicate, self._hand)
        if self._distance_decides and level == rivals:  # one entry serves both directions
            ids, pairs = np.hstack([ids, ids[:, ::-1]]).reshape(-1, 2), np.repeat(pairs, 2)
        return np.ascontiguousarray(ids), pairs

    def _get(self, level: int, rivals: int) -> _Census | None:
        if (level, rivals) not in self._taken:
            self._taken[level, rivals] = self._take(level, rivals)
        return self._taken[level, rivals]

    def _take(self, level: int, rivals: int) -> _Census | None:
        keep = REPLICATES * self._hand
        task = (self._settings, self._point, level, rivals, keep)
        if whole := self._workers.map(_by_algebra, [task])[0]:
            return _Census.merged([whole], keep)
        sent, other = self._code.levels[level], self._code.levels[rivals]
        wanted_only_for_a_bound = self._settings.method != "rare-event"
        if wanted_only_for_a_bound and sent.size * other.size > _MOST_PAIRS_FOR_A_BOUND:
            return None
        words, step = range(sent.size), max(_PAIRS_A_JOB // other.size, 1)
        jobs = [(*task, words[start : start + step]) for start in words[::step]]
        at_once = 4 * self._workers.count()
        so_far: list[_Census] = []
        job = f"sorting the pairs of levels {sent.name} and {other.name}"
        with closing(StatusLine()) as line:
            for done in range(0, len(jobs), at_once):
                parts = self._workers.map(_pair_by_pair, jobs[done : done + at_once])
                so_far = [_Census.merged(so_far + parts, keep)]
                line.show_share(job, (done + at_once) / len(jobs))
        return so_far[0]
