# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a flowgraph with a device in it, and noticing when the device fails.

GNU Radio's device blocks raise nothing once they run. An unplugged radio's returns no samples for
ever, a sound card's ends the stream as if all were well, and a Pluto's logs an error and takes
more. So this watches the count of samples, the stream's end and the log.
"""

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

PATIENCE = 4.0  # seconds for a stream to start
_STALL_SECONDS = 2.0
_LONGEST_TICK = 0.25  # seconds; a longer wait means that this process was not running
_CLOCK_ERROR = 0.002  # how far a device's clock may be from the computer's
_QUIET_SECONDS = 30.0  # between two warnings
_LEAST_GAP = 0.005  # seconds


class GapFinder:
    """Notices samples that were not there in time, which few drivers report.

    The stream's lead over the clock is a sawtooth, since a device takes its samples in pieces.
    The peaks stay level until a piece is missed, and then stay lower for good. It must be asked
    at uneven times, and between pieces too, or it cannot see how tall a tooth is.
    """

    def __init__(self) -> None:
        self._leads: list[float] = []
        self._second, self._streamed = 0, 0.0
        self._before: tuple[float, float] | None = None

    def gap(self, elapsed: float, streamed: float) -> float:
        """Both are in seconds. Returns the seconds lost, once a second shows a loss, or else 0."""
        lost, has_moved, self._streamed = 0.0, streamed > self._streamed, streamed
        if int(elapsed) > self._second and self._leads and has_moved:
            peak, tooth = max(self._leads), max(self._leads) - min(self._leads)
            if self._before:
                noise = max(min(tooth, self._before[1]) / 2, _LEAST_GAP) + _CLOCK_ERROR
                lost = drop if (drop := self._before[0] - peak) > noise else 0.0
            self._leads, self._second, self._before = [], int(elapsed), (peak, tooth)
        self._leads.append(streamed - elapsed)
        return lost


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
    gaps, quiet_until, told = GapFinder(), 0.0, 0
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
                lost = gaps.gap(elapsed, moved / device.samp_rate) if moved else 0
                if (lost or reported_misses() > told) and now > quiet_until:
                    quiet_until, told = now + _QUIET_SECONDS, reported_misses()
                    amount = f"{lost * 1e3:.0f} ms of samples" if lost else "samples"
                    warn_once_more(
                        f"{device.name} missed {amount} by {elapsed:.0f} s, so commands may be "
                        "lost; free the computer, or lower --samp-rate"
                    )
                yield elapsed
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
