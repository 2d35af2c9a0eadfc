# SPDX-License-Identifier: GPL-3.0-or-later
"""What diff, design and --extend say of a change."""

import json
from pathlib import Path

import pytest
from gnuradio import uep
from support import cli_here, refusal_here

WORDS = [["00000000", "00000011", "00001100", "00110000"], ["11111111", "11110000"]]
SPEED = {"name": "speed", "from": 0, "to": 2}


def saved(name, routine, safety, words=WORDS, covering="meanings"):
    code = uep.Codebook.from_words(words, ["routine", "safety"], [routine, safety])
    code.with_fingerprint(covering).save(name)


def diff(status):
    facts = json.loads(cli_here("diff old.json new.json --json", status=status).stdout)
    return facts, " ".join(cli_here("diff old.json new.json", status=status).stdout.split())


def test_each_kind_of_change_is_named():
    saved("old.json", [SPEED, "horn"], ["stop", "wait"], [WORDS[0], ["11111111", "11000101"]])
    words = [WORDS[0], ["11111111", "11111110"]]
    saved("new.json", [SPEED | {"to": 4, "step": 2}, "wipe"], ["stop", "horn"], words)
    facts, text = diff(1)
    names = {kind: [c["name"] for c in facts[kind]] for kind in ("added", "removed", "moved")}
    assert names == {"added": ["wipe"], "removed": ["wait"], "moved": ["horn"]}
    assert "'speed' was 0 to 2 in steps of 1, and is 0 to 4 in steps of 2" in text
    assert "safety 2 1 -> 0 LOST" in text
    assert facts["new_receiver"]["verdict"] == facts["old_receiver"]["verdict"] == "mismatch"
    assert "--code NEW --code OLD" in text


def test_released_files_with_swapped_rows_misread_each_other():
    saved("old.json", [SPEED], ["stop", "go"], covering="words")
    saved("new.json", [SPEED | {"to": 4, "step": 2}], ["go", "stop"], covering="words")
    facts, text = diff(1)
    assert facts["new_receiver"] == {
        "verdict": "misreads",
        "heard_as": {"speed 1": "speed 2", "speed 2": "speed 4", "stop": "go", "go": "stop"},
    }
    assert "MISREADS old lamps" in text


def test_a_reserved_word_that_gets_a_name_is_no_misreading():
    saved("old.json", ["a"], ["stop"], covering="words")
    saved("new.json", ["a", "b"], ["stop"], covering="words")
    facts, _ = diff(1)
    assert facts["old_receiver"] == {"verdict": "partly", "heard_as": {"b": "routine.1"}}


def test_the_status_is_0_for_the_same_meaning_and_2_for_an_error(v2x45):
    v2x45.save("old.json")
    v2x45.with_favours([0, 0, 0, 0, 0, 1]).save("new.json")
    facts, text = diff(0)
    assert facts["same"]
    assert "favours differ" in text
    assert "absent.json" in cli_here("diff old.json absent.json", status=2).stderr
    cli_here("diff old.json", status=2)


def design(rows, more="--length 16"):
    Path("spec.csv").write_text("message,level,corrects\n" + "\n".join(rows.split()))
    return cli_here(f"design spec.csv -o lamp.json {more}")


def test_design_keeps_a_different_codebook_once_and_says_what_follows():
    rows = "idle,top,2 stop,top, go,top,"
    assert design(rows).stderr == design(rows).stderr == ""
    old, first = Path("lamp.json").read_bytes(), uep.load("lamp.json").fingerprint
    for _ in range(2):
        notes = design("idle,top,2 go,top, stop,top,").stderr
        assert f"kept in lamp.{first}.json" in notes
        assert "does not hear old lamps" in notes
        design(rows)
    assert Path(f"lamp.{first}.json").read_bytes() == old
    assert len(list(Path().glob("lamp.*"))) == 3


def test_design_keeps_a_codebook_that_it_cannot_read():
    Path("lamp.json").write_text(later := '{"format": "gr-uep-codebook", "version": 99}')
    design("idle,top,2 stop,top,")
    assert Path("lamp.old.json").read_text() == later


def test_extending_tells_of_each_harm():
    design("a,low,1 b,low, idle,top,1 stop,top,")
    old = uep.load("lamp.json")
    more = " ".join(f"new{i},top," for i in range(40))
    done = design(f"a,low,1 renamed,low, idle,top,1 stop,top, {more}", "--extend lamp.json")
    new = uep.load("lamp.json")
    before, after = (code.levels[1].corrects for code in (old, new))
    assert f"level top now corrects {after} errors, where it corrected {before}" in done.stderr
    assert "level low keeps 'b'" in done.stderr
    assert f"{before} -> {after} LOST" in " ".join(done.stdout.split())
    assert (new.made["method"], new.made["detail"]) == (old.made["method"], old.made["detail"])
    assert new.made["extended"].startswith("41 added by")


@pytest.mark.parametrize("rows", ["b,low,1 idle,top,2 a,top,", "a,low,1 idle,low, b,low, c,top,2"])
def test_extending_cannot_move_a_command(rows):
    design("a,low,1 b,low, idle,top,2")
    Path("spec.csv").write_text("message,level,corrects\n" + "\n".join(rows.split()))
    assert "cannot move" in refusal_here("design spec.csv --extend lamp.json -o new.json")


def test_a_change_of_format_is_explained(road45):
    road45.save("old.json")
    uep.load("steady45").save("new.json")
    facts, text = diff(1)
    assert (facts["old"]["air_format"], facts["new"]["air_format"]) == (1, 2)
    assert "format changes from 1 to 2" in text
    assert "receivers first and give them both (--code NEW --code OLD)" in text
    assert "24 -> 12" in text
    assert "LOST" not in text
    assert "does not hear new lamps, and finds no signal" in text
    cli_here("tx --code new.json --symbol-rate 6k --samp-rate 24k --to a.wav", stdin=b"brake")
    assert "no signal" in cli_here("rx --code old.json --symbol-rate 6k --from a.wav").stderr


def test_copies_lost_within_format_2_are_marked():
    uep.load("steady45").save("old.json")
    uep.load("steady45").with_copies([1, 1, 1, 2, 6, 6]).save("new.json")
    _, text = diff(1)
    assert "12 -> 6 LOST" in text
    assert "says mismatch" in text


def test_a_new_codebook_that_is_never_reported_gets_a_warning():
    saved("old.json", ["idle"], ["stop"])
    uep.load("old.json").with_air_format(2).save("new.json")
    assert "never reported" in cli_here("diff old.json new.json", status=1).stderr
