# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import oracles
import pytest
from gnuradio import uep
from gnuradio.uep.simulate.flowgraph import count_in_flowgraph
from gnuradio.uep.simulate.rare_event import RareEvents
from gnuradio.uep.simulate.settings import Point, Settings
from gnuradio.uep.uep_python import gaussian_noise
from scipy import stats
from support import random_code

REPETITION = uep.Codebook.from_words([["0" * 9, "1" * 9]])
ORTHOGONAL = uep.Codebook.from_words([["000" * i + "111" + "000" * (7 - i) for i in range(8)]])
GOLAY = uep.design({"length": 23, "levels": [{"size": 4096, "corrects": 3}]})


def orthogonal_mer(esn0_db):
    return oracles.disjoint_words_soft_mer(ORTHOGONAL, esn0_db)


CLOSED_FORMS = {
    "repetition": (REPETITION, "hard", 12.5, lambda db: oracles.more_errors_than(4, 9, db)),
    "golay": (GOLAY, "hard", 14.6, lambda db: oracles.more_errors_than(3, 23, db)),
    "two words": (REPETITION, "soft", 10.5, lambda db: oracles.q_function(1.5 / oracles.sigma(db))),
    "orthogonal": (ORTHOGONAL, "soft", 12.6, orthogonal_mer),
}


class Inline:
    """Workers that are the calling thread, which is far quicker for hundreds of tiny runs."""

    def __init__(self, code):
        self.code = code

    def map(self, job, arguments):
        return [job(self.code, *each) for each in arguments]


def rare_event_runs(code, decoder, esn0):
    seeded = (Settings(decoder, "rare-event", seed, samples=16) for seed in range(200))
    return [RareEvents(code, s, Inline(code)).measure(Point(esn0, 0.0))[0].mer for s in seeded]


def assert_agree(one, other):
    """Within about four standard errors, since many pairs are compared."""
    assert abs(one[0] - other[0]) <= math.hypot(one[2] - one[1], other[2] - other[1])


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_rare_events_meet_closed_forms_down_to_1e_12(name):
    code, decoder, deep, exact = CLOSED_FORMS[name]
    points = [0, 5, 9, deep + 1]
    assert exact(points[-1]) < 1e-12
    for result in uep.simulate(code, points, decoder=decoder, method="rare-event"):
        truth = exact(result.esn0_db)
        assert result.mer.value == pytest.approx(truth, rel=0.03, abs=0)
        assert result.mer.low <= truth <= result.mer.high
        assert result.radius_bound >= truth * (1 - 1e-9)
        assert result.union_bound >= truth * (1 - 1e-9)


@pytest.mark.parametrize("name", ["repetition", "two words", "orthogonal"])
def test_counting_intervals_cover_95_percent(name):
    code, decoder, _, exact = CLOSED_FORMS[name]
    runs = [
        uep.simulate(code, 2, decoder=decoder, seed=seed, workers=1)[0].mer for seed in range(200)
    ]
    truth = exact(2)
    assert 180 <= sum(run.low <= truth <= run.high for run in runs) <= 198


@pytest.mark.parametrize("decoder", ["hard", "soft"])
def test_rare_event_intervals_cover_95_percent(decoder):
    code, truth = ORTHOGONAL, orthogonal_mer(3)
    if decoder == "hard":  # small enough to weigh every error pattern, and not perfect
        code = random_code(1, 12, [8])
        truth = oracles.exact_hard_mer(code, 3)
    runs = rare_event_runs(code, decoder, 3)
    assert 180 <= sum(run.low <= truth <= run.high for run in runs) <= 198
    assert np.mean([run.value for run in runs]) == pytest.approx(truth, rel=0.005)


@pytest.mark.parametrize("esn0", [0, 5, 9, 13.6])
def test_intervals_cover_the_orthogonal_code_at_every_depth(esn0):
    runs, truth = rare_event_runs(ORTHOGONAL, "soft", esn0), orthogonal_mer(esn0)
    assert sum(run.low <= truth <= run.high for run in runs) >= 182


@pytest.mark.parametrize("decoder", ["hard", "soft"])
def test_a_rate_that_underflows_is_not_called_zero(decoder):
    (result,) = uep.simulate(REPETITION, 40, 0.1, decoder=decoder, method="rare-event")
    assert result.mer.value == 0
    assert all(
        0 < top < 1e-250 for top in (result.mer.high, result.radius_bound, result.union_bound)
    )


@pytest.mark.parametrize("h", [0, 0.3])
@pytest.mark.parametrize("tags", [None, "optimal", "repetition"])
def test_simulator_agrees_with_flowgraphs(paper45, tags, h):
    code = uep.TagBch.matching(paper45, tags) if tags else paper45
    (flowgraph,) = count_in_flowgraph([code], Point(2, h), 120_000, 1)
    for counts, result in zip(flowgraph, uep.simulate(code, 2, h, min_errors=2000), strict=True):
        for rate in ("ber", "mer", "gca"):
            assert_agree(getattr(counts, rate), getattr(result, rate))


