# SPDX-License-Identifier: GPL-3.0-or-later
"""What carries over when the branch that is followed changes: lamps' numbers, and presses."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from .events import Command, FollowedLamp, Status
from .timing import Timing, is_named_alike

_MOST_LAMPS = 32  # that are remembered
_REMEMBERED_FRAMES = 16  # after a press's end; twice what a receiver may take to report one


@dataclass
class _Press:
    command: Command
    reporters: list[object]
    """The branches that have reported it. The first one's command went out."""
    pause: float = 0.0
    """By how much its lamp's later timing shows that it may have gone on longer."""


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

    def pause_in(self, press: Command, resumed: float) -> float:
        """For how long its samples may have stopped in that press, to go on at `resumed`."""
        return max(resumed - max(self.heard_until, press.time), 0.0)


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

    def _find_by_address(self, branch: object, entry: FollowedLamp) -> _Lamp | None:
        """Whatever became of its timing, unless this branch knows that lamp as another."""
        unclaimed = (lamp for lamp in self._lamps if branch not in lamp.names)
        alike = (lamp for lamp in unclaimed if is_named_alike(lamp.seen, entry))
        return None if entry.address is None else next(alike, None)

    def _note(self, branch: object, entry: FollowedLamp, heard_until: float) -> _Lamp:
        if (lamp := self._find(branch, entry) or self._find_by_address(branch, entry)) is None:
            lamp, self._count = _Lamp(self._count, entry, heard_until), self._count + 1
        elif not self._timing.is_same_lamp(lamp.seen, entry):  # its frames have moved
            for press in lamp.presses:
                press.pause += lamp.pause_in(press.command, heard_until)
        lamp.seen, lamp.names[branch] = entry, entry.lamp
        lamp.heard_until = max(lamp.heard_until, heard_until)
        self._lamps = [lamp, *(other for other in self._lamps if other is not lamp)][:_MOST_LAMPS]
        return lamp

    def status(self, branch: object, status: Status) -> Status:
        """With the lamps under their common numbers."""
        for entry in status.lamps:  # first those in step, in case another has the same address
            if lamp := self._find(branch, entry):
                lamp.names[branch] = entry.lamp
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

    def _lamps_it_may_be(self, own: _Lamp | None, command: Command) -> Iterator[_Lamp]:
        apart = (lamp for lamp in self._lamps if not (own and lamp.number in own.beside))
        return (lamp for lamp in apart if lamp.seen.address == command.address)

    def knows_lamp_of(self, branch: object, command: Command) -> bool:
        return self._find(branch, command) is not None

    def recognise(self, branch: object, command: Command, follows_loss: bool) -> bool:
        """Whether it is of a press that has gone out.

        A branch reports each press once, so its next command is another press, however early.
        """
        own, slack = self._find(branch, command), self._timing.slack
        for lamp in self._lamps_it_may_be(own, command):
            # Copies come in a row, so it can only be of the press just before or just after it.
            before = [p for p in lamp.presses if p.command.time < command.time + slack][-1:]
            after = [p for p in lamp.presses if p.command.time >= command.time + slack][:1]
            for press in before + after:
                given = press.command
                end = given.press_end + press.pause + lamp.pause_in(given, (own or lamp).heard_from)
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
        lasts = (lamp.presses[-1] for lamp in self._lamps_it_may_be(own, command) if lamp.presses)
        since = command.time - self._timing.slack
        if not own or any(p.reporters[0] is not branch and p.command.time > since for p in lasts):
            return None
        own.presses.append(_Press(command, [branch]))
        return replace(command, lamp=own.number)
