# SPDX-License-Identifier: GPL-3.0-or-later
"""Designing to error targets. bench/targets.py has the full-size checks."""

import json
import math
from pathlib import Path

import numpy as np
import oracles
import pytest
from gnuradio import uep
from gnuradio.uep.cli.target_tables import target_tables
from gnuradio.uep.code.link_hazards import link_hazards
from gnuradio.uep.code.link_rules import LinkRules
from gnuradio.uep.design import union_bound
from gnuradio.uep.design.target_report import target_report
from gnuradio.uep.reach.goals import gather_goals
from gnuradio.uep.reach.rates import rates_of
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri
from support import DESIGN_SECONDS, in_process, random_code, through

QUICK = 0.02
LEVELS = [
    {"name": "news", "size": 24, "max_loss": 1e-2},
    {"name": "hints", "size": 6, "max_loss": 1e-3},
    {"name": "act", "messages": ["idle", "brake"], "max_loss": 1e-8, "max_false": 1e-4},
]
SPEC = {"length": 24, "weight": [11, 13], "max_run": 6, "levels": LEVELS}


def worst_excess(code, esn0_db, targets=None):
    targets = targets or code.targets
    rates = oracles.soft_pair_sums(code, esn0_db, targets.isi)
    limits = np.array([rate or np.inf for rate in (*targets.max_loss, *targets.max_false)])
    return (np.r_[rates.sum(axis=1), rates.max(axis=0)] / limits).max()


@pytest.fixture(scope="module")
def small():
    return uep.design(SPEC, effort=QUICK)


@settings(max_examples=20)
@given(st.integers(0, 999), st.sampled_from([30, 64, 65, 200]), st.sampled_from([0, 0.1, 0.33]))
def test_the_required_esn0_is_where_the_naive_bound_meets_the_targets(seed, n, h):
    code = random_code(seed, n, [9, 4, 1]).with_favours([0, seed % 2, 1.5])
    targets = uep.Targets((1e-2, None, 1e-7), (None, 1e-4, 1e-5), h)
    needs = uep.requirements(code, targets)
    assert [(need.level, need.kind) for need in needs] == [
        (0, "max_loss"),
        (2, "max_loss"),
        (1, "max_false"),
        (2, "max_false"),
    ]
    assert uep.required_esn0(code, targets) == max(need.esn0_db for need in needs)
    for need in needs:
        rates = oracles.soft_pair_sums(code, need.esn0_db, h)
        rate = rates[need.level].sum() if need.kind == "max_loss" else rates[:, need.level].max()
        assert rate == pytest.approx(need.limit, rel=2e-3)


def test_two_words_get_the_neyman_pearson_threshold():
    code = uep.Codebook.from_words([["0" * 16], ["1" * 16]])
    tuned = uep.with_best_favours(code, uep.Targets((1e-3, 1e-9), (None, None)))
    low, high = -ndtri([1e-3, 1e-9])
    assert [v.favour for v in tuned.levels] == pytest.approx(
        [0, 16 * (high - low) / (high + low)], abs=0.02
    )
    assert oracles.sigma(uep.required_esn0(tuned)) == pytest.approx(4 / (low + high), rel=1e-3)


@pytest.mark.parametrize("h", [0, 0.2])
def test_no_nearby_favours_do_better(v2x45, h):
    targets = uep.Targets(tuple(10.0**-e for e in (3, 4, 5, 6, 7, 9)), (*[None] * 5, 1e-6), h)
    tuned = uep.with_best_favours(v2x45, targets)
    esn0_db = uep.required_esn0(tuned)
    assert esn0_db < uep.required_esn0(v2x45, targets) - 0.3
    favours = np.array([level.favour for level in tuned.levels])
    for step in np.random.default_rng(0).normal(0, 0.1, (8, 6)):
        assert worst_excess(tuned.with_favours(favours + step), esn0_db - 0.02) > 1


