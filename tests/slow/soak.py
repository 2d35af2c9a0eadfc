# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the link in real time at 1 Msample/s. Usage: soak.py SECONDS."""

import os
import random
import sys
import time
from collections import deque
from contextlib import closing
from pathlib import Path

from gnuradio import blocks, gr, uep
from gnuradio.uep.link.events import event_of
from gnuradio.uep.running import Mailbox, running
from gnuradio.uep.uep_python import plain_value

SAMP_RATE, SYMBOL_RATE = 1e6, 125e3


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20


def main(seconds):
    code, flowgraph, mailbox = uep.load("v2x45"), gr.top_block(), Mailbox(plain_value)
    lamp, receiver = (
        make(code, SAMP_RATE, SYMBOL_RATE) for make in (uep.transmitter, uep.receiver)
    )
    noise = uep.noise_sigma(11) * 8**0.5
    path = uep.front_end(
        SAMP_RATE,
        ambient=10,
        hum=1,
        ac_coupling=20,
        clock_ppm=200,
        noise=noise,
        lamp=5,
        lamp_frequency=9130,
    )
    flowgraph.connect(lamp, blocks.throttle(4, SAMP_RATE), path, receiver)
    for port in ("commands", "status"):
        flowgraph.msg_connect(receiver, port, mailbox, "in")

    rng, on_the_way, arrived, sizes = random.Random(1), deque(), 0, []
    start = time.monotonic()
    with closing(running(flowgraph)) as ticks:
        for _ in ticks:
            for event in map(event_of, mailbox.take()):
                if isinstance(event, uep.Command):
                    assert event.id == on_the_way.popleft(), f"lost or wrong: {event}"
                    arrived += 1
            elapsed = time.monotonic() - start
            if elapsed >= len(sizes):
                sizes.append(megabytes())
            if elapsed > seconds:
                lamp.finish()
            elif receiver.status()["time"] > 0.5 and lamp.waiting() < 50:
                batch = [rng.randrange(code.id_of("idle")) for _ in range(50)]
                on_the_way.extend(batch)
                lamp.send_in_order(batch)
    growth = max(sizes) - sizes[len(sizes) // 10]
    print(f"{arrived} commands in order, {len(on_the_way)} missing, memory gained {growth:.1f} MB")
    assert arrived > 0
    assert not on_the_way
    assert growth < 2


if __name__ == "__main__":
    main(float(sys.argv[1]))
