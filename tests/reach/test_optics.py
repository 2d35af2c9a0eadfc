# SPDX-License-Identifier: GPL-3.0-or-later
"""The light budget, against a hand calculation and against physics that it does not spell out."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.reach.optics import Optics
from gnuradio.uep.reach.setup_file import read_setup
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate
from support import ROOT

INDOOR = read_setup(ROOT / "examples/reach/indoor.yml").optics
TAIL = read_setup(ROOT / "examples/reach/tail_light.yml").optics


def test_the_hand_calculation_of_the_manual():
    # 2.667 W x 7.5 mm2 x cos 30 x cos 30 / (pi x 9 m2) = 530.5 nW, at 0.35 A/W.
    assert INDOOR.lit_current(3, 30) == pytest.approx(185.7e-9, rel=1e-3, abs=0)
    # (9.284 nA)^2 / (500 kBd x (0.901 + 0.166 + 4) pA^2/Hz) = 34.0, less 3 dB.
    assert INDOOR.esn0_db(3, 30) == pytest.approx(15.32 - 3, abs=0.01)


def test_candelas_by_hand():
    # 20 cd / 180 lm/W / (40 m)^2 x 1 cm2 x 0.35 A/W, whatever the beam's width.
    assert TAIL.lit_current(40) == pytest.approx(2.431e-9, rel=1e-3, abs=0)
    # (2.431 nA)^2 / (6 kBd x (22.43 + 0.353 + 1) pA^2/Hz) = 41.4, less 6 dB.
    assert TAIL.esn0_db(40) == pytest.approx(16.17 - 6, abs=0.01)
    assert TAIL.esn0_db(40, 15.1) == -np.inf


@pytest.mark.parametrize("half_angle", [2, 20, 60, 85])
def test_the_beam_halves_at_its_angle_and_carries_the_lamps_power(half_angle):
    aimed = replace(INDOOR, half_angle=half_angle, facing="lamp")
    assert aimed.lit_current(5, half_angle) / aimed.lit_current(5) == pytest.approx(0.5)

    def ring(angle):
        irradiance = aimed.lit_current(5, np.degrees(angle)) / aimed.responsivity / aimed.area
        return irradiance * 2 * np.pi * 5**2 * np.sin(angle)

    assert integrate.quad(ring, 0, np.pi / 2)[0] == pytest.approx(aimed.power, rel=1e-6)


@pytest.mark.parametrize("h", [0, 0.25])
def test_counted_electrons_have_the_noise_of_the_projects_esn0(h):
    optics = Optics(1e-3, 60, 1e-6, 0.5, 90, 1e-10, 1e5, depth=0.4, isi=h)
    lit = float(optics.lit_current(1))
    lit_count, dark_count = (
        np.random.default_rng(1).poisson((1e-10 + current) / 1e5 / 1.602e-19, 200_000)
        for current in (lit, 0.6 * lit)
    )
    one = (lit_count.mean() - dark_count.mean()) / (1 + 2 * h)
    assert uep.noise_sigma(float(optics.esn0_db(1))) == pytest.approx(lit_count.std() / one, 0.01)
    gap = 10 * np.log10(lit_count.var() / dark_count.var())
    assert optics.dark_symbols_gain_db(lit) == pytest.approx(gap, abs=0.05)
    assert optics.noise_electrons(lit) == pytest.approx(lit_count.var(), 0.01)


@given(
    st.floats(-10, 30),
    st.floats(1, 85),
    st.sampled_from([0, 1e-9, 1e-4]),
    st.sampled_from(["parallel", "lamp"]),
    st.floats(0.1, 0.99),
)
def test_reach_and_angle_invert_esn0(esn0, half_angle, ambient, facing, nearer):
    optics = Optics(1, half_angle, 1e-5, 0.4, 50, ambient, 1e4, 0.5, facing=facing, margin_db=2)
    reach = optics.reach(esn0)
    assert optics.esn0_db(reach) == pytest.approx(esn0, abs=1e-6)
    assert optics.angle_for(esn0, reach / nearer) is None
    angle = optics.angle_for(esn0, nearer * reach)
    assert optics.esn0_db(nearer * reach, angle - 1e-3) > esn0
    assert optics.esn0_db(nearer * reach, angle + 1e-3) < esn0


def test_no_distance_gathers_more_than_all_the_light():
    faint = replace(INDOOR, power=1e-9)
    assert faint.reach(10) == 0
    assert faint.esn0_db(1e-6) < 10
