# SPDX-License-Identifier: GPL-3.0-or-later
"""Selection diversity: each place where the light may be is a branch, and one is followed."""

import math
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from ..running import Mailbox
from ..uep_python import HEADER_LENGTH, LONGEST_FRAME, LONGEST_OUTAGE, plain_value

Event = dict[str, Any]
"""A command, which has the key "id", or a status, which has the key "state"."""

PARTS = ("i", "q", "envelope")
CLEARLY_BETTER_DB = 1.0  # by less, the earlier branch stays, so that twins do not toss a coin
_TRIAL_FRAMES = 2  # after the first lock, to measure each branch
_NOTHING_YET: Event = {"state": "searching", "time": 0.0, "slots": 0, "unreadable": 0}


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


def _is_locked(event: Event) -> bool:
    return bool(event.get("state", "locked") == "locked")


@dataclass(eq=False)
class BranchReceiver:
    name: str
    """For the user, as in "channel 1"."""
    receiver: Any
    delay: float = 0.0
    """Seconds by which the receiver's input lags the recording."""
    mailbox: Mailbox = field(default_factory=lambda: Mailbox(plain_value))
    held: deque[Event] = field(default_factory=deque)
    past: Event = field(default_factory=_NOTHING_YET.copy)
    """The last status that has left `held`."""
    rank: tuple[bool, float] = (False, 0.0)
    """Without a lock: whether it has heard another codebook, and its highest level."""

    def collect(self, finished: bool) -> None:
        for event in self.mailbox.take(finished):
            event["time"] = max(event["time"] - self.delay, 0.0)
            self.held.append(event)

    def pop(self) -> Event:
        if "state" in (event := self.held.popleft()):
            self.past = event
            foreign, level = self.rank
            self.rank = (foreign or event["state"] == "mismatch", max(level, event["input_level"]))
        return event

    def pass_over(self, until: float) -> None:
        while self.held and self.held[0]["time"] < until:
            self.pop()

    def _statuses(self) -> list[Event]:
        return [self.past, *(event for event in self.held if "state" in event)]

    def has_passed(self, time: float) -> bool:
        """Whether its reports reach that far, or it has got there with no lock to report on."""
        latest = self._statuses()[-1]
        if latest["time"] >= time or _is_locked(latest):
            return bool(latest["time"] >= time)
        now = self.receiver.status()
        return not _is_locked(now) and bool(now["time"] - self.delay >= time)

    def snr_until(self, time: float) -> float:
        locked = [s["snr_db"] for s in self._statuses() if _is_locked(s) and s["time"] < time]
        return fmean(locked) if locked else -math.inf

    def record_until(self, time: float) -> tuple[bool, bool, int]:
        """Higher is better: it is locked then, it was so all along, and it has lost few slots."""
        statuses = self._statuses()
        last = next((at for at, s in enumerate(statuses) if s["time"] >= time), len(statuses) - 1)
        locks = [_is_locked(status) for status in statuses[: last + 1]]
        then = locks[-1] and (statuses[last]["time"] <= time or any(locks[-2:-1]))
        return then, all(locks), self.past["unreadable"] - statuses[last]["unreadable"]


