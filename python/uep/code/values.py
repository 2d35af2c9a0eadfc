# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands with values. Each value is a message, yet a range of them is kept as one entry."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Any, overload

from ..uep_python import VALUE_DIGITS, decimal_text


def _decimals(number: Decimal) -> int:
    return max(-int(number.normalize().as_tuple().exponent), 0)


@dataclass(frozen=True)
class ValueRange:
    """`count` values from `start` up, in steps of `step`. Both are in units of 10^-decimals."""

    name: str
    start: int
    count: int = 1
    step: int = 1
    decimals: int = 0

    @staticmethod
    def of(name: str, start: Decimal, count: int = 1, step: Decimal = Decimal(1)) -> "ValueRange":
        """With the fewest decimals that hold the values."""
        if count == 1:
            return ValueRange(name, int(start.scaleb(_decimals(start))), decimals=_decimals(start))
        decimals = max(_decimals(start), _decimals(step))
        units = int(start.scaleb(decimals)), int(step.scaleb(decimals))
        return ValueRange(name, units[0], count, units[1], decimals)

    def value(self, place: int) -> Decimal:
        return Decimal(self.start + place * self.step).scaleb(-self.decimals)

    def text(self, place: int) -> str:
        return decimal_text(self.start + place * self.step, self.decimals)

    def as_dict(self) -> dict[str, Any]:
        """In the keys of a spec. A float holds these few digits exactly."""
        units = {"from": self.start, "to": self.start + (self.count - 1) * self.step}
        scale = 10**self.decimals
        numbers = {k: v / scale if v % scale else v // scale for k, v in units.items()}
        return {"name": self.name, **numbers, "step": self.step / scale if scale > 1 else self.step}

    def followed_by(self, other: "ValueRange") -> "ValueRange | None":
        """The two as one range, if the other goes on where this one ends."""
        gap = other.value(0) - self.value(self.count - 1)
        steps = {r.value(1) - r.value(0) for r in (self, other) if r.count > 1}
        if other.name != self.name or gap <= 0 or steps - {gap}:
            return None
        both = ValueRange.of(self.name, self.value(0), self.count + other.count, gap)
        return both if both.fits() else None

    def fits(self) -> bool:
        """Whether it has few enough digits for a codebook."""
        ends = self.start, self.start + (self.count - 1) * self.step
        return self.decimals <= VALUE_DIGITS and max(*map(abs, ends), self.step) < 10**VALUE_DIGITS


Entry = str | ValueRange


class ValuedName(str):
    """A name such as "speed_limit 50", which stays a command with a value in a new spec."""

    entry: ValueRange

    @staticmethod
    def of(values: ValueRange, place: int) -> "ValuedName":
        name = ValuedName(f"{values.name} {values.text(place)}")
        name.entry = ValueRange.of(values.name, values.value(place))
        return name


class MessageNames(Sequence[str]):
    """A level's names, one a message, spelt out only when asked for."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self.entries = tuple(entries)
        sizes = (1 if isinstance(entry, str) else entry.count for entry in self.entries)
        self._starts = [0, *accumulate(sizes)]

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[str, ...]: ...
    def __getitem__(self, index: int | slice) -> str | tuple[str, ...]:
        if isinstance(index, slice):
            return tuple(self[i] for i in range(len(self))[index])
        index = range(len(self))[index]
        at = bisect_right(self._starts, index) - 1
        entry = self.entries[at]
        return entry if isinstance(entry, str) else ValuedName.of(entry, index - self._starts[at])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MessageNames) and self.entries == other.entries

    def __hash__(self) -> int:
        return hash(self.entries)

    def __repr__(self) -> str:
        return f"MessageNames({[e if isinstance(e, str) else e.as_dict() for e in self.entries]})"


def message_names(entries: Iterable[Entry]) -> Sequence[str]:
    """A plain tuple, unless some have values. Ranges that go on from each other become one."""
    merged: list[Entry] = []
    for given in entries:
        entry = given.entry if isinstance(given, ValuedName) else given
        last = merged[-1] if merged else ""
        if isinstance(last, str) or isinstance(entry, str) or not (both := last.followed_by(entry)):
            merged.append(entry)
        else:
            merged[-1] = both
    plain = tuple(entry for entry in merged if isinstance(entry, str))
    return plain if len(plain) == len(merged) else MessageNames(merged)


def entries_of(messages: Sequence[str]) -> Sequence[Entry]:
    return messages.entries if isinstance(messages, MessageNames) else messages


def placed(messages: Sequence[str], first: int = 0) -> Iterator[tuple[int, Entry]]:
    """Each entry, and the id of its first message."""
    for entry in entries_of(messages):
        yield first, entry
        first += 1 if isinstance(entry, str) else entry.count
