# SPDX-License-Identifier: GPL-3.0-or-later
"""What carries over when the branch that is followed changes: lamps' numbers, and presses."""

from dataclasses import dataclass, replace

from ..code.codebook import Codebook
from ..uep_python import HEADER_LENGTH, frame_shape
from .events import Command, FollowedLamp, Status

_SAME_LAMP_SYMBOLS = 3  # by which two branches may differ on where a lamp's frames start
_MOST_LAMPS = 32  # that are remembered


@dataclass
class _Lamp:
    number: int
    seen: FollowedLamp
    """Its entry in the last status that had it."""
    names: dict[object, int]
    """Its number on each branch."""
    last_command: tuple[object, Command] | None = None


class Handover:
    """Each branch numbers lamps and reports presses on its own. This makes one stream of them."""

    def __init__(self, codes: dict[str, Codebook], symbol_rate: float) -> None:
        self._codes, self._symbol_rate = codes, symbol_rate
        self._lamps: list[_Lamp] = []
        self._count = 0

    def _is_alike(self, one: FollowedLamp, other: FollowedLamp) -> bool:
        frame = frame_shape(self._codes[one.codebook].n)[0]
        rate = self._symbol_rate / (1 + 1e-6 * one.clock_ppm)
        apart = ((other.frame_time - one.frame_time) * rate + frame / 2) % frame - frame / 2
        return one.codebook == other.codebook and bool(abs(apart) < _SAME_LAMP_SYMBOLS)

    def _known(self, branch: object, number: int) -> _Lamp | None:
        return next((lamp for lamp in self._lamps if lamp.names.get(branch) == number), None)

    def _lamp(self, branch: object, entry: FollowedLamp) -> _Lamp:
        others = (lamp for lamp in self._lamps if lamp.names.keys() - {branch})
        lamp = self._known(branch, entry.lamp) or next(
            (lamp for lamp in others if self._is_alike(lamp.seen, entry)), None
        )
        if lamp is None:
            lamp, self._count = _Lamp(self._count, entry, {}), self._count + 1
        lamp.seen, lamp.names[branch] = entry, entry.lamp
        self._lamps = [lamp, *(other for other in self._lamps if other is not lamp)][:_MOST_LAMPS]
        return lamp

    def status(self, branch: object, status: Status) -> Status:
        """With the lamps under their common numbers."""
        lamps = tuple(replace(each, lamp=self._lamp(branch, each).number) for each in status.lamps)
        return replace(status, lamps=lamps, lamp=lamps[0].lamp if lamps else None)

    def _new_from(self, lamp: _Lamp, last: Command, command: Command) -> float:
        """The time from which it is neither a copy of `last` nor older."""
        code = self._codes[last.codebook]
        more = code.level_of(last.id).copies - 1 if last.id == command.id else 0
        headers = -(-more // frame_shape(code.n)[1])
        symbols = (more + 0.5) * code.n + headers * HEADER_LENGTH
        return float(last.time + symbols / self._symbol_rate * (1 + 1e-6 * lamp.seen.clock_ppm))

    def command(self, branch: object, command: Command) -> Command | None:
        """Likewise; None if another branch has given it."""
        if (lamp := self._known(branch, command.lamp)) is None:
            return command
        # A lamp that this branch does not know may be the same one, with its timing misjudged.
        for other in (each for each in self._lamps if each is lamp or branch not in each.names):
            giver, last = other.last_command or (branch, command)
            if giver is not branch and command.time < self._new_from(other, last, command):
                return None
        lamp.last_command = branch, command
        return replace(command, lamp=lamp.number)
