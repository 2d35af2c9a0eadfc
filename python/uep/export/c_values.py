# SPDX-License-Identifier: GPL-3.0-or-later
"""A codebook's commands with values, in the whole numbers that its C header uses."""

from dataclasses import dataclass, field

from ..code.codebook import Codebook
from ..code.values import ValueRange, placed
from ..errors import InputError, brief

# The difference of two values must fit their type too.
_MOST_IN_32_BITS = 2**30 - 1
_MOST_IN_64_BITS = 10**17


@dataclass
class Command:
    name: str
    number: int
    ranges: dict[int, ValueRange] = field(default_factory=dict)
    """By their first ids."""

    @property
    def first(self) -> int:
        return next(iter(self.ranges))

    @property
    def decimals(self) -> int:
        return max(values.decimals for values in self.ranges.values())

    @property
    def macro_text(self) -> str:
        """A name that shows the scale, since 15 must not pass for 15 where it means 1.5."""
        return f"{self.name} x{10**self.decimals}" if self.decimals else self.name

    def rows(self) -> list[tuple[int, ...]]:
        """The fields of each range in C: from, to, step, first, command and decimals."""
        rows: list[tuple[int, ...]] = []
        decimals = self.decimals
        for first, r in self.ranges.items():
            scale = 10 ** (decimals - r.decimals)
            ends = (r.start * scale, (r.start + (r.count - 1) * r.step) * scale)
            rows.append((*ends, r.step * scale, first, self.number, decimals))
        return rows

    @property
    def largest(self) -> int:
        return max(abs(number) for row in self.rows() for number in row[:3])


def commands_of(code: Codebook) -> list[Command]:
    commands: dict[str, Command] = {}
    for level in code.levels:
        for first, entry in placed(level.messages, level.first):
            if isinstance(entry, ValueRange):
                command = commands.setdefault(entry.name, Command(entry.name, -2 - len(commands)))
                command.ranges[first] = entry
    return list(commands.values())


def value_bits(commands: list[Command]) -> int:
    for command in commands:
        if command.largest > _MOST_IN_64_BITS:
            raise InputError(f"the values of {brief(command.name)} span too many digits for C")
    return 64 if any(command.largest > _MOST_IN_32_BITS for command in commands) else 32
