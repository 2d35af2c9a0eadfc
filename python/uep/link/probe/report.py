# SPDX-License-Identifier: GPL-3.0-or-later
"""A finding as figures, and as advice."""

import math
from collections import Counter
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from ...code.codebook import Codebook
from ...code.link_rules import LinkRules
from ...code.spec import Targets
from ...design.union_bound import UnionBound
from ...units import metric
from ..selection import Event
from . import Finding, Hints

MARGIN_LOSS = 1e-3
_CLIPPED = 0.01  # of the samples


def distinct_lamps(lamps: list[dict[str, float]]) -> dict[str, float]:
    """Amplitudes by frequency, as it is shown. Of lamps that round alike, the strongest."""
    merged: dict[str, float] = {}
    for lamp in lamps:
        shown = metric(lamp["frequency"], 4)
        merged[shown] = max(merged.get(shown, 0.0), lamp["amplitude"])
    return merged


@dataclass
class Conditions:
    """Sums up a receiver's status reports, in constant memory."""

    reports: int = 0
    level: float = 0.0
    """The highest."""
    mean: float = 0.0
    clipped: float = 0.0
    locks: int = 0
    snr_db: float = 0.0
    """The mean while locked."""
    lamps: list[dict[str, float]] | None = field(default_factory=list)
    """None beside a sender of another codebook, whose repeated words pass for a lamp."""

    def note(self, status: Event) -> None:
        if math.isfinite(status["input_level"]):
            self.reports += 1
            self.level = max(self.level, status["input_level"])
            self.mean += (status["input_mean"] - self.mean) / self.reports
            self.clipped += (status["clipping"] - self.clipped) / self.reports
        if status["state"] == "locked":
            self.locks += 1
            self.snr_db += (status["snr_db"] - self.snr_db) / self.locks
        if status["state"] == "mismatch":
            self.lamps = None
        elif self.lamps is not None or status["state"] == "locked":
            self.lamps = list(status["interferers"]) or self.lamps or []

    def advice(self) -> list[str]:
        if not self.reports:
            return ["the input holds no usable numbers"]
        if not self.level:
            return [
                f"the input never moves from {self.mean:g}: it is muted, unplugged or saturated"
            ]
        advice = []
        if self.clipped > _CLIPPED:
            advice.append(
                f"{self.clipped:.0%} of the samples are at the highest or the lowest value: unless "
                "the input is digital or nearly silent, lower the gain or shade the photodiode"
            )
        if self.lamps:
            where = " and ".join(f"{frequency}Hz" for frequency in distinct_lamps(self.lamps))
            advice.append(f"other light flickers at {where}: shade the photodiode from it")
        return advice


def _margins(code: Codebook, snr: float, isi: float) -> dict[str, float | None]:
    """Rounded down. None for a level that loses more than MARGIN_LOSS even without noise."""
    count = len(code.levels)
    bound = UnionBound.of(code, Targets((MARGIN_LOSS,) * count, (None,) * count, isi), False)
    rules = LinkRules().rejection(code, isi, guarded=True)
    needs = bound.requirements([level.favour for level in code.levels], rules)
    margins = {code.levels[need.level].name: snr - need.esn0_db for need in needs}
    return {k: math.floor(10 * db) / 10 if math.isfinite(db) else None for k, db in margins.items()}


def _advice(found: Finding, hints: Hints, conditions: Conditions, weak: list[str]) -> list[str]:
    tone, advice = found.listener.subcarrier, []
    if not found.symbol_rate:
        return conditions.advice() or [
            "check that the lamp is sending, is near, and faces the photodiode"
        ]
    if not found.reading.rate_given(hints.samp_rate):
        advice.append(
            "the sample rate is not stated, so only its ratio to the symbol rate is measured; "
            "give --samp-rate for true rates and times"
        )
    elif hints.symbol_rate and hints.symbol_rate != found.listener.symbol_rate:
        true = (found.excerpt.samp_rate or 0) * hints.symbol_rate / found.symbol_rate
        advice.append(
            f"if the lamp does send at {metric(hints.symbol_rate)}Bd, the sample rate is really "
            f"{metric(true, 3)}, which rx takes as --force-samp-rate"
        )
    if tone and tone < 0 and tone != hints.subcarrier:
        advice.append("the tone is below the centre: if it was sent above, I and Q are swapped")
    if found.branch.part == "envelope":
        advice.append(
            "the tone is at the centre, where a radio has a line of its own: tune a little off"
        )
    if not found.is_ours and not found.owner:
        advice.append("the lamp uses another codebook: give the sender's as --code")
    if weak:
        advice.append(f"{', '.join(weak)} may be lost: come closer, or lower the symbol rate")
    return advice + (conditions.advice() if weak else [])


def report(found: Finding, hints: Hints, asked: str) -> dict[str, Any]:
    """`asked` is what the user calls the codebook. A figure that is not known is None."""
    conditions, locked, samp_rate = Conditions(), found.locked, found.excerpt.samp_rate or 1
    for event in found.events:
        if "state" in event:
            conditions.note(event)
    snr, isi, swing = (
        median(status[key] for status in locked) if locked else None
        for key in ("snr_db", "isi", "swing")
    )
    margins = {} if snr is None else _margins(found.listener.code, snr, round(isi or 0.0, 2))
    weak = [name for name, margin in margins.items() if margin is not None and margin < 0]
    rate, nominal = found.symbol_rate, found.listener.symbol_rate
    is_known = bool(found.reading.rate_given(hints.samp_rate))
    is_complex = found.excerpt.is_complex or found.branch.channel is None
    seconds = len(found.samples) / samp_rate
    return {
        "found": bool(rate),
        "format": "iq-wav" if rate and found.branch.channel is None else found.reading.format,
        "channels": found.reading.channels,
        "samp_rate": samp_rate if is_known or rate else None,
        "samp_rate_is_known": is_known,
        "from": found.excerpt.start if rate else found.reading.start,
        "to": found.excerpt.start + seconds,
        "channel": found.branch.channel if rate else None,
        "part": found.branch.part
        if rate and is_complex and not found.listener.subcarrier
        else None,
        "subcarrier": found.listener.subcarrier,
        "symbol_rate": rate and nominal,
        "clock_ppm": round(1e6 * (nominal / rate - 1)) if rate and locked and is_known else None,
        "codebook": asked if found.is_ours else found.owner,
        "codebook_matches": found.is_ours if rate else None,
        "snr_db": None if snr is None else round(snr, 1),
        "isi": None if isi is None else round(isi, 2) + 0.0,
        "inverted": None if swing is None else swing < 0,
        "margins_db": margins,
        "commands": dict(
            Counter(found.listener.code.name_of(e["id"]) for e in found.events if "id" in e)
        ),
        "input_mean": conditions.mean,
        "input_level": conditions.level,
        "clipping": round(conditions.clipped, 4),
        "interferers": conditions.lamps,
        "advice": _advice(found, hints, conditions, weak),
    }
