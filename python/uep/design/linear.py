# SPDX-License-Identifier: GPL-3.0-or-later
"""Binary linear codes as generator rows, and ways to make one from another.

A row or a polynomial over GF(2) is an int. Shortening keeps the distance, puncturing loses up to
one a bit, extending makes an odd distance even, and (u, u + v) has the lesser of 2 d(u) and d(v).
See F. J. MacWilliams and N. J. A. Sloane, "The Theory of Error-Correcting Codes", 1977.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..code.codebook import Packed


def from_ints(words: Iterable[int], length: int = 256) -> Packed:
    limbs = (length + 63) // 64
    data = b"".join(word.to_bytes(8 * limbs, "little") for word in words)
    return np.frombuffer(data, np.uint64).reshape(-1, limbs)


def to_ints(words: Packed) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in words]


def independent(rows: Iterable[int]) -> tuple[int, ...]:
    """A basis of the rows' span, in echelon form with the lowest leading bit first."""
    by_length: dict[int, int] = {}
    for row in rows:
        rest = row
        while rest.bit_length() in by_length:
            rest ^= by_length[rest.bit_length()]
        if rest:
            by_length[rest.bit_length()] = rest
    return tuple(sorted(by_length.values()))


@dataclass(frozen=True)
class Linear:
    length: int
    rows: tuple[int, ...]

    def extended(self) -> "Linear":
        return Linear(self.length + 1, tuple(row << 1 | row.bit_count() % 2 for row in self.rows))

    def punctured(self, count: int) -> "Linear":
        return Linear(self.length - count, tuple(row >> count for row in self.rows))

    def shortened(self, count: int) -> "Linear":
        """The words that are zero in the first `count` places, without those places."""
        rows = independent(self.rows)
        return Linear(self.length - count, rows[: len(rows) - count])

    def beside(self, other: "Linear") -> "Linear":
        """Each row followed by the other's row, or by zeros where the other has none."""
        tails = other.rows + (0,) * (len(self.rows) - len(other.rows))
        rows = (row << other.length | tail for row, tail in zip(self.rows, tails, strict=True))
        return Linear(self.length + other.length, tuple(rows))

    def plotkin_sum(self, other: "Linear") -> "Linear":
        """The words (u, u + v), with u from this code and v from the other."""
        half = max(self.length, other.length)
        rows = tuple(row << half | row for row in self.rows) + other.rows
        return Linear(self.length + half, rows)


def cyclic(length: int, generator: int) -> Linear:
    return Linear(length, tuple(generator << i for i in range(length + 1 - generator.bit_length())))


def polynomial_divmod(dividend: int, divisor: int) -> tuple[int, int]:
    quotient = 0
    while (shift := dividend.bit_length() - divisor.bit_length()) >= 0:
        quotient |= 1 << shift
        dividend ^= divisor << shift
    return quotient, dividend


def polynomial_product(a: int, b: int) -> int:
    product = 0
    for i in range(b.bit_length()):
        product ^= (b >> i & 1) * (a << i)
    return product


def _gcd(a: int, b: int) -> int:
    while b:
        a, b = b, polynomial_divmod(a, b)[1]
    return a


def cyclotomic_factors(period: int) -> list[int]:
    """The irreducible factors of x^period - 1, with repeats."""
    odd = period // (period & -period)
    factors = [1 << odd | 1]
    # Each cyclotomic coset gives an idempotent, and together these split every factor off.
    for start in range(1, odd):
        idempotent = sum({1 << start * pow(2, i, odd) % odd for i in range(odd)})
        parts = (_gcd(factor, idempotent ^ one) for factor in factors for one in (0, 1))
        factors = [part for part in parts if part > 1]
    return sorted(factors * (period // odd))
