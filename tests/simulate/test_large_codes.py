# SPDX-License-Identifier: GPL-3.0-or-later
"""Rare events and bounds where levels have too many pairs of words to weigh one by one."""

import functools
import itertools
import math

import numpy as np
import oracles
import pytest
from gnuradio import uep
from gnuradio.uep.simulate import census
from gnuradio.uep.simulate.settings import Point, Settings
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import codes, random_code

QUICK = {"method": "rare-event", "samples": 16, "workers": 1}


def planted(n=64):
    """Random words, with one pair close in Hamming distance and one close only under ISI."""
    (words,) = random_code(1, n, [1200]).words()
    words[700] = "".join("10"[int(bit)] for bit in words[5][:9]) + words[5][9:]
    words[300], words[900] = (words[300][:20] + two * 11 + words[300][42:] for two in ("01", "10"))
    return uep.Codebook.from_words([words])


def product(parts):
    return uep.Codebook.from_words([map("".join, itertools.product(*parts))])


def test_the_closest_pair_of_16384_words_is_never_missed():
    spec = {"length": 64, "levels": [{"size": 16384, "corrects": 2}]}
    code = uep.design(spec, method="paper")
    for result in uep.simulate(code, [10, 13], decoder="soft", **QUICK):
        margin = math.sqrt(code.levels[0].distance) / 2 / oracles.sigma(result.esn0_db)
        closest_pair = 2 * oracles.q_function(margin) / len(code)
        assert closest_pair <= result.mer.high < 3 * closest_pair
        assert closest_pair <= result.union_bound < 3 * closest_pair


@pytest.mark.parametrize(("n", "h"), [(64, 0), (64, 0.4), (64, -0.2), (100, 0.4)])
def test_soft_rates_meet_the_sum_over_all_pairs(n, h):
    code = planted(n)
    (result,) = uep.simulate(code, 17, h, decoder="soft", **QUICK)
    truth = oracles.soft_union_bound(code, 17, h)  # so far out, two rivals never win at once
    assert 0.9 * truth < result.mer.low <= truth <= result.mer.high < 1.1 * truth
    assert (
        math.isnan(result.union_bound)
        if h
        else result.union_bound == pytest.approx(truth, rel=1e-9, abs=0)
    )
    assert result.radius_bound >= truth


@pytest.mark.parametrize(("h", "threshold"), [(0, None), (0, 0.4), (0.3, None), (0.2, 0.6)])
def test_hard_rates_are_those_of_weighing_every_pair(h, threshold, monkeypatch):
    code = uep.Codebook.from_words([planted().words()[0][700::-5]])
    options = QUICK | {"threshold": threshold, "samples": 32}
    (weighed,) = uep.simulate(code, 19, h, **options)
    monkeypatch.setattr(census, "MOST_WEIGHED_PAIRS", 0)
    (sorted_,) = uep.simulate(code, 19, h, **options)
    assert sorted_.mer.value == pytest.approx(weighed.mer.value, rel=0.1, abs=0)
    assert sorted_.mer.high < 1.2 * sorted_.mer.value
    assert sorted_.mer.low <= weighed.mer.high and weighed.mer.low <= sorted_.mer.high
    if h or threshold:
        assert math.isnan(sorted_.union_bound)
    else:
        assert sorted_.union_bound == pytest.approx(weighed.union_bound, rel=1e-9, abs=0)


@pytest.mark.parametrize("decoder", ["hard", "soft"])
def test_intervals_cover_the_exact_rate_of_a_large_uneven_code(decoder):
    """The words are small codes side by side, and a frame is right if each of its parts is."""
    if decoder == "hard":
        parts, snrs = [random_code(seed, 10, [33]).words()[0] for seed in (1, 2)], [6, 9, 14]
        part_mer = oracles.exact_hard_mer
    else:
        widths = [1, 1, 2, *[4] * 8]
        ends = np.cumsum(widths)
        part = [
            ("1" * w).rjust(end, "0").ljust(36, "0") for w, end in zip(widths, ends, strict=True)
        ]
        parts, snrs, part_mer = [part] * 3, [5, 8], oracles.disjoint_words_soft_mer
    code, smalls = product(parts), [uep.Codebook.from_words([part]) for part in parts]
    assert census.large_rivals(code, 0)
    truth = [1 - math.prod(1 - part_mer(small, snr) for small in smalls) for snr in snrs]
    runs = [uep.simulate(code, snrs, decoder=decoder, seed=seed, **QUICK) for seed in range(40)]
    value, low, high = np.array([[result.mer for result in run] for run in runs]).transpose(2, 0, 1)
    assert (((low <= truth) & (truth <= high)).sum(axis=0) >= 35).all()  # 95% fails 1 time in 70
    assert (high - low < 0.2 * value).all()
    np.testing.assert_allclose(value.mean(axis=0), truth, rtol=0.01)
    assert all(r.union_bound >= t for run in runs for r, t in zip(run, truth, strict=True))


