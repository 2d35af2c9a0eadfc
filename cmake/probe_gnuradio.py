# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints, as a CMake list, what the bindings must match in this interpreter's GNU Radio."""

import re
import sys
from pathlib import Path

from gnuradio import gr

binary = next(Path(gr.__file__).parent.glob("gr_python*.so")).read_bytes()
internals = re.search(rb"__pybind11_internals_v\w+__", binary)
fields = [
    sys.executable,
    gr.version().lstrip("v"),
    internals.group().decode() if internals else "unknown",
]
print(";".join(fields), end="")
