# SPDX-License-Identifier: GPL-3.0-or-later
"""A finding as figures, and as advice."""

import math
from collections import Counter
from dataclasses import asdict
from statistics import median
from typing import Any

import numpy as np

from ...code.codebook import Codebook
from ...code.link_hazards import link_hazards
from ...code.link_rules import air_symbols
from ...design.press_loss import link_loss
from ...units import metric
from ..conditions import Conditions, mismatch_advice
from ..events import Command, Interferer
from . import Finding, Hints
from .strangers import is_keyed, main_tone

MARGIN_LOSS = 1e-3


def _margins(code: Codebook, snr: float, isi: float) -> dict[str, float | None]:
    """Rounded down. None for a level that loses more than MARGIN_LOSS even without noise."""
    presses = link_loss(code, isi)
    margins = {v.name: snr - presses.needed(i, MARGIN_LOSS) for i, v in enumerate(code.levels)}
    return {k: math.floor(10 * db) / 10 if math.isfinite(db) else None for k, db in margins.items()}


def _is_lossy(conditions: Conditions) -> bool:
    """Whether more slots were unreadable than a loss of MARGIN_LOSS would give by chance."""
    expected = MARGIN_LOSS * conditions.slots
    return conditions.unreadable > expected + 3 * math.sqrt(expected) + 1


def _note_main_tone(found: Finding, conditions: Conditions) -> None:
    if tone := main_tone(found.column, found.excerpt.samp_rate or 1):
        listed = next(iter(conditions.interferers or ()), Interferer(0, 0))
        is_alike = math.isclose(listed.frequency, tone.frequency, rel_tol=0.05)
        if not (is_alike and listed.amplitude > tone.amplitude / 2):
            conditions.interferers = [tone]


def _advice_without_a_lamp(found: Finding, hints: Hints, conditions: Conditions) -> list[str]:
    advice, rate = conditions.advice(), found.reading.rate_given(hints.samp_rate)
    if not conditions.level:
        return advice
    if rate and hints.symbol_rate and hints.symbol_rate > rate / 2:
        least = metric(2 * hints.symbol_rate)
        return [f"the sample rate is too low: {metric(hints.symbol_rate)}Bd needs {least} or more"]
    fastest = f"{metric(rate / 2)}Bd" if rate else "half the sample rate"
    too_fast = f"a lamp faster than {fastest}, which needs a higher sample rate"
    # An interferer swings over twice its RMS. A keyed carrier, which is listed as one, just twice.
    steady = (2.5 if np.iscomplexobj(found.column) else 2) * conditions.level
    if any(each.amplitude > steady for each in conditions.interferers or ()):
        return advice
    if is_keyed(found.column):
        other = "other keying, such as a remote control's or a serial line's"
        return [
            *advice,
            f"the input is keyed, but with no gr-uep header: it is {other}, or {too_fast}",
        ]
    return advice or [
        f"the input looks like noise: no lamp's light reaches the photodiode, or it is {too_fast}"
    ]


def _advice(
    found: Finding, hints: Hints, conditions: Conditions, weak: list[str], names: dict[str, str]
) -> list[str]:
    tone, advice = found.listener.subcarrier, []
    if not found.symbol_rate:
        return _advice_without_a_lamp(found, hints, conditions)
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
        advice.append(mismatch_advice(found.mismatch, found.listener.codes, names))
        if names.keys().isdisjoint(found.listener.codes):
            advice.append(
                f"it sends on-air format {found.air_format}; if it has your commands, "
                f"'gr_uep export --air-format {found.air_format}' gives its codebook"
            )
    if found.locked and found.air_format == 2 and (few := link_hazards(found.codes[0]).caution):
        advice.append(few)
    if conditions.another_lamp:
        advice.append("another sender is in view: rx follows both with --lamps 2")
    if weak and not conditions.has_jitter:
        advice.append(f"{', '.join(weak)} may be lost: come closer, or lower the symbol rate")
        return advice + conditions.advice()
    return advice + (
        conditions.causes_of_loss() if conditions.unreadable or conditions.has_jitter else []
    )


def report(found: Finding, hints: Hints, names: dict[str, str], were_given: bool) -> dict[str, Any]:
    """`names` has what each codebook is called, by fingerprint. An unknown figure is None."""
    conditions, locked, samp_rate = Conditions(), found.locked, found.excerpt.samp_rate or 1
    for status in found.statuses:
        conditions.note(status)
    snr, isi, swing = (
        median(getattr(status, key) for status in locked) if locked else None
        for key in ("snr_db", "isi", "swing")
    )
    margins = {} if snr is None else _margins(found.codes[0], snr, round(isi or 0.0, 2))
    weak = [name for name, margin in margins.items() if margin is not None and margin < 0]
    levels = found.codes[0].levels if locked else ()
    if _is_lossy(conditions):  # whatever Es/N0 says, a command that is sent once has no margin
        margins |= {v.name: None for v in levels if v.copies == 1 and v.name not in weak}
    if not found.symbol_rate:
        _note_main_tone(found, conditions)
    heard = [names[code.fingerprint] for code in found.codes if found.is_ours]
    codes = found.listener.codes
    rate, nominal = found.symbol_rate, found.listener.symbol_rate
    is_known = bool(found.reading.rate_given(hints.samp_rate))
    is_complex = found.excerpt.is_complex or found.branch.channel is None
    seconds = len(found.samples) / samp_rate
    return {
        "found": bool(rate),
        "format": "iq-wav" if rate and found.branch.channel is None else found.reading.format,
        "channels": found.reading.channels,
        "notes": list(found.reading.notes),
        "samp_rate": samp_rate if is_known or rate else None,
        "samp_rate_is_known": is_known,
        "from": found.excerpt.start if rate else found.reading.start,
        "to": found.excerpt.time_at(seconds),
        "channel": found.branch.channel if rate else None,
        "part": found.branch.part
        if rate and is_complex and not found.listener.subcarrier
        else None,
        "subcarrier": found.listener.subcarrier,
        "symbol_rate": rate and nominal,
        "clock_ppm": round(1e6 * (nominal / rate - 1)) if rate and locked and is_known else None,
        "air_format": found.air_format,
        "address": found.address,
        "codebook": next(iter(heard), found.owner),
        "codebooks": heard or [found.owner] * bool(found.owner),
        "codebook_matches": found.is_ours if rate and were_given else None,
        "snr_db": None if snr is None else round(snr, 1),
        "isi": None if isi is None else round(isi, 2) + 0.0,
        "inverted": None if swing is None else swing < 0,
        "margins_db": margins,
        "copies": {level.name: level.copies for level in levels},
        "air_times_s": {v.name: air_symbols(found.codes[0], v) / nominal for v in levels},
        "another_lamp": conditions.another_lamp,
        "slots": conditions.slots,
        "unreadable": conditions.unreadable,
        "jitter": round(conditions.jitter, 4) if locked else None,
        "commands": dict(
            Counter(codes[e.codebook].name_of(e.id) for e in found.events if isinstance(e, Command))
        ),
        "input_mean": conditions.mean,
        "input_level": conditions.level,
        "clipping": round(conditions.clipped, 4),
        "interferers": conditions.interferers and [*map(asdict, conditions.interferers)],
        "advice": _advice(found, hints, conditions, weak, names),
    }
