# SPDX-License-Identifier: GPL-3.0-or-later
"""Copies as a part of specs, codebooks and their files."""

import json
import pickle
from pathlib import Path

import oracles
import pytest
from gnuradio import uep
from gnuradio.uep.files.spec_file import read_spec
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli_here, codes, refusal_here

SPEC = {
    "length": 20,
    "levels": [
        {"name": "low", "messages": ["left", "right"], "corrects": 1},
        {"name": "top", "messages": ["idle", "brake"], "corrects": 3, "copies": 24},
    ],
}
TABLE = "message,level,corrects,copies\nleft,low,1,{}\nright,low,,\nidle,top,3,{}\nbrake,top,,{}\n"


def copies_of(code):
    return [level.copies for level in code.levels]


def test_the_preset_is_v2x45_with_copies(road45, v2x45):
    assert copies_of(road45) == [1, 1, 1, 4, 12, 24]
    assert v2x45.with_copies(copies_of(road45)).fingerprint == road45.fingerprint
    assert road45.fingerprint == "612e2de94dccaa98"
    assert copies_of(v2x45) == [1] * 6


@settings(max_examples=8)
@given(codes(), st.data())
def test_they_are_in_the_fingerprint_and_in_every_form_that_is_kept(plain, data):
    counts = [data.draw(st.integers(2, 255)) for _ in plain.levels]
    code = plain.with_copies(counts).with_favours(range(len(counts)))
    assert int(code.fingerprint, 16) == oracles.fingerprint(code) != int(plain.fingerprint, 16)
    assert code.with_copies([1, *counts[1:]]).fingerprint != code.fingerprint
    kept = [pickle.loads(pickle.dumps(code))]
    for name in ("code.json", "code.csv"):
        uep.export(code, name)
        kept.append(uep.load(name))
    assert {(k.fingerprint, *copies_of(k)) for k in kept} == {(code.fingerprint, *counts)}
    assert json.loads(Path("code.json").read_text())["version"] == 3


def test_yaml_and_a_table_give_the_same_words_as_without_them():
    Path("spec.csv").write_text(TABLE.format("", 24, ""))
    code = uep.design(SPEC)
    assert copies_of(code) == [1, 24]
    assert uep.design("spec.csv", length=20).fingerprint == code.fingerprint
    once = {"length": 20, "levels": [level | {"copies": 1} for level in SPEC["levels"]]}
    assert uep.design(once).fingerprint == code.with_copies([1, 1]).fingerprint


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ((1, 0, ""), "line 4: copies must be from 1 to the limit of 255"),
        ((1, 256, ""), "limit of 255"),
        ((1, 2.5, ""), "whole number"),
        ((1, "many", ""), "whole number"),
        (("", 24, 12), "line 5: level top has copies 12 here but 24 above"),
    ],
)
def test_a_slip_in_a_table_is_refused(cells, cause):
    Path("spec.csv").write_text(TABLE.format(*cells))
    assert cause in refusal_here("design spec.csv --length 20 -o code.json")


def test_a_column_that_an_earlier_release_passed_over_is_still_a_note(road45, v2x45):
    Path("spec.csv").write_text(TABLE.format("to Ann", "", ""))
    with pytest.warns(UserWarning, match="'copies' is not read"):
        assert copies_of(uep.design("spec.csv", length=20)) == [1, 1]
    uep.export(road45, table := Path("code.csv"))
    table.write_text(table.read_text().replace("codeword_v3", "codeword"))
    with pytest.warns(UserWarning, match="'copies' is not read.*codeword_v3"):
        assert uep.load(table).fingerprint == v2x45.fingerprint


@pytest.mark.parametrize("heading", ["Copy", "No. of copies", "repeats"])
def test_a_column_that_was_meant_for_them_gets_a_warning(heading):
    Path("spec.csv").write_text(TABLE.replace("copies", heading).format("", 24, ""))
    with pytest.warns(UserWarning, match="not read; did you mean 'copies'"):
        read_spec("spec.csv", length=20)


def test_no_form_can_drop_them_unseen(road45):
    assert "cannot cover copies" in refusal_here("export road45 --fingerprint words -o a.json")
    with pytest.raises(uep.InputError, match="cannot cover copies"):
        uep.design(SPEC, fingerprint="words")
    road45.save(path := Path("code.json"))
    path.write_text(path.read_text().replace('"version": 3', '"version": 2'))
    with pytest.raises(uep.InputError, match="copies need format version 3"):
        uep.load(path)
    for counts, cause in (([1] * 5, "6 levels"), ([0] * 6, "level A: copies")):
        with pytest.raises(uep.InputError, match=cause):
            road45.with_copies(counts)


def test_extending_and_diff_say_when_some_are_lost():
    (deployed := uep.design(SPEC)).save("old.json")
    assert uep.design(SPEC, extend=deployed).fingerprint == deployed.fingerprint
    fewer = SPEC | {"levels": [SPEC["levels"][0], SPEC["levels"][1] | {"copies": 8}]}
    with pytest.warns(UserWarning, match="top loses copies.*'copies: 24'"):
        uep.design(fewer, extend=deployed).save("new.json")
    rows = [
        line.split() for line in cli_here("diff old.json new.json", status=1).stdout.split("\n")
    ]
    assert ["24", "->", "8", "LOST"] in [row[-4:] for row in rows]


def test_inspect_gives_the_air_time():
    table = cli_here("inspect road45 --no-compare --symbol-rate 6k").stdout
    assert "1    9.5 ms\n" in table and "24    228 ms\n" in table  # 24 slots are three frames
    levels = json.loads(cli_here("inspect road45 --no-compare --json").stdout)["levels"]
    assert [v["air_symbols"] for v in levels] == [57, 57, 57, 228, 684, 1368]
