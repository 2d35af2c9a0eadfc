# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks on single values from a file or a dict."""

import numbers
import re
import unicodedata
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from ..errors import InputError, brief, folded, suggestion


def whole_number(value: object, what: str, low: int, high: int) -> int:
    number: int | None = None
    if isinstance(value, str):
        # "1.000" is one in some countries and a thousand in others.
        pattern = r"([+-]?[0-9][0-9_]{0,30})(?:[.,]00?)?(?:e\+?([0-9]{1,2}))?"
        if match := re.fullmatch(pattern, folded(value)):
            number = int(match[1].replace("_", "")) * 10 ** int(match[2] or 0)
    elif (isinstance(value, numbers.Integral) and not isinstance(value, bool)) or (
        isinstance(value, float) and value.is_integer()
    ):
        number = int(value)
    if number is None:
        raise InputError(f"{what} must be a whole number in plain digits, not {brief(value)}")
    if not low <= number <= high:
        raise InputError(f"{what} must be from {low} to the limit of {high}, not {brief(number)}")
    return number


def decimal_number(value: object, percent: bool = False) -> Decimal | None:
    """A finite number as people type it, exactly: 1e-9, 1E-09, 0,5 or, if allowed, 0.1%."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        return None
    if isinstance(value, int):
        return Decimal(value) if value.bit_length() < 256 else None
    text = folded(str(value)).replace("\u2212", "-")
    match = re.fullmatch(r"([+-]?[0-9]{0,40}[.,]?[0-9]{1,40}(?:e[+-]?[0-9]{1,3})?)(\s*%)?", text)
    # "1,000" is one in some countries and a thousand in others.
    if not match or (match[2] and not percent) or re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        return None
    number = Decimal(match[1].replace(",", "."))
    return number.scaleb(-2) if match[2] else number


def name_text(value: object, what: str) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        value = str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be text that is not empty, not {brief(value)}")
    if len(value) > 1000 or re.search("[\0\ud800-\udfff]", value):
        raise InputError(f"{what} must be at most 1000 characters of valid text: {brief(value)}")
    return unicodedata.normalize("NFC", value.strip())


def a_list(value: object, what: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{what} must be a list, not {brief(value)}")
    return list(value)


def known_keys(value: object, what: str, keys: Collection[str]) -> dict[str, Any]:
    """The mapping's entries that have a value. A key that is not known is an error."""
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a mapping of {', '.join(keys)}, not {brief(value)}")
    for key in value:
        if key not in keys:
            raise InputError(f"unknown key {brief(key)} in {what}{suggestion(str(key), keys)}")
    return {key: item for key, item in value.items() if item is not None and not _null(key, item)}


def _null(key: str, item: object) -> bool:
    return isinstance(item, str) and key != "name" and item in ("", "~", "null")
