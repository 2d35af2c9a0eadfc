# SPDX-License-Identifier: GPL-3.0-or-later
"""The error targets whose reach is wanted, gathered from the code, the setup and the options."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..code.codebook import Codebook
from ..code.fields import RATE_KEYS
from ..errors import InputError, brief, suggestion

DEFAULT_MAX_LOSS = 1e-6
_LEAST_LIMIT = 1e-100  # far above where the arithmetic underflows

Limits = dict[str, dict[str | None, float]]
"""By max_loss or max_false, and then by the level's name. None stands for every level."""


@dataclass(frozen=True)
class Goal:
    level: int
    kind: str
    """max_loss or max_false."""
    limit: float
    source: str


def _of_code(code: Codebook) -> Limits:
    return {
        kind: {
            level.name: limit
            for level, limit in zip(code.levels, getattr(code.targets, kind), strict=True)
            if limit is not None
        }
        for kind in (RATE_KEYS if code.targets else ())
    }


def gather_goals(code: Codebook, given: Mapping[str, Limits]) -> list[Goal]:
    """`given` is by source, and each overrides the code and the sources before it."""
    index = {level.name: number for number, level in enumerate(code.levels)}
    goals: dict[tuple[int, int], Goal] = {}
    for source, limits in {"code": _of_code(code), **given}.items():
        for kind, by_level in limits.items():
            for name in sorted(by_level, key=lambda name: name is not None):
                if name is not None and name not in index:
                    raise InputError(
                        f"the {source} gives {kind} for the level {brief(name)}, which the code "
                        f"lacks{suggestion(name, index)}"
                    )
                if by_level[name] < _LEAST_LIMIT:
                    raise InputError(f"the {source}'s {kind} is under the limit of {_LEAST_LIMIT}")
                for level in index.values() if name is None else [index[name]]:
                    goals[level, RATE_KEYS.index(kind)] = Goal(level, kind, by_level[name], source)
    usual = [Goal(level, "max_loss", DEFAULT_MAX_LOSS, "default") for level in index.values()]
    with_losses = any(goal.kind == "max_loss" for goal in goals.values())
    goals |= {} if with_losses else {(goal.level, 0): goal for goal in usual}
    return [goals[key] for key in sorted(goals)]
