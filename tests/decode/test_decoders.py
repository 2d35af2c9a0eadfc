# SPDX-License-Identifier: GPL-3.0-or-later
import _thread
import signal
import threading

import numpy as np
import oracles
import pytest
from gnuradio import uep
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, NATIVE, codes, program, random_code, with_errors

LENGTHS = [1, 2, 7, 45, 63, 64, 65, 128, 255, 256]


def assert_follows_two_step_rule(code, frames):
    out = code.decode_hard(frames)
    expected = oracles.two_step_rule(code, frames)
    np.testing.assert_array_equal([out.message, out.level, out.distance], expected)


def midpoints(rng, code, count):
    """Frames halfway between two words, which makes ties common."""
    one, other = (code.encode(rng.integers(0, len(code), count)) for _ in range(2))
    return np.where(np.cumsum(one != other, axis=1) % 2, one, other)


@pytest.mark.parametrize("n", LENGTHS)
def test_hard_decoder_follows_the_two_step_rule(n, every_simd_target):
    rng = np.random.default_rng(n)
    for sizes in ([1], [1, 1, 1], [300, 1, 40, 2]):
        code = random_code(n, n, sizes)
        frames = [rng.integers(0, 2, (67, n), np.uint8), midpoints(rng, code, 130), 1 - code.bits()]
        assert_follows_two_step_rule(code, np.concatenate(frames))


@pytest.mark.parametrize("n", range(1, 65))
def test_whole_blocks_of_frames_follow_the_rule_at_every_length(n):
    """With AVX-512, each length has its own adders. Runs of ids and blocks are cut anywhere."""
    rng, code = np.random.default_rng(n), random_code(n, n, [1 + n % 19, 1, 40, 3])
    frames = [1 - code.bits(), midpoints(rng, code, 700), rng.integers(0, 2, (8 * n, n), np.uint8)]
    assert_follows_two_step_rule(code, np.concatenate(frames))
    lone = random_code(n, n, [1])
    assert_follows_two_step_rule(lone, np.tile(1 - lone.bits(), (300, 1)))


def test_every_digit_of_a_large_id_comes_through_the_scan():
    words = np.arange(1 << 20, dtype=np.uint64)[:, None]
    code = uep.Codebook(20, words, [("", len(words), ())])
    sent = np.random.default_rng(0).integers(len(code), size=512)
    assert code._scan(words[sent])[0].tolist() == sent.tolist()


def test_ties_go_to_the_important_level_then_the_lower_id():
    code = uep.Codebook.from_words([["0001", "0010"], ["1000", "0100"]])
    assert code.decode_hard([[0, 0, 0, 0], [0, 0, 1, 1]]).message.tolist() == [2, 0]
    assert code.decode_soft([[0, 0, 0, 0], [0, 0, 1, 1]]).message.tolist() == [2, 0]


@given(codes(range(1, 65)))
def test_packed_frames_are_the_bit_strings_as_numbers(code):
    packed = np.array([int(word, 2) for level in code.words() for word in level], np.uint64)
    assert code.decode_hard(packed).message.tolist() == list(range(len(code)))


@given(codes())
def test_theorem_1_errors_within_the_radius_keep_level_and_message(code):
    ids = np.repeat(np.arange(len(code)), 5)
    levels = np.repeat(range(len(code.levels)), [5 * level.size for level in code.levels])
    radii = (oracles.distance_matrix(code).min(axis=1)[levels] - 1) // 2
    frames = with_errors(np.random.default_rng(0), code.encode(ids), radii)
    out = code.decode_hard(frames, min_confidence=1)
    assert out.level.tolist() == levels.tolist()
    assert out.message.tolist() == ids.tolist()


