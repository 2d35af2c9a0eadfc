# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import uep
from support import cli_here

TOP = ["idle", "halt", "go"]


def nearest_shift(code):
    """The least distance from a word to a rotation of any word, its own too."""
    bits = code.bits()
    turned = np.concatenate([np.roll(bits, by, axis=1) for by in range(1, code.n)])
    return (bits[:, None] != turned[None]).sum(axis=2).min()


@pytest.mark.parametrize(
    ("length", "routine", "critical", "more", "least"),
    [
        (31, 4, 6, {}, 4),
        (32, 5, 7, {}, 4),
        (32, 7, 7, {"seed": 5}, 4),
        (63, 12, 14, {}, 12),
        (64, 15, 15, {}, 12),
        (32, 5, 7, {"max_run": 12}, 2),
    ],
)
def test_designed_words_are_no_shifts_of_each_other(length, routine, critical, more, least):
    levels = [{"size": 40, "corrects": routine}, {"messages": TOP, "corrects": critical}]
    spec = {"length": length, "weight": [length // 2, (length + 1) // 2], "levels": levels, **more}
    code = uep.design(spec)
    assert nearest_shift(code) >= least
    assert code.levels[0].corrects >= routine
    assert code.levels[1].corrects >= critical
    assert set(code.bits().sum(axis=1)) <= set(spec["weight"])
    assert uep.design(spec).fingerprint == code.fingerprint


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("length", [8, 10, 12])
def test_no_designed_word_is_what_a_blocked_beam_leaves_of_idle(length):
    for seed in range(12):
        levels = [{"size": 12, "distance": 3}, {"messages": ["idle", "stop"], "distance": 3}]
        code = uep.design({"length": length, "levels": levels, "seed": seed})
        words = [word for level in code.words() for word in level]
        idle = words.pop(code.id_of("idle"))
        cuts = [(a, b) for b in range(length + 1) for a in range(b)]
        assert not {idle[:a] + "0" * (b - a) + idle[b:] for a, b in cuts} & set(words)


def test_inspect_and_the_transmitter_name_the_words_that_cannot_pass():
    words = ["110110101101", "000000000000", "110000000101", "010010001001", "111111111101"]
    names = ["idle", "dark", "gap", "dotted", "bright"]
    uep.Codebook.from_words([words], messages=[names]).save("code.json")
    assert json.loads(cli_here("inspect code.json --json --no-compare").stdout)["link"][
        "impassable"
    ] == ["dark", "gap"]
    sent = cli_here("tx --code code.json --samp-rate 2 --symbol-rate 1 --to a.f32", stdin=b"gap")
    assert "'dark', 'gap' cannot be received" in sent.stdout + sent.stderr
    assert "'weight'" in sent.stdout + sent.stderr


def test_inspect_names_periodic_words():
    rng = np.random.default_rng(0)
    words = ["".join(map(str, rng.integers(0, 2, 40))) for _ in range(5)]
    words += ["1100" * 10, words[1][3:] + words[1][:3]]
    uep.Codebook.from_words([words], messages=[["idle", *"abcdef"]]).save("code.json")
    printed = cli_here("inspect code.json --no-compare").stdout
    assert "3 of the 7 words checked" in printed
    assert "'f', 'e', 'a'" in printed