def test_favours_leave_every_word_half_its_lead():
    """The mean loss of a large level would allow giving up the one word next to the important."""
    rest = [word for level in random_code(1, 60, [200]).words() for word in level]
    code = uep.Codebook.from_words([[*rest, "1" * 4 + "0" * 56], ["0" * 60]])
    tuned = uep.with_best_favours(code, uep.Targets((0.05, 1e-12), (None, None)))
    assert tuned.levels[1].favour == pytest.approx(2, abs=0.02)
    assert tuned.decode_soft(tuned.bits()).message.tolist() == list(range(202))


def test_targets_that_are_always_or_never_met():
    code = uep.Codebook.from_words([["0011"], ["0101"]]).with_favours([0, 3])
    needs = uep.requirements(code, uep.Targets((1e-3, 0.9), (None, None)))
    assert [need.esn0_db for need in needs] == [math.inf, -math.inf]
    with pytest.raises(uep.InputError, match="no error targets"):
        uep.required_esn0(code)


@pytest.mark.parametrize("h", [0, 0.2])
def test_a_census_or_a_sample_stands_for_large_levels(monkeypatch, h):
    code = random_code(3, 40, [1100, 3])
    targets = uep.Targets((1e-2, 1e-6), (None, None), h)
    whole = [need.esn0_db for need in uep.requirements(code, targets)]
    rough = union_bound.UnionBound(union_bound.by_level(code), code.n, targets, rough=True)
    assert [n.esn0_db for n in rough.requirements([0, 0])] == pytest.approx(whole, abs=0.01)
    monkeypatch.setattr(union_bound, "MOST_PAIRS", 1 << 20)
    assert [n.esn0_db for n in uep.requirements(code, targets)] == pytest.approx(whole, abs=0.02)
    hasty = union_bound.UnionBound.of(code, targets, patient=False)
    assert hasty.sampled == bool(h)
    assert [n.esn0_db for n in hasty.requirements([0, 0])] == pytest.approx(whole, abs=0.05)


def test_a_design_gains_keeps_its_shape_and_repeats(small):
    words = [word for level in small.words() for word in level]
    assert {word.count("1") for word in words} <= {11, 12, 13}
    assert oracles.longest_run(words) <= 6
    assert link_hazards(small).severity()[:2] == (0, 0)
    assert worst_excess(small, uep.required_esn0(small)) == pytest.approx(1, abs=1e-3)
    needs = target_report(small, uep.best_equal_protection(small), check=False)["needs"]
    own, _, equal, favoured = (need["esn0_db"] for need in needs.values())
    assert own + 0.3 < favoured < equal - 0.3
    small.save("code.json")
    again, loaded = uep.design(SPEC, effort=QUICK), uep.load("code.json")
    assert (again.words(), again.levels, again.targets) == (
        loaded.words(),
        loaded.levels,
        loaded.targets,
    )
    assert uep.design(SPEC, effort=QUICK, seed=2).words() != small.words()


def test_counts_confirm_the_targets_through_a_flowgraph_too(small):
    esn0_db, rng = uep.required_esn0(small), np.random.default_rng(0)
    bounds = oracles.soft_pair_sums(small, esn0_db, 0).sum(axis=1)
    counted = uep.simulate(small, esn0_db, decoder="soft", max_frames=300_000)
    for result, bound, limit in zip(counted, bounds, (1e-2, 1e-3), strict=False):
        assert bound / 2 < result.mer.value and result.mer.low < limit
    sent = rng.integers(0, 24, 40_000)
    y = small.encode(sent) + oracles.sigma(esn0_db) * rng.standard_normal((len(sent), 24))
    heard = through(uep.soft_decoder(small), "fi", y)[0].data()
    assert bounds[0] / 2 < np.mean(heard != sent) < 1.15e-2


def test_a_design_for_isi_beats_one_for_none_there(small):
    aware = uep.design(SPEC | {"isi": 0.3}, effort=QUICK)
    esn0_db = uep.required_esn0(aware)
    assert worst_excess(aware, esn0_db) == pytest.approx(1, abs=3e-3)
    assert esn0_db < uep.required_esn0(uep.with_best_favours(small, aware.targets)) - 0.5


