# SPDX-License-Identifier: GPL-3.0-or-later
"""What differs between two codebooks, and what each one's receivers make of the other's lamps."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from ..uep_python import default_message_name, link_id
from .codebook import Codebook
from .levels import Level
from .values import Entry, ValueRange, message_names, placed

Verdict = Literal["understands", "partly", "mismatch", "misreads"]
_Parts = list[tuple[Entry, Level]]
"""A command: its name or its ranges, each with its level."""
_MOST_RANGES_SHOWN = 3


@dataclass(frozen=True)
class Change:
    """Of a command or a level. `old` is None for what is new, and `new` for what has gone."""

    name: str
    old: str | int | None
    new: str | int | None


@dataclass(frozen=True)
class Hearing:
    """What one codebook's receivers make of the other's lamps."""

    verdict: Verdict
    """`partly`: some words are unnamed at one end, or their level has another name."""
    heard_as: dict[str, str] = field(default_factory=dict)
    """What the lamp means by a word, and what the receiver does, where they differ."""


@dataclass(frozen=True)
class Comparison:
    added: list[Change]
    removed: list[Change]
    moved: list[Change]
    """These three give levels."""
    rescaled: list[Change]
    sizes: list[Change]
    corrects: list[Change]
    copies: list[Change]
    """These three have a row for every level."""
    protection: list[Change]
    """The errors corrected, of the moved commands for which that has changed."""
    moved_copies: list[Change]
    """Likewise, their copies."""
    new_receiver: Hearing
    old_receiver: Hearing
    are_distinct: bool
    """In both fingerprint and link id, so that one receiver can tell them apart."""
    air_formats: tuple[int, int]
    """The old one's, and the new one's."""

    @property
    def changes_format(self) -> bool:
        return self.air_formats[0] != self.air_formats[1]

    @property
    def is_same_on_air(self) -> bool:
        return self.new_receiver.verdict == self.old_receiver.verdict == "understands"


def fallen(rows: list[Change]) -> list[Change]:
    """Those that both codebooks have, and whose number is less than it was."""
    both = (row for row in rows if row.old is not None and row.new is not None)
    return [row for row in both if int(row.new or 0) < int(row.old or 0)]


def is_named(code: Codebook, id_: int) -> bool:
    level = code.level_of(id_)
    return code._command_of(id_) != default_message_name(level.name, id_ - level.first)


def commands_of(code: Codebook) -> dict[str, _Parts]:
    """The named ones."""
    commands: dict[str, _Parts] = {}
    for level in code.levels:
        for index, entry in placed(level.messages):
            if entry != default_message_name(level.name, index):
                name = entry if isinstance(entry, str) else entry.name
                commands.setdefault(name, []).append((entry, level))
    return commands


def _levels_by_value(parts: _Parts) -> dict[str, Level]:
    """A command with no value has the empty one."""
    return {
        "" if isinstance(entry, str) else entry.text(place): level
        for entry, level in parts
        for place in range(1 if isinstance(entry, str) else entry.count)
    }


def _level_names(parts: _Parts) -> str:
    return " and ".join(dict.fromkeys(level.name for _, level in parts))


def _range_text(values: ValueRange) -> str:
    ends = " to ".join(dict.fromkeys([values.text(0), values.text(values.count - 1)]))
    return ends + f" in steps of {values.value(1) - values.value(0):f}" * (values.count > 2)


def _values_text(parts: _Parts) -> str:
    ranges = sorted((e for e, _ in parts if isinstance(e, ValueRange)), key=lambda r: r.value(0))
    merged = [_range_text(e) for _, e in placed(message_names(ranges)) if isinstance(e, ValueRange)]
    more = ["..."] * (len(merged) > _MOST_RANGES_SHOWN)
    return ", ".join(merged[:_MOST_RANGES_SHOWN] + more) or "no value"


def _meaning(code: Codebook, id_: int) -> tuple[str, float | None]:
    return code._command_of(id_), code._value_of(id_)


def _hearing(lamp: Codebook, receiver: Codebook) -> Hearing:
    if link_id(lamp) != link_id(receiver):
        return Hearing("mismatch")
    if lamp._hash_of_meanings() == receiver._hash_of_meanings():
        return Hearing("understands")
    ids = range(min(len(lamp), len(receiver)))
    changed = [id_ for id_ in ids if _meaning(lamp, id_) != _meaning(receiver, id_)]
    wrong = [id_ for id_ in changed if is_named(lamp, id_) and is_named(receiver, id_)]
    heard_as = {lamp._name_of(id_): receiver._name_of(id_) for id_ in wrong or changed}
    return Hearing("misreads" if wrong else "partly", heard_as)


def _level_rows(old: Codebook, new: Codebook, key: str) -> list[Change]:
    before, after = ({v.name: getattr(v, key) for v in code.levels} for code in (old, new))
    return [Change(name, before.get(name), after.get(name)) for name in before | after]


def _moves(
    name: str, old: dict[str, Level], new: dict[str, Level]
) -> Iterator[tuple[str, Level, Level]]:
    """Runs of values that went from one level to another. All of a command's go by its name."""
    shared = [(value, level, new[value]) for value, level in old.items() if value in new]
    shared = shared or [("", next(iter(old.values())), next(iter(new.values())))]
    for _, group in groupby(shared, lambda row: (row[1].name, row[2].name)):
        run = list(group)
        if run[0][1].name != run[0][2].name:
            values = " to ".join(dict.fromkeys([run[0][0], run[-1][0]]))
            yield name if len(run) == len(shared) else f"{name} {values}", *run[0][1:]


def compare(old: Codebook, new: Codebook) -> Comparison:
    before, after = commands_of(old), commands_of(new)
    rescaled = []
    moves: list[tuple[str, Level, Level]] = []
    for name in filter(after.__contains__, before):
        laid_out = [[(entry, level.name) for entry, level in c[name]] for c in (before, after)]
        if laid_out[0] != laid_out[1]:
            old_levels, new_levels = _levels_by_value(before[name]), _levels_by_value(after[name])
            if old_levels.keys() != new_levels.keys():
                rescaled.append(Change(name, _values_text(before[name]), _values_text(after[name])))
            moves += _moves(name, old_levels, new_levels)
    return Comparison(
        [Change(name, None, _level_names(after[name])) for name in after if name not in before],
        [Change(name, _level_names(before[name]), None) for name in before if name not in after],
        [Change(name, source.name, target.name) for name, source, target in moves],
        rescaled,
        _level_rows(old, new, "size"),
        _level_rows(old, new, "corrects"),
        _level_rows(old, new, "copies"),
        [Change(name, a.corrects, b.corrects) for name, a, b in moves if a.corrects != b.corrects],
        [Change(name, a.copies, b.copies) for name, a, b in moves if a.copies != b.copies],
        _hearing(old, new),
        _hearing(new, old),
        old.fingerprint != new.fingerprint and link_id(old) != link_id(new),
        (old.air_format, new.air_format),
    )
