# SPDX-License-Identifier: GPL-3.0-or-later
"""On-air format 2's predicted losses, beside its rule as it is written, and the real receiver."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.cli import reaching
from gnuradio.uep.code.link_rules import LinkRules
from gnuradio.uep.design.press_loss import decoders_of, link_loss
from gnuradio.uep.uep_python import soft_value
from scipy import stats
from support import ROOT, cli_here, refusal_here

INDOOR = ROOT / "examples/reach/indoor.yml"


def code_of(n, from_idle, copies, rival=None):
    """Idle, and in a level of its own `go`. `rival` adds a word that far from go."""
    go = "1" * from_idle + "0" * (n - from_idle)
    others = ["0" * n, *([go[: n - rival] + "1" * rival] if rival else [])]
    code = uep.Codebook.from_words([others, [go]], messages=[["idle"], ["go"]])
    return code.with_copies([1, copies]).with_air_format(2)


def lost_by_the_rule(code, esn0_db, presses=20_000):
    words, n = 2.0 * code.bits() - 1, code.n
    go, d = words[-1], int((words[-1] != words[0]).sum())
    charge = math.log(max(2**k * math.comb(n - d, k) / math.comb(n, k) for k in range(n + 1)))
    amplitude, copies = 10 ** (esn0_db / 20), code.levels[-1].copies
    heard = np.random.default_rng(0).normal(amplitude * go, 1, (copies, presses, n))
    sums, leads, passed = np.zeros(presses), 0, np.zeros(presses, bool)
    for soft in soft_value(heard, amplitude):
        sums = np.maximum(sums + soft @ go - np.log(np.cosh(soft)).sum(axis=1) - charge, 0)
        leads = leads + soft @ (go - words[:-1]).T
        # A tenth of the budget is kept for slots that are read again.
        passed |= (sums >= math.log((len(code) - 1) / 0.9e-7)) & (leads.min(axis=1) >= 5)
    return 1 - passed.mean()


@pytest.mark.parametrize(
    ("shape", "esn0_db"),
    [((45, 22, 1), 3), ((45, 11, 1), 6), ((16, 5, 4), 1.5), ((8, 2, 12), 1), ((128, 60, 2), -6)],
)
def test_the_convolution_agrees_with_a_count(shape, esn0_db):
    code = code_of(*shape)
    counted = lost_by_the_rule(code, esn0_db)
    assert 0.01 < counted < 0.9
    assert link_loss(code, 0).rate(1, esn0_db) == pytest.approx(counted, abs=0.025 * counted**0.5)


@pytest.mark.parametrize(("rival", "copies", "esn0_db"), [(2, 1, 5), (2, 1, 8), (3, 2, 1)])
def test_a_near_word_costs_its_lead(rival, copies, esn0_db):
    code = code_of(64, 32, copies, rival)
    counted = lost_by_the_rule(code, esn0_db)
    assert link_loss(code, 0).needed(1, counted) == pytest.approx(esn0_db, abs=0.3)


def test_too_few_copies_never_arrive_and_strict_limits_are_reached():
    assert link_loss(code_of(16, 8, 1), 0).needed(1, 0.5) == math.inf
    presses = link_loss(code_of(16, 8, 2), 0)
    for limit in (1e-3, 1e-30, 1e-90):
        needed = presses.needed(1, limit)
        assert presses.rate(1, needed) <= limit < presses.rate(1, needed - 0.01)


def test_the_ideal_decoder_and_false_messages_follow_the_closed_form():
    decoders = decoders_of(code_of(16, 9, 4), 0, LinkRules(), False)
    # Pairs are antipodal, so words d apart are confused at Q(sqrt(d Es/N0)).
    z = stats.norm.isf(1e-6)
    assert decoders["ideal"]().needed(1, 1e-6) == pytest.approx(
        10 * math.log10(z**2 / 36), abs=0.02
    )
    root = (z + math.sqrt(z**2 - 2 * 5)) / 2  # of x + 5 / (2 x) = z, for a lead of 5 nats
    false_db = decoders["link"]().needed_against_false(1, 1e-6)
    assert false_db == pytest.approx(10 * math.log10(root**2 / 9), abs=0.02)


@pytest.mark.filterwarnings("ignore:.*were unreadable")
@pytest.mark.parametrize(
    ("level", "esn0_db", "isi", "brightness"),
    [(0, 4, 0, 0.5), (3, -0.5, 0, 0.25), (0, 6.5, 0.25, 0.5)],
)
def test_the_receiver_is_within_half_a_decibel(level, esn0_db, isi, brightness):
    code = uep.load("steady45")
    sent = code.levels[level].first + np.arange(600) % 16
    light = uep.transmit(code, sent.tolist(), 24_000, 6000, lead_in=20, brightness=brightness)
    light = (light + isi * (np.roll(light, 4) + np.roll(light, -4))) / (2 * brightness)
    noisy = np.random.default_rng(0).normal(light, 2 * uep.noise_sigma(esn0_db))
    lost = 1 - len(uep.receive(code, noisy, 24_000, 6000)) / len(sent)
    assert link_loss(code, isi).needed(level, lost) == pytest.approx(esn0_db, abs=0.5)


def test_reach_has_no_guards_and_dimming_shortens_it(monkeypatch):
    code_of(45, 22, 1).save("code.json")
    for percent in (10, 90, 95):
        text = INDOOR.read_text().replace("led:\n", f"led:\n  brightness: {percent}%\n")
        Path(f"{percent}.yml").write_text(text)
    full, dim, bright = (
        json.loads(cli_here(f"reach --code code.json --json {setup}").stdout)
        for setup in (INDOOR, "10.yml", "90.yml")
    )
    assert {"ideal", "link", "guarded", "shaded"} & full["targets"][1].keys() == {"ideal", "link"}
    for dimmed in (dim, bright):  # a fifth of the swing
        assert dimmed["esn0_db"] == pytest.approx(full["esn0_db"] + 20 * math.log10(0.2))
    monkeypatch.setattr(reaching, "plot_reach", lambda *_: None)
    assert "guard" not in cli_here(f"reach --code code.json {INDOOR}").stdout
    assert "format 1 cannot be dimmed" in refusal_here("reach --code road45 10.yml")
    assert "from 10 to 90 %" in refusal_here("reach --code code.json 95.yml")
