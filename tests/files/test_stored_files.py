# SPDX-License-Identifier: GPL-3.0-or-later
"""Files written by each version of a format. They must open for good: never write them again."""

import pickle
from pathlib import Path

import pytest
from gnuradio import uep
from gnuradio.uep.simulate.overlay import read_curves
from support import DATA, cli_here, messages_in

STORED = DATA / "version1"
CODE = STORED / "codebook.json"


def test_codebooks_and_specs():
    code = uep.load(CODE)
    assert code.fingerprint == uep.load(STORED / "codebook.csv").fingerprint == "4d83d3fbdac0eb9b"
    assert code.layout() == [("routine", 5, ("hello", "on")), ("critical", 2, ("brake", "stop"))]
    assert uep.design(STORED / "spec.yml").promise == code.promise


def test_a_spec_still_gives_the_form_that_its_lamps_have():
    assert uep.design(STORED / "spec.yml", fingerprint="words").fingerprint == "4d83d3fbdac0eb9b"


def test_version_3():
    folder = DATA / "version3"
    kept = pickle.loads((folder / "codebook.pickle").read_bytes())
    for code in (uep.load(folder / "codebook.json"), uep.load(folder / "codebook.csv"), kept):
        assert code.fingerprint == "d55eadabafd811d5"
    given = "--code", folder / "codebook.json", "--from", folder / "recording.wav"
    heard = cli_here("rx --symbol-rate 4000", *given)
    assert messages_in(heard.stdout) == ["e_stop", "gap", "ブレーキ"]


def test_version_4():
    folder = DATA / "version4"
    kept = pickle.loads((folder / "codebook.pickle").read_bytes())
    assert (kept.fingerprint, kept.air_format) == ("184d49e261a3883c", 2)
    for name in ("codebook.json", "codebook.csv"):
        assert uep.load(folder / name) == kept
        uep.export(kept, name)
        assert Path(name).read_bytes() == (folder / name).read_bytes()


def test_results():
    curves, _ = read_curves([STORED / "results.csv"], "mer", [])
    rates = {curve.level: curve.points[0][1] for curve in curves}
    assert rates == {"routine": 225 / 153_383, "critical": 241 / 1_005_689}


@pytest.mark.parametrize("name", ["recording.wav", "recording.sigmf-meta"])
def test_recordings(name):
    heard = cli_here("rx --symbol-rate 4000 --code", CODE, "--from", STORED / name)
    assert messages_in(heard.stdout) == ["brake", "on", "routine.4"]


def test_the_filler_of_a_code_without_idle_never_changes():
    rates = "--samp-rate 8000 --symbol-rate 4000"
    cli_here(f"tx {rates} --to a.f32 --code", CODE, stdin=b"brake\non\nroutine.4")
    assert Path("a.f32").read_bytes() == (STORED / "recording.sigmf-data").read_bytes()


def test_pickles():
    kept = pickle.loads((DATA / "version2/objects.pickle").read_bytes())
    code = kept["code"]
    assert (type(code), code.fingerprint) == (uep.Codebook, "d4e5ee3f20c18c60")
    assert (code.levels, code.id_of(kept["name"])) == (kept["levels"], 1)
    assert code.targets == code.promise.targets == uep.Targets((1e-2, 1e-4), (None, None))
    assert (type(kept["baseline"]), kept["baseline"].bch_corrects) == (uep.TagBch, (2, 3))
    assert kept["decoded"].message.tolist() == [5]
    assert [result.errors for result in kept["results"]] == [244, 173]
    assert [need.limit for need in kept["requirements"]] == [1e-2, 1e-4]


def test_the_name_that_the_first_grc_blocks_call():
    assert uep.loading.load_cached("v2x45").fingerprint == uep.load("v2x45").fingerprint
