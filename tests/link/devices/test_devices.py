# SPDX-License-Identifier: GPL-3.0-or-later
import io
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import light
import numpy as np
import pytest
from gnuradio import blocks, gr, pdu
from gnuradio.uep.link.devices.driver_log import _Log
from gnuradio.uep.link.subcarrier import keep_buffer_short
from stand_ins import hackrf, logged, sound_card
from support import ROOT, cli, in_process, messages_in, program, refusal, wait_for

NAMES = ["hello", "brake", "turn_left"]
SOUND = "--code v2x45 --samp-rate 48000 --symbol-rate 12000"


def command_list():
    Path("list.txt").write_text("\n".join(NAMES))
    return "--input list.txt"


def test_soapy_through_the_loopback_driver():
    link = "--code v2x45 --samp-rate 1e6 --symbol-rate 25000 --subcarrier 250000 --freq 2e6"
    device = "soapy:driver=uep_loopback,file=air"
    cli(f"tx {link} {command_list()} --gain 12 --antenna TX --to {device}")
    assert 0.5 < np.abs(np.fromfile("air", np.complex64)).max() < 1
    heard = cli(f"rx {link} --gain 30 --duration 0.5 --from {device},offset=9000")
    assert messages_in(heard.stdout) == NAMES
    settings = set(Path("air.log").read_text().splitlines())
    assert {"format CF32", "rate 1e+06", "frequency 2e+06", "antenna TX"} <= settings
    assert {"gain 12", "gain 30", "agc 0"} <= settings


def test_piped_commands_go_by_importance_and_survive_a_typo():
    link = "--code v2x45 --samp-rate 96000 --symbol-rate 6000"
    sent = cli(
        f"tx {link} --to soapy:driver=uep_loopback,file=a.cf32", stdin=b"hello\nbrak\nstop\n"
    )
    assert "line 2" in sent.stderr
    assert messages_in(cli(f"rx {link} --from a.cf32").stdout) == ["stop", "hello"]


def test_an_urgent_command_passes_all_that_was_piped_before_it(capfd):
    link = "--samp-rate 48k --symbol-rate 6k"
    with subprocess.Popen(
        f"gr_uep tx --code v2x45 {link} --to soapy:driver=uep_loopback,file=a.cf32".split(),
        stdin=subprocess.PIPE,
    ) as tx:
        tx.stdin.write(b"hello\n" * 10_000 + b"brake\n")
        tx.stdin.flush()
        wait_for(lambda: Path("a.cf32").exists() and Path("a.cf32").stat().st_size > 8 * 48_000)
        tx.terminate()
    assert on_air("a.cf32", link, capfd)[:2] == ["brake", "hello"]


def test_sound_through_alsa_file_devices(alsa_files):
    link = "--code v2x45 --samp-rate 48000 --symbol-rate 6000"
    cli(f"tx {link} {command_list()} --to audio:lamp")
    assert messages_in(cli(f"rx {link} --duration 0.9 --from audio:photodiode").stdout) == NAMES


def test_uhd_through_stand_in_blocks():
    gr_uep = [sys.executable, ROOT / "tests/fake_uhd.py", shutil.which("gr_uep")]
    link = "--code v2x45 --samp-rate 1.03e6 --symbol-rate 125000 --gain 3 --antenna B"
    tx = f"tx {link} --to uhd:type=usrp2,file=air,misses=9".split()
    warned = program(*gr_uep, *tx, stdin="\n".join(NAMES).encode()).stderr
    assert "gain of 0 dB, not 3" in warned
    assert "runs at 1.0309" in warned
    assert "missed samples" in warned
    assert warned.count("underflows occurred") == 3
    assert logged()["set_subdev_spec"] == "A:B 0"
    assert logged()["open"].endswith("send_buff_size=164800,ups_per_sec=200")
    assert not np.fromfile("air", np.complex64).imag.any()
    heard = program(*gr_uep, *f"rx {link} --duration 0.25 --from uhd:file=air,misses=1".split())
    assert sorted(messages_in(heard.stdout)) == sorted(NAMES)
    assert "missed samples" in heard.stderr


