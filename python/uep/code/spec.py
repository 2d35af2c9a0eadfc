# SPDX-License-Identifier: GPL-3.0-or-later
"""What a codebook is asked to be."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

Rates = tuple[float | None, ...]


@dataclass(frozen=True)
class Targets:
    """The error rates that a codebook is to meet under soft decisions.

    Args:
        max_loss: for each level from the least important up, the greatest share of its frames that
            may be lost, or None.
        max_false: for each level, the greatest share of any level's frames that may be decoded as a
            wrong message of this one, or None.
        isi: the share of a symbol that the channel leaks into each neighbour.

    Example:
        >>> targets = uep.Targets((1e-3,) * 5 + (1e-9,), (None,) * 6)
        >>> round(uep.required_esn0("v2x45", targets), 1)
        6.1
    """

    max_loss: Rates
    max_false: Rates
    isi: float = 0.0


@dataclass(frozen=True)
class LevelSpec:
    """One level's demands. Messages past `messages` are unnamed."""

    name: str
    size: int
    distance: int
    messages: Sequence[str] = ()
    max_loss: float | None = None
    max_false: float | None = None
    copies: int = 1

    @property
    def corrects(self) -> int:
        return (self.distance - 1) // 2

    def rates(self) -> dict[str, float]:
        """The error targets that it has."""
        given = {"max_loss": self.max_loss, "max_false": self.max_false}
        return {key: rate for key, rate in given.items() if rate is not None}

    def summary(self) -> str:
        floor = f"corrects {self.corrects}" if self.distance % 2 else f"distance {self.distance}"
        rates = [f"{key} {rate:g}" for key, rate in self.rates().items()]
        return " ".join([self.name, *([floor] if self.distance > 1 or not rates else []), *rates])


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
    isi: float = 0.0
    """The h at which the levels' error targets are to be met."""
    air_format: int | None = None
    """None if it does not say: then 1, or that of the codebook that is extended."""

    @property
    def size(self) -> int:
        return sum(level.size for level in self.levels)

    @property
    def targets(self) -> Targets | None:
        if not any(level.rates() for level in self.levels):
            return None
        max_loss = tuple(level.max_loss for level in self.levels)
        return Targets(max_loss, tuple(level.max_false for level in self.levels), self.isi)

    def with_targets(self, targets: Targets | None) -> "Spec":
        absent = (None,) * len(self.levels)
        given = targets or Targets(absent, absent)
        rates = zip(self.levels, given.max_loss, given.max_false, strict=True)
        levels = tuple(replace(v, max_loss=loss, max_false=false) for v, loss, false in rates)
        return replace(self, levels=levels, isi=given.isi)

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
        levels = [
            {"name": v.name, "size": v.size, "distance": v.distance, **v.rates()}
            | ({"copies": v.copies} if v.copies > 1 else {})
            for v in self.levels
        ]
        keys = {
            "length": self.length,
            "levels": levels,
            "inter_level": self.inter_level,
            "separation": self.separation,
            "weight": self.weight and list(self.weight),
            "max_run": self.max_run,
            "seed": self.seed,
            "isi": self.isi or None,
            "air_format": self.air_format,
        }
        return {key: value for key, value in keys.items() if value is not None}

    def summary(self) -> str:
        demands = [level.summary() for level in self.levels]
        return ", ".join(
            [f"length {self.length}", *demands, *[f"isi {self.isi:g}"] * bool(self.isi)]
        )
