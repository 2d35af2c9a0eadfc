# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables as spreadsheets save them, and CSV that is safe to open in one."""

import csv
import difflib
import io
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from ..code.fields import decimal_number
from ..errors import InputError, brief, folded
from .encoding import decode_text
from .text import PathLike
from .workbook import OTHER_SPREADSHEET_SUFFIXES, WORKBOOK_SUFFIXES, Workbook, is_workbook

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES, *OTHER_SPREADSHEET_SUFFIXES)

_MOST_TITLE_ROWS = 20
# How like a missing column's name another must be to count as a misspelling, by difflib's ratio.
_ALIKE, _VERY_ALIKE = 0.75, 0.85
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
# What reading would change is written as Office writes it, as is text that looks like that.
_ESCAPED = "x(000D|200B|FEFF|005F)"
_FRAGILE = re.compile(f"\r|^[\u200b\ufeff]|[\u200b\ufeff]\\Z|_(?={_ESCAPED})")
_ESCAPE = re.compile(f"_{_ESCAPED}_")
_UNIT = re.compile(
    r"\b(bits?|bin(ary)?|err(or)?s?|flips|count|number|int(eger)?|symbols|units?|text|string"
    r"|probability|rate|share|fraction|per (frame|(code)?word|message|command|slot)"
    r"|(bit)?fehler|erreurs|errores|0 ?(/|or) ?1)\b|ビット|個"
)
_NO_NAME = re.compile(r"[-\u2013\u2014]*|n/a|[(\[].*[)\]]")
_HEADING = re.compile(r"(.+?)_*[(\[]([^()\[\]]*)[)\]]")
_PERCENT = re.compile(r"%|\bper ?cent")

Table = str | Workbook
"""The text of a CSV file, or a workbook."""
Row = tuple[int, dict[str, str]]
_Records = Iterator[tuple[int, list[str]]]


class _Cells(dict[str, str]):
    """A column that the table lacks reads as blank, yet is not `in` the row."""

    def __missing__(self, column: str) -> str:
        return ""


def open_table(data: bytes, name: PathLike, encoding: str | None = None) -> Table:
    """By what the data is, since spreadsheets are often saved under the wrong suffix."""
    if is_workbook(data):
        return Workbook(data)
    return decode_text(data, encoding, os.fspath(name), guess=True)


def is_table(path: PathLike, data: bytes) -> bool:
    return Path(path).suffix.lower() in TABLE_SUFFIXES or is_workbook(data)


def as_text_cell(text: str) -> str:
    """Keeps a spreadsheet from running a name as a formula. read_table undoes it."""
    return "'" + text if _FORMULA.match(text) else text


def as_exact_cell(text: str) -> str:
    """A text cell from which read_table gives a name back to the last character."""
    return as_text_cell(_FRAGILE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))


def _from_cell(cell: str) -> str:
    cell = cell.strip().strip("\u200b\ufeff")
    if cell[:1] == "'" and _FORMULA.match(cell):
        cell = cell[1:]
    elif cell[:1] == "=" and re.fullmatch(r'="[^"]*"', cell):
        cell = cell[2:-1]
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell) if "_x" in cell else cell


