# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequencies, rates and times as people write them: 48k, 2.4M, 4us."""

import math
import re

_EXPONENTS = {"G": 9, "M": 6, "k": 3, "K": 3}
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}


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


def from_duration(text: str) -> float:
    """Seconds in a unit such as us or 62.5ns. Raises ValueError."""
    found = re.fullmatch(r"([\d.]*) ?([pnuµμm]?s)", text.strip())
    value = float(found[1] or 1) * _SECONDS[re.sub("[µμ]", "u", found[2])] if found else 0.0
    if not 0 < value < math.inf:
        raise ValueError(text)
    return value


def _unit_for(seconds: float) -> str:
    return next((name for name, unit in _SECONDS.items() if seconds >= unit), "ps")


def duration(seconds: float) -> str:
    name = _unit_for(seconds)
    count = f"{seconds / _SECONDS[name]:g}"
    return name if count == "1" else f"steps of {count} {name}"


def time_text(seconds: float) -> str:
    """To three digits, as in 9.5 ms."""
    name = _unit_for(seconds)
    return f"{float(f'{seconds / _SECONDS[name]:.3g}'):g} {name}"
