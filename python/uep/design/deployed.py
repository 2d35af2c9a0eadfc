# SPDX-License-Identifier: GPL-3.0-or-later
"""Growing a codebook that is already in use."""

from dataclasses import replace

import numpy as np

from ..codebook import Codebook
from ..errors import InputError, suggestion
from ..files.spec_file import read_spec
from ..packed import Packed
from ..properties import broken_promise
from ..spec import LevelSpec, Spec


def _grown(level: LevelSpec, deployed: Codebook) -> LevelSpec:
    old = next((old for old in deployed.levels if old.name == level.name), None)
    if old is None:
        return level
    names = [deployed.name_of(id_) for id_ in range(old.first, old.first + old.size)]
    taken = set(names)
    new = [name for name in level.messages if name not in taken]
    messages = (*names, *new) if new else old.messages
    return replace(level, size=max(level.size, old.size + len(new)), messages=messages)


def extension_of(deployed: Codebook, spec: Spec) -> Spec:
    """The spec with the deployed messages first in each level. They must meet it already."""
    if spec.length != deployed.n:
        raise InputError(f"the deployed words have length {deployed.n}, not {spec.length}")
    names = [level.name for level in spec.levels]
    for old in deployed.levels:
        if old.name not in names:
            raise InputError(
                f"the spec must keep the deployed level '{old.name}'{suggestion(old.name, names)}"
            )
    by_name = dict(zip(names, spec.levels, strict=True))
    as_is = tuple(replace(by_name[old.name], size=old.size) for old in deployed.levels)
    if problem := broken_promise(deployed, replace(spec, levels=as_is)):
        raise InputError(f"the deployed words, which cannot change, miss the spec: {problem}")
    return read_spec(replace(spec, levels=tuple(_grown(v, deployed) for v in spec.levels)))


def fixed_words(deployed: Codebook | None, spec: Spec) -> list[Packed]:
    """The words that each of the spec's levels starts with."""
    none = np.zeros((0, (spec.length + 63) // 64), np.uint64)
    if deployed is None:
        return [none] * len(spec.levels)
    words = deployed.packed()
    by_name = {old.name: words[old.first : old.first + old.size] for old in deployed.levels}
    return [by_name.get(level.name, none) for level in spec.levels]
