# SPDX-License-Identifier: GPL-3.0-or-later
"""Presses with all their copies, and what a receiver makes of them."""

from typing import Any

import numpy as np
from air import LEAD_IN, SAMP_RATE, SYMBOL_RATE, lamp_of
from common import Array
from gnuradio import gr, uep
from gnuradio.uep.running import Mailbox
from gnuradio.uep.uep_python import FrameShape, plain_value

Command = dict[str, Any]
ROAD, STEADY = uep.load("road45"), uep.load("steady45")


class Presses:
    """`count` random commands of each of the `levels`, shuffled, with 0 to 4 idle slots between."""

    def __init__(self, code: Any, levels: str, count: int, seed: int) -> None:
        rng, idle = np.random.default_rng(seed), code.id_of("idle")
        groups = [level for level in code.levels if level.name in levels]
        choices = [np.setdiff1d(group.first + np.arange(group.size), idle) for group in groups]
        order = rng.permutation(count * len(groups))
        self.code, self.shape, self.levels = code, FrameShape(code), order // count
        self.ids = np.concatenate([rng.choice(ids, count) for ids in choices])[order]
        self.copies = np.array([group.copies for group in groups])[self.levels]
        gaps = rng.integers(5, size=len(order))
        self.firsts = np.cumsum(self.copies + gaps) - self.copies - gaps
        pairs = np.c_[self.ids, np.full(len(order), idle)]
        self.listed = np.repeat(pairs.ravel(), np.c_[np.ones_like(gaps), gaps].ravel())

    def lamp(self, **options: float) -> Any:
        return lamp_of(self.listed, self.code, **options)

    def start_of(self, slots: Array) -> Array:
        shape = self.shape
        frames, within = np.divmod(slots, shape.slots)
        symbols: Array = (frames + LEAD_IN) * shape.length + shape.header + within * shape.slot
        return symbols / SYMBOL_RATE

    def match(self, heard: list[Command], late: float = 0, ppm: float = 0) -> tuple[Array, Array]:
        """For each command, the last press before it, and whether it is a copy of that one."""
        times = (np.array([command["time"] for command in heard]) - late) / (1 + 1e-6 * ppm)
        shape = self.shape
        frames, within = np.divmod(
            times * SYMBOL_RATE - shape.header + shape.slot // 2, shape.length
        )
        numbers = np.minimum(within // shape.slot, shape.slots - 1)
        slots = (shape.slots * (frames - LEAD_IN) + numbers).astype(int)
        press = np.maximum(np.searchsorted(self.firsts, slots, "right") - 1, 0)
        is_right = self.ids[press] == [command["id"] for command in heard]
        is_right &= (slots >= self.firsts[press]) & (slots < (self.firsts + self.copies)[press])
        return press, is_right & (np.abs(self.start_of(slots) - times) < 1.5 / SYMBOL_RATE)

    def tally(self, heard: list[Command], late: float = 0, ppm: float = 0) -> Array:
        """Rows of presses lost, presses reported twice, and wrong commands; a column a level."""
        press, is_right = self.match(heard, late, ppm)
        reports = np.bincount(press, is_right, len(self.ids))
        wrong = np.bincount(press, ~is_right, len(self.ids))
        return np.array([np.bincount(self.levels, w) for w in (reports == 0, reports > 1, wrong)])


def receive(flowgraph: gr.top_block, source: Any, code: Any, **options: Any) -> list[Command]:
    receiver, mailbox = uep.receiver(code, SAMP_RATE, SYMBOL_RATE, **options), Mailbox(plain_value)
    flowgraph.connect(source, receiver)
    flowgraph.msg_connect(receiver, "commands", mailbox, "in")
    flowgraph.run()
    return list(mailbox.take(True))


def through(lamp: Any, path: Any, code: Any, **options: Any) -> list[Command]:
    flowgraph = gr.top_block()
    flowgraph.connect(lamp, path)
    return receive(flowgraph, path, code, **options)
