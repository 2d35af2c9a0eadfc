# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as text: CSV from oscilloscopes and logic analysers, or a column of numbers."""

import codecs
import io
import json
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice, takewhile

import numpy as np

from ..errors import InputError, brief
from .dialect import Dialect, dialect_of
from .raw import pieces
from .samples import CHUNK, MOST_CHANNELS, Recording, Samples, Signal, Target, Write
from .sources import Source
from .time_axis import Labels, open_rows
from .trace_header import read_labels

_OPENING_LINES = 1000  # that settle the layout; waiting for more would hold up a pipe
_OPENING_LINES_OF_A_FILE = 10_000
_LONGEST_LINE = 1 << 16
_TELLING_CHARACTERS = 4096  # of a line, for the layout
_SERIAL_STAMP = re.compile(r"^\d\d:\d\d:\d\d\.\d+ -> ", re.MULTILINE)  # Arduino's serial monitor
_CHANNEL_MARK = re.compile(r"(?i)\W{0,4}ch(?:annel)?\W{0,4}(?:ch)?(\d{1,2}|\b[A-H])\W{0,9}")
_OVER_RANGE = 9e37  # what SCPI instruments give


def _codec(head: bytes) -> str:
    return json.detect_encoding(head[:4])


def is_text(head: bytes) -> bool:
    text = head[:4096].decode(_codec(head), "replace").rstrip("\x1a")
    strange = len(re.findall("[\0-\x08\x0e-\x1f\ufffd]", text))
    return strange <= len(text) // 50 and bool(re.search(r"\d\W*[\r\n]|[\r\n]\W*\d", text))


def _blocks(source: Source) -> Iterator[list[str]]:
    """Whole lines, as they arrive."""
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(_codec(source.head))("replace"), translate=True
    )
    rest = ""
    with source.open() as file:
        for piece in pieces(file):
            text = rest + decoder.decode(piece)
            *lines, rest = (_SERIAL_STAMP.sub("", text) if " -> " in text else text).split("\n")
            if len(rest) > _LONGEST_LINE:
                raise InputError("a line is too long for a table; save one sample a line")
            yield lines
    yield [_SERIAL_STAMP.sub("", rest + decoder.decode(b"", final=True)).rstrip("\x1a\n")]


def _is_aside(line: str) -> bool:
    return not line.strip(' \t,;"\0\xa0') or line.lstrip().startswith(("#", "%", "//", "; "))


def _filled(table: Samples, before: Samples) -> Samples:
    """A value past the instrument's range takes the nearest extreme; a missing one, the last."""
    good = np.abs(table) < _OVER_RANGE
    if good.all():
        return table
    known = np.concatenate([before, np.where(good, table, before)])
    with np.errstate(invalid="ignore"):
        table = np.concatenate([before, table.clip(np.fmin.reduce(known), np.fmax.reduce(known))])
    rows = np.where(np.isnan(table), 0, np.arange(len(table))[:, None])
    return np.take_along_axis(table, np.maximum.accumulate(rows), 0)[1:]


def _marks_in(lines: list[str]) -> dict[int, str]:
    """The lines that open a channel, as "#CHANNEL:CH2" does, and that channel's name."""
    if "h" not in "".join(lines).lower():
        return {}
    return {
        at: found[1] for at, line in enumerate(lines) if (found := _CHANNEL_MARK.fullmatch(line))
    }


@dataclass(frozen=True)
class _Table:
    source: Source
    dialect: Dialect
    columns: list[int]
    start: int
    """The number of the first row's line, from 0."""
    channels: tuple[str | None, ...] = (None,)
    """Those that are stored one after the other, the first one first."""

    def is_row(self, line: str) -> bool:
        row = None if _is_aside(line) else self.dialect.row(line, self.columns)
        return row is not None and not math.isnan(row[0])

    def lines_of(self, wanted: str | None) -> Iterator[tuple[int, list[str]]]:
        """Runs of one channel's lines, each with the number of its first, from 1."""
        read, channel, in_header = 0, self.channels[0], False
        for block in _blocks(self.source):
            lines, read = block[max(self.start - read, 0) :], read + len(block)
            marks, begin = _marks_in(lines), 0
            for end in (*marks, len(lines)):
                while in_header and begin < end and not self.is_row(lines[begin]):
                    begin += 1
                if begin < end:
                    in_header = False
                    if channel == wanted:
                        yield read - len(lines) + begin + 1, lines[begin:end]
                if end in marks:
                    channel, in_header, begin = marks[end], True, end
                    if channel not in self.channels:
                        raise InputError(
                            f"{brief(lines[end])} opens another channel; save it to a file that "
                            "names each channel above its rows, or save one channel"
                        )


def _channel_rows(table: _Table, channel: str | None) -> Iterator[Samples]:
    source, dialect, columns = table.source, table.dialect, table.columns
    before = np.full((1, len(columns)), np.nan)
    warned = False
    for first, lines in table.lines_of(channel):
        try:
            plain = [line.replace(",", ".") for line in lines] if dialect.decimal_comma else lines
            is_quoted = dialect.decimal_comma and dialect.delimiter == ","
            is_grouped = dialect.grouping_points and any("." in line for line in lines)
            if is_quoted or is_grouped or all(map(_is_aside, lines)):
                raise ValueError
            values = np.loadtxt(plain, delimiter=dialect.delimiter, usecols=columns, ndmin=2)
        except ValueError:
            rows = []
            for number, line in enumerate(lines, first):
                if _is_aside(line):
                    continue
                if row := dialect.row(line, columns):
                    rows.append(row)
                elif not warned:
                    note = f"{source.name}: line {number}, {brief(line)}, is not numbers"
                    warnings.warn(f"{note}; such lines are skipped", stacklevel=1)
                    warned = True
            values = np.array(rows).reshape(-1, len(columns))
        if len(values):
            values = _filled(values, before)
            before = values[-1:]
            yield values


