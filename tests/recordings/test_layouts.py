# SPDX-License-Identifier: GPL-3.0-or-later
"""Which columns and variables are taken, and what is refused for being ambiguous."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io
from gnuradio import uep
from gnuradio.uep.recordings import open_recording
from gnuradio.uep.recordings.sources import Choices
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli, cli_here, refusal_here

RNG = np.random.default_rng(0)
COUNT = np.arange(400)
KEYED = RNG.integers(2, size=100).repeat(4) + RNG.normal(0, 0.03, 400)
SIGNALS = {
    "%d": [np.rint(100 + 800 * KEYED), np.rint(500 + 20 * KEYED), np.rint(900 * KEYED - 450)],
    "%.3f": [KEYED - 0.5, 1.3 + 1.2 * KEYED, 0.5 + KEYED / 10],
    "%g": [(3.3 * KEYED).round(4)],
    "%.4e": [KEYED / 50],
}
SPELLINGS = [(spelling, x) for spelling, signals in SIGNALS.items() for x in signals]
TIMES = {"Time (us)": ("%d", 125), "t [ms]": ("%.3f", 0.125), "Time (s)": ("%g", 125e-6)}


def read(name, **choices):
    recording = open_recording(Path(name), None, Choices(**choices))
    return recording, np.concatenate(list(recording.chunks()))


def write(name, head, pattern, *columns):
    Path(name).write_text(
        head + "".join(pattern % row + "\n" for row in zip(*columns, strict=True))
    )


@settings(max_examples=120)
@given(
    st.sampled_from([",", ", ", ";", "\t", " ", "|"]),
    st.booleans(),
    st.sampled_from(["", "names", "banner"]),
    st.sampled_from([None, *TIMES]),
    st.lists(st.sampled_from(SPELLINGS), min_size=1, max_size=3),
)
def test_a_generated_table_is_read_rightly_or_refused(separator, comma, head, time, channels):
    """A refusal must be of a table that the decimal mark then settles."""
    columns = [(TIMES[time][0], COUNT * TIMES[time][1])] if time else []
    cells = [[spelling % value for value in x] for spelling, x in columns + channels]
    quote = '"' * (comma and "," in separator and len(cells) > 1)
    rows = [
        separator.join(quote + cell.replace(".", ".,"[comma]) + quote for cell in row)
        for row in zip(*cells, strict=True)
    ]
    names = [time] * bool(time) + [f"A{n}" for n in range(len(channels))]
    top = {"": [], "names": [separator.join(names)], "banner": ["# logger v2", ""]}[head]
    Path("t.csv").write_text("\n".join(top + rows) + "\n")
    try:
        recording, samples = read("t.csv")
    except uep.InputError as error:
        assert "could be the number" in str(error) and head != "names" and not time
        recording, samples = read("t.csv", decimal_comma=comma)
    np.testing.assert_allclose(samples.T, np.array(cells[bool(time) :], float), 1e-6)
    if time and head == "names":
        assert recording.samp_rate == 8000


@pytest.mark.parametrize("pattern", ["%d,%d", "%d,%04d"])
def test_an_arduinos_log_is_two_columns_and_rx_says_so(pattern):
    write("a.csv", "micros,adc\n", pattern, 4 * (COUNT * 125 // 4) + 1_000_000, SIGNALS["%d"][0])
    said = cli_here("rx --code v2x45 --symbol-rate 2k --from a.csv").stderr.splitlines()[0]
    assert said.startswith(
        "a.csv: the samples are column 2 'adc'; time is column 1 'micros', in us"
    )
    assert read("a.csv")[0].samp_rate == pytest.approx(8000, 1e-4)


def test_what_is_truly_ambiguous_is_refused_with_both_readings():
    pin, adc = COUNT // 7 % 2, SIGNALS["%d"][1]
    write("a", "", "%d,%d", pin, adc)
    said = refusal_here("rx --code v2x45 --samp-rate 8k --symbol-rate 2k --from a")
    assert "'1,520' could be the number 1.520, or two columns, 1 and 520" in said
    assert np.array_equal(read("a", decimal_comma=False)[1].T, [pin, adc])
    assert np.allclose(read("a", decimal_comma=True)[1][:, 0], pin + adc / 1000)


def test_commas_cannot_both_part_cells_and_mark_decimals():
    write("a.csv", "t,v\n", "%.6f,%.3f", COUNT / 8000, KEYED)
    Path("a.csv").write_text(Path("a.csv").read_text().replace(".", ","))
    with pytest.raises(uep.InputError, match="commas may both part the cells and mark decimals"):
        read("a.csv")


def test_a_torn_line_does_not_make_two_columns_one():
    write("a.csv", "A0,A1\n", "%d,%d", np.full(400, 7), SIGNALS["%d"][1])
    Path("a.csv").write_text(Path("a.csv").read_text() + "7,0520\n")
    assert read("a.csv")[0].channels == 2


@pytest.mark.parametrize(
    ("pattern", "mark"),
    [("{:,.0f}", ","), ('"{:,.0f}"', ","), *(("7;{:,.0f}", mark) for mark in ",. '\u202f")],
)
def test_thousands_are_no_decimals(pattern, mark):
    values = np.rint(700 + 600 * KEYED)
    Path("a.csv").write_text("\n".join(map(pattern.format, values)).replace(",", mark))
    assert np.array_equal(read("a.csv")[1][:, -1], values)


def test_uneven_whole_times_need_their_unit():
    times = np.cumsum(RNG.choice([100, 200, 700], 400))
    write("a.csv", "; Samplerate: 8 kHz\n", "%d,%d", times, COUNT % 2)
    rx = "rx --code v2x45 --samp-rate 8k --symbol-rate 1k --from a.csv"
    assert "column 1 are uneven whole numbers; give the unit" in refusal_here(rx)
    assert "in steps of 62.5 ns, and uneven" in cli_here(f"{rx} --time-unit 62.5ns").stderr
    recording, samples = read("a.csv", time_unit=1e-6)
    assert len(samples) / recording.samp_rate == pytest.approx(np.ptp(times) * 1e-6, 0.02)


@pytest.mark.parametrize(
    ("head", "times"), [("#CHANNEL:CH{}\n#SIZE=400\n\n", False), ("Channel {}\nVolts\n", True)]
)
def test_channels_stored_in_turn_are_channels(head, times):
    first, second = np.resize(KEYED, 40_000).round(3), np.resize(-KEYED, 39_990).round(3)
    parts = [
        head.format(n) + "".join(f"{i / 8000}\t" * times + f"{v}\n" for i, v in enumerate(x))
        for n, x in enumerate([first, second], 1)
    ]
    Path("a.txt").write_text("".join(parts))
    recording, samples = read("a.txt")
    assert np.allclose(samples.T, [first, np.pad(second, (0, 10), "edge")])
    assert recording.samp_rate == (8000 if times else None)


def test_a_pipe_refuses_a_second_channel():
    text = "".join(f"#CHANNEL:CH{n}\n" + "0.5\n0.25\n" * 9 for n in (1, 2)).encode()
    done = cli("rx --code v2x45 --samp-rate 8k --symbol-rate 2k --from -", stdin=text, status=1)
    assert "'#CHANNEL:CH2' opens another channel" in done.stderr


AXIS = COUNT * 2.5


@pytest.mark.parametrize("save", [scipy.io.savemat, lambda name, v: np.savez(name, **v)])
@pytest.mark.parametrize(
    ("variables", "rate", "said"),
    [
        ({"f": AXIS, "Fs": 8000}, 8000, "'Fs' gives 8k"),
        ({"f": AXIS}, None, "the samples are 'y'"),
        ({"freq": AXIS, "t": COUNT / 8000}, 8000, "time is 't', in s"),
        ({"distance": AXIS, "time_ms": COUNT / 8}, 8000, "time is 'time_ms', in ms"),
        ({"distance": AXIS, "dt": 1 / 8000}, 8000, "'dt' gives 8k"),
        ({"x": COUNT / 8000}, 8000, "time is 'x'"),
        ({"rate": 1000, "Ts": 1e-3, "sample_rate": 8000}, 8000, "'sample_rate' gives"),
        ({"rate": 1000, "dt": 1 / 8000}, 8000, "'dt' gives"),
        ({"fs": 1000, "Fs": 8000}, None, "the samples are 'y'"),
    ],
)
def test_variables_are_ranked_by_name(save, variables, rate, said):
    with open("a", "wb") as file:
        save(file, variables | {"y": KEYED})
    recording, samples = read("a")
    assert recording.samp_rate == rate
    assert said in "; ".join(recording.notes)
    assert np.allclose(samples.T, [KEYED])


def test_the_users_rate_outweighs_a_vague_name_and_a_conflict_is_told():
    np.savez("a.npz", y=KEYED, rate=1000)
    assert [read("a.npz")[0].rate_given(given) for given in (None, 8000)] == [1000, 8000]
    np.savez("a.npz", y=KEYED, fs=8000, t=COUNT / 8)
    with pytest.warns(UserWarning, match="give 8 samples a second, so the 8k of 'fs' is not used"):
        read("a.npz")


def test_matlabs_subsystem_block_is_no_variable():
    scipy.io.savemat("a.mat", {"y": KEYED, "Q": RNG.integers(256, size=999, dtype="u1")})
    named = Path("a.mat").read_bytes()
    Path("a.mat").write_bytes(named.replace(b"\1\0\1\0Q\0\0\0", b"\1\0\0\0\0\0\0\0"))
    assert np.allclose(read("a.mat")[1].T, [KEYED])
