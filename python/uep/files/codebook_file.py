# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks as JSON, and other people's as tables."""

import difflib
import json
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby, islice, pairwise
from typing import Any

from ..code.codebook import Codebook
from ..code.fields import (
    a_list,
    air_format_number,
    copy_count,
    decimal_number,
    exact_value,
    name_text,
    read_messages,
    targets_from_dict,
    whole_number,
)
from ..code.spec import Spec, Targets
from ..code.values import Entry, MessageNames, ValueRange, entries_of, message_names
from ..errors import InputError, brief, folded, suggestion
from ..uep_python import MAX_LENGTH, MAX_MESSAGES, default_message_name
from .packed_words import pack_words, unpack_words
from .spec_file import spec_from_dict
from .spec_table import LevelNames, stated_air_format
from .table import Row, Table, read_table
from .text import PathLike, write_text

FORMAT = "gr-uep-codebook"
VERSION = 4
CODEWORD_COLUMNS = {1: "codeword", 2: "codeword_v2", 3: "codeword_v3", 4: "codeword_v4"}
"""By version. A reader passes over columns that it does not know, but stops at a missing one."""
_NEW_IN = {2: "a favour or a value needs", 3: "copies need", 4: "an air_format above 1 needs"}
MOST_MEGABYTES = 512
_MOST_SPELT_OUT = 4096  # words of a level in version 2; nobody reads more, and they make it large


@dataclass
class StoredLevel:
    name: str
    words: list[str] = field(default_factory=list)
    messages: Sequence[str] = ()
    favour: float = 0.0
    copies: int = 1


@dataclass
class StoredCodebook:
    levels: list[StoredLevel]
    promise: Spec | None = None
    made: dict[str, Any] = field(default_factory=dict)
    targets: Targets | None = None
    covers_meanings: bool = False
    air_format: int = 1

    @property
    def version(self) -> int:
        """The oldest that can hold it."""
        if self.air_format > 1:
            return 4
        if self.covers_meanings or any(level.copies > 1 for level in self.levels):
            return 3
        return (
            2 if any(v.favour or isinstance(v.messages, MessageNames) for v in self.levels) else 1
        )


def _level_keys(level: StoredLevel, version: int) -> dict[str, Any]:
    words: dict[str, Any] = {"words": level.words}
    if version > 1 and len(level.words) > _MOST_SPELT_OUT:
        words = {"size": len(level.words), "packed": pack_words(level.words)}
    messages = [e if isinstance(e, str) else e.as_dict() for e in entries_of(level.messages)]
    keys = {"name": level.name, **words, "messages": messages, "favour": level.favour}
    keys["copies"] = level.copies > 1 and level.copies
    return {key: value for key, value in keys.items() if value}


def json_text(code: Codebook) -> str:
    levels = [
        StoredLevel(level.name, words, level.messages, level.favour, level.copies)
        for level, words in zip(code.levels, code.words(), strict=True)
    ]
    stored = StoredCodebook(
        levels, code.promise, code.made or {}, code.targets, code.covers_meanings, code.air_format
    )
    document = {
        "format": FORMAT,
        "version": stored.version,
        "length": len(stored.levels[0].words[0]),
        "air_format": stored.air_format > 1 and stored.air_format,
        # The first readers refuse a promise with keys that they do not know.
        "promise": stored.promise and stored.promise.with_targets(None).as_dict(),
        "targets": stored.targets and asdict(stored.targets),
        "made": stored.made,
        "levels": [_level_keys(level, stored.version) for level in stored.levels],
    }
    kept = {key: value for key, value in document.items() if value}
    return json.dumps(kept, indent=1, ensure_ascii=False) + "\n"


def save(code: Codebook, path: PathLike) -> None:
    write_text(path, json_text(code))


def _refuse_near_misses(keys: dict[str, Any], wanted: tuple[str, ...]) -> None:
    """Other keys are allowed, so only one that looks like a missing key is an error."""
    for key in keys.keys() - set(wanted):
        missing = [name for name in wanted if name not in keys]
        if difflib.get_close_matches(key.strip().lower(), missing, 1, 0.8):
            raise InputError(f"unknown key {brief(key)}{suggestion(key, missing)}")


def _favour(given: object, what: str) -> float:
    if (number := decimal_number(given)) is None:
        raise InputError(f"{what} must be a finite number, not {brief(given)}")
    return float(number)