def _rows(table: _Table) -> Iterator[Samples]:
    """The channels side by side. One that ends early keeps its last value."""
    readers = [_channel_rows(table, channel) for channel in table.channels]
    if len(readers) == 1:
        yield from readers[0]
        return
    width = len(table.columns)
    held = [np.zeros((0, width))] * len(readers)
    last = np.zeros((1, width * len(readers)))
    while True:
        held = [
            rest if len(rest) else next(more, rest)
            for rest, more in zip(held, readers, strict=True)
        ]
        if not (count := min(filter(None, map(len, held)), default=0)):
            return
        last = np.repeat(last[-1:], count, axis=0)
        for at, rest in enumerate(held):
            if len(rest):
                last[:, at * width :][:, :width], held[at] = rest[:count], rest[count:]
        yield last


def _numeric_columns(dialect: Dialect, lines: list[str]) -> list[int]:
    filled = Counter(
        column
        for line in lines
        for column, cell in enumerate(dialect.cells(line))
        if cell and dialect.number(cell) is not None
    )
    columns = sorted(column for column, count in filled.items() if 2 * count > len(lines))
    if not columns:
        raise InputError("it holds no samples: no column is of numbers")
    if len(columns) > MOST_CHANNELS + 1:
        raise InputError(f"it has {len(columns)} columns of numbers; save one sample a line")
    return columns


def _heading(lines: list[str]) -> str:
    """The last line of words above the first line of nothing but numbers."""
    worded = takewhile(lambda line: not re.fullmatch(r"[-+ ]*\d[-+\deE,. ]*", line), lines)
    return next((line.strip() for line in reversed(list(worded)) if line.strip()), "")


def _channels(source: Source, header: list[str]) -> tuple[str | None, ...]:
    """A pipe cannot be read ahead for more."""
    if not (marks := _marks_in(header)):
        return (None,)
    channels = {marks[max(marks)]: None}
    lines = islice(chain.from_iterable(_blocks(source)), len(header), 0 if source.pipe else None)
    while block := list(islice(lines, CHUNK)):
        channels |= dict.fromkeys(_marks_in(block).values())
    return tuple(channels)


def _labels(table: _Table, lines: list[str]) -> Labels:
    cells = table.dialect.cells
    # Tektronix puts its settings beside the first rows.
    notes = [cells(line) for line in lines[: table.start + 20]]
    header = [
        [
            cell.replace("_(", " (").replace("_[", " [")
            for cell in cells(re.sub(r" (?=[(\[])", "_", line.lstrip("#% ")))
        ]
        for line in lines[: table.start]
        if line.strip(' \t,;"')
    ]
    labels = read_labels(notes, header[-2:], table.columns)
    if len(table.channels) > 1:
        names = [f"{name} under channel {mark}" for mark in table.channels for name in labels.names]
        labels = replace(labels, names=names)
    return replace(labels, time_unit=table.source.choices.time_unit)


def open_trace(source: Source) -> Recording:
    with source.looking_ahead():
        count = _OPENING_LINES if source.pipe else _OPENING_LINES_OF_A_FILE
        opening = islice(chain.from_iterable(_blocks(source)), count)
        lines = [line[:_TELLING_CHARACTERS] for line in opening]
        rows = [line for line in lines if not _is_aside(line)]
        if not rows:
            raise InputError("it holds no samples")
        later = rows[min(len(rows), _OPENING_LINES) // 3 :]
        dialect = dialect_of(later, _heading(lines), source.choices.decimal_comma)
        table = _Table(source, dialect, _numeric_columns(dialect, later[:_OPENING_LINES][-200:]), 0)
        body = [(n, line) for n, line in enumerate(lines[:_OPENING_LINES]) if not _is_aside(line)]
        runs = (
            n for i, (n, _) in enumerate(body) if all(table.is_row(t) for _, t in body[i : i + 3])
        )
        if (start := next(runs, None)) is None:
            raise InputError("it holds no samples: no rows are of numbers")
        table = replace(table, start=start, channels=_channels(source, lines[:start]))
        if len(table.channels) * len(table.columns) > 2 * MOST_CHANNELS:
            raise InputError(f"it has more than the limit of {MOST_CHANNELS} channels")
        judged = _OPENING_LINES if source.pipe else CHUNK
        recording = open_rows(partial(_rows, table), judged, _labels(table, lines), source.name)
    return recording.with_note("commas are decimal marks") if dialect.decimal_comma else recording


@contextmanager
def write_trace(delimiter: str | None, target: Target, signal: Signal) -> Iterator[Write]:
    """With a delimiter, there is a header and a time column."""
    written = 0

    def write(samples: Samples) -> None:
        nonlocal written
        times = (written + np.arange(len(samples))) / signal.samp_rate
        written += len(samples)
        rows = zip(times.tolist(), samples.tolist(), strict=True)
        file.writelines(
            f"{t:.12g}{delimiter}{x:.7g}\n" if delimiter else f"{x:.7g}\n" for t, x in rows
        )

    with open(target, "w") as file:
        if delimiter:
            file.write(f"Time (s){delimiter}Light\n")
        yield write
