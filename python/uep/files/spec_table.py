# SPDX-License-Identifier: GPL-3.0-or-later
"""A table of commands, as the keys of a spec."""

import difflib
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import combinations, islice
from typing import Any

from ..code.fields import (
    RANGE_KEYS,
    air_format_number,
    copy_count,
    error_rate,
    isi_coefficient,
    name_text,
    run_limit,
    value_range,
    weight_range,
    whole_number,
)
from ..code.values import Entry, message_names
from ..errors import InputError, brief, folded
from ..uep_python import MAX_LENGTH, MAX_LEVELS, MAX_MESSAGES
from .table import Row, Table, read_table

_DEMANDS: dict[str, Callable[[str, str], float]] = {
    "corrects": lambda cell, what: whole_number(cell, what, 0, MAX_LENGTH),
    "max_loss": error_rate,
    "max_false": error_rate,
}
_SHAPES: dict[str, Callable[[str, str], object]] = {
    "weight": weight_range,
    "max_run": run_limit,
}
_SHARES = ("max_loss", "max_false", "isi")
# What people write when they mean a range.
_LIKE_RANGE_KEYS = ("min", "max", "value", "range")


class LevelNames:
    """Gives each level the spelling of its first mention, and says so once for each other one."""

    def __init__(self) -> None:
        self._by_key: dict[str, str] = {}
        self._by_cell: dict[str, str] = {}

    def of(self, cell: str, line: int) -> str:
        if cell not in self._by_cell:
            name = name_text(cell, f"line {line}: the level")
            first = self._by_cell[cell] = self._by_key.setdefault(folded(name), name)
            if first != name:
                note = f"line {line}: the level {brief(name)} is taken for {brief(first)}"
                warnings.warn(note, stacklevel=2)
        return self._by_cell[cell]


def _agree(keys: dict[str, Any], key: str, value: float, line: int, whose: str) -> None:
    if keys.setdefault(key, value) != value:
        verb = key if key == "corrects" else f"has {key}"
        raise InputError(
            f"line {line}: {whose} {verb} {value:g} here but {keys[key]:g} above; give it one value"
        )


def _by_importance(levels: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """By the first demand that all levels make, then by the others, then by their numbers."""
    numbered = all(level["name"].isdecimal() for level in levels)
    shared = [key for key in _DEMANDS if all(key in level for level in levels)]
    keys = [*shared, "max_loss", "max_false", "corrects"]

    def importance(level: dict[str, Any]) -> list[float]:
        demands = [level.get(key, 0) if key == "corrects" else -level.get(key, 1) for key in keys]
        number = int(level["name"]) if numbered else 0
        return [*demands, number] if shared else [number, *demands]

    ordered = sorted(levels, key=importance)
    if not shared:
        warnings.warn(
            "no column ranks all the levels, so they are taken, least important first, as "
            + ", ".join(level["name"] for level in ordered),
            stacklevel=2,
        )
    return ordered


def _has_ranges(rows: list[Row]) -> bool:
    """From and to may as well hold a sender or a year, so a range needs the column step too."""
    return any(
        row.keys() >= set(RANGE_KEYS) and re.match(r"\W{0,2}\d", row[key])
        for _, row in rows
        for key in ("from", "to")
    )


def _warn_of_unread_values(rows: list[Row], columns: tuple[str, ...]) -> None:
    for line, row in rows:
        if unread := [key for key in columns if re.search(r"\d", row[key])]:
            warnings.warn(
                f"line {line}: the numbers under {', '.join(map(repr, unread))} are not read as a "
                "range of values; for one, give plain numbers under 'from' and 'to', and a column "
                "'step', which may be blank",
                stacklevel=2,
            )
            return


def _refuse_thousands(ends: dict[str, str], line: int) -> None:
    """In some countries 1.000 is a thousand. Another number, such as 0.5, can rule that out."""
    unclear = [cell for cell in ends.values() if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell)]
    if unclear and all("." not in cell or cell in unclear for cell in ends.values()):
        raise InputError(
            f"line {line}: the point in {unclear[0]} could mark thousands; write "
            f"{unclear[0].replace('.', '')}, or {unclear[0]}0 for the fraction"
        )


def _one_value(rows: list[Row], key: str, read: Callable[[str, str], object]) -> Any:
    """What all the rows that fill a column agree on, or None."""
    filled = ((line, row[key]) for line, row in rows if row[key].strip("-\u2013\u2014"))
    values = {read(cell, f"line {line}: {key}"): line for line, cell in filled}
    if len(values) > 1:
        raise InputError("lines {} and {} differ".format(*sorted(values.values())))
    return next(iter(values), None)


def stated_air_format(rows: list[Row]) -> int | None:
    """What the column air_format says, in one row or more."""
    lines: dict[int, int] = {}
    for line, row in rows:
        if row["air_format"].strip("-\u2013\u2014"):
            lines.setdefault(air_format_number(row["air_format"], f"line {line}: air_format"), line)
    if len(lines) > 1:
        raise InputError(
            "lines {} and {} differ in air_format; a codebook has one".format(*lines.values())
        )
    return next(iter(lines), None)


