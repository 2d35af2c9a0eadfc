# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import pytest
from gnuradio import uep
from hypothesis import HealthCheck, settings
from support import NATIVE

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session", autouse=True)
def own_home(tmp_path_factory):
    """GNU Radio keeps caches and preferences at home, and ALSA reads its devices there."""
    os.environ["HOME"] = str(tmp_path_factory.mktemp("home"))
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["SOAPY_SDR_PLUGIN_PATH"] = str(NATIVE / "soapy")


@pytest.fixture
def alsa_files():
    """ALSA devices whose sound goes to, and comes from, air.raw."""
    Path.home().joinpath(".asoundrc").write_text(
        'pcm.lamp { type file; slave.pcm null; file "air.raw"; format raw }\n'
        'pcm.photodiode { type file; slave.pcm null; file "/dev/null"; infile "air.raw" }\n'
    )


@pytest.fixture(scope="session")
def paper45():
    return uep.load("paper45")


@pytest.fixture(scope="session")
def v2x45():
    return uep.load("v2x45")


@pytest.fixture(params=uep.simd_targets())
def every_simd_target(request):
    uep.use_simd_target(request.param)
    yield
    uep.use_simd_target("")
