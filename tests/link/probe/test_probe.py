# SPDX-License-Identifier: GPL-3.0-or-later
import json
import re
import shlex
from pathlib import Path

import light
import numpy as np
import pytest
import soundfile
from gnuradio import uep
from gnuradio.uep.link import probe as probing
from gnuradio.uep.link.conditions import distinct_interferers
from gnuradio.uep.link.events import Interferer
from gnuradio.uep.link.probe import search
from gnuradio.uep.link.probe.search import Search
from support import cli_here, in_process, messages_in, random_code

CODE = uep.load("v2x45")
NAMES = ["turn_left", "brake", "stop"]
IDS = [CODE.id_of(name) for name in NAMES]


def lamp(samples_a_symbol, code=CODE, ids=IDS):
    sent = light.lamp(code, ids, lead_in=24)
    edges = np.arange(0, len(sent), light.SPS / samples_a_symbol)
    sums = np.interp(edges, np.arange(len(sent) + 1), np.r_[0, np.cumsum(sent)])
    return np.diff(sums) * samples_a_symbol / light.SPS


def noisy(x, sigma=0.03):
    noise = np.random.default_rng(0).normal(0, sigma, (len(x), 2))
    return x + (noise @ [1, 1j] if np.iscomplexobj(x) else noise[:, 0])


def tone(x, cycles_a_sample):
    return 0.6 * x * np.exp(2j * np.pi * cycles_a_sample * np.arange(len(x)))


@pytest.fixture
def probe(capfd):
    def probed(options, code="v2x45", names=NAMES):
        """Whatever command it gives must work."""
        in_process(f"probe --code {code} --json --from {options}")
        facts = json.loads(capfd.readouterr().out)
        if facts["command"]:
            assert in_process("", *shlex.split(facts["command"])[1:]) == ""
            assert messages_in(capfd.readouterr().out) == names
        return facts

    return probed


@pytest.mark.parametrize(("samp_rate", "rate"), [(8000, 4000), (44100, 9600), (192000, 1200)])
def test_the_symbol_rate(probe, samp_rate, rate):
    soundfile.write("a.wav", noisy(0.5 * lamp(samp_rate / rate)), samp_rate)
    assert probe("a.wav")["symbol_rate"] == rate


@pytest.mark.parametrize("samples_a_symbol", [2.2, 3.7, 5.3, 7.3987, 14.6, 21.3])
def test_the_search_measures_a_rate_anywhere_between_its_steps(samples_a_symbol):
    seen = Search(noisy(lamp(samples_a_symbol), 0.2).astype("f4")[:, None], 48000).find(CODE)
    assert seen.symbol_rate == pytest.approx(48000 / samples_a_symbol, 5e-4)


@pytest.fixture
def trials(monkeypatch):
    """The rates that receivers were run at, in groups."""
    tried, real = [], search._try_rates
    monkeypatch.setattr(search, "_try_rates", lambda *a: tried.append(a[-1]) or real(*a))
    return tried


@pytest.mark.parametrize(("hum", "sigma"), [(0, 1), (1, 0.01), (1, 0)])
def test_a_quick_search_runs_few_receivers_on_noise_and_hum(trials, hum, sigma):
    x = noisy(hum * np.sin(2 * np.pi * np.arange(60_000) / 120), sigma).astype("f4")
    looking = Search(x[:, None], 12000)
    assert looking.find(CODE, 6000, thorough=False) is None
    assert len(trials) < 2 * len(looking._groups(6000))  # once for each on-air format


def test_a_quick_search_finds_a_weak_lamp_beside_hum_far_from_the_guess():
    x = lamp(40)
    x = noisy(x + 10 * np.sin(np.arange(len(x)) / 76), 1.5).astype("f4")  # Es/N0 is 3.5 dB
    seen = Search(x[:, None], 48000).find(CODE, 20_000, thorough=False)
    assert seen.symbol_rate == pytest.approx(1200, 2e-3)


