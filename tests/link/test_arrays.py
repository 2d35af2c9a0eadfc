# SPDX-License-Identifier: GPL-3.0-or-later
import json
from dataclasses import asdict
from pathlib import Path

import light
import numpy as np
import oracles
import pytest
from gnuradio import uep
from support import cli_here, valued_code

RATES = light.SAMP_RATE, light.SYMBOL_RATE
NAMES = ["brake", "hello", "brake"]
PLACE_ON_AIR = ("frame_time", "slot", "press_end")


def heard_in(*arguments, **options):
    return [command.message for command in uep.receive(*arguments, **options)]


def test_transmit_gives_the_on_air_format(v2x45):
    samples = uep.transmit("v2x45", ["brake", 5, "idle", np.int32(9)], 2, 1, lead_in=1, swing=-2)
    slots = [136] * 8 + [137, 5, 136, 9] + [136] * 12
    assert samples.dtype == np.float32
    np.testing.assert_array_equal(samples, 2 - 2.0 * np.repeat(oracles.air_frames(v2x45, slots), 2))


@pytest.mark.parametrize(("suffix", "subcarrier"), [("f32", None), ("cf32", 12_000)])
def test_both_agree_with_the_command_line(suffix, subcarrier):
    valued_code().save("code.json")
    commands, tone = ["gap -0.5", "brake"], f" --subcarrier {subcarrier}" * bool(subcarrier)
    options = f"--code code.json --samp-rate 48k --symbol-rate 3k{tone}"
    cli_here(f"tx {options} --to a.{suffix}", stdin="\n".join(commands).encode())
    samples = uep.transmit(Path("code.json"), commands, 48_000, 3_000, subcarrier=subcarrier)
    np.testing.assert_allclose(samples, np.fromfile(f"a.{suffix}", samples.dtype), atol=1e-4)
    printed = list(map(json.loads, cli_here(f"rx {options} --from a.{suffix}").stdout.splitlines()))
    heard = uep.receive("code.json", samples, 48_000, 3_000, subcarrier=subcarrier)
    assert [(command.message, command.value) for command in heard] == [
        ("gap", -0.5),
        ("brake", None),
    ]
    for command, line in zip(heard, printed, strict=True):
        shown = {k: v for k, v in asdict(command).items() if k not in PLACE_ON_AIR}
        assert shown == pytest.approx({"value": None} | line, abs=0.06)


def test_a_command_carries_its_frame_its_slot_and_the_end_of_its_press():
    sent = uep.transmit("road45", ["idle"] * 6 + ["slow_down", "hello"], *RATES, lead_in=2)
    heard = uep.receive("road45", sent, *RATES)
    copies = uep.load("road45").level_of("slow_down").copies
    assert [(c.frame_time, c.slot) for c in heard] == [
        (pytest.approx(frame * 456 / 6000, abs=1e-4), slot)
        for frame, slot in (divmod(22, 8), divmod(22 + copies, 8))
    ]
    assert heard[0].press_end == pytest.approx(heard[1].time - 22.5 / 6000, abs=1e-4)


@pytest.mark.filterwarnings("ignore:.*unreadable")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("v2x45", {"look_back": False}),
        ("v2x45", {"look_back": True, "min_confidence": None}),
        ("road45", {"look_back": True, "false_budget": 1e-2, "lamps": 2}),
    ],
)
def test_receive_gives_exactly_the_blocks_commands(name, options):
    code = uep.load(name)
    lit = uep.transmit(code, light.commands(code, 200), *RATES, lead_in=0)[900:]
    samples = light.noisy(lit * (np.arange(len(lit)) % 30_000 > 1500), 1, 4).astype(np.float32)
    expected, _ = light.receive(code, samples, **options)
    heard = uep.receive(code, samples, *RATES, **options)
    assert len(heard) > 100
    assert list(map(asdict, heard)) == [{"value": None} | command for command in expected]


def test_any_kind_of_array():
    lit = uep.transmit("v2x45", NAMES, *RATES)
    for samples in [
        lit.tolist(),
        lit > 0.5,
        (3000 - 900 * lit).astype(np.int16),
        np.repeat(lit, 2).astype(">f8")[::2],
        1j * lit,
        np.stack([0 * lit, lit], axis=1),
    ]:
        assert heard_in(["paper45", "v2x45"], samples, *RATES) == NAMES


@pytest.mark.parametrize(
    ("make", "warning"),
    [
        (list, "no lamp was found"),
        (lambda: np.full(9999, np.nan), "no lamp was found"),
        (lambda: uep.transmit("road45", NAMES, *RATES), "has the preset road45 was not obeyed"),
        (lambda: np.delete(uep.transmit("v2x45", [], *RATES), slice(9000, 9099)), "unreadable"),
    ],
)
def test_no_loss_is_silent(make, warning):
    with pytest.warns(UserWarning, match=warning):
        assert heard_in("v2x45", make(), *RATES) == []


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: uep.transmit("v2x45", ["break"], *RATES), "did you mean 'brake'"),
        (lambda: uep.transmit("v2x45", [140], *RATES), "ids 0 to 139"),
        (lambda: uep.transmit("v2x45", b"brake", *RATES), "not bytes"),
        (lambda: uep.transmit("v2x45", [1.5], *RATES), "name or an integer id, not float"),
        (lambda: uep.transmit("v2x45", [], 6000, 48_000), "at least twice the symbol rate"),
        (lambda: uep.receive("v2x45", np.zeros((1, 999)), *RATES), r"not \(1, 999\)"),
        (lambda: uep.receive("v2x45", "a.wav", *RATES), "array of numbers"),
        (
            lambda: uep.transmit("v2x45", [], "48k", "6k"),
            "must be a number, such as 6000, not '48k'",
        ),
        (lambda: uep.receive("v2x45", [0], 0, 1), "sample rate must be above zero"),
        (lambda: uep.receive("v2x45", [0j], *RATES, part="I"), "part must be one of"),
        (lambda: uep.receive("v2x45", [0], *RATES, channel=1), "only channel 0"),
        (lambda: uep.receive("v2x54", [0], *RATES), "neither a file nor a preset"),
    ],
)
def test_mistakes_are_named(call, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        call()
