# SPDX-License-Identifier: GPL-3.0-or-later
"""export --air-format, and what the C makes of a codebook in format 2."""

import subprocess
from pathlib import Path

import pytest
from gnuradio import uep
from support import cli_here, refusal_here


def test_there_and_back(road45, v2x45):
    said = cli_here("export road45 --air-format 2 -o two.json").stderr
    assert uep.load("two.json") == road45.with_air_format(2)
    assert f"is now {uep.load('two.json').fingerprint}, not {road45.fingerprint}" in said
    assert "warning" not in said
    cli_here("export two.json --air-format 1 -o one.json")
    assert uep.load("one.json") == road45
    cli_here("export v2x45 --air-format 2 -o two.csv")
    cli_here("export two.csv --air-format 1 --fingerprint words -o one.json")
    assert uep.load("one.json") == v2x45


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--air-format 0", "--air-format must be 1 or 2"),
        ("--air-format two", "--air-format must be 1 or 2"),
        ("--air-format 2 --fingerprint words", "cannot cover on-air format 2"),
    ],
)
def test_bad_options_write_nothing(options, cause):
    assert cause in refusal_here(f"export v2x45 {options} -o a.json")
    assert not Path("a.json").exists()


def test_a_level_that_is_never_reported_gets_a_warning():
    uep.Codebook.from_words([["0" * 10, "1" * 10]], ["low"], [["idle", "go"]]).save("a.json")
    # Ten bits give at most 6.9 nats, and one command at a budget of 1e-7 needs over 16.1.
    said = cli_here("export a.json --air-format 2 -o b.json").stderr
    assert "level low needs 3 copies and has 1" in said
    uep.load("a.json").with_copies([3]).save("a.json")
    assert "warning" not in cli_here("export a.json --air-format 2 -o b.json").stderr


@pytest.mark.parametrize("code", ["steady45", "road45 --air-format 2"])
@pytest.mark.parametrize("sketch", ["arduino", "arduino-receiver"])
def test_sketches_are_refused(code, sketch):
    said = refusal_here(f"export {code} --format {sketch} -o board")
    assert "only on-air format 1" in said
    assert "--air-format 1" in said
    assert not Path("board").exists()


def test_the_header_has_the_table_and_no_link():
    with pytest.warns(UserWarning, match="no lamp or receiver.*only on-air format 1"):
        uep.export("steady45", "code.h")
    assert "_init" not in Path("code.h").read_text()
    Path("a.c").write_text('#include "code.h"\nint main(void) { return uep_level(137); }\n')
    subprocess.run(["cc", "-Wall", "-Werror", "a.c"], check=True)
    assert subprocess.run(["./a.out"], check=False).returncode == 5
