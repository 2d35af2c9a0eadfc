# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints where this interpreter looks for packages under a prefix, relative to the prefix."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [Path(folder) for folder in (*site.getsitepackages(), site.getusersitepackages())]
# /usr/local lies under /usr but is another prefix, so the folder must start with lib.
under = (folder.relative_to(prefix) for folder in searched if folder.is_relative_to(prefix))
usual = "lib/python{}.{}/site-packages".format(*sys.version_info)
print(next((folder for folder in under if folder.parts[0].startswith("lib")), usual), end="")