def _json_words(level: dict[str, Any], name: str, length: int, room: int) -> list[str]:
    if "packed" in level and "words" not in level:
        size = whole_number(level.get("size"), f"the size of level {name}", 1, room)
        return unpack_words(level["packed"], size, length, f"the packed words of level {name}")
    words = a_list(level.get("words"), f"the words of level {name}")
    for word in words:
        if not isinstance(word, str) or len(word) != length:
            raise InputError(f"level {name}: {brief(word)} is not a bit string of length {length}")
    return words


def _json_level(number: int, level: object, length: int, room: int) -> StoredLevel:
    if not isinstance(level, dict):
        raise InputError(f"level {number} must be an object with a name and words")
    _refuse_near_misses(level, ("name", "words", "messages", "favour", "copies"))
    name = name_text(level.get("name"), f"the name of level {number}")
    messages = a_list(level.get("messages") or [], f"the messages of level {name}")
    return StoredLevel(
        name,
        _json_words(level, name, length, room),
        read_messages(messages, f"a message of level {name}"),
        _favour(level.get("favour", 0), f"the favour of level {name}"),
        copy_count(level.get("copies", 1), f"the copies of level {name}"),
    )


def parse_json(text: str) -> StoredCodebook:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"truncated, or not valid JSON, at line {error.lineno} ({error.msg}); "
            "a codebook is the file that 'gr_uep design' writes"
        ) from None
    except RecursionError:
        raise InputError("nested deeper than any codebook") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'not a codebook: it lacks "format": "{FORMAT}"')
    _refuse_near_misses(
        document, ("version", "length", "levels", "promise", "targets", "air_format")
    )
    version = whole_number(document.get("version"), "version", 1, 2**63)
    if version > VERSION:
        raise InputError(f"format version {version} is newer than {VERSION}; upgrade gr-uep")
    length = whole_number(document.get("length"), "length", 1, MAX_LENGTH)
    stored, room = StoredCodebook([], covers_meanings=version >= 3), MAX_MESSAGES
    for number, level in enumerate(a_list(document.get("levels"), "levels"), 1):
        stored.levels.append(_json_level(number, level, length, room))
        room -= len(stored.levels[-1].words)
    if version >= 4 and "air_format" not in document:
        raise InputError(f"format version {version} needs the key air_format")
    stored.air_format = air_format_number(document.get("air_format", 1))
    if (needed := stored.version) > version:
        raise InputError(f"{_NEW_IN[needed]} format version {needed}, not {version}")
    if isinstance(made := document.get("made"), dict):
        stored.made = made
    if (targets := document.get("targets")) is not None:
        stored.targets = targets_from_dict(targets, [level.name for level in stored.levels])
    if (promise := document.get("promise")) is not None:
        stored.promise = spec_from_dict(promise)
    return stored


_TEXT_ADVICE = "format the codeword column as text and paste the words in again"


def _codeword(cell: str, line: int) -> str:
    word = re.sub(r"^'|^0b|[\s_]", "", cell)
    if re.fullmatch("[01]+", word):
        return word
    if re.fullmatch(r"[\d.,]+([eE][+-]?\d+)?", word) and re.search("[.,eE]", word):
        raise InputError(
            f"line {line}: a spreadsheet made the number {brief(cell)} of a codeword, losing "
            f"leading zeros or digits; {_TEXT_ADVICE}"
        )
    raise InputError(f"line {line}: the codeword {brief(cell)} is not a string of 0 and 1")


def _check_lengths(words: dict[int, str]) -> None:
    length = max(map(len, words.values()))
    short = {line: word for line, word in words.items() if len(word) < length}
    for line, word in short.items():
        problem = f"line {line}: the codeword {word} has length {len(word)}, others {length}"
        if all(other[0] == "1" or other == "0" for other in short.values()):
            raise InputError(f"{problem}; a spreadsheet ate its leading zeros: {_TEXT_ADVICE}")
        raise InputError(problem)