def on_air(name, options, capfd):
    in_process(f"rx --code v2x45 {options} --from {name}")
    return messages_in(capfd.readouterr().out)


def test_a_hackrf_sends_every_command_before_tx_ends(capfd):
    link = "--samp-rate 2M --symbol-rate 50k --subcarrier 500k"
    radio = f"--code v2x45 {link} --freq 1.5M --gain 10"
    sent = cli(f"tx {radio} {command_list()} --to soapy:driver=hackrf", env=hackrf())
    assert "8M or more" in sent.stderr
    assert (logged()["frequency"], logged()["txvga"]) == ("1500000", "10")
    assert on_air("air", f"{link} --format cs8", capfd) == NAMES
    unplugged = hackrf(HACKRF_UNPLUG="1")
    heard = cli(f"rx {radio} --duration 60 --from soapy:driver=hackrf", env=unplugged, status=1)
    assert messages_in(heard.stdout) == NAMES
    assert "soapy:driver=hackrf stopped after 1.0 s" in heard.stderr.splitlines()[-1]


def test_a_queue_of_unknown_length_is_waited_for(capfd):
    cli(f"tx {SOUND} {command_list()} --to soapy:driver=uep_loopback,file=a.cf32,queue=1.5")
    assert on_air("a.cf32", SOUND, capfd) == NAMES


def test_a_card_with_four_channels_and_one_rate_keeps_the_symbol_rate(capfd):
    card = sound_card(channels=4)
    link = "--code v2x45 --samp-rate 44100 --symbol-rate 12k"
    sent = cli(f"tx {link} {command_list()} -o audio:card", env=card)
    assert "runs at 48k samples a second, not 44.1k" in sent.stderr
    np.fromfile("air", "<i2")[3::4].tofile("last.s16")
    assert on_air("last.s16", SOUND, capfd) == NAMES


def test_piped_commands_get_a_short_ring():
    cli(f"tx {SOUND} --to audio:card", env=sound_card(), stdin=b"stop")
    assert logged()["ring"] == "2880"


def test_a_cards_channels_are_heard_apart(v2x45):
    """On the first two, the light has opposite signs, so that their mean is nothing."""
    brake, stop = (light.lamp(v2x45, [v2x45.id_of(n)], 16)[::2] - 0.5 for n in ("brake", "stop"))
    (9000 * np.c_[brake, -brake, 0 * stop, stop]).astype("<i2").tofile("air")
    source, card = "--duration 0.3 --from audio:card", sound_card(channels=4)
    assert messages_in(cli(f"rx {SOUND} --channel 3 {source}", env=card).stdout) == ["stop"]
    probed = json.loads(cli(f"probe {SOUND} --json {source}", env=card).stdout)
    assert (probed["channel"], probed["commands"]) == (0, {"brake": 1})
    assert probed["command"].endswith("12k --samp-rate 48k --channel 0 --from audio:card")


@pytest.mark.parametrize("line", ["rx --duration 60 --from", "tx --input list.txt --to"])
def test_an_unplugged_card_is_an_error(line):
    command_list()
    failed = cli(f"{line} audio:card {SOUND}", env=sound_card(unplug_ms=100), status=1, seconds=30)
    assert re.search("audio:card stopped after .*No such device", failed.stderr.splitlines()[-1])


@pytest.mark.parametrize(
    ("fault", "options", "cause"),
    [
        ("start=throw", "", "did not start: Unable to create buffer!"),
        ("unplug=0.1", "", "stopped after .* STREAM_ERROR"),
        ("like=pluto", "--freq 1.5M", "--freq 1.5M is not within 70M to 6G"),
        ("like=pluto", "--freq 100M", "did not take --freq 100M, and is on 2.45G"),
        ("like=pluto", "--freq 1G --gain 90", "--gain 90 is not within 0 to 89"),
    ],
)
def test_a_failing_radio_ends_tx_with_the_cause(fault, options, cause):
    device = f"soapy:driver=uep_loopback,file=air,{fault}"
    failed = cli(f"tx {SOUND} {options} --to {device}", stdin=b"stop", status=1, seconds=30)
    assert re.search(cause, failed.stderr.splitlines()[-1])
    assert len(failed.stderr.splitlines()) < 8
    assert Path("air").exists() == fault.startswith("unplug")


