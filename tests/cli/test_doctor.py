# SPDX-License-Identifier: GPL-3.0-or-later
import os
import re
import shutil
from pathlib import Path

import pytest
from gnuradio import uep
from support import cli, program

# A stand-in for PyGObject, which fails in this way where GTK's introspection data is missing.
GI = """
import sys
def require_version(namespace, version):
    if namespace == {missing!r}:
        raise ValueError(f"Namespace {{namespace}} not available")
def require_foreign(namespace, symbol):
    pass
Gtk = sys.modules["gi.repository"] = sys.modules["gi"]
"""


def doctor(missing):
    Path("gi.py").write_text(GI.format(missing=missing))
    path = os.pathsep.join([os.getcwd(), os.environ["PYTHONPATH"]])
    return cli("doctor", env=os.environ | {"PYTHONPATH": path}).stdout


def test_a_sound_installation():
    report = doctor(None)
    for finding in (uep.simd_targets()[0], "GRC finds the blocks", "soapy_loopback", "Python 3"):
        assert finding in report


def test_companion_is_not_ok_without_gtk():
    report = doctor("Gtk")
    assert not re.search("Companion +ok", report)
    assert re.search("window cannot start.*Gtk not available\n.*gir1.2-gtk-3.0", report)


@pytest.mark.parametrize("fault", ["missing", "other pybind11"])
def test_it_works_when_the_bindings_do_not_import(fault):
    shutil.copytree(Path(uep.__file__).parent, "site/gnuradio/uep")
    Path("bin").mkdir()
    shutil.copy(shutil.which("gr_uep"), "bin")
    binary = next(Path("site/gnuradio/uep").glob("uep_python*.so"))
    data = binary.read_bytes()
    binary.unlink()
    if fault != "missing":
        binary.write_bytes(data.replace(b"__pybind11_internals_v", b"__pybind11_internals_w"))
    alone = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    assert "gr_uep doctor" in program("bin/gr_uep", "--version", status=1, env=alone).stderr
    report = program("bin/gr_uep", "doctor", status=1, env=alone).stdout
    assert "the bindings do not import" in report
    assert "rebuild" in report
