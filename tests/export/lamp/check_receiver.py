# SPDX-License-Identifier: GPL-3.0-or-later
"""The small receiver's figures, on the PC and in simavr. tools/check-lamp runs these."""

import re

import numpy as np
import oracles
import pytest
from boards import (
    BOOTLOADER_BYTES,
    CLOCK,
    LIGHT_RATE,
    WAIT,
    build,
    commands_in,
    held,
    light_of,
    simulate,
    sizes,
    typing,
)
from gnuradio import uep
from gnuradio.uep.export.boards import PROGRAM_BYTES, VALUES_BYTES
from gnuradio.uep.export.c_receiver import avr_cycles, ram_bytes
from gnuradio.uep.export.c_source import flash_bytes
from light import commands, ids_of, is_subsequence, receive
from scipy import signal
from small_receiver import SmallReceiver, converted, gaps, mains, on_air, sampled
from support import ROOT, program, random_code, valued_code

pytestmark = pytest.mark.filterwarnings("ignore:the receiver in C", "ignore:an AVR at 16")


def slow_sensor(light, bandwidth, rate):
    return signal.lfilter(*signal.butter(1, bandwidth, fs=rate), light)


def test_losses(v2x45):
    rx, sent = SmallReceiver(v2x45), commands(v2x45, 100_000)
    symbols = on_air(v2x45, sent)
    usual = sampled(symbols)
    hum, time = mains(len(usual), 5), np.arange(len(usual)) / 24_000
    for scene, light, esn0, most in [
        ("plain", usual, 7, 0.002),
        ("every edge midway between two samples", sampled(symbols, 0, 0.5), 7, 0.002),
        ("inverted, mains of 5 swings", hum - usual, 14, 0.01),
        ("inverted, 100 Hz of 10 swings", 5 * np.sin(200 * np.pi * time) - usual, 14, 0.01),
        ("clock 1% slow", sampled(symbols, -0.01), 7, 0.01),
        ("clock 1% fast", sampled(symbols, 0.01), 7, 0.01),
        ("a sensor of 2 kHz", slow_sensor(usual, 2000, 24_000), 14, 1),
        ("fading of 2:1 at 1 Hz", usual * (1.5 + np.sin(2 * np.pi * time) / 2), 14, 1),
        ("fading of 3:1 at 20 Hz", usual * (2 + np.sin(40 * np.pi * time)), 14, 1),
        ("a PWM lamp of 997 Hz and 1 swing", usual + (997 * time % 1 < 0.5), 14, 1),
    ]:
        heard = rx.hear(converted(light, esn0))
        print(f"\n{scene}, {esn0} dB: lost {1 - len(heard) / len(sent):.3%}", end="")
        assert len(heard) >= (1 - most) * len(sent)
        assert is_subsequence(heard, sent)


@pytest.mark.parametrize(
    ("scene", "esn0s"),
    [
        ("idle", [-3, 0, 1, 2, 3, 4, 5, 7, 10, 20]),
        ("blocked", [2, 3, 4, 5, 6, 7, 8, 10, 14, 20]),
        ("dropped samples", [2, 3, 4, 5, 6, 7, 8, 10, 14, 20]),
        ("noise", [-5, 0, 10, 20, 30] * 2),
        ("another codebook", [0, 2, 3, 4, 5, 6, 7, 10, 14, 20]),
    ],
)
def test_no_false_command_in_a_million_slots(v2x45, scene, esn0s):
    rx = SmallReceiver(v2x45)
    light = sampled(on_air(v2x45, [v2x45.id_of("idle")] * 100_000))
    if scene == "another codebook":
        twin = v2x45.with_fingerprint("meanings")  # the same words
        light = sampled(np.append(on_air(v2x45, []), on_air(twin, commands(twin, 100_000))))
    for seed, esn0 in enumerate(esn0s):
        whole = gaps(len(light), 5, 120, 500, seed)
        seen = {"blocked": light * whole, "dropped samples": light[whole], "noise": 0 * light}
        assert rx.hear(converted(seen.get(scene, light), esn0, seed)) == []


@pytest.mark.parametrize("scene", ["posts", "passers-by"])
@pytest.mark.parametrize("n", [45, 16])
def test_no_false_command_in_a_million_shadowed_slots(v2x45, n, scene):
    levels = [{"size": 12, "corrects": 2}, {"messages": ["idle", "stop", "go"], "corrects": 3}]
    code = v2x45 if n == 45 else uep.design({"length": n, "levels": levels})
    rx, stop = SmallReceiver(code), code.id_of("stop")
    light = sampled(on_air(code, [code.id_of("idle")] * 70_000))
    for esn0 in range(1, 16):
        if scene == "posts":
            beam = np.arange(len(light)) / 24_000 % 0.2503 > 0.06
        else:
            beam = slow_sensor(gaps(len(light), 12, 360, 400, esn0), 500, 24_000)
        assert rx.hear(converted(light * beam, esn0, esn0)) == []
    stops = sampled(on_air(code, [stop] * 500))
    assert stop in rx.hear(converted(stops * beam[: len(stops)], 15)), "it was deaf, not careful"


