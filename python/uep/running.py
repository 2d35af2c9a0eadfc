# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a flowgraph, and reading its messages, from a main thread that Ctrl-C can stop."""

import threading
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

import pmt
from gnuradio import gr


class Mailbox(gr.basic_block):  # type: ignore[misc]
    """Holds the dictionaries that come to its "in" port for the main thread."""

    def __init__(self) -> None:
        super().__init__("mailbox", None, None)
        self._messages: deque[Any] = deque()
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
        while self._messages:
            yield pmt.to_python(self._messages.popleft())


def running(
    flowgraph: gr.top_block, wake: threading.Event | None = None
) -> Generator[None, None, None]:
    """Starts the flowgraph and yields whenever `wake` is set, and now and then, until it ends."""
    wake = wake or threading.Event()
    ended = threading.Event()

    def wait() -> None:
        flowgraph.wait()
        ended.set()
        wake.set()

    flowgraph.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.is_set():
            wake.wait(0.05)
            yield
    finally:
        flowgraph.stop()
        ended.wait()


def run(flowgraph: gr.top_block) -> None:
    """Unlike the flowgraph's own run, this lets KeyboardInterrupt through."""
    with closing(running(flowgraph)) as ticks:
        for _ in ticks:
            pass
