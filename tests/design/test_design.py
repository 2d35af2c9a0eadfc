# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import resource
import signal
import subprocess
from pathlib import Path

import numpy as np
import oracles
import pytest
import yaml
from gnuradio import uep
from hypothesis import given
from hypothesis import strategies as st
from support import DESIGN_SECONDS, SPECS, cli, refusal, with_errors

HARD = {"length": 20, "levels": [{"size": 2560, "distance": 6}]}


def assert_meets(code, spec):
    """Checks a spec, as a dict, with the naive oracles."""
    levels, measured = spec["levels"], oracles.distance_matrix(code)
    assert code.n == spec["length"]
    assert [level.size for level in code.levels] == [level["size"] for level in levels]
    own = [level.get("distance") or 2 * level["corrects"] + 1 for level in levels]
    gaps = np.abs(np.subtract.outer(range(len(own)), range(len(own))))
    needed = np.maximum.outer(own, own) + spec.get("separation", 0) * np.maximum(gaps - 1, 0)
    assert np.all((measured >= needed) | (measured > code.n))
    if spec.get("inter_level") == "strong":
        within = measured.diagonal() % (code.n + 1)
        assert np.all(measured >= np.maximum.outer(within, within))
    words = [word for level in code.words() for word in level]
    low, high = spec.get("weight", (0, code.n))
    assert all(low <= word.count("1") <= high for word in words)
    assert "max_run" not in spec or oracles.longest_run(words) <= spec["max_run"]


easy_levels = st.lists(
    st.fixed_dictionaries({"size": st.integers(1, 9), "corrects": st.integers(0, 3)}),
    min_size=1,
    max_size=4,
).map(lambda levels: sorted(levels, key=lambda level: level["corrects"]))
easy_specs = st.fixed_dictionaries(
    {
        "length": st.sampled_from([40, 45, 64, 65]),
        "levels": easy_levels,
        "seed": st.integers(0, 99),
    },
    optional={
        "inter_level": st.just("strong"),
        "separation": st.integers(0, 2),
        "weight": st.sampled_from([[20, 20], [17, 22]]),
        "max_run": st.integers(5, 8),
    },
)


@given(easy_specs)
def test_every_key_is_honoured(spec):
    assert_meets(uep.design(spec), spec)


@pytest.mark.parametrize("method", ["auto", "paper", "local", "algebraic"])
def test_each_method_repeats_for_a_seed(method):
    spec = {"length": 32, "levels": [{"size": 40, "corrects": 3}, {"size": 3, "corrects": 6}]}
    code = uep.design(spec, method=method)
    assert_meets(code, spec)
    assert method in ("auto", code.made["method"])
    assert uep.design(spec, method=method).words() == code.words()
    assert uep.design(spec, method=method, seed=2).words() != code.words()


@pytest.mark.parametrize("name", ["v2x45", "dimmed36"])
def test_example_specs(name):
    path = SPECS / f"{name}.yml"
    cli(
        "design -o one.json",
        path,
        preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]),
    )
    assert_meets(uep.load("one.json"), yaml.safe_load(path.read_text()))
    assert uep.load("one.json").words() == uep.design(path).words()


def test_dense45_corrects_what_it_promises():
    uep.design(SPECS / "dense45.yml").save("dense.json")
    code, rng = uep.load("dense.json"), np.random.default_rng(0)
    assert [level.size for level in code.levels] == [262_144, 64, 16, 4]
    ids = np.r_[rng.integers(0, 262_144, 116), 262_144:262_228]
    radii = np.repeat([5, 7, 8, 9], [116, 64, 16, 4])
    assert np.all(
        np.partition(oracles.distances(code.encode(ids), code.bits()), 1)[:, 1] > 2 * radii
    )
    frames = with_errors(rng, code.encode(ids), radii)
    assert code.decode_hard(frames).message.tolist() == ids.tolist()


