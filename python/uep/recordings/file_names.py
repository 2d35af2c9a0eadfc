# SPDX-License-Identifier: GPL-3.0-or-later
"""What recorders put into the names of their files."""

import re

_GQRX = r"gqrx_\d{8}_\d{6}_\d+_(\d+)()_fc"
_RATES = (
    _GQRX,
    r"\dM(?:Hz)?_(\d+(?:\.\d+)?)(k)(?![a-zA-Z])",  # rtl_433: g001_433.92M_250k.cu8
    r"(?:-|Hz_)(\d+_\d+)([kKMG])Sps",  # Universal Radio Hacker: ...-2_4MSps-...
    r"(?<![\d.,])(\d+(?:[.,]\d+)?)([kKmMG]?)(?i:sps)(?![a-zA-Z])",
)
_LONE_RATE = r"_(\d+(?:\.\d+)?)(k)(?=[._])"  # rtl_433 reads any such part of a name so
_SCALES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def rate_in(name: str, is_complex: bool) -> float | None:
    lone = [_LONE_RATE] * (is_complex and len(re.findall(_LONE_RATE, name)) == 1)
    for pattern in (*_RATES, *lone):
        if found := re.search(pattern, name):
            return float(re.sub("[_,]", ".", found[1])) * _SCALES[found[2].lower()] or None
    return None


def is_from_gqrx(name: str) -> bool:
    return bool(re.search(rf"{_GQRX}.*\.raw$", name))
