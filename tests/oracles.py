# SPDX-License-Identifier: GPL-3.0-or-later
"""Naive second copies of the algorithms, written from their definitions."""

import functools
import itertools
import math

import numpy as np


def bits_of(code):
    digits = "".join(word for level in code.words() for word in level).encode()
    return np.frombuffer(digits, np.uint8).reshape(-1, code.n) - np.uint8(ord("0"))


def distances(frames, words):
    frames, words = frames.astype(np.float32), words.astype(np.float32)
    return (frames @ (1 - words).T + (1 - frames) @ words.T).astype(int)


def two_step_rule(code, frames):
    """The paper's decoder: the nearest group, then the nearest word in it."""
    to_words = distances(frames, bits_of(code))
    groups = [to_words[:, level.first : level.first + level.size] for level in code.levels]
    answers = []
    for f in range(len(frames)):
        level = min(range(len(groups)), key=lambda v: (groups[v][f].min(), -v))
        index = groups[level][f].argmin()
        answers.append((code.levels[level].first + index, level, groups[level][f, index]))
    return np.array(answers).T


def isi(x, h, edge=0.0):
    padded = np.pad(
        np.asarray(x, float), [(0, 0)] * (np.ndim(x) - 1) + [(1, 1)], constant_values=edge
    )
    return h * padded[..., :-2] + padded[..., 1:-1] + h * padded[..., 2:]


def favours_of(code):
    return np.repeat([level.favour for level in code.levels], [v.size for v in code.levels])


def by_levels(code, pairs):
    """From a rate for each sent and decoded word to one for each sent and decoded level."""
    firsts, sizes = [v.first for v in code.levels], [[v.size] for v in code.levels]
    return np.add.reduceat(np.add.reduceat(pairs, firsts, axis=0), firsts, axis=1) / sizes


def nearest_image(code, y, h, edge):
    """The id, and the runner-up's handicap."""
    costs = ((y[:, None, :].astype(float) - isi(bits_of(code), h, edge)) ** 2).sum(axis=2)
    costs -= favours_of(code)
    by_priority = np.concatenate([np.arange(v.size) + v.first for v in reversed(code.levels)])
    ordered = np.sort(costs, axis=1)
    lead = ordered[:, min(1, len(code) - 1)] - ordered[:, 0]
    return by_priority[costs[:, by_priority].argmin(axis=1)], lead


def distance_matrix(code):
    bits = bits_of(code)
    between = distances(bits, bits) + (code.n + 1) * np.eye(len(bits), dtype=int)
    spans = [slice(level.first, level.first + level.size) for level in code.levels]
    return np.array([[between[p, q].min() for q in spans] for p in spans])


def longest_run(words):
    pairs = (a + b for a in words for b in words)
    return max(len(list(run)) for pair in pairs for _, run in itertools.groupby(pair))


def level_rates(code, sent, decoded):
    """BER, MER and GCA by level."""
    level_of = np.repeat(range(len(code.levels)), [level.size for level in code.levels])
    level_of, sent, decoded = (np.asarray(ids).tolist() for ids in (level_of, sent, decoded))
    rates = []
    for number, level in enumerate(code.levels):
        k = math.ceil(math.log2(level.size))
        pairs = [(s, d) for s, d in zip(sent, decoded, strict=True) if level_of[s] == number]
        wrong_bits = [
            k / 2
            if d < 0
            else (int((s - level.first) ^ (d - code.levels[level_of[d]].first)) % 2**k).bit_count()
            for s, d in pairs
        ]
        rates.append(
            (
                np.mean(wrong_bits) / k if k else np.nan,
                np.mean([s != d for s, d in pairs]),
                np.mean([d >= 0 and level_of[d] == number for _, d in pairs]),
            )
        )
    return np.array(rates).T


def sigma(esn0_db):
    return (2 * 10 ** (esn0_db / 10)) ** -0.5


def q_function(x):
    return math.erfc(x / math.sqrt(2)) / 2


def more_errors_than(radius, n, esn0_db):
    p = q_function(0.5 / sigma(esn0_db))
    return sum(math.comb(n, w) * p**w * (1 - p) ** (n - w) for w in range(radius + 1, n + 1))


def exact_hard_mer(code, esn0_db):
    """By weighing every error pattern."""
    patterns = np.arange(2**code.n)[:, None] >> np.arange(code.n) & 1
    p, weights = q_function(0.5 / sigma(esn0_db)), patterns.sum(axis=1)
    decoded = two_step_rule(code, patterns)[0]
    numbers = bits_of(code) @ (1 << np.arange(code.n))
    lost = [decoded[np.arange(2**code.n) ^ number] != i for i, number in enumerate(numbers)]
    return np.mean(lost @ (p**weights * (1 - p) ** (code.n - weights)))


