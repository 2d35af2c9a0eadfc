# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks of devices that take real time. tools/check-devices runs them."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import light
import numpy as np
import pytest
from stand_ins import hackrf, logged, sound_card
from support import ROOT, cli, messages_in, program, wait_for

SOUND = "--code v2x45 --samp-rate 48k --symbol-rate 6k"
TONE = "--code v2x45 --symbol-rate 50k --subcarrier 500k"
TRIALS = 30


@contextmanager
def started(*words, env=None):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(words, env=env, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def gr_uep(line, env=None):
    return started("gr_uep", *line.split(), env=env)


def on_air():
    return Path("air.log").exists() and "began" in logged()


@pytest.mark.parametrize("rate", [None, "8M", "10M", "20M"])
def test_delay_from_a_typed_command_to_its_slot_on_the_air(rate):
    link = f"{TONE} --samp-rate {rate}" if rate else SOUND
    device = "soapy:driver=hackrf --freq 1.5M" if rate else "audio:card"
    typed = []
    with gr_uep(f"tx {link} --to {device}", hackrf() if rate else sound_card(channels=1)) as tx:
        wait_for(on_air)
        time.sleep(0.6)
        for pause in np.random.default_rng(0).uniform(0.11, 0.15, TRIALS):
            typed.append(time.monotonic())
            print("brake", file=tx.stdin, flush=True)
            time.sleep(pause)
        complaints = tx.communicate(timeout=20)[1]
        assert tx.returncode == 0, complaints
    heard = cli(f"rx {link} --format {'cs8' if rate else 's16'} --from air").stdout
    Path("air").unlink()
    assert messages_in(heard) == ["brake"] * TRIALS, complaints
    slots = np.array([json.loads(line)["time"] for line in heard.splitlines()])
    delays = 1e3 * (float(logged()["began"]) + slots - typed)
    name = f"HackRF at {rate}" if rate else "sound card"
    print(f"\n{name}: {np.median(delays):.0f} ms median, {delays.max():.0f} ms worst of {TRIALS}")
    assert 0 < np.median(delays) < 100


@pytest.mark.parametrize(("before", "after"), [(1.3, 2), (0.4, 0)])
@pytest.mark.parametrize("is_radio", [False, True])
def test_a_stalled_computer_gets_a_warning(is_radio, before, after):
    radio = f"{TONE} --samp-rate 8M --freq 1.5M --to soapy:driver=hackrf"
    line, env = (radio, hackrf()) if is_radio else (f"{SOUND} --to audio:card", sound_card())
    with gr_uep(f"tx {line}", env) as tx:
        wait_for(on_air)
        for pause, sign in ((before, signal.SIGSTOP), (0.2, signal.SIGCONT)):
            time.sleep(pause)
            tx.send_signal(sign)
        time.sleep(after)
        assert "commands may be lost" in tx.communicate(timeout=20)[1]


def test_an_unplugged_hackrf_ends_tx_while_its_input_is_open():
    line = f"tx {TONE} --samp-rate 2M --freq 1.5M --to soapy:driver=hackrf"
    with gr_uep(line, hackrf(HACKRF_UNPLUG="0.5")) as tx:
        wait_for(on_air)
        assert tx.wait(5) == 1
        said = tx.stderr.read().splitlines()
    assert "stopped after" in said[-1]
    assert len(said) < 10


def test_a_gain_that_libhackrf_refuses():
    line = f"rx {TONE} --samp-rate 8M --freq 1.5M --gain 116 --from soapy:driver=hackrf"
    assert "setGain" in cli(line, env=hackrf(), status=1).stderr.splitlines()[-1]


def test_rx_ends_when_its_driver_throws_at_the_start():
    line = f"rx {SOUND} --from soapy:driver=uep_loopback,file=air,start=throw"
    assert "Unable to create buffer" in cli(line, status=1, seconds=15).stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("tx --to soapy:driver=uep_loopback,file=air,start=throw", 130),
        ("tx --to soapy:driver=uep_loopback,file=air", 130),
        ("rx --from soapy:driver=uep_loopback,file=air", 0),
        ("rx --format s16 --from -", 130),
    ],
)
def test_ctrl_c(line, status):
    with gr_uep(f"{line} {SOUND}") as process:
        os.write(process.stdin.fileno(), b"\n" * 20_000)
        wait_for(lambda: len(os.listdir(f"/proc/{process.pid}/task")) > 3)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert process.wait(4) == status, process.stderr.read()
        assert "Traceback" not in process.stderr.read()


@pytest.mark.parametrize("rate", ["6k", "auto"])
def test_the_right_input_of_a_stereo_card_behind_alsas_plug(v2x45, rate):
    sent = light.lamp(v2x45, [v2x45.id_of("brake")], 48, 100) - 0.5
    loud = np.random.default_rng(0).normal(0, 4000, len(sent))
    np.c_[loud, 100 * sent].astype("<i2").tofile("air")
    line = f"rx {SOUND} --symbol-rate {rate} --duration 1 --from audio:plugged"
    card = sound_card()
    with open("alsa.conf", "a") as conf:
        print("pcm.plugged { type plug; slave.pcm { type mmap_emul; slave.pcm card } }", file=conf)
    assert messages_in(cli(line, env=card).stdout) == ["brake"]


def test_the_soapy_examples_on_a_hackrf():
    options = ["--driver=hackrf", "--samp-rate=2M"]
    for name in ("tx_soapy", "rx_soapy"):
        program("grcc", "-o", ".", ROOT / f"examples/link/{name}.grc")
    with started(sys.executable, "tx_soapy.py", *options, env=hackrf()) as tx:
        wait_for(on_air)
        time.sleep(2.5)
        tx.communicate("\n", 20)
    with started(sys.executable, "-u", "rx_soapy.py", *options, env=hackrf()) as rx:
        assert any("(message . brake)" in line for line in rx.stdout)
    pluto = ["--driver=uep_loopback", "--device-args=file=air,like=pluto", "--antenna=A"]
    assert "not 1.5e+06" in program(sys.executable, "tx_soapy.py", *pluto, status=1).stderr


@pytest.mark.parametrize("rate", ["250k", "300k", "2.56M"])
def test_an_rtl_sdrs_long_buffers_are_no_missed_samples(rate):
    device = "soapy:driver=uep_loopback,file=air,buffer=131072"
    line = f"rx --code v2x45 --samp-rate {rate} --symbol-rate 6k --duration 12 --from {device}"
    assert "missed" not in cli(line).stderr
