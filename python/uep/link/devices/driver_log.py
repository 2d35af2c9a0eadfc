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

# Only lines after which the stream or a setting is lost for good. The level tells nothing: gr-uhd
# logs an underflow as an error, and gr-soapy a dead stream as a warning.
_FAULTS = (
    r"ERROR thread\[.*?>\]: (.*)",  # a block has thrown, and its thread has ended
    r"audio_alsa_\w+ :error: (?:\[.*?\]: )?(.*)",  # each ends the stream; an underrun is just "aU"
    r"(?<!_)(?:sink|source) :error: (.*)",  # gr-soapy has refused a setting
    # TIMEOUT, OVERFLOW, UNDERFLOW, CORRUPTION and TIME_ERROR each cost a buffer at most.
    r"(Soapy (?:sink|source) error: (?:STREAM_ERROR|NOT_SUPPORTED|UNKNOWN))",
    # SoapyHackRF tries a failed start again, and SoapyPlutoSDR's rate is read back.
    r"\[ERROR\] ((?:hackrf_set_|setGain|Activate [RT]X Stream|Unable to create buffer).*)",
)
_FAULT = re.compile("|".join(_FAULTS))
_MISS = re.compile(r"In the last \d+ ms, \d+ (?:under|over)flows occurred|error: CORRUPTION")
_VARYING = re.compile(r"\d+|^(?:[as]?[UOLSD])+")  # counts, and the drivers' marks for a miss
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
        self.misses = 0

    def pass_on(self) -> None:
        with self._lock:
            size = os.fstat(self._descriptor).st_size
            data = os.pread(self._descriptor, min(size - self._offset, 1 << 16), self._offset)
            self._offset = size
            for line in _COLOUR.sub("", data.decode(errors="replace")).splitlines():
                self.misses += bool(_MISS.search(line))
                self._seen[kind := _VARYING.sub("", line)] += 1
                if line and self._seen[kind] <= _MOST_REPEATS:
                    print(line, file=self._shown, flush=True)
                    if found := _FAULT.search(line):
                        self.faults.append(found[found.lastindex or 0].strip())


_logs: list[_Log] = []


def complaints() -> list[str]:
    """The faults that drivers have reported within `driver_log`, the earliest first."""
    for log in _logs:
        log.pass_on()
    return [fault for log in _logs for fault in log.faults]


def reported_misses() -> int:
    """How often a driver has said that it missed samples, and gone on."""
    return sum(log.misses for log in _logs)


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
