# SPDX-License-Identifier: GPL-3.0-or-later
import light
import numpy as np
import oracles
import pytest
import soundfile
from gnuradio import uep
from light import SAMP_RATE, SPS, ids_of, is_subsequence, receive
from rooms import Broadcast
from scipy import signal
from support import cli_here, messages_in


@pytest.mark.parametrize(("polarity", "hum", "ppm"), [(1, 100, 200), (-1, 120, -200)])
def test_ten_thousand_commands_through_a_hostile_wav(v2x45, polarity, hum, ppm):
    sent = light.commands(v2x45, 10_000, hum)
    samples = light.hostile(light.lamp(v2x45, sent), hum, polarity, hum, ppm)
    soundfile.write("air.wav", 0.037 * samples, SAMP_RATE, "PCM_16")
    heard = messages_in(cli_here("rx --code v2x45 --symbol-rate 6000 --from air.wav").stdout)
    assert is_subsequence(heard, map(v2x45.name_of, sent))
    assert len(heard) >= 9_990


@pytest.mark.parametrize("kind", ["noise", "darkness", "steady", "hum", "idle"])
def test_no_command_from_a_long_time_of_nothing(v2x45, kind):
    """The lamp's headers keep the lock, so that every slot is decoded and only the guards help."""
    air, rng = Broadcast(v2x45, [v2x45.id_of("idle")] * 20_000, sps=2), np.random.default_rng(1)
    nothing = {
        "noise": rng.normal(0.5, 0.7, len(air.x)),
        "darkness": 0,
        "steady": 0.6,
        "hum": 0,
        "idle": air.x,
    }[kind]
    samples = np.where((air.t < 1) | (np.arange(len(air.x)) // 2 % 456 < 96), air.x, nothing)
    samples += (kind == "hum") * np.sin(2 * np.pi * 100 * air.t)
    esn0_db = 0 if kind == "idle" else 3
    assert air.hear(samples, esn0_db).false == 0
    assert air.hear(samples, esn0_db, min_confidence=None).false > 50


@pytest.mark.parametrize("kind", ["noise", "darkness", "steady", "hum", "idle"])
@pytest.mark.parametrize("symbols", [100_000, 10_000_000])
def test_a_long_time_of_nothing_gives_no_lock_unless_a_lamp_idles(v2x45, kind, symbols):
    count, rng = 2 * symbols, np.random.default_rng(1)
    period = {
        "hum": np.sin(np.arange(120) * 2 * np.pi / 120),
        "steady": [0.7],
        "idle": np.repeat(oracles.air_frames(v2x45, [v2x45.id_of("idle")] * 8), 2),
    }.get(kind, [0])
    samples = np.tile(np.float32(period), count // len(period) + 1)
    if kind in ("noise", "idle"):
        samples += oracles.sigma(9) * 2**0.5 * rng.standard_normal(len(samples), np.float32)
    samples.tofile("air.f32")
    done = cli_here("rx --code v2x45 --samp-rate 12000 --symbol-rate 6000 --from air.f32")
    assert done.stdout == ""
    assert ("locked" in done.stderr) == (kind == "idle")


@pytest.mark.parametrize("fault", ["blocked", "shaded", "glare", "dropped", "nan"])
def test_after_a_fault_no_false_command_and_lock_within_1000_symbols(v2x45, fault):
    rng, sent = np.random.default_rng(3), light.commands(v2x45, 4000)
    lit = light.lamp(v2x45, sent)
    slots = np.arange(len(sent)) + 48
    starts = (slots // 8 * 456 + 96 + slots % 8 * 45) * SPS
    lengths = np.geomspace(3, 20_000, 30).astype(int)
    faults = [(60_000 * (i + 1) + rng.integers(4000), length) for i, length in enumerate(lengths)]
    spoiled, safe = np.zeros(len(lit), bool), np.ones(len(sent), bool)
    for at, length in faults:
        spoiled[at : at + length] = True
        safe &= (starts < at - 45 * SPS) | (starts > at + length + 1000 * SPS)
    ambient = 10 + np.sin(2 * np.pi * 100 / SAMP_RATE * np.arange(len(lit)))
    instead = {"blocked": ambient, "shaded": 0, "glare": 1000, "dropped": 0, "nan": np.nan}
    samples = light.noisy(np.where(spoiled, instead[fault], lit + ambient), 4)
    origin = np.flatnonzero(~spoiled) if fault == "dropped" else np.arange(len(lit))

    heard, _ = receive(v2x45, samples[origin])
    arrived = np.zeros(len(sent), bool)
    for command in heard:
        # A word may straddle a cut, so look where its first and its last symbol came from.
        first = round(command["time"] * SAMP_RATE)
        ends = origin[first], origin[first + 44 * SPS] - 44 * SPS
        near = [np.abs(starts - end).argmin() for end in ends]
        assert command["id"] in [sent[slot] for slot in near]
        arrived[near] = True
    assert np.count_nonzero(safe & ~arrived) <= 0.001 * len(sent)


def test_lock_outlives_lost_headers(v2x45):
    sent = light.commands(v2x45, 400)
    frames = light.lamp(v2x45, sent).reshape(-1, 456 * SPS)
    frames[6:, : 96 * SPS] = np.repeat(np.random.default_rng(0).integers(0, 2, (52, 96)), SPS, 1)
    heard, status = receive(v2x45, light.noisy(frames.ravel(), 0))
    assert {report["state"] for report in status} == {"locked"}
    assert is_subsequence(ids_of(heard), sent)
    assert len(heard) > 0.99 * len(sent)


@pytest.mark.parametrize("esn0_db", [6, 9, 40])
def test_another_codebook_is_named_and_gives_no_commands(v2x45, esn0_db):
    words = v2x45.words()
    words[0][:2] = words[0][1::-1]
    other = uep.Codebook.from_words(words, messages=[level.messages for level in v2x45.levels])
    sent = light.lamp(other, light.commands(other, 400))
    heard, status = receive(v2x45, light.noisy(sent, 0, esn0_db))
    assert heard == []
    assert [report["state"] for report in status][:1] == ["mismatch"]


def test_estimates_and_times(v2x45):
    sent = light.commands(v2x45, 800)
    symbols = oracles.isi(light.lamp(v2x45, sent)[::SPS], 0.3)
    heard, status = receive(v2x45, -0.02 * light.noisy(np.repeat(symbols, SPS), 0, 10))
    assert ids_of(heard) == sent
    assert heard[0]["time"] == pytest.approx((6 * 456 + 96) / 6000, abs=0.3 / 6000)
    assert heard[0]["message"] == v2x45.name_of(sent[0])
    assert status[-1]["swing"] == pytest.approx(-0.02, rel=0.1)
    assert status[-1]["isi"] == pytest.approx(0.3, abs=0.05)
    assert status[-1]["snr_db"] == pytest.approx(10, abs=1.5)


def test_a_slow_led(v2x45):
    sent = light.commands(v2x45, 400)
    slow = signal.lfilter(*signal.butter(1, 1500, fs=SAMP_RATE), light.lamp(v2x45, sent))
    assert ids_of(receive(v2x45, light.noisy(slow, 0, 14))[0]) == sent


def test_chunks_do_not_matter_and_the_last_word_is_kept(v2x45):
    sent = light.commands(v2x45, 11)
    samples = light.noisy(light.lamp(v2x45, sent, 24, 0), 0)
    whole = receive(v2x45, samples)[0]
    assert ids_of(whole) == sent
    assert receive(v2x45, samples, 1)[0] == receive(v2x45, samples, 13)[0] == whole


def test_huge_samples_do_not_deafen_it(v2x45):
    sent = light.commands(v2x45, 100)
    junk = np.random.default_rng(0).integers(0, 2**32, 5000, np.uint32).view(np.float32)
    lamp = light.noisy(light.lamp(v2x45, sent, 48), 0)
    with np.errstate(invalid="ignore"):
        samples = np.concatenate([lamp, junk, lamp, lamp])
    assert ids_of(receive(v2x45, samples)[0]) == sent * 3
