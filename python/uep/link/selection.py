# SPDX-License-Identifier: GPL-3.0-or-later
"""Selection diversity: which branch to follow, and when to change over."""

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..code.codebook import Codebook
from ..uep_python import HEADER_LENGTH, LONGEST_FRAME, LONGEST_OUTAGE, frame_shape
from .branches import BranchReceiver
from .events import Command, Event, Status
from .handover import Handover

CLEARLY_BETTER_DB = 1.0  # by less, the earlier branch stays, so that twins do not toss a coin
_TRIAL_FRAMES = 2  # after the first lock, to measure each branch
_STALLED_FRAMES = 2.5  # with nothing read; a lock with copies outlasts that, but may have a rival


class BranchSelector:
    """Runs a receiver on each branch, and follows one until it loses a slot that another has read.

    A receiver reports a loss ahead of the commands that follow it, and the other branches' last
    frames are kept. So commands go out at once and in order, and a change of branch loses none
    that the new one heard. The counts of slots run on across changes.
    """

    def __init__(
        self, branches: Sequence[BranchReceiver], symbol_rate: float, codes: dict[str, Codebook]
    ) -> None:
        """`codes` are by fingerprint."""
        lengths = {fingerprint: code.n for fingerprint, code in codes.items()}
        self._branches = list(branches)
        self.arrived = threading.Event()
        for branch in branches:
            branch.mailbox.arrived = self.arrived
        self._symbol_rate, self._lengths = symbol_rate, lengths
        self._header, self._frame = HEADER_LENGTH / symbol_rate, LONGEST_FRAME / symbol_rate
        self._slot = min(lengths.values()) / symbol_rate
        self._chosen: BranchReceiver | None = None
        self._is_new = self._has_moved = False
        """Whether the chosen branch has yet to give a status, and took over from another."""
        self._handover = Handover(codes, symbol_rate)
        self._slots = self._unreadable = 0
        self._counted_until = 0.0

    def backlog(self) -> int:
        return sum(branch.mailbox.backlog() for branch in self._branches)

    def take(self, finished: bool = False) -> Iterator[Event]:
        for branch in self._branches:
            branch.collect(finished)
        while True:
            if not (self._chosen and (self._is_new or self._chosen.past.is_locked)):
                yield from self._reports_without_a_lock()
                if not self._choose_among_locks(finished):
                    return
            assert self._chosen
            if finished and not self._chosen.held:
                self._follow_one_that_got_further()
            if not self._chosen.held or not self._review(self._chosen, finished):
                return
            if self._chosen.held:
                yield from self._next_event(self._chosen)

    def _reports_without_a_lock(self) -> Iterator[Event]:
        """Those of the branch that looks best."""
        reports: list[tuple[BranchReceiver, Status]] = []
        for branch in self._branches:
            while branch.held and isinstance(head := branch.held[0], Status) and not head.is_locked:
                branch.pop()
                reports.append((branch, head))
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
        first = min(branch.held[0].time for branch in locked)
        end = first + (0 if self._chosen else _TRIAL_FRAMES * self._frame)
        if not self._have_passed(end, finished):
            return False
        self._follow(self._best(sorted(locked, key=lambda each: each is not self._chosen), end))
        return True

    @staticmethod
    def _best(branches: Sequence[BranchReceiver], until: float) -> BranchReceiver:
        enough = max(branch.snr_until(until) for branch in branches) - CLEARLY_BETTER_DB
        return next(branch for branch in branches if not branch.snr_until(until) < enough)

    def _review(self, chosen: BranchReceiver, finished: bool) -> bool:
        """Chooses again if the next event is bad news. False if that must wait for the others."""
        event = chosen.held[0]
        if isinstance(event, Command) or self._is_new or len(self._branches) == 1:
            return True
        unread = event.time - event.counted_until
        is_reading = event.is_locked and unread < _STALLED_FRAMES * self._frame
        if is_reading and event.unreadable == chosen.past.unreadable:
            return True
        if not self._have_passed(time := event.time, finished):
            return False
        rivals = self._trim_rivals()
        # A rival that is in doubt has lost nothing so far, only because it has yet to count.
        needed = event.counted_until + self._slot / (-2 if is_reading else 2)
        records = {rival: record for rival in rivals if (record := rival.record(time, needed))}
        top = max(records.values(), default=None)
        own = (True, chosen.past.unreadable - event.unreadable)
        if top and (top > own or not is_reading):
            self._follow(self._best([rival for rival in records if records[rival] == top], time))
        elif not event.is_locked:
            for rival in rivals:
                rival.pass_over(time)
        return True

    def _follow_one_that_got_further(self) -> None:
        """The stream may end before the chosen branch has given up its lock."""
        needed = self._counted_until + self._frame + self._slot
        further = (rival for rival in self._trim_rivals() if rival.record(math.inf, needed))
        if rival := next(further, None):
            self._follow(rival)

    def _trim_rivals(self) -> list[BranchReceiver]:
        """Drops what the chosen branch has long accounted for from the others, and gives them."""
        rivals = [branch for branch in self._branches if branch is not self._chosen]
        for rival in rivals:
            rival.pass_over(self._counted_until - self._frame)
        return rivals

    def _follow(self, branch: BranchReceiver) -> None:
        self._is_new = True
        self._has_moved = self._chosen not in (None, branch)
        self._chosen = branch

    def _next_event(self, chosen: BranchReceiver) -> Iterator[Event]:
        before, event = chosen.past, chosen.pop()
        if self._is_new and before.is_locked:
            self._handover.status(chosen, before)
        if isinstance(event, Command):
            yield from filter(None, [self._handover.command(chosen, event)])
            return
        event = self._handover.status(chosen, event)
        if self._has_moved and event.counted_until < self._counted_until + self._slot / 2:
            return  # the last branch has told of that time
        slots, lost = event.slots - before.slots, event.unreadable - before.unreadable
        if self._has_moved:
            slots, lost = self._since_the_move(before, event, slots, lost)
        self._slots, self._unreadable = self._slots + slots, self._unreadable + lost
        self._counted_until = event.counted_until
        self._is_new = self._has_moved = False
        self._trim_rivals()
        yield replace(self._as_whole(event), branch=chosen.name)

    def _since_the_move(
        self, before: Status, status: Status, slots: int, lost: int
    ) -> tuple[int, int]:
        """A new branch's counts since `before`, fitted to where the last branch's counts ended."""
        length = self._lengths.get(status.codebook or "", min(self._lengths.values()))
        slot, slots_a_frame = length / self._symbol_rate, frame_shape(length)[1]
        gap = status.counted_until - self._counted_until
        frames, rest = divmod(gap, self._header + slots_a_frame * slot)
        if frames > LONGEST_OUTAGE:
            return slots - lost, 0
        rest -= 0 if before.is_locked else self._header  # a new lock stands after a header
        passed = slots_a_frame * int(frames) + max(round(rest / slot), 0)
        if before.is_locked:
            return min(slots, passed), min(lost, passed)
        return passed, max(passed - (slots - lost), 0)

    def _as_whole(self, status: Status) -> Status:
        return replace(status, slots=self._slots, unreadable=self._unreadable)
