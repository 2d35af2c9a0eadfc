# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx prints while it runs: commands on standard output, and all else on standard error."""

import math
import time
import warnings
from collections.abc import Sequence
from contextlib import closing
from typing import TextIO

import click

from ..code.codebook import Codebook
from ..code.comparison import commands_of, is_named
from ..errors import brief, folded, warn_once_more
from ..link.conditions import Conditions, missed_advice
from ..link.events import Command, FollowedLamp, Missed, Status
from ..link.receiving import Events
from ..uep_python import MAX_LAMPS
from .link import json_line

_QUIET_SECONDS = 10.0  # between two warnings of unreadable slots
_DIGITS = {"time": 9, "confidence": 1, "snr_db": 1}
_UNPRINTED = ("frame_time", "slot", "press_end")  # they say where it was on the air, not what to do


def _to_whom(lamps: Sequence[FollowedLamp]) -> str:
    """A lamp goes by its address, or else by its number, which the first alone does not need."""
    numbers = sorted(lamp.lamp for lamp in lamps if lamp.address is None)
    addresses = sorted(lamp.address for lamp in lamps if lamp.address is not None)
    names = [
        f"{many if len(which) > 1 else one} {', '.join(map(str, which))}"
        for one, many, which in (("lamp", "lamps", numbers), ("address", "addresses", addresses))
        if which
    ]
    return f" to {' and '.join(names)}" if addresses or any(numbers) else ""


class Printer:
    def __init__(self, codes: dict[str, Codebook], names: dict[str, str]) -> None:
        """`codes` are the receiver's, and `names` what they are called, both by fingerprint."""
        self._codes, self._names = codes, names
        self.conditions = Conditions()
        self._shown = "searching"
        self._told, self._told_at = 0, -math.inf
        self._watched = set(codes)
        """The codebooks of which no unnamed word has been heard yet."""
        self._missed: set[str] = set()
        """The branches that it has warned of."""

    def print(self, events: Events, results: TextIO) -> None:
        try:
            with closing(events):
                for event in events:
                    if isinstance(event, Status):
                        self._status(event)
                    elif isinstance(event, Missed):
                        self._warn_of_missed(event)
                    else:
                        self._command(event, results)
        finally:
            if self.conditions.unreadable:
                has_copies = any(code.has_copies for code in self._codes.values())
                lost = "commands with no other copy" if has_copies else "any commands in them"
                total = f"{self.conditions.losses()} were unreadable, and {lost} are lost"
                warnings.warn("; ".join([total, *self.conditions.causes_of_loss()]), stacklevel=1)

    def _command(self, command: Command, results: TextIO) -> None:
        fields = {key: value for key, value in vars(command).items() if key not in _UNPRINTED}
        if command.value is None:
            del fields["value"]
        rounded = {key: round(fields[key], digits) for key, digits in _DIGITS.items()}
        print(json_line(fields | rounded), file=results, flush=True)
        key = command.codebook
        if key in self._watched and not is_named(self._codes[key], command.id):
            self._watched.remove(key)
            self._warn_of_unnamed(command, self._codes[key], self._names[key])

    @staticmethod
    def _warn_of_unnamed(command: Command, code: Codebook, name: str) -> None:
        if {*map(folded, commands_of(code))} - {"idle"}:
            doubt = "; the lamp may have a later copy that names it" * (not code.covers_meanings)
            warnings.warn(
                f"{command.time:.3f} s: heard {brief(command.message)}, a word with no name "
                f"in {name}{doubt}",
                stacklevel=1,
            )

    @staticmethod
    def _warn_of_another(when: str, followed: int) -> None:
        remedy = f"; to follow it, give --lamps {followed + 1} or more, and its codebook"
        lost = f"{when}: another lamp is in view, and its commands are not received"
        warnings.warn(lost + remedy * (followed < MAX_LAMPS), stacklevel=1)

    def _warn_of_missed(self, missed: Missed) -> None:
        if missed.branch not in self._missed:
            self._missed.add(missed.branch)
            options = " ".join(f"--{option} {value}" for option, value in missed.choice.items())
            warnings.warn(f"{missed.time:.3f} s: {missed_advice(missed, options)}", stacklevel=1)

    def _state_text(self, status: Status) -> str:
        if status.is_locked:
            where = status.branch and f" on {status.branch}"
            whose = f" with {self._names[status.lamps[0].codebook]}" * (len(self._codes) > 1)
            return f"locked{_to_whom(status.lamps)}{where}{whose}"
        whose = f": the sender has {status.preset}" if status.preset else ""
        return f"{status.state}{whose}"

    def _status(self, status: Status) -> None:
        when = f"{status.time:.3f} s"
        if status.another_lamp and not self.conditions.another_lamp:
            self._warn_of_another(when, len(status.lamps))
        self.conditions.note(status)
        if (text := self._state_text(status)) != self._shown:
            self._shown = text
            snr = f", Es/N0 {status.snr_db:.1f} dB" * status.is_locked
            click.echo(f"{when}: {text}{snr}", err=True)
        if status.unreadable > self._told and time.monotonic() > self._told_at + _QUIET_SECONDS:
            self._told, self._told_at = status.unreadable, time.monotonic()
            warn_once_more(f"{when}: unreadable so far: {self.conditions.losses()}")
