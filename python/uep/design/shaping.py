# SPDX-License-Identifier: GPL-3.0-or-later
"""Words and favours that meet a spec's error targets at the least Es/N0 that can be found.

The methods for radii give the starts: the best equal-protection code and, where a level is too
large to move, codes that clear ever more room around the important words. Annealing then moves as
many levels as the effort allows. Its runs differ by luck, so several short ones beat one long one.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import uep_python as native
from ..code.codebook import Codebook, Packed
from ..code.link_hazards import LinkHazards, link_hazards
from ..code.properties import broken_promise, inter_level_rules
from ..code.spec import Spec, Targets
from .attempt import BASE_EFFORT, Designer, codebook_for, word_shape
from .explore import Found, push
from .link_fit import fit_for_link
from .union_bound import UnionBound, by_level, held_losses, steering

# Temperatures, first and last, as shares of a word's mean cost.
_HOT = (4.0, 0.02)  # melts even the few important words, whose pattern all the others follow
_WARM = (0.15, 0.01)  # melts the others
_COOL = (0.01, 0.002)  # keeps an algebraic code's structure
_LONG_SCHEDULE = (_COOL, *[_HOT] * 5, *[_WARM] * 4)
_SHORT_SCHEDULE = (_COOL, _WARM)

_STEPS = 4e9  # at an effort of 1. A step weighs one pair for one flip, in about a nanosecond
_FLIP_STEPS = 60  # what a flip costs besides its pairs
_SWAPS = 25  # flips that a word's visit tries besides those of single bits
_MOST_SWEEPS = 2000  # a run, at an effort of 1; more gains nothing in a small code
_LONG_SWEEPS = 100  # with fewer a run, hot runs are wasted
_LEAST_SWEEPS = 8  # with fewer a run, a level is left as it is
_MOTHERS = 3
_MOST_REPAIRS = 8
_MOST_ROTATED = 1024  # words; in a larger code a repair only moves the lookalikes that were found
_SAME_DB = 0.01  # codes this close are equally good

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Candidate:
    words: list[Packed]
    """By level."""
    esn0_db: float
    """With the best favours."""
    bulk_db: float
    """What the largest level needs by itself."""
    made: dict[str, str]

    def held_by_bulk(self) -> bool:
        return self.esn0_db <= self.bulk_db + _SAME_DB


class Shaper:
    def __init__(self, designer: Designer, spec: Spec, effort: float) -> None:
        assert spec.targets is not None
        self._designer = designer
        self._spec = spec
        self._targets: Targets = spec.targets
        self._limits = steering(self._targets)
        self._effort = effort
        self._sizes = [level.size for level in spec.levels]
        self._bulk = self._sizes.index(max(self._sizes))
        self._runs = 0
        self._movable = self._choose_movable()

    def _sweeps(self, moving: int, runs: int) -> int:
        """A run's share of the effort. A sweep tries each bit of each moving word."""
        steps = moving * (self._spec.length + _SWAPS) * (self._spec.size + _FLIP_STEPS)
        affordable = self._effort * _STEPS / runs / max(steps, 1)
        return int(min(affordable, max(self._effort * _MOST_SWEEPS, _LONG_SWEEPS)))

    def _choose_movable(self) -> list[Mask]:
        """The words that are not deployed, in as many of the smallest levels as can be afforded."""
        deployed = self._designer.deployed
        kept = {level.name: level.size for level in deployed.levels} if deployed else {}
        masks = [np.arange(v.size) >= kept.get(v.name, 0) for v in self._spec.levels]
        moving = 0
        important_first = masks[::-1]
        for mask in sorted(important_first, key=np.count_nonzero):
            moving += np.count_nonzero(mask)
            if self._sweeps(moving, len(_SHORT_SCHEDULE)) < _LEAST_SWEEPS:
                mask[:] = False
        return masks

    def _weigh(self, words: list[Packed], made: dict[str, str]) -> Candidate:
        bound = UnionBound(words, self._spec.length, self._targets, self._designer.tick, rough=True)
        # Rounded, so that a machine's last digits do not choose between two candidates.
        esn0_db = round(bound.best_favours()[1], 4)
        return Candidate(words, esn0_db, round(bound.own_esn0(self._bulk), 4), made)

    def _weigh_code(self, code: Codebook) -> Candidate:
        return self._weigh(
            by_level(code), code.made or {"method": "local", "detail": "given words"}
        )

    def _graded(self, least: int, step: int) -> Spec:
        """Radii that rise from `least` by `step`, in proportion to the logs of the targets."""
        rarity = [-math.log(rate) for rate in held_losses(self._targets)]
        span = max(rarity) - rarity[self._bulk] or 1.0
        shares = [max(each - rarity[self._bulk], 0) / span for each in rarity]
        wanted = [least + int(step * share + 0.501) for share in shares]
        return self._spec.with_distances(
            list(map(max, wanted, (v.distance for v in self._spec.levels)))
        )

    def _starts(self, code: Codebook) -> Iterator[tuple[Candidate, Found]]:
        first = self._weigh_code(code)
        yield first, (self._spec, code)
        designer, n, size = self._designer, self._spec.length, self._spec.size
        if designer.deployed is not None or designer.method not in ("auto", "algebraic"):
            return
        designer = replace(designer, method="algebraic", effort=BASE_EFFORT // 32)
        least = reached = min(min(level.distance for level in code.levels), n)
        for found in push(designer, lambda step: self._graded(least + step, 0), n - least):
            reached = min(level.distance for level in found[1].levels)
            yield self._weigh_code(found[1]), found
        if self._movable[self._bulk].any() or len(set(held_losses(self._targets))) == 1:
            return
        # Clearing room compares many words of the mother code with each important one.
        designer.effort = min(designer.effort + 16 * size * (size - max(self._sizes)), BASE_EFFORT)
        # A weaker mother code has more words to spare, and so gives more room.
        for distance in range(reached, max(reached - 2 * _MOTHERS, 0), -2):
            enough = False
            for found in push(designer, partial(self._graded, distance), n // 2 - distance + 2):
                candidate = self._weigh_code(found[1])
                enough |= candidate.held_by_bulk()
                yield candidate, found
            if enough:
                return

    def _best_start(self, code: Codebook) -> Candidate:
        """Among equals the last, which has the greatest radii."""
        starts = self._starts(code)
        best, found = next(starts)
        least = best.esn0_db
        for start in starts:
            least = min(least, start[0].esn0_db)
            if start[0].esn0_db <= least + _SAME_DB:
                best, found = start
        fitted = fit_for_link(self._designer, *found)[0]
        return best if fitted is found[1] else self._weigh_code(fitted)

    def _anneal(
        self,
        start: Candidate,
        moving: Sequence[Mask],
        heat: tuple[float, float],
        sweeps: int,
        shunned: Packed | None = None,
        shift_distance: int = 0,
    ) -> Candidate | None:
        spec = self._spec
        self._runs += 1
        self._designer.status = (
            f"length {spec.length}, run {self._runs}: {start.esn0_db:.2f} dB so far"
        )
        problem = native.Problem(
            word_shape(spec, self._designer.deployed),
            self._sizes,
            spec.required(),
            [words[~mask] for words, mask in zip(start.words, moving, strict=True)],
            (spec.seed * 1000 + self._runs) % 2**64,
            0,
        )
        moved = problem.anneal(
            [words[mask] for words, mask in zip(start.words, moving, strict=True)],
            self._limits,
            spec.isi,
            heat,
            sweeps,
            start.words[0][:0] if shunned is None else shunned,
            shift_distance,
            self._designer.tick,
        )
        words = [level.copy() for level in start.words]
        for level, mask, new in zip(words, moving, moved, strict=True):
            level[mask] = new
        if (
            spec.inter_level == "strong"
            and not inter_level_rules(codebook_for(spec, words))["strong"]
        ):
            warnings.warn(
                "inter_level: strong rules out words that would suit the targets; "
                "'basic' may need less Es/N0",
                stacklevel=1,
            )
            return None
        detail = (
            start.made["detail"] if heat == _COOL or not self._movable[self._bulk].any() else ""
        )
        if not detail.startswith("annealing"):
            detail = f"annealing from {detail}" if detail else "annealing"
        return self._weigh(words, {"method": "local", "detail": detail})

    def improve(self, best: Candidate) -> Candidate:
        moving = sum(map(np.count_nonzero, self._movable))
        bulk_moves = self._movable[self._bulk].any()
        long = bulk_moves and self._sweeps(moving, len(_LONG_SCHEDULE)) >= _LONG_SWEEPS
        schedule = _LONG_SCHEDULE if long else _SHORT_SCHEDULE
        for heat in schedule if moving and self._designer.method != "algebraic" else ():
            if not bulk_moves and best.held_by_bulk():
                break
            other = self._anneal(best, self._movable, heat, self._sweeps(moving, len(schedule)))
            if other is not None and other.esn0_db < best.esn0_db:
                best = other
        return best

    def _suit_link(self, best: Candidate) -> tuple[Candidate, Codebook, LinkHazards]:
        """Moves the words that the link cannot carry, or carries late, until none is left."""
        spec, deployed = self._spec, self._designer.deployed
        code = codebook_for(spec, best.words)
        if spec.isi or spec.max_run:
            hazards = link_hazards(code)
        else:  # reordering costs nothing
            code, hazards = fit_for_link(self._designer, spec, code)
            best = replace(best, words=by_level(code))
        kept = latest = best, code, hazards
        free = np.ones(spec.size, bool)
        for old in deployed.levels if deployed else ():
            first = next(level.first for level in code.levels if level.name == old.name)
            free[first : first + old.size] = False
        shunned = code.packed()[:0]
        for _ in range(_MOST_REPAIRS):
            best, code, hazards = latest
            ids = [id_ for id_ in {*hazards.impassable, *hazards.lookalikes} if free[id_]]
            if not ids or self._designer.method == "algebraic":
                break
            shunned = np.concatenate([shunned, code.packed()[sorted(ids)]])
            moving = np.concatenate(self._movable)
            moving[ids] = True
            masks = np.split(moving, np.cumsum(self._sizes[:-1]))
            sweeps = max(self._sweeps(int(moving.sum()), 4 * _MOST_REPAIRS), 2)
            clearance = hazards.plain + 1 if spec.size <= _MOST_ROTATED else 0
            if (other := self._anneal(best, masks, _COOL, sweeps, shunned, clearance)) is None:
                break
            code = codebook_for(spec, other.words)
            latest = other, code, link_hazards(code)
            if not latest[2].refusal and latest[2].severity()[:2] < kept[2].severity()[:2]:
                kept = latest
        return kept

    def search(self, start: Codebook) -> Candidate:
        """`start` is any codebook that keeps the spec's radii, weights and runs."""
        return self.improve(self._best_start(start))

    def polish(self, code: Codebook) -> Candidate:
        return self.improve(self._weigh_code(code))

    def finish(self, best: Candidate) -> tuple[Codebook, LinkHazards, float]:
        """The codebook with its favours, verified; its hazards; and the Es/N0 that it needs."""
        best, code, hazards = self._suit_link(best)
        if problem := broken_promise(code, self._spec):
            raise RuntimeError(f"the search broke its spec: {problem}")
        bound = UnionBound.of(code, self._targets, patient=False, tick=self._designer.tick)
        favours, _ = bound.best_favours()
        code = code.with_favours(favours)
        code.made = best.made
        return code, hazards, max(each.esn0_db for each in bound.requirements(favours))