@given(codes(range(4, 80)), st.integers(0, 999))
def test_theorem_2_a_level_further_than_twice_the_errors_is_never_chosen(code, seed):
    rng = np.random.default_rng(seed)
    ids, errors = rng.integers(0, len(code), 400), rng.integers(0, code.n // 2 + 1, 400)
    sent = np.repeat(range(len(code.levels)), [level.size for level in code.levels])[ids]
    chosen = code.decode_hard(with_errors(rng, code.encode(ids), errors)).level
    distance = oracles.distance_matrix(code)[sent, chosen]
    assert np.all((chosen == sent) | (distance <= 2 * errors))


@pytest.mark.parametrize(("n", "size"), [(14, 9000), (24, 9000), (45, 20000), (130, 9000)])
def test_large_codebooks_give_the_same_answers(n, size):
    rng = np.random.default_rng(n)
    code = random_code(n, n, [size, 300, 1])
    sent = code.encode(rng.integers(0, len(code), 400))
    frames = [with_errors(rng, sent, np.arange(400) * n // 800), midpoints(rng, code, 100)]
    assert_follows_two_step_rule(code, np.concatenate(frames))
    assert_follows_two_step_rule(code, frames[0][50:51])


@pytest.mark.parametrize("n", LENGTHS)
def test_soft_decoder_finds_the_nearest_image(n, every_simd_target):
    rng = np.random.default_rng(n)
    code = random_code(n, n, [70, 1, 9])
    for h, edge, noise in [(0, 0.5, 0.7), (0.3, 0.5, 1), (0.5, 0, 0.1), (-0.2, 1, 300)]:
        sent = code.encode(rng.integers(0, len(code), 70))
        y = rng.normal(oracles.isi(sent, h, edge), noise).astype(np.float32)
        out = code.decode_soft(y, isi=h, edge=edge)
        ids, lead = oracles.nearest_image(code, y, h, edge)
        assert out.message.tolist() == ids.tolist()
        np.testing.assert_allclose(
            out.confidence, lead, atol=2e-4 * n * (n + 4) ** 0.5 * (1 + noise)
        )


@given(codes([3, 8, 45, 65]), st.sampled_from([0, 0.25, 0.5]))
def test_soft_ties_follow_the_tie_rule(code, h):
    rng = np.random.default_rng(0)
    pairs = [oracles.isi(code.encode(rng.integers(0, len(code), 60)), h, 0.5) for _ in range(2)]
    y = ((pairs[0] + pairs[1]) / 2).astype(np.float32)
    assert (
        code.decode_soft(y, h).message.tolist()
        == oracles.nearest_image(code, y, h, 0.5)[0].tolist()
    )


def test_rejection_gives_minus_one(v2x45):
    brake = v2x45.id_of("brake")
    frames = with_errors(np.random.default_rng(1), v2x45.encode([brake] * 2), [10, 11])
    out = v2x45.decode_hard(frames, min_confidence=1)
    assert (out.message.tolist(), out.level.tolist()) == ([brake, -1], [5, -1])
    y = [v2x45.encode([brake])[0], v2x45.encode([brake, 0]).mean(axis=0)]
    assert v2x45.decode_soft(y, min_confidence=0.5).message.tolist() == [brake, -1]


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_a_frame_that_is_not_finite_is_rejected_alone(v2x45, value, every_simd_target):
    y = v2x45.encode([5, 6, 7]).astype(np.float32)
    y[1, 44] = value
    assert v2x45.decode_soft(y).message.tolist() == [5, -1, 7]


def test_empty_and_strided_input(v2x45):
    assert len(v2x45.decode_hard(v2x45.encode([])).message) == 0
    assert len(v2x45.decode_soft(np.zeros((0, 45))).message) == 0
    strided = np.asfortranarray(v2x45.bits())[::-2]
    for decode in (v2x45.decode_hard, v2x45.decode_soft):
        assert decode(strided).message.tolist() == list(range(139, -1, -2))


@pytest.mark.parametrize(
    ("method", "argument", "complaint"),
    [
        ("encode", [140], "id 140 is out of range"),
        ("encode", [-1], "id -1 is out of range"),
        ("encode", [2**32], "out of range"),
        ("encode", [1.5], "integers"),
        ("encode", [[1]], "shape"),
        ("decode_hard", np.zeros((2, 44), np.uint8), r"shape \(frames, 45\)"),
        ("decode_hard", np.zeros(45, np.uint8), "shape"),
        ("decode_hard", np.full((1, 45), 2), "0 or 1"),
        ("decode_hard", np.zeros((1, 45)), "decode_soft"),
        ("decode_hard", np.array([1 << 45], np.uint64), "more than 45 bits"),
        ("decode_soft", np.zeros(45), "shape"),
        ("decode_soft", np.zeros((1, 45), complex), "real"),
        ("id_of", "breake", "did you mean 'brake'"),
        ("name_of", 140, "out of range"),
    ],
)
def test_bad_arguments_are_named(v2x45, method, argument, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        getattr(v2x45, method)(argument)


def test_a_long_call_releases_the_gil_and_answers_signals():
    """Python runs a handler once after a call, so a third run shows that it ran during the call."""
    code, handled = random_code(1, 256, [4000]), []
    ties = np.full((50_000, 256), 0.5, np.float32)  # the slowest path

    def signal_soon():
        threading.Timer(0.05, _thread.interrupt_main).start()

    def handler(*_):
        handled.append(True)
        if len(handled) == 3:
            raise KeyboardInterrupt
        signal_soon()

    usual = signal.signal(signal.SIGINT, handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal_soon()
            code.decode_soft(ties)
    finally:
        signal.signal(signal.SIGINT, usual)


def test_every_simd_target_gives_the_recorded_answers():
    assert program(NATIVE / "core_answers").stdout == (DATA / "core_answers.txt").read_text()
