# SPDX-License-Identifier: GPL-3.0-or-later
"""tx."""

import io
import os
import stat
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from ..code.codebook import Codebook
from ..errors import InputError
from ..files.encoding import codec_of
from ..files.loading import load, path_of
from ..files.table import as_lines, open_table
from ..files.text import check_not_input, read_bytes, read_stream, reading
from ..link.blocks import LAST_ADDRESS
from ..link.commands import bounded_lines, live_commands, parse_commands
from ..link.devices import is_device
from ..link.sending import Sender
from ..recordings import files_written, format_written
from ..recordings.formats import format_names
from .common import (
    FILE,
    STDIN,
    STDOUT,
    bare_code_option,
    encoding_option,
    warn_if_encoding_unused,
    warn_ignored,
)
from .limits import RATES, Hertz, Percent
from .link import ENDPOINTS, link_options, own_stdout, path_named, tuning_of


def _lamp_options(code: Codebook, options: dict[str, Any]) -> dict[str, Any]:
    """Takes them out of `options`. Even a default is refused where it would not go on the air."""
    taken = {name: options.pop(name) for name in ("address", "brightness")}
    given = {name: value for name, value in taken.items() if value is not None}
    if given and code.air_format == 1:
        raise InputError(
            f"on-air format 1 has no --{' or --'.join(given)}; convert the codebook with "
            "'gr_uep export --air-format 2', for its receivers too"
        )
    return given


def _live_commands(code: Codebook, source: Path | None, encoding: str | None) -> Iterator[int]:
    # A buffered file would hold a lock while it waits, which stops the interpreter from ending.
    raw = io.FileIO(STDIN if source is None else source, closefd=bool(source))
    with io.TextIOWrapper(raw, codec_of(encoding or "utf-8"), "replace", "\n") as lines:
        yield from live_commands(code, bounded_lines(lines))


def _listed_commands(code: Codebook, source: Path | None, encoding: str | None) -> list[int]:
    with reading(name := source or "stdin"):
        data = read_bytes(source) if source else read_stream(sys.stdin.buffer)
        return parse_commands(code, as_lines(open_table(data, name, encoding)))


@click.command()
@bare_code_option
@encoding_option
@click.option(
    "--symbol-rate", type=Hertz(*RATES), required=True, help="Symbols a second, such as 6k."
)
@click.option(
    "--samp-rate", type=Hertz(*RATES), required=True, help="Samples a second, such as 48k."
)
@click.option(
    "--input", "source", type=FILE, help="One command name or id a line. [default: stdin]"
)
@click.option("-o", "--to", "target", required=True, metavar="FILE|DEVICE|-", help=ENDPOINTS)
@click.option(
    "--format",
    metavar="FORMAT",
    help=f"One of {format_names(written=True)}. [default: as the name says, else f32]",
)
@link_options
@click.option("--bias", type=float, help="The mid level. [default: 0 for sound, else swing / 2]")
@click.option("--swing", type=float, help="Lit less dark. [default: 1; 0.7 for radios]")
@click.option(
    "--address",
    type=click.IntRange(0, LAST_ADDRESS),
    metavar="N",
    help=f"Names the lamp in on-air format 2, from 0 to {LAST_ADDRESS}. [default: 0]",
)
@click.option(
    "--brightness",
    metavar="PERCENT",
    type=Percent(10, 90),
    callback=lambda _ctx, _option, percent: percent and percent / 100,
    help="Dims the lamp in on-air format 2, from 10 to 90. [default: 50]",
)
def tx(
    code: str,
    source: Path | None,
    target: str,
    format: str | None,
    encoding: str | None,
    **options: Any,
) -> None:
    """Send commands to a file or a device.

    A list goes out in order. Commands typed or piped to a device go by importance, and the lamp
    stays lit until the input ends.
    """
    tuning = tuning_of(target, options)
    source = None if source == Path("-") else source
    if not is_device(target):
        format_written(path_named(target), format)
        for output in [STDOUT] if target == "-" else files_written(path_named(target)):
            check_not_input(output, path_of(code), source or STDIN)
    warn_if_encoding_unused(encoding, path_of(code), source or "stdin")
    if options["subcarrier"] == 0:
        warn_ignored("--subcarrier", "0 Hz is no subcarrier")
    codebook = load(code, encoding)
    lamp = _lamp_options(codebook, options)
    sender = Sender(codebook, tuning=tuning, **lamp, **options)
    with reading(source or "stdin"):
        live = is_device(target) and not stat.S_ISREG(os.stat(source or STDIN).st_mode)
    ids = [] if live else _listed_commands(sender.code, source, encoding)
    if is_device(target):
        with own_stdout(target):
            sender.to_device(_live_commands(sender.code, source, encoding) if live else ids, target)
    elif target == "-":
        with own_stdout(target) as pipe:
            sender.to_file(ids, Path(target), format, pipe.fileno())
    else:
        sender.to_file(ids, path_named(target), format)
    if not live and not ids:
        warnings.warn(
            f"{source or 'stdin'} holds no commands; just idle frames were sent", stacklevel=1
        )
