# SPDX-License-Identifier: GPL-3.0-or-later
"""Error targets from a file or a dict."""

from collections.abc import Sequence
from itertools import pairwise

from ..errors import InputError, brief
from .fields import a_list, decimal_number, known_keys
from .targets import Rates, Targets

RATE_KEYS = ("max_loss", "max_false")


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