@settings(max_examples=6)
@given(
    st.fixed_dictionaries(
        {"length": st.sampled_from([26, 65]), "seed": st.integers(0, 99)},
        optional={
            "isi": st.just(0.25),
            "weight": st.just(13),
            "max_run": st.just(8),
            "separation": st.just(2),
        },
    ),
    st.integers(0, 3),
)
def test_radii_are_floors(keys, corrects):
    levels = [
        {"size": 7, "corrects": corrects},
        {"size": 2, "max_false": 1e-4},
        {"size": 1, "max_loss": 1e-9, "corrects": 4},
    ]
    code = uep.design(keys | {"levels": levels}, effort=QUICK / 4, time_limit=DESIGN_SECONDS)
    words = [word for level in code.words() for word in level]
    assert oracles.distance_matrix(code)[0].min() > 2 * corrects
    assert oracles.distance_matrix(code)[2, 0] >= 9 + keys.get("separation", 0)
    assert all(word.count("1") == keys.get("weight", word.count("1")) for word in words)
    assert oracles.longest_run(words) <= keys.get("max_run", 130)
    assert oracles.soft_pair_sums(code, 30, code.targets.isi).max() < 1e-9  # no level is given up


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_long_runs_under_isi_are_kept_fit_for_the_link(seed):
    levels = [{"size": 6, "max_loss": 1e-3}, {"messages": ["idle", "stop"], "max_loss": 1e-6}]
    code = uep.design({"length": 32, "isi": 0.5, "levels": levels, "seed": seed}, effort=QUICK)
    assert link_hazards(code).severity()[:2] == (0, 0)


def test_an_algebraic_code_is_not_spoilt():
    code = uep.design({"length": 16, "levels": [{"size": 32, "max_loss": 1e-6}]}, effort=QUICK)
    assert code.levels[0].distance == 8


def test_a_bulk_too_large_to_move_makes_room_for_the_small_levels():
    levels = [{"size": 1500, "max_loss": 1e-2}, {"size": 3, "max_loss": 1e-10}]
    code = uep.design({"length": 28, "levels": levels}, effort=QUICK)
    equal = uep.design(
        {"length": 28, "levels": [{"size": v["size"], "distance": 8} for v in levels]}
    )
    assert code.levels[1].distance > code.levels[0].distance
    assert (
        uep.required_esn0(code)
        < uep.required_esn0(uep.with_best_favours(equal, code.targets)) - 0.5
    )


def test_extending_keeps_the_words(small):
    levels = [LEVELS[0] | {"size": 28}, *LEVELS[1:]]
    with pytest.warns(UserWarning, match="length of 30 is replaced by 24"):
        grown = uep.design(SPEC | {"levels": levels, "length": 30}, extend=small, effort=QUICK)
    assert [
        new[: len(old)] for new, old in zip(grown.words(), small.words(), strict=True)
    ] == small.words()
    assert uep.required_esn0(grown) < uep.required_esn0(small) + 0.3
    with pytest.warns(UserWarning, match="favours are dropped"):
        uep.design(small.promise.with_targets(None), extend=small)


def test_the_shortest_length_at_an_esn0():
    spec = {"length": 40, "levels": [{"size": 6, "max_loss": 1e-3}, {"size": 2, "max_loss": 1e-7}]}
    with pytest.warns(UserWarning, match="length of 40 is replaced"):
        code = uep.design(spec, shortest=True, esn0=6, effort=QUICK)
    assert worst_excess(code, 6) <= 1
    with pytest.raises(uep.NotFoundError, match=r"needs 6\.\d\d dB, not 6,"):
        uep.design(spec, length=code.n - 1, esn0=6, effort=QUICK)


