# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the C++ tests in rx/, one stage of the receiver at a time."""

import re
from pathlib import Path

import pytest
from support import NATIVE, program

SOURCES = "".join(path.read_text() for path in Path(__file__).parent.glob("*.cc"))
STAGES = sorted(set(re.findall(r'TEST_CASE\(\s*"([^:]+): ', SOURCES)))


@pytest.mark.parametrize("stage", STAGES)
def test_stage(stage):
    printed = program(NATIVE / "rx_stages", f"--test-case={stage}: *").stdout
    assert re.search(r"test cases: +[1-9]", printed), printed
