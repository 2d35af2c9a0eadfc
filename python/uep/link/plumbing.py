# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that join a flowgraph to Python code, and a way to run one that Ctrl-C can stop."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..files.recordings import Samples

_WORK_DONE = -1


class _Guarded(gr.sync_block):  # type: ignore[misc]
    """Ends its stream on an exception, and keeps it for the main thread to raise."""

    failure: Exception | None = None

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        try:
            return self.move(inputs, outputs)
        except Exception as error:
            self.failure = error
            return _WORK_DONE

    def move(self, inputs: list[Samples], outputs: list[Samples], /) -> int:
        raise NotImplementedError

    def check(self) -> None:
        if self.failure:
            raise self.failure


class ChunkSource(_Guarded):
    def __init__(self, chunks: Iterator[Samples], is_complex: bool) -> None:
        super().__init__("recording", None, [np.complex64 if is_complex else np.float32])
        self._chunks = chunks
        self._rest: Samples = np.zeros(0)

    def move(self, _inputs: list[Samples], outputs: list[Samples]) -> int:
        while not len(self._rest):
            if (chunk := next(self._chunks, None)) is None:
                return _WORK_DONE
            self._rest = chunk
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class ChunkSink(_Guarded):
    def __init__(self, write: Callable[[Samples], object], is_complex: bool) -> None:
        super().__init__("recording", [np.complex64 if is_complex else np.float32], None)
        self._write = write

    def move(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        self._write(inputs[0])
        return len(inputs[0])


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
