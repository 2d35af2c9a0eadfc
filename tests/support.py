# SPDX-License-Identifier: GPL-3.0-or-later
"""Ways to make inputs and to run the product, shared by the tests."""

import io
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pmt
from gnuradio import blocks, gr, uep
from gnuradio.uep.cli import cli as commands
from gnuradio.uep.cli import main
from hypothesis import strategies as st

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests/data"
SPECS = ROOT / "examples/specs"
NATIVE = Path(uep.__file__).parents[3] / "tests/native"
# Time limits are there to end a stall, so they stretch under the sanitizers of tools/harden.
SLOWDOWN = 10 if "ASAN_OPTIONS" in os.environ else 1
DESIGN_SECONDS = 60 * SLOWDOWN

_SOURCES = {"i": blocks.vector_source_i, "b": blocks.vector_source_b, "f": blocks.vector_source_f}
_SINKS = {"i": blocks.vector_sink_i, "b": blocks.vector_sink_b, "f": blocks.vector_sink_f}


def random_code(seed, n, sizes):
    """Levels past the 2^n words that exist are cut."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(0, 2, (4 * sum(sizes) + 20, n), np.uint8) + ord("0")
    words = list(dict.fromkeys(row.tobytes().decode() for row in rows))
    ends = np.cumsum([0, *sizes])
    levels = (words[ends[i] : ends[i + 1]] for i in range(len(sizes)))
    return uep.Codebook.from_words(level for level in levels if level)


def valued_code():
    """The command gap has values in both levels."""
    routine = [
        {"name": "speed_limit", "from": 5, "to": 130, "step": 5},
        "go",
        {"name": "gap", "from": -1, "to": 1, "step": 0.1},
        "ブレーキ",
    ]
    critical = ["idle", {"name": "gap", "from": 2, "to": 3}, "brake"]
    return uep.Codebook.from_words(random_code(0, 45, [51, 4]).words(), None, [routine, critical])


def codes(lengths=range(1, 257)):
    sizes = st.lists(st.integers(1, 12), min_size=1, max_size=5)
    return st.builds(random_code, st.integers(0, 999), st.sampled_from(lengths), sizes)


def with_errors(rng, bits, counts):
    """Flips exactly counts[f] bits of frame f."""
    ranks = rng.random(bits.shape).argsort(axis=1)
    return bits ^ (ranks < np.reshape(counts, (-1, 1)))


def run(flowgraph, chunk=100_000_000, seconds=40):
    runner = threading.Thread(target=flowgraph.run, args=(chunk,), daemon=True)
    runner.start()
    runner.join(seconds * SLOWDOWN)
    stalled = runner.is_alive()
    flowgraph.stop()
    assert not stalled, "the flowgraph stalled"


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds * SLOWDOWN
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)


def source(kind, items, tag_offsets=()):
    tags = [
        gr.tag_utils.python_to_tag((at, pmt.intern("mark"), pmt.from_long(at), pmt.PMT_NIL))
        for at in tag_offsets
    ]
    return _SOURCES[kind](np.ravel(items).tolist(), False, 1, tags)


def through(block, kinds, items, chunk=100_000_000, tag_offsets=()):
    """`kinds` has a letter for the input and for each output. Returns the output sinks."""
    flowgraph = gr.top_block()
    flowgraph.connect(source(kinds[0], items, tag_offsets), block)
    sinks = [_SINKS[kind]() for kind in kinds[1:]]
    for port, sink in enumerate(sinks):
        flowgraph.connect((block, port), sink)
    run(flowgraph, chunk)
    return sinks


def tags_of(sink):
    return [(tag.offset, pmt.to_long(tag.value)) for tag in sink.tags()]


def _as_python(message):
    """pmt.to_python, with a short cut for the plain values that long runs are full of."""
    if not pmt.is_dict(message):
        return pmt.to_python(message)
    fields = {}
    while not pmt.is_null(message):
        item, message = pmt.car(message), pmt.cdr(message)
        value = pmt.cdr(item)
        convert = (
            pmt.to_double
            if pmt.is_real(value)
            else pmt.symbol_to_string
            if pmt.is_symbol(value)
            else pmt.to_python
        )
        fields[pmt.symbol_to_string(pmt.car(item))] = convert(value)
    return fields


def stored(debug):
    """A message_debug block's messages, with those that it had not read when the stream ended."""
    messages = [debug.get_message(i) for i in range(debug.num_messages())]
    while debug.nmsgs(pmt.intern("store")):
        messages.append(debug.delete_head_nowait(pmt.intern("store")))
    return list(map(_as_python, messages))


def program(*arguments, stdin=b"", status=0, seconds=100, **options):
    done = subprocess.run(
        list(map(str, arguments)), input=stdin, capture_output=True, timeout=seconds, **options
    )
    return _checked(done, status)


def _checked(done, status):
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert status is None or done.returncode == status, done.stdout + done.stderr
    return done


def cli(line, *more, **options):
    return program("gr_uep", *line.split(), *more, **options)


def _stand_in(stack, number, data=b""):
    """Puts a file in the place of a standard stream, for Python and for native code."""
    file = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    file.write(data)
    file.seek(0)
    saved = os.dup(number)
    stack.callback(os.close, saved)
    stack.callback(os.dup2, saved, number)
    os.dup2(file.fileno(), number)
    raw = io.FileIO(number, "w" if number else "r", closefd=False)
    stream = io.TextIOWrapper(raw if number else io.BufferedReader(raw), write_through=True)
    stack.enter_context(patch.object(sys, ("stdin", "stdout", "stderr")[number], stream))
    return file


def cli_here(line, *more, stdin=b"", status=0):
    """As `cli`, but in this process, for tests that are not about pipes, devices or start-up."""
    arguments = [*line.split(), *map(str, more)]
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM):
            stack.callback(signal.signal, number, signal.getsignal(number))
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("default")
        for hidden in (DeprecationWarning, PendingDeprecationWarning, ResourceWarning):
            warnings.simplefilter("ignore", hidden)
        _stand_in(stack, 0, stdin)
        outputs = _stand_in(stack, 1), _stand_in(stack, 2)
        returned = main(arguments)
        printed = [os.pread(file.fileno(), 1 << 26, 0) for file in outputs]
    return _checked(subprocess.CompletedProcess(arguments, returned, *printed), status)


def in_process(line, *more):
    """Runs a command without the cost of a new interpreter. Returns its warnings; errors raise."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        commands.main([*line.split(), *map(str, more)], "gr_uep", standalone_mode=False)
    return "\n".join(str(w.message) for w in caught if w.category is UserWarning)


def refusal(line, *more, run=cli, **options):
    """Runs a command that must fail with one line and leave no file behind. Returns the line."""
    before = set(Path().iterdir())
    done = run(line, *more, status=None, **options)
    assert done.returncode > 0
    assert len(done.stderr.splitlines()) == 1, done.stderr
    assert set(Path().iterdir()) == before
    return done.stderr


def refusal_here(line, *more, **options):
    return refusal(line, *more, run=cli_here, **options)


def messages_in(output):
    return [json.loads(line)["message"] for line in output.splitlines()]
