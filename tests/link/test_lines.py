# SPDX-License-Identifier: GPL-3.0-or-later
"""Lines of text into the transmitter, however they are cut."""

import io
import time
from contextlib import contextmanager
from itertools import pairwise

import pmt
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.link.commands import bounded_lines, live_commands
from hypothesis import given
from hypothesis import strategies as st
from sent import PORT, outcome, pdu, transmitted
from support import random_code, tags_of, valued_code, wait_for

CODE = valued_code()
# One level, so that the order holds. Parts of its lines are commands too.
NAMES = ["idle", "brake", "brake_release", "a\nb", "é", {"name": "gap", "from": 0, "to": 9}]
NESTED = uep.Codebook.from_words(random_code(0, 24, [15]).words(), None, [NAMES])
MEANINGS = {"brake": "brake", "brake_release": "brake_release", "é": "é"}
MEANINGS |= {f"gap {n}": f"gap {n}" for n in range(10)}
MEANINGS |= {
    f"{id_:0{digits}}": NESTED.name_of(id_) for id_ in range(1, 15) for digits in (1, 2, 3)
}
LINES = st.lists(
    st.sampled_from(["brake", "_release", "not-", "gap ", "1", "2", "0", "é", "a", "b", "#"]),
    max_size=3,
).map("".join)


def meant(lines):
    return [MEANINGS[line.strip()] for line in lines if line.strip() in MEANINGS]


@given(st.lists(LINES, max_size=6), st.sampled_from(["\n", "\r\n", "\r"]), st.data())
def test_a_stream_may_be_cut_once_anywhere_or_in_many_places(lines, end, data):
    stream = "".join(line + end for line in lines).encode()
    many = sorted(data.draw(st.sets(st.integers(0, len(stream)))) | {0, len(stream)})
    cuttings = [many, *([0, cut, len(stream)] for cut in range(len(stream)))]
    packets = [stream[a:b] for cuts in cuttings for a, b in pairwise(cuts) if a < b]
    names, dropped, _ = transmitted(NESTED, [b"\n", *packets], queue_size=1000)
    assert names == meant(lines) * len(cuttings)
    bad = [line.strip() for line in lines if not meant([line]) and line.strip()[:1] not in "#"]
    bad = [line for line in bad if line.strip("0")]  # idle's id is good, and sends nothing
    assert [report["given"] for report in dropped] == bad * len(cuttings)


@pytest.mark.parametrize("line", [b"brake_release", b"not-brake", b"1370"])
def test_no_part_of_a_bad_line_is_sent(v2x45, line):
    cut = [part for at in range(1, len(line)) for part in (line[:at], line[at:] + b"\n")]
    names, reports = outcome(v2x45, b"\n", *cut)
    assert (names, reports) == ([], [f"unknown command: '{line.decode()}'"] * (len(line) - 1))


@pytest.mark.parametrize(
    ("packets", "sent", "dropped"),
    [
        ([b"1", b"2", b"go"], ["speed_limit 10", "speed_limit 15", "go"], []),
        ([b"speed_li", b"mit 5", b"0\ngo\n"], ["speed_limit 50", "go"], []),
        ([b"speed_li", b"mit 5"], ["speed_limit 5"], []),
        ([b"go\nspeed_limit 5"], ["go"], ["broken line: 'speed_limit 5'"]),
        ([b"\n", b"1", b"12", b"go"], [], ["'112go'"]),
        ([b"bra", b"go"], ["go"], ["unknown command: 'bra'"]),
        ([b"typo", b"1"], ["speed_limit 10"], ["unknown command: 'typo'"]),
        ([b"go\nbreak\n\xff\x1b\ngo\n"], ["go", "go"], ["'break'", "'\ufffd?'"]),
        ([b"\nspeed_limit 5", b"2\n"], [], ["no value 52"]),
        ([b"\nspeed_limt ", b"5\n"], [], ["'speed_limt 5'"]),
        ([b"speed_limit 5", b"0\n"], ["speed_limit 5"], ["broken line: '0'"]),
        ([b"\ngo" + b" " * 5000, b"x\ngo\n"], ["go"], ["broken line: 'go'"]),
    ],
)
def test_packets_without_line_ends_and_bad_lines(packets, sent, dropped):
    names, reports = outcome(CODE, *packets)
    assert names == sent
    assert len(reports) == len(dropped)
    assert all(part in report for part, report in zip(dropped, reports, strict=True))


