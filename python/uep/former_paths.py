# SPDX-License-Identifier: GPL-3.0-or-later
"""Module paths that users' pickles and generated flowgraphs name. They must import for good."""

import sys

from .code import baseline, codebook, levels, spec, values
from .files import loading

_MODULES = {
    "baseline": baseline,
    "codebook": codebook,
    "layout": levels,
    "loading": loading,
    "spec": spec,
    "targets": spec,
    "values": values,
}


def keep_former_paths(package: str) -> None:
    for name, module in _MODULES.items():
        sys.modules[f"{package}.{name}"] = module
        setattr(sys.modules[package], name, module)
