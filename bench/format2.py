# SPDX-License-Identifier: GPL-3.0-or-later
"""On-air format 2 with steady45: losses, wrong commands, delays, and its bound at its tightest."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from air import SAMP_RATE, SYMBOL_RATE, front_end, lamp_of
from common import Array, finish, report
from copies import LEVELS, PRESSES, blocked, blocked_tally, crossing, delays, row, weak_tally
from gnuradio import blocks, gr, uep
from gnuradio.uep.running import Mailbox
from gnuradio.uep.uep_python import FrameShape, plain_value
from presses import STEADY, Presses, receive, through

SNRS = np.arange(-8, 8)
IDLE_SLOTS, LOCKS = 100_000, 100
SHAPE = FrameShape(STEADY)


def weak_light(pool: ProcessPoolExecutor) -> None:
    tallies = np.array(list(pool.map(partial(weak_tally, STEADY, count=PRESSES), SNRS)))
    print(f"steady45: share of {PRESSES} presses lost")
    row("Es/N0", LEVELS, "")
    for esn0_db, tally in zip(SNRS, tallies, strict=True):
        row(esn0_db, tally[0] / PRESSES)
    needs = [crossing(losses, SNRS) for losses in tallies[:, 0].T / PRESSES]
    row("1% at", needs, ".1f")
    report("one copy: Es/N0 for 1% lost, dB", max(needs[:3]), most=7, detail="aim 6")
    report("F: Es/N0 for 1% lost, dB", needs[-1], most=-4, detail="aim -6.5")
    report("presses reported twice", tallies[:, 1].sum(), most=0)
    for levels, columns in (("A to C", slice(3)), ("D to F", slice(3, 6))):
        wrong = tallies[:, 2, columns].sum(axis=1)
        detail = f"{wrong.max():.0f} in {3 * PRESSES}, at {SNRS[wrong.argmax()]} dB"
        report(f"{levels}: wrong a press, at worst", wrong.max() / (3 * PRESSES), detail=detail)


def dimmed_loss(brightness: float) -> float:
    """With as much more light as the smaller swing takes away."""
    esn0_db = 6 - 20 * np.log10(2 * min(brightness, 1 - brightness))
    sent = Presses(STEADY, "A", PRESSES, 1)
    heard = through(sent.lamp(brightness=brightness), front_end(esn0_db, clock_ppm=200), STEADY)
    return float(100 * sent.tally(heard, ppm=200)[0, 0] / PRESSES)


def dimmed(pool: ProcessPoolExecutor) -> None:
    levels = (0.1, 0.25, 0.5, 0.75, 0.9)
    for brightness, lost in zip(levels, pool.map(dimmed_loss, levels), strict=True):
        report(f"brightness {brightness:.0%}, 6 dB after the dimming: A lost, %", lost)


def blocked_beam(pool: ProcessPoolExecutor) -> None:
    cases = [(0.0, 2), (0.3, 2), (0.5, 2), (0.5, 25), (0.7, 25)]
    tallies = list(pool.map(partial(blocked_tally, code=STEADY), *zip(*cases, strict=True)))
    print(f"at 12 dB: % of {PRESSES // 2} presses lost, and F's delay in ms")
    row("blocked", [*"ADEF", "median", "95%"], "")
    for (share, hertz), tally in zip(cases, tallies, strict=True):
        taken = np.percentile(delays(blocked(share, hertz), STEADY), [50, 95])
        row(f"{share:.0%}, {hertz} Hz", [*200 * tally[0] / PRESSES, *taken], ".1f")
    report("blocked: presses doubled or wrong", sum(tally[1:].sum() for tally in tallies), most=0)


def lock_seconds(esn0_db: float, seed: int) -> float:
    """From a random moment of a frame, with the clock up to 3% off."""
    rng, flowgraph, mailbox = np.random.default_rng(seed), gr.top_block(), Mailbox(plain_value)
    path = uep.front_end(
        SAMP_RATE,
        noise=uep.noise_sigma(esn0_db) * 8**0.5,
        clock_ppm=rng.uniform(-3e4, 3e4),
        seed=seed,
    )
    receiver = uep.receiver(STEADY, SAMP_RATE, SYMBOL_RATE)
    start = blocks.skiphead(4, int(rng.integers(8 * SHAPE.length)))
    flowgraph.connect(lamp_of(np.zeros(80, int), STEADY), path, start, receiver)
    flowgraph.msg_connect(receiver, "status", mailbox, "in")
    flowgraph.run()
    return min((s["time"] for s in mailbox.take(True) if s["state"] == "locked"), default=np.inf)


def locking(pool: ProcessPoolExecutor) -> None:
    for esn0_db in (12, 7, 0, -4):
        taken = list(pool.map(partial(lock_seconds, esn0_db), range(LOCKS)))
        detail = f"median {np.median(taken):.2f}, of {LOCKS}"
        most = 0.5 if esn0_db >= 7 else None
        report(f"lock at {esn0_db} dB: worst, s", max(taken), most=most, detail=detail)


def false_in_dark_slots(budget: float) -> int:
    """The headers keep the lock, and the receiver takes the noise between them for bits."""
    flowgraph, beam, photodiode = gr.top_block(), blocks.multiply_ff(), front_end(12)
    is_lit: Array = np.arange(8 * SHAPE.length) < 8 * SHAPE.header
    flowgraph.connect(lamp_of(np.full(IDLE_SLOTS, STEADY.id_of("idle")), STEADY), beam, photodiode)
    flowgraph.connect(blocks.vector_source_f(is_lit.tolist(), True), (beam, 1))
    return len(receive(flowgraph, photodiode, STEADY, min_confidence=0, false_budget=budget))


def tightest(pool: ProcessPoolExecutor) -> None:
    budgets = (1e-1, 1e-2, 1e-3, 1e-4, uep.DEFAULT_FALSE_BUDGET)
    for budget, count in zip(budgets, pool.map(false_in_dark_slots, budgets), strict=True):
        detail = f"{count} in {IDLE_SLOTS}"
        report("lit headers, dark slots: false a slot", count / IDLE_SLOTS, None, budget, detail)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as workers:
        for measure in (locking, tightest, dimmed, blocked_beam, weak_light):
            measure(workers)
    finish()
