# SPDX-License-Identifier: GPL-3.0-or-later
"""A sender of on-air format 2, written from docs/formats.md alone."""

from functools import reduce
from operator import xor

import numpy as np
from oracles import _mix as mix
from oracles import fingerprint

SYNC_WORD = 0xFE184D52
ROWS = (
    0x967C6EA0,
    0x2CF8DD42,
    0x59F1BA84,
    0xB3E37508,
    0x67C6EA12,
    0xFB8AD0C8,
    0x193EE2B4,
    0x56864FB8,
)


def scramble(x):
    x %= 2**32
    x = (x ^ x >> 16) * 0x85EBCA6B % 2**32
    x = (x ^ x >> 16) * 0xC2B2AE35 % 2**32
    return x ^ x >> 16


def coded(byte):
    return reduce(xor, (row for place, row in enumerate(ROWS) if byte >> place & 1), 0)


def disguised(word, seed):
    b, n = list(map(int, word)), len(word)
    for i in range(n):
        draw = scramble(seed + i)
        other = i + ((draw >> 16) * (n - i) >> 16)
        b[i], b[other] = b[other], b[i]
        yield b[i] ^ (draw & 1)


def slots_for(code, commands, lead_in):
    """The id in each slot: idle frames, each command's copies, and one more whole frame."""
    idle, slots = code.id_of("idle"), 360 // code.n
    ids = [id_ for id_ in commands for _ in range(1 if id_ == idle else code.level_of(id_).copies)]
    return [idle] * lead_in * slots + ids + [idle] * (-len(ids) % slots + slots)


def symbols(code, ids, address=0, first_counter=0):
    """With one of `ids` in each slot. 1 is lit."""
    high, low = divmod(mix(mix(fingerprint(code), code.id_of("idle")), 2), 2**32)
    key = scramble(scramble(high ^ address) ^ low)
    words, bits = [word for level in code.words() for word in level], []
    for number, id_ in enumerate(ids):
        frame, slot = divmod(number, 360 // code.n)
        counter = (first_counter + frame) % 256
        if slot == 0:
            fields = SYNC_WORD, high, coded(address) ^ low, coded(counter) ^ key
            bits += [field >> place & 1 for field in fields for place in reversed(range(32))]
        bits += disguised(words[id_], scramble(key + 512 * counter + slot))
    return np.c_[bits, np.subtract(1, bits)].ravel()


def samples(symbols, samples_a_symbol, brightness=0.5):
    """The mean light in each whole sample. `brightness` may have a value for each symbol."""
    b = np.broadcast_to(brightness, len(symbols))
    # A symbol has one level at its centre, and the other on both sides of that.
    centre = np.where(b < 0.5, 1, 0)
    width = np.where(symbols == centre, 2 * np.minimum(b, 1 - b), 0)
    side = (1 - width) / 2
    lengths, levels = (
        np.c_[side, width, side].ravel(),
        np.c_[1 - centre, centre, 1 - centre].ravel(),
    )
    times = np.arange(len(symbols))[:, None] + np.c_[0 * side, side, side + width]
    edges = np.arange(int(len(symbols) * samples_a_symbol) + 1) / samples_a_symbol
    light_so_far = np.interp(
        edges, np.r_[times.ravel(), len(symbols)], np.r_[0, np.cumsum(lengths * levels)]
    )
    return samples_a_symbol * np.diff(light_so_far)
