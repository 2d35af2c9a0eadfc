# SPDX-License-Identifier: GPL-3.0-or-later
"""Message names and ranges of values, from a file or a dict."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from ..errors import InputError, brief
from ..uep_python import MAX_MESSAGES, VALUE_DIGITS
from .fields import decimal_number, known_keys, name_text
from .values import Entry, MessageNames, ValuedName, ValueRange, message_names

RANGE_KEYS = ("from", "to", "step")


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
