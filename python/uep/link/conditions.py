# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver's reports say of the light, as figures and as advice."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..code.codebook import Codebook
from ..uep_python import LAST_AIR_FORMAT
from ..units import metric
from .events import Interferer, Missed, Status

_CLIPPED = 0.01  # of the samples
_MOST_INTERFERERS = 6
_FAINTEST_INTERFERER = 0.01  # of the strongest; less is what subtracting that one leaves
PLAIN_JITTER = 0.012  # of a symbol; noise, interferers and a blocked beam read less
_AMPLE_DB = 6.0  # Es/N0 above which noise costs a good code next to no slot
_DISGUISE_DB = 2.5  # what a lamp with an address, which is to say in format 2, needs more


def distinct_interferers(interferers: Iterable[Interferer]) -> list[Interferer]:
    """The strongest first. Of those within 1% in frequency, just the strongest."""
    kept: list[Interferer] = []
    for each in sorted(interferers, key=lambda each: -each.amplitude):
        is_new = all(abs(each.frequency - k.frequency) > 0.01 * k.frequency for k in kept)
        if is_new and each.amplitude > (_FAINTEST_INTERFERER * kept[0].amplitude if kept else 0):
            kept.append(each)
    return kept[:_MOST_INTERFERERS]


def mismatch_advice(status: Status, codes: dict[str, Codebook], names: dict[str, str]) -> str:
    """`codes` are the receiver's, and `names` what they are called, both by fingerprint."""
    given = " or ".join(names.values())
    start = f"the sender uses a different codebook than {given}"
    if status.preset:
        return f"{start}: it has the preset {status.preset}; give --code {status.preset}"
    for fingerprint, code in codes.items() if status.codebook else ():
        covering = "words" if code.covers_meanings else "meanings"
        has_two_kinds = code.air_format == 1 and not code.has_copies
        if has_two_kinds and code.with_fingerprint(covering).fingerprint == status.codebook:
            sure = ", so its names are not certain" * (covering == "words")
            return (
                f"{start}: it has the words of {names[fingerprint]} under a fingerprint of its "
                f"{covering}{sure}; 'gr_uep export --fingerprint {covering}' gives that form"
            )
    return f"{start}; give the sender's as --code too"


def format_advice(codes: Iterable[Codebook]) -> list[str]:
    """For when no lamp was found. One whose format no codebook has is not even a mismatch."""
    held = {code.air_format for code in codes}
    return [
        f"a lamp in on-air format {each} is found only with a codebook in that format"
        for each in range(1, LAST_AIR_FORMAT + 1)
        if each not in held
    ]


def missed_advice(missed: Missed, options: str) -> str:
    """`options` is its choice, as the user would write it."""
    remedy = f"; if another lamp is there, give {options} to follow it" if options else ""
    return f"commands on {missed.branch} were not received{remedy}"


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
    jitter: float = 0.0
    """These two are means while locked."""
    ample_db: float = _AMPLE_DB
    slots: int = 0
    unreadable: int = 0
    another_lamp: bool = False
    """Whether a lamp was ever in view that was not followed."""
    mismatch: Status | None = None
    """The last report of a lamp with another codebook; one that names it is kept."""
    interferers: list[Interferer] | None = field(default_factory=list)
    """Each at its strongest. None beside a lamp of another codebook, whose words pass for one."""

    def note(self, status: Status) -> None:
        if math.isfinite(status.input_level):
            self.reports += 1
            self.level = max(self.level, status.input_level)
            self.mean += (status.input_mean - self.mean) / self.reports
            self.clipped += (status.clipping - self.clipped) / self.reports
        if status.is_locked:
            self.locks += 1
            self.snr_db += (status.snr_db - self.snr_db) / self.locks
            self.jitter += (status.jitter - self.jitter) / self.locks
            has_address = any(lamp.address is not None for lamp in status.lamps)
            self.ample_db = _AMPLE_DB + _DISGUISE_DB * has_address
        self.slots, self.unreadable = status.slots, status.unreadable
        self.another_lamp |= status.another_lamp
        if status.state == "mismatch":
            self.interferers = None
            if status.codebook or not self.mismatch:
                self.mismatch = status
        elif self.interferers is not None or status.is_locked:
            self.interferers = distinct_interferers(
                [*status.interferers, *(self.interferers or ())]
            )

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
        if self.interferers:
            where = " and ".join(f"{metric(each.frequency, 4)}Hz" for each in self.interferers)
            advice.append(f"other light flickers at {where}: shade the photodiode from it")
        return advice

    def losses(self) -> str:
        share = 100 * self.unreadable / max(self.slots, 1)
        return f"{self.unreadable:,} of {self.slots:,} slots ({share:.3g}%)"

    @property
    def has_jitter(self) -> bool:
        return self.jitter > PLAIN_JITTER

    def causes_of_loss(self) -> list[str]:
        if self.has_jitter:
            return [
                f"the lamp's timing has jitter, of {self.jitter:.1%} a symbol or more: key it from "
                "a hardware timer or an absolute schedule, not by sleeping between symbols"
            ]
        if self.snr_db < self.ample_db:
            return ["the lamp is weak beside the noise and other light", *self.advice()]
        return ["something blocks the beam or flashes into it, or samples are lost", *self.advice()]
