# SPDX-License-Identifier: GPL-3.0-or-later
"""Growing a codebook that is already in use."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..code.codebook import Codebook, Packed
from ..code.comparison import compare, fallen, is_named
from ..code.levels import Level
from ..code.properties import broken_promise
from ..code.spec import LevelSpec, Spec
from ..errors import InputError, ambiguity, brief, listing, suggestion
from ..files.spec_file import read_spec
from ..uep_python import default_message_name, matching_names


def _respelt(name: str, deployed: Codebook, unlisted: set[str]) -> list[str]:
    """The deployed name, if any, that this is another spelling of and the spec does not list."""
    meanings = [
        old for old in map(deployed.name_of, deployed.ids_matching(name)) if old in unlisted
    ]
    if len(meanings) > 1:
        raise ambiguity(name, meanings[:4])
    for old in meanings:
        warnings.warn(
            f"{brief(name)} is taken for the deployed message {brief(old)}; list both to have two",
            stacklevel=2,
        )
    return meanings


def _with_deployed_level_names(deployed: Codebook, spec: Spec) -> Spec:
    levels = list(spec.levels)
    kept = {old.name for old in deployed.levels}
    for old in deployed.levels:
        free = [i for i, v in enumerate(levels) if v.name == old.name or v.name not in kept]
        places = [free[i] for i in matching_names(old.name, [levels[i].name for i in free])]
        if not places:
            hint = suggestion(old.name, (levels[i].name for i in free))
            raise InputError(f"the spec must keep the deployed level '{old.name}'{hint}")
        if len(places) > 1:
            raise ambiguity(old.name, (levels[i].name for i in places))
        levels[places[0]] = replace(levels[places[0]], name=old.name)
    return replace(spec, levels=tuple(levels))


def _refuse_moves(deployed: Codebook, spec: Spec) -> None:
    homes = {name: level.name for level in deployed.levels for name in level.messages}
    for level in spec.levels:
        for name in level.messages:
            if homes.get(name, level.name) != level.name:
                raise InputError(
                    f"{brief(name)} is deployed in level {homes[name]}, and --extend cannot move "
                    f"it to {level.name}; design without --extend, and give the receivers both "
                    "codebooks"
                )


def _warn_of_kept(deployed: Codebook, level: Level, unlisted: set[str]) -> None:
    named = enumerate(level.messages, level.first)
    if kept := [name for id_, name in named if name in unlisted and is_named(deployed, id_)]:
        warnings.warn(
            f"level {level.name} keeps {listing(kept)}, which the spec no longer lists; to remove "
            "or rename a command, design anew without --extend",
            stacklevel=2,
        )


def _grown(level: LevelSpec, deployed: Codebook) -> LevelSpec:
    old = next((old for old in deployed.levels if old.name == level.name), None)
    if old is None:
        return level
    names = [deployed.name_of(id_) for id_ in range(old.first, old.first + old.size)]
    taken = set(names)
    unlisted = taken.difference(level.messages)
    respelt = {n: _respelt(n, deployed, unlisted) for n in level.messages if n not in taken}
    new = [name for name, meanings in respelt.items() if not meanings]
    if level.messages:  # a bare size removes nothing
        _warn_of_kept(deployed, old, unlisted.difference(*respelt.values()))
    # New names take unnamed words just as far as that keeps the level to the spec's size.
    reserved = [
        at
        for at, name in enumerate(names if new else ())
        if name in unlisted and name == default_message_name(old.name, at)
    ]
    has_room = level.size >= old.size
    renamed = reserved[: max(old.size + len(new) - level.size, 0)] if has_room else []
    for at, name in zip(renamed, new, strict=False):
        names[at] = name
    added = new[len(renamed) :]
    size = max(level.size, old.size + len(added))
    if size > level.size:
        warnings.warn(
            f"level {level.name} gets {size} messages, not the spec's {level.size}, since the "
            "deployed ones are kept"
            + f"; give it a size of {old.size} to name its reserved words"
            * (len(reserved) > len(renamed)),
            stacklevel=2,
        )
    if not new:
        return replace(level, size=size, messages=old.messages)
    named = old.size if added else max(len(old.messages), renamed[-1] + 1)
    return replace(level, size=size, messages=(*names[:named], *added))


def extension_of(deployed: Codebook, spec: Spec) -> Spec:
    """The spec with the deployed messages first in each level. They must meet it already.

    It takes the deployed on-air format, unless it names one.
    """
    if spec.length != deployed.n:
        raise InputError(f"the deployed words have length {deployed.n}, not {spec.length}")
    spec = replace(spec, air_format=spec.air_format or deployed.air_format)
    spec = _with_deployed_level_names(deployed, spec)
    _refuse_moves(deployed, spec)
    by_name = {level.name: level for level in spec.levels}
    as_is = tuple(replace(by_name[old.name], size=old.size) for old in deployed.levels)
    if problem := broken_promise(deployed, replace(spec, levels=as_is)):
        raise InputError(f"the deployed words, which cannot change, miss the spec: {problem}")
    return read_spec(replace(spec, levels=tuple(_grown(v, deployed) for v in spec.levels)))


def _history(deployed: Codebook, code: Codebook) -> dict[str, Any] | None:
    """The search's label is true of just the words that it added."""
    if not (added := len(code) - len(deployed)):
        return deployed.made
    made = dict(deployed.made or {"method": "given", "detail": "imported words"})
    step = f"{added} added by {(code.made or {}).get('detail', 'search')}"
    return made | {"extended": f"{made['extended']}; {step}" if "extended" in made else step}


def as_successor(deployed: Codebook, code: Codebook, fingerprint: str | None) -> Codebook:
    """The extended codebook as it is to be saved, with a warning of each harm."""
    code.made = _history(deployed, code)
    stays = code.fingerprint == deployed.fingerprint and not deployed.covers_meanings
    code = code.with_fingerprint(fingerprint or ("words" if stays else "meanings"))
    found = compare(deployed, code)
    for loss in fallen(found.corrects):
        warnings.warn(
            f"level {loss.name} now corrects {loss.new} errors, where it corrected {loss.old}; to "
            f"keep that, ask for 'corrects: {loss.old}', or design anew",
            stacklevel=3,
        )
    for loss in fallen(found.copies):
        warnings.warn(
            f"level {loss.name} loses copies; to keep them, ask for 'copies: {loss.old}'",
            stacklevel=3,
        )
    if found.old_receiver.verdict == "partly":
        warnings.warn(
            f"naming {listing([*found.old_receiver.heard_as])} keeps the fingerprint, so someone "
            "else could give the same word another name, and no receiver could tell; "
            "--fingerprint meanings rules that out",
            stacklevel=3,
        )
    return code


def fixed_words(deployed: Codebook | None, spec: Spec) -> list[Packed]:
    """The words that each of the spec's levels starts with."""
    none = np.zeros((0, (spec.length + 63) // 64), np.uint64)
    if deployed is None:
        return [none] * len(spec.levels)
    words = deployed.packed()
    by_name = {old.name: words[old.first : old.first + old.size] for old in deployed.levels}
    return [by_name.get(level.name, none) for level in spec.levels]