def test_an_interval_allows_for_unlike_pairs_that_its_sample_missed():
    """Only 128 of the pairs at the least distance stand for them, however many frames are drawn."""
    golay = uep.design({"length": 24, "levels": [{"size": 1100, "distance": 8}]})
    (result,) = uep.simulate(golay, 16, decoder="soft", **QUICK | {"samples": 64})
    assert result.mer.high / result.mer.value - 1 > 1 / 128


def spectrum(code, level, rivals):
    own, other = (
        code.bits()[v.first :][: v.size] for v in (code.levels[level], code.levels[rivals])
    )
    counts = np.bincount(oracles.distances(own, other).ravel()) // (1 + (level == rivals))
    return [[d, count] for d, count in enumerate(counts) if d and count]


def assert_census(code, level, rivals, found):
    counts, members, _ = found
    assert counts.tolist() == spectrum(code, level, rivals)
    distance, sent, rival = members.T
    assert np.array_equal((code.bits()[sent] ^ code.bits()[rival]).sum(axis=1), distance)
    assert set(distance) == set(counts[:, 0])
    for ids, v in ((sent, code.levels[level]), (rival, code.levels[rivals])):
        assert ((v.first <= ids) & (ids < v.first + v.size)).all()


@given(codes(), st.integers(0, 4), st.integers(0, 4))
def test_a_census_counts_every_pair(code, level, rivals):
    level, rivals = level % len(code.levels), rivals % len(code.levels)
    trial = Settings().trial(code, Point(0, 0), level)
    assert_census(code, level, rivals, trial.count_pairs(rivals, 0, code.levels[level].size, 2))


@pytest.mark.parametrize("n", [30, 130])
def test_algebra_counts_the_pairs_of_a_thinned_linear_code(n):
    rng = np.random.default_rng(n)
    messages = rng.permutation(1024)[:, None] >> np.arange(10) & 1
    bits = messages @ rng.integers(2, size=(10, n)) % 2
    bits[500:] ^= rng.integers(2, size=n)  # the second level lies in another coset
    words = ["".join(map(str, row)) for row in bits]
    code = uep.Codebook.from_words([words[:500], words[500:800]])
    for level, rivals in itertools.product(range(2), repeat=2):
        trial = Settings().trial(code, Point(0, 0), level)
        assert_census(code, level, rivals, trial.count_differences(rivals, 8))
    assert Settings().trial(planted(), Point(0, 0), 0).count_differences(0, 8) is None


def test_the_sample_of_a_class_is_uniform_when_parts_are_merged():
    code = uep.Codebook.from_words([["0" * i + "1" + "0" * (39 - i) for i in range(40)]])
    drawn = []
    for seed in range(300):
        trial = Settings(seed=seed).trial(code, Point(0, 0), 0)
        parts = [census._Census(*trial.count_pairs(0, *part, 8)) for part in ((0, 9), (9, 40))]
        drawn += census._Census.merged(parts, 8).members[:, 1].tolist()
    expected = np.arange(1, 40) / 780 * len(drawn)  # word i is paired with the i before it
    assert stats.chisquare(np.bincount(drawn)[1:], expected).pvalue > 0.001


def test_counting_gets_the_same_bound_unless_it_would_take_long(monkeypatch):
    count = functools.partial(uep.simulate, planted(), 13, decoder="soft", max_frames=10)
    truth = oracles.soft_union_bound(planted(), 13, 0)
    assert count()[0].union_bound == pytest.approx(truth, rel=1e-9, abs=0)
    monkeypatch.setattr(census, "_MOST_PAIRS_FOR_A_BOUND", 1000)
    assert math.isnan(count()[0].union_bound)


def test_a_census_is_the_same_for_any_workers(monkeypatch):
    monkeypatch.setattr(census, "_PAIRS_A_JOB", 100_000)
    one, other = (
        uep.simulate(planted(), 9, decoder="soft", **QUICK | {"workers": count}) for count in (1, 3)
    )
    assert one == other
