# SPDX-License-Identifier: GPL-3.0-or-later
"""A lamp's address and brightness, from Python and from the command line."""

import numpy as np
import pytest
from gnuradio import uep

RATES = 48_000, 6_000
STEADY = uep.load("road45").with_copies([1, 1, 1, 2, 6, 12]).with_air_format(2)


def test_transmit_sends_both():
    lit = uep.transmit(STEADY, "brake", *RATES, address=np.uint8(7), brightness=0.4)
    assert lit.mean() == pytest.approx(0.4)
    assert [(c.message, c.address) for c in uep.receive(STEADY, lit, *RATES)] == [("brake", 7)]


@pytest.mark.parametrize(
    ("code", "option", "value", "complaint"),
    [
        ("road45", "address", 1, "format 1 cannot send an address"),
        ("road45", "brightness", 0.2, "format 1 cannot send a brightness"),
        *((STEADY, "address", bad, "address must be from 0 to 255") for bad in (-1, 256, 2**70)),
        *((STEADY, "address", bad, "whole number") for bad in (True, np.True_, 1.0, "1", None)),
        *((STEADY, "brightness", bad, "from 0.1 to 0.9") for bad in (0.09, 0.91, 20, np.nan)),
        *((STEADY, "brightness", bad, "must be a number") for bad in (True, "20%", None)),
    ],
)
def test_refusals(code, option, value, complaint):
    calls = [
        lambda: uep.transmit(code, [], *RATES, **{option: value}),
        lambda: uep.transmitter(code, *RATES, **{option: value}),
    ]
    if option == "brightness":
        calls.append(lambda: uep.transmitter(code, *RATES).set_brightness(value))
    for call in calls:
        with pytest.raises((ValueError, TypeError), match=complaint):
            call()
