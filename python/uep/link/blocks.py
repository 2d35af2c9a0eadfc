# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link's blocks, arrays and commands share: the usual lead-in, and checks of types."""

from typing import SupportsFloat, SupportsIndex

import numpy as np

from ..errors import InputError, brief

LEAD_IN_FRAMES = 6  # of tx and transmit; the block alone has fewer
LAST_ADDRESS = 255


def check_rates(samp_rate: float, symbol_rate: float) -> None:
    for name, rate in (("sample", samp_rate), ("symbol", symbol_rate)):
        if not isinstance(rate, SupportsFloat):
            raise TypeError(f"the {name} rate must be a number, such as 6000, not {brief(rate)}")


def checked_address(address: int) -> int:
    """The compiled block would take True for 1, and cannot name what overflows its integer."""
    if isinstance(address, bool | np.bool_) or not isinstance(address, SupportsIndex):
        raise TypeError(f"the address must be a whole number, such as 7, not {brief(address)}")
    if not 0 <= address <= LAST_ADDRESS:
        raise InputError(f"the address must be from 0 to {LAST_ADDRESS}, not {brief(address)}")
    return int(address)


def checked_brightness(brightness: float) -> float:
    """The compiled block checks its range."""
    if isinstance(brightness, bool | np.bool_) or not isinstance(brightness, SupportsFloat):
        raise TypeError(f"the brightness must be a number, such as 0.2, not {brief(brightness)}")
    return float(brightness)
