# SPDX-License-Identifier: GPL-3.0-or-later
"""Files written by version 1 of each format. They must open for good: never write them again."""

import shutil

import pytest
from gnuradio import uep
from support import DATA, cli, messages_in

STORED = DATA / "version1"
CODE = STORED / "codebook.json"


def test_codebooks_and_specs():
    code = uep.load(CODE)
    assert code.fingerprint == uep.load(STORED / "codebook.csv").fingerprint == "4d83d3fbdac0eb9b"
    assert code.layout() == [("routine", 5, ("hello", "on")), ("critical", 2, ("brake", "stop"))]
    assert uep.design(STORED / "spec.yml").promise == code.promise


def test_results():
    shutil.copy(STORED / "results.csv", ".")
    cli("plot results.csv -o results.png")
    results = uep.simulate(uep.load(CODE), [4, 5], out="results.csv")
    assert [result.frames for result in results[:2]] == [153383, 1005689]


@pytest.mark.parametrize("name", ["recording.wav", "recording.sigmf-meta"])
def test_recordings(name):
    """The code has no idle, so these pin the filler word too."""
    heard = cli("rx --symbol-rate 4000 --code", CODE, "--from", STORED / name)
    assert messages_in(heard.stdout) == ["brake", "on", "routine.4"]
