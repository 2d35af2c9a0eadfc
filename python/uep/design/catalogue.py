# SPDX-License-Identifier: GPL-3.0-or-later
"""The shortest linear code that classic families and combining rules give for each size.

Only even distances are kept: a code of odd distance is one of the next even distance, punctured.
A table by dimension and distance starts from the Reed-Muller, quadratic-residue and BCH codes, and
takes whatever shortening, puncturing and combining improve. It holds recipes, and builds on demand.

F. J. MacWilliams and N. J. A. Sloane, "The Theory of Error-Correcting Codes", 1977, has the
families. Construction X is from N. J. A. Sloane, S. M. Reddy and C.-L. Chen, "New binary codes",
IEEE Trans. Inf. Theory 18, 1972.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations

from .. import uep_python as native
from .linear import Linear, cyclic, independent, to_ints

MOST_DIMENSION = 24
_LONGEST = native.MAX_LENGTH + 48  # puncturing and shortening bring longer codes into range
# Least distances of the extended quadratic-residue codes, by prime. 23 gives the Golay code.
_RESIDUE_DISTANCES = {17: 6, 23: 8, 41: 10, 47: 12, 73: 14, 79: 16, 89: 18, 103: 20}


@dataclass(frozen=True)
class Recipe:
    length: int
    dimension: int
    distance: int
    name: str
    build: Callable[[], Linear]


def _bch(length: int, corrects: int) -> Linear:
    return cyclic(length, to_ints(native.bch_generator(length, corrects))[0]).extended()


def _reed_muller(order: int, variables: int) -> Linear:
    points = range(1 << variables)
    monomials = (mask for mask in points if mask.bit_count() <= order)
    rows = (sum(1 << x for x in points if x & mask == mask) for mask in monomials)
    return Linear(len(points), tuple(rows))


def _quadratic_residue(prime: int) -> Linear:
    residues = {i * i % prime for i in range(1, prime)}
    shifts = (sum(1 << (r + shift) % prime for r in residues) for shift in range(prime))
    return Linear(prime, independent([*shifts, (1 << prime) - 1])).extended()


def _family(length: int, k: int, d: int, name: str, build: Callable[[], Linear]) -> Recipe:
    return Recipe(length, k, d, f"{name} [{length}, {k}, {d}]", build)


@cache
def _bch_chain(length: int) -> list[Recipe]:
    """Extended BCH codes of one length, each inside the one before."""
    strongest = {len(_bch(length, t).rows): t for t in range(1, length // 2 + 1)}
    return [
        _family(length + 1, k, 2 * t + 2, "extended BCH", partial(_bch, length, t))
        for k, t in strongest.items()
    ]


def _families() -> Iterator[Recipe]:
    for m in range(1, 9):
        for order in range(m):
            k = sum(math.comb(m, i) for i in range(order + 1))
            yield _family(1 << m, k, 1 << m - order, "Reed-Muller", partial(_reed_muller, order, m))
    for prime, d in _RESIDUE_DISTANCES.items():
        name = "Golay" if prime == 23 else "quadratic-residue"
        yield _family(prime + 1, (prime + 1) // 2, d, name, partial(_quadratic_residue, prime))
    for m in range(3, 9):
        yield from _bch_chain((1 << m) - 1)


def _shortened(code: Recipe, k: int) -> Recipe:
    cut = code.dimension - k
    return Recipe(
        code.length - cut, k, code.distance, code.name, lambda: code.build().shortened(cut)
    )


def _punctured(code: Recipe) -> Recipe:
    def build() -> Linear:
        return code.build().punctured(2)

    return Recipe(code.length - 2, code.dimension, code.distance - 2, code.name, build)


def _side_by_side(a: Recipe, b: Recipe) -> Recipe:
    length, distance = a.length + b.length, a.distance + b.distance
    return _family(length, a.dimension, distance, "juxtaposed", lambda: a.build().beside(b.build()))


def _plotkin_sum(u: Recipe, v: Recipe) -> Recipe:
    length, k = u.length + max(u.length, v.length), u.dimension + v.dimension
    return _family(length, k, v.distance, "(u, u + v)", lambda: u.build().plotkin_sum(v.build()))


def _construction_x(outer: Recipe, inner: Recipe, tail: Recipe) -> Recipe:
    """The inner code and some of its cosets in the outer one, told apart by a tail."""

    def build() -> Linear:
        rows = outer.build().rows[: tail.dimension] + inner.build().rows
        return Linear(outer.length, rows).beside(tail.build())

    k, d = inner.dimension + tail.dimension, outer.distance + tail.distance
    return _family(outer.length + tail.length, k, d, "Construction X on BCH", build)


class _Table(dict[tuple[int, int], Recipe]):
    def beaten_by(self, length: int, k: int, d: int) -> bool:
        return length <= _LONGEST and ((k, d) not in self or length < self[k, d].length)

    def offer(self, code: Recipe) -> None:
        if code.dimension > MOST_DIMENSION:
            code = _shortened(code, MOST_DIMENSION)
        if self.beaten_by(code.length, code.dimension, code.distance):
            self[code.dimension, code.distance] = code

    def derive(self) -> None:
        for k in range(MOST_DIMENSION, 0, -1):
            for d in range(_LONGEST, 0, -2):
                if code := self.get((k, d)):
                    if k > 1 and self.beaten_by(code.length - 1, k - 1, d):
                        self.offer(_shortened(code, k - 1))
                    if d > 2 and self.beaten_by(code.length - 2, k, d - 2):
                        self.offer(_punctured(code))

    def combine(self) -> None:
        for k in range(1, MOST_DIMENSION + 1):
            for d in range(4, _LONGEST, 2):
                for part in range(2, d // 2 + 1, 2):
                    a, b = self.get((k, part)), self.get((k, d - part))
                    if a and b and self.beaten_by(a.length + b.length, k, d):
                        self.offer(_side_by_side(a, b))
                for part in range(1, k):
                    u, v = self.get((part, (d + 3) // 4 * 2)), self.get((k - part, d))
                    if u and v and self.beaten_by(u.length + max(u.length, v.length), k, d):
                        self.offer(_plotkin_sum(u, v))

    def lengthen_bch(self) -> None:
        for m in range(4, 9):
            for outer, inner in combinations(_bch_chain((1 << m) - 1), 2):
                if inner.dimension > 2 * MOST_DIMENSION:
                    continue
                for k in range(1, min(outer.dimension - inner.dimension, MOST_DIMENSION) + 1):
                    for d in range(2, inner.distance - outer.distance + 1, 2):
                        if tail := self.get((k, d)):
                            self.offer(_construction_x(outer, inner, tail))


@cache
def _table() -> _Table:
    table = _Table()
    for code in _families():
        table.offer(code)
    for step in (table.combine, table.lengthen_bch, table.combine):
        table.derive()
        step()
    table.derive()
    return table


def best_known(length: int, k: int) -> Recipe | None:
    """The code of dimension k with the greatest distance that fits the length."""
    if k > length:
        return None
    table = _table()
    fitting = (table.get((k, d)) for d in range(native.MAX_LENGTH + 2, 0, -2))
    code = next(code for code in fitting if code and code.length <= length + 1)
    if code.length <= length:
        return code
    return Recipe(length, k, code.distance - 1, code.name, lambda: code.build().punctured(1))