def test_a_thorough_search_finds_a_lamp_whose_edges_show_no_clock(monkeypatch):
    monkeypatch.setattr(search, "clock_evidence", lambda *_: 0)
    looking = Search(noisy(lamp(3)).astype("f4")[:, None], 48000)
    assert looking.find(CODE, thorough=False) is None
    assert looking.find(CODE).symbol_rate == pytest.approx(16000, 1e-3)


def test_a_constant_gets_no_search_in_any_format_and_a_hint_keeps_to_its_time(trials, monkeypatch):
    rx = "rx --code v2x45 --samp-rate 48k --symbol-rate 1k --from a.f32"
    np.full(20_000, 0.7, "f4").tofile("a.f32")
    assert "never moves" in in_process(rx)
    noisy(lamp(8)).astype("f4").tofile("a.f32")
    monkeypatch.setattr(probing, "_BRIEF_SECONDS", 0)
    assert "looks further" in in_process(rx)
    assert trials == []


def test_interferers_that_round_alike_are_named_once():
    seen = [Interferer(100.0001, 2), Interferer(120, 1), Interferer(99.9999, 0.1)]
    assert distinct_interferers([*seen, Interferer(7, 1e-6)]) == seen[:2]


@pytest.mark.parametrize(("level", "weak", "enough"), [(0, 5.0, 6.5), (5, 2.0, 3.5)])
def test_a_margin_is_positive_just_where_its_promise_holds(level, weak, enough):
    code = uep.load("targets45")
    own = code.levels[level]
    sent = np.random.default_rng(0).integers(own.first + 1, own.first + own.size, 4000).tolist()
    for esn0_db in (weak, enough):
        samples = light.noisy(light.lamp(code, sent), 0, esn0_db).astype("f4")
        lost = 1 - len(light.receive(code, samples)[0]) / len(sent)
        samples[:150_000].tofile("a.f32")
        facts = json.loads(
            cli_here("probe --json --code targets45 --samp-rate 48k --from a.f32").stdout
        )
        margin = facts["margins_db"][own.name]
        assert abs(margin) < 1.5
        assert (margin > 0) == (lost <= 1e-3) == (esn0_db == enough)


def test_a_late_inverted_lamp_with_a_slow_clock_beside_another(probe):
    x = np.r_[np.zeros(100_000), -lamp(8 * 1.004)]
    x = light.noisy(x + 3 * np.sin(2 * np.pi * 1300 / 48000 * np.arange(len(x))), 0, 12)
    soundfile.write("a.wav", np.c_[noisy(0 * x), x / 10], 48000)
    facts = probe("a.wav --plot a.svg")
    assert (facts["symbol_rate"], facts["channel"], facts["inverted"]) == (6000, 1, True)
    assert facts["clock_ppm"] == pytest.approx(4000, abs=150)
    assert facts["snr_db"] == pytest.approx(12, abs=1.2)
    assert [round(other["frequency"]) for other in facts["interferers"]] == [1300]
    margins = list(facts["margins_db"].values())
    assert margins == sorted(margins)
    assert all(title in Path("a.svg").read_text() for title in ("Waveform", "Spectrum", "Eye"))


@pytest.mark.parametrize(
    ("format", "number", "middle", "scale"),
    [
        ("cu8", "u1", 127.5, 127),
        ("cs8", "i1", 0, 127),
        ("cs16", "<i2", 0, 2047),
        ("cf32", "<f4", 0, 1),
    ],
)
@pytest.mark.parametrize("is_complex", [False, True])
def test_the_format_of_a_nameless_file(probe, format, number, middle, scale, is_complex):
    x = noisy(tone(lamp(20), 0.2)).view("f8") if is_complex else noisy(0.6 * lamp(20))
    (x * scale + middle).astype(number).tofile("a.bin")
    facts = probe("a.bin --samp-rate 120k")
    assert (facts["format"], facts["symbol_rate"]) == (format[not is_complex :], 6000)
    assert facts["subcarrier"] == (24000 if is_complex else None)