def test_wrong_commands(v2x45):
    rx, brake = SmallReceiver(v2x45), v2x45.id_of("brake")
    for id_ in (5, brake):
        light = sampled(on_air(v2x45, [id_] * 100_000))
        for scene, seen in [("whole", light), ("blocked", light * gaps(len(light), 5, 120, 500))]:
            heard = [np.array(rx.hear(converted(seen, esn0))) for esn0 in (2, 3, 4, 5, 7, 10)]
            print(f"\nid {id_}, {scene}, wrong:", [(ids != id_).sum() for ids in heard], end="")
            assert (heard[-1] == id_).all()


def designed(n, size):
    levels = [{"size": size, "messages": ["idle"], "distance": 6}]
    return uep.design({"length": n, "levels": levels}, max_run=6 if n < 32 else None)


@pytest.mark.parametrize(("n", "size"), [(16, 12), (24, 140), (45, 200)])
def test_first_locks(n, size):
    """Sharp edges are the worst case: the clock can then rest half a symbol off for a while."""
    code, rng, starts = designed(n, size), np.random.default_rng(1), 5000
    rx, symbols, unreadable = SmallReceiver(code), on_air(code, []), []
    for seed in range(starts):
        times = np.arange(rng.uniform(0, 456), len(symbols), rng.uniform(0.995, 1.005) / 4)
        assert rx.hear(converted(symbols[times.astype(int)], 14, seed)) == []
        assert rx.locked()
        unreadable.append(rx.unreadable())
    rough = np.count_nonzero(unreadable) / starts
    print(
        f"\n{n} bits: {rough:.1%} of locks began with unreadable slots, {max(unreadable)} at most."
    )
    assert rough < 0.03


def esn0_for(loss, hear, sent, light, esn0s):
    losses = [1 - len(hear(converted(light, esn0))) / len(sent) for esn0 in esn0s]
    assert losses[0] > loss > losses[-1]
    return np.interp(-np.log(loss), -np.log(losses), esn0s)


def test_the_price_against_the_large_receiver(v2x45):
    sent = commands(v2x45, 50_000)
    light = sampled(on_air(v2x45, sent))
    small = esn0_for(0.01, SmallReceiver(v2x45).hear, sent, light, [5, 5.5, 6, 6.5])
    large = esn0_for(
        0.01, lambda x: ids_of(receive(v2x45, x, rates=(4, 1))[0]), sent, light, [3, 3.5, 4, 4.5]
    )
    print(f"\n1% is lost at {small:.2f} dB, and by the large receiver at {large:.2f} dB.")
    assert small - large < 3


def with_noise(light, esn0, volts=0.15):
    """The converter takes one value a sample, so that has all of a sample's noise."""
    noise = np.random.default_rng(0).normal(0, 2 * oracles.sigma(esn0), len(light))
    return 2 + volts * (light + noise)


def test_two_unos(tools, road45):
    names = [name for name in map(road45.name_of, range(len(road45))) if name != "idle"]
    pauses = (WAIT * 2 * road45.level_of(name_id).copies for name_id in map(road45.id_of, names))
    typed = "".join(typing([name]) + pause for name, pause in zip(names, pauses, strict=True))
    _, edges, figures = simulate(tools, build(tools, road45), WAIT * 60 + typed)
    light = slow_sensor(light_of(edges, figures, 100.5), 5000, LIGHT_RATE)  # clocks 0.5% apart
    light += 2 * abs(np.sin(100 * np.pi * np.arange(len(light)) / LIGHT_RATE))
    firmware = build(tools, road45, end="receiver")
    said, _, figures = simulate(tools, firmware, volts=with_noise(-light, 14))
    assert said[0] == f"# receiver ready: codebook {road45.fingerprint}, symbol rate 6000"
    assert said[1].startswith("# lamp found")
    assert said[2:] == names
    flash, ram = sizes(firmware)
    print(
        f"\n{len(names)} commands heard once. Flash {flash} bytes; RAM {ram} bytes, and "
        f"{2048 - ram - figures['untouched']} of stack. Interrupt: at worst {figures['worst']} "
        f"cycles, {figures['busy'] / figures['cycles']:.1%} of the time."
    )