@contextmanager
def _else_a_note(key: str) -> Iterator[None]:
    """A column of such a name may be somebody's note, such as a priority or a payload's size."""
    try:
        yield
    except InputError as error:
        warnings.warn(f"the column '{key}' is not read: {error}", stacklevel=3)


def _sizes(rows: dict[str, list[Row]], levels: dict[str, dict[str, Any]]) -> dict[str, int]:
    def size_of(name: str) -> Any:
        least = len(message_names(levels[name]["messages"]))

        def read(cell: str, what: str) -> int:
            return whole_number(cell, f"{what} of level {name}", least, MAX_MESSAGES)

        return _one_value(rows[name], "size", read)

    return {name: size for name in levels if (size := size_of(name))}


def _read_copies(rows: list[Row], level: dict[str, Any]) -> None:
    for line, row in rows:
        if row["copies"].strip("-\u2013\u2014"):
            copies = copy_count(row["copies"], f"line {line}: copies")
            _agree(level, "copies", copies, line, f"level {level['name']}")


def _is_misspelling(one: str, other: str) -> bool:
    """A slip or two within one word, unlike "class A" and "class B", or "top1" and "top2"."""
    words = [re.findall(r"[^\W\d_]+|\d+", folded(name)[:100]) for name in (one, other)]
    if "".join(words[0]) == "".join(words[1]) or len(words[0]) != len(words[1]):
        return "".join(words[0]) == "".join(words[1]) != ""
    differing = [sorted(pair, key=len) for pair in zip(*words, strict=True) if pair[0] != pair[1]]
    if len(differing) != 1 or differing[0][1].isdecimal():
        return False
    short, long = differing[0]
    shared = sum(
        block.size for block in difflib.SequenceMatcher(None, short, long).get_matching_blocks()
    )
    slips = len(long) - shared
    return len(long) > 3 and (slips == 1 or (slips == 2 and len(short) == len(long) > 7))


def _warn_of_misspelt_levels(rows: dict[str, list[Row]]) -> None:
    for pair in combinations(islice(rows, MAX_LEVELS), 2):
        if _is_misspelling(*pair):
            usual, rare = sorted(pair, key=lambda name: -len(rows[name]))
            warnings.warn(
                f"line {rows[rare][0][0]}: {brief(rare)} is a level of its own; did you mean "
                f"{brief(usual)}?",
                stacklevel=2,
            )


def spec_keys(table: Table) -> dict[str, Any]:
    """What holds for a whole level, or for the whole spec, needs to stand in just one row."""
    spec: dict[str, Any] = {}
    levels: dict[str, dict[str, Any]] = {}
    rows_by_level: dict[str, list[Row]] = {}
    lines: dict[Entry, int] = {}
    names = LevelNames()
    incidental = ("isi", "size", "copies", "air_format", *_SHAPES, *RANGE_KEYS, *_LIKE_RANGE_KEYS)
    every = read_table(table, ("message", "level"), (), tuple(_DEMANDS), incidental, _SHARES)
    rows = list(islice(every, MAX_MESSAGES + 1))
    has_ranges = _has_ranges(rows)
    _warn_of_unread_values(rows, (*(() if has_ranges else RANGE_KEYS), *_LIKE_RANGE_KEYS))
    for line, row in rows:
        what = f"line {line}: the message"
        message: Entry = name_text(row["message"], what)
        ends = {key: row[key] for key in RANGE_KEYS if row[key].strip("-\u2013\u2014")}
        if has_ranges and ends:
            _refuse_thousands(ends, line)
            message = value_range({"name": message, **ends}, what)
        if lines.setdefault(message, line) != line:
            shown = brief(row["message"])
            raise InputError(f"line {line}: duplicate of line {lines[message]}, {shown}")
        whole_number(len(lines), "the number of messages", 1, MAX_MESSAGES)
        name = names.of(row["level"], line)
        rows_by_level.setdefault(name, []).append((line, row))
        level = levels.setdefault(name, {"name": name, "messages": []})
        level["messages"].append(message)
        for key, read in _DEMANDS.items():
            if row[key]:
                _agree(level, key, read(row[key], f"line {line}: {key}"), line, f"level {name}")
        if row["isi"]:
            _agree(spec, "isi", isi_coefficient(row["isi"], f"line {line}: isi"), line, "the spec")
    if not levels:
        raise InputError("there are no commands under the header")
    _warn_of_misspelt_levels(rows_by_level)
    spec["air_format"] = stated_air_format(rows)
    for key, read_shape in _SHAPES.items():
        with _else_a_note(key):
            spec[key] = _one_value(rows, key, read_shape)
    with _else_a_note("size"):
        for name, size in _sizes(rows_by_level, levels).items():
            levels[name]["size"] = size
    # A slip in a count must not cost a level its copies, so only a column with none is a note.
    has_counts = any(row["copies"][:1].isdecimal() for _, row in rows)
    with nullcontext() if has_counts else _else_a_note("copies"):
        for name, level in levels.items():
            _read_copies(rows_by_level[name], level)
    for name, level in levels.items():
        if not level.keys() & _DEMANDS:
            line = rows_by_level[name][0][0]
            raise InputError(f"line {line}: corrects must be given for level {name}, or max_loss")
    return spec | {"levels": _by_importance(list(levels.values()))}