def format_rows(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _records(text: str, delimiter: str) -> _Records:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [_from_cell(cell) for cell in cells]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not valid CSV: {error}") from None


def _column_name(cell: str) -> str:
    return re.sub("[ -]", "_", folded(cell))


def _without_units(headings: list[str], known: Sequence[str]) -> list[str]:
    """`Max loss (per frame)` is max_loss, unless another column has as good a claim to that."""
    bare = [found[1] if (found := _HEADING.fullmatch(text)) else text for text in headings]
    sole = {name for name in known if bare.count(name) == 1}
    return [name if name in sole else text for name, text in zip(bare, headings, strict=True)]


def _possible_headers(table: Table) -> list[tuple[str, int, list[str]]]:
    """Every way to read the first rows as a header: the delimiter or sheet, line and names."""
    if isinstance(table, Workbook):
        return [
            (title, line, [_column_name(_from_cell(cell)) for cell in cells])
            for title in table.titles
            for line, cells in enumerate(table.top(title, _MOST_TITLE_ROWS), 1)
        ]
    return [
        (delimiter, line, [_column_name(cell) for cell in cells])
        for delimiter in ",;\t|"
        for line, cells in islice(_records(table[:65536], delimiter), _MOST_TITLE_ROWS)
    ]


def _warn_of_near_misses(names: list[str], wanted: list[str], incidental: Sequence[str]) -> None:
    def resembles(other: str, name: str) -> bool:
        likeness = difflib.SequenceMatcher(None, other, name).ratio()
        if name == "copies":  # passing it over would cost them unseen
            return bool(re.search(r"(^|\W|_)(cop(ys?|ies?)|repe(at|tition)s?)($|\W|_)", other))
        if name in incidental:
            return len(name) > 3 and likeness >= _VERY_ALIKE
        words = "_".join(re.findall(r"[^\W_]+", other))
        holds_name = len(name) > 3 and f"_{name}_" in f"_{words}_"
        return likeness >= _ALIKE or holds_name or name == f"max_{words}"

    known = [*wanted, *incidental]
    for other in dict.fromkeys(name for name in names if name and name not in known):
        alike = [name for name in known if resembles(other[:100], name)]
        nearest = difflib.get_close_matches(other[:100], alike, 1, 0)
        if nearest and nearest[0] not in names:
            warnings.warn(
                f"the column {brief(other)} is not read; did you mean '{nearest[0]}'?", stacklevel=2
            )


def _find_header(
    table: Table,
    required: Sequence[str],
    optional: Sequence[str],
    measured: Sequence[str],
    incidental: Sequence[str],
) -> tuple[str, int, list[str], list[str]]:
    """The delimiter or sheet, the line, the columns' names, and the same with their units."""

    def is_measured(names: list[str]) -> bool:
        return not measured or any(name in names for name in measured)

    def missing(name: str) -> InputError:
        needed = ", ".join([*required, " or ".join(measured)] if measured else required)
        return InputError(f"no column '{name}': the header needs {needed}")

    wanted = [*required, *measured, *optional]
    # An optional column keeps its brackets: `id (CAN)` is somebody's note, and must not sort rows.
    with_units = [*required, *measured, *incidental]
    headers = [
        (where, line, _without_units(headings, with_units), headings)
        for where, line, headings in _possible_headers(table)
    ]
    complete = [h for h in headers if set(required) <= set(h[2]) and is_measured(h[2])]
    where, line, names, headings = max(
        complete or headers,
        key=lambda header: sum(name in header[2] for name in wanted),
        default=(",", 0, [], []),
    )
    others = [name for name in names if name and name not in wanted]
    for name in wanted:
        if names.count(name) > 1:
            raise InputError(f"line {line} has the column '{name}' twice")
        if name in names:
            continue
        likeness = _VERY_ALIKE if name in measured and is_measured(names) else _ALIKE
        if misspelt := difflib.get_close_matches(name, others, 1, likeness):
            raise InputError(f"unknown column {brief(misspelt[0])}; did you mean '{name}'?")
        if name in required:
            raise missing(name)
    if not is_measured(names):
        raise missing(measured[0])
    if isinstance(table, Workbook):
        _warn_of_unread_sheets(where, [header[0] for header in complete])
    _warn_of_near_misses(names, wanted, incidental)
    return where, line, names, headings


def _warn_of_unread_sheets(read: str, titles: Iterable[str]) -> None:
    if unread := [brief(title) for title in dict.fromkeys(titles) if title != read]:
        warnings.warn(f"the sheet {brief(read)} is read, and not {', '.join(unread)}", stacklevel=2)


def _is_note(cells: list[str]) -> bool:
    return not any(cells[1:]) and (not any(cells) or cells[0].startswith("#"))


def _csv_body(text: str, delimiter: str, after: int, width: int, columns: list[int]) -> _Records:
    for line, cells in _records(text, delimiter):
        if line <= after or not any(cells):
            continue
        if any(cells[width:]):
            raise InputError(
                f"line {line} has more cells than the header; quote text that holds '{delimiter}'"
            )
        if not _is_note(cells):
            yield line, [cells[i] if i < len(cells) else "" for i in columns]


def _sheet_body(book: Workbook, title: str, after: int, columns: list[int]) -> _Records:
    order = sorted(columns)
    for line, given in book.rows(title, after, order):
        if not _is_note(cells := [_from_cell(cell) for cell in given]):
            yield line, [cells[order.index(i)] for i in columns]


def _holds_units(row: dict[str, str], measured: Sequence[str], incidental: Sequence[str]) -> bool:
    """Whether a row names the unit of a measured column, or else names nothing."""
    unit = folded(" ".join(row[column] for column in measured))
    if re.search(r"\d", _UNIT.sub("", unit)):
        return False
    if any(decimal_number(row[column]) is not None for column in incidental):
        return False
    others = (folded(row[column]) for column in row if column not in (*measured, *incidental))
    return bool(_UNIT.search(unit)) or all(map(_NO_NAME.fullmatch, others))


def _in_percent(units: dict[str, str], shares: Sequence[str]) -> set[str]:
    """The shares whose unit is %. Any other scale, such as ppm or per hour, gets a warning."""
    scales = {name: folded(units.get(name, "")).replace("_", " ") for name in shares}
    for name, unit in scales.items():
        if re.search(r"[\w‰]", _UNIT.sub("", _PERCENT.sub("", unit))) and unit not in ("h", "n/a"):
            warnings.warn(
                f"the unit {brief(unit)} is not applied: {name} is read as a share of 1",
                stacklevel=2,
            )
    return {name for name, unit in scales.items() if _PERCENT.search(unit)}


def read_table(
    table: Table,
    required: Sequence[str],
    optional: Sequence[str] = (),
    measured: Sequence[str] = (),
    incidental: Sequence[str] = (),
    shares: Sequence[str] = (),
) -> Iterator[Row]:
    """Yields each row's line and its cells by column. Other columns are passed over.

    `measured` are columns of numbers, of which the table needs one. They tell a row of units.
    `incidental` columns are optional too, and one that merely looks like them is no error.
    `shares` are those among them whose cells get a % sign if that is the column's unit.
    """
    where, header_line, names, headings = _find_header(
        table, required, optional, measured, incidental
    )
    wanted = [*required, *measured, *optional, *incidental]
    present = [name for name in wanted if name in names]
    columns = [names.index(name) for name in present]
    if isinstance(table, Workbook):
        body = _sheet_body(table, where, header_line, columns)
    else:
        width = max(i for i, name in enumerate(names) if name) + 1
        body = _csv_body(table, where, header_line, width, columns)
    units = {found[1]: found[2] for i in columns if (found := _HEADING.fullmatch(headings[i]))}
    in_percent = _in_percent(units, shares)
    for place, (line, cells) in enumerate(body):
        row = _Cells(zip(present, cells, strict=True))
        if place == 0 and measured and _holds_units(row, measured, incidental):
            shown = brief(", ".join(filter(None, cells)))
            warnings.warn(f"line {line} is skipped as a row of units: {shown}", stacklevel=2)
            in_percent |= _in_percent(row, shares)
        elif any(_column_name(c) != headings[i] for c, i in zip(cells, columns, strict=True)):
            # That passed over a repeated header.
            for name in in_percent:
                if row[name]:
                    row[name] = row[name].removesuffix("%") + "%"
            yield line, row


def as_lines(table: Table) -> str:
    """Text as it is; of a workbook, the first sheet that has anything, which must be one column."""
    if not isinstance(table, Workbook):
        return table
    used = {
        title: sorted({i for row in rows for i, cell in enumerate(row) if cell.strip()})
        for title in table.titles
        if any(map(any, rows := table.top(title, _MOST_TITLE_ROWS)))
    }
    title = next(iter(used), None) or next(iter(table.titles), None)
    if title is None:
        return ""
    _warn_of_unread_sheets(title, used)
    if len(columns := used.get(title) or [0]) > 1:
        raise InputError(f"the sheet {brief(title)} has several columns; a list has one")
    lines = []
    for line, (cell,) in table.rows(title, 0, columns):
        if "\n" in (text := _from_cell(cell)):
            raise InputError(f"line {line} has a line break in its cell")
        lines.append(text)
    return "\n".join(lines)
