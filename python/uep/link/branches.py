# SPDX-License-Identifier: GPL-3.0-or-later
"""Branches: the places where the light may be, each with a receiver of its own."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from statistics import fmean
from typing import Any

from ..running import Mailbox
from ..uep_python import plain_value
from .events import Command, Missed, Report, Status, event_of, retimed, status_of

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

    def choice_among(self, branches: Sequence["Branch"]) -> dict[str, int | str]:
        """The options that rule the others out."""
        return {
            option: value
            for option, value in vars(self).items()
            if value is not None and any(getattr(other, option) != value for other in branches)
        }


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
    """Holds one branch's events until they are given or dropped."""

    name: str
    """For the user, as in "channel 1"."""
    choice: dict[str, int | str]
    receiver: Any
    delay: float = 0.0
    """Seconds by which the receiver's input lags the recording."""
    mailbox: Mailbox = field(default_factory=lambda: Mailbox(plain_value))
    held: deque[Command | Status] = field(default_factory=deque)
    past: Status = field(default_factory=Status)
    """The last status that has left `held`."""
    unheard_until: float = 0.0
    """By those statuses, it has read every slot since this time."""
    rank: tuple[bool, float] = (False, 0.0)
    """Without a lock: whether it has heard another codebook, and its highest level."""
    _latest: Status = field(default_factory=Status)
    _reached: float = 0.0

    def collect(self, finished: bool) -> None:
        for message in self.mailbox.take(finished):
            event = retimed(event_of(message), lambda time: time - self.delay)
            self.held.append(replace(event, time=max(event.time, 0.0)))
            if isinstance(event, Status):
                self._latest, self._reached = event, max(self._reached, event.time)
                foreign, level = self.rank
                self.rank = (foreign or event.state == "mismatch", max(level, event.input_level))

    def pop(self) -> Command | Status:
        if isinstance(event := self.held.popleft(), Status):
            if event.unreadable > self.past.unreadable or not self.past.is_locked:
                self.unheard_until = event.counted_until
            self.past = event
        return event

    def has_passed(self, time: float) -> bool:
        """Whether its reports reach that far, or it has got there with no lock to report on."""
        if self._reached < time and not self._latest.is_locked:
            now = retimed(status_of(self.receiver.status()), lambda time: time - self.delay)
            # If it has counted further, then the reports of a whole lock are still on their way.
            if not now.is_locked and now.counted_until <= self._latest.counted_until:
                self._reached = now.time
        return self._reached >= time

    def reports(self, time: float) -> Iterator[Report]:
        """Those held that are sure to have come once it has passed `time`."""
        statuses = (event for event in self.held if isinstance(event, Status))
        for before, status in pairwise(chain([self.past], statuses)):
            if status.time > time and (before.time >= time or not before.is_locked):
                return
            yield before, status

    def snr_until(self, time: float) -> float:
        locked = [status.snr_db for _, status in self.reports(time) if status.is_locked]
        return fmean(locked) if locked else -math.inf

    def missed(self, time: float) -> Missed:
        return Missed(time, self.name, self.choice)
