# SPDX-License-Identifier: GPL-3.0-or-later
"""A spreadsheet's weight, max_run and size, and its misspelt levels."""

import re
import warnings
from itertools import product
from pathlib import Path

import pytest
from gnuradio import uep
from gnuradio.uep.files.spec_file import read_spec
from support import cli_here

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def table(header, *rows):
    Path("spec.csv").write_text("\n".join([f"message,level,corrects,{header}", *rows]))
    return "spec.csv"


def shape_of(code):
    words = [word for level in code.words() for word in level]
    runs = (len(run) for a, b in product(words, words) for run in re.findall("0+|1+", a + b))
    return {word.count("1") for word in words}, max(runs)


def test_the_columns_shape_the_words_and_the_options_replace_them():
    path = table("Weight,Max run,size", "go,low,1,11-12,3,6", "on,low,,,,", "idle,top,3,,3,")
    code = uep.design(path, length=24)
    weights, run = shape_of(code)
    assert (weights <= {11, 12}, run <= 3) == (True, True)
    assert [level.size for level in code.levels] == [6, 1]
    cli_here(f"design {path} --length 24 --weight 8 --max-run 5 -o code.json")
    weights, run = shape_of(uep.load("code.json"))
    assert (weights, run <= 5) == ({8}, True)


@pytest.mark.parametrize("cell", ["11-12", "11 to 12", "11\u201312", '"[11, 12]"', "11..12"])
def test_a_range_of_weights_as_people_type_it(cell):
    assert read_spec(table("weight", f"go,low,1,{cell}"), length=24).weight == (11, 12)


@pytest.mark.parametrize(
    ("column", "cells"),
    [("weight", (1, 9)), ("weight", ("heavy", "")), ("max_run", (0, "")), ("size", (1, 1))],
)
def test_a_column_that_cannot_be_meant_so_is_a_note(column, cells):
    path = table(column, f"go,low,1,{cells[0]}", f"on,low,,{cells[1]}")
    with pytest.warns(UserWarning, match=f"the column '{column}' is not read: line"):
        spec = read_spec(path, length=24)
    assert (spec.weight, spec.max_run, spec.levels[0].size) == (None, None, 2)


@pytest.mark.parametrize(
    ("usual", "other", "is_slip"),
    [
        *(("safety", other, True) for other in ("saftey", "safty", "saffety", "sofety")),
        ("very high", "veryhigh", True),
        ("level 1", "level 2", False),
        ("class A", "class B", False),
        ("high", "low", False),
        ("major", "minor", False),
    ],
)
def test_a_level_that_looks_misspelt_gets_a_warning(usual, other, is_slip):
    path = table("note", f"a,{usual},1,", f"b,{usual},,", f"c,{other},2,")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_spec(path, length=24)
    expected = f"line 4: '{other}' is a level of its own; did you mean '{usual}'?"
    assert [str(warning.message) for warning in caught] == [expected] * is_slip
