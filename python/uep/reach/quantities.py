# SPDX-License-Identifier: GPL-3.0-or-later
"""Physical quantities as data sheets print them: 7.5 mm², 2 pA/√Hz, 100 kΩ."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from ..code.fields import decimal_number
from ..errors import InputError, brief

_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1.0}
_PREFIXES |= {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


@dataclass(frozen=True)
class Unit:
    """One way to state a quantity. The limits are in the unit `name`, and both are allowed."""

    name: str
    low: float
    high: float
    spellings: Mapping[str, float]
    """Each with its size in `name`. An empty one allows a bare number."""
    prefixed: bool = True

    def size_of(self, written: str) -> float | None:
        """Letter case matters only in a prefix."""
        for spelling, size in self.spellings.items():
            cut = len(written) - len(spelling)
            prefix = written[:cut]
            known = prefix in _PREFIXES if self.prefixed else not prefix
            if cut >= 0 and known and written[cut:].lower() == spelling.lower():
                return size * _PREFIXES[prefix]
        return None


def quantity(value: object, what: str, example: str, *units: Unit) -> tuple[float, str]:
    """The number, and the name of its unit."""
    given = value if isinstance(value, str | int | float) else ""
    # NFKC would read 10³ as 103.
    text = "" if re.search(r"\d[²³¹⁰-⁻]", str(given)) else unicodedata.normalize("NFKC", str(given))
    found = re.fullmatch(r"\s*([-+\u2212]?[\d.,]+(?:[eE][-+\u2212]?\d+)?)(.*)", text, re.DOTALL)
    number = decimal_number(found[1]) if found else None
    if found is None or number is None:
        raise InputError(f"{what} must be a plain number such as {example}, not {brief(value)}")
    written = re.sub(r"[\s^()]", "", found[2])
    for unit in units:
        if (size := 1.0 if number == 0 and not written else unit.size_of(written)) is None:
            continue
        if not unit.low <= (amount := float(number) * size) <= unit.high:
            limits = f"{unit.low:g} to {unit.high:g} {unit.name}".strip()
            raise InputError(f"{what} must be from {limits}, not {brief(value)}")
        return amount, unit.name
    names = " or ".join(unit.name or "%" for unit in units)
    raise InputError(f"{what} needs a unit of {names}, as in {example}, not {brief(value)}")
