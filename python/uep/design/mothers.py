# SPDX-License-Identifier: GPL-3.0-or-later
"""Mother codes to take words from: those that are known, and those worth a search.

Any words of a mother code keep its distance, so a large level needs no search of its own. The
catalogue is tried first. lib/design/mother_search.h explains the searches that follow.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from .. import uep_python as native
from ..code.codebook import Packed
from .catalogue import MOST_DIMENSION, best_known
from .linear import Linear, cyclotomic_factors, from_ints, polynomial_product, to_ints

Tick = Callable[[], None]

_MOST_SEARCHED_DIMENSION = 20
_MOST_HADAMARD_WORDS = 512


@dataclass(frozen=True)
class Mother:
    """A union of cosets of a linear code."""

    name: str
    distance: int
    rows: tuple[int, ...]
    cosets: tuple[int, ...] = (0,)


def dimension_for(size: int) -> int:
    return max((size - 1).bit_length(), 1)


def known(length: int, size: int, distance: int) -> Iterator[Mother]:
    """The largest known code of each distance from the greatest down to `distance`."""
    recipes = (best_known(length, k) for k in range(dimension_for(size), MOST_DIMENSION + 1))
    by_distance = {recipe.distance: recipe for recipe in recipes if recipe}
    if 1 < size <= _MOST_HADAMARD_WORDS:
        words = to_ints(native.hadamard_code(length, size))
        least = min((a ^ b).bit_count() for a, b in combinations(words, 2))
        if least >= distance and least > max(by_distance, default=0):
            yield Mother("Hadamard code", least, (), tuple(words))
    for recipe in by_distance.values():
        if recipe.distance >= distance:
            yield Mother(recipe.name, recipe.distance, recipe.build().rows)


def spanned_by(words: Packed) -> Iterator[Mother]:
    """The code that deployed words came from, if they came from a small one."""
    basis = native.span_of_differences(words)
    if 0 < len(basis) <= MOST_DIMENSION:
        yield Mother(
            "span of the deployed words", native.least_weight(basis), tuple(to_ints(basis))
        )


def _griesmer_length(k: int, distance: int) -> int:
    """Griesmer's bound: no linear code is shorter than the sum of ceil(d / 2^i), for i < k."""
    return sum(-(-distance >> i) for i in range(k))


def _lexicodes(length: int, k: int, distance: int, effort: int, tick: Tick) -> Iterator[Mother]:
    checks = length - k
    if 0 <= checks <= native.MAX_SYNDROME_BITS and k << checks <= effort:
        rows = to_ints(native.lexicode(length, checks, distance, tick))
        if len(rows) == k:
            yield Mother(f"lexicode [{length}, {k}, {distance}]", distance, tuple(rows))


def _coset_unions(
    length: int, size: int, distance: int, seed: int, effort: int, tick: Tick
) -> Iterator[Mother]:
    """Nonlinear codes such as Nordstrom-Robinson: cosets of a smaller code, perhaps shortened."""
    for cut in range(5):
        for k in range(dimension_for(size << cut) - 1, 0, -1):
            count = -(-(size << cut) >> k)
            kernel = best_known(length + cut, k)
            if count > 64 or length + cut - k > 18 or not kernel or kernel.distance < distance:
                continue
            rows = kernel.build().rows
            found = native.far_cosets(
                from_ints(rows), length + cut, count, distance, seed, effort // 64, tick
            )
            if len(found):
                words = to_ints(found)
                for row in rows:
                    words += [word ^ row for word in words]
                # Some value of the first `cut` bits has at least its share of the words.
                groups = ([w for w in words if w >> length == top] for top in range(1 << cut))
                kept = tuple(word % (1 << length) for word in max(groups, key=len))
                yield Mother(f"{count} cosets of {kernel.name}", distance, (), kept)


@cache
def _check_polynomials(period: int) -> dict[int, list[int]]:
    """Divisors of x^period - 1 by degree."""
    divisors = {1}
    for factor in cyclotomic_factors(period):
        room = _MOST_SEARCHED_DIMENSION + 2 - factor.bit_length()
        divisors |= {polynomial_product(d, factor) for d in divisors if d.bit_length() <= room}
    by_degree: dict[int, list[int]] = {}
    for divisor in sorted(divisors):
        by_degree.setdefault(divisor.bit_length() - 1, []).append(divisor)
    return by_degree


def _quasi_cyclic_plans(length: int, k: int, distance: int) -> list[tuple[int, int, int, int]]:
    """Period, circulants, dimension and distance of codes that would do, the likeliest first."""
    plans = []
    for period in range(k, min(length + 4, 128)):
        for dimension in range(k, min(k + 3, period, _MOST_SEARCHED_DIMENSION) + 1):
            room = length + dimension - k
            for blocks in {room // period, room // period + 1} - {0}:
                excess = period * blocks - room
                needed = distance - 1 if excess < 0 else distance + excess
                fits = _griesmer_length(dimension, needed) <= period * blocks <= native.MAX_LENGTH
                if abs(excess) <= 4 and fits and dimension in _check_polynomials(period):
                    waste = dimension - k + (abs(excess) - (excess < 0))
                    plans.append((waste, (period, blocks, dimension, needed)))
    return [plan for _, plan in sorted(plans)]


def _quasi_cyclic(
    length: int, k: int, distance: int, seed: int, effort: int, tick: Tick
) -> Iterator[Mother]:
    tries = []
    for rank, (period, blocks, dimension, needed) in enumerate(
        _quasi_cyclic_plans(length, k, distance)
    ):
        checks = _check_polynomials(period)[dimension]
        for turn in range(min(len(checks), 12)):
            check = checks[(seed + turn * max(len(checks) // 12, 1)) % len(checks)]
            tries.append((rank + 2 * turn, check, period, blocks, needed))
    for _, check, period, blocks, needed in sorted(tries)[:48]:
        tick()
        found = native.quasi_cyclic(check, period, blocks, needed, seed, effort // 12, tick)
        if len(found):
            code = Linear(period * blocks, tuple(to_ints(found)))
            name = f"quasi-cyclic [{code.length}, {len(found)}, {needed}]"
            code = code.shortened(len(found) - k)
            code = code.extended() if code.length < length else code.punctured(code.length - length)
            yield Mother(name, distance, code.rows)
            return


def searched(
    length: int, size: int, distance: int, seed: int, effort: int, tick: Tick
) -> Iterator[Mother]:
    """Codes of at least this size and distance, beyond the known ones."""
    k, odd = dimension_for(size), distance % 2
    length, distance = length + odd, distance + odd

    def even_codes() -> Iterator[Mother]:
        if _griesmer_length(k, distance) <= length:
            yield from _lexicodes(length, k, distance, effort, tick)
        if size <= 4096:
            yield from _coset_unions(length, size, distance, seed, effort, tick)
        yield from _quasi_cyclic(length, k, distance, seed, effort, tick)

    if length <= native.MAX_LENGTH and k <= MOST_DIMENSION:
        for code in even_codes():
            rows, cosets = (
                tuple(word >> odd for word in part) for part in (code.rows, code.cosets)
            )
            yield Mother(code.name, distance - odd, rows, cosets)


def column_order(length: int, key: str) -> list[int]:
    """A random order of the coordinates, the same on every machine."""
    return sorted(range(length), key=lambda i: hashlib.sha256(f"{key} {i}".encode()).digest())


def reordered(mother: Mother, length: int, key: str) -> Mother:
    order = column_order(length, key)

    def moved(words: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sum((w >> old & 1) << new for new, old in enumerate(order)) for w in words)

    return replace(mother, rows=moved(mother.rows), cosets=moved(mother.cosets))
