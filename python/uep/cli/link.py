# SPDX-License-Identifier: GPL-3.0-or-later
"""What tx, rx and probe share."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, TextIO, TypeVar

import click

from ..errors import InputError
from ..link.branches import PARTS
from ..link.devices import Tuning, is_device
from ..link.devices.driver_log import driver_log
from ..recordings import files_written, open_recording, sigmf_layout
from ..recordings.formats import format_names
from ..recordings.samples import Recording
from ..recordings.sources import STANDARD_STREAM, Choices
from ..units import from_duration
from .common import STDIN, STDOUT, warn_ignored
from .limits import RATES, Hertz

Command = TypeVar("Command", bound=Callable[..., None])

ENDPOINTS = "A recording, - for a pipe, or audio:NAME, soapy:driver=NAME or uhd:ARGS."
_TABLES, _ARRAYS = ("csv", "tsv", "txt"), ("npy", "npz", "mat")


def _seconds_in(_ctx: click.Context, _option: click.Parameter, unit: str | None) -> float | None:
    try:
        return None if unit is None else from_duration(unit)
    except ValueError:
        raise click.BadParameter(f"{unit!r} is not a unit such as ms, us or 62.5ns.") from None


def _options(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


link_options = _options(
    click.option("--subcarrier", type=Hertz(), help="A tone to key, where DC is out of reach."),
    click.option("--freq", type=Hertz(), default=0.0, help="The radio's centre frequency."),
    click.option("--gain", type=float, help="The radio's gain in dB."),
    click.option("--antenna", help="The radio's port."),
    click.option("--subdev", metavar="SPEC", help="A USRP's daughterboard and frontend, as A:B."),
)
input_options = _options(
    click.option("--from", "target", required=True, metavar="FILE|DEVICE|-", help=ENDPOINTS),
    click.option(
        "--format",
        metavar="FORMAT",
        help=f"One of {format_names()}. [default: as the file or its name shows, else f32]",
    ),
    click.option("--samp-rate", type=Hertz(*RATES), help="Not needed for a file that states it."),
    click.option(
        "--force-samp-rate", type=Hertz(*RATES), help="For a file that states a wrong rate."
    ),
    click.option(
        "--time-unit",
        metavar="UNIT",
        callback=_seconds_in,
        help="Of a table's times: s, ms, us, ns, or a tick such as 62.5ns. [default: as labelled]",
    ),
    click.option(
        "--decimal-mark",
        type=click.Choice(["point", "comma"]),
        help="Of a table. [default: as its numbers show]",
    ),
    click.option(
        "--channel", type=int, help="Of a file or a sound card, from 0. [default: the best]"
    ),
    click.option(
        "--part",
        type=click.Choice(PARTS),
        help="Of I/Q with no subcarrier; envelope is for a tone at the centre. "
        "[default: the best; i from a radio above 4M]",
    ),
)


def tuning_of(target: str, options: dict[str, Any]) -> Tuning:
    """Takes the radio's options out of `options`."""
    tuning = Tuning(*(options.pop(key) for key in ("freq", "gain", "antenna", "subdev")))
    looks_like_device = re.fullmatch(r"(\w+:|driver=)[^/]*|audio|soapy|uhd", target)
    if not is_device(target) and looks_like_device and not os.path.exists(target):
        raise InputError(
            f"'{target}' names no device: use audio:NAME, soapy:driver=NAME or uhd:ARGS, "
            f"or ./{target} for a file"
        )
    if not is_device(target) and tuning != Tuning():
        raise InputError("--freq, --gain, --antenna and --subdev are for radios, not files")
    if tuning == Tuning() and (not is_device(target) or target.startswith("audio:")):
        warn_ignored("--freq", "it is for radios")
    if is_device(target):
        warn_ignored("--format", "it is for files and pipes")
    return tuning


def path_named(target: str) -> Path:
    """Path would turn the file ./- into the pipe -."""
    return (
        Path(target).absolute()
        if target != "-" and Path(target) == STANDARD_STREAM
        else Path(target)
    )


def files_read(target: str) -> list[Path | int]:
    if is_device(target) or target == "-":
        return [STDIN] * (target == "-")
    layout = sigmf_layout(path := path_named(target))
    return [*files_written(path), *([layout.path] if layout else [])]


def recording_of(target: str, format: str | None, options: dict[str, Any]) -> Recording | None:
    """None for a device. Takes the file's options out of `options`."""
    forced_rate, mark = options.pop("force_samp_rate"), options.pop("decimal_mark")
    choices = Choices(mark and mark == "comma", options.pop("time_unit"))
    recording = None if is_device(target) else open_recording(path_named(target), format, choices)
    if not recording or recording.format not in _TABLES:
        warn_ignored("--decimal-mark", "it is for tables of text")
    if not recording or recording.format not in (*_TABLES, *_ARRAYS):
        warn_ignored("--time-unit", "it is for tables and arrays")
    if not recording:
        warn_ignored("--force-samp-rate", "it is for files and pipes")
        return None
    if forced_rate:
        warn_ignored("--samp-rate", "--force-samp-rate overrules it")
    return recording.with_true_rate(forced_rate) if forced_rate else recording


@contextmanager
def own_stdout(target: str) -> Iterator[TextIO]:
    """GNU Radio and device drivers log to stdout, which here is for results alone."""
    sys.stdout.flush()
    with os.fdopen(os.dup(STDOUT), "w", encoding="utf-8", errors="backslashreplace") as results:
        os.dup2(2, STDOUT)
        try:
            with driver_log() if is_device(target) else nullcontext():
                yield results
        finally:
            if not is_device(target):  # a driver may yet log as it closes
                os.dup2(results.fileno(), STDOUT)


def json_line(fields: dict[str, Any]) -> str:
    """Names stand as themselves, but for what would steer a terminal or end the line."""
    text = json.dumps(fields, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", text)