def _keeps_spellings_apart(rows: list[Row]) -> bool:
    """Whether levels such as "a" and "A" are two, in rows that are in order of id.

    The column level_index says so. Without it, an export shows it by its unnamed messages or by a
    level between the two; if by neither, it could as well be one level with a slip of the pen.
    """
    runs = [next(run) for _, run in groupby(rows, lambda row: _level_of(*row))]
    if len(runs) > len({_level_of(*run) for run in runs}):
        return False
    indices = [row["level_index"] for _, row in runs]
    if all(indices) or not all(row["message"] for _, row in rows):
        return all(indices) and len(set(indices)) == len(runs)
    for (_, one), (line, other) in pairwise(runs):
        starts_afresh = other["message"] == default_message_name(other["level"], 0)
        if folded(one["level"]) == folded(other["level"]) and not starts_afresh:
            raise InputError(
                f"line {line}: {brief(other['level'])} could be the level {brief(one['level'])} or "
                "another; spell them alike, or number the levels in a column level_index"
            )
    return True


def _level_of(line: int, row: dict[str, str]) -> str:
    return name_text(row["level"], f"line {line}: the level")


def _version_of(row: dict[str, str]) -> int:
    """That of the newest column of words that the row fills."""
    return max((version for version, name in CODEWORD_COLUMNS.items() if row[name]), default=1)


def _has_values(rows: list[Row], version: int) -> bool:
    """In a version 1 table, a column called value is a note, unless names repeat without it."""
    valued = [row["message"] for _, row in rows if row["value"] and row["message"]]
    return version > 1 or len(set(valued)) < len(valued)


def _warn_of_newer_columns(rows: list[Row], version: int) -> None:
    for column, since in {"copies": 3, "air_format": 4}.items():
        if version < since and any(row[column] for _, row in rows):
            warnings.warn(
                f"the column '{column}' is not read; for that, call the words' column "
                + CODEWORD_COLUMNS[since],
                stacklevel=3,
            )


def _table_air_format(rows: list[Row], version: int) -> int:
    if (number := stated_air_format(rows) if version >= 4 else 1) is None:
        raise InputError(f"the column {CODEWORD_COLUMNS[version]} needs an air_format beside it")
    return number


def parse_csv(table: Table) -> StoredCodebook:
    """Rows follow a full id column. Else levels follow their numbers, or their first mention."""
    columns = tuple(CODEWORD_COLUMNS.values())
    incidental = ("level_index", "favour", "value", "copies", "air_format")
    every = read_table(table, ("level",), ("message", "id"), columns, incidental)
    rows = list(islice(every, MAX_MESSAGES + 1))
    whole_number(len(rows), "the number of codewords", 1, MAX_MESSAGES)
    words = {line: _codeword(row[CODEWORD_COLUMNS[_version_of(row)]], line) for line, row in rows}
    _check_lengths(words)
    apart = False
    if {row["id"] for _, row in rows} == {str(id_) for id_ in range(len(rows))}:
        rows.sort(key=lambda row: int(row[1]["id"]))
        apart = _keeps_spellings_apart(rows)
    elif all(row["level"].isdecimal() for _, row in rows):
        rows.sort(key=lambda row: int(row[1]["level"]))

    levels: dict[str, StoredLevel] = {}
    stated: dict[tuple[str, str], float] = {}
    version = _version_of(rows[0][1])
    _warn_of_newer_columns(rows, version)
    readers: dict[str, Callable[[object, str], float]] = {"favour": _favour}
    if version >= 3:
        readers["copies"] = copy_count
    entries: dict[str, list[Entry]] = {}
    has_values = _has_values(rows, version)
    names = LevelNames()
    for line, row in rows:
        name = _level_of(line, row) if apart else names.of(row["level"], line)
        level = levels.setdefault(name, StoredLevel(name))
        index = len(level.words)
        level.words.append(words[line])
        for key in filter(row.get, readers):
            setattr(level, key, number := readers[key](row[key], f"line {line}: the {key}"))
            if stated.setdefault((name, key), number) != number:
                other = "other copies" if key == "copies" else "another favour"
                raise InputError(f"line {line}: level {name} has {other} above")
        value = row["value"] if has_values else ""
        if value or row["message"] not in ("", default_message_name(name, index)):
            named = entries.setdefault(name, [])
            named += [default_message_name(name, i) for i in range(len(named), index)]
            message = name_text(row["message"], f"line {line}: the message")
            what = f"line {line}: the value"
            named.append(ValueRange.of(message, exact_value(value, what)) if value else message)
    for name, named in entries.items():
        levels[name].messages = message_names(named)
    return StoredCodebook(
        list(levels.values()),
        covers_meanings=version >= 3,
        air_format=_table_air_format(rows, version),
    )
