# SPDX-License-Identifier: GPL-3.0-or-later
"""probe."""

import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from ..code.codebook import Codebook
from ..errors import InputError
from ..files.loading import load, path_of, presets
from ..files.plots import check_plot_path
from ..files.text import check_not_input
from ..link.conditions import PLAIN_JITTER
from ..link.devices import is_device
from ..link.probe import (
    DEVICE_SECONDS,
    Finding,
    Hints,
    examine,
    record,
    with_input_measured,
)
from ..link.probe.plot import plot_finding
from ..link.probe.report import report
from ..uep_python import link_id
from ..units import duration as duration_text
from ..units import metric, time_text
from .common import FILE, STDOUT, codes_option
from .limits import RATES, Hertz
from .link import (
    files_read,
    input_options,
    json_line,
    link_options,
    own_stdout,
    recording_of,
    tuning_of,
)

_MOST_NAMES = 6
_PASSED_ON = (
    "encoding",
    "force_samp_rate",
    "time_unit",
    "decimal_mark",
    "freq",
    "gain",
    "antenna",
    "subdev",
)


def _flag(name: str, value: object) -> list[str]:
    text = metric(value) if isinstance(value, float) else str(value)
    if name == "time_unit" and isinstance(value, float):
        text = duration_text(value).removeprefix("steps of ").replace(" ", "")
    return [] if value is None else [f"--{name.replace('_', '-')}", text]


def settings_of(found: Finding, target: str) -> list[str]:
    """The options of rx that the search has settled."""
    reading, listener, branch = found.reading, found.listener, found.branch
    on_device, samp_rate = is_device(target), found.excerpt.samp_rate
    asked = click.get_current_context().params.get("format")
    format = reading.format if reading.is_guessed or reading.caveat or asked else None
    is_iq = found.excerpt.is_complex or branch.channel is None
    settings = {
        "symbol_rate": listener.symbol_rate,
        "samp_rate": float(samp_rate or 0) if on_device or samp_rate != reading.samp_rate else None,
        "format": None if on_device else format,
        "channel": branch.channel if reading.channels > 1 else None,
        "subcarrier": listener.subcarrier,
        "max_offset": listener.max_offset,
        "part": branch.part if is_iq and not listener.subcarrier else None,
    }
    return [word for name, value in settings.items() for word in _flag(name, value)]


def names_by_fingerprint(codes: Sequence[Codebook], sources: Sequence[str]) -> dict[str, str]:
    """Refuses what the receiver would, but by the files' names and before a device is opened."""
    first: dict[str, tuple[Codebook, str]] = {}
    for code, source in zip(codes, sources, strict=True):
        twin, name = first.setdefault(code.fingerprint, (code, str(source)))
        if twin is not code and twin._hash_of_meanings() != code._hash_of_meanings():
            shared = "link id" if link_id(twin) == link_id(code) else "fingerprint"
            raise InputError(
                f"{name} and {source} share a {shared} but differ in meaning, so no receiver can "
                "hold both; 'gr_uep diff' shows how, and what to do"
            )
    return {fingerprint: name for fingerprint, (_, name) in first.items()}


def rx_command(found: Finding, codes: Sequence[str], target: str) -> str | None:
    """None if the codebook is not known."""
    if not (names := codes if found.is_ours else [found.owner] * bool(found.owner)):
        return None
    given = click.get_current_context().params
    kept = (_flag(key, given[key] or None if key == "freq" else given[key]) for key in _PASSED_ON)
    words = [
        "gr_uep",
        "rx",
        *(word for name in names for word in _flag("code", name)),
        *settings_of(found, target),
    ]
    return shlex.join([*words, *(word for flag in kept for word in flag), "--from", target])


def _input_text(facts: dict[str, Any]) -> str:
    rate = f"{metric(facts['samp_rate'])} samples a second" if facts["samp_rate"] else None
    words = [
        facts["format"],
        f"{facts['channels']} channels" if facts["channels"] > 1 else None,
        rate and rate + ("" if facts["samp_rate_is_known"] else " (assumed)"),
        rate and f"looked at {facts['from']:.4g} to {facts['to']:.4g} s",
    ]
    return ", ".join(filter(None, words))