@pytest.mark.parametrize(
    ("signal", "subcarrier", "part", "advice"),
    [
        (lambda x: tone(x, 0.2).imag + 1j * tone(x, 0.2).real, -24000, None, "I and Q are swapped"),
        (lambda x: tone(x, 0.0002), None, "envelope", "at the centre"),
        (lambda x: 1j * (x - 0.5), None, "q", ""),
    ],
)
def test_where_the_light_is_in_iq(probe, signal, subcarrier, part, advice):
    noisy(signal(lamp(20))).astype("c8").tofile("a_120ksps.cf32")
    facts = probe("a_120ksps.cf32")
    assert (facts["subcarrier"], facts["part"]) == (subcarrier, part)
    assert advice in "".join(facts["advice"])


def test_without_a_sample_rate_the_ratio_is_found(probe):
    np.save("a.npy", noisy(lamp(12.5)))
    facts = probe("a.npy")
    assert (facts["samp_rate"], facts["samp_rate_is_known"]) == (75000, False)


def test_whose_codebook(probe):
    soundfile.write("a.wav", noisy(0.5 * lamp(8)), 48000)
    facts = probe("a.wav", "paper45")
    assert (facts["codebook"], facts["codebook_matches"]) == ("v2x45", False)
    other = uep.Codebook.from_words(random_code(0, 24, [3]).words(), ["a"], [["idle", "x", "y"]])
    soundfile.write("b.wav", noisy(0.5 * lamp(10, other, [1, 2] * 20)), 48000)
    facts = probe("b.wav")
    assert (facts["found"], facts["symbol_rate"], facts["command"]) == (True, 4800, None)
    other.save("other.json")
    assert probe("b.wav", "other.json", ["x", "y"] * 20)["codebook_matches"]


@pytest.mark.parametrize(("level", "advice"), [(0, "never moves"), (9, "lower the gain")])
def test_rx_and_probe_say_what_is_wrong_with_the_input(probe, level, advice):
    soundfile.write("a.wav", noisy(np.zeros(6000), level).clip(-1, 1), 48000)
    facts = probe("a.wav -o a.png")
    assert not facts["found"]
    assert advice in facts["advice"][0]
    assert advice in in_process("rx --code v2x45 --symbol-rate 6k --from a.wav")


def test_rx_suggests_settings_that_work_and_auto_takes_them(capfd):
    (noisy(tone(lamp(20), 0.2)).view("f8") * 127).astype("i1").tofile("a b.iq")
    rx = "rx --code v2x45 --samp-rate 120k --symbol-rate"
    hint = in_process(f"{rx} 3k --from", "a b.iq").partition("try: gr_uep ")[2]
    assert hint.endswith("6k --samp-rate 120k --format cs8 --subcarrier 24k --from 'a b.iq'")
    in_process(f"{rx} auto --from", "a b.iq")
    assert messages_in(capfd.readouterr().out) == NAMES


def test_the_plot_may_not_replace_the_recording():
    Path("a.png").write_bytes(bytes(400))
    with pytest.raises(uep.InputError, match="it is also the input"):
        in_process("probe --code v2x45 --from a.png --plot a.png")


def test_a_foreign_senders_idle_word_is_not_called_another_lamp(probe):
    other = uep.design({"length": 32, "levels": [{"size": 8, "corrects": 5, "messages": ["idle"]}]})
    soundfile.write("a.wav", noisy(0.5 * lamp(8, other, [0] * 200)), 48000)
    facts = probe("a.wav")
    assert (facts["found"], facts["interferers"]) == (True, None)


