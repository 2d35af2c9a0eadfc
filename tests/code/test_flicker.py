# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import oracles
import pytest
from gnuradio import uep
from gnuradio.uep.code.flicker import held_flicker, idle_flicker
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DESIGN_SECONDS, cli_here, in_process, random_code, refusal_here


def times_limit(code, id_, rate, depth):
    """From finely sampled light, with no formula for a symbol's shape."""
    symbols = oracles.air_frames(code, [id_] * (360 // code.n))
    light = 1 - depth + depth * np.repeat(symbols, 32)
    percent = 200 * abs(np.fft.rfft(light))[1:] / light.sum()
    hertz = np.arange(1, len(percent) + 1) * rate / len(symbols)
    return max(percent / np.where(hertz < 90, 0.025, 0.08) / hertz * (hertz <= 1250))


@settings(max_examples=25)
@given(st.integers(0, 99), st.integers(4, 256), st.integers(100, 99_999), st.floats(0.01, 1))
def test_the_worst_line_and_both_remedies(seed, n, rate, depth):
    code = uep.Codebook.from_words(random_code(seed, n, [3]).words(), None, [["idle"]])
    for found, ids in [
        (idle_flicker(code, rate, depth), [0]),
        (held_flicker(code, rate, depth), [1, 2]),
    ]:

        def worst(rate, depth, ids=ids):
            return max(times_limit(code, id_, rate, depth) for id_ in ids)

        assert found.times_limit == pytest.approx(worst(rate, depth), rel=1e-3)
        least, most = found.least_symbol_rate, found.greatest_depth
        assert worst(least * 1.002, depth) < 1 < worst(least * 0.998, depth)
        assert worst(rate, most * 0.998) < 1
        assert most == 1 or worst(rate, most * 1.002) > 1


@pytest.mark.parametrize(
    ("name", "percent"), [("v2x45", 1.9), ("targets45", 1.0), ("paper45", 12.2)]
)
def test_inspect_gives_the_presets_lines(name, percent):
    line = f"inspect {name} --symbol-rate 6k --no-compare --no-check --json"
    idle = json.loads(cli_here(line).stdout)["flicker"]["idle"]
    assert (round(idle["frequency_hz"], 1), round(idle["modulation_percent"], 1)) == (13.2, percent)


def test_the_table_and_its_options():
    def row(options):
        printed = cli_here(f"inspect v2x45 --no-compare {options}").stdout
        return next(line for line in printed.splitlines() if line.startswith("idle")).split()

    *_, times, least_rate, most_depth, _pst_lm, _svm = row("--symbol-rate 6k")
    assert float(times) > 1
    assert 0.99 < float(row(f"--symbol-rate {least_rate}")[-5]) <= 1
    assert 0.99 < float(row(f"--symbol-rate 6k --depth {most_depth}")[-5]) <= 1
    assert row("--symbol-rate 1M")[1:5] == ["none", "under", "1250", "Hz"]
    assert row("--symbol-rate 300")[-2:] == ["-", "-"]
    assert "--depth is ignored" in in_process("inspect v2x45 --no-compare --depth 5")
    assert "at most 100" in refusal_here("inspect v2x45 --symbol-rate 6k --depth 101")


RADII = [{"size": 20, "distance": 11}, {"messages": ["idle", "brake"], "distance": 15}]
RATES = [{"size": 9, "max_loss": 1e-3}, {"messages": ["idle", "brake"], "max_loss": 1e-6}]


@pytest.mark.parametrize(
    "spec",
    [
        {"levels": RADII},
        {"levels": RADII, "weight": [22, 23], "max_run": 6},
        {"levels": [{"size": 30, "distance": 11, "messages": ["go"]}]},
        {"levels": RATES},
    ],
    ids=["free", "weight and runs", "filler", "targets"],
)
def test_the_designer_lowers_the_flicker_at_no_cost(spec):
    plain, steady = (
        uep.design(spec, length=45, fingerprint=kind, time_limit=DESIGN_SECONDS)
        for kind in ("words", None)
    )
    assert idle_flicker(steady, 6000).times_limit < 0.7 * idle_flicker(plain, 6000).times_limit
    np.testing.assert_array_equal(oracles.distance_matrix(steady), oracles.distance_matrix(plain))
    assert steady.layout() == plain.layout()
    assert not plain.targets or uep.required_esn0(steady) == pytest.approx(uep.required_esn0(plain))
    steady.save("code.json")
    assert uep.load("code.json").promise == plain.promise  # loading checks the weights and runs
