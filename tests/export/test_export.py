# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import ctypes
import re
import subprocess
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.export import c_header
from hypothesis import example, given, reject, settings
from hypothesis import strategies as st
from support import cli_here, in_process, random_code, refusal_here

NAMES = ['a "quoted" \\ name', "*/ ??/ %s\n#error", "=1+1", "$\\frac$", "ブレーキ", "a-b", "a_b"]
WRAPPER = """
#include "code.h"
int decode(const uint8_t *word, int *distance) { return uep_decode(word, distance); }
int strict(const uint8_t *word) { return uep_decode_or_reject(word); }
int encode(int id, uint8_t *word) { return uep_encode(id, word); }
const char *name(int id) { return uep_name(id); }
"""


def named_code(n):
    words = random_code(n, n, [9, 1, 4]).words()
    return uep.Codebook.from_words(words, ["-x", "*/", "_c$"], [NAMES, None, ["brake"]])


@pytest.mark.parametrize("n", [5, 45, 64, 256])
def test_the_c_header_agrees_with_the_module(n):
    code = named_code(n)
    with pytest.warns(UserWarning, match="no macro for"):
        uep.export(code, "code.h", "c")
    Path("wrapper.c").write_text(WRAPPER)
    strictly = ["-Wall", "-Wextra", "-Werror", "-pedantic", "wrapper.c"]
    subprocess.run(["cc", "-std=c99", "-shared", "-fPIC", "-o", "code.so", *strictly], check=True)
    subprocess.run(["c++", "-x", "c++", "-fsyntax-only", *strictly], check=True)
    library = ctypes.CDLL(str(Path("code.so").resolve()))
    library.name.restype = ctypes.c_char_p

    word, distance = ctypes.create_string_buffer((n + 7) // 8), ctypes.c_int()
    for id_, bits in enumerate(code.bits()):
        assert (library.encode(id_, word), word.raw) == (0, np.packbits(bits).tobytes())
        assert library.name(id_).decode() == code.name_of(id_)
    assert library.encode(len(code), word) == -1
    rng = np.random.default_rng(0)
    frames = code.encode(rng.integers(0, 14, 500)) ^ (rng.random((500, n)) < 0.3)
    out, strict = code.decode_hard(frames), code.decode_hard(frames, min_confidence=1)
    for f, row in enumerate(np.packbits(frames, axis=1)):
        assert library.decode(row.tobytes(), ctypes.byref(distance)) == out.message[f]
        assert (distance.value, library.strict(row.tobytes())) == (
            out.distance[f],
            strict.message[f],
        )


def test_csv_and_npy_round_trip_and_names_stay_text():
    code = named_code(45)
    code.save("code.json")
    cli_here("export code.json --format csv -o code.csv")
    cli_here("export code.csv --format npy -o words")
    np.testing.assert_array_equal(np.load("words"), code.bits())
    assert uep.load("code.csv").levels == code.levels
    with open("code.csv", newline="") as file:
        assert not any(cell[0] in "=+-@" for row in csv.reader(file) for cell in row)
    cli_here("inspect code.json --no-compare --plot matrix.svg")
    assert ">_c$<" in Path("matrix.svg").read_text()


def test_a_bad_destination_is_named():
    assert "folder does not exist" in refusal_here("export v2x45 --format c -o none/code.h")
    assert "No space left" in refusal_here("export v2x45 --format c -o /dev/full")


PIECES = [
    *"aA'\"=-#,;|.0 \t\r\n\x1a\x85\u200b\ufeff\u0308é左",
    "_x000D",
    "_",
    "level",
    "bits",
    "A.1",
]
AWKWARD = (
    (st.lists(st.sampled_from(PIECES), min_size=1, max_size=3).map("".join) | st.text(min_size=1))
    .map(lambda name: unicodedata.normalize("NFC", name.replace("\0", "").strip()))
    .filter(bool)
)


@settings(max_examples=60)
@given(
    st.lists(AWKWARD, min_size=3, max_size=3, unique=True),
    st.lists(AWKWARD, max_size=5, unique=True),
    st.sampled_from(["code.csv", "code.json", "code.xlsx", "code"]),
)
@example(["a", "A", "a."], ["w", "x", "y", "z"], "code.csv")
@example(["2", "1", "01"], ["a\rb", "\u200b", "_x000D\rx", "_x005F_"], "code.csv")
def test_whatever_is_exported_loads_again(levels, messages, path):
    words = random_code(0, 9, [3, 1, 2]).words()
    try:
        code = uep.Codebook.from_words(words, levels, [messages[:2], None, messages[2:4]])
    except ValueError:  # a name may be that of an unnamed message
        reject()
    for write in (code.save, lambda to: uep.export(code, to, "csv")):
        write(path)
        again = uep.load(path)
        assert (again.words(), [level.name for level in again.levels]) == (words, levels)
        assert list(map(again.name_of, range(6))) == list(map(code.name_of, range(6)))


def test_levels_spelt_alike_in_an_export_with_no_level_index():
    Path("code.csv").write_text("id,level,message,codeword\n0,a,go,00\n1,A,A.0,11\n")
    assert uep.load("code.csv").layout() == [("a", 1, ("go",)), ("A", 1, ())]
    Path("code.csv").write_text("id,level,message,codeword\n0,a,go,00\n1,A,stop,11\n")
    with pytest.raises(uep.InputError, match="line 3: 'A' could be the level 'a' or another"):
        uep.load("code.csv")


@pytest.mark.parametrize(
    ("names", "macros"),
    [
        (
            ["speed -10", "speed +10", "左転", "2"],
            {"SPEED_MINUS_10": 0, "SPEED_PLUS_10": 1, "2": 3},
        ),
        (["speed -10"], {"SPEED_MINUS_10": 0}),
        (["speed -10", "speed 10"], {"SPEED_MINUS_10": 0, "SPEED_10": 1}),
        (["speed-10", "speed+10"], {"SPEED_PLUS_10": 1}),
        (["speed -1", "speed minus 1"], {}),
        (["v .5", "v<3", "!stop"], {"V_POINT_5": 0, "V_BELOW_3": 1, "NOT_STOP": 2}),
        (["brake", "Brake", "brake 1", "a-b", "a_b"], {"BRAKE_1": 2}),
        (["左 10", "не stop", "Ö2", "x²"], {}),
        (
            ["turn-left", "früh", "左転", "v +1"],
            {"TURN_LEFT": 0, "FR_H": 1, "2": 2, "V_1": 3, "V_PLUS_1": 3},
        ),
    ],
)
def test_no_macro_suggests_another_command(names, macros, recwarn):
    code = uep.Codebook.from_words(random_code(0, 9, [5]).words(), messages=[names])
    defined = re.findall(r"#define UEP_MSG_(\w+) (\d+)", c_header(code))
    assert sorted((macro, int(id_)) for macro, id_ in defined) == sorted(macros.items())
    told = {int(id_) for w in recwarn for id_ in re.findall(r"\(id (\d+)\)", str(w.message))}
    assert told == set(range(len(names))) - set(macros.values())


@pytest.mark.parametrize(
    ("name", "format_"), [("a.h", "c"), ("a.CSV", "csv"), ("a.npy", "npy"), ("a.b.json", "json")]
)
def test_the_suffix_names_the_format_unless_one_is_given(name, format_, v2x45):
    other = "other.npy" if format_ == "c" else "other.h"
    in_process(f"export v2x45 --format {format_} -o {other}")
    in_process(f"export v2x45 -o {name}")
    uep.export(v2x45, f"python-{name}")
    assert Path(name).read_bytes() == Path(other).read_bytes()
    assert Path(name).read_bytes() == Path(f"python-{name}").read_bytes()


@pytest.mark.parametrize("name", ["lamp", "lamp.ino", "code.xlsx"])
def test_a_suffix_that_says_nothing_is_refused(name):
    with pytest.raises(uep.InputError, match=r"cannot tell the format.*--format arduino"):
        in_process(f"export v2x45 -o {name}")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["a.h", "a.csv"])
def test_a_command_of_many_ranges(name):
    """If each range looked at all the others, this would run out of time."""
    ranges = [{"name": "gap", "from": 5 * n, "to": 5 * n + 1} for n in range(30_000)]
    words = [f"{n:016b}" for n in range(60_001)]
    uep.export(uep.Codebook.from_words([words], None, [["idle", *ranges]]), name)
    assert "149996" in Path(name).read_text()
