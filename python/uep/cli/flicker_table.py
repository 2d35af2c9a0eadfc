# SPDX-License-Identifier: GPL-3.0-or-later
"""The lamp's flicker, for inspect."""

import math
from typing import Any

from ..code.codebook import Codebook
from ..code.flicker import Flicker, held_flicker, idle_flicker
from ..code.flicker_meters import TOP_HZ
from ..link.lamp_flicker import lamp_flicker
from ..uep_python import link_framing
from ..units import metric
from .common import aligned

_CAUTION = """\
The limit is the low-risk line usually quoted from IEEE 1789-2015. The EU asks of mains lamps a
PstLM of at most 1 and an SVM of at most 0.4. This is an estimate for a steady stream of one word,
and no test of compliance. Flicker can bring on headaches, and seizures in some people."""


def _shown_words(
    code: Codebook, symbol_rate: float, depth: float
) -> list[tuple[int, Flicker | None]]:
    """Idle's id and then a command's, if there is one, each with its exact lines if it has any."""
    if code.air_format == 1:
        worst = idle_flicker(code, symbol_rate, depth), held_flicker(code, symbol_rate, depth)
        return [(each.word, each) for each in worst if each]
    # Under a disguise, one word flickers as much as another.
    idle = link_framing(code)["idle"]
    last = [id_ for id_ in range(len(code))[-2:] if id_ != idle][-1:]
    return [(id_, None) for id_ in (idle, *last)]


def flicker_report(
    code: Codebook, symbol_rate: float, depth_percent: float, brightness_percent: float
) -> dict[str, Any]:
    depth = depth_percent / 100

    def row(word: int, exact: Flicker | None) -> dict[str, Any]:
        ids = [word] * (word < len(code))
        measured = lamp_flicker(code, ids, symbol_rate, depth, brightness_percent / 100)
        line = exact or measured.line
        return {
            "message": code.name_of(word) if ids else None,
            "frequency_hz": line.frequency_hz,
            "modulation_percent": 100 * line.modulation,
            "limit_percent": 100 * line.limit,
            "times_limit": line.times_limit,
            "least_symbol_rate": exact and exact.least_symbol_rate,
            "greatest_depth_percent": exact and 100 * exact.greatest_depth,
            "pst_lm": measured.pst_lm,
            "svm": measured.svm,
        }

    idle, *held = (row(*each) for each in _shown_words(code, symbol_rate, depth))
    return {
        "symbol_rate": symbol_rate,
        "depth_percent": depth_percent,
        "brightness_percent": brightness_percent,
        "idle": idle,
        "held": next(iter(held), None),
    }


def _rounded(value: float, way: int) -> float:
    """To three digits, up for 1 and down for -1, so that the figure shown is on the safe side."""
    unit: float = 10 ** (math.floor(math.log10(value)) - 2)
    return way * math.ceil(way * value / unit) * unit


def _cells(row: dict[str, Any]) -> dict[str, str]:
    """By their headings."""
    cells = {
        "worst line": f"{row['frequency_hz']:.4g} Hz",
        "modulation": f"{row['modulation_percent']:.3g}%",
        "limit": f"{row['limit_percent']:.3g}%",
        "times limit": f"{row['times_limit']:.3g}",
    }
    if math.isinf(row["limit_percent"]):
        cells = dict.fromkeys(cells, "-") | {"worst line": f"none under {TOP_HZ:g} Hz"}
    if row["least_symbol_rate"] is not None:
        cells["least rate"] = f"{metric(_rounded(row['least_symbol_rate'], 1), 3)}Bd"
        cells["or most depth"] = f"{_rounded(row['greatest_depth_percent'], -1):.3g}%"
    meters = {"PstLM": row["pst_lm"], "SVM": row["svm"]}
    return cells | {name: "-" if x is None else f"{x:.2f}" for name, x in meters.items()}


def flicker_table(report: dict[str, Any]) -> str:
    idle = _cells(report["idle"])
    rows = [["lamp", *idle], ["idle", *idle.values()]]
    if held := report["held"]:
        rows.append([f"holding {held['message']}", *_cells(held).values()])
    title = f"Flicker at {metric(report['symbol_rate'])}Bd and {report['depth_percent']:g}% depth"
    if report["brightness_percent"] != 50:
        title += f", at {report['brightness_percent']:g}% brightness"
    return f"{title}\n{aligned(rows)}\n{_CAUTION}"
