# SPDX-License-Identifier: GPL-3.0-or-later
"""The sample rate that a capture states, however its table is laid out."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io
from gnuradio.uep.recordings import open_recording


@pytest.mark.parametrize("rows", ["0\n1\n", "0,0\n0,1\n", "0.5,0.25\n0.25,0.5\n"])
@pytest.mark.parametrize(
    "header",
    [
        "; Samplerate: 25 kHz\nlogic",
        "#Sample rate: 25000Hz",
        "# sampling frequency = 0.025 mhz",
        "Sample Rate,25000",
        "Sample Rate,25,kSa/s",
        "Sample Rate (kHz),25",
        "Sample rate: 25,000 Hz",
        "Sample Interval,4e-5",
        "Sample period: 40 us",
        "Time interval\t  :,40.0uS",
    ],
)
def test_a_rate_above_a_table(header, rows):
    Path("t.csv").write_text(f"{header}\n{rows * 20}")
    assert open_recording(Path("t.csv"), None).samp_rate == pytest.approx(25e3)


@pytest.mark.parametrize("compressed", [False, True])
def test_a_matlab_struct(compressed):
    light = np.sin(np.arange(50))
    fields = {"note": "lamp", "none": [], "y": light, "setup": {"fs": 25e3}}
    scipy.io.savemat("t.mat", {"rec": fields}, do_compression=compressed)
    recording = open_recording(Path("t.mat"), None)
    assert recording.samp_rate == 25e3
    np.testing.assert_allclose(np.concatenate(list(recording.chunks()))[:, 0], light, atol=1e-6)
