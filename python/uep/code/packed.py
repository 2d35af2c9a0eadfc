# SPDX-License-Identifier: GPL-3.0-or-later
"""Words as uint64 arrays of shape (words, limbs), least significant limb first."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Packed = NDArray[np.uint64]


def from_ints(words: Iterable[int], length: int = 256) -> Packed:
    limbs = (length + 63) // 64
    data = b"".join(word.to_bytes(8 * limbs, "little") for word in words)
    return np.frombuffer(data, np.uint64).reshape(-1, limbs)


def to_ints(words: Packed) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in words]