def disjoint_words_soft_rates(code, esn0_db, lead=0):
    """The confusion of levels, and each one's rejections.

    Where no two words share a one, their scores are independent Gaussians.
    """
    from scipy.special import log_ndtr

    ones, z = bits_of(code).sum(axis=1).astype(float), np.arange(-30, 30, 0.1)
    spreads, density = 2 * sigma(esn0_db) * np.sqrt(ones), np.exp(-z * z / 2)
    wrong, rejected = np.zeros((2, len(code), len(code)))
    for sent, best in itertools.product(range(len(code)), repeat=2):
        means = favours_of(code) + np.where(np.arange(len(code)) == sent, ones, -ones)
        score = means[best] + spreads[best] * z[:, None]
        wins, is_accepted = (
            np.delete(log_ndtr((score - gap - means) / spreads), best, axis=1).sum(axis=1)
            for gap in (0, lead)
        )
        wrong[sent, best] = np.average(np.exp(is_accepted), weights=density) * (sent != best)
        too_close = -np.exp(wins) * np.expm1(is_accepted - wins)
        rejected[sent, best] = np.average(too_close, weights=density)
    return by_levels(code, wrong), by_levels(code, rejected).sum(axis=1)


def disjoint_words_soft_mer(code, esn0_db):
    """For a code of one level."""
    return disjoint_words_soft_rates(code, esn0_db)[0].item()


def soft_pair_sums(code, esn0_db, h, lead=0):
    """By sent and rival level, the summed chances that a rival is `lead` ahead, or more."""
    from scipy.special import ndtr

    bits = bits_of(code)
    images = isi(bits, h, 0.5)
    energies, total = (images**2).sum(axis=1), 0

    def squared_distances(y):
        return (y**2).sum(axis=1)[:, None] + energies - 2 * y @ images.T

    def share(which):
        """In a stream whose levels have equal shares."""
        return np.mean([which[v.first :][: v.size].mean() for v in code.levels])

    apart = np.sqrt(squared_distances(images) + np.eye(len(code)))
    for before, after in itertools.product((0, 1), repeat=2) if h else [(None, None)]:
        y, chance = images, 1
        if h:
            y = isi(np.pad(bits, [(0, 0), (1, 1)], constant_values=[(0, 0), (before, after)]), h)
            y, chance = y[:, 1:-1], share(bits[:, -1] == before) * share(bits[:, 0] == after)
        costs = squared_distances(y) - favours_of(code)
        wins = ndtr((np.diag(costs)[:, None] - costs - lead) / (2 * sigma(esn0_db) * apart))
        np.fill_diagonal(wins, 0)
        total += chance * by_levels(code, wins)
    return total


def soft_union_bound(code, esn0_db, h):
    """For a code of one level."""
    return soft_pair_sums(code, esn0_db, h).item()


def _mix(state, value):
    z = ((state ^ value) + 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def fingerprint(code):
    """As docs/formats.md defines it."""
    numbers = [int(word, 2) for level in code.words() for word in level]
    limbs = [number >> at & 2**64 - 1 for number in numbers for at in range(0, code.n, 64)]
    state = 0
    for value in [code.n, len(code.levels), *(level.size for level in code.levels), *limbs]:
        state = _mix(state, value)
    for text in _meanings(code) if code.covers_meanings else ():
        for value in [len(text.encode()), *text.encode()]:
            state = _mix(state, value)
    copies = [level.copies for level in code.levels]
    air_format = [0, code.air_format] if code.air_format > 1 else []
    return functools.reduce(_mix, (copies if max(copies) > 1 else []) + air_format, state)


def _meanings(code):
    for level in code.levels:
        yield level.name
        for id_ in range(level.first, level.first + level.size):
            yield (command := code.command_of(id_))
            yield code.name_of(id_)[len(command) + 1 :]


def air_frames(code, ids):
    """The symbols of on-air format 1, as docs/formats.md defines it."""
    number = _mix(_mix(fingerprint(code), code.id_of("idle")), 1)
    nibbles = ["0011", "0101", "0110", "1001", "1010", "1100"]
    header = f"{0x4E88B1D2DDC6:048b}" + "".join(nibbles[number // 6**i % 6] for i in range(12))
    words, slots = [word for level in code.words() for word in level], 360 // code.n
    text = "".join(header * (i % slots == 0) + words[id_] for i, id_ in enumerate(ids))
    return np.frombuffer(text.encode(), np.uint8) - ord("0")


def slots_with_copies(code, arrivals):
    """The id in each slot, as docs/copies.md says. `arrivals` has a list of ids for each slot."""
    idle, waiting, slots = code.id_of("idle"), [], []
    on_air, sent = None, 0

    def rank(id_):
        return code.level_of(id_).first

    for arrived in arrivals:
        waiting += [id_ for id_ in arrived if id_ != idle]
        if on_air is not None and sent == code.level_of(on_air).copies:
            on_air = None
        if waiting:
            best = max(waiting, key=rank)
            if on_air is None or rank(best) + (sent >= 4) > rank(on_air):
                waiting.remove(best)
                on_air, sent = best, 0
        slots.append(idle if on_air is None else on_air)
        sent += 1
    return slots