def test_a_datagram_may_be_a_name_with_a_line_break():
    assert outcome(NESTED, b"a\nb", b"brake") == (["a\nb", "brake"], [])


@contextmanager
def on_air():
    """A running transmitter, and a function that waits for so many commands and names them."""
    transmitter, sink = uep.transmitter(CODE, 48e3, 6e3, lead_in=0), blocks.vector_sink_f()

    def sent(count):
        wait_for(lambda: len(sink.tags()) >= count)
        return [CODE.name_of(id_) for _, id_ in tags_of(sink)]

    flowgraph = gr.top_block()
    flowgraph.connect(transmitter, blocks.throttle(4, 48e3), sink)
    flowgraph.start()
    try:
        yield transmitter, sent
    finally:
        flowgraph.stop()
        flowgraph.wait()


def test_open_datagrams_count_after_a_second_and_their_late_rest_is_no_command():
    with on_air() as (transmitter, sent):
        start = time.monotonic()
        transmitter._post(PORT, pdu(b"speed_li"))
        transmitter._post(PORT, pdu(b"mit 5"))
        assert sent(1) == ["speed_limit 5"]
        assert time.monotonic() - start >= 1
        transmitter._post(PORT, pdu(b"2\ngo\n"))
        assert sent(2) == ["speed_limit 5", "go"]
    assert transmitter.dropped() == 1


@pytest.mark.parametrize("start", [pdu(b"\nspeed_limit 5"), pdu(b"speed_limit 5", tcp_client=1)])
def test_a_stream_may_stall_in_mid_line_and_the_log_says_that_it_waits(start, capfd):
    with on_air() as (transmitter, sent):
        transmitter._post(PORT, start)
        wait_for(lambda: transmitter.nmsgs(PORT) == 0)
        time.sleep(1.2)
        written = transmitter.nitems_written(0)
        wait_for(lambda: transmitter.nitems_written(0) > written)
        transmitter._post(PORT, pmt.cons(pmt.car(start), pmt.cdr(pdu(b"0\n"))))
        assert sent(1) == ["speed_limit 50"]
    assert "".join(capfd.readouterr()).count("'speed_limit 5' waits for its line end") == 1


def test_each_line_is_answered_as_the_sketch_does():
    answers = {
        "GO": "ok go",
        "1": "error: queue full, dropped speed_limit 10",
        "brake": "ok brake; queue full, dropped go",
        "# brake": None,
        "brak": "error: unknown command brak",
        "gap 1.2": "error: no such value; nearest gap 1, gap 2",
        "speed_limit 500": "error: no such value; nearest speed_limit 125, speed_limit 130",
        "gap": "error: a number must follow gap",
        "gap wide": "error: a number must follow gap",
    }
    names, _, given = transmitted(CODE, ["\n".join([*answers, ""]).encode()], queue_size=1)
    assert (names, given) == (["brake"], list(filter(None, answers.values())))


def test_endless_bad_lines_make_only_so_many_symbols():
    _, dropped, answers = transmitted(CODE, [b"".join(b"bad%d\n" % n for n in range(3000))])
    texts = {r[key] for r in dropped for key in ("given", "detail") if isinstance(r[key], str)}
    assert len(texts) <= 4097
    assert (dropped[0]["given"], dropped[-1]["given"][1].tobytes()) == ("bad0", b"bad2999")
    assert answers[-1] == "error: unknown command bad2999"


@pytest.mark.parametrize("blanks", [4094, 9000])
def test_no_part_of_an_endless_piped_line_is_sent(blanks):
    lines = bounded_lines(io.StringIO(f"go{' ' * blanks}brake\n1\n"))
    with pytest.warns(UserWarning, match="line 1: unknown"):
        assert list(live_commands(CODE, lines)) == [1]
