# SPDX-License-Identifier: GPL-3.0-or-later
"""Selection diversity: each place where the light may be is a branch, and the best one is kept."""

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from ..running import Mailbox

Event = dict[str, Any]
"""A command, which has the key "id", or a status, which has the key "state"."""

PARTS = ("i", "q", "envelope")
CLEARLY_BETTER_DB = 1.0  # by less, the earlier branch stays, so that twins do not toss a coin


@dataclass(frozen=True)
class Branch:
    channel: int | None = 0
    """None for two real channels as I and Q."""
    part: str = "i"
    """What carries the light in complex samples that have no subcarrier."""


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


@dataclass
class BranchReceiver:
    branch: Branch
    receiver: Any
    gate: Any
    """A copy block before the branch's work; None if it has no rival."""
    delay: float = 0.0
    """Seconds by which the receiver's input lags the recording."""
    mailbox: Mailbox = field(default_factory=Mailbox)
    held: list[Event] = field(default_factory=list)
    """Its events from its first lock on."""
    rank: tuple[bool, float] = (False, 0.0)
    """Before any lock: whether it has heard another codebook, and its highest level."""

    def has_passed(self, time: float) -> bool:
        if self.held and self.held[-1]["time"] >= time:
            return True
        now = self.receiver.status()
        return bool(now["state"] != "locked" and now["time"] >= time)

    def snr_until(self, time: float) -> float:
        locked = [e for e in self.held if e.get("state") == "locked" and e["time"] < time]
        return fmean(status["snr_db"] for status in locked) if locked else -math.inf


class BranchSelector:
    """Runs a receiver on each branch, and keeps the best one `trial` seconds after the first lock.

    So a pipe or a device is read once, and nothing is lost while the choice is open.
    """

    def __init__(self, candidates: Sequence[BranchReceiver], trial: float) -> None:
        self._candidates, self._trial = list(candidates), trial
        self.arrived = threading.Event()
        for candidate in candidates:
            candidate.mailbox.arrived = self.arrived

    def take(self, finished: bool = False) -> Iterator[Event]:
        if len(self._candidates) > 1:
            yield from self._before_any_lock(finished)
            self._decide(finished)
        if len(self._candidates) == 1:
            chosen = self._candidates[0]
            held, chosen.held = chosen.held, []
            yield from held
            yield from self._events(chosen, finished)

    @staticmethod
    def _events(candidate: BranchReceiver, finished: bool) -> Iterator[Event]:
        for event in candidate.mailbox.take(finished):
            if "state" in event:
                yield event
            else:
                yield {**event, "time": max(event["time"] - candidate.delay, 0.0)}

    def _before_any_lock(self, finished: bool) -> list[Event]:
        """The reports of the branch that looks best."""
        reports: dict[Branch, list[Event]] = {each.branch: [] for each in self._candidates}
        for candidate in self._candidates:
            for event in self._events(candidate, finished):
                if candidate.held or event.get("state", "locked") == "locked":
                    candidate.held.append(event)
                else:
                    reports[candidate.branch].append(event)
                    foreign, level = candidate.rank
                    foreign |= event["state"] == "mismatch"
                    candidate.rank = (foreign, max(level, event["input_level"]))
        if any(candidate.held for candidate in self._candidates):
            return []
        return reports[max(self._candidates, key=lambda candidate: candidate.rank).branch]

    def _decide(self, finished: bool) -> None:
        if not (locks := [each.held[0]["time"] for each in self._candidates if each.held]):
            return
        end = min(locks) + self._trial
        if not finished and not all(candidate.has_passed(end) for candidate in self._candidates):
            return
        enough = max(candidate.snr_until(end) for candidate in self._candidates) - CLEARLY_BETTER_DB
        chosen = next(e for e in self._candidates if e.held and not e.snr_until(end) < enough)
        for candidate in self._candidates:
            candidate.gate.set_enabled(candidate is chosen)
        self._candidates = [chosen]