@pytest.mark.parametrize(
    ("n", "size", "d"),
    [
        *[(24, 4096, 8), (32, 64, 16), (31, 2048, 11), (48, 65536, 12), (63, 1024, 27)],
        *[
            (40, 512, 16),
            (45, 8192, 16),
            (16, 256, 6),
            (23, 4096, 7),
            (12, 24, 6),
            (127, 256, 63),
        ],
    ],
)
def test_known_codes_are_reached(n, size, d):
    spec = {"length": n, "levels": [{"size": size, "distance": d}]}
    bits = uep.design(spec, time_limit=DESIGN_SECONDS).bits()
    assert bits.shape == (size, n)
    assert np.partition(oracles.distances(bits[:: size // 256 or 1], bits), 1)[:, 1].min() >= d


@pytest.mark.parametrize(
    ("spec", "bound"),
    [
        (SPECS / "impossible45.yml", "Plotkin"),
        ({"length": 23, "levels": [{"size": 4097, "corrects": 3}]}, "sphere-packing"),
        (
            {"length": 15, "levels": [{"size": 2000, "corrects": 1}, {"size": 2, "corrects": 3}]},
            "sphere-packing",
        ),
        ({"length": 8, "weight": 2, "levels": [{"size": 29, "corrects": 0}]}, "only 28 words"),
    ],
)
def test_impossible_specs_name_their_bound(spec, bound):
    with pytest.raises(uep.ImpossibleSpecError, match=bound):
        uep.design(spec)


def test_not_found_gives_the_nearest_spec():
    with pytest.raises(uep.NotFoundError, match=r"may exist.*nearest spec") as caught:
        uep.design({"length": 10, "levels": [{"size": 73, "distance": 3}]}, time_limit=3)
    assert uep.design(caught.value.nearest).levels[0].distance == 2


def test_shortest_length_and_spare_distance():
    assert uep.design({"levels": [{"size": 16, "corrects": 1}]}, shortest=True).n == 7
    spec = {"length": 15, "levels": [{"size": 1, "corrects": 1}, {"size": 1, "corrects": 2}]}
    assert [v.corrects for v in uep.design(spec, spend_spare=True).promise.levels] == [7, 7]


def test_extending_keeps_words_and_names(v2x45):
    spec = v2x45.promise.as_dict()
    spec["levels"][0]["size"] = 80
    spec["levels"][3] |= {"size": 17, "messages": ["oil_on_road"]}
    with pytest.warns(UserWarning, match="level D keeps 'slow_down'"):
        grown = uep.design(spec, extend=v2x45)
    assert_meets(grown, spec)
    same = [grown.id_of(v2x45.name_of(id_)) for id_ in range(140)]
    np.testing.assert_array_equal(grown.encode(same), v2x45.bits())
    assert grown.id_of("oil_on_road") == 80 + 32 + 16 + 16
    spec["levels"][5]["distance"] = 23
    with pytest.raises(ValueError, match="cannot change"):
        uep.design(spec, extend=v2x45)


def test_ctrl_c_leaves_nothing():
    Path("spec.yml").write_text(json.dumps(HARD))
    command = ["gr_uep", "design", "spec.yml", "-o", "code.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as designer:
        assert "round" in designer.stderr.readline()
        designer.send_signal(signal.SIGINT)
        assert designer.communicate(timeout=20)[1].strip() == "gr_uep: interrupted"
    assert os.listdir() == ["spec.yml"]


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(30)
)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (BOMB, "expands past"),
        ("levels: &a [*a]", "alias"),
        ("levels: " + "[" * 100_000, "nested"),
        ("{length: 257, levels: [{size: 2, corrects: 1}]}", "limit of 256"),
        ("{length: 45, levels: [{size: 99999999999, corrects: 1}]}", "limit of 1048576"),
        ("{length: 45, levels: [&v {size: 1048576, corrects: 1}, *v]}", "limit of 1048576"),
        ("{length: 45, levels: [&v {size: 1, corrects: 1}" + ", *v" * 64 + "]}", "limit of 64"),
        ((SPECS / "impossible45.yml").read_text(), "Plotkin"),
    ],
    ids=lambda value: value[:16],
)
def test_refusals_under_a_memory_cap(text, complaint):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))

    Path("spec.yml").write_text(text)
    assert complaint in refusal("design spec.yml -o code.json", preexec_fn=cap, seconds=20)
