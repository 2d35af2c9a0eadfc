# SPDX-License-Identifier: GPL-3.0-or-later
"""probe and --symbol-rate auto find a lamp of either on-air format, whichever they were given."""

import json
import shlex

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.link.probe.search import Search
from support import cli_here, messages_in, random_code

NAMES = ["turn_left", "brake"]


@pytest.fixture(autouse=True)
def own_codebooks():
    own = uep.load("v2x45").with_copies([1, 1, 1, 1, 1, 2])
    own.save("own1.json")
    own.with_air_format(2).save("own2.json")


def record(code, rate=4800, esn0_db=12, brightness=0.5, names=NAMES):
    """Es/N0 is that of the swing that the brightness leaves."""
    address = 7 * (uep.load(code).air_format == 2)
    options = {"address": address, "brightness": brightness, "lead_in": 3}
    light = uep.transmit(code, names, 48_000, rate, **options)
    sigma = 2 * min(brightness, 1 - brightness) * uep.noise_sigma(esn0_db) * (48_000 / rate) ** 0.5
    np.savez("a.npz", y=np.random.default_rng(0).normal(light, sigma), fs=48_000)


def probed(*codes):
    options = "".join(f" --code {code}" for code in codes)
    return json.loads(cli_here(f"probe --json --from a.npz{options}").stdout)


@pytest.mark.parametrize(
    ("sent", "given", "brightness", "rate"),
    [
        ("steady45", [], 0.1, 6000),
        ("steady45", ["road45"], 0.5, 9600),
        ("own2.json", ["own2.json"], 0.9, 2400),
        ("own2.json", ["own1.json", "own2.json"], 0.1, 5100),
        ("own1.json", ["own2.json", "own1.json"], 0.5, 4800),
    ],
)
def test_a_known_lamp_is_named_and_its_command_works(sent, given, brightness, rate):
    record(sent, rate, brightness=brightness)
    facts, number = probed(*given), uep.load(sent).air_format
    assert (facts["codebook"], facts["symbol_rate"], facts["advice"]) == (sent, rate, [])
    assert (facts["air_format"], facts["address"]) == (number, 7 if number == 2 else None)
    assert facts["codebook_matches"] == (sent in given if given else None)
    assert facts["snr_db"] == pytest.approx(12, abs=1)
    assert messages_in(cli_here("", *shlex.split(facts["command"])[1:]).stdout) == NAMES


@pytest.mark.parametrize(
    ("number", "given", "brightness"),
    [(2, [], 0.9), (2, ["own1.json"], 0.1), (1, ["own2.json"], 0.5)],
)
def test_an_unknown_lamp_shows_its_format(number, given, brightness):
    record(f"own{number}.json", brightness=brightness)
    facts = probed(*given)
    assert (facts["air_format"], facts["symbol_rate"], facts["command"]) == (number, 4800, None)
    assert (facts["address"], facts["interferers"]) == (None, None)
    assert (f"export --air-format {number}" in facts["advice"][-1]) == bool(given)


@pytest.mark.parametrize("brightness", [0.1, 0.5, 0.9])
def test_auto_finds_it_at_any_brightness(brightness):
    record("own2.json", brightness=brightness)
    heard = cli_here("rx --code own1.json --code own2.json --symbol-rate auto --from a.npz")
    assert messages_in(heard.stdout) == NAMES


def test_a_dim_lamp_under_hum_is_not_taken_for_a_tone():
    light = uep.transmit("steady45", NAMES, 48_000, 6000, brightness=0.1)
    hum = 2 * abs(np.sin(2 * np.pi * 50 * np.arange(len(light)) / 48_000))
    stereo = np.random.default_rng(0).normal(np.c_[0 * light, hum - light], 0.04)
    np.savez("a.npz", y=stereo, fs=48_000)
    facts = probed("steady45")
    assert [facts[key] for key in ("channel", "part", "subcarrier", "advice")] == [
        1,
        None,
        None,
        [],
    ]


def test_rx_names_a_preset_of_the_other_format():
    record("steady45")
    rx = "rx --code road45 --from a.npz --symbol-rate"
    assert "give --code steady45" in cli_here(f"{rx} auto", status=1).stderr
    assert "try: gr_uep rx --code steady45" in cli_here(f"{rx} 4800").stderr


def test_a_weak_lamps_margins_even_if_the_search_misses_it(monkeypatch):
    monkeypatch.setattr(Search, "find", lambda *_: None)
    record("steady45", 6000, esn0_db=0)
    lines = cli_here("probe --code steady45 --from a.npz").stdout.splitlines()
    assert "on air       format 2, address 7" in lines
    assert any(line.startswith("advice       A, B, C, D may be lost") for line in lines)


def test_too_few_copies_are_the_advice():
    code = uep.Codebook.from_words(random_code(0, 16, [2]).words(), None, [["idle", "go"]])
    code.with_air_format(2).save("short.json")
    record("short.json", names=["go"])
    facts = probed("short.json")
    assert facts["margins_db"] == {"A": None}
    assert "copies and has 1" in facts["advice"][0]
