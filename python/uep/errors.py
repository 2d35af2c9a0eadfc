# SPDX-License-Identifier: GPL-3.0-or-later
"""The errors that a user's input can cause, and help in wording them."""

import difflib
import unicodedata
from collections.abc import Iterable


class InputError(ValueError):
    """A bad argument or file. The message names the cause."""


class MissingFileError(InputError, FileNotFoundError):
    """A file or preset that does not exist."""


class ImpossibleSpecError(InputError):
    """No codebook can meet the spec. The message names the bound that it breaks."""


def brief(value: object) -> str:
    """A value short enough for a one-line message, however large or nested it is."""
    if isinstance(value, dict | list | tuple):
        return "a mapping" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def folded(text: str) -> str:
    """Text without what differs between two typings of it: case, width and a closing full stop."""
    return unicodedata.normalize("NFKC", text).casefold().strip().rstrip(".。")


def suggestion(given: str, known: Iterable[str]) -> str:
    """The nearest known name, as the end of a message."""
    by_folded = {folded(name): name for name in known}
    wanted = folded(given[:100])
    for cutoff in (0.8, 0.5, 0.0):  # a high cutoff is far quicker on a long list
        if nearest := difflib.get_close_matches(wanted, by_folded, 1, cutoff):
            return f"; did you mean '{by_folded[nearest[0]]}'?"
    return ""
