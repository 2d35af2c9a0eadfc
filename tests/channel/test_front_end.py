# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import uep
from support import tags_of, through

RATE = 48_000
TIME = np.arange(RATE) / RATE


def output(x, chunk=100_000, **options):
    return np.array(through(uep.front_end(RATE, **options), "ff", x, chunk)[0].data())


def test_clipping_gain_ambient_and_hum():
    y = output([-1, 0.25, 2, np.nan] * 500, gain=-2, ambient=3, hum=0.5, hum_frequency=120)
    hum = 0.5 * np.sin(2 * np.pi * 120 * TIME[:2000])
    np.testing.assert_allclose(y, np.array([3, 2.5, 1, 3] * 500) + hum, atol=1e-5)


@pytest.mark.parametrize("pole", ["led_bandwidth", "ac_coupling"])
def test_each_pole_is_3_db_down_at_its_frequency(pole):
    x = 0.5 + 0.4 * np.sin(2 * np.pi * 100 * TIME)
    assert output(x, **{pole: 100})[4800:].std() == pytest.approx(x.std() / 2**0.5, rel=0.01)


def test_noise_level():
    assert output(0 * TIME, noise=0.3).std() == pytest.approx(0.3, rel=0.02)


@pytest.mark.parametrize("ppm", [-10_000, 0, 10_000])
def test_clock_error_moves_samples_and_tags(ppm):
    (sink,) = through(uep.front_end(RATE, clock_ppm=ppm), "ff", TIME, 7, [30_000])
    scale = 1 + ppm / 1e6
    assert len(sink.data()) == pytest.approx(RATE * scale, abs=1)
    np.testing.assert_allclose(
        sink.data()[:-2], np.arange(len(sink.data()) - 2) / RATE / scale, atol=1e-6
    )
    assert [at for at, _ in tags_of(sink)] == pytest.approx([30_000 * scale], abs=1)


def test_chunks_do_not_matter():
    options = {"noise": 0.1, "clock_ppm": 5000, "led_bandwidth": 3000, "ac_coupling": 20}
    assert list(output(TIME[:3000], 1, **options)) == list(output(TIME[:3000], **options))


@pytest.mark.parametrize(("hertz", "duty"), [(480, 0.25), (1130, 0.3), (70_000, 0.5)])
def test_another_lamp_is_a_pulse_train_averaged_over_each_sample(hertz, duty):
    y = output(np.zeros(500), lamp=7, lamp_frequency=hertz, lamp_duty=duty)
    fine = (np.arange(500 * 2000) + 0.5) / (2000 * RATE)
    np.testing.assert_allclose(y, 7 * (fine * hertz % 1 < duty).reshape(500, -1).mean(1), atol=0.01)


def test_fading_swings_the_gain_and_not_the_ambient_light():
    y = output(np.ones(4800), gain=2, ambient=5, fading=9, fading_frequency=10)
    np.testing.assert_allclose(y, 5 + 6 * 3 ** np.sin(2 * np.pi * 10 * TIME[:4800]), rtol=1e-5)


def test_shot_noise_grows_with_the_light():
    y = output(1.0 * (TIME > 0.5), gain=-3, ambient=1, noise=0.3, shot_noise=0.2)
    variances = [y[:24_000].var(), y[24_001:].var()]
    assert variances == pytest.approx([0.09 + 0.04, 0.09 + 0.04 * 4], rel=0.04)


@pytest.mark.parametrize("share", [0, 0.25, 1])
def test_blockage_hides_our_lamp_and_not_the_ambient_light(share):
    y = output(np.ones(9600), ambient=5, blockage=share, blockage_frequency=RATE / 1024)
    np.testing.assert_array_equal(y, 5 + (np.arange(9600) % 1024 < 1024 * (1 - share)))
