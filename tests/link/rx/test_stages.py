# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the C++ tests in rx/, one stage of the receiver at a time."""

import re

import pytest
from support import NATIVE, program

STAGES = [
    "resampler",
    "interference",
    "acquisition",
    "clock",
    "channel estimate",
    "lock",
    "copy sum",
    "faint search",
    "publishing",
    "states",
    "light model",
    "roster",
    "sender",
]


@pytest.mark.parametrize("stage", STAGES)
def test_stage(stage):
    printed = program(NATIVE / "rx_stages", f"--test-case={stage}: *").stdout
    assert re.search(r"test cases: +[1-9]", printed), printed
