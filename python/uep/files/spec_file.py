# SPDX-License-Identifier: GPL-3.0-or-later
"""Specs from YAML, from a table of commands, or from a dict."""

import os
import warnings
from collections.abc import Mapping
from typing import Any

from ..code.fields import (
    RATE_KEYS,
    a_list,
    air_format_number,
    check_order,
    copy_count,
    error_rate,
    isi_coefficient,
    known_keys,
    name_text,
    read_messages,
    run_limit,
    weight_range,
    whole_number,
)
from ..code.spec import LevelSpec, Spec
from ..code.values import MessageNames
from ..errors import InputError, brief, folded, suggestion
from ..uep_python import MAX_LENGTH, MAX_LEVELS, MAX_MESSAGES, check_layout, default_level_name
from .encoding import decode_text, encoding_for
from .spec_table import spec_keys
from .table import is_table, open_table
from .text import PathLike, read_bytes, reading
from .yaml_text import parse_yaml

SpecSource = Spec | Mapping[str, Any] | PathLike

_KEYS = (
    "length",
    "levels",
    "inter_level",
    "separation",
    "weight",
    "max_run",
    "seed",
    "isi",
    "air_format",
)
_LEVEL_KEYS = ("name", "size", "messages", "corrects", "distance", *RATE_KEYS, "copies")
_RULES = ("basic", "strong")


def _level(index: int, given: object) -> LevelSpec:
    keys = known_keys(given, f"level {index + 1}", _LEVEL_KEYS)
    name = name_text(keys.get("name", default_level_name(index)), f"the name of level {index + 1}")
    where = f"level {name}"
    listed = keys.get("messages", [])
    if not isinstance(listed, MessageNames):
        listed = a_list(listed, f"{where}: messages")
    messages = read_messages(listed, f"{where}: a message")
    if "size" not in keys and not messages:
        raise InputError(f"{where} is empty: give it a size or a list of messages")
    size = whole_number(keys.get("size", len(messages)), f"{where}: size", 1, MAX_MESSAGES)
    if size < len(messages):
        raise InputError(f"{where} has size {size} but lists {len(messages)} messages")

    rates = {key: error_rate(keys[key], f"{where}: {key}") for key in RATE_KEYS if key in keys}
    if "corrects" not in keys and "distance" not in keys and not rates:
        raise InputError(f"{where} needs 'corrects' or 'distance', or a target such as 'max_loss'")
    corrects = whole_number(keys.get("corrects", 0), f"{where}: corrects", 0, MAX_LENGTH)
    least = keys.get("distance", 2 * corrects + 1)
    distance = whole_number(least, f"{where}: distance", 1, 2 * MAX_LENGTH + 1)
    if "corrects" in keys and (distance - 1) // 2 != corrects:
        raise InputError(f"{where}: corrects {corrects} and distance {distance} differ; keep one")
    copies = copy_count(keys.get("copies", 1), f"{where}: copies")
    return LevelSpec(name, size, distance, messages, **rates, copies=copies)


def spec_from_dict(given: object, overrides: Mapping[str, object] | None = None) -> Spec:
    keys = known_keys(given, "the spec", _KEYS) | known_keys(overrides or {}, "the options", _KEYS)
    if "length" not in keys:
        raise InputError("the spec has no length: give 'length', --length or --shortest")
    length = whole_number(keys["length"], "length", 1, MAX_LENGTH)
    listed = a_list(keys.get("levels", []), "levels")
    whole_number(len(listed), "the number of levels", 1, MAX_LEVELS)
    levels = tuple(_level(index, level) for index, level in enumerate(listed))
    whole_number(sum(level.size for level in levels), "the number of messages", 1, MAX_MESSAGES)
    try:
        check_layout([(level.name, level.size, level.messages) for level in levels])
    except ValueError as error:
        raise InputError(str(error)) from None
    check_order([level.name for level in levels], tuple(level.max_loss for level in levels))
    isi = isi_coefficient(keys.get("isi", 0))
    if isi and not any(level.rates() for level in levels):
        warnings.warn("isi is ignored: no level has a max_loss or a max_false", stacklevel=2)
        isi = 0.0
    rule = folded(name_text(keys.get("inter_level", "basic"), "inter_level"))
    if rule not in _RULES:
        raise InputError(
            f"inter_level is basic or strong, not {brief(rule)}{suggestion(rule, _RULES)}"
        )
    return Spec(
        length,
        levels,
        rule,
        whole_number(keys.get("separation", 0), "separation", 0, MAX_LENGTH),
        weight_range(keys["weight"]) if "weight" in keys else None,
        run_limit(keys["max_run"]) if "max_run" in keys else None,
        whole_number(keys.get("seed", 1), "seed", 0, 2**64 - 1),
        isi,
        air_format_number(keys["air_format"]) if "air_format" in keys else None,
    )


def read_spec(source: SpecSource, *, encoding: str | None = None, **overrides: object) -> Spec:
    """A checked spec. `overrides` that are not None take the place of the source's keys."""
    if isinstance(source, Spec):
        keys = source.as_dict()
        for level, original in zip(keys["levels"], source.levels, strict=True):
            level["messages"] = original.messages
        source = keys
    if isinstance(source, Mapping):
        return spec_from_dict(source, overrides)
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a spec is a file's path or a dict, not {type(source).__name__}")
    encoding = encoding_for(source, encoding)
    with reading(source):
        data = read_bytes(source)
        if is_table(source, data):
            return spec_from_dict(spec_keys(open_table(data, source, encoding)), overrides)
        text = decode_text(data, encoding, os.fspath(source))
        return spec_from_dict(parse_yaml(text), overrides)
