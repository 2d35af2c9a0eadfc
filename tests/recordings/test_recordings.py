# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as real tools save them. Each file is made here without the module's writers."""

import gzip
import io
import json
import struct
import tarfile
import tracemalloc
import warnings
from pathlib import Path

import light
import numpy as np
import pytest
import scipy.io
import soundfile
from gnuradio import uep
from gnuradio.uep.link.receiving import Listener
from gnuradio.uep.link.sending import Sender
from gnuradio.uep.recordings import open_recording
from gnuradio.uep.recordings.formats import FORMATS
from gnuradio.uep.units import from_metric, metric
from hypothesis import given
from hypothesis import strategies as st
from support import in_process, messages_in, program

CODE = uep.load("v2x45")
NAMES = ["turn_left", "brake", "stop"]
IDS = [CODE.id_of(name) for name in NAMES]
RATE = light.SAMP_RATE
LIGHT = light.lamp(CODE, IDS, lead_in=8, tail=5)
X = (LIGHT - 0.5 + np.random.default_rng(0).normal(0, 0.02, len(LIGHT))).round(3)
T = np.arange(len(X)) / RATE
Z = (X + 0.5) * 0.7 * np.exp(2j * np.pi * 12000 * T)
FIRST_SLOT = (456 + 96) / light.SYMBOL_RATE


def read(name, format=None):
    recording = open_recording(Path(name), format)
    return recording, np.concatenate(list(recording.chunks()))


def heard(name, **settings):
    events = Listener(CODE, light.SYMBOL_RATE, **settings).from_recording(
        open_recording(Path(name))
    )
    return [vars(event) for event in events if isinstance(event, uep.Command)]


@pytest.mark.parametrize(
    ("name", "number", "middle", "scale", "rate"),
    [
        ("rtl.cu8", "u1", 127.5, 128, None),
        ("g001_433.92M_250k.cu8", "u1", 127.5, 128, 250e3),
        ("lamp_240k.cu8", "u1", 127.5, 128, 240e3),
        ("lamp_6k_240k.cu8", "u1", 127.5, 128, None),
        ("HACKRF.CS8", "i1", 0, 128, None),
        ("pluto_2.5Msps.cs16", "<i2", 0, 32768, 2.5e6),
        ("HackRF-20260101_120000-1_5MHz-2_4MSps-2MHz.complex16s", "i1", 0, 128, 2.4e6),
        ("urh.complex16u", "u1", 127.5, 128, None),
        ("urh.complex32u", "<u2", 32767.5, 32768, None),
        ("urh.complex", "<f4", 0, 1, None),
        ("gqrx_20260101_120000_1500000_1800000_fc.raw", "<f4", 0, 1, 1.8e6),
    ],
)
def test_raw_iq_by_its_name(name, number, middle, scale, rate):
    values = Z.view("f8") * scale + middle
    (values if scale == 1 else values.round()).astype(number).tofile(name)
    recording, samples = read(name)
    assert recording.samp_rate == rate
    assert np.abs(samples[:, 0] - Z).max() < max(1e-6, (scale > 1) / scale)


def rows(pattern, *columns):
    return "".join(pattern % row + "\r\n" for row in zip(*columns, strict=True))