@pytest.mark.parametrize(
    ("change", "options", "complaint"),
    [
        ({}, {"esn0": 0}, r"cannot be met at 0 dB: telling two messages of level act .* 4\.19 dB"),
        ({"weight": [0, 256]}, {"esn0": -20, "shortest": True, "length": 256}, "cannot be met"),
        ({}, {"shortest": True}, "needs --esn0"),
        ({}, {"spend_spare": True}, "is for radii"),
        ({}, {"esn0": math.nan}, "esn0 must be"),
        ({}, {"effort": 0}, "effort must be"),
        ({"levels": LEVELS[::-1]}, {}, "least important first"),
        ({"levels": [{"size": 1, "max_loss": 0.1}]}, {}, "single message"),
        ({"levels": [{"size": 2, "max_loss": 1e-200}]}, {}, "too strict"),
        ({"levels": [{"size": 9, "max_loss": 0.1, "corrects": 9}]}, {}, "cannot exist"),
        ({"levels": [{"size": 2, "corrects": 1}]}, {"esn0": 5}, "is for error targets"),
    ],
)
def test_contradictions_are_named(change, options, complaint):
    with pytest.raises(uep.InputError, match=complaint):
        uep.design(SPEC | change, **options)


def test_the_strong_rule_still_holds():
    with pytest.warns(UserWarning, match="strong rules out"):
        code = uep.design({"length": 24, "levels": LEVELS, "inter_level": "strong"}, effort=QUICK)
    assert uep.inter_level_rules(code)["strong"]


def test_the_preset(v2x45):
    code = uep.load("targets45")
    assert [level.messages for level in code.levels] == [level.messages for level in v2x45.levels]
    assert code.fingerprint == "5576187ba7d9377a"
    assert worst_excess(code, 4.76) < 1
    assert link_hazards(code).severity()[:2] == (0, 0)


def test_design_and_inspect_report_the_targets(capsys):
    Path("spec.yml").write_text(json.dumps(SPEC))
    assert in_process(f"design spec.yml -o code.json --effort {QUICK}") == ""
    printed = capsys.readouterr().out
    assert "equal, favours" in printed
    assert "agrees that every target is met" in printed
    in_process("inspect code.json --json --messages --no-compare")
    report, code = json.loads(capsys.readouterr().out), uep.load("code.json")
    last = {"id": 31, "level": "act", "message": "brake", "codeword": code.words()[2][1]}
    assert report["message_list"][-1] == last
    targets = report["targets"]
    assert 0 <= targets["needs"]["code"]["esn0_db"] - uep.required_esn0(code) < 0.01
    for row in targets["each"]:
        assert row["bound"] <= row["limit"]
        assert row["simulated"]["value"] == pytest.approx(0.85 * row["bound"], rel=0.3)
    targets["each"][0]["limit"] /= 10
    assert "MISSED: news max_loss" in target_tables(targets)


def test_inspect_and_reach_give_the_links_figures_alike(capsys):
    in_process("inspect targets45 --json --no-compare --no-check")
    report = json.loads(capsys.readouterr().out)["targets"]
    code = uep.load("targets45")
    goals = gather_goals(code, {})
    for name, rates in rates_of(code, 0, goals, LinkRules()).items():
        shown = report["needs"]["code"] if name == "ideal" else report[name]
        assert shown["by_target"] == pytest.approx(list(map(rates.needed_db, goals)), abs=0.011)
    # A's limit binds. The simulator, rejecting by the same lead, counts what the bound foretells.
    esn0 = report["link"]["esn0_db"]
    lead = 10 * uep.noise_sigma(esn0) ** 2
    counted = uep.simulate(code, esn0, decoder="soft", min_confidence=lead, max_frames=300_000)
    assert counted[0].mer.value == pytest.approx(0.9e-3, rel=0.2)


def test_loose_radii_are_pointed_out(capsys):
    levels = [{"size": size, "corrects": t} for size, t in ((64, 3), (16, 5), (4, 7))]
    Path("spec.yml").write_text(json.dumps({"length": 63, "levels": levels}))
    in_process("design spec.yml -o code.json")
    assert "(3, 5, 7) are so loose that every level came out equally" in capsys.readouterr().out
    in_process("inspect v2x45 --no-compare --messages")
    printed = capsys.readouterr().out
    assert "so loose" not in printed
    assert printed.splitlines()[-3].split()[:3] == ["brake", "137", "F"]
