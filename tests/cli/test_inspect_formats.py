# SPDX-License-Identifier: GPL-3.0-or-later
"""What inspect and design say of the on-air format."""

import json
import math
from pathlib import Path

import pytest
from gnuradio import uep
from support import cli_here, refusal_here


def inspected(code, options=""):
    line = f"inspect {code} --no-compare --json {options}"
    return json.loads(cli_here(line).stdout)


def test_the_format_and_its_rate_of_slots():
    for name, number, symbols in (("road45", 1, 96 + 8 * 45), ("steady45", 2, 256 + 8 * 90)):
        report = inspected(name, "--symbol-rate 300k")
        assert (report["air_format"], bool(report["evidence"])) == (number, number == 2)
        assert report["frame"]["slots_per_second"] == pytest.approx(300_000 * 8 / symbols)
        assert report["levels"][0]["air_symbols"] == symbols / 8


def test_each_levels_charge_copies_and_share_of_the_budget():
    n, distances = 32, (3, 16)
    near, far = ("1" * d + "0" * (n - d) for d in distances)
    words = [[near, "1" * n], ["0" * n], [far]]
    code = uep.Codebook.from_words(words, ["near", "rest", "far"], [[], ["idle"], []])
    code.with_air_format(2).save("code.json")
    levels = inspected("code.json")["evidence"]["levels"]
    assert [level["name"] for level in levels] == ["near", "far"]
    assert [level["false_bound"] for level in levels] == pytest.approx([2e-7 / 3, 1e-7 / 3])
    for level, d in zip(levels, distances, strict=True):
        charge = math.log(max(2**k * math.comb(n - d, k) / math.comb(n, k) for k in range(n)))
        copies = math.ceil(math.log(3 / 1e-7) / (n * math.log(2) - charge))
        assert (level["from_idle"], level["least_copies"]) == (d, copies)
        assert level["charge"] == pytest.approx(charge)
        assert (level["esn0_db"] == "inf") == (copies > 1)
    printed = cli_here("inspect code.json --no-compare").stdout
    assert printed.count("level near needs 2 copies and has 1") == 1
    assert "level far" not in printed


@pytest.mark.parametrize(("words", "held"), [(["0110"], None), (["0110", "1001"], "go")])
def test_the_smallest_codebooks_and_the_transmitter_keeps_quiet(words, held):
    code = uep.Codebook.from_words([words], messages=[["idle", "go"][: len(words)]])
    code.with_air_format(2).save("code.json")
    done = cli_here("inspect code.json --no-compare --symbol-rate 6k")
    assert (f"holding {held}" in done.stdout) == bool(held)
    assert (done.stdout + done.stderr).count("cannot reach") == bool(held)


def test_targets_on_the_link_are_those_of_reach():
    uep.load("targets45").with_air_format(2).save("code.json")
    targets = inspected("code.json", "--no-check")["targets"]
    setup = Path(__file__).parents[2] / "examples/reach/indoor.yml"
    reached = json.loads(cli_here(f"reach --code code.json --json {setup}").stdout)["targets"]
    assert targets["guarded"] is None
    assert targets["link"]["by_target"] == pytest.approx(
        [each["link"]["esn0_db"] for each in reached], abs=0.011
    )


def test_design_takes_the_format_and_cautions_once():
    levels = [{"name": "all", "distance": 6, "messages": ["idle", "go", "stop"]}]
    Path("spec.yml").write_text(json.dumps({"length": 16, "levels": levels}))
    assert "--air-format" in refusal_here("design spec.yml -o code.json --air-format 3")
    done = cli_here("design spec.yml -o code.json --air-format 2")
    assert uep.load("code.json").air_format == 2
    assert (done.stdout + done.stderr).count("level all needs 2 copies") == 1
