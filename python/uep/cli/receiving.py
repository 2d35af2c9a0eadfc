# SPDX-License-Identifier: GPL-3.0-or-later
"""rx."""

import time
import warnings
from contextlib import nullcontext, suppress
from dataclasses import replace
from statistics import median
from typing import Any

import click

from ..code.codebook import Codebook
from ..errors import InputError
from ..files.loading import load, path_of
from ..files.text import check_not_input
from ..link.conditions import Conditions, format_advice, mismatch_advice
from ..link.devices import Tuning
from ..link.probe import DEVICE_SECONDS, Finding, Hints, examine, record
from ..link.receiving import Listener
from ..recordings.formats import FORMATS
from ..recordings.samples import Recording
from ..recordings.sound import as_iq
from ..uep_python import DEFAULT_FALSE_BUDGET, DEFAULT_LINK_CONFIDENCE, MAX_LAMPS
from ..units import metric
from .common import STDOUT, codes_option, warn_ignored
from .limits import RATES, Hertz
from .link import (
    files_read,
    input_options,
    link_options,
    own_stdout,
    recording_of,
    tuning_of,
)
from .probing import names_by_fingerprint, rx_command, settings_of
from .rx_output import Printer

_WEAK_DB = 3.0  # Es/N0; a tone that is taken for baseband can give a lock below this


def _warn_of_unused(hints: Hints, recording: Recording | None, target: str) -> None:
    stated = recording.subcarrier if recording else None
    if hints.subcarrier == 0:
        reason = f"the file states {stated:g} Hz" if stated else "0 Hz is no subcarrier"
        warn_ignored("--subcarrier", reason)
    if hints.subcarrier or stated:
        warn_ignored("--part", "a subcarrier's envelope is always taken")
    elif hints.part != "envelope":
        warn_ignored("--max-offset", "there is no subcarrier")
    is_stereo = recording.channels == 2 if recording else True
    is_complex = recording.is_complex if recording else not target.startswith("audio:")
    if not is_complex and not (is_stereo and hints.channel is None):
        warn_ignored("--part", "the input is not I/Q")


def _say_what_was_taken(recording: Recording, given: float | None) -> None:
    is_used = given and recording.rate_given(given) == given
    notes = [*recording.notes, *[f"the given rate of {metric(given or 0)} is used"] * bool(is_used)]
    click.echo(f"{recording.name}: {'; '.join(notes)}", err=True)


def _find_on_device(
    codes: list[Codebook], target: str, hints: Hints, tuning: Tuning, seconds: float | None
) -> Finding:
    """Listens and searches by turns, for about `seconds` or until there is a lamp."""
    began, turn = time.monotonic(), min(DEVICE_SECONDS, seconds or DEVICE_SECONDS)
    click.echo("searching for a lamp; commands are not received until it is found", err=True)
    while True:
        found = examine(codes, record(target, hints, tuning, turn), hints)
        if found.symbol_rate or (seconds is not None and time.monotonic() - began >= seconds):
            return found


def _adopt(
    found: Finding, listener: Listener, names: dict[str, str]
) -> tuple[Listener, Recording, int | None]:
    """The settings, the reading and the channel that the search has found."""
    if not found.symbol_rate:
        raise InputError("no signal was found at any symbol rate; 'gr_uep probe' says more")
    if not found.is_ours:
        raise InputError(mismatch_advice(found.mismatch, listener.codes, names))
    tuned, branch = found.listener, found.branch
    offset = tuned.max_offset if listener.max_offset is None else listener.max_offset
    listener = replace(listener, symbol_rate=tuned.symbol_rate, subcarrier=tuned.subcarrier)
    is_iq = found.excerpt.is_complex or branch.channel is None
    listener = replace(listener, max_offset=offset, part=branch.part if is_iq else None)
    reading = replace(found.reading, rival=None, subcarrier=None)
    return listener, as_iq(reading) if branch.channel is None else reading, branch.channel


def _hint(
    codes: list[Codebook], recording: Recording | None, hints: Hints, seconds: float | None
) -> Finding | None:
    """A lamp that other settings would receive."""
    if recording:
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the first reading has given them
            found = examine(codes, recording, hints, seconds, briefly=True)
            return found if found.symbol_rate else None
    return None