def _lamp_rows(facts: dict[str, Any], code: str) -> Iterator[tuple[str, str]]:
    on = [f"channel {facts['channel']}"] * (facts["channels"] > 1 and facts["channel"] is not None)
    parts = {"i": ["on I"], "q": ["on Q"], "envelope": ["a tone at the centre"], None: []}
    inverted = ["inverted"] * bool(facts["inverted"])
    yield "lamp", ", ".join(["found", *on, *parts[facts["part"]], *inverted])
    address = "" if facts["address"] is None else f", address {facts['address']}"
    yield "on air", f"format {facts['air_format']}{address}"
    theirs = ", ".join(facts["codebooks"]) or "unknown"
    yield "codebook", theirs if facts["codebook_matches"] or not code else f"{theirs}, not {code}"
    error = facts["clock_ppm"]
    sense = "" if not error else " slow" if error > 0 else " fast"
    clock = "" if error is None else f", clock error {abs(error)} ppm{sense}"
    yield "symbol rate", f"{metric(facts['symbol_rate'])}Bd{clock}"
    yield "subcarrier", f"{metric(facts['subcarrier'])}Hz" if facts["subcarrier"] else "none"
    if facts["snr_db"] is None:
        return
    yield "Es/N0", f"{facts['snr_db']:.1f} dB, ISI {facts['isi']:.2f}"
    if facts["jitter"] > PLAIN_JITTER:
        yield "jitter", f"{facts['jitter']:.1%} a symbol or more"
    yield "unreadable", f"{facts['unreadable']:,} of {facts['slots']:,} slots"
    margins = facts["margins_db"]
    each = (f"{name} {'none' if db is None else f'{db:+.1f} dB'}" for name, db in margins.items())
    yield "margins", ", ".join(each) if set(margins.values()) != {None} else "none"
    if set(facts["copies"].values()) != {1}:
        times = (
            f"{name} {time_text(seconds)}" + f" ({copies} copies)" * (copies > 1)
            for name, seconds in facts["air_times_s"].items()
            for copies in [facts["copies"][name]]
        )
        yield "air time", ", ".join(times)
    names = [*facts["commands"]]
    shown = ", ".join(names[:_MOST_NAMES] + ["..."] * (len(names) > _MOST_NAMES))
    yield "commands", f"{sum(facts['commands'].values())}: {shown}" if names else "none, just idle"


def _rows(facts: dict[str, Any], code: str) -> Iterator[tuple[str, str]]:
    yield "input", _input_text(facts)
    yield from (("reading", note) for note in facts["notes"])
    yield from _lamp_rows(facts, code) if facts["found"] else [("lamp", "none found")]
    yield "level", f"{facts['input_level']:.3g} RMS about {facts['input_mean']:.3g}"
    yield "clipping", f"{facts['clipping']:.1%} of the samples"
    interferers = (
        f"{metric(each['frequency'], 4)}Hz at {each['amplitude']:.3g} peak to peak"
        for each in facts["interferers"] or []
    )
    none = "not known without the codebook" if facts["interferers"] is None else "none"
    yield "other lamps", ", ".join(interferers) or none
    yield from (("advice", advice) for advice in facts["advice"])


@click.command()
@codes_option(required=False)
@input_options
@click.option(
    "--symbol-rate", type=Hertz(*RATES, "auto"), help="What the lamp should have. [default: auto]"
)
@link_options
@click.option(
    "--duration",
    type=click.FloatRange(0, 1e9, min_open=True),
    metavar="SECONDS",
    help=f"How much to look at. [default: {DEVICE_SECONDS:g} of a device]",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("-o", "--plot", type=FILE, help="Draw the waveform, the spectrum and the eye.")
def probe(
    codes: list[str],
    target: str,
    duration: float | None,
    as_json: bool,
    plot: Path | None,
    **options: Any,
) -> None:
    """Say what a recording or a device holds, and how to receive it."""
    tuning, format = tuning_of(target, options), options.pop("format")
    tried = codes or presets()
    for output in (STDOUT, plot):
        check_not_input(output, *map(path_of, tried), *files_read(target))
    if plot:
        check_plot_path(plot)
    codebooks = list(map(load, tried))
    names = names_by_fingerprint(codebooks, tried)
    recording = recording_of(target, format, options)
    rate = options.pop("symbol_rate")
    hints = Hints(symbol_rate=None if rate == "auto" else rate, **options)
    with own_stdout(target) as results:
        recording = recording or record(target, hints, tuning, duration or DEVICE_SECONDS)
        found = with_input_measured(examine(codebooks, recording, hints, duration, not format))
        facts = report(found, hints, names, bool(codes))
        facts["format"] = None if is_device(target) else facts["format"]
        facts["command"] = rx_command(found, codes or facts["codebooks"], target)
        if as_json:
            print(json_line(facts), file=results)
        else:
            lines = [f"{name:<13}{text}" for name, text in _rows(facts, " or ".join(codes))]
            for line in lines + (["", facts["command"]] if facts["command"] else []):
                print(re.sub("[\0-\x1f\x7f-\x9f]", " ", line), file=results)
        results.flush()
        if plot:
            plot_finding(found, target, plot)
