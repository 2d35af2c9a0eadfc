# SPDX-License-Identifier: GPL-3.0-or-later
"""How commands go into the transmitter, and come out of the receiver."""

import json
from pathlib import Path

import pmt
import pytest
from gnuradio import blocks, gr, uep
from sent import outcome, pdu
from support import SPECS, in_process, random_code, run, source, stored, valued_code

CODE = valued_code()


def pair(key, value):
    return pmt.cons(
        pmt.intern(key), value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
    )


@pytest.mark.parametrize(
    ("preset", "message", "name"),
    [
        (True, pair("brake", 1), "brake"),
        (True, pair("Brake", 0.5), "brake"),
        (True, pair("brake", True), "brake"),
        (True, pair("speed_limit", 50), "speed_limit_50"),
        (True, pair("speed_limit", "50"), "speed_limit_50"),
        (True, {"message": "speed_limit", "value": 50}, "speed_limit_50"),
        (True, {"message": "speed_limit_50", "value": 50}, "speed_limit_50"),
        (True, pair("pressed", 137), "brake"),
        (True, pair("stop", "brake"), "brake"),
        (False, pair("speed_limit", 10.0), "speed_limit 10"),
        (False, pair("speed_limit", pmt.init_s32vector(1, [10])), "speed_limit 10"),
        (False, pair("gap", pmt.from_float(0.3)), "gap 0.3"),
        (False, pmt.intern("gap -1"), "gap -1"),
        (False, {"message": "gap", "value": 2}, "gap 2"),
        (False, {"id": 0, "value": 5}, "speed_limit 5"),
        (False, {"message": "brake", "value": None}, "brake"),
        (False, pdu(b"speed_limit\n", value=10), "speed_limit 10"),
        (False, pdu(b"10", message="speed_limit"), "speed_limit 10"),
        (False, pdu(b"", message="speed_limit", value=10), "speed_limit 10"),
    ],
)
def test_a_name_and_a_number(v2x45, preset, message, name):
    assert outcome(v2x45 if preset else CODE, message) == ([name], [])


@pytest.mark.parametrize(
    ("preset", "message", "why"),
    [
        (True, pair("speed_limit", 137), "nearest are 'speed_limit_120' and 'speed_limit_130'"),
        (True, pair("turn", 1), "just the start of names"),
        (True, {"message": "brake", "value": 3}, "'brake' takes no value"),
        (True, {"id": 137, "value": 3}, "'brake' takes no value"),
        (False, pair("speed_limit", 12), "nearest are 'speed_limit 10' and 'speed_limit 15'"),
        (False, pair("speed_limit", float("inf")), "no value inf"),
        (False, pair("speed_limit", True), "needs a value"),
        (False, {"message": "speed_limit"}, "needs a value"),
        (False, {"message": "speed_limit 5", "value": 10}, "has its value already"),
        (False, {"message": "speed_limit", "value": "fast"}, "fast is not a number"),
        (False, b"speed_limit 12\n", "nearest are 'speed_limit 10' and"),
    ],
)
def test_a_value_that_does_not_exist_sends_nothing(v2x45, preset, message, why):
    sent, (report,) = outcome(v2x45 if preset else CODE, message)
    assert sent == []
    assert report.startswith("bad value: ")
    assert why in report


def test_a_level_is_the_stem_of_its_unnamed_messages(paper45):
    sent, (report,) = outcome(paper45, pair("B", 3), pair("F", 4))
    assert sent == ["B.3"]
    assert "nearest are 'F.2' and 'F.3'" in report


def published(flowgraph, block):
    """The dictionaries on `commands`, after a check that `json` says the same."""
    commands, lines = blocks.message_debug(), blocks.message_debug()
    flowgraph.msg_connect(block, "commands", commands, "store")
    flowgraph.msg_connect(block, "json", lines, "store")
    run(flowgraph)
    heard, pdus = stored(commands), stored(lines)
    assert [metadata for metadata, _ in pdus] == heard
    text = b"".join(payload.tobytes() for _, payload in pdus)
    assert text.count(b"\n") == len(heard)
    assert [json.loads(line) for line in text.splitlines()] == heard
    return heard


def over_the_link(code, names):
    flowgraph = gr.top_block()
    transmitter, receiver = uep.transmitter(code, 24e3, 6e3), uep.receiver(code, 24e3, 6e3)
    transmitter.send_in_order([code.id_of(name) for name in names])
    transmitter.finish()
    flowgraph.connect(transmitter, uep.front_end(24e3, noise=0.1), receiver)
    return published(flowgraph, receiver)


def test_what_is_received_has_its_value_and_can_be_sent_on():
    names = ["speed_limit 50", "gap 1", "gap -0.3", "ブレーキ"]
    heard = over_the_link(CODE, names)
    assert [(c["message"], repr(c.get("value"))) for c in heard] == [
        ("speed_limit", "50"),
        ("gap", "1.0"),
        ("gap", "-0.3"),
        ("ブレーキ", "None"),
    ]
    assert outcome(CODE, *heard) == (names, [])


def test_the_large_example_goes_over_the_link():
    in_process("design -o code.json", SPECS / "telemetry45.yml")
    assert Path("code.json").stat().st_size < 262_144
    code = uep.load("code.json")
    assert code.levels[0].size == 262_144
    sent = {"speed": 87.25, "altitude": -12.5, "road_segment": 125939, "slowing": 4}
    heard = over_the_link(code, [f"{name} {value}" for name, value in sent.items()])
    assert {command["message"]: command["value"] for command in heard} == sent


@pytest.mark.parametrize("skip_idle", [True, False])
def test_ids_to_commands(skip_idle):
    names = ["idle", 'a "b" \\\n\x01', {"name": "x", "from": 7, "to": 8}]
    code = uep.Codebook.from_words(random_code(0, 9, [4]).words(), messages=[names])
    flowgraph, block = gr.top_block(), uep.ids_to_commands(code, skip_idle)
    flowgraph.connect(source("i", [1, -1, 0, 4, -2, 3]), block)
    heard = [(c["frame"], c["message"], c.get("value")) for c in published(flowgraph, block)]
    assert heard == [(0, names[1], None), *[(2, "idle", None)] * (not skip_idle), (5, "x", 8)]
    assert (block.rejected_frames(), block.bad_ids()) == (1, 2)