def _advise(
    hint: Finding | None,
    conditions: Conditions,
    codes: list[Codebook],
    names: dict[str, str],
    target: str,
) -> None:
    command = hint and rx_command(hint, [*names.values()], target)
    if conditions.locks:
        snrs = [status.snr_db for status in hint.locked] if hint else []
        better = snrs and median(snrs) > conditions.snr_db + _WEAK_DB
        advice = [f"try: {command}"] if better else conditions.advice()
        trouble = f"the signal was weak, at {conditions.snr_db:.1f} dB, so commands may be lost"
    elif hint and not command:
        rate = metric(hint.listener.symbol_rate)
        other = mismatch_advice(hint.mismatch, hint.listener.codes, names)
        raise InputError(f"{other}, and give --symbol-rate {rate}")
    elif hint:
        doubts = hint.reading.notes if FORMATS[hint.reading.format].is_raw else ()
        trouble, advice = "no signal was found with these settings", [*doubts, f"try: {command}"]
    else:
        advice = conditions.advice() or ["check the rates, the subcarrier and the wiring"]
        advice += format_advice(codes) if conditions.level else []
        trouble, advice = "no signal was found", [*advice, "'gr_uep probe' looks further"]
    warnings.warn("; ".join([trouble, *advice]), stacklevel=1)


@click.command()
@codes_option(required=True)
@click.option(
    "--symbol-rate",
    type=Hertz(*RATES, "auto"),
    required=True,
    metavar="HZ|auto",
    help="The lamp's symbols a second, such as 6k. auto searches as probe does.",
)
@input_options
@link_options
@click.option(
    "--max-offset", type=Hertz(), help="Subcarrier error to allow. [default: symbol rate / 2]"
)
@click.option(
    "--min-confidence",
    type=float,
    default=DEFAULT_LINK_CONFIDENCE,
    help="In nats; -inf rejects nothing.",
)
@click.option(
    "--false-budget",
    type=float,
    default=DEFAULT_FALSE_BUDGET,
    help="The most false commands an idle slot.",
)
@click.option(
    "--lamps",
    type=click.IntRange(1, MAX_LAMPS),
    default=1,
    metavar="N",
    help=f"The most senders to follow at once, up to {MAX_LAMPS}.",
)
@click.option(
    "--duration", type=click.FloatRange(0, 1e9), metavar="SECONDS", help="Stop after so long."
)
def rx(
    codes: list[str], target: str, channel: int | None, duration: float | None, **options: Any
) -> None:
    """Print one JSON object for each command received."""
    tuning, format = tuning_of(target, options), options.pop("format")
    check_not_input(STDOUT, *map(path_of, codes), *files_read(target))
    codebooks, forced = list(map(load, codes)), options["force_samp_rate"]
    names = names_by_fingerprint(codebooks, codes)
    recording = recording_of(target, format, options)
    options["samp_rate"] = None if forced and recording else options["samp_rate"]
    if recording and recording.notes:
        _say_what_was_taken(recording, forced or options["samp_rate"])
    rate = None if options["symbol_rate"] == "auto" else options["symbol_rate"]
    listener = Listener(codebooks, tuning=tuning, **options | {"symbol_rate": rate or 1.0})
    hints = Hints(listener.samp_rate, rate, listener.subcarrier, channel, listener.part)
    if rate:
        _warn_of_unused(hints, recording, target)

    printer = Printer(listener.codes, names)
    conditions = printer.conditions
    with own_stdout(target) as results, nullcontext() if recording else suppress(KeyboardInterrupt):
        if not rate:
            if recording:
                recording.rate_needed(hints.samp_rate)
            found = (
                examine(codebooks, recording, hints, duration, any_format=not format)
                if recording
                else _find_on_device(codebooks, target, hints, tuning, duration)
            )
            listener, reading, channel = _adopt(found, listener, names)
            recording = recording and reading
            click.echo(f"found a lamp: {' '.join(settings_of(found, target))}", err=True)
        events = (
            listener.from_recording(recording, channel, duration)
            if recording
            else listener.from_device(target, duration, channel)
        )
        printer.print(events, results)
    if conditions.mismatch and not conditions.locks:
        raise InputError(mismatch_advice(conditions.mismatch, listener.codes, names))
    if not conditions.locks or conditions.snr_db < _WEAK_DB:
        with own_stdout("-"):
            hint = _hint(codebooks, recording, replace(hints, channel=None, part=None), duration)
        _advise(hint, conditions, codebooks, names, target)
