# SPDX-License-Identifier: GPL-3.0-or-later
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import oracles
import pytest
from gnuradio import uep
from hypothesis import given
from support import ROOT, cli_here, codes, refusal_here

PRESETS = ROOT / "python/uep/presets"


@given(codes())
def test_distances_and_guarantees_are_as_defined(code):
    expected = oracles.distance_matrix(code)
    np.testing.assert_array_equal(code.distances(), expected)
    radii = (expected.min(axis=1) - 1) // 2 if len(code) > 1 else [code.n]
    assert [level.corrects for level in code.levels] == list(radii)
    assert int(code.fingerprint, 16) == oracles.fingerprint(code)


def test_save_is_a_method_like_the_others(v2x45):
    assert list(inspect.signature(uep.Codebook.save).parameters) == ["self", "path"]
    v2x45.save(path="code.json")
    assert uep.load("code.json") == v2x45


def test_a_large_codebook_is_measured_exactly():
    golay = uep.design({"length": 24, "levels": [{"size": 4096, "distance": 8}]}).words()[0]
    spoiled = golay[7][:-3] + "".join("10"[int(bit)] for bit in golay[7][-3:])
    for words in ([golay[:4000], golay[4000:]], [[*golay[:4000], spoiled], golay[4000:]]):
        code = uep.Codebook.from_words(words)
        np.testing.assert_array_equal(code.distances(), oracles.distance_matrix(code))


@given(codes())
def test_saving_and_pickling_lose_nothing(code):
    code.save("code.json")
    for copy in (uep.load("code.json"), pickle.loads(pickle.dumps(code))):
        assert (copy.words(), copy.levels) == (code.words(), code.levels)


@pytest.mark.parametrize(
    ("words", "basic", "strong"),
    [
        ([["000000", "000111"], ["111000", "111111"]], True, True),
        ([["0000000", "0001111"], ["1110000", "1111111"]], True, False),
        ([["00000", "11111"], ["00011"]], False, False),
    ],
)
def test_inter_level_rules(words, basic, strong):
    code = uep.Codebook.from_words(words)
    assert uep.inter_level_rules(code) == {"basic": basic, "strong": strong}


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([["01", "10"], ["01"]], "duplicate word 01"),
        ([["01"], ["011"]], "differ in length"),
        ([["01"], []], "level B is empty"),
        ([], "number of levels"),
        ([["0x"]], "other than 0 and 1"),
        ([["0" * 257]], "256"),
        ([[f"{i:07b}"] for i in range(65)], "64"),
        (["01", "10"], "a list of bit strings a level"),
    ],
)
def test_bad_words_are_named(words, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        uep.Codebook.from_words(words)


def test_names(v2x45, paper45):
    assert v2x45.name_of(v2x45.id_of("BRAKE")) == "brake"
    assert v2x45.id_of("idle") >= v2x45.levels[5].first
    assert paper45.id_of(paper45.name_of(67)) == 67


@pytest.mark.parametrize(
    ("name", "fingerprint", "method", "radii"),
    [
        ("paper45", "acd689ad0c36cce6", "paper", [1, 2, 3, 4, 5, 7]),
        ("v2x45", "32fe830baffd67f1", "local", [6, 6, 7, 8, 9, 10]),
    ],
)
def test_presets_are_frozen_and_their_specs_regenerate_them(name, fingerprint, method, radii):
    preset = uep.load(name)
    assert preset.fingerprint == fingerprint
    assert [level.size for level in preset.levels] == [64, 32, 16, 16, 8, 4]
    assert all(oracles.distance_matrix(preset).min(axis=1) > 2 * np.array(radii))
    again = uep.design(PRESETS / f"{name}.yml", method=method, fingerprint="words")
    assert again.fingerprint == fingerprint


def test_presets_keep_their_rules(paper45, v2x45):
    between = oracles.distance_matrix(paper45)
    assert np.all(between >= np.maximum.outer(between.diagonal(), between.diagonal()))
    words = [word for level in v2x45.words() for word in level]
    assert {word.count("1") for word in words} <= {22, 23}
    assert oracles.longest_run(words) <= 6


def damaged(change):
    document = json.loads((PRESETS / "v2x45.json").read_text())
    change(document)
    return json.dumps(document)


def move_a_word_close(document):
    word = document["levels"][5]["words"][0]
    document["levels"][0]["words"][0] = word[1] + word[0] + word[2:-1] + "10"[int(word[-1])]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ((PRESETS / "v2x45.json").read_text()[:3000], "truncated"),
        ("", "truncated"),
        ("[" * 100_000, "nested"),
        ("{}", "not a codebook"),
        (damaged(lambda d: d.update(version=5)), "version 5 is newer"),
        (damaged(lambda d: d.update(length=44)), "length 44"),
        (damaged(lambda d: d["levels"][1].update(words=[], messages=[])), "level B is empty"),
        (damaged(move_a_word_close), "breaks its own promise"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_are_named(text, complaint):
    Path("bad.json").write_text(text)
    with pytest.raises(ValueError, match=f"bad.json: .*{complaint}"):
        uep.load("bad.json")


def test_inspect(v2x45):
    report = json.loads(cli_here("inspect paper45 --json --plot matrix.svg").stdout)
    assert report["distances"] == oracles.distance_matrix(uep.load("paper45")).tolist()
    assert report["equal_protection"]["corrects"] >= 8
    assert "Hamming distance" in Path("matrix.svg").read_text()
    assert "22-23" in cli_here("inspect v2x45 --no-compare").stdout
    assert "neither a file nor a preset" in refusal_here("inspect paper54")
