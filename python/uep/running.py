# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a flowgraph, and reading its messages, from a main thread that Ctrl-C can stop."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from random import Random
from typing import Any

import pmt
from gnuradio import gr

_STOP_SECONDS = 1.0  # gr-soapy waits half of this for samples
_TICK_SECONDS = (0.02, 0.05)  # at random, so as never to beat with a device's buffers


class Mailbox(gr.basic_block):  # type: ignore[misc]
    """Holds the dictionaries that come to its "in" port for the main thread."""

    def __init__(self, convert: Callable[[Any], dict[str, Any]] = pmt.to_python) -> None:
        super().__init__("mailbox", None, None)
        self._messages: deque[Any] = deque()
        self._convert = convert
        self.arrived = threading.Event()
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.keep)

    def keep(self, message: Any) -> None:
        self._messages.append(message)
        self.arrived.set()

    def take(self, finished: bool = False) -> Iterator[dict[str, Any]]:
        # The scheduler can end a block with its last messages still unread.
        while finished and self.nmsgs(pmt.intern("in")):
            self.keep(self.delete_head_nowait(pmt.intern("in")))
        self.arrived.clear()
        for _ in range(len(self._messages)):
            yield self._convert(self._messages.popleft())

    def backlog(self) -> int:
        return len(self._messages) + int(self.nmsgs(pmt.intern("in")))


def keep_alive(flowgraph: gr.top_block, block: Any) -> None:
    """A flowgraph does not own its Python blocks, and crashes if one is freed while it runs."""
    vars(flowgraph).setdefault("python_blocks", []).append(block)


def running(
    flowgraph: gr.top_block, wake: threading.Event | None = None, patience: float | None = None
) -> Generator[None, None, None]:
    """Starts the flowgraph and yields whenever `wake` is set, and now and then, until it ends.

    A block that throws as it starts, or never returns from a driver, hangs GNU Radio's start or
    wait for good. With `patience`, in seconds, a late start raises TimeoutError, and a flowgraph
    that does not stop is left to its threads.
    """
    wake = wake or threading.Event()
    started, ended = threading.Event(), threading.Event()
    failures: list[Exception] = []
    ticks = Random(0)

    def drive() -> None:
        try:
            flowgraph.start()
            started.set()
            flowgraph.wait()
        except Exception as error:
            failures.append(error)
        for event in (ended, started, wake):
            event.set()

    threading.Thread(target=drive, daemon=True).start()
    try:
        if not started.wait(patience):
            raise TimeoutError
        while not ended.is_set():
            wake.wait(ticks.uniform(*_TICK_SECONDS))
            yield
    finally:
        grace = patience and min(patience, _STOP_SECONDS)
        if started.wait(grace) and not failures:
            flowgraph.stop()
            ended.wait(grace)
    if failures:
        raise failures[0]


def run(flowgraph: gr.top_block, patience: float | None = None) -> None:
    """Unlike the flowgraph's own run, this lets KeyboardInterrupt through."""
    with closing(running(flowgraph, None, patience)) as ticks:
        for _ in ticks:
            pass
