# SPDX-License-Identifier: GPL-3.0-or-later
"""The error rates that a codebook is designed for."""

from dataclasses import dataclass

Rates = tuple[float | None, ...]


@dataclass(frozen=True)
class Targets:
    """One entry a level, least important first; None where a level has no such target."""

    max_loss: Rates
    """The most of a level's frames that soft decisions may lose."""
    max_false: Rates
    """The most of any level's frames that may be decoded as a wrong message of this level."""
    isi: float = 0.0
    """The h at which they are to be met."""