class BranchSelector:
    """Runs a receiver on each branch, and follows one until it loses a slot that another has read.

    A receiver reports a loss ahead of the commands that follow it, and the other branches' last
    frames are kept. So commands go out at once and in order, and a change of branch loses none
    that the new one heard. The counts of slots run on across changes.
    """

    def __init__(self, branches: Sequence[BranchReceiver], symbol_rate: float, length: int) -> None:
        """`length` is that of a word."""
        self._branches = list(branches)
        self.arrived = threading.Event()
        for branch in branches:
            branch.mailbox.arrived = self.arrived
        self._slots_a_frame = (LONGEST_FRAME - HEADER_LENGTH) // length
        self._frame = (HEADER_LENGTH + self._slots_a_frame * length) / symbol_rate
        self._half_slot = length / symbol_rate / 2
        self._chosen: BranchReceiver | None = None
        self._is_new = self._has_moved = False
        """Whether the chosen branch has yet to give a status, and took over from another."""
        self._last_command = -math.inf
        self._slots = self._unreadable = 0
        self._counted: deque[tuple[float, int]] = deque(maxlen=2)
        """The last times at which the count of slots grew, and that count."""

    def backlog(self) -> int:
        return sum(branch.mailbox.backlog() for branch in self._branches)

    def take(self, finished: bool = False) -> Iterator[Event]:
        for branch in self._branches:
            branch.collect(finished)
        while True:
            if not (self._chosen and (self._is_new or _is_locked(self._chosen.past))):
                yield from self._reports_without_a_lock()
                if not self._choose_among_locks(finished):
                    return
            assert self._chosen
            if not self._chosen.held or not self._review(self._chosen, finished):
                return
            if self._chosen.held:
                yield from self._next_event(self._chosen)

    def _reports_without_a_lock(self) -> Iterator[Event]:
        """Those of the branch that looks best."""
        reports: list[tuple[BranchReceiver, Event]] = []
        for branch in self._branches:
            while branch.held and not _is_locked(branch.held[0]):
                reports.append((branch, branch.pop()))
        if len(self._branches) == 1 or not any(branch.held for branch in self._branches):
            best = max(self._branches, key=lambda branch: branch.rank)
            yield from (self._as_whole(status) for branch, status in reports if branch is best)

    def _have_passed(self, time: float, finished: bool) -> bool:
        branches = self._branches
        return finished or len(branches) == 1 or all(each.has_passed(time) for each in branches)

    def _choose_among_locks(self, finished: bool) -> bool:
        """After an outage, commands do not wait for a trial."""
        if not (locked := [branch for branch in self._branches if branch.held]):
            return False
        first = min(branch.held[0]["time"] for branch in locked)
        trial = 0 if self._chosen else _TRIAL_FRAMES * self._frame
        if not self._have_passed(first + trial, finished):
            return False
        end = first + max(trial, self._half_slot)
        self._follow(self._best(sorted(locked, key=lambda each: each is not self._chosen), end))
        return True

    @staticmethod
    def _best(branches: Sequence[BranchReceiver], until: float) -> BranchReceiver:
        enough = max(branch.snr_until(until) for branch in branches) - CLEARLY_BETTER_DB
        return next(branch for branch in branches if not branch.snr_until(until) < enough)

    def _review(self, chosen: BranchReceiver, finished: bool) -> bool:
        """Chooses again if the next event is bad news. False if that must wait for the others."""
        event = chosen.held[0]
        if "state" not in event or self._is_new or len(self._branches) == 1:
            return True
        if _is_locked(event) and event["unreadable"] == chosen.past["unreadable"]:
            return True
        if not self._have_passed(time := event["time"], finished):
            return False
        rivals = {each: each.record_until(time) for each in self._branches if each is not chosen}
        own = (
            _is_locked(event),
            _is_locked(event),
            chosen.past["unreadable"] - event["unreadable"],
        )
        if (top := max(rivals.values()))[0] and top > own:
            best = [rival for rival, record in rivals.items() if record == top]
            self._follow(self._best(best, time + self._frame))
        elif not _is_locked(event):
            for rival in rivals:
                rival.pass_over(time)
        return True

    def _follow(self, branch: BranchReceiver) -> None:
        self._is_new = True
        self._has_moved = self._chosen not in (None, branch)
        self._chosen = branch

    def _next_event(self, chosen: BranchReceiver) -> Iterator[Event]:
        before, event = chosen.past, chosen.pop()
        if "state" not in event:
            if event["time"] > self._last_command + self._half_slot:
                self._last_command = event["time"]
                yield event
            return
        if self._has_moved and event["time"] < self._counted[-1][0] + self._half_slot:
            return  # the last branch has told of that time
        self._count(before, event)
        self._is_new = self._has_moved = False
        for rival in self._branches:
            if rival is not chosen:
                rival.pass_over(self._counted[-1][0] - self._frame - self._half_slot)
        yield self._as_whole(event) | {"branch": chosen.name}

    def _count(self, before: Event, status: Event) -> None:
        slots, lost = (status[key] - before[key] for key in ("slots", "unreadable"))
        if self._has_moved and not _is_locked(before):  # no receiver has counted the gap
            time, count = self._counted[0]
            frames, read = round((status["time"] - time) / self._frame), slots - lost
            passed = count + frames * self._slots_a_frame - self._slots
            lost = 0 if frames > LONGEST_OUTAGE else max(passed - read, 0)
            slots = read + lost
        self._slots += slots
        self._unreadable += lost
        if slots or self._is_new:
            self._counted.append((status["time"], self._slots))

    def _as_whole(self, status: Event) -> Event:
        return status | {"slots": self._slots, "unreadable": self._unreadable}
