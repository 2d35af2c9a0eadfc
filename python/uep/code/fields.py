# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks on what a file or a dict gives: numbers, names, ranges of values and error targets."""

import numbers
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from ..errors import InputError, brief, folded, suggestion
from ..uep_python import LAST_AIR_FORMAT, MAX_COPIES, MAX_LENGTH, MAX_MESSAGES, VALUE_DIGITS
from .spec import Rates, Targets
from .values import Entry, MessageNames, ValuedName, ValueRange, message_names

AIR_FORMATS = range(1, LAST_AIR_FORMAT + 1)
RANGE_KEYS = ("from", "to", "step")
RATE_KEYS = ("max_loss", "max_false")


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


def weight_range(given: object, what: str = "weight") -> tuple[int, int]:
    """From one number, a pair, or text such as 22-23."""
    ends = list(given) if isinstance(given, list | tuple) else [given]
    pair = r"\[?(\d+) *(?:[-\u2013:,;]|\.\.|to| ) *([1-9]\d*)]?"
    if isinstance(given, str) and (found := re.fullmatch(pair, given.strip()[:99])):
        ends = [*found.groups()]
    if len(ends) not in (1, 2):
        raise InputError(f"{what} must be one number or a pair [least, most]")
    low, high = (whole_number(end, what, 0, MAX_LENGTH) for end in (ends[0], ends[-1]))
    if low > high:
        raise InputError(f"{what} [{low}, {high}] is backward; put the least first")
    return low, high


def run_limit(given: object, what: str = "max_run") -> int:
    return whole_number(given, what, 1, 2 * MAX_LENGTH)


def copy_count(given: object, what: str) -> int:
    return whole_number(given, what, 1, MAX_COPIES)


def air_format_number(given: object, what: str = "air_format") -> int:
    try:
        return whole_number(given, what, 1, LAST_AIR_FORMAT)
    except InputError:
        known = " or ".join(map(str, AIR_FORMATS))
        raise InputError(f"{what} must be {known}, not {brief(given)}") from None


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


def _fitting(values: ValueRange, what: str) -> ValueRange:
    if not values.fits():
        raise InputError(f"{what} must have at most {VALUE_DIGITS} digits")
    return values


def exact_value(given: object, what: str) -> Decimal:
    if (number := decimal_number(given)) is None:
        raise InputError(f"{what} must be a plain number, such as 50 or -0.5, not {brief(given)}")
    _fitting(ValueRange.of("", number), what)
    return number


def value_range(given: object, what: str) -> ValueRange:
    keys = known_keys(given, what, ("name", *RANGE_KEYS))
    name = name_text(keys.get("name"), f"{what}'s name")
    where = f"{what}, {brief(name)}"
    if missing := [key for key in ("from", "to") if key not in keys]:
        raise InputError(f"{where}: a range of values needs '{missing[0]}'")
    start, end, step = (exact_value(keys.get(key, 1), f"{where}: {key}") for key in RANGE_KEYS)
    if end < start:
        raise InputError(f"{where}: from {start:f} to {end:f} is backward; put the least first")
    if step <= 0:
        raise InputError(f"{where}: step must be above zero, not {step:f}")
    if end - start >= MAX_MESSAGES * step:
        raise InputError(f"{where} has more values than the limit of {MAX_MESSAGES} messages")
    steps, left = divmod(end - start, step)
    if left:
        raise InputError(
            f"{where}: steps of {step:f} from {start:f} miss {end:f}; "
            f"end at {end - left:f} or {end - left + step:f}, or give another step"
        )
    return _fitting(ValueRange.of(name, start, int(steps) + 1, step), f"{where}: the values")


def read_messages(listed: Iterable[object], what: str) -> Sequence[str]:
    """From names, and mappings of name, from, to and step. `what` is how to call one."""

    def entry(given: object) -> Entry:
        if isinstance(given, ValueRange | ValuedName):
            return given
        return value_range(given, what) if isinstance(given, Mapping) else name_text(given, what)

    return listed if isinstance(listed, MessageNames) else message_names(map(entry, listed))


def error_rate(value: object, what: str) -> float:
    number = decimal_number(value, percent=True)
    if number is None or not 0 < float(number) < 1:
        raise InputError(
            f"{what} must be a rate above 0 and below 1, such as 1e-9 or 0.1%, not {brief(value)}"
        )
    return float(number)


def isi_coefficient(value: object, what: str = "isi") -> float:
    number = decimal_number(value, percent=True)
    if number is None or not 0 <= number <= 1:
        raise InputError(f"{what} must be an h from 0 to 1, such as 0.2, not {brief(value)}")
    return float(number)


def check_order(names: Sequence[str], max_loss: Rates) -> None:
    given = [(name, rate) for name, rate in zip(names, max_loss, strict=True) if rate is not None]
    for (lesser, allowed), (greater, looser) in pairwise(given):
        if looser > allowed:
            raise InputError(
                f"level {greater} is more important than {lesser}, yet its max_loss is looser "
                f"({looser:g} against {allowed:g}); list the levels least important first"
            )


def targets_from_dict(given: object, names: Sequence[str]) -> Targets:
    """Checked targets for the levels of these names."""
    keys = known_keys(given, "the targets", (*RATE_KEYS, "isi"))

    def rates(key: str) -> Rates:
        listed = a_list(keys.get(key, [None] * len(names)), f"the targets' {key}")
        if len(listed) != len(names):
            raise InputError(f"there are {len(names)} levels but {key} for {len(listed)}")
        return tuple(
            None if rate is None else error_rate(rate, f"level {name}: {key}")
            for name, rate in zip(names, listed, strict=True)
        )

    return Targets(rates("max_loss"), rates("max_false"), isi_coefficient(keys.get("isi", 0)))