@pytest.mark.parametrize("decoder", ["hard", "soft"])
def test_neighbours_leak_as_in_a_stream(decoder):
    code, rng = uep.Codebook.from_words([["0011", "0110"], ["1001"]]), np.random.default_rng(0)
    sent = rng.choice(3, 200_000, p=[0.25, 0.25, 0.5])
    y = rng.normal(oracles.isi(code.encode(sent).ravel(), 0.5), oracles.sigma(5)).reshape(-1, 4)
    out = code.decode_hard(y > 1) if decoder == "hard" else code.decode_soft(y, 0.5)
    expected = oracles.level_rates(code, sent, out.message)[1]
    for options in ({"min_errors": 20_000}, {"method": "rare-event"}):
        results = uep.simulate(code, 5, 0.5, decoder=decoder, **options)
        np.testing.assert_allclose([r.mer.value for r in results], expected, rtol=0.06)


@pytest.mark.parametrize(
    ("tags", "options"),
    [
        (None, {}),
        (None, {"isi": 0.3}),
        (None, {"threshold": 0.4}),
        (None, {"min_confidence": 1}),
        (None, {"decoder": "soft"}),
        (None, {"decoder": "soft", "isi": 0.1}),
        ("optimal", {}),
        ("repetition", {"decoder": "soft"}),
    ],
)
def test_rare_events_agree_with_counting(paper45, tags, options):
    code = uep.TagBch.matching(paper45, tags) if tags else paper45
    counted = uep.simulate(code, 1, min_errors=3000, max_frames=500_000, **options)
    # Where each error weight is sampled apart, fewer samples still leave counting the coarser.
    by_weight = options.keys() <= {"min_confidence"}
    aimed = uep.simulate(code, 1, method="rare-event", samples=32 if by_weight else 256, **options)
    for one, other in zip(counted, aimed, strict=True):
        if by_weight:
            assert other.mer.high - other.mer.low < one.mer.high - one.mer.low
        for rate in ("ber", "mer", "gca", "rejection"):
            assert_agree(getattr(one, rate), getattr(other, rate))
        for level in one.confusion:
            assert_agree(one.confusion[level], other.confusion[level])
        parts = [one.rejection, *one.confusion.values()]
        assert sum(part.value for part in parts) == pytest.approx(one.mer.value)
        assert other.mer.low <= other.radius_bound
        if "min_confidence" in options or (tags and "decoder" not in options):
            assert math.isnan(other.union_bound)
        else:
            assert other.mer.low <= other.union_bound


@pytest.mark.parametrize("method", ["monte-carlo", "rare-event"])
def test_a_seed_gives_the_same_results_for_any_workers(method):
    code = random_code(0, 24, [12, 6, 2])

    def sweep(**options):
        effort = {"samples": 8} if method == "rare-event" else {}
        return uep.simulate(code, [2, 4], 0.1, method=method, **effort, **options)

    assert sweep(workers=1) == sweep(workers=5) != sweep(seed=2)


def test_each_level_has_its_own_stopping_rule(paper45):
    results = uep.simulate(uep.TagBch.matching(paper45), 8, max_frames=100_000)
    assert results[0].errors >= 200
    assert results[0].frames < results[5].frames == 100_000


def test_noise_is_gaussian_in_its_tails():
    noise = gaussian_noise(30_000_000, 1)
    noise = np.abs(noise, out=noise)
    edges = np.array([0, 0.1, 0.5, 1, 2, 3, 3.5, 3.7, 4, 4.4, 4.8, np.inf])
    expected = -2 * np.diff(stats.norm.sf(edges)) * len(noise)
    beyond = [np.count_nonzero(noise >= edge) for edge in edges]
    assert stats.chisquare(-np.diff(beyond), expected).pvalue > 0.001


def test_unsupported_combinations_say_so(paper45):
    with pytest.raises(ValueError, match="not supported for the baseline"):
        uep.simulate(uep.TagBch.matching(paper45), 5, 0.2, method="rare-event")
    with pytest.raises(ValueError, match="not supported for rejection"):
        uep.simulate(paper45, 5, 0.2, min_confidence=1, method="rare-event")
    with pytest.raises(ValueError, match="rejects every frame"):
        uep.simulate(paper45, 5, decoder="soft", min_confidence=math.inf, method="rare-event")


def test_noise_sigma_keeps_the_shape_of_its_argument():
    grid = np.arange(-3, 3).reshape(2, 3)
    np.testing.assert_allclose(uep.noise_sigma(grid), oracles.sigma(grid.astype(float)))
    assert uep.noise_sigma([3, 4.5]).tolist() == [uep.noise_sigma(3), uep.noise_sigma(4.5)]
    assert type(uep.noise_sigma(np.float32(3))) is float
    with pytest.raises(TypeError, match="Es/N0 must be a real number"):
        uep.noise_sigma("3")
