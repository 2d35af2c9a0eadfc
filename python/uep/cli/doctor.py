# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the installation. It must run where the module does not import, so it stands alone."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from shlex import quote
from typing import Any

Finding = tuple[str, str, str]
"""A verdict (ok, note or PROBLEM), what was found, and the remedy."""

_PACKAGE = Path(__file__).absolute().parents[1]
_NEEDED = {
    "numpy": "python3-numpy",
    "scipy": "python3-scipy",
    "matplotlib": "python3-matplotlib",
    "yaml": "python3-yaml",
    "click": "python3-click",
    "tqdm": "python3-tqdm",
    "soundfile": "python3-soundfile",
    "openpyxl": "python3-openpyxl",
}


class _ProbeError(Exception):
    pass


def _probe(statements: str, expression: str, python: str = sys.executable) -> Any:
    """Evaluates in a child process, which a broken library may crash without harm."""
    script = (
        f"import json, sys; sys.path.insert(0, {str(_PACKAGE.parents[1])!r}); {statements}; "
        f"print('\\nanswer', json.dumps({expression}))"
    )
    try:
        child = subprocess.run(
            [python, "-c", script], capture_output=True, text=True, timeout=60, check=False
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise _ProbeError(type(error).__name__) from None
    if answer := re.search("^answer (.*)", child.stdout, re.MULTILINE):
        return json.loads(answer[1])
    lines = child.stderr.strip().splitlines()
    raise _ProbeError(lines[-1] if lines else f"it crashed with status {child.returncode}")


def _interpreter() -> Iterator[Finding]:
    yield "ok", f"{sys.executable}, Python {sys.version.split()[0]}", ""
    for module, package in _NEEDED.items():
        if importlib.util.find_spec(module) is None:
            yield "PROBLEM", f"{module} is missing", f"apt install {package}"
    if importlib.util.find_spec("distributed") is None:
        yield "note", "Dask is missing", "for --scheduler: apt install python3-distributed"


def _gnuradio() -> Iterator[Finding]:
    try:
        version, where = _probe("from gnuradio import gr", "[gr.version(), gr.__path__[0]]")
    except _ProbeError as error:
        remedy = (
            "apt install gnuradio; make a venv from its interpreter with --system-site-packages, "
            "and keep pip from replacing the NumPy it was built with"
        )
        yield "PROBLEM", f"does not import: {error}", remedy
        return
    supported = version.lstrip("v").startswith("3.10")
    yield (
        "ok" if supported else "PROBLEM",
        f"{version} in {where}",
        "" if supported else "install 3.10",
    )


def _abi_tag(folder: Path, pattern: str) -> str:
    binaries = (path.read_bytes() for path in folder.glob(pattern))
    tags = (re.search(rb"__pybind11_internals_v\w+__", binary) for binary in binaries)
    return next((tag.group().decode() for tag in tags if tag), "")


def _import_remedy(error: str) -> str:
    try:
        theirs = _abi_tag(
            Path(_probe("from gnuradio import gr", "gr.__path__[0]")), "gr_python*.so"
        )
    except _ProbeError:
        return "mend GNU Radio first"
    ours = _abi_tag(_PACKAGE, "uep_python*.so")
    if ours and ours != theirs:
        return f"rebuild with GNU Radio's pybind11 and compiler: it has {theirs}, gr-uep has {ours}"
    if "No module named" in error and "uep_python" in error:
        return "the bindings are missing or for another Python; rebuild with this interpreter"
    return "install what is missing, or rebuild gr-uep against the GNU Radio that is here now"


def _module() -> Iterator[Finding]:
    try:
        version, targets = _probe(
            "from gnuradio import uep", "[uep.__version__, uep.simd_targets()]"
        )
    except _ProbeError as error:
        yield "PROBLEM", f"the bindings do not import: {error}", _import_remedy(str(error))
        return
    yield "ok", f"{version} in {_PACKAGE}", ""
    copies = {Path(folder, "gnuradio/uep").absolute() for folder in sys.path} - {_PACKAGE}
    for other in sorted(copy for copy in copies if (copy / "__init__.py").exists()):
        yield "note", f"another copy, in {other}, is not used", "uninstall all but one"
    slow = targets[0] in ("SCALAR", "EMU128")
    remedy = "decoding is slow; in a virtual machine, pass the host's CPU type through"
    yield (
        "note" if slow else "ok",
        f"SIMD target {targets[0]} (of {', '.join(targets)})",
        remedy * slow,
    )
    found = subprocess.run(
        [sys.executable, "-c", "import gnuradio.uep"], capture_output=True, check=False
    )
    if found.returncode:
        remedy = f"export PYTHONPATH={quote(str(_PACKAGE.parents[1]))}"
        yield "PROBLEM", "other programs do not find the module", remedy


def _window_fault() -> str:
    """Why GRC's window cannot start, if so. It loads what GRC does, but needs no screen."""
    try:
        _probe(
            "import gi; gi.require_version('Gtk', '3.0'); gi.require_version('PangoCairo', '1.0'); "
            "gi.require_foreign('cairo', 'Context'); from gi.repository import Gtk",
            "0",
        )
    except _ProbeError as error:
        return str(error)
    return ""


def _companion() -> Iterator[Finding]:
    imports = "from gnuradio import gr; from gnuradio.grc.core.Config import Config"
    try:
        paths = _probe(imports, "Config(gr.version(), prefs=gr.prefs()).block_paths")
    except _ProbeError as error:
        yield "PROBLEM", f"GRC does not load: {error}", "apt install gnuradio"
        return
    places = (parent / "share/gnuradio/grc/blocks" for parent in _PACKAGE.parents)
    own = next((place for place in places if (place / "uep_encoder.block.yml").exists()), None)
    launcher = shutil.which("grcc")
    if launcher and own and b"gr-uep" in Path(launcher).read_bytes():  # a pip install's own
        paths.insert(0, str(own))
    copies = [
        str(file.parent) for path in paths for file in Path(path).rglob("uep_encoder.block.yml")
    ]
    if not copies:
        remedy = (
            f"export GRC_BLOCKS_PATH={quote(str(own))}, or activate the venv"
            if own
            else "install again"
        )
        yield "PROBLEM", "GRC does not find the blocks", remedy
    elif len(set(copies)) > 1:
        yield "note", f"GRC finds the blocks in {' and '.join(copies)}", "uninstall all but one"
    if fault := _window_fault():  # only a note, since grcc and flowgraphs need no window
        remedy = "apt install python3-gi python3-gi-cairo gir1.2-gtk-3.0 librsvg2-common"
        yield "note", f"GRC's window cannot start, though grcc can: {fault}", remedy
    elif len(set(copies)) == 1:
        yield "ok", f"GRC finds the blocks in {copies[0]}", ""


def _devices() -> Iterator[Finding]:
    """Lists drivers only. Searching for devices would send packets and open hardware."""
    for module in ("soapy", "uhd", "audio"):
        try:
            _probe(f"from gnuradio import {module}", "0")
            yield "ok", f"gnuradio.{module} imports", ""
        except _ProbeError as error:
            yield "note", f"gnuradio.{module}: {error}", f"install GNU Radio with gr-{module}"
    folders = [Path(p) for p in os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(":") if p]
    for pattern in ("lib*/SoapySDR/modules*", "lib/*/SoapySDR/modules*"):
        folders += [*Path("/usr").glob(pattern), *Path("/usr/local").glob(pattern)]
    drivers = sorted({re.sub("^lib|Support$", "", f.stem) for d in folders for f in d.glob("*.so")})
    if drivers:
        yield "ok", f"SoapySDR drivers: {', '.join(drivers)}", ""
    else:
        yield "note", "no SoapySDR drivers", "apt install soapysdr-module-hackrf, or your radio's"
    if not any(Path("/dev/snd").glob("pcm*")):
        yield "note", "no sound card", "for audio:, plug one in and join the group 'audio'"


def main() -> int:
    checks: dict[str, Callable[[], Iterator[Finding]]] = {
        "Interpreter": _interpreter,
        "GNU Radio": _gnuradio,
        "gr-uep": _module,
        "Companion": _companion,
        "Devices": _devices,
    }
    problems = 0
    for topic, check in checks.items():
        for verdict, found, remedy in check():
            print(
                f"{topic:12}{verdict:9}{found}" + (f"\n{'':21}remedy: {remedy}" if remedy else "")
            )
            problems += verdict == "PROBLEM"
    return 1 if problems else 0
