# SPDX-License-Identifier: GPL-3.0-or-later
"""The link at 8 samples a symbol: loss, delivery, speed, memory and delay."""

import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from typing import Any

import numpy as np
import pmt
from common import Array, best_seconds, finish, memory_growth, on_cores, report
from gnuradio import blocks, gr, uep
from gnuradio.uep.running import Mailbox, running

CODE = uep.load("v2x45")
SAMP_RATE, SYMBOL_RATE = 48_000, 6_000
LEAD_IN = 100
LEVEL_OF = np.repeat(range(6), [level.size for level in CODE.levels])
HOSTILE = {"gain": -1, "ambient": 10, "hum": 1, "ac_coupling": 20, "clock_ppm": 200}


def commands(count: int, seed: int) -> Array:
    """Every level gets an equal share."""
    weights = 1 / np.bincount(LEVEL_OF)[LEVEL_OF]
    weights[CODE.id_of("idle")] = 0
    return np.random.default_rng(seed).choice(len(CODE), count, p=weights / weights.sum())


def lamp_and_path(sent: Array, esn0_db: float, **impairments: float) -> list[Any]:
    lamp = uep.transmitter(CODE, SAMP_RATE, SYMBOL_RATE, latency=10, lead_in=LEAD_IN)
    lamp.send_in_order(sent.tolist())
    lamp.finish()
    noise = uep.noise_sigma(esn0_db) * 8**0.5
    return [lamp, uep.front_end(SAMP_RATE, noise=noise, seed=int(100 * esn0_db), **impairments)]


def heard_by_slot(sent: Array, esn0_db: float, least: float | None, **impairments: float) -> Array:
    """What came out for each command sent; -1 where nothing did."""
    flowgraph, store = gr.top_block(), blocks.message_debug()
    receiver = uep.receiver(CODE, SAMP_RATE, SYMBOL_RATE, least)
    flowgraph.connect(*lamp_and_path(sent, esn0_db, **impairments), receiver)
    flowgraph.msg_connect(receiver, "commands", store, "store")
    flowgraph.run()
    heard, keys = np.full(len(sent), -1), [pmt.intern("time"), pmt.intern("id")]
    for message in map(store.get_message, range(store.num_messages())):
        when, id_ = (pmt.to_double(pmt.dict_ref(message, key, pmt.PMT_NIL)) for key in keys)
        symbol = when * SYMBOL_RATE / (1 + 1e-6 * impairments.get("clock_ppm", 0))
        frame, within = divmod(symbol - 96 + 22, 456)
        if 0 <= (slot := int(8 * (frame - LEAD_IN) + within // 45)) < len(sent):
            heard[slot] = id_
    return heard


def error_rates(esn0_db: float) -> Array:
    sent = commands(1_000_000, int(100 * esn0_db))
    lost = heard_by_slot(sent, esn0_db, None, clock_ppm=200) != sent
    rates: Array = np.bincount(LEVEL_OF[sent], lost) / np.bincount(LEVEL_OF[sent])
    return rates


def crossing(snrs: Array, rates: Array) -> float:
    """Where a line through log MER meets 1e-3."""
    near = np.argsort(np.abs(np.log(rates / 1e-3)))[:3]
    slope, intercept = np.polyfit(snrs[near], np.log(rates[near] / 1e-3), 1)
    return float(-intercept / slope)


def loss() -> None:
    snrs, fine = np.arange(2.2, 3.8, 0.3), np.arange(1, 4, 0.1)
    with ProcessPoolExecutor(2) as pool:
        link = np.array(list(pool.map(error_rates, snrs)))
    ideal = uep.simulate(CODE, fine, decoder="soft", method="rare-event")
    for index, level in enumerate(CODE.levels):
        best = crossing(fine, np.array([r.mer.value for r in ideal[index::6]]))
        ours = crossing(snrs, link[:, index])
        detail = f"{ours:.2f} against {best:.2f} dB"
        report(f"level {level.name}: loss at MER 1e-3, dB", ours - best, most=1, detail=detail)


def delivery() -> None:
    sent = commands(200_000, 1)
    for esn0_db in (9, 6):
        heard = heard_by_slot(sent, esn0_db, 5, **HOSTILE)
        what = f"all impairments at {esn0_db} dB, of {len(sent)} commands:"
        required = esn0_db == 9
        report(
            f"{what} lost", np.count_nonzero(heard < 0), most=len(sent) / 1000 if required else None
        )
        report(
            f"{what} wrong",
            np.count_nonzero((heard >= 0) & (heard != sent)),
            most=0 if required else None,
        )


def speed() -> None:
    flowgraph, recording = gr.top_block(), blocks.vector_sink_f()
    flowgraph.connect(*lamp_and_path(commands(8000, 1), 9), recording)
    flowgraph.run()
    samples = 60_000_000

    def replay(data: Any) -> tuple[Any, Any]:
        flowgraph, head = gr.top_block(), blocks.head(4, samples)
        flowgraph.connect(blocks.vector_source_f(data, True), head, uep.receiver(CODE, 1e7, 1.25e6))
        return flowgraph, head

    noise = np.random.default_rng(1).normal(size=10**6).tolist()
    for name, data in (("every slot a command", recording.data()), ("searching noise", noise)):
        seconds = min(best_seconds(replay(data)[0].run, rounds=1)[0] for _ in range(3))
        report(f"receiver, {name}: times real time at 10 Msample/s", samples / seconds / 1e7, 1)
    flowgraph, head = replay(recording.data())
    growth = memory_growth(flowgraph, lambda: head.nitems_written(0) == samples)
    report("receiver: memory gained, MB", growth, most=2)


def delays(latency: float) -> Array:
    """Milliseconds from send to receipt for brake, behind a full queue, paced in real time."""
    flowgraph, mailbox, rng = gr.top_block(), Mailbox(), np.random.default_rng(1)
    lamp = uep.transmitter(CODE, SAMP_RATE, SYMBOL_RATE, latency=latency, queue_size=1000)
    pace, receiver = blocks.throttle(4, SAMP_RATE), uep.receiver(CODE, SAMP_RATE, SYMBOL_RATE)
    pace.set_max_noutput_items(48)
    flowgraph.connect(lamp, pace, receiver)
    flowgraph.msg_connect(receiver, "commands", mailbox, "in")
    measured = []
    with closing(running(flowgraph, mailbox.arrived)) as ticks:
        next(ticks)
        for _ in range(41):
            while lamp.waiting() < 200:
                lamp.send(0)
            time.sleep(rng.uniform(0, 0.08))
            start = time.perf_counter()
            lamp.send(CODE.id_of("brake"))
            while not any(command["message"] == "brake" for command in mailbox.take()):
                next(ticks)
            measured.append(1000 * (time.perf_counter() - start))
    return np.array(measured[1:])


def delay() -> None:
    ours, stock = delays(0.005), delays(10)
    detail = f"median {np.median(ours):.0f}; with GNU Radio's usual buffer, worst {stock.max():.0f}"
    report("brake behind a full queue, 48 kHz, 6 kBd: worst delay, ms", ours.max(), detail=detail)


if __name__ == "__main__":
    with on_cores(2):
        for measure in (loss, delivery, speed, delay):
            measure()
    finish()
