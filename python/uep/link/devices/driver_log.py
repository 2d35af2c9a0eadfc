# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio and device drivers print, which is the only place where they name a fault."""

import os
import re
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from typing import TextIO

# A timeout is no fault: a slow radio's sink has one for each buffer.
_FAULT = re.compile(
    r"Soapy (?:sink|source) error: (?!TIMEOUT|OVERFLOW|UNDERFLOW).*"
    r"|thread\[.*?>\]: (.*)|(?:audio_\w+|sink|source) :error: (?:\[.*?\]: )?(.*)"
    r"|\[(?:ERROR|CRITICAL|FATAL)\] ((?:hackrf_|set[A-Z]|Activate |Unable to ).*)"
)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_MOST_REPEATS = 3
_POLL_SECONDS = 0.1


class _Log:
    """A file and not a pipe, so that no driver ever waits for it to be read."""

    def __init__(self, descriptor: int, shown: TextIO) -> None:
        self._descriptor, self._shown = descriptor, shown
        self._offset = 0
        self._seen: Counter[str] = Counter()
        self._lock = threading.Lock()
        self.faults: list[str] = []

    def pass_on(self) -> None:
        with self._lock:
            size = os.fstat(self._descriptor).st_size
            data = os.pread(self._descriptor, min(size - self._offset, 1 << 16), self._offset)
            self._offset = size
            for line in _COLOUR.sub("", data.decode(errors="replace")).splitlines():
                self._seen[line] += 1
                if line and self._seen[line] <= _MOST_REPEATS:
                    print(line, file=self._shown, flush=True)
                    if found := _FAULT.search(line):
                        self.faults.append(found[found.lastindex or 0].strip())


_logs: list[_Log] = []


def complaints() -> list[str]:
    """The faults that drivers have reported within `driver_log`, the earliest first."""
    for log in _logs:
        log.pass_on()
    return [fault for log in _logs for fault in log.faults]


@contextmanager
def driver_log() -> Iterator[None]:
    """Reads all that native code prints, and passes it on to stderr without its floods."""
    sys.stderr.flush()
    done = threading.Event()

    def follow() -> None:
        while not done.wait(_POLL_SECONDS):
            log.pass_on()

    with (
        tempfile.TemporaryFile("a+b") as file,
        open(os.dup(2), "w", 1, sys.stderr.encoding, "backslashreplace") as shown,
        redirect_stderr(shown),
    ):
        _logs.append(log := _Log(file.fileno(), shown))
        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        try:
            for descriptor in (1, 2):
                os.dup2(file.fileno(), descriptor)
            yield
        finally:
            for descriptor in (1, 2):
                os.dup2(shown.fileno(), descriptor)
            done.set()
            follower.join()
            _logs.pop().pass_on()