EARLY, COUNT, FLAT = T - 0.05, np.arange(len(X)), 0 * X
SIDE = ["Record Length,7296,", "Sample Interval,2.083333e-05,", "Source,CH1,"]
SIDE += [",,"] * (len(X) - len(SIDE))
TRACES = {
    "rigol": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-5.000000e-02,2.083333e-05\n"
    + rows("%d,%.2e,%.2e,", COUNT, FLAT, X),
    "tektronix": "Model,MDO3014\nFirmware Version,1.20\n\nWaveform Type,ANALOG\n"
    "Horizontal Units,s\nSample Interval,2.08333e-05\nRecord Length,7296\nLabel,\nTIME,CH1\n"
    + rows("%.4e,%g", EARLY, X),
    "tektronix_tds": rows("%s  %.12f,  %.5f,", SIDE, EARLY, X),
    "keysight": "x-axis,1,2\nsecond,Volt,Volt\n" + rows("%+.6E,%+.3E,%+.3E", EARLY, FLAT, X),
    "pico": "Time;Channel A\n(ms);(V)\n\n" + rows("%.8f;%.8f", EARLY * 1e3, X).replace(".", ","),
    "pico_tabs": "Time\tChannel A\n(us)\t(V)\n\n" + rows("%.5f\t%.8f", EARLY * 1e6, X),
    "digilent": "#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 48000Hz\n"
    "#Trigger: Source: Channel 1 Level: 1.65 V HoldOff: 0 s\n\nTime (s),Channel 1 (V)\n"
    + rows("%.12g,%g", EARLY, X),
    "knobs": "#timebase=40000000000(ps),#voltbase=500000(uV)\n" + rows("%.7E,%.3f", EARLY, X),
    "quoted": '"Zeit [µs]","U"\n'
    + rows('"%.3f"|"%.3f"', EARLY * 1e6, X).replace(".", ",").replace("|", ","),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("maker", TRACES)
def test_oscilloscope_tables(maker, encoding):
    Path("a.csv").write_bytes(TRACES[maker].encode(encoding))
    recording, samples = read("a.csv")
    assert recording.samp_rate == pytest.approx(RATE, 1e-5)
    assert recording.start == pytest.approx(-0.05)
    assert np.allclose(samples[:, -1], X, atol=1e-6)


def test_commands_come_from_the_live_channel_on_the_tables_clock():
    Path("a.csv").write_text(TRACES["keysight"])
    commands = heard("a.csv")
    assert light.ids_of(commands) == IDS
    assert commands[0]["time"] == pytest.approx(FIRST_SLOT - 0.05, abs=2e-5)


def test_a_logic_analysers_edges_after_a_long_wait_and_beside_a_fast_channel():
    edges = T[np.flatnonzero(np.diff(LIGHT)) + 1] + 2
    times = np.r_[0, np.union1d(edges, 2 + np.arange(0, T[-1], 23e-6))]
    lit = np.r_[0, LIGHT[((times[1:] - 2) * RATE + 1e-6).astype(int)]]
    table = rows("%.9f,%d,%d", times, np.arange(len(times)) % 2, lit)
    Path("digital.csv").write_text("Time [s],Channel 0,Channel 1\n" + table)
    commands = heard("digital.csv")
    assert light.ids_of(commands) == IDS
    assert commands[0]["time"] == pytest.approx(2 + FIRST_SLOT, abs=2e-5)


def test_a_serial_log_with_stamps_and_a_torn_line():
    lines = [f"12:00:01.250 -> {value}" for value in (X * 400 + 512).round().astype(int)]
    Path("log").write_text("\n".join(["ready", *lines[:2000], "5?1", *lines[2000:]]))
    with pytest.warns(UserWarning, match="line 2002"):
        assert np.array_equal(read("log")[1][:, 0], (X * 400 + 512).round())


@pytest.mark.parametrize(
    "save",
    [
        lambda file: np.save(file, X),
        lambda file: np.save(file, np.c_[T, X]),
        lambda file: np.save(file, np.asfortranarray([-X, X]).astype(">f4")),
        lambda file: np.savez_compressed(file, fs=RATE, y=X, name="a"),
        lambda file: scipy.io.savemat(file, {"t": T, "y": X, "note": "a"}, do_compression=True),
        lambda file: scipy.io.savemat(file, {"Fs": RATE, "y": X + 1j}, oned_as="column"),
    ],
)
def test_arrays_are_known_by_their_content(save):
    with open("a", "wb") as file:
        save(file)
    recording, samples = read("a")
    assert recording.samp_rate in (None, RATE)
    assert np.allclose(samples[:, -1].real, X, atol=1e-6)


@pytest.mark.parametrize("values", [X[None], np.array([-X, X]), np.c_[-X, X]])
def test_matlab_version_73(values):
    h5py = pytest.importorskip("h5py")
    with h5py.File("a.mat", "w", userblock_size=512) as file:
        file["y"], file["fs"] = values, [[RATE]]
    with open("a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    recording, samples = read("a.mat")
    assert recording.samp_rate == RATE
    assert np.allclose(samples[:, -1], X)


def test_packed_iq():
    Z.astype("c8").tofile("tmp1234")
    with tarfile.open("a.coco", "w:bz2") as archive:
        archive.add("tmp1234")
    Path("a.cf32.gz").write_bytes(gzip.compress(Path("tmp1234").read_bytes()))
    for name in ("a.coco", "a.cf32.gz"):
        assert np.allclose(read(name)[1][:, 0], Z)


def test_picoscopes_matlab_file():
    scipy.io.savemat("a.mat", {"A": X, "Tstart": -0.05, "Tinterval": 1 / RATE}, format="4")
    recording, samples = read("a.mat")
    assert (recording.samp_rate, recording.start) == (RATE, -0.05)
    assert np.allclose(samples[:, 0], X)


@pytest.mark.parametrize("kind", sorted(set(soundfile.available_formats()) - {"RAW", "SD2"}))
def test_all_that_libsndfile_reads(kind):
    suffix = {"MAT4": "mat", "MAT5": "mat", "WAVEX": "wav", "MPC2K": "mpc"}.get(kind, kind.lower())
    soundfile.write(name := f"a.{suffix}", X, 8000 if kind == "WVE" else RATE, format=kind)
    expected, rate = soundfile.read(name)
    recording, samples = read(name)
    assert recording.samp_rate == rate
    assert np.corrcoef(samples[:, 0], expected)[0, 1] > 0.99999


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_24", "DOUBLE", "ULAW"])
@pytest.mark.parametrize("stated", [0, 2400])
def test_a_wav_with_a_wrong_length_is_read_to_its_end(subtype, stated):
    soundfile.write("a.wav", X, RATE, subtype)
    data = bytearray(Path("a.wav").read_bytes())
    struct.pack_into("<I", data, data.index(b"data") + 4, stated)
    Path("a.wav").write_bytes(data)
    with pytest.warns(UserWarning, match="reading to the file's end"):
        assert np.allclose(read("a.wav")[1][:, 0], X, atol=0.02)


def test_a_tag_after_a_wavs_samples_is_no_sound():
    soundfile.write("a.wav", X, RATE)
    Path("a.wav").write_bytes(Path("a.wav").read_bytes() + b"LIST\4\0\0\0INFO")
    assert len(read("a.wav")[1]) == len(X)


def test_iq_wav_is_told_from_its_image():
    other = 0.4 * np.exp(-2j * np.pi * 12500 * T)
    soundfile.write("a.wav", (0.5 * Z + other).view("f8").reshape(-1, 2), RATE, "PCM_U8")
    assert light.ids_of(heard("a.wav", subcarrier=12000)) == IDS


@pytest.mark.parametrize("packing", ["gz", "xz"])
def test_compressed_sigmf_archives(packing):
    described = {"core:datatype": "ci16_le", "core:sample_rate": RATE}
    parts = {"data": (Z.view("f8") * 9000).astype("<i2").tobytes()}
    parts["meta"] = json.dumps({"global": described}).encode()
    with tarfile.open(name := f"a.sigmf.{packing}", f"w:{packing}") as archive:
        for part, data in parts.items():
            member = tarfile.TarInfo(f"a/a.sigmf-{part}")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    assert light.ids_of(heard(name, subcarrier=12000)) == IDS


@pytest.mark.parametrize("name", [name for name, row in FORMATS.items() if row.write])
def test_what_is_written_is_read(name):
    path = Path("a.wav" if name == "iq-wav" else f"a.{name}")
    Sender(CODE, RATE, light.SYMBOL_RATE, 12000).to_file(IDS, path, name if "-" in name else None)
    assert light.ids_of(heard(path, samp_rate=RATE, subcarrier=12000)) == IDS


def test_written_integers_are_what_other_tools_expect():
    for name in ("a.cs8", "a.cu8", "a.cf32"):
        Sender(CODE, RATE, light.SYMBOL_RATE, 11000).to_file(IDS, Path(name))
    exact = np.fromfile("a.cf32", "<f4") * 127
    assert np.abs(np.fromfile("a.cs8", "i1") - exact).max() <= 0.501
    assert np.abs(np.fromfile("a.cu8", "u1") - 127.5 - exact).max() <= 0.501


@pytest.mark.parametrize("name", ["a.mp3", "a.mat", "a.m4a", "a.f32.gz"])
def test_tx_refuses_a_format_that_it_cannot_write(name):
    with pytest.raises(uep.InputError, match="not a format that is written"):
        in_process(f"tx --code v2x45 --samp-rate 48k --symbol-rate 6k -o {name}")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("silence", [0, 40_000])
@pytest.mark.parametrize("suffix", ["cs8", "s16", "f64", "complex", "mp3", "csv", "npy", "mat"])
def test_float32_under_any_suffix_still_opens(suffix, silence):
    np.r_[np.zeros(silence), LIGHT].astype("<f4").tofile(f"a.{suffix}")
    with pytest.warns(UserWarning, match="holds real float32"):
        assert light.ids_of(heard(f"a.{suffix}", samp_rate=RATE)) == IDS


def test_a_wrong_rate_can_be_overruled(capfd):
    soundfile.write("a.wav", X, 44100)
    X.astype("<f4").tofile("a_44100sps.f32")
    for options in ("a.wav --force-samp-rate 48k", "a_44100sps.f32 --samp-rate 48k"):
        assert in_process(f"rx --code v2x45 --symbol-rate 6k --from {options}") == ""
        assert messages_in(capfd.readouterr().out) == NAMES


def test_pipes_both_ways():
    tx = "echo brake | gr_uep tx --code v2x45 --samp-rate 48k --symbol-rate 6k --format wav -o -"
    done = program("sh", "-c", f"{tx} | gr_uep rx --code v2x45 --symbol-rate auto --from -")
    assert messages_in(done.stdout) == ["brake"]
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["a.cu8", "a.wav", "a.npy", "a.mat", "a.txt.gz"])
def test_memory_does_not_grow_with_the_file(name):
    savers = {
        "a.cu8": lambda x: (x * 99 + 128).astype("u1").tofile(name),
        "a.wav": lambda x: soundfile.write(name, x, RATE),
        "a.npy": lambda x: np.save(name, x),
        "a.mat": lambda x: scipy.io.savemat(name, {"y": x.astype("f4")}),
        "a.txt.gz": lambda x: Path(name).write_bytes(
            gzip.compress(b"0.12345678901234567890123456789\n" * (len(x) // 16), 1)
        ),
    }
    peaks = []
    for count in (1_100_000, 3_300_000):
        savers[name](np.resize(X, count))
        tracemalloc.start()
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert sum(map(len, open_recording(Path(name)).chunks())) >= count // 16
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@given(st.integers(-(10**9) + 1, 10**9 - 1), st.integers(-3, 3))
def test_rates_are_read_as_they_are_printed(digits, exponent):
    value = float(f"{digits}e{exponent}")
    assert from_metric(metric(value)) == value
