# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequencies and rates as people write them: 48k, 2.4M."""

import math
import re

_EXPONENTS = {"G": 9, "M": 6, "k": 3, "K": 3}


def from_metric(text: str) -> float:
    """Raises ValueError. A small m is refused, since it would mean a thousandth."""
    found = re.fullmatch(r"([-+]?[\d.]+) ?([kKMG]?)(?:Hz|Bd|[Ss]ps)?", text.strip())
    value = float(f"{found[1]}e{_EXPONENTS.get(found[2], 0)}" if found else text)
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def metric(value: float, digits: int = 9) -> str:
    for prefix, exponent in _EXPONENTS.items():
        if abs(value) >= 10**exponent:
            return f"{value / 10**exponent:.{digits}g}{prefix}"
    return f"{value:.{digits}g}"
