# SPDX-License-Identifier: GPL-3.0-or-later
"""The on-air format in codebook files, specs and spreadsheets."""

import json
from pathlib import Path

import pytest
from gnuradio import uep
from gnuradio.uep.files.spec_file import read_spec
from support import DATA, valued_code

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

STORED = DATA / "version4"
BAD = ["0", "3", "true", "two", "2.5"]


def written(name, *lines):
    Path(name).write_text("\n".join(lines), "utf-8")
    return name


def commands(first, second, heading="air_format"):
    rows = f"go,low,1,{first}", f"idle,top,3,{second}"
    return written("spec.csv", f"message,level,corrects,{heading}", *rows)


def words(column, first, second):
    return written("code.csv", f"level,{column},air_format", f"a,0011,{first}", f"a,1100,{second}")


def edited(**keys):
    document = json.loads((STORED / "codebook.json").read_text("utf-8")) | keys
    return written("code.json", json.dumps({k: v for k, v in document.items() if v is not None}))


@pytest.mark.parametrize("name", ["code.json", "code.csv"])
@pytest.mark.parametrize(
    "make",
    [valued_code, lambda: uep.Codebook.from_words([["0" * 40, "1" * 40]])],
    ids=["values", "no names"],
)
def test_files_keep_it(make, name):
    code = make().with_air_format(2)
    code = code.with_copies([9] * len(code.levels)) if code.n < 40 else code
    uep.export(code, name)
    assert uep.load(name) == code


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"version": 3}, "an air_format above 1 needs format version 4, not 3"),
        ({"version": 5}, "newer than 4"),
        ({"air_format": None}, "version 4 needs the key air_format"),
        ({"air_format": None, "airformat": 2}, "did you mean 'air_format'"),
        *(({"air_format": bad}, "air_format must be 1 or 2") for bad in (0, 3, True, "two", 2.5)),
    ],
)
def test_an_edited_codebook_cannot_lose_it_unseen(keys, cause):
    with pytest.raises(uep.InputError, match=cause):
        uep.load(edited(**keys))


def test_a_table_of_words_needs_it_in_one_row():
    assert uep.load(words("codeword_v4", "", 2)).air_format == 2
    with pytest.raises(uep.InputError, match="codeword_v4 needs an air_format"):
        uep.load(words("codeword_v4", "", ""))


@pytest.mark.parametrize("column", ["codeword", "codeword_v3"])
def test_a_table_that_earlier_releases_read_stays_in_format_1(column):
    with pytest.warns(UserWarning, match="'air_format' is not read.*codeword_v4"):
        assert uep.load(words(column, 2, 2)).air_format == 1


@pytest.mark.parametrize("cells", [(2, 2), ("", 2), ("2.0", "-")])
@pytest.mark.parametrize("heading", ["air_format", "Air format"])
def test_a_spreadsheet_says_it_in_one_row_or_more(cells, heading):
    assert read_spec(commands(*cells, heading), length=32).air_format == 2


@pytest.mark.parametrize("heading", ["On-air format", "airformat"])
def test_a_misspelt_column_gets_a_warning(heading):
    with pytest.warns(UserWarning, match="not read; did you mean 'air_format'"):
        read_spec(commands(2, 2, heading), length=32)


def test_rows_that_differ_are_refused():
    with pytest.raises(uep.InputError, match="lines 2 and 3 differ in air_format"):
        read_spec(commands(1, 2), length=32)


@pytest.mark.parametrize("bad", BAD)
def test_a_bad_one_in_a_spec_is_refused(bad):
    with pytest.raises(uep.InputError, match=f"line 3: air_format must be 1 or 2, not '{bad}'"):
        read_spec(commands("", bad), length=32)
    spec = written("spec.yml", "levels: [{size: 2, corrects: 1}]", f"air_format: {bad}")
    with pytest.raises(uep.InputError, match="air_format must be 1 or 2"):
        read_spec(spec, length=32)