@pytest.mark.parametrize("samples_a_symbol", [10, 40])
def test_times_leave_out_the_subcarriers_filter(capfd, samples_a_symbol):
    noisy(tone(lamp(samples_a_symbol), 0.2)).astype("c8").tofile("a.cf32")
    rate = 6000 * samples_a_symbol
    in_process(
        f"rx --code v2x45 --samp-rate {rate} --symbol-rate 6k --subcarrier {rate / 5} --from a.cf32"
    )
    first = json.loads(capfd.readouterr().out.splitlines()[0])
    assert first["time"] * 6000 == pytest.approx(3 * 456 + 96, abs=0.1)


def test_no_codebook_need_be_given():
    soundfile.write("a.wav", noisy(0.5 * lamp(8, uep.load("targets45"))), 48000)
    lines = cli_here("probe --from a.wav").stdout.splitlines()
    assert "codebook     targets45" in lines
    assert lines[-1] == "gr_uep rx --code targets45 --symbol-rate 6k --from a.wav"


@pytest.fixture
def unfound(monkeypatch):
    """What probe says of samples in which its search, which takes seconds, finds no lamp."""
    monkeypatch.setattr(Search, "find", lambda *_: None)

    def probed(samples, options=""):
        np.savez("a.npz", y=samples, fs=48000)
        return json.loads(cli_here(f"probe --json --from a.npz {options}").stdout)

    return probed


@pytest.mark.parametrize(("hertz", "silence"), [(1000, 5000), (6000, 0), (12000, 0), (19000, 0)])
def test_a_full_scale_tone_is_reported_at_full_scale(unfound, hertz, silence):
    facts = unfound(np.r_[np.cos(2 * np.pi * hertz / 48000 * np.arange(60_000)), np.zeros(silence)])
    assert facts["interferers"] == [pytest.approx({"frequency": hertz, "amplitude": 2}, rel=0.01)]


KEYING = np.random.default_rng(0).integers(2, size=3000).repeat(20)


@pytest.mark.parametrize(
    ("samples", "options", "advice"),
    [
        (noisy(KEYING), "", "other keying"),
        (noisy(tone(KEYING, 0.2)), "", "other keying"),
        (noisy(KEYING * (np.arange(60_000) % 5000 < 500)), "", "other keying"),
        (noisy(lamp(1.2)), "", "keyed.*faster than 24kBd, which needs a higher sample rate"),
        (noisy(lamp(1.2)), "--symbol-rate 40k", "too low: 40kBd needs 80k or more"),
        (noisy(0 * KEYING), "", "looks like noise"),
        (noisy(0j * KEYING), "", "looks like noise"),
    ],
)
def test_the_advice_fits_what_the_input_holds(unfound, samples, options, advice):
    assert re.search(advice, unfound(samples, options)["advice"][-1])


@pytest.mark.parametrize("right", [1, 0.5])
def test_raw_stereo_is_not_taken_for_half_the_symbol_rate(right):
    x = lamp(8) - 0.5
    stereo = np.c_[x, right * x] + np.random.default_rng(0).normal(0, 0.02, (len(x), 2))
    (9000 * stereo).astype("<i2").tofile("a.s16")
    hint = in_process("rx --code v2x45 --samp-rate 48k --symbol-rate 6k --from a.s16")
    heard = cli_here(hint.partition("try: gr_uep ")[2]).stdout.splitlines()
    assert json.loads(heard[0])["time"] * 6000 == pytest.approx(3 * 456 + 96, abs=0.5)
    facts = json.loads(cli_here("probe --json --samp-rate 48k --from a.s16").stdout)
    if right == 1:  # the samples of one channel could be just the same
        assert "two would be --format cs16" in facts["notes"][0]
    else:
        assert (facts["format"], facts["symbol_rate"]) == ("cs16", 6000)


def test_one_raw_channel_at_half_the_expected_rate_stays_one():
    (9000 * noisy(lamp(16.02))).astype("<i2").tofile("a.s16")
    hint = in_process("rx --code v2x45 --samp-rate 48k --symbol-rate 6k --from a.s16")
    assert hint.endswith("--symbol-rate 3k --samp-rate 48k --from a.s16")
