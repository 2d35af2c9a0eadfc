# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of numbers as recordings: which column is time, and samples at even steps of it."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..errors import InputError
from .samples import CHUNK, Recording, Samples, first

_SAMPLES_AN_EDGE = 16
_LONGEST_GAP = 1 << 33  # samples; a longer one is a misread time

Rows = Callable[[], Iterator[Samples]]


@dataclass(frozen=True)
class Labels:
    """What a table's header says."""

    samp_rate: float | None = None
    start: float = 0.0
    units: dict[int, float] = field(default_factory=dict)
    """Seconds in a unit, for each column that is labelled as time."""
    counters: Sequence[int] = ()
    """Columns that are labelled as counting samples."""


def _rises(column: Samples) -> bool:
    steps = np.diff(column.real[np.isfinite(column)])
    ups = np.count_nonzero(steps > 0)
    return ups >= max(min(8, len(steps)), 1) and np.count_nonzero(steps < 0) <= ups // 100


def _even_step(times: Samples) -> float | None:
    """The step of times that are even but for rounding, within the first sweep."""
    back = np.flatnonzero(np.diff(times) < 0)
    times = times[: back[0] + 1] if len(back) and back[0] else times
    steps, index = np.diff(times), np.arange(len(times)) - (len(times) - 1) / 2
    step = float(index @ (times - times[0]) / (index @ index))
    slack = max(step, steps.max()) if (steps == 0).mean() > 0.05 else step
    even = step > 0 and np.abs(times - times.mean() - step * index).max() <= 0.75 * slack
    return step if even else None


def _narrow(values: Samples) -> Samples:
    with np.errstate(all="ignore"):
        return values.astype("c8" if np.iscomplexobj(values) else "f4")


def _as_they_stand(
    rows: Rows, kept: list[int], time: int | None, step: float, name: str
) -> Iterator[Samples]:
    last: Samples = np.zeros(0)
    for chunk in rows():
        if time is not None:
            times = np.concatenate([last, chunk[:, time].real])
            steps, last = np.diff(times), times[-1:]
            jumps = np.flatnonzero((steps < 0) | ((steps > 1.9 * step) & steps.all()))
            if len(jumps):
                note = f"the time in {name} jumps after {times[jumps[0]]:g}, so later times are off"
                warnings.warn(note, stacklevel=1)
                time = None
        yield _narrow(chunk[:, kept])


def _held(rows: Rows, kept: list[int], time: int, step: float) -> Iterator[Samples]:
    """Each value holds until the next row, and each sample is the mean over its own step."""
    rest: Samples | None = None  # rows from the start of the next sample on
    done, origin = 0, 0.0
    for chunk in rows():
        table = chunk[np.isfinite(chunk[:, time])][:, [time, *kept]]
        if not len(table):
            continue
        origin = table[0, 0].real if rest is None else origin
        table[:, 0] = (table[:, 0] - origin) / step
        table = table if rest is None else np.concatenate([rest, table])
        at, values = table[:, 0].real, np.nan_to_num(table[:, 1:])
        gaps = np.diff(at)
        if len(gaps) and not (gaps.min() >= 0 and gaps.max() < _LONGEST_GAP):
            where = at[np.argmax(~(gaps >= 0) | (gaps >= _LONGEST_GAP))] * step + origin
            raise InputError(f"its time goes back or leaps after {where:g}")
        areas = np.cumsum(np.concatenate([values[:1] * 0, values[:-1] * gaps[:, None]]), axis=0)
        while done < (end := min(done + CHUNK, int(at[-1]))):
            bounds = np.arange(done, end + 1)
            row = np.searchsorted(at, bounds, "right") - 1
            yield _narrow(np.diff(areas[row] + values[row] * (bounds - at[row])[:, None], axis=0))
            done = end
        rest = table[np.searchsorted(at, done, "right") - 1 :]
    if rest is not None:  # the last edge may come just before the end of a word
        yield _narrow(np.repeat(np.nan_to_num(rest[-1:, 1:]), 4 * _SAMPLES_AN_EDGE, axis=0))


def _rounded(rate: float) -> float:
    return float(f"{rate:.6g}")


def open_rows(rows: Rows, opening: int, labels: Labels, name: str) -> Recording:
    """Judges the columns by the first `opening` rows. Those that only rise are not channels."""
    chunks = list(first(rows(), opening))
    if not sum(map(len, chunks)):
        raise InputError("it holds no samples")
    with np.errstate(all="ignore"):
        return _open_rows(rows, np.concatenate(chunks), labels, name)


def _open_rows(rows: Rows, table: Samples, labels: Labels, name: str) -> Recording:
    width = table.shape[1]
    rising = [c for c in range(width) if width > 1 and _rises(table[:, c])]
    counters = [
        c
        for c in rising
        if c not in labels.units and (c in labels.counters or (np.diff(table[:, c]) == 1).all())
    ]
    time = next((c for c in (*rising, *counters) if c not in counters), min(rising, default=None))
    kept = [c for c in range(width) if c not in rising]
    if not kept:
        raise InputError("its columns only rise, as time does; it holds no signal")
    plain = Recording(
        partial(_as_they_stand, rows, kept, None, 0, name),
        len(kept),
        np.iscomplexobj(table),
        labels.samp_rate,
        start=labels.start,
    )
    if time is None:
        return plain
    for other in rising:
        apart = not np.allclose(table[:, other], table[:, time], 1e-6, 0, equal_nan=True)
        if other > time and other in labels.units and apart:
            raise InputError("its channels each have their own times; export one time column")
    times = table[:, time].real
    times = times[np.isfinite(times)]
    step = _even_step(times)
    if time in counters:
        start = labels.start + (times[0] / labels.samp_rate if labels.samp_rate else 0)
        if step:
            rate = labels.samp_rate and labels.samp_rate / max(round(step), 1)
            return replace(plain, start=start, samp_rate=rate)
        return replace(plain, start=start, chunks=partial(_held, rows, kept, time, 1))
    # Whole numbers with no unit could be seconds or microseconds.
    unit = labels.units.get(time, None if (times == np.rint(times)).all() else 1.0)
    if unit is None:
        return plain if step else replace(plain, chunks=partial(_held, rows, kept, time, 1))
    timed = replace(plain, start=float(times[0] * unit))

    def at_rate(rate: float) -> Recording:
        chunks = partial(_held, rows, kept, time, 1 / rate / unit)
        return replace(timed, chunks=chunks, samp_rate=rate)

    steps = np.diff(times)
    if step:
        rate = _rounded(1 / step / unit)
        if labels.samp_rate and not steps.all() and abs(labels.samp_rate / rate - 1) < 0.05:
            rate = labels.samp_rate  # the times are too coarse to better it
        chunks = partial(_as_they_stand, rows, kept, time, step, name)
        even = replace(timed, chunks=chunks, samp_rate=rate)
    else:
        # Chatter at the edges of a slow signal must not set the rate.
        usual = max(float(np.median(steps)), float(np.percentile(steps, 98)) / 8)
        rate = float(f"{_SAMPLES_AN_EDGE / (usual or steps.max()) / unit:.2g}")
        even = replace(at_rate(rate), at_rate=at_rate)
    if not (math.isfinite(rate) and rate > 0):
        raise InputError("its time column gives no sample rate")
    return even
