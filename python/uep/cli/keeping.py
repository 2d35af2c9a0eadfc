# SPDX-License-Identifier: GPL-3.0-or-later
"""Saving a codebook without destroying the one that lamps in the field may use."""

import os
import textwrap
import warnings
from itertools import count
from pathlib import Path

import click

from ..code.codebook import Codebook
from ..code.comparison import compare
from ..errors import InputError
from ..files.codebook_file import FORMAT, MOST_MEGABYTES, json_text
from ..files.loading import load
from ..files.text import read_bytes, replacing, write_text
from .diffing import advice_text, hearing_text


def _keep_copy(path: Path, data: bytes, label: str) -> Path:
    for number in count(1):
        copy = path.with_name(f"{path.stem}.{label}{f'-{number}' * (number > 1)}{path.suffix}")
        if not os.path.lexists(copy):
            with replacing(copy) as scratch:
                scratch.write_bytes(data)
            break
        if copy.is_file() and not copy.samefile(path) and read_bytes(copy, MOST_MEGABYTES) == data:
            break
    return copy


def _loaded(path: Path) -> Codebook | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return load(path.absolute())
        except InputError:
            return None


def save_beside_the_old(code: Codebook, path: Path, explain: bool) -> None:
    """Even a codebook that this release cannot load is kept. With `explain`, says what follows."""
    text = json_text(code)
    data = read_bytes(path, MOST_MEGABYTES) if path.is_file() else b""
    differs = data not in (b"", text.encode())
    old = _loaded(path) if differs else None
    if old is not None or (differs and FORMAT.encode() in data):
        copy = _keep_copy(path, data, "old" if old is None else old.fingerprint)
        notes = [f"The codebook as it was is kept in {copy}"]
        if old is not None and explain:
            found = compare(old, code)
            heard = [hearing_text(found, "new")] * (not found.is_same_on_air)
            more = f"'gr_uep diff {copy} {path}' says what has changed."
            notes += [textwrap.fill(note, 96) for note in (*heard, advice_text(found))] + [more]
        click.echo("\n".join(notes), err=True)
    write_text(path, text)
