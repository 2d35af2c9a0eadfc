# SPDX-License-Identifier: GPL-3.0-or-later
"""CSV as spreadsheets save it, and CSV that is safe to open in one."""

import csv
import difflib
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ..errors import InputError, brief

_MOST_TITLE_ROWS = 20
_FORMULA = re.compile(r"'*[=+\-@\t\r]")

Row = tuple[int, dict[str, str]]


def as_text_cell(text: str) -> str:
    """Keeps a spreadsheet from running a name as a formula. read_table undoes it."""
    return "'" + text if _FORMULA.match(text) else text


def _from_cell(cell: str) -> str:
    cell = cell.strip().strip("\u200b\ufeff")
    if cell[:1] == "'" and _FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


def format_rows(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [_from_cell(cell) for cell in cells]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not valid CSV: {error}") from None


def _possible_headers(text: str) -> list[tuple[str, int, list[str]]]:
    """Every way to read the first rows as a header: the delimiter, the line and the names."""
    return [
        (delimiter, line, [cell.casefold() for cell in cells])
        for delimiter in ",;\t|"
        for line, cells in islice(_records(text[:65536], delimiter), _MOST_TITLE_ROWS)
    ]


def read_table(text: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Row]:
    """Yields each row's line and its cells by column. Other columns are passed over."""
    wanted = [*required, *optional]
    delimiter, header_line, names = max(
        _possible_headers(text),
        key=lambda header: sum(name in header[2] for name in wanted),
        default=(",", 0, []),
    )
    others = [name for name in names if name and name not in wanted]
    for name in wanted:
        if names.count(name) > 1:
            raise InputError(f"line {header_line} has the column '{name}' twice")
        if name in names:
            continue
        if misspelt := difflib.get_close_matches(name, others, 1, 0.75):
            raise InputError(f"unknown column {brief(misspelt[0])}; did you mean '{name}'?")
        if name in required:
            raise InputError(f"no column '{name}': the header needs {', '.join(required)}")

    width = max(i for i, name in enumerate(names) if name) + 1
    columns = {name: names.index(name) for name in wanted if name in names}
    for line, cells in _records(text, delimiter):
        if line <= header_line or not any(cells) or [c.casefold() for c in cells] == names:
            continue
        if any(cells[width:]):
            raise InputError(
                f"line {line} has more cells than the header; quote text that holds '{delimiter}'"
            )
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        cells += [""] * (width - len(cells))
        yield line, dict.fromkeys(wanted, "") | {name: cells[i] for name, i in columns.items()}
