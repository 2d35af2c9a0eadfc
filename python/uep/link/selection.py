# SPDX-License-Identifier: GPL-3.0-or-later
"""Selection diversity: which branch to follow, and when to change over."""

import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace

from .branches import BranchReceiver
from .events import Command, Event, FollowedLamp, Status
from .handover import Handover
from .slot_count import SlotCount
from .timing import Timing

CLEARLY_BETTER_DB = 1.0  # by less, the earlier branch stays, so that twins do not toss a coin
_TRIAL_FRAMES = 2  # after the first lock, to measure each branch
_KEPT_FRAMES = 1.5  # of the other branches' past; over one, so that their reports have got so far


class BranchSelector:
    """Follows one branch until it loses slots, and then the one whose next report loses fewest.

    A receiver reports a loss ahead of the commands that follow it, and the other branches' last
    frames are kept. So commands go out at once and in order, and a change of branch loses none
    that the new one heard. Each choice waits until all branches have reached its time, so that it
    does not depend on how the threads ran.

    *News* is a status that counts slots beyond those that have been counted.
    """

    def __init__(self, branches: Sequence[BranchReceiver], timing: Timing) -> None:
        self._branches, self._timing = list(branches), timing
        self.arrived = threading.Event()
        for branch in branches:
            branch.mailbox.arrived = self.arrived
        self._followed: BranchReceiver | None = None
        self._handover, self._count = Handover(timing), SlotCount(timing)
        self._ready: list[Event] = []
        self._last_id: int | None = None
        self._finished = False

    def backlog(self) -> int:
        return sum(branch.mailbox.backlog() for branch in self._branches)

    def take(self, finished: bool = False) -> list[Event]:
        self._finished = finished
        for branch in self._branches:
            branch.collect(finished)
        if len(self._branches) == 1:
            (branch,) = self._branches
            return [branch.pop() for _ in range(len(branch.held))]
        while self._read(self._followed) if self._followed else self._search():
            pass
        ready, self._ready = self._ready, []
        return ready

    def _have_passed(self, time: float) -> bool:
        return self._finished or all(branch.has_passed(time) for branch in self._branches)

    def _search(self) -> bool:
        """Takes the earliest event of any branch. False if there is none, or it must wait."""
        if not (waiting := [branch for branch in self._branches if branch.held]):
            return False
        branch = min(waiting, key=lambda branch: branch.held[0].time)
        event = branch.held[0]
        if not self._have_passed(event.time):
            return False
        if isinstance(event, Command):
            branch.pop()
            self._settle(branch, event)
        elif not self._count.is_news(event):
            branch.pop()
            if not event.is_locked and branch is max(self._branches, key=lambda each: each.rank):
                self._tell(branch, event)
        elif self._count.until:
            self._change_over(self._branches, event.time, self._count)
        elif self._have_passed(end := event.time + _TRIAL_FRAMES * self._timing.frame):
            # A branch that locks later has lost the slots since this lock.
            start = event.counted_until - 2 * self._timing.slack
            self._change_over(self._branches, end, SlotCount(self._timing, start))
        else:
            return False
        return True

    def _read(self, branch: BranchReceiver) -> bool:
        """Takes the followed branch's next event. False if there is none, or it must wait."""
        if not branch.held:
            return self._finished and self._finish(branch)
        if isinstance(event := branch.held[0], Command):
            branch.pop()
            self._settle(branch, event)
            return True
        return self._review(branch, event)

    def _review(self, branch: BranchReceiver, status: Status) -> bool:
        """At a loss, changes over if another branch does better. False if that must wait."""
        report = branch.past, status
        lost, is_reading = self._count.lost_in(report), status.is_locked and not status.overdue
        kept_from = self._count.until - _KEPT_FRAMES * self._timing.frame
        if not self._have_passed(kept_from if is_reading and not lost else status.time):
            return False
        self._pass_over(kept_from)
        twins = self._twins_of(status, status.time) if lost else []
        if self._change_over(twins, status.time, self._count, lost):
            if len(status.lamps) > 1:  # it does not say whose, so the other may lack the same
                self._count.add_unreadable(lost, status.counted_until)
            return True
        branch.pop()
        self._count.add(report)
        if is_reading or not self._change_over(self._branches, status.time, self._count):
            self._tell(branch, status)
            self._followed = branch if status.is_locked else None
        return True

    def _finish(self, branch: BranchReceiver) -> bool:
        """The stream may end before the followed branch has noticed that its light has gone."""
        twins = self._twins_of(branch.past, math.inf)
        if self._change_over(twins, math.inf, self._count):
            return True
        for twin in twins:
            self._catch_up(twin)
        self._pass_over(math.inf)
        return False

    def _twins_of(self, status: Status, time: float) -> list[BranchReceiver]:
        """The branches that have had all its lamps in view of late, as of `time`."""

        def has(branch: BranchReceiver, lamp: FollowedLamp) -> bool:
            seen = (each for _, recent in branch.reports(time) for each in recent.lamps)
            return any(self._timing.is_same_lamp(lamp, each) for each in seen)

        return [each for each in self._branches if all(has(each, lamp) for lamp in status.lamps)]

    def _change_over(
        self,
        branches: Iterable[BranchReceiver],
        time: float,
        count: SlotCount,
        fewer_than: float = math.inf,
    ) -> bool:
        """To the branch whose next news, as of `time`, adds the fewest lost slots to `count`."""
        news = {
            branch: next((r for r in branch.reports(time) if count.is_news(r[1])), None)
            for branch in branches
        }
        losses = {branch: count.lost_in(report) for branch, report in news.items() if report}
        if (fewest := min(losses.values(), default=math.inf)) >= fewer_than:
            return False
        snrs = {branch: branch.snr_until(time) for branch in losses if losses[branch] == fewest}
        enough = max(snrs.values()) - CLEARLY_BETTER_DB
        self._followed = next(branch for branch in snrs if not snrs[branch] < enough)
        self._catch_up(self._followed)
        return True

    def _catch_up(self, branch: BranchReceiver) -> None:
        """Takes its events up to its next news."""
        self._handover.status(branch, branch.past)
        while branch.held:
            if isinstance(event := branch.held[0], Command):
                self._settle(branch, event, may_go_out=not self._is_overruled(branch, event))
            elif self._count.is_news(event):
                return
            else:
                self._handover.status(branch, event)
            branch.pop()

    def _is_overruled(self, branch: BranchReceiver, command: Command) -> bool:
        """Whether the last branch read something else in its slot.

        That may have been the same word, taken for a copy. With several lamps, the count does not
        say whose slots were read.
        """
        is_read = self._count.lost_until < command.time < self._count.until - self._timing.slack
        return is_read and command.id != self._last_id and len(branch.past.lamps) == 1

    def _pass_over(self, until: float) -> None:
        """Drops the other branches' past."""
        for branch in self._branches:
            while branch is not self._followed and branch.held and branch.held[0].time < until:
                if isinstance(event := branch.pop(), Command):
                    self._settle(branch, event, may_go_out=False)
                elif event.state == "mismatch":
                    self._ready.append(branch.missed(event.time))

    def _settle(self, branch: BranchReceiver, command: Command, may_go_out: bool = True) -> None:
        """A press that has not gone out does so now, or is missed, unless its loss is counted."""
        handover = self._handover
        follows_loss = command.time < branch.unheard_until - self._timing.slack
        if not may_go_out and not handover.knows_lamp_of(branch, command):
            self._ready.append(branch.missed(command.time))
        elif handover.recognise(branch, command, follows_loss):
            return
        elif may_go_out and (given := handover.give(branch, command)):
            self._ready.append(given)
            self._last_id = given.id
        elif command.time > self._count.lost_until:
            self._ready.append(branch.missed(command.time))

    def _tell(self, branch: BranchReceiver, status: Status) -> None:
        status, count = self._handover.status(branch, status), self._count
        self._ready.append(
            replace(status, slots=count.slots, unreadable=count.unreadable, branch=branch.name)
        )
