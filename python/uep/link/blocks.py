# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link's blocks, arrays and commands share: the usual lead-in, and a check of rates."""

from typing import SupportsFloat

from ..errors import brief

LEAD_IN_FRAMES = 6  # of tx and transmit; the block alone has fewer


def check_rates(samp_rate: float, symbol_rate: float) -> None:
    for name, rate in (("sample", samp_rate), ("symbol", symbol_rate)):
        if not isinstance(rate, SupportsFloat):
            raise TypeError(f"the {name} rate must be a number, such as 6000, not {brief(rate)}")
