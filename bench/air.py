# SPDX-License-Identifier: GPL-3.0-or-later
"""The link at 8 samples a symbol, for the benchmarks that send commands over it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from common import Array
from gnuradio import blocks, gr, uep

CODE = uep.load("v2x45")
SAMP_RATE, SYMBOL_RATE = 48_000, 6_000
LEAD_IN = 14  # frames; a second in format 1
LEVEL_OF = np.repeat(range(6), [level.size for level in CODE.levels])


def commands(count: int, seed: int) -> Array:
    """Every level gets an equal share."""
    weights = 1 / np.bincount(LEVEL_OF)[LEVEL_OF]
    weights[CODE.id_of("idle")] = 0
    return np.random.default_rng(seed).choice(len(CODE), count, p=weights / weights.sum())


def front_end(esn0_db: float, **impairments: float) -> Any:
    noise = uep.noise_sigma(esn0_db) * 8**0.5
    return uep.front_end(SAMP_RATE, noise=noise, seed=int(100 * esn0_db) % 10**6, **impairments)


def lamp_of(sent: Array, code: Any = CODE, **options: float) -> Any:
    lamp = uep.transmitter(code, SAMP_RATE, SYMBOL_RATE, latency=10, lead_in=LEAD_IN, **options)
    lamp.send_in_order(sent.tolist())
    lamp.finish()
    return lamp


def heard_by_slot(
    sent: Array,
    path: Any,
    room: Callable[[Array], Array] | None = None,
    clock_ppm: float = 0,
    **options: float | None,
) -> tuple[Array, int]:
    """What came out for each slot sent, -1 where nothing did, and how many came for no slot.

    `room` gives the light to add at given times; it repeats after 40 s.
    """
    flowgraph, store = gr.top_block(), blocks.message_debug()
    receiver = uep.receiver(CODE, SAMP_RATE, SYMBOL_RATE, **options)
    chain = [lamp_of(sent), path]
    if room is not None:
        chain.append(blocks.add_ff())
        light = room(np.arange(40 * SAMP_RATE) / SAMP_RATE)
        flowgraph.connect(blocks.vector_source_f(light.tolist(), True), (chain[-1], 1))
    flowgraph.connect(*chain, receiver)
    flowgraph.msg_connect(receiver, "commands", store, "store")
    flowgraph.run()
    heard, stray, keys = np.full(len(sent), -1), 0, [pmt.intern("time"), pmt.intern("id")]
    for message in map(store.get_message, range(store.num_messages())):
        when, id_ = (pmt.to_double(pmt.dict_ref(message, key, pmt.PMT_NIL)) for key in keys)
        frame, within = divmod(when * SYMBOL_RATE / (1 + 1e-6 * clock_ppm) - 96 + 22, 456)
        slot = int(8 * (frame - LEAD_IN) + within // 45)
        if 0 <= slot < len(sent) and heard[slot] < 0:
            heard[slot] = id_
        else:
            stray += 1
    return heard, stray
