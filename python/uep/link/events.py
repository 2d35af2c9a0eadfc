# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver gives, as types. The fields are the keys of its messages, as in docs/link.md."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar


@dataclass(frozen=True)
class Command:
    """A command that `receive` heard. `gr_uep rx` prints all but its place on the air.

    Attributes:
        time: in seconds from the first sample, the start of its slot.
        id: its number in its codebook.
        message: its name, without a value.
        value: its value, or None if it takes none.
        level, level_index: its level's name, and that level's place from 0 for the least important.
        confidence: in nats, by how much it was likelier than the runner-up.
        snr_db: the lamp's Es/N0 at that time, in dB.
        codebook: the fingerprint of the codebook that it was sent with.
        lamp: the lamp's number, from 0.
        frame_time, slot: in seconds, the start of its frame; and its slot there, from 0.
        press_end: in seconds; a slot that starts before this, with the same word, is a copy of it.
        address: the lamp's address, or None in on-air format 1.

    Example:
        >>> (command,) = uep.receive("v2x45", uep.transmit("v2x45", "stop", 8, 1), 8, 1)
        >>> command.message, command.level, command.value
        ('stop', 'F', None)
    """

    time: float
    id: int
    message: str
    value: float | None
    level: str
    level_index: int
    confidence: float
    snr_db: float
    codebook: str
    lamp: int
    frame_time: float = 0.0
    slot: int = 0
    press_end: float = 0.0
    address: int | None = None


@dataclass(frozen=True)
class Interferer:
    """Periodic light that is not a lamp's."""

    frequency: float
    amplitude: float


@dataclass(frozen=True)
class FollowedLamp:
    lamp: int
    codebook: str
    snr_db: float
    swing: float
    clock_ppm: float
    frame_time: float
    address: int | None = None


@dataclass(frozen=True)
class Status:
    """The defaults are those of a receiver that has had no samples."""

    state: Literal["searching", "locked", "mismatch"] = "searching"
    time: float = 0.0
    snr_db: float = math.nan
    swing: float = math.nan
    isi: float = math.nan
    clock_ppm: float = math.nan
    input_mean: float = math.nan
    input_level: float = math.nan
    clipping: float = math.nan
    interferers: tuple[Interferer, ...] = ()
    slots: int = 0
    unreadable: int = 0
    counted_until: float = 0.0
    codebook: str | None = None
    preset: str | None = None
    lamp: int | None = None
    lamps: tuple[FollowedLamp, ...] = ()
    another_lamp: bool = False
    jitter: float = 0.0
    overdue: bool = False
    branch: str = ""
    """No key of the message: the channel or part that it is from, if there are several."""

    @property
    def is_locked(self) -> bool:
        return self.state == "locked"


@dataclass(frozen=True)
class Missed:
    """A branch that is not followed had a command that did not go out, or a foreign lamp."""

    time: float
    branch: str
    choice: dict[str, int | str]
    """The options that would have it followed, such as {"channel": 1}."""


Event = Command | Status | Missed
Report = tuple[Status, Status]
"""A receiver's status, after its one before."""
_Kind = TypeVar("_Kind", bound=Event | FollowedLamp)
_TIMES = ("time", "frame_time", "press_end", "counted_until")


def status_of(message: dict[str, Any]) -> Status:
    interferers = tuple(Interferer(**each) for each in message["interferers"])
    lamps = tuple(FollowedLamp(**each) for each in message["lamps"])
    return Status(**message | {"interferers": interferers, "lamps": lamps})


def event_of(message: dict[str, Any]) -> Command | Status:
    """`message` is from the port `commands` or `status`."""
    return Command(**{"value": None} | message) if "id" in message else status_of(message)


def retimed(event: _Kind, clock: Callable[[float], float]) -> _Kind:
    """With each of its times as `clock` gives it."""
    times: dict[str, Any] = {
        key: clock(value) for key, value in vars(event).items() if key in _TIMES
    }
    if isinstance(event, Status):
        times["lamps"] = tuple(retimed(each, clock) for each in event.lamps)
    return replace(event, **times)
