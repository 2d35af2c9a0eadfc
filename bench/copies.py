# SPDX-License-Identifier: GPL-3.0-or-later
"""What copies gain in weak light and through a blocked beam, and what they risk."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np
import pmt
from air import CODE, SAMP_RATE, SYMBOL_RATE, front_end, lamp_of
from common import Array, finish, report
from gnuradio import blocks, gr, uep
from gnuradio.uep.uep_python import plain_value
from presses import ROAD, Command, Presses, through

LEVELS, PRESSES = "ABCDEF", 5000
SNRS = np.arange(-8, 6)
SHARES, BLOCKINGS = (0, 0.1, 0.3, 0.5, 0.7), (2, 25)
IDLE_SLOTS = 300_000


def row(name: object, cells: Any, form: str = ".1e") -> None:
    print(f"{name!s:>12}" + "".join(f"{format(cell, form):>9}" for cell in cells), flush=True)


def weak_tally(code: Any, esn0_db: float, count: int) -> Array:
    sent = Presses(code, LEVELS, count, int(esn0_db) + 100)
    return sent.tally(through(sent.lamp(), front_end(esn0_db, clock_ppm=200), code), ppm=200)


def crossing(losses: Array, snrs: Array = SNRS) -> float:
    """The Es/N0 from which at most 1% is lost, by a line through the logarithms."""
    above = int(np.flatnonzero(losses > 0.01).max(initial=0))
    logs = np.log(np.maximum(losses[above : above + 2], 0.5 / PRESSES))
    return float(np.interp(np.log(0.01), logs[::-1], snrs[above : above + 2][::-1]))


def weak_light(pool: ProcessPoolExecutor) -> None:
    equal = uep.Codebook(45, uep.best_equal_protection(CODE).packed(), ROAD.layout())
    codes = {"v2x45": (CODE, 4 * PRESSES), "road45": (ROAD, PRESSES), "equal": (equal, PRESSES)}
    worst = {}
    for name, (code, count) in codes.items():
        tallies = np.array(
            list(pool.map(weak_tally, *zip(*product([code], SNRS, [count]), strict=True)))
        )
        print(f"{name}: share of {count} presses lost")
        row("Es/N0", LEVELS, "")
        for esn0_db, tally in zip(SNRS, tallies, strict=True):
            row(esn0_db, tally[0] / count)
        row("1% at", map(crossing, tallies[:, 0].T / count), ".1f")
        report(f"{name}: presses reported twice", tallies[:, 1].sum(), most=0)
        for levels, columns in (("A to C", slice(3)), ("D to F", slice(3, 6))):
            wrong = tallies[:, 2, columns].sum(axis=1)
            worst[name] = wrong.max() / (3 * count)
            detail = f"{wrong.max():.0f} in {3 * count}, at {SNRS[wrong.argmax()]} dB"
            most = worst["v2x45"] if code.has_copies and levels == "D to F" else None
            report(f"{name}, {levels}: wrong a press, at worst", worst[name], None, most, detail)
        if code is ROAD:
            for esn0_db in (-2, -6):
                lost = tallies[esn0_db - SNRS[0], 0, -1] / count
                report(f"road45, F at {esn0_db} dB: lost, %", 100 * lost, most=1)


class Stopwatch(gr.basic_block):  # type: ignore[misc]
    """Notes how far the receiver has read when each command comes."""

    def __init__(self, receiver: Any) -> None:
        super().__init__("stopwatch", None, None)
        self.heard: list[Command] = []
        self.message_port_register_in(pmt.intern("in"))
        self._receiver = receiver
        self.set_msg_handler(pmt.intern("in"), self.note)

    def note(self, message: Any) -> None:
        self.heard.append(plain_value(message) | {"given": self._receiver.status()["time"]})


def delays(path: Any, code: Any = ROAD) -> Array:
    """Milliseconds from the start of an F's first copy, in the stream's own time."""
    sent, flowgraph = Presses(code, "F", 200, 1), gr.top_block()
    pace, receiver = blocks.throttle(4, 4 * SAMP_RATE), uep.receiver(code, SAMP_RATE, SYMBOL_RATE)
    pace.set_max_noutput_items(48)
    watch = Stopwatch(receiver)
    flowgraph.connect(sent.lamp(), path, pace, receiver)
    flowgraph.msg_connect(receiver, "commands", watch, "in")
    flowgraph.run()
    press, _ = sent.match(watch.heard)
    given: Array = np.array([command["given"] for command in watch.heard])
    return 1000 * (given - sent.start_of(sent.firsts[press]))


def blocked(share: float, hertz: float) -> Any:
    return front_end(12, blockage=share, blockage_frequency=hertz)


def blocked_tally(share: float, hertz: float, code: Any = ROAD) -> Array:
    sent = Presses(code, "ADEF", PRESSES // 2, 1)
    return sent.tally(through(sent.lamp(), blocked(share, hertz), code))


def blocked_beam(pool: ProcessPoolExecutor) -> None:
    cases = [(share, hertz) for hertz in BLOCKINGS for share in SHARES if share or hertz == 2]
    tallies = list(pool.map(blocked_tally, *zip(*cases, strict=True)))
    print(f"road45 at 12 dB: % of {PRESSES // 2} presses lost, and F's delay in ms")
    row("blocked", [*"ADEF", "median", "95%"], "")
    for (share, hertz), tally in zip(cases, tallies, strict=True):
        taken = delays(blocked(share, hertz))
        row(
            f"{share:.0%}, {hertz} Hz",
            [*200 * tally[0] / PRESSES, *np.percentile(taken, [50, 95])],
            ".1f",
        )
    report("blocked: presses reported twice", sum(tally[1].sum() for tally in tallies), most=0)
    report("blocked: wrong commands", sum(tally[2].sum() for tally in tallies), most=0)
    for esn0_db in (-2, -6):
        taken = delays(front_end(esn0_db))
        report(
            f"F at {esn0_db} dB: median delay, ms",
            float(np.median(taken)),
            detail=f"95%: {np.percentile(taken, 95):.0f}",
        )


def false_count(budget: float, esn0_db: float) -> int:
    """With no least confidence, so that the budget alone holds them back."""
    lamp = lamp_of(np.full(IDLE_SLOTS, ROAD.id_of("idle")), ROAD)
    return len(through(lamp, front_end(esn0_db), ROAD, min_confidence=0, false_budget=budget))


def false_commands(pool: ProcessPoolExecutor) -> None:
    for budget in (1e-1, 1e-2, 1e-4, uep.DEFAULT_FALSE_BUDGET):
        counts = list(pool.map(false_count, [budget] * 4, (-6, -3, 0, 3)))
        detail = f"{counts} in {IDLE_SLOTS} at -6, -3, 0 and 3 dB"
        report("false commands an idle slot", max(counts) / IDLE_SLOTS, most=budget, detail=detail)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as workers:
        for measure in (weak_light, blocked_beam, false_commands):
            measure(workers)
    finish()
