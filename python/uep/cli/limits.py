# SPDX-License-Identifier: GPL-3.0-or-later
"""Limits on numbers, kept out of the help text and put into words when one is broken.

Most limits only guard the arithmetic, so they tell a reader of --help nothing.
"""

import math
from contextlib import suppress
from typing import Any

import click

from ..units import from_metric


def _short(number: float) -> str:
    """Whole numbers that people might type keep all their digits."""
    exact = isinstance(number, int) and abs(number) < 10**9
    return str(number) if exact else f"{number:g}".replace("e+0", "e").replace("e+", "e")


class InWords(click.ParamType):
    """Takes the numbers that one of click's ranges takes, except NaN."""

    def __init__(self, limits: click.IntRange | click.FloatRange) -> None:
        self._limits = limits
        self._plain = click.INT if isinstance(limits, click.IntRange) else click.FLOAT
        self.name = self._plain.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = self._plain.convert(value, param, ctx)
        if not (isinstance(number, float) and math.isnan(number)):
            with suppress(click.BadParameter):
                return self._limits.convert(value, param, ctx)
        problem = f"{value} is out of range; give a number {self._allowed()}."
        raise click.BadParameter(problem, ctx, param)

    def _allowed(self) -> str:
        limits = self._limits
        ends = (
            ("above" if limits.min_open else "of at least", limits.min),
            ("below" if limits.max_open else "at most", limits.max),
        )
        return " and ".join(
            f"{words} {_short(end)}"
            for words, end in ends
            if end is not None and math.isfinite(end)
        )


class Hertz(click.ParamType):
    """A number that may end in k, M or G, or else one of `words`."""

    name = "hz"

    def __init__(self, low: float = -math.inf, high: float = math.inf, *words: str) -> None:
        self._range, self._words = InWords(click.FloatRange(low, high)), words

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value in self._words:
            return value
        try:
            return self._range.convert(from_metric(str(value)), param, ctx)
        except ValueError:
            kinds = ", or ".join(["a number such as 6000, 48k or 2.4M", *self._words])
            self.fail(f"{value!r} is not {kinds}.", param, ctx)


class Percent(click.ParamType):
    """With or without its sign."""

    name = "percent"

    def __init__(self, low: float = 1e-6, high: float = 100) -> None:
        self._range = InWords(click.FloatRange(low, high))

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return self._range.convert(str(value).rstrip("% "), param, ctx)


RATES = (1e-3, 1e12)


def word_limits(command: click.Command) -> click.Command:
    """Gives the command InWords in place of each range, which click would print in the help."""
    for param in command.params:
        if isinstance(param.type, click.IntRange | click.FloatRange):
            param.type = InWords(param.type)
    return command
