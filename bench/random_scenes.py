# SPDX-License-Identifier: GPL-3.0-or-later
"""False, wrong and doubled commands in scenes drawn at random; troubles.py draws them,
and for on-air format 2 more_troubles.py.

A scene with a doubled command, or with ten times the false ones that the budget allows, is printed
with its seed. `--first SEED --scenes 1` repeats it. A command that is timed in the idle slot next
to its own press is "a slot off", and counts as a report of that press.
"""

import argparse
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from common import Array, finish, report
from gnuradio import blocks, gr, uep
from gnuradio.uep.running import Mailbox
from gnuradio.uep.uep_python import DEFAULT_LINK_CONFIDENCE, plain_value
from more_troubles import Format2Scene
from troubles import SYMBOL_RATE, Scene

SCENES = {1: Scene, 2: Format2Scene}
KINDS = ("idle slots", "false", "presses", "lost", "wrong", "doubled", "a slot off")


def hear(scene: Scene, budget: float) -> list[dict[str, Any]]:
    """A loose budget gets no least confidence, so that it alone holds commands back."""
    least = DEFAULT_LINK_CONFIDENCE if budget <= uep.DEFAULT_FALSE_BUDGET else 0
    receiver = uep.receiver(
        scene.code, scene.samp_rate, SYMBOL_RATE, least, false_budget=budget, lamps=scene.lamps
    )
    flowgraph, mailbox = gr.top_block(), Mailbox(plain_value)
    with tempfile.NamedTemporaryFile() as file:
        scene.samples.tofile(file.name)
        flowgraph.connect(blocks.file_source(gr.sizeof_float, file.name), receiver)
        flowgraph.msg_connect(receiver, "commands", mailbox, "in")
        flowgraph.run()
    # Other lamps may have our codebook, and their commands are not false.
    return [each for each in mailbox.take(True) if each["address"] not in scene.other_addresses]


def presses_in(scene: Scene, slots: Array, ids: Array, beyond: int) -> Array:
    """The press of each id in its two slots, or so many slots beyond them; -1 if there is none."""
    near = np.clip(slots + np.array([-beyond, beyond]), 0, len(scene.slots) - 1)
    found: Array = np.where(scene.slots[near] == ids[:, None], scene.presses[near], -1).max(axis=1)
    return found


def tally(seed: int, budget: float, air_format: int) -> tuple[str, Counter[str]]:
    """The kind of codebook, and the counts."""
    scene = SCENES[air_format](seed)
    heard = hear(scene, budget)
    times, ids = (np.array([command[key] for command in heard]) for key in ("time", "id"))
    slots = scene.slots_at(times)
    on_time, presses = (presses_in(scene, slots, ids, beyond) for beyond in (0, 1))
    presses = np.where((on_time >= 0) | (scene.presses[slots] >= 0).any(axis=1), on_time, presses)
    is_false = (presses < 0) & (scene.presses[slots] < 0).all(axis=1)
    reports = np.bincount(presses[presses >= 0])
    sent = len(np.unique(scene.presses)) - 1
    counts = (
        np.sum(scene.presses < 0),
        is_false.sum(),
        sent,
        sent - np.count_nonzero(reports),
        np.sum(presses < 0) - is_false.sum(),
        np.sum(reports > 1),
        np.sum(presses != on_time),
    )
    found = Counter(dict(zip(KINDS, map(int, counts), strict=True)))
    if found["false"] > 10 * budget * found["idle slots"] or found["doubled"]:
        faults = ", ".join(f"{found[kind]} {kind}" for kind in ("false", "wrong", "doubled"))
        print(f"seed {seed}: {faults}: {'; '.join(scene.told)}", flush=True)
    is_short = (len(scene.code) - 1) / 2**scene.code.n > budget
    return "all" if air_format == 2 else "short" if is_short else "long", found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", type=int, default=3000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--budget", type=float, nargs="+", default=[uep.DEFAULT_FALSE_BUDGET, 1e-4])
    parser.add_argument("--air-format", type=int, nargs="+", choices=SCENES, default=[*SCENES])
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.scenes)
    for air_format, budget in product(given.air_format, given.budget):
        totals: dict[str, Counter[str]] = defaultdict(Counter)
        with ProcessPoolExecutor(2) as pool:
            count = partial(tally, budget=budget, air_format=air_format)
            for words, found in pool.map(count, seeds, chunksize=5):
                totals[words].update(found)
        for words, total in sorted(totals.items()):
            name = f"format {air_format}, budget {budget:g}, {words} words"
            detail = ", ".join(f"{total[kind]} {kind}" for kind in KINDS)
            rate = total["false"] / max(total["idle slots"], 1)
            report(
                f"{name}: false a slot",
                rate,
                most=None if words == "short" else budget,
                detail=detail,
            )
    finish()


if __name__ == "__main__":
    main()
