# SPDX-License-Identifier: GPL-3.0-or-later
"""Branches: the places where the light may be, each with a receiver of its own."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

from ..running import Mailbox
from ..uep_python import plain_value
from .events import Event, Status, event_of, retimed, status_of

PARTS = ("i", "q", "envelope")


@dataclass(frozen=True)
class Branch:
    channel: int | None = 0
    """None for two real channels as I and Q."""
    part: str = "i"
    """What carries the light in complex samples that have no subcarrier."""

    def name_among(self, branches: Sequence["Branch"]) -> str:
        """What tells it from the others; empty if it is alone."""
        channel = "both channels as I/Q" if self.channel is None else f"channel {self.channel}"
        part = "the envelope" if self.part == "envelope" else self.part.upper()
        names = [part] * any(other.part != self.part for other in branches)
        return " of ".join(names + [channel] * any(b.channel != self.channel for b in branches))


def branches_of(
    channels: int, is_complex: bool, has_tone: bool, channel: int | None, part: str | None
) -> list[Branch]:
    """All that the user has left open, the likeliest first."""
    chosen = range(channels) if channel is None else [channel]
    may_be_iq = channels == 2 and channel is None and not is_complex
    if has_tone:
        return [Branch(None)] * may_be_iq + [Branch(c) for c in chosen]
    if is_complex:
        return [Branch(c, p) for p in ([part] if part else PARTS) for c in chosen]
    return [Branch(None, part)] if part and may_be_iq else [Branch(c) for c in chosen]


@dataclass(eq=False)
class BranchReceiver:
    name: str
    """For the user, as in "channel 1"."""
    receiver: Any
    delay: float = 0.0
    """Seconds by which the receiver's input lags the recording."""
    mailbox: Mailbox = field(default_factory=lambda: Mailbox(plain_value))
    held: deque[Event] = field(default_factory=deque)
    past: Status = field(default_factory=Status)
    """The last status that has left `held`."""
    rank: tuple[bool, float] = (False, 0.0)
    """Without a lock: whether it has heard another codebook, and its highest level."""

    def collect(self, finished: bool) -> None:
        for message in self.mailbox.take(finished):
            event = retimed(event_of(message), lambda time: time - self.delay)
            self.held.append(replace(event, time=max(event.time, 0.0)))

    def pop(self) -> Event:
        if isinstance(event := self.held.popleft(), Status):
            self.past = event
            foreign, level = self.rank
            self.rank = (foreign or event.state == "mismatch", max(level, event.input_level))
        return event

    def pass_over(self, until: float) -> None:
        while self.held and self.held[0].time < until:
            self.pop()

    def _statuses(self) -> list[Status]:
        return [self.past, *(event for event in self.held if isinstance(event, Status))]

    def has_passed(self, time: float) -> bool:
        """Whether its reports reach that far, or it has got there with no lock to report on."""
        latest = self._statuses()[-1]
        if latest.time >= time or latest.is_locked:
            return latest.time >= time
        now = status_of(self.receiver.status())
        return not now.is_locked and now.time - self.delay >= time

    def snr_until(self, time: float) -> float:
        locked = [s.snr_db for s in self._statuses() if s.is_locked and s.time <= time]
        return fmean(locked) if locked else -math.inf

    def record(self, time: float, counted_until: float) -> tuple[bool, int] | None:
        """Up to `time`: whether it stayed locked, and minus the slots that it lost.

        None unless it is locked then, and has counted its slots that far.
        """
        statuses = self._statuses()
        last = next((at for at, s in enumerate(statuses) if s.time >= time), len(statuses) - 1)
        locks = [status.is_locked for status in statuses[: last + 1]]
        was_locked = statuses[last].time <= time or any(locks[-2:-1])
        if not (was_locked and locks[-1] and statuses[last].counted_until >= counted_until):
            return None
        return all(locks), self.past.unreadable - statuses[last].unreadable
