# SPDX-License-Identifier: GPL-3.0-or-later
"""What the lines above an instrument's table say about time."""

import math
import re
from collections.abc import Sequence

from ..errors import brief
from .time_axis import Labels

NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
# A lone µ in a Windows code page has been read as the replacement character.
PREFIXES = {"": 1.0, "p": 1e-12, "n": 1e-9, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
PREFIXES |= dict.fromkeys("uµμ\ufffd", 1e-6)
_PREFIX = f"[{''.join(PREFIXES)}]?"
_RATE = r"sampl(?:e|ing)[\s_]?(?:rate|frequency)"
_INTERVAL = r"(?:sampl(?:e|ing)|time)[\s_]?interval|sampl(?:e|ing)[\s_]?period"
_INTERVAL += r"|increment|[tx]inc|delta[\s_]?[tx]"
# A prefix, where it stands alone or leads a unit of rate or time. KHZ and kSa/s will do.
_SCALE = rf"({_PREFIX})(?=[Hh][Zz]|[Ss](?:a|ps|PS|amples?|ec\w*)?\b|\b)"
_SETTING = r"[=:]\s*[-+.]?\d"  # "timebase=40(ps)" names no column
_START = r"start|t0|xorg"
_SPELLED = {"nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "sec": 1.0}


def _plain(line: str) -> str:
    """A rate of "25,000 Hz" is not 25 Hz, and one of "2 mhz" is not in millihertz."""
    line = re.sub(r"(?<=\d)[,'\s](?=\d{3}(?:[,'\s]\d{3})*\s*(?:Hz|Sa?/s))", "", line)
    return re.sub(r"(?<![A-Za-z])m(?=hz|sps)", "M", line)


def _stated(keys: str, lines: Sequence[Sequence[str]]) -> float | None:
    """A value after its key, as in "#Sample rate: 1e+06Hz", or else below it."""
    # Cells may have been cut at blanks, or not at all: a file of one column shows no delimiter.
    key = rf"(?i:\b(?:{keys}))(?:\s?[(\[]([^)\]]*)[)\]])?[\s:=,;\"]*(?:Analog:)?"
    after = rf"{key}({NUMBER})[\s,;\"]*{_SCALE}"
    for row, cells in enumerate(lines):
        found = re.search(after, _plain("\t".join(cells)))
        for column, cell in enumerate(cells):
            if not found and re.fullmatch(keys, cell, re.IGNORECASE):
                below = [line[column] for line in lines[row + 1 : row + 3] if len(line) > column]
                found = next(
                    filter(None, (re.fullmatch(f"()({NUMBER})()", c) for c in below)), None
                )
        if found and math.isfinite(value := float(found[2].replace(",", "."))):
            unit = re.match(rf"({_PREFIX})[HhSs]", found[1] or "")
            return value * PREFIXES[found[3] or (unit[1] if unit else "")]
    return None


def seconds_in(label: str) -> float | None:
    """The unit of time that a column's or a variable's name gives."""
    if found := re.search(r"(?:^|[\s(\[_/])([pnmuµμ\ufffd]?)[sS](?:ecs?)?(?:$|[\s)\]])", label):
        return PREFIXES[found[1]]
    spelled = re.search(r"\b(nano|micro|milli|sec)(s\b|sec|ond)", label.replace("_", " ").lower())
    return _SPELLED[spelled[1]] if spelled else None


def read_labels(
    notes: Sequence[Sequence[str]], header: Sequence[Sequence[str]], columns: Sequence[int]
) -> Labels:
    """`notes` are all lines that may hold settings, and `header` those that name the columns."""
    interval, rate = _stated(_INTERVAL, notes), _stated(_RATE, notes)
    if interval and interval > 0 and not rate:
        rate = float(f"{1 / interval:.6g}")
    units, counters, names = {}, [], []
    for place, column in enumerate(columns):
        above = (line[column] for line in reversed(header) if len(line) > column)
        labels = [text for text in above if text and not re.search(_SETTING, text)]
        names.append(f"column {column + 1}" + (f" {brief(labels[0])}" if labels else ""))
        if unit := next(filter(None, map(seconds_in, labels)), None):
            units[place] = unit
        elif any(re.fullmatch(r"(?i)sequence|samples?( ?number)?|index", text) for text in labels):
            counters.append(place)
    usable = rate is not None and 0 < rate < math.inf
    return Labels(rate if usable else None, _stated(_START, notes) or 0.0, units, counters, names)
