# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of numbers as recordings: which column is time, and samples at even steps of it."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..errors import InputError
from ..units import duration, metric
from .samples import CHUNK, Recording, Samples, first

_SAMPLES_AN_EDGE = 16
# Samples. A pause is cut to the first, which outlasts any lock, and one of the second is a misread.
_LONGEST_PAUSE, _LEAP = 1 << 18, 1 << 44
_MOST_SAMPLES, _MORE_FOR_EACH_ROW = 1 << 27, 1024
_UNIT_REMEDY = "the unit of its times, as in --time-unit us"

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
    names: Sequence[str] = ()
    """Of each column, for the user."""
    rate_origin: str = "the header"
    time_ranks: dict[int, int] = field(default_factory=dict)
    """How likely a rising column is to be time: 1 if it is so named, -1 if it cannot be."""
    time_unit: float | None = None
    """In seconds, from the user."""


def rises(column: Samples) -> bool:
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


def _held(
    rows: Rows, kept: list[int], time: int, step: float, pauses: list[tuple[float, float]]
) -> Iterator[Samples]:
    """Each value holds until the next row, and each sample is the mean over its own step."""
    rest: Samples | None = None  # rows from the start of the next sample on
    done, origin, left_out, allowed = 0, 0.0, 0.0, _MOST_SAMPLES
    pauses.clear()
    for chunk in rows():
        table = chunk[np.isfinite(chunk[:, time])][:, [time, *kept]]
        if not len(table):
            continue
        origin = table[0, 0].real if rest is None else origin
        allowed += _MORE_FOR_EACH_ROW * len(table)
        table[:, 0] = (table[:, 0] - origin) / step - left_out
        table = table if rest is None else np.concatenate([rest, table])
        at, values = table[:, 0].real, np.nan_to_num(table[:, 1:])
        gaps = np.diff(at)
        if (wrong := ~((gaps >= 0) & (gaps < _LEAP))).any():
            where = (at[np.argmax(wrong)] + left_out) * step + origin
            raise InputError(f"its time goes back or leaps after {where:g}")
        cuts = np.maximum(gaps - _LONGEST_PAUSE, 0) // 1
        at[1:] -= np.cumsum(cuts)
        gaps -= cuts
        if at[-1] > allowed:
            raise InputError("it is nearly all pauses; save just the stretches that hold a signal")
        for row in np.flatnonzero(cuts):
            left_out += float(cuts[row])
            pauses.append((at[row] + _LONGEST_PAUSE / 2, left_out))
        areas = np.cumsum(np.concatenate([values[:1] * 0, values[:-1] * gaps[:, None]]), axis=0)
        while done < (end := min(done + CHUNK, int(at[-1]))):
            bounds = np.arange(done, end + 1)
            row = np.searchsorted(at, bounds, "right") - 1
            yield _narrow(np.diff(areas[row] + values[row] * (bounds - at[row])[:, None], axis=0))
            done = end
        rest = table[np.searchsorted(at, done, "right") - 1 :]
    if rest is not None:  # the last edge may come just before the end of a word
        yield _narrow(np.repeat(np.nan_to_num(rest[-1:, 1:]), 4 * _SAMPLES_AN_EDGE, axis=0))


def open_rows(rows: Rows, opening: int, labels: Labels, name: str) -> Recording:
    """Judges the columns by the first `opening` rows. Those that only rise are not channels."""
    chunks = list(first(rows(), opening))
    if not sum(map(len, chunks)):
        raise InputError("it holds no samples")
    with np.errstate(all="ignore"):
        return _open_rows(rows, np.concatenate(chunks), labels, name)


def _with_held_values(
    plain: Recording, rows: Rows, kept: list[int], time: int, step: float
) -> Recording:
    pauses: list[tuple[float, float]] = []
    return replace(plain, chunks=partial(_held, rows, kept, time, step, pauses), pauses=pauses)


def _columns_note(names: Sequence[str], kept: list[int]) -> str:
    if len(kept) == 1:
        return f"the samples are {names[kept[0]]}"
    shown = [f"channel {at} is {names[column]}" for at, column in enumerate(kept)]
    return ", ".join(shown if len(shown) <= 4 else [*shown[:2], "and so on", shown[-1]])


