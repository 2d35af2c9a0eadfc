# SPDX-License-Identifier: GPL-3.0-or-later
"""How a codebook goes on the air, for design and inspect."""

from typing import Any

from .. import uep_python as native
from ..code.codebook import Codebook
from ..code.link_rules import LinkRules
from ..design.press_loss import link_loss
from ..design.union_bound import rounded_up
from .common import aligned
from .target_tables import decibels

_SHOWN_LOSS = 1e-2
_LEGEND = """\
'from idle' is the distance of the level's nearest command, which costs it 'charge' nats a slot.
With 'least copies' it can reach the {threshold:.1f} nats that a budget of {false_budget:g} asks.
'false a slot' is the level's share of that budget, and holds in any light.
'{loss:.0%} lost' is the Es/N0 that a press with all its copies needs, in white noise."""


def _evidence(code: Codebook) -> dict[str, Any]:
    """What format 2's rule asks of each level."""
    budget, idle = LinkRules.false_budget, native.link_framing(code)["idle"]
    reach, presses = native.evidence_reach(code, budget), link_loss(code, 0.0)
    commands = [v.size - (v.first <= idle < v.first + v.size) for v in code.levels]
    levels = [
        {
            "name": level.name,
            "from_idle": own["nearest"],
            "charge": own["charge"],
            "copies": level.copies,
            "least_copies": own["least_copies"],
            "false_bound": budget * count / sum(commands),
            "esn0_db": rounded_up(presses.needed(i, _SHOWN_LOSS)),
        }
        for i, (level, own, count) in enumerate(
            zip(code.levels, reach["levels"], commands, strict=True)
        )
        if count
    ]
    terms = {"false_budget": budget, "threshold": reach["threshold"], "loss": _SHOWN_LOSS}
    return terms | {"levels": levels}


def air_report(code: Codebook, symbol_rate: float | None) -> dict[str, Any]:
    """For a codebook that the link can carry."""
    symbols, slots = native.frame_shape(code.n, code.air_format)
    rate = symbol_rate and symbol_rate * slots / symbols
    frame = {"symbols": symbols, "slots": slots, "slots_per_second": rate}
    return {"frame": frame, "evidence": _evidence(code) if code.air_format == 2 else None}


def air_table(report: dict[str, Any]) -> str:
    frame = report["frame"]
    slots = f"{frame['slots']} slot{'s' * (frame['slots'] > 1)}"
    title = (
        f"On-air format {report['air_format']}: {slots} in a frame of {frame['symbols']} symbols"
    )
    if rate := frame["slots_per_second"]:
        title += f", or {rate:.4g} slots a second"
    if not (evidence := report["evidence"]):
        return title
    lost = f"{evidence['loss']:.0%} lost, dB"
    rows = [["level", "from idle", "charge", "copies", "least copies", "false a slot", lost]]
    for level in evidence["levels"]:
        cells = "{from_idle} {charge:.2f} {copies} {least_copies} {false_bound:.2g}"
        rows.append([level["name"], *cells.format_map(level).split(), decibels(level["esn0_db"])])
    return "\n".join([title, aligned(rows), _LEGEND.format_map(evidence)])
