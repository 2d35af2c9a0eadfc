# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a flowgraph with a device in it, and noticing when the device fails.

GNU Radio's device blocks raise nothing once they run. An unplugged radio's returns no samples for
ever, a sound card's ends the stream as if all were well, and a Pluto's logs an error and takes
more. So this watches the count of samples, the stream's end and the log.
"""

import math
import threading
import time
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any

from gnuradio import blocks, gr

from ...errors import InputError, warn_once_more
from ...running import running
from . import Device
from .driver_log import complaints, reported_misses
from .gaps import GapFinder

PATIENCE = 4.0  # seconds for a stream to start
_STALL_SECONDS = 2.0
_LONGEST_TICK = 0.25  # seconds; a longer wait means that this process was not running
_QUIET_SECONDS = 30.0  # between two warnings
_LAST_LOOK_SECONDS, _LAST_LOOK_TICK = 0.2, 0.001


class _Misses:
    """Warns of the samples that a device has missed."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._gaps = GapFinder(device.piece / device.samp_rate)
        self._quiet_until, self._told = -math.inf, 0

    def look(self, elapsed: float, count: int) -> None:
        self._warn(elapsed, self._gaps.gap(elapsed, count / self._device.samp_rate) if count else 0)

    def look_last(self, began: float, count: Callable[[], int]) -> None:
        """`look` takes up to two seconds to see a gap, and many a run is shorter than that."""
        readings: list[tuple[float, float]] = []
        while not readings or readings[-1][0] - readings[0][0] < _LAST_LOOK_SECONDS:
            streamed = count() / self._device.samp_rate
            readings.append((time.monotonic() - began, streamed))
            time.sleep(_LAST_LOOK_TICK)
        self._warn(readings[-1][0], self._gaps.last_gap(readings))

    def _warn(self, elapsed: float, lost: float) -> None:
        if (lost or reported_misses() > self._told) and elapsed > self._quiet_until:
            self._quiet_until, self._told = elapsed + _QUIET_SECONDS, reported_misses()
            amount = f"{lost * 1e3:.0f} ms of samples" if lost else "samples"
            warn_once_more(
                f"{self._device.name} missed {amount} by {elapsed:.0f} s, so commands may be "
                "lost; free the computer, or lower --samp-rate"
            )


def failure(device: Device, what: str) -> InputError:
    cause = next(iter(complaints()), "check its cable and its power")
    return InputError(f"{device.name} {what}: {cause}")


def supervised(
    flowgraph: gr.top_block,
    device: Device,
    count: Callable[[], int],
    wake: threading.Event | None = None,
) -> Generator[float, None, None]:
    """Like `running`, and yields the seconds since the first sample. `count` gives the samples."""
    moved, still, last = 0, 0.0, time.monotonic()
    began: float | None = None
    misses = _Misses(device)
    try:
        with closing(running(flowgraph, wake, PATIENCE)) as ticks:
            for _ in ticks:
                before, moved, now = moved, count(), time.monotonic()
                still = 0.0 if moved > before else still + min(now - last, _LONGEST_TICK)
                last, began = now, began or (now if moved else None)
                if complaints() or still > (_STALL_SECONDS if moved else PATIENCE):
                    what = f"stopped after {moved / device.samp_rate:.1f} s"
                    raise failure(device, what if moved else "did not start")
                elapsed = now - (began or now)
                misses.look(elapsed, moved)
                try:
                    yield elapsed
                except GeneratorExit:  # the caller has finished, and the stream still runs
                    misses.look_last(began or now, count)
                    raise
    except (TimeoutError, RuntimeError) as error:
        raise failure(
            device, f"did not start ({error})" if str(error) else "did not start"
        ) from None


def tap_device(flowgraph: gr.top_block, device: Device, seconds: float | None) -> list[Any]:
    """A block on each of a source's channels, which counts its samples and ends after `seconds`."""
    size = gr.sizeof_gr_complex if device.is_complex else gr.sizeof_float
    heads = [blocks.head(size, _samples_in(device, seconds)) for _ in range(device.channels)]
    for channel, head in enumerate(heads):
        flowgraph.connect((device.block, channel), head, blocks.null_sink(size))
    return heads


def _samples_in(device: Device, seconds: float | None) -> int:
    return 1 << 62 if seconds is None else min(round(seconds * device.samp_rate), 1 << 62)


def watching(
    flowgraph: gr.top_block,
    device: Device,
    tap: Any,
    seconds: float | None,
    wake: threading.Event | None = None,
) -> Generator[float, None, None]:
    """Runs a flowgraph that reads a device through `tap_device`. It must not end early."""
    yield from supervised(flowgraph, device, lambda: tap.nitems_written(0), wake)
    if (count := tap.nitems_written(0)) < _samples_in(device, seconds):
        raise failure(device, f"stopped after {count / device.samp_rate:.1f} s")
