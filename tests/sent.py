# SPDX-License-Identifier: GPL-3.0-or-later
"""What a transmitter makes of some messages."""

import pmt
from gnuradio import blocks, gr, uep
from support import run, stored, tags_of

PORT = pmt.intern("commands")


def pdu(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def transmitted(code, messages, **options):
    """The names sent, the dictionaries on `dropped`, and the lines on `answers`."""
    transmitter = uep.transmitter(code, 2, 1, lead_in=0, **options)
    for message in messages:
        message = pdu(message) if isinstance(message, bytes) else message
        transmitter._post(PORT, pmt.to_pmt(message) if isinstance(message, dict) else message)
    transmitter.finish()
    flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
    ports = {name: blocks.message_debug() for name in ("dropped", "answers")}
    flowgraph.connect(transmitter, sink)
    for name, debug in ports.items():
        flowgraph.msg_connect(transmitter, name, debug, "store")
    run(flowgraph)
    answers = b"".join(payload.tobytes() for _, payload in stored(ports["answers"]))
    names = [code.name_of(id_) for _, id_ in tags_of(sink)]
    return names, stored(ports["dropped"]), answers.decode().splitlines()


def outcome(code, *messages):
    """The names sent, and what was reported as dropped."""
    names, dropped, _ = transmitted(code, messages)
    return names, [f"{report['reason']}: {report['detail']}" for report in dropped]
