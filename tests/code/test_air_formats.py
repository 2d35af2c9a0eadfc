# SPDX-License-Identifier: GPL-3.0-or-later
"""The on-air format as a property of a codebook."""

import copy
import pickle
from pathlib import Path

import oracles
import pytest
from gnuradio import uep
from gnuradio.uep import companion
from gnuradio.uep.code.link_rules import air_symbols
from support import valued_code


def test_steady45_is_road45_in_format_2():
    steady, road = uep.load("steady45"), uep.load("road45")
    assert (steady.air_format, road.air_format) == (2, 1)
    assert steady.fingerprint == "25a23b93d80a448c"
    assert [level.copies for level in steady.levels] == [1, 1, 1, 2, 6, 12]
    assert steady.with_air_format(1).with_copies([1, 1, 1, 4, 12, 24]) == road


@pytest.mark.parametrize(
    "change",
    [
        lambda code: code.with_copies([1] * 6),
        lambda code: code.with_favours(range(6)),
        lambda code: code.with_fingerprint("meanings"),
        lambda code: pickle.loads(pickle.dumps(code)),
        copy.deepcopy,
    ],
)
def test_other_changes_keep_the_format_and_the_promise(change):
    steady = uep.load("steady45")
    changed = change(steady)
    assert (changed.air_format, changed.promise) == (2, steady.promise)
    assert changed == change(steady.with_air_format(1)).with_air_format(2)


@pytest.mark.parametrize("bad", [0, 3, True, "two", 2.5, None])
def test_a_bad_format_is_refused(v2x45, bad):
    with pytest.raises(uep.InputError, match=f"air_format must be 1 or 2, not '?{bad}"):
        v2x45.with_air_format(bad)


def test_format_2_always_covers_meanings():
    code = uep.Codebook.from_words([["0000", "1111"]]).with_air_format(2)
    assert code.covers_meanings
    with pytest.raises(uep.InputError, match="words alone cannot cover on-air format 2"):
        code.with_fingerprint("words")


@pytest.mark.parametrize("make", [valued_code, lambda: uep.load("road45")])
def test_the_fingerprint_goes_on_from_that_of_format_1(make):
    code = make().with_fingerprint("meanings")
    expected = oracles._mix(oracles._mix(oracles.fingerprint(code), 0), 2)
    assert int(code.with_air_format(2).fingerprint, 16) == expected


def test_air_time_counts_the_pairs():
    code = uep.load("steady45")
    assert air_symbols(code, code.level_of("brake")) == 12 * 976 / 8


def test_grcs_variable_can_set_it(road45):
    assert companion.codebook("steady45").air_format == 2
    assert companion.codebook("road45", air_format=2) == road45.with_air_format(2)
    assert [companion.preview("road45", 0, "", n).air_format for n in (0, 2, 1)] == [1, 2, 1]
    Path("spec.csv").write_text("message,level,corrects\nidle,top,9\ngo,top,9\n")
    assert companion.codebook("spec.csv", 40, air_format=2) == uep.design(
        "spec.csv", length=40, air_format=2
    )
