# SPDX-License-Identifier: GPL-3.0-or-later
"""The exported receiver, compiled for the host, and a 10-bit converter in front of it."""

import ctypes
import itertools
from pathlib import Path

import numpy as np
import oracles
from gnuradio import uep
from lamps import STRICT
from support import program

WRAPPER = """
#include "code.h"
static uep_receiver rx;
void init(void) { uep_receiver_init(&rx); }
int locked(void) { return uep_receiver_locked(&rx); }
long strength(void) { return (long)uep_receiver_strength(&rx); }
long unreadable(void) { return (long)uep_receiver_unreadable(&rx); }
int feed(const int16_t *samples, int count, int poll_every, int32_t *ids)
{
    int at, heard = 0;
    for (at = 1; at <= count; ++at) {
        uep_receiver_push(&rx, *samples++);
        if (at % poll_every == 0 || at == count)
            heard += (ids[heard] = uep_receiver_poll(&rx)) >= 0;
    }
    return heard;
}
"""
_builds = itertools.count()


class SmallReceiver(ctypes.CDLL):
    def __init__(self, code):
        uep.export(code, "code.h")
        Path("rx.c").write_text(WRAPPER)
        library = Path(f"rx{next(_builds)}.so").resolve()
        flags = ["-std=c99", "-O2", "-Wconversion", "-Wshadow", *STRICT]
        program("cc", *flags, "-shared", "-fPIC", "rx.c", "-o", library)
        super().__init__(str(library))
        self.slot = 4 * code.n

    def more(self, samples, poll_every=None):
        """Polls as seldom as the contract allows."""
        samples = np.ascontiguousarray(samples, np.int16)
        ids = np.zeros(len(samples) // 16 + 2, np.int32)
        count = self.feed(samples.ctypes, len(samples), poll_every or self.slot, ids.ctypes)
        return ids[:count].tolist()

    def hear(self, samples, poll_every=None):
        self.init()
        return self.more(samples, poll_every)


def on_air(code, ids):
    """The symbols of these slots, after the lamp's lead-in and before two idle frames."""
    frame = [code.id_of("idle")] * (360 // code.n)
    return oracles.air_frames(code, frame * 4 + list(ids) + frame * 3)


def sampled(symbols, clock_error=137e-6, delay=0.0):
    """Four means a symbol. `delay` is in samples."""
    step = (1 + clock_error) / 4
    lit_so_far = np.concatenate([[0], np.cumsum(symbols, dtype=float)])
    edges = np.arange(delay / 4, len(symbols), step)
    return np.diff(np.interp(edges, np.arange(len(lit_so_far)), lit_so_far)) / step


def slot_start(code, slot):
    """The sample at which a slot of `on_air` begins."""
    slots = 360 // code.n
    return 4 * ((4 + slot // slots) * (96 + slots * code.n) + 96 + slot % slots * code.n)


def paused(light, at, length, level):
    """The sender's samples stop at that level, and go on where they stopped."""
    return np.concatenate([light[:at], np.full(length, level), light[at:]])


def converted(light, esn0_db, seed=0, swing=24):
    noise = np.random.default_rng(seed).standard_normal(len(light), np.float32)
    return np.clip(np.round(512 + swing * (light + 2 * oracles.sigma(esn0_db) * noise)), 0, 1023)


def mains(count, swings):
    """Rectified 60 Hz, of so many swings from peak to peak."""
    return swings * abs(np.sin(2 * np.pi * 60 / 24_000 * np.arange(count)))


def gaps(count, shortest, longest, apart, seed=0):
    """False in stretches of so many symbols, which lie about `apart` symbols from each other."""
    rng, pairs = np.random.default_rng(seed), count // (2 * apart) + 1
    runs = [
        rng.integers(2 * apart, 6 * apart, pairs),
        rng.integers(4 * shortest, 4 * longest, pairs),
    ]
    return np.repeat(np.tile([True, False], pairs), np.transpose(runs).ravel())[:count]
