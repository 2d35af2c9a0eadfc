# SPDX-License-Identifier: GPL-3.0-or-later
"""A name that is nearly another's never stands for a third."""

import json

import pmt
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.export.c_source import c_header
from support import random_code, run, source, stored, tags_of, valued_code

CODES = {"valued": valued_code(), "v2x45": uep.load("v2x45"), "paper45": uep.load("paper45")}


@pytest.mark.parametrize(
    ("code", "key", "number", "sent"),
    [
        ("v2x45", "speed-limit", 137, []),
        ("v2x45", "Speed Limit", 50, []),
        ("v2x45", "turnLeft", 1, []),
        ("v2x45", "speed_limit_55", 1, []),
        ("v2x45", "button_1", 137, ["brake"]),
        ("v2x45", "spee", 137, ["brake"]),
        ("paper45", "b", 3, []),
        ("valued", "speed-limit", 10, []),
        ("valued", "speed_limit 12", 1, []),
        ("valued", "speed_limit 10", 20, []),
        ("valued", "speed_limit 10", 10, ["speed_limit 10"]),
    ],
)
def test_a_key_that_resembles_a_command_gives_no_id(code, key, number, sent):
    transmitter = uep.transmitter(CODES[code], 2, 1, lead_in=0)
    transmitter._post(pmt.intern("commands"), pmt.cons(pmt.intern(key), pmt.from_long(number)))
    transmitter.finish()
    flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
    flowgraph.connect(transmitter, sink)
    run(flowgraph)
    assert [CODES[code].name_of(id_) for _, id_ in tags_of(sink)] == sent
    assert transmitter.dropped() == (not sent)


def test_json_keeps_floats_and_integers_apart():
    code, flowgraph, lines = CODES["valued"], gr.top_block(), blocks.message_debug()
    block = uep.ids_to_commands(code)
    flowgraph.connect(source("i", [code.id_of("gap -1"), code.id_of("speed_limit 5")]), block)
    flowgraph.msg_connect(block, "json", lines, "store")
    run(flowgraph)
    assert [repr(json.loads(line.tobytes())["value"]) for _, line in stored(lines)] == ["-1.0", "5"]


@pytest.mark.parametrize("rival", ["Gap", {"name": "Gap", "from": 5, "to": 5}])
def test_a_scale_does_not_tell_macros_apart(rival):
    names = ["idle", {"name": "gap", "from": 0, "to": 0.5, "step": 0.5}, rival]
    code = uep.Codebook.from_words(random_code(0, 20, [4]).words(), messages=[names])
    with pytest.warns(UserWarning, match=r"no macro for 'gap' \(id 1\), 'Gap' \(id 3\)"):
        assert "UEP_MSG_GAP" not in c_header(code)
