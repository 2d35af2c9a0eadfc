# SPDX-License-Identifier: GPL-3.0-or-later
"""What carries over when the branch that is followed changes: lamps' numbers, and presses."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from .events import Command, FollowedLamp, Status
from .timing import Timing

_MOST_LAMPS = 32  # that are remembered
_REMEMBERED_FRAMES = 16  # after a press's end; twice what a receiver may take to report one


@dataclass
class _Press:
    command: Command
    reporters: list[object]
    """The branches that have reported it. The first one's command went out."""


@dataclass(eq=False)
class _Lamp:
    number: int
    seen: FollowedLamp
    """Its entry in the last status that had it."""
    heard_from: float
    heard_until: float = 0.0
    names: dict[object, int] = field(default_factory=dict)
    """Its number on each branch."""
    beside: set[int] = field(default_factory=set)
    """The lamps that were in one status with it. It may be any other, with its timing changed."""
    presses: deque[_Press] = field(default_factory=deque)

    def pause_in(self, press: Command, successor: "_Lamp") -> float:
        """For how long its samples may have stopped in that press, to go on as `successor`'s."""
        return max(successor.heard_from - max(self.heard_until, press.time), 0.0)


class Handover:
    """Each branch numbers lamps and reports presses on its own. This makes one stream of them."""

    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self._lamps: list[_Lamp] = []
        self._count = 0

    def _find(self, branch: object, heard: FollowedLamp | Command) -> _Lamp | None:
        named = (lamp for lamp in self._lamps if lamp.names.get(branch) == heard.lamp)
        alike = (lamp for lamp in self._lamps if self._timing.is_same_lamp(lamp.seen, heard))
        return next(named, None) or next(alike, None)

    def _note(self, branch: object, entry: FollowedLamp, heard_until: float) -> _Lamp:
        if (lamp := self._find(branch, entry)) is None:
            lamp, self._count = _Lamp(self._count, entry, heard_until), self._count + 1
        lamp.seen, lamp.names[branch] = entry, entry.lamp
        lamp.heard_until = max(lamp.heard_until, heard_until)
        self._lamps = [lamp, *(other for other in self._lamps if other is not lamp)][:_MOST_LAMPS]
        return lamp

    def status(self, branch: object, status: Status) -> Status:
        """With the lamps under their common numbers."""
        lamps = [self._note(branch, entry, status.counted_until) for entry in status.lamps]
        numbers = {lamp.number for lamp in lamps}
        oldest = status.time - _REMEMBERED_FRAMES * self._timing.frame
        for lamp in lamps:
            lamp.beside &= {other.number for other in self._lamps}
            lamp.beside |= numbers - {lamp.number}
        for lamp in self._lamps:
            while lamp.presses and lamp.presses[0].command.press_end < oldest:
                lamp.presses.popleft()
        entries = tuple(replace(lamp.seen, lamp=lamp.number) for lamp in lamps)
        return replace(status, lamps=entries, lamp=entries[0].lamp if entries else None)

    def _lamps_it_may_be(self, lamp: _Lamp | None) -> Iterator[_Lamp]:
        return (other for other in self._lamps if not (lamp and other.number in lamp.beside))

    def knows_lamp_of(self, branch: object, command: Command) -> bool:
        return self._find(branch, command) is not None

    def recognise(self, branch: object, command: Command, follows_loss: bool) -> bool:
        """Whether it is of a press that has gone out.

        A branch reports each press once, so its next command is another press, however early.
        """
        own, slack = self._find(branch, command), self._timing.slack
        for lamp in self._lamps_it_may_be(own):
            # Copies come in a row, so it can only be of the press just before or just after it.
            before = [p for p in lamp.presses if p.command.time < command.time + slack][-1:]
            after = [p for p in lamp.presses if p.command.time >= command.time + slack][:1]
            for press in before + after:
                given = press.command
                end = given.press_end + lamp.pause_in(given, own or lamp)
                if (
                    (given.codebook, given.id) == (command.codebook, command.id)
                    and command.time < end
                    and given.time < command.press_end
                    and (branch not in press.reporters or abs(command.time - given.time) < slack)
                ):
                    # After a loss, it may be the last copy of an earlier press that never went out.
                    if press in before or not follows_loss:
                        press.reporters.append(branch)
                    return True
        return False

    def give(self, branch: object, command: Command) -> Command | None:
        """Under its lamp's common number. None if another branch has given a later one."""
        own = self._find(branch, command)
        lasts = (lamp.presses[-1] for lamp in self._lamps_it_may_be(own) if lamp.presses)
        since = command.time - self._timing.slack
        if not own or any(p.reporters[0] is not branch and p.command.time > since for p in lasts):
            return None
        own.presses.append(_Press(command, [branch]))
        return replace(command, lamp=own.number)
