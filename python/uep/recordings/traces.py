# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as text: CSV from oscilloscopes and logic analysers, or a column of numbers."""

import codecs
import csv
import io
import json
import math
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timezone
from functools import partial
from itertools import chain, islice

import numpy as np

from ..errors import InputError, brief
from .raw import pieces
from .samples import CHUNK, MOST_CHANNELS, Recording, Samples, Signal, Target, Write
from .sources import Source
from .time_axis import open_rows
from .trace_header import NUMBER, PREFIXES, read_labels

_OPENING_LINES = 1000
_LONGEST_LINE = 1 << 16
_SERIAL_STAMP = re.compile(r"^\d\d:\d\d:\d\d\.\d+ -> ", re.MULTILINE)  # Arduino's serial monitor
_VALUE = re.compile(rf"(?:[A-Za-z_]\w*[:=] ?)?({NUMBER}) ?(?:([{''.join(PREFIXES)}]?)[VAs])?")
_INSTANT = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)([.,]\d+)?(?:Z|[-+]\d\d:?\d\d)?")
_ACCOUNTING = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")  # a spreadsheet's negative numbers
_MISSING = ("", "x", "-", "na", "n/a", "#n/a", "null", "none")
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


@dataclass(frozen=True)
class _Dialect:
    delimiter: str | None
    """None for runs of spaces."""
    decimal_comma: bool
    epoch: float = 0.0
    """What is taken off dates, so that they keep their last digits."""

    def cells(self, line: str) -> list[str]:
        if '"' in line:
            with suppress(csv.Error):
                split = csv.reader([line], delimiter=self.delimiter or " ", skipinitialspace=True)
                return [cell.strip() for cell in next(split)]
        return [cell.strip() for cell in line.split(self.delimiter)]

    def number(self, cell: str) -> float | None:
        """NaN for a cell with no value, and None for text."""
        cell = _ACCOUNTING.sub(r"-\1\2", unicodedata.normalize("NFKC", cell))
        cell = cell.replace("\u2212", "-").replace("∞", "inf").strip("\ufeff\u200b")
        if self.decimal_comma and "," in cell:
            cell = cell.replace(".", "").replace(",", ".")
        elif "." in cell:
            cell = cell.replace(",", "")
        with suppress(ValueError):
            return float(cell)
        if cell.lower() in _MISSING:
            return math.nan
        with suppress(ValueError):
            if found := _VALUE.fullmatch(cell):
                return float(found[1]) * PREFIXES[found[2] or ""]
            if found := _INSTANT.fullmatch(cell):
                return _whole_seconds(found) - self.epoch + float(found[3] or 0)
        return {"true": 1.0, "false": 0.0}.get(cell.lower())

    def row(self, line: str, columns: list[int]) -> list[float] | None:
        cells = self.cells(line)
        values = [self.number(cells[c]) if c < len(cells) else math.nan for c in columns]
        numbers = [value for value in values if value is not None]
        return numbers if len(numbers) == len(values) and not np.isnan(numbers).all() else None


def _whole_seconds(instant: re.Match[str]) -> float:
    moment = datetime.fromisoformat(f"{instant[1]}T{instant[2]}")
    return moment.replace(tzinfo=timezone.utc).timestamp()


def _dialect(lines: list[str]) -> _Dialect:
    """From lines that are mostly rows."""

    def usual(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in lines) > len(lines)

    text = "\n".join(line for line in lines if not re.search("[A-DF-Za-df-z]{2}", line))
    delimiter = next((mark for mark in ";\t|" if usual(re.escape(mark))), None)
    if delimiter is None and usual(","):
        # "0,05" and "-0,5" are one number each, since no whole number is written so.
        pairs = usual(r"^\s*([-+]?\d+(,\d+)?([eE][-+]?\d+)?(\s+|$))+$")
        delimiter = None if pairs and re.search(r",0\d|-0,|,\d+[eE]|\d\s+\S+,", text) else ","
    comma = r'"[-+]?\d+,\d+([eE][-+]?\d+)?"' if delimiter == "," else r"\d,\d+(?![\d.])"
    epoch = 0.0
    with suppress(ValueError):
        epoch = _whole_seconds(found) if (found := _INSTANT.search(lines[-1])) else 0.0
    return _Dialect(delimiter, bool(re.search(comma, text)), epoch)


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


def _rows(source: Source, dialect: _Dialect, columns: list[int], start: int) -> Iterator[Samples]:
    before = np.full((1, len(columns)), np.nan)
    read, warned = 0, False
    for block in _blocks(source):
        lines, read = block[max(start - read, 0) :], read + len(block)
        try:
            plain = [line.replace(",", ".") for line in lines] if dialect.decimal_comma else lines
            if (dialect.decimal_comma and dialect.delimiter == ",") or all(map(_is_aside, lines)):
                raise ValueError
            table = np.loadtxt(plain, delimiter=dialect.delimiter, usecols=columns, ndmin=2)
        except ValueError:
            rows = []
            for number, line in enumerate(lines, read - len(lines) + 1):
                if _is_aside(line):
                    continue
                if row := dialect.row(line, columns):
                    rows.append(row)
                elif not warned:
                    note = f"{source.name}: line {number}, {brief(line)}, is not numbers"
                    warnings.warn(f"{note}; such lines are skipped", stacklevel=1)
                    warned = True
            table = np.array(rows).reshape(-1, len(columns))
        if len(table):
            table = _filled(table, before)
            before = table[-1:]
            yield table


def _numeric_columns(dialect: _Dialect, lines: list[str]) -> list[int]:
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


def open_trace(source: Source) -> Recording:
    with source.looking_ahead():
        lines = list(islice(chain.from_iterable(_blocks(source)), _OPENING_LINES))
        body = [(number, line) for number, line in enumerate(lines) if not _is_aside(line)]
        if not body:
            raise InputError("it holds no samples")
        later = [line for _, line in body[len(body) // 3 :]]
        dialect = _dialect(later)
        columns = _numeric_columns(dialect, later[-200:])

        def is_row(line: str) -> bool:
            return (row := dialect.row(line, columns)) is not None and not math.isnan(row[0])

        runs = (n for i, (n, _) in enumerate(body) if all(is_row(t) for _, t in body[i : i + 3]))
        if (start := next(runs, None)) is None:
            raise InputError("it holds no samples: no rows are of numbers")
        # Tektronix puts its settings beside the first rows.
        notes = [dialect.cells(line) for line in lines[: start + 20]]
        header = [
            dialect.cells(re.sub(r" (?=[(\[])", "_", line.lstrip("#% ")))
            for line in lines[:start]
            if line.strip(' \t,;"')
        ]
        labels = read_labels(notes, header[-2:], columns)
        rows = partial(_rows, source, dialect, columns, start)
        return open_rows(rows, _OPENING_LINES if source.pipe else CHUNK, labels, source.name)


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
