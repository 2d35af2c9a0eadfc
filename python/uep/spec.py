# SPDX-License-Identifier: GPL-3.0-or-later
"""What a codebook is asked to be."""

from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class LevelSpec:
    """One level's demands. Messages past `messages` are unnamed."""

    name: str
    size: int
    distance: int
    messages: tuple[str, ...] = ()

    @property
    def corrects(self) -> int:
        return (self.distance - 1) // 2


@dataclass(frozen=True)
class Spec:
    """A checked spec. Levels run from the least important up."""

    length: int
    levels: tuple[LevelSpec, ...]
    inter_level: str = "basic"
    separation: int = 0
    weight: tuple[int, int] | None = None
    max_run: int | None = None
    seed: int = 1

    @property
    def size(self) -> int:
        return sum(level.size for level in self.levels)

    def required(self) -> list[list[int]]:
        """The least distances demanded, level by level, before the strong rule adds to them."""
        return [
            [
                max(one.distance, other.distance) + self.separation * max(abs(p - q) - 1, 0)
                for q, other in enumerate(self.levels)
            ]
            for p, one in enumerate(self.levels)
        ]

    def with_distances(self, distances: list[int]) -> "Spec":
        pairs = zip(self.levels, distances, strict=True)
        return replace(self, levels=tuple(replace(level, distance=d) for level, d in pairs))

    def as_dict(self) -> dict[str, Any]:
        """The spec in the keys of a spec file, without the message names."""
        levels = [{"name": v.name, "size": v.size, "distance": v.distance} for v in self.levels]
        keys = {
            "length": self.length,
            "levels": levels,
            "inter_level": self.inter_level,
            "separation": self.separation,
            "weight": self.weight and list(self.weight),
            "max_run": self.max_run,
            "seed": self.seed,
        }
        return {key: value for key, value in keys.items() if value is not None}

    def summary(self) -> str:
        demands = (
            f"{v.name} corrects {v.corrects}"
            if v.distance % 2
            else f"{v.name} distance {v.distance}"
            for v in self.levels
        )
        return f"length {self.length}, " + ", ".join(demands)
