# SPDX-License-Identifier: GPL-3.0-or-later
"""Excel workbooks, with each cell as the text that its user sees."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from ..errors import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
OTHER_SPREADSHEET_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")

_MOST_ROWS = 1 << 20  # Excel's own limit
_MOST_COLUMNS = 256
_MOST_SHEETS = 256
_MOST_UNPACKED_MEGABYTES = 512
_MOST_RATIO, _ALWAYS_UNPACKED = 100, 1 << 20  # a spreadsheet packs about 10 to 1
_MOST_SETTINGS = 200_000  # XML tags; openpyxl makes an object of each before it reads a cell
_SETTINGS = re.compile(r"(?i)xl/(styles|workbook)\.xml|\[Content_Types]\.xml|docProps/.*|.*\.rels")
_EXACT_DIGITS = 15  # Excel turns a number's later digits to zeros
_BATCH = 4096
_ZIP_MARK, _OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ADVICE = "save it as an .xlsx workbook with no password, or as CSV"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_MARK, _OLD_EXCEL_MARK))


@contextmanager
def _parsing() -> Iterator[None]:
    """openpyxl raises all kinds of errors at a damaged file, and warns of styles that it drops."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"damaged, or not an .xlsx workbook ({error}); {_ADVICE}") from None


def _check_size(archive: zipfile.ZipFile, packed: int) -> None:
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > _MOST_UNPACKED_MEGABYTES << 20:
        raise InputError(f"it unpacks past the limit of {_MOST_UNPACKED_MEGABYTES} MB")
    if unpacked > max(_MOST_RATIO * packed, _ALWAYS_UNPACKED):
        raise InputError(f"it unpacks to over {_MOST_RATIO} times its size; save it as CSV")
    tags = 0
    for name in filter(_SETTINGS.fullmatch, archive.namelist()):
        with archive.open(name) as part:
            while text := part.read(1 << 20):
                if (tags := tags + text.count(b"<") - text.count(b"</")) > _MOST_SETTINGS:
                    raise InputError(
                        f"it has over {_MOST_SETTINGS:,} styles and settings; save it as CSV"
                    )


def _number_text(value: float, shown_as: str) -> str:
    if abs(value) >= 10**_EXACT_DIGITS:
        return f"{value:.5E}"
    if percent := re.fullmatch(r"0(?:\.(0+))?%", shown_as):
        shown, exact = f"{100 * value:.{len(percent[1] or '')}f}", f"{100 * value:.12g}"
        return f"{shown if float(shown) == float(exact) else exact}%"
    if value != int(value):
        return f"{value:.{_EXACT_DIGITS}g}"
    return str(int(value)).zfill(len(shown_as) if re.fullmatch("0+", shown_as) else 0)


def _cell_text(cell: Any, strict: bool) -> str:
    value = cell.value
    if value is None:
        return ""
    if strict and cell.data_type == "e":
        raise InputError(f"cell {cell.coordinate} holds the error {value}; mend it")
    if strict and isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        raise InputError(
            f"cell {cell.coordinate} became a date or time; format it as text and type it again"
        )
    if isinstance(value, bool):
        return str(value).upper()
    return _number_text(value, cell.number_format) if isinstance(value, int | float) else str(value)


class Workbook:
    """The visible sheets of an .xlsx file, read a row at a time."""

    def __init__(self, data: bytes) -> None:
        if data.startswith(_OLD_EXCEL_MARK):
            raise InputError(f"this is an .xls file, or has a password; {_ADVICE}")
        self._data = data
        with _parsing(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(archive, len(data))
        self._sheets = self._open(formulas=False)

    def _open(self, formulas: bool) -> dict[str, Any]:
        try:
            from openpyxl.reader.excel import load_workbook
        except ImportError:
            raise InputError("reading .xlsx needs openpyxl: apt install python3-openpyxl") from None
        with _parsing():
            book = load_workbook(
                io.BytesIO(self._data), read_only=True, data_only=not formulas, keep_links=False
            )
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            if len(sheets) > _MOST_SHEETS:
                raise InputError(f"it has more than the limit of {_MOST_SHEETS} sheets")
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs state too few rows
            return {sheet.title: sheet for sheet in sheets}

    @property
    def titles(self) -> list[str]:
        return list(self._sheets)

    def top(self, title: str, count: int) -> list[list[str]]:
        """A sheet's first rows."""
        with _parsing():
            rows = self._sheets[title].iter_rows(max_row=count, max_col=_MOST_COLUMNS)
            return [[_cell_text(cell, strict=False) for cell in row] for row in rows]

    def rows(
        self, title: str, after: int, columns: Sequence[int]
    ) -> Iterator[tuple[int, list[str]]]:
        """The number and the given columns of each row past `after`."""
        area = {"min_row": after + 1, "max_col": max(columns) + 1}
        rows = enumerate(self._sheets[title].iter_rows(**area), after + 1)
        valueless: set[tuple[int, int]] = set()
        while True:
            batch = []
            with _parsing():
                for line, row in islice(rows, _BATCH):
                    if line > _MOST_ROWS:
                        raise InputError(f"it has more than the limit of {_MOST_ROWS} rows")
                    batch.append((line, [_cell_text(row[i], strict=True) for i in columns]))
                    valueless.update((line, i) for i in columns if _may_be_uncomputed(row[i]))
            if not batch:
                break
            yield from batch
        if valueless:
            self._refuse_formulas(title, valueless, area)

    def _refuse_formulas(
        self, title: str, places: set[tuple[int, int]], area: dict[str, int]
    ) -> None:
        """A formula that a program wrote has no value yet, and must not pass for an empty cell."""
        sheet = self._open(formulas=True)[title]
        with _parsing():
            for row in sheet.iter_rows(**area, max_row=max(places)[0]):
                for cell in row:
                    if cell.data_type == "f" and (cell.row, cell.column - 1) in places:
                        raise InputError(
                            f"cell {cell.coordinate} has a formula that was never computed; "
                            "open the workbook in a spreadsheet and save it"
                        )


def _may_be_uncomputed(cell: Any) -> bool:
    """A cell that the file holds, with no value. A formula that gave "" has the type "str"."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "row")
