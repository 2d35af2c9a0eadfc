# SPDX-License-Identifier: GPL-3.0-or-later
"""One count of slots, from the reports of receivers that take turns."""

from dataclasses import dataclass

from .events import Report, Status
from .timing import Timing


@dataclass
class SlotCount:
    timing: Timing
    until: float = 0.0
    """The time up to which it has counted; 0 before the first lock."""
    slots: int = 0
    unreadable: int = 0
    lost_until: float = 0.0
    """No slot after this time was unreadable."""

    def is_news(self, status: Status) -> bool:
        return status.counted_until > self.until + self.timing.slack

    def _added_by(self, report: Report) -> tuple[int, int]:
        """The slots after `until`, and the most of them that its receiver may have lost."""
        before, status = report
        slots, lost = status.slots - before.slots, status.unreadable - before.unreadable
        if not self.until or self.until == before.counted_until:
            return slots, lost
        lamps = status.lamps or before.lamps
        passed = self.timing.slots_between(lamps, self.until, status.counted_until)
        uncounted = max(passed - slots, 0)
        return passed, min(lost + uncounted, passed)

    def lost_in(self, report: Report) -> int:
        return self._added_by(report)[1]

    def add(self, report: Report) -> None:
        slots, lost = self._added_by(report)
        self.slots += slots
        self.until = report[1].counted_until
        self.add_unreadable(lost, self.until)

    def add_unreadable(self, slots: int, until: float) -> None:
        if slots:
            self.unreadable += slots
            self.lost_until = max(self.lost_until, until)
