# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands to arrays and back, through the same blocks as gr_uep tx and rx.

The sender, the listener and the file readers behind them are imported on use, since every program
that imports gnuradio.uep comes through here.
"""

from __future__ import annotations  # help() then shows ArrayLike, not all that it stands for

import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code.codebook import Codebook, CodeSource, Message, as_code, as_codes
from ..errors import InputError, brief
from ..uep_python import DEFAULT_FALSE_BUDGET, DEFAULT_LINK_CONFIDENCE
from .blocks import LEAD_IN_FRAMES, check_rates
from .branches import PARTS
from .conditions import Conditions, format_advice, missed_advice
from .events import Command as Command
from .events import Missed


def transmit(
    code: CodeSource,
    commands: Message | Iterable[Message],
    samp_rate: float,
    symbol_rate: float,
    *,
    subcarrier: float | None = None,
    bias: float | None = None,
    swing: float | None = None,
    lead_in: int = LEAD_IN_FRAMES,
    address: int = 0,
    brightness: float = 0.5,
) -> NDArray[Any]:
    """The samples of a lamp that sends these commands in order, as `gr_uep tx` writes them.

    Args:
        code: a codebook, a preset's name or a file's path.
        commands: names such as "brake" or "speed_limit 50", or ids. "idle" leaves a slot empty.
        samp_rate: samples a second; at least twice the symbol rate.
        symbol_rate: symbols a second.
        subcarrier: in Hz, a complex tone for the lamp's signal to key.
        bias: the level midway between dark and lit; by default half the swing.
        swing: lit less dark; by default 1, or 0.7 with a subcarrier.
        lead_in: idle frames before the first command. One more follows the last.
        address, brightness: as for the block `transmitter`.

    Returns:
        An array of float32, or with a subcarrier of complex64.

    Example:
        >>> light = uep.transmit("v2x45", ["brake", "turn_left"], 48_000, 6_000)
        >>> print(light.dtype, len(light) / 48_000, light.min(), light.max())
        float32 0.608 0.0 1.0
    """
    from .sending import Sender

    check_rates(samp_rate, symbol_rate)
    sender = Sender(
        as_code(code),
        samp_rate,
        symbol_rate,
        subcarrier,
        bias,
        swing,
        lead_in=lead_in,
        address=address,
        brightness=brightness,
    )
    return sender.to_array(sender.code.ids_of(commands).tolist())


def _table(samples: ArrayLike) -> NDArray[Any]:
    from ..recordings.samples import MOST_CHANNELS

    if isinstance(samples, str | os.PathLike):
        raise TypeError("samples must be an array of numbers, not a path; gr_uep rx reads files")
    given = np.asarray(samples)
    if given.dtype.kind not in "biufc":
        raise TypeError(f"samples must be an array of numbers, not of {given.dtype}")
    table = given[:, None] if given.ndim == 1 else given
    if table.ndim != 2 or not 1 <= table.shape[1] <= MOST_CHANNELS:
        raise InputError(
            f"samples must have the shape (samples,) or (samples, channels), not {given.shape}"
        )
    return table


def _warn_of_losses(
    conditions: Conditions, missed: Iterable[Missed], codes: Iterable[Codebook]
) -> None:
    troubles = []
    if mismatch := conditions.mismatch:
        whose = f"the preset {mismatch.preset}" if mismatch.preset else "another codebook"
        troubles.append(f"a lamp that has {whose} was not obeyed")
    elif not conditions.locks:
        advice = ["check the two rates, and the subcarrier", *format_advice(codes)]
        troubles.append("; ".join(["no lamp was found", *advice]))
    if conditions.unreadable:
        troubles.append(f"{conditions.losses()} were unreadable, so commands may be lost")
    if conditions.another_lamp:
        troubles.append("another lamp was in view, and was not followed; raise `lamps`")
    for each in missed:
        options = ", ".join(f"{option}={value!r}" for option, value in each.choice.items())
        troubles.append(missed_advice(each, options))
    for trouble in troubles:
        warnings.warn(trouble, stacklevel=3)


def receive(
    code: CodeSource | Sequence[CodeSource],
    samples: ArrayLike,
    samp_rate: float,
    symbol_rate: float,
    min_confidence: float | None = DEFAULT_LINK_CONFIDENCE,
    *,
    false_budget: float = DEFAULT_FALSE_BUDGET,
    look_back: bool = True,
    lamps: int = 1,
    subcarrier: float | None = None,
    max_offset: float | None = None,
    part: str | None = None,
    channel: int | None = None,
) -> list[Command]:
    """The commands in a photodiode's samples, as `gr_uep rx` finds them in a file.

    It warns if it finds no lamp, if slots were unreadable, or if a lamp was not followed: one with
    another codebook, one too many, or one on another channel.

    Args:
        code: a codebook, a preset's name or a file's path; or a list of those that lamps may have.
        samples: real or complex, of any offset, gain and polarity. A column each, for channels.
        samp_rate: samples a second; at least twice the symbol rate.
        symbol_rate: the lamp's symbols a second, to within 3%.
        min_confidence, false_budget, look_back, lamps: as for the block `receiver`.
        subcarrier: in Hz, the tone that the lamp's signal keys.
        max_offset: in Hz, by how much that tone may be off; by default half the symbol rate.
        part: what holds the light in complex samples with no subcarrier: "i", "q" or "envelope".
            By default the best is followed.
        channel: the column to read, from 0; by default the best is followed.

    Returns:
        A list of `Command`, in the order in which they were heard.

    Example:
        >>> light = uep.transmit("v2x45", ["brake", "turn_left"], 48_000, 6_000)
        >>> noisy = np.random.default_rng(1).normal(light, 0.5)
        >>> [command.message for command in uep.receive("v2x45", noisy, 48_000, 6_000)]
        ['brake', 'turn_left']
    """
    from ..recordings.samples import in_memory
    from .receiving import Listener

    if part not in (None, *PARTS):
        raise InputError(f"part must be one of {', '.join(PARTS)}, not {brief(part)}")
    check_rates(samp_rate, symbol_rate)
    if not samp_rate:
        raise InputError(f"the sample rate must be above zero, not {brief(samp_rate)}")
    listener = Listener(
        as_codes(code),
        symbol_rate,
        subcarrier=subcarrier,
        max_offset=max_offset,
        min_confidence=min_confidence,
        false_budget=false_budget,
        part=part,
        lamps=lamps,
        look_back=look_back,
    )
    commands, conditions = [], Conditions()
    missed: dict[str, Missed] = {}
    with closing(listener.from_recording(in_memory(_table(samples), samp_rate), channel)) as events:
        for event in events:
            if isinstance(event, Command):
                commands.append(event)
            elif isinstance(event, Missed):
                missed[event.branch] = event
            else:
                conditions.note(event)
    _warn_of_losses(conditions, missed.values(), listener.codes.values())
    return commands
