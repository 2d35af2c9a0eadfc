# SPDX-License-Identifier: GPL-3.0-or-later
"""Setups as people type them."""

from dataclasses import asdict
from pathlib import Path

import pytest
from gnuradio import uep
from gnuradio.uep.reach.setup_file import read_setup
from support import ROOT

INDOOR = (ROOT / "examples/reach/indoor.yml").read_text()


def edited(old, new, encoding="utf-8"):
    assert old in INDOOR
    Path("setup.yml").write_text(INDOOR.replace(old, new, 1), encoding)
    return read_setup("setup.yml")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("7.5 mm2", "0,075cm²"),
        ("7.5 mm2", "7.5e-6 m^2"),
        ("800 lm", "0.8 klm"),
        ("800 lm", "254.648 cd"),
        ("60 deg", "60°"),
        ("60 deg", "1.047198 rad"),
        ("5%", "0.05"),
        ("0.35 A/W", "350 mA/W"),
        ("2 nA", "0.002 \N{MICRO SIGN}A"),
        ("300 lx", "0.3 kLux"),
        ("2 pA/rtHz", "2000 fA/√Hz"),
        ("2 pA/rtHz", "2 pA/sqrt(Hz)"),
        ("100 kohm", "0.1 M\N{OHM SIGN}"),
        ("100 kohm", "100k\n  temperature: 26.85 °C"),
        ("500 kBd", "0.5M"),
        ("500 kBd", "5e5"),
    ],
)
def test_other_spellings_mean_the_same(old, new):
    usual = asdict(edited(old, old).optics)
    assert asdict(edited(old, new, "utf-16").optics) == pytest.approx(usual, rel=1e-5, abs=0)


@pytest.mark.parametrize("light", ["1 W/m2", "0.1 mW/cm2", "2.625 uA"])
def test_ambient_light_in_other_units(light):
    with pytest.warns(UserWarning, match="ambient.efficacy is ignored"):
        assert edited("300 lx", light).optics.ambient_current == pytest.approx(2.625e-6)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("7.5 mm2", "7.5", "photodiode.area needs a unit of mm2"),
        ("7.5 mm2", "7.5 mm", "photodiode.area needs a unit"),
        ("7.5 mm2", "-1 mm2", "photodiode.area must be from"),
        ("7.5 mm2", "[1, 2]", "must be a plain number"),
        ("800 lm", "1,000 lm", "must be a plain number"),
        ("800 lm", "10³ lm", "must be a plain number"),
        ("800 lm", "nan W", "must be a plain number"),
        ("800 lm", "1e999 W", "led.power must be from"),
        ("800 lm", "20 MW", "led.power must be from"),
        ("60 deg", "120 deg", "led.half_angle must be from"),
        ("5%", "5", "led.depth must be from"),
        ("efficacy: 300 lm/W ", "", "led.efficacy must give the lumens"),
        ("half_angle", "halfangle", "did you mean 'half_angle'"),
        ("symbol_rate: 500 kBd", "", "symbol_rate is missing"),
        ("  noise: 2 pA/rtHz\n  resistance: 100 kohm", "", "amplifier.noise is missing"),
        ("2 pA/rtHz", "8 nV/rtHz", "amplifier.noise needs a unit of A/rtHz"),
        ("dark_current: 2 nA", "facing: up", "parallel or lamp"),
        ("margin: 3 dB", "max_loss: {F: 2}", "max_loss of level F must be a rate"),
        ("margin: 3 dB", "isi: -1", "isi must be"),
    ],
)
def test_mistakes_are_named(old, new, words):
    with pytest.raises(uep.InputError, match=f"setup.yml: .*{words}"):
        edited(old, new)


def test_the_manuals_setup():
    text = (ROOT / "docs/reach.md").read_text().split("```text\n")[1].partition("```")[0]
    setup = edited(INDOOR, text)
    assert setup.limits == {"max_loss": {"A": 1e-3, "F": 1e-9}}
    assert (setup.optics.symbol_rate, setup.optics.depth, setup.isi) == (6000, 1, None)