def test_a_receiver_tries_a_frequency_out_of_range_and_reads_it_back():
    pluto = "soapy:driver=uep_loopback,file=air,like=pluto"
    said = cli(f"rx {SOUND} --freq 1.5M --from {pluto}", status=1).stderr
    assert re.search("(?s)not within 70M to 6G; trying.*is on 2.45G", said)


def test_a_device_that_cannot_open_is_named():
    tx = "tx --code v2x45 --samp-rate 48000 --symbol-rate 6000 --to"
    assert "name the driver" in refusal(tx, "soapy:")
    for device in ("soapy:driver=uep_loopback", "audio:no_such_card"):
        failed = cli(tx, device, status=1).stderr
        assert f"cannot open {device}" in failed.splitlines()[-1]
        assert "Traceback" not in failed


# As gr-uhd, gr-soapy, gr-audio, SoapyHackRF and SoapyPlutoSDR print them, and the fault in each.
LOG_LINES = {
    "UUusrp_sink :error: In the last 750 ms, 2 underflows occurred.": None,
    "Ousrp_source :error: In the last 32491 ms, 1 overflows occurred.": None,
    "Lusrp_sink :error: In the last 802 ms, 1 cmd time errors occurred.": None,
    "sink :warning: Soapy sink error: TIMEOUT": None,
    "sOsource :warning: Soapy source error: CORRUPTION": None,
    "sink :warning: Soapy sink error: TIME_ERROR": None,
    "aUaUaO": None,
    "[ERROR] Unable to set BB rate.": None,
    "[ERROR] hackrf_start_rx() failed -- streaming terminated": None,
    "[ERROR] hackrf_stop_tx() failed -- USB error": None,
    "[ERROR] Activate RX Stream Failed.": "Activate RX Stream Failed.",
    "[ERROR] hackrf_set_freq(1.0) returned no": "hackrf_set_freq(1.0) returned no",
    "sUsink :warning: Soapy sink error: STREAM_ERROR": "Soapy sink error: STREAM_ERROR",
    "aUaudio_alsa_sink :error: [card]: snd_pcm_writei failed": "snd_pcm_writei failed",
    "x :error: ERROR thread[thread-per-block[0]: <block usrp_sink(1)>]: no link": "no link",
}


def test_only_a_line_that_ends_the_stream_is_a_fault():
    for line, fault in LOG_LINES.items():
        with open("log", "w+") as file:
            print(line, file=file, flush=True)
            log = _Log(file.fileno(), io.StringIO())
            log.pass_on()
        assert log.faults == [fault] * bool(fault)
        assert log.misses == bool(re.search("flows|CORRUPTION", line))


@pytest.mark.parametrize(("samp_rate", "held"), [(48e3, 1024), (2e6, 2000), (20e6, 20_000)])
def test_a_buffer_on_the_way_to_a_radio_holds_a_millisecond_or_1024_samples(samp_rate, held):
    """GNU Radio's own buffer holds 8,192."""
    flowgraph, source = gr.top_block(), blocks.null_source(gr.sizeof_gr_complex)
    stuck, silent = blocks.add_cc(), pdu.pdu_to_tagged_stream(gr.types.complex_t)
    keep_buffer_short(source, gr.sizeof_gr_complex, samp_rate)
    flowgraph.connect(source, stuck, blocks.null_sink(gr.sizeof_gr_complex))
    flowgraph.connect(silent, (stuck, 1))
    flowgraph.start()
    try:
        wait_for(lambda: source.nitems_written(0) > 0.7 * held, seconds=2)
        assert source.nitems_written(0) < 1.1 * held
    finally:
        flowgraph.stop()
        flowgraph.wait()
