# SPDX-License-Identifier: GPL-3.0-or-later
"""One pass of the design methods over a spec. Effort is counted in steps, so it repeats exactly."""

import hashlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .. import uep_python as native
from ..code.codebook import Codebook, Packed
from ..code.properties import broken_promise, intra_distances, runs
from ..code.spec import Spec
from . import mothers
from .bounds import broken_bound
from .catalogue import MOST_DIMENSION, best_known
from .deployed import fixed_words
from .linear import from_ints, to_ints

METHODS = ("auto", "paper", "local", "algebraic")
BASE_EFFORT = 300_000_000

_MOST_LOCAL_PAIRS = 1 << 25
_STRONG_RULE_PASSES = 8

Search = Callable[[native.Problem], list[Packed]]


class OutOfTimeError(Exception):
    """The time limit passed in the middle of a search."""


@dataclass
class Designer:
    """What stays the same while specs and efforts vary."""

    method: str = "auto"
    deployed: Codebook | None = None
    deadline: float = float("inf")
    progress: Callable[[str], None] | None = None
    effort: int = BASE_EFFORT
    status: str = ""
    variant: int = 0
    """Other than 0, asks for other words to the same spec."""

    def tick(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTimeError
        if self.progress:
            self.progress(self.status)

    def attempt(self, spec: Spec, round_: int = 0) -> Codebook | None:
        """A verified codebook, or None. Each round has four times the effort of the last."""
        return None if broken_bound(spec) else _Attempt(self, spec, round_).run()


def suits_local_search(spec: Spec, deployed: Codebook | None) -> bool:
    """It keeps the distance of every pair that it may change."""
    return (spec.size - len(deployed or ())) * spec.size <= _MOST_LOCAL_PAIRS


def word_shape(spec: Spec, deployed: Codebook | None) -> native.WordShape:
    n = spec.length
    limit = spec.max_run or 2 * n
    # A run across two words is split between the tail of one and the head of the next.
    head = [limit // 2, limit - limit // 2]
    if deployed is not None and spec.max_run:
        old = runs(deployed)
        head = [min(max(head[b], old.head[b]), limit - old.tail[b]) for b in (0, 1)]
    tail = [limit - run for run in head]
    return native.WordShape(n, spec.weight or (0, n), limit, head, tail)


def codebook_for(spec: Spec, words: list[Packed]) -> Codebook:
    """The words, by level, with the spec's names, format and promise. Not verified."""
    layout = [(level.name, level.size, level.messages) for level in spec.levels]
    code = Codebook(spec.length, np.concatenate(words), layout)
    levels = tuple(replace(level, messages=()) for level in spec.levels)
    code.promise = replace(spec, levels=levels, air_format=None)
    return code.with_air_format(spec.air_format or 1)


class _Attempt:
    def __init__(self, designer: Designer, spec: Spec, round_: int) -> None:
        self._designer = designer
        self._spec = spec
        self._round = round_
        self._effort = designer.effort << 2 * round_
        self._shape = word_shape(spec, designer.deployed)
        self._fixed = fixed_words(designer.deployed, spec)
        self._seed = self._random(64, "search") if round_ or designer.variant else spec.seed

    def _random(self, bits: int, purpose: str) -> int:
        purpose += "'" * self._designer.variant
        digest = hashlib.sha256(f"{self._spec.seed} {self._round} {purpose}".encode()).digest()
        return int.from_bytes(digest, "big") >> 256 - bits

    def run(self) -> Codebook | None:
        for method, detail, search in self._searches():
            self._announce(detail)
            if (code := self._verified(search)) is not None:
                code.made = {"method": method, "detail": detail}
                return code
        return None

    def _announce(self, detail: str) -> None:
        self._designer.status = f"length {self._spec.length}, round {self._round + 1}: {detail}"
        self._designer.tick()

    def _verified(self, search: Search) -> Codebook | None:
        spec = self._spec
        sizes = [level.size for level in spec.levels]
        required = spec.required()
        for _ in range(_STRONG_RULE_PASSES):
            effort = self._effort + 64 * spec.size
            words = search(
                native.Problem(self._shape, sizes, required, self._fixed, self._seed, effort)
            )
            if [len(level) for level in words] != sizes:
                return None
            code = codebook_for(spec, words)
            if not broken_promise(code, spec):
                return code
            if spec.inter_level != "strong":
                return None
            # The strong rule speaks of measured distances, which are known only now.
            within = intra_distances(code)
            required = [
                [d if p == q else max(d, within[p], within[q]) for q, d in enumerate(row)]
                for p, row in enumerate(required)
            ]
        return None

    def _searches(self) -> Iterator[tuple[str, str, Search]]:
        spec, tick = self._spec, self._designer.tick
        wanted = METHODS if self._designer.method == "auto" else (self._designer.method,)
        largest = max(spec.levels, key=lambda level: (level.size, level.distance))
        if "algebraic" in wanted:
            if self._designer.deployed is not None:
                yield from self._thinnings(mothers.spanned_by(max(self._fixed, key=len)))
            yield from self._thinnings(mothers.known(spec.length, spec.size, largest.distance))
        if "paper" in wanted:
            yield "paper", "accept-or-reject search", lambda p: p.accept_or_reject(False, tick)
            if spec.inter_level == "strong":
                yield "paper", "accept-or-reject search", lambda p: p.accept_or_reject(True, tick)
        if "local" in wanted and suits_local_search(spec, self._designer.deployed):
            yield "local", "local search", lambda p: p.local_search(tick)
        if "algebraic" in wanted:
            for size, distance in self._mothers_worth_finding(largest.distance):
                self._announce(f"searching for a mother code of distance {distance}")
                yield from self._thinnings(
                    mothers.searched(spec.length, size, distance, self._seed, self._effort, tick)
                )

    def _mothers_worth_finding(self, bulk_distance: int) -> Iterator[tuple[int, int]]:
        """One that needs no thinning, and else one with more to spare than any known."""
        spec = self._spec
        strictest = max(map(max, spec.required()))
        yield spec.size, strictest
        if strictest > bulk_distance or spec.weight or spec.max_run:
            for k in range(mothers.dimension_for(spec.size), MOST_DIMENSION + 1):
                known = best_known(spec.length, k)
                if known and known.distance < bulk_distance:
                    yield 1 << k, bulk_distance
                    return

    def _offsets(self) -> list[int]:
        """Cosets to try. A random one has no dark word, and no word that is a shift of another."""
        if self._designer.deployed is not None:
            return to_ints(max(self._fixed, key=len)[:1])
        offset = self._random(self._spec.length, "coset")
        return [offset, offset ^ 1, 0] if self._spec.weight or self._spec.max_run else [offset]

    def _thinnings(self, candidates: Iterator[mothers.Mother]) -> Iterator[tuple[str, str, Search]]:
        strictest = max(map(max, self._spec.required()))
        for mother in candidates:
            if self._designer.variant:
                mother = mothers.reordered(mother, self._spec.length, str(self._seed))
            for overlap in (False, True) if strictest > mother.distance else (False,):
                for offset in self._offsets():
                    yield "algebraic", mother.name, partial(self._thin, mother, offset, overlap)

    def _thin(
        self, mother: mothers.Mother, offset: int, overlap: bool, problem: native.Problem
    ) -> list[Packed]:
        rows, cosets = from_ints(mother.rows), from_ints(word ^ offset for word in mother.cosets)
        return problem.thin(rows, cosets, mother.distance, overlap, self._designer.tick)