def _open_rows(rows: Rows, table: Samples, labels: Labels, name: str) -> Recording:
    width, names = table.shape[1], labels.names
    rising = [c for c in range(width) if width > 1 and rises(table[:, c])]
    counters = [
        c
        for c in rising
        if c not in labels.units
        and not labels.time_unit
        and (c in labels.counters or (np.diff(table[:, c]) == 1).all())
    ]
    axes = [c for c in rising if labels.time_ranks.get(c, 0) >= 0]
    time = min(axes, key=lambda c: (c in counters, -labels.time_ranks.get(c, 0)), default=None)
    kept = [c for c in range(width) if c not in rising]
    if not kept:
        raise InputError("its columns only rise, as time does; it holds no signal")
    plain = Recording(
        partial(_as_they_stand, rows, kept, None, 0, name),
        len(kept),
        np.iscomplexobj(table),
        labels.samp_rate,
        start=labels.start,
        notes=(_columns_note(names, kept),),
    )
    if time is None:
        if labels.time_unit:
            warnings.warn(f"--time-unit is ignored: {name} has no times", stacklevel=1)
        return _with_stated_rate(plain, labels)
    for other in rising:
        apart = not np.allclose(table[:, other], table[:, time], 1e-6, 0, equal_nan=True)
        if other > time and other in labels.units and apart:
            raise InputError("its channels each have their own times; export one time column")
    times = table[:, time].real
    times = times[np.isfinite(times)]
    step = _even_step(times)
    if step:
        plain = replace(plain, chunks=partial(_as_they_stand, rows, kept, time, step, name))

    def held(step: float) -> Recording:
        return _with_held_values(plain, rows, kept, time, step)

    if time in counters:
        start = labels.start + (times[0] / labels.samp_rate if labels.samp_rate else 0)
        rate = labels.samp_rate and labels.samp_rate / max(round(step or 1), 1)
        return _with_stated_rate(
            replace(plain if step else held(1), start=start, samp_rate=rate), labels
        )
    # Whole numbers with no unit could be seconds or microseconds.
    is_whole = (times == np.rint(times)).all()
    unit = labels.time_unit or labels.units.get(time, None if is_whole else 1.0)
    if unit is None and not step:
        raise InputError(
            f"the times in {names[time]} are uneven whole numbers; give {_UNIT_REMEDY}"
        )
    if unit is None:
        remedy = f"--samp-rate, or {_UNIT_REMEDY}"
        return _with_stated_rate(replace(plain, rate_remedy=remedy), labels)
    start, note = float(times[0] * unit), f"time is {names[time]}, in {duration(unit)}"
    if step:
        rate = _even_rate(times, step, unit, labels, name)
        return replace(plain, start=start, samp_rate=rate).with_note(
            f"{note}, which gives {metric(rate)} samples a second"
        )

    def at_rate(rate: float) -> Recording:
        return replace(held(1 / rate / unit), start=start, samp_rate=rate)

    # Chatter at the edges of a slow signal must not set the rate.
    steps = np.diff(times)
    usual = max(float(np.median(steps)), float(np.percentile(steps, 98)) / 8)
    rate = _usable(float(f"{_SAMPLES_AN_EDGE / (usual or steps.max()) / unit:.2g}"))
    return replace(at_rate(rate), at_rate=at_rate).with_note(
        f"{note}, and uneven, so each value holds until the next"
    )


def _with_stated_rate(recording: Recording, labels: Labels) -> Recording:
    if not (rate := recording.samp_rate):
        return recording
    return recording.with_note(f"{labels.rate_origin} gives {metric(rate)} samples a second")


def _usable(rate: float) -> float:
    if not (math.isfinite(rate) and rate > 0):
        raise InputError("its time column gives no sample rate")
    return rate


def _even_rate(times: Samples, step: float, unit: float, labels: Labels, name: str) -> float:
    rate, stated = _usable(float(f"{1 / step / unit:.6g}")), labels.samp_rate
    if stated and abs(stated / rate - 1) >= 0.05:
        warnings.warn(
            f"the times in {name} give {metric(rate)} samples a second, so the {metric(stated)} "
            f"of {labels.rate_origin} is not used; --time-unit would change their unit",
            stacklevel=1,
        )
    elif stated and not np.diff(times).all():
        return stated  # the times are too coarse to better it
    return rate
