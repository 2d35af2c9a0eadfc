# SPDX-License-Identifier: GPL-3.0-or-later
"""Proofs that a spec cannot be met, so that no search is wasted on it.

These are classic bounds, restated for levels with different distances. Sphere packing: the words'
correction spheres do not overlap, so their volumes sum to at most 2^n. Plotkin's counts the sum of
all distances twice, by pairs and by places: M. Plotkin, "Binary codes with specified minimum
distance", IRE Trans. Inf. Theory 6(4), 1960.
"""

import math
from collections.abc import Iterator
from functools import cache

from .. import uep_python as native
from ..code.spec import Spec


@cache
def _ball(length: int, radius: int) -> int:
    return sum(math.comb(length, i) for i in range(radius + 1))


def _word_count(spec: Spec) -> Iterator[str]:
    n = spec.length
    if spec.size > 1 << n:
        yield f"count of words: {n} bits make only {1 << n} words, not {spec.size}"
    low, high = spec.weight or (0, n)
    count = sum(math.comb(n, ones) for ones in range(low, min(high, n) + 1))
    if count < spec.size:
        yield (
            f"count of words: only {count} words of {n} bits have weight {low} to {high}, "
            f"not {spec.size}"
        )
    if spec.max_run:
        ends = (spec.max_run, spec.max_run)
        count = int(native.WordShape(n, (low, high), spec.max_run, ends, ends).count())
        if count < spec.size:
            yield (
                f"count of words: only {count} words of {n} bits have weight {low} to {high} and "
                f"runs up to {spec.max_run}, not {spec.size}"
            )


def _plotkin(spec: Spec) -> Iterator[str]:
    """In each place, at most half of the words differ from the other half."""
    n, required = spec.length, spec.required()
    low, high = spec.weight or (0, n)
    words = pairs_need = even_need = 0
    taken = [0] * len(spec.levels)
    for p in sorted(range(len(taken)), key=lambda p: -spec.levels[p].distance):
        to_others = sum(count * d for count, d in zip(taken, required[p], strict=True))
        to_others_even = sum(c * (d + d % 2) for c, d in zip(taken, required[p], strict=True))
        own = required[p][p]
        for earlier in range(min(spec.levels[p].size, 4 * native.MAX_LENGTH)):
            words += 1
            pairs_need += to_others + earlier * own
            even_need += to_others_even + earlier * (own + own % 2)
            taken[p] += 1
            # The ones are best spread evenly over the places, and as near half as weight allows.
            share, extra = divmod(min(max(words // 2 * n, low * words), high * words), n)
            most = (n - extra) * share * (words - share) + extra * (share + 1) * (words - share - 1)
            with_parity = (n + 1) * (words // 2) * ((words + 1) // 2)
            for need, room, note in (
                (pairs_need, most, ""),
                (even_need, with_parity, " and a parity bit"),
            ):
                if need > room:
                    yield (
                        f"Plotkin bound: the distances among the {words} most protected words must "
                        f"sum to {need}, but {n} bits{note} allow at most {room}"
                    )


def _sphere_packing(spec: Spec) -> Iterator[str]:
    # Dropping a bit costs even distances no radius, which makes the bound sharper for them.
    for dropped in (0, 1):
        n = spec.length - dropped
        volume = sum(v.size * _ball(n, (v.distance - 1 - dropped) // 2) for v in spec.levels)
        if volume > 1 << n:
            yield (
                f"sphere-packing bound: the words' correction spheres need {volume / 2**n:.4g} "
                f"times the room that {spec.length} bits have"
            )


def _shortened_plotkin(spec: Spec) -> Iterator[str]:
    """2d bits hold at most 4d words at an even distance d, and each further bit doubles that."""
    for level in spec.levels:
        size = sum(other.size for other in spec.levels if other.distance >= level.distance)
        n, d = spec.length + level.distance % 2, level.distance + level.distance % 2
        if n >= 2 * d and size > (most := 4 * d << n - 2 * d):
            yield (
                f"Plotkin bound: {spec.length} bits hold at most {most} words at distance "
                f"{level.distance}, not {size}"
            )


def broken_bound(spec: Spec) -> str | None:
    """Why no codebook can meet the spec, if one of the bounds shows it."""
    bounds = [_word_count]
    if spec.size > 1:
        bounds += [_sphere_packing, _plotkin, _shortened_plotkin]
    return next((reason for bound in bounds for reason in bound(spec)), None)
