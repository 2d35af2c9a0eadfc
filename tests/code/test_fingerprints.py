# SPDX-License-Identifier: GPL-3.0-or-later
"""What a fingerprint covers, and what keeps it."""

import copy
import pickle
from pathlib import Path

import oracles
import pytest
from gnuradio import uep
from hypothesis import given, settings
from support import cli_here, codes, random_code, valued_code

WORDS = random_code(0, 20, [5, 2]).words()
GAP = {"name": "gap", "from": 0, "to": 1, "step": 0.5}


def named(routine, critical=("stop", "go"), levels=None):
    return uep.Codebook.from_words(WORDS, levels, [routine, critical]).with_fingerprint("meanings")


def test_the_formula_is_the_documented_one():
    code = valued_code().with_fingerprint("meanings")
    assert int(code.fingerprint, 16) == oracles.fingerprint(code)
    assert code.with_fingerprint("words").fingerprint == valued_code().fingerprint


def test_each_change_of_meaning_gives_another():
    variants = [
        named([GAP]),
        named([GAP], ["go", "stop"]),
        named([GAP], ["Stop", "go"]),
        named([GAP], ["stopg", "o"]),
        named([GAP, "more"]),
        named([GAP | {"to": 2, "step": 1}]),
        named([GAP | {"from": -1, "to": 0}]),
        named([GAP], levels=["A", "top"]),
        named(["gap 0.0", "gap 0.5", "gap 1.0"]),
    ]
    assert len({code.fingerprint for code in variants}) == len(variants)


def test_neither_favours_nor_the_spelling_of_a_range_count():
    code = named([GAP])
    parts = [GAP | {"to": 0}, GAP | {"from": "0.50", "to": "1.00", "step": "0.50"}]
    assert named(parts).fingerprint == code.with_favours([0, 2]).fingerprint == code.fingerprint


@settings(max_examples=10)
@given(codes())
def test_a_codebook_with_no_names_has_just_that_of_its_words(code):
    assert code.with_fingerprint("meanings") is code


def test_a_design_with_no_names_is_written_as_ever():
    uep.design({"length": 12, "levels": [{"size": 4, "corrects": 1}]}).save("code.json")
    assert '"version": 1' in Path("code.json").read_text()


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize(
    "make",
    [valued_code, lambda: named(["=1+1", " a\r", "A.2", "007"], levels=["a", "A"])],
    ids=["values", "awkward names"],
)
def test_exports_keep_it_and_an_edit_by_hand_changes_it(make, suffix):
    code, path = make().with_fingerprint("meanings"), Path(f"code.{suffix}")
    uep.export(code, path)
    assert uep.load(path).fingerprint == code.fingerprint
    path.write_text(path.read_text().replace("go", "halt"))
    assert uep.load(path).fingerprint not in (
        code.fingerprint,
        make().with_fingerprint("words").fingerprint,
    )


def test_a_spreadsheet_may_drop_the_zeros_of_values():
    uep.export(code := named([GAP]), path := Path("code.csv"))
    path.write_text(path.read_text().replace(".0\n", "\n"))
    assert uep.load(path).fingerprint == code.fingerprint


def test_copies_keep_it():
    code = named([GAP])
    for twin in (pickle.loads(pickle.dumps(code)), copy.deepcopy(code)):
        assert (twin.fingerprint, twin.covers_meanings) == (code.fingerprint, True)


def test_a_released_file_converts_both_ways(v2x45):
    done = cli_here("export v2x45 --fingerprint meanings -o new.json")
    assert uep.load("new.json").fingerprint in done.stderr
    assert '"version": 3' in Path("new.json").read_text()
    assert "words alone" not in cli_here("inspect new.json --no-compare").stdout
    cli_here("export new.json --fingerprint words -o back.json")
    assert uep.load("back.json").fingerprint == v2x45.fingerprint
    assert "--fingerprint meanings" in cli_here("inspect back.json --no-compare").stdout
    with pytest.raises(uep.InputError, match="meanings or words, not 'names'"):
        v2x45.with_fingerprint("names")
