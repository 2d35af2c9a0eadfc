# SPDX-License-Identifier: GPL-3.0-or-later
"""How a table of samples parts its cells and spells its numbers."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timezone

import numpy as np

from ..errors import InputError, brief
from .time_axis import rises
from .trace_header import NUMBER, PREFIXES

_VALUE = re.compile(rf"(?:[A-Za-z_]\w*[:=] ?)?({NUMBER}) ?(?:([{''.join(PREFIXES)}]?)[VAs])?")
_INSTANT = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)([.,]\d+)?(?:Z|[-+]\d\d:?\d\d)?")
_ACCOUNTING = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")  # a spreadsheet's negative numbers
_WITH_COMMA = re.compile(r"([-+]?\d{1,30})(?:,(\d{1,99})([eE][-+]?\d+)?)?")
_SPACED = re.compile(rf"\s*(?:{_WITH_COMMA.pattern}(?:\s+|$))+")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_NO_WHOLE_NUMBER = re.compile(r",0\d|-0,|,\d+[eE]")
_MISSING = ("", "x", "-", "na", "n/a", "#n/a", "null", "none")
_LONGEST_CELL = 400  # characters; the largest double has 309 digits
# Distinct numbers, among which a digit that has a chance of 1 in 10 all but surely shows.
_MANY = 50


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    """None for runs of spaces."""
    decimal_comma: bool = False
    grouping_points: bool = False
    """Whether 1.024 is a thousand and 24."""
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
        if len(cell) > _LONGEST_CELL:
            return None
        cell = _ACCOUNTING.sub(r"-\1\2", unicodedata.normalize("NFKC", cell))
        cell = cell.replace("\u2212", "-").replace("∞", "inf").strip("\ufeff\u200b")
        decimal_marks = "," * self.decimal_comma + "." * (not self.grouping_points)
        if (grouped := _GROUPED.fullmatch(cell)) and grouped[1] not in decimal_marks:
            cell = cell.replace(grouped[1], "")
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


def _is_common(signs: Iterable[object]) -> bool:
    """More than a torn line or two would give."""
    return bool(np.mean(list(map(bool, signs))) > 0.005)


def _digits_show_decimals(rows: Sequence[re.Match[str]]) -> bool | None:
    """Of rows such as 12,345. None if their digits would do for one number and for two."""
    wholes, fractions = [row[1] for row in rows if row[2]], {row[2] for row in rows if row[2]}
    # Time only rises, as no signal does, and only a counter is padded with zeros.
    if rises(np.array(wholes, float)) or _is_common(re.match(r"0\d", whole) for whole in wholes):
        return False
    is_fixed = len(set(map(len, fractions))) == 1
    ends_in_zero = any(fraction.endswith("0") for fraction in fractions)
    if _is_common(_NO_WHOLE_NUMBER.search(row[0]) for row in rows):
        return True if is_fixed or not ends_in_zero else None
    if len(wholes) < 0.98 * len(rows):  # a table does not drop its second column's comma
        return True
    # Fractions have a fixed width, or else lose their last zeros.
    if not is_fixed and (ends_in_zero or len(fractions) >= _MANY):
        return not ends_in_zero
    # A signal that ranges so widely would have fractions that start with each digit.
    is_wide = len(set(wholes)) > 10 and len({row[0] for row in rows}) >= _MANY
    return False if is_wide and len({fraction[0] for fraction in fractions}) < 10 else None


def _is_one_number(rows: Sequence[re.Match[str]], heading: str) -> bool:
    if (shown := _digits_show_decimals(rows)) is not None:
        return shown
    if len(Dialect(",").cells(heading)) == 2:
        return False
    # Where one side never changes, both readings give the same signal.
    fractions = {row[2] or "" for row in rows}
    is_alike = len({row[1] for row in rows}) == len(set(map(len, fractions))) == 1
    if is_alike or len(fractions) == 1 or re.fullmatch(r"[^#%;/,][^,]*", heading):
        return True
    whole, _, fraction = (example := next(row[0] for row in rows if row[2])).partition(",")
    raise InputError(
        f"{brief(example)} could be the number {whole}.{fraction}, or two columns, {whole} and "
        f"{fraction}; give --decimal-mark comma for the number, or --decimal-mark point for columns"
    )


def _is_decimal(mark: str, cells: Sequence[tuple[int, str]]) -> bool | None:
    """None if no number has the mark. 1,024 is whole if its column has 987, and no 1,5."""
    marked = [(at, cell) for at, cell in cells if re.search(rf"\d[{mark}]\d+(?![\d.])", cell)]
    plain = {at for at, cell in cells if re.fullmatch(r"[-+]?\d{3}", cell)}
    groups = (
        at in plain and (found := _GROUPED.fullmatch(cell)) and found[1] == mark
        for at, cell in marked
    )
    return not all(groups) if marked else None


def _commas_part_cells(lines: Sequence[str], heading: str, decimal_comma: bool | None) -> bool:
    """Of lines with commas and no other separator but spaces."""
    if decimal_comma is False:
        return True
    rows = [row for line in lines if (row := _WITH_COMMA.fullmatch(line.strip()))]
    if 2 * len(rows) > len(lines):
        return not (decimal_comma or _is_one_number(rows, heading))
    some = lines[-200:]
    if 2 * sum(bool(_SPACED.fullmatch(line)) for line in some) > len(some):
        return False
    bare = [line for line in some if re.fullmatch(r"[-+\deE, ]+", line)]
    is_named = heading.count(",") == some[-1].count(",")
    if (
        bare == some
        and (decimal_comma or not is_named)
        and _is_common(map(_NO_WHOLE_NUMBER.search, bare))
    ):
        raise InputError(
            f"in {brief(some[-1])}, commas may both part the cells and mark decimals; if so, save "
            "it with semicolons, and if not, give --decimal-mark point"
        )
    return True


def dialect_of(lines: Sequence[str], heading: str, decimal_comma: bool | None) -> Dialect:
    """`lines` are mostly rows, under `heading`. `decimal_comma` is the user's choice."""
    some = lines[:: len(lines) // 200 + 1]
    usual = (mark for mark in ";\t|," if 2 * sum(mark in line for line in some) > len(some))
    delimiter = next(usual, None)
    if delimiter == "," and not _commas_part_cells(lines, heading, decimal_comma):
        delimiter = None
    dialect = Dialect(delimiter)
    wordless = (line for line in (*lines[:50], *some) if not re.search("[A-DF-Za-df-z]{2}", line))
    cells = [cell for line in wordless for cell in enumerate(dialect.cells(line))]
    grouping_points = _is_decimal(".", cells) is False if decimal_comma is None else decimal_comma
    if decimal_comma is None:
        decimal_comma = bool(_is_decimal(",", cells))
    with suppress(ValueError):
        if found := _INSTANT.search(lines[-1]):
            dialect = replace(dialect, epoch=_whole_seconds(found))
    return replace(dialect, decimal_comma=decimal_comma, grouping_points=grouping_points)