def test_an_uno_loses_what_the_pc_does(tools, v2x45):
    sent = commands(v2x45, 4000)
    firmware = build(tools, v2x45, "#define UEP_NO_NAMES", end="receiver")
    said, _, _ = simulate(tools, firmware, volts=with_noise(held(on_air(v2x45, sent)), 7))
    heard = list(map(int, commands_in(said)))
    print(f"\nAt 7 dB the Uno lost {len(sent) - len(heard)} of {len(sent)}.")
    assert is_subsequence(heard, sent)
    assert len(heard) > 0.995 * len(sent)


def test_the_share_of_the_cpu(tools, v2x45):
    """Between polls the sketch burns a known time, and the rest counts as the receiver's."""
    burn = 4000
    edit = ("    report();", f"report(); DDRB |= 2; PINB = 2; __builtin_avr_delay_cycles({burn});")
    firmware = build(tools, v2x45, end="receiver", edits=[edit])
    sent = commands(v2x45, 80)
    volts = 1 + np.append(np.zeros(LIGHT_RATE // 2), held(on_air(v2x45, [136] * 80 + sent)))
    said, edges, _ = simulate(tools, firmware, volts=volts)
    assert commands_in(said) == list(map(v2x45.name_of, sent))
    for state, start in [("searching", 0.1), ("idle", 1.0), ("a command in every slot", 1.7)]:
        spare = burn * np.count_nonzero(abs(edges / CLOCK - start - 0.19) < 0.19) / (0.38 * CLOCK)
        print(f"\n{state}: {1 - spare:.0%} of the CPU", end="")


@pytest.mark.parametrize(("n", "size"), [(16, 12), (24, 140), (45, 200), (45, 700), (72, 60)])
def test_it_keeps_up_at_the_rate_that_export_allows(tools, n, size):
    code = designed(n, size)
    rate, sent = CLOCK // avr_cycles(code), commands(code, 300)
    firmware = build(tools, code, rate=rate, end="receiver")
    light = np.append(np.zeros(LIGHT_RATE // 10), held(on_air(code, sent), rate))
    said, _, figures = simulate(tools, firmware, volts=1 + light)
    assert said[2:] == list(map(code.name_of, sent))
    assert figures["untouched"] > 20
    (listed,) = (
        row
        for row in program("avr-nm", "-S", firmware).stdout.split("\n")
        if row.endswith(" receiver")
    )
    assert int(listed.split()[1], 16) == ram_bytes(code)
    own = sizes(firmware)[0] - sum(flash_bytes(code)) - 2 * len(code) + BOOTLOADER_BYTES
    assert own < PROGRAM_BYTES["receiver"]


def test_values_from_a_digital_pin(tools):
    code = valued_code()
    sent = [id_ for id_ in range(len(code)) if id_ != code.id_of("idle")]
    firmware = build(tools, code, end="receiver", edits=[("IsDigital = false", "IsDigital = true")])
    said, _, _ = simulate(tools, firmware, volts=5 * held(on_air(code, sent)))
    assert said[1:] == ["# lamp found: strength 1", *map(code.name_of, sent)]
    own = sizes(firmware)[0] - sum(flash_bytes(code)) - 2 * len(code) + BOOTLOADER_BYTES
    assert own < PROGRAM_BYTES["receiver"] + VALUES_BYTES["receiver"]


def test_the_tutorials_robot_stays_stopped_until_go(tools):
    code = uep.design(ROOT / "examples/specs/robot.csv", length=32, weight=16, max_run=6)
    (shown,) = re.findall(r"```c\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    spy = '#define analogWrite(pin, n) (analogWrite(pin, n), Serial.print("# "), Serial.println(n))'
    edit = ("void onCommand(int32_t id)", f"{spy}\n{shown}void notUsed(int32_t id)")
    sent = ["speed 100", "stop", "speed 50", "go", "speed 20"]
    firmware = build(tools, code, end="receiver", edits=[edit])
    said, _, _ = simulate(tools, firmware, volts=1 + held(on_air(code, code.ids_of(sent))))
    assert said[2:] == ["# 255", "speed 100", "# 0", "stop", "speed 50", "go", "# 51", "speed 20"]


def test_the_real_core_paces_it_from_micros(tools, v2x45):
    firmware = build(tools, v2x45, "#define USES_MICROS", rate=1000, end="receiver")
    said, _, _ = simulate(tools, firmware, volts=1 + held(on_air(v2x45, range(40)), 1000))
    assert said[2:] == list(map(v2x45.name_of, range(40)))


@pytest.mark.filterwarnings("ignore:the receiver takes")
@pytest.mark.parametrize(
    ("n", "size", "complaint"), [(45, 300, "symbolRate is too high"), (96, 9, "this chip's RAM")]
)
def test_what_the_chip_cannot_do_is_named(tools, n, size, complaint):
    assert complaint in build(tools, random_code(0, n, [size]), end="receiver", status=1)
