# SPDX-License-Identifier: GPL-3.0-or-later
"""design and inspect."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..code.codebook import FINGERPRINTS, Codebook
from ..code.comparison import compare as compare_codebooks
from ..code.levels import Level
from ..code.link_hazards import LinkHazards, describe_hazards, link_hazards
from ..code.link_rules import air_symbols
from ..code.properties import inter_level_rules, runs, weights
from ..design import DEFAULT_TIME_LIMIT
from ..design import design as design_codebook
from ..design.attempt import METHODS
from ..design.explore import best_equal_protection
from ..design.target_report import MOST_CHECKED_MESSAGES, target_report
from ..design.union_bound import listed
from ..errors import InputError
from ..files.loading import load, path_of, presets
from ..files.plots import check_plot_path, plot_distances
from ..files.table import TABLE_SUFFIXES
from ..files.text import check_not_input, check_writable
from ..uep_python import LAST_AIR_FORMAT
from ..units import time_text
from .air_table import air_report, air_table
from .common import (
    FILE,
    STDOUT,
    aligned,
    encoding_option,
    status_line,
    warn_if_encoding_unused,
    warn_ignored,
)
from .diffing import comparison_text
from .flicker_table import flicker_report, flicker_table
from .keeping import save_beside_the_old
from .limits import RATES, Hertz, Percent
from .target_tables import target_tables

_WORDS_ONLY = """\
The fingerprint covers the words alone. A copy with other names, or its rows in another order, has
the same one, so its lamps would be misread with no warning. To rule that out, convert it with
'gr_uep export CODE --fingerprint meanings -o NEW.json', and give the receivers both."""

check_option = click.option(
    "--check/--no-check",
    default=None,
    help=f"Simulate the rates that have targets. [default: up to {MOST_CHECKED_MESSAGES} messages]",
)


def _radius_notes(code: Codebook) -> list[str]:
    if not code.promise or code.targets:
        return []
    asked = [level.corrects for level in code.promise.levels]
    if len(set(asked)) == 1 or len({level.corrects for level in code.levels}) > 1:
        return []
    return [
        f"The radii asked for ({', '.join(map(str, asked))}) are so loose that every level came "
        f"out equally protected, correcting {code.levels[0].corrects}. For unequal protection, "
        "give error targets (max_loss) or greater radii; to save bits instead, try --shortest."
    ]


def _has_targets(code: Codebook) -> bool:
    return code.targets is not None and bool(listed(code.targets))


def _air_time(code: Codebook, level: Level, symbol_rate: float | None) -> dict[str, float | None]:
    symbols = air_symbols(code, level)
    seconds = symbol_rate and symbols / symbol_rate
    return {"copies": level.copies, "air_symbols": symbols, "air_time_s": seconds}


def _air_time_text(level: dict[str, Any]) -> str:
    seconds = level["air_time_s"]
    return time_text(seconds) if seconds else f"{level['air_symbols']:.0f} symbols"


def _report(
    code: Codebook, hazards: LinkHazards, symbol_rate: float | None = None
) -> dict[str, Any]:
    promised = [level.corrects for level in code.promise.levels] if code.promise else None
    if code.targets and not any(promised or ()):
        promised = None
    longest = runs(code)
    return {
        "length": code.n,
        "messages": len(code),
        "fingerprint": code.fingerprint,
        "covers_meanings": code.covers_meanings,
        "air_format": code.air_format,
        **({} if hazards.refusal else air_report(code, symbol_rate)),
        "made": code.made or None,
        "levels": [
            {key: getattr(level, key) for key in ("name", "size", "first", "distance", "corrects")}
            | {"promised": promised and promised[i], "weight": list(weight), "favour": level.favour}
            | _air_time(code, level, symbol_rate)
            for i, (level, weight) in enumerate(zip(code.levels, weights(code), strict=True))
        ],
        "distances": code.distances().tolist(),
        "inter_level_rules": inter_level_rules(code),
        "longest_run": {"in_a_word": longest.inside, "across_words": longest.across},
        "notes": _radius_notes(code),
        "link": {
            "refusal": hazards.refusal,
            "impassable": [code.name_of(id_) for id_ in hazards.impassable],
            "lookalikes": [code.name_of(id_) for id_ in hazards.lookalikes],
            "notes": describe_hazards(code, hazards),
        },
    }


def _comparisons(code: Codebook, compare: bool, check: bool | None) -> dict[str, Any]:
    """The parts of the report that take a search or a simulation."""
    parts: dict[str, Any] = {}
    with status_line() as progress:
        equal = best_equal_protection(code, progress) if compare else None
        if equal is not None:
            best = equal.levels[0]
            parts["equal_protection"] = {"distance": best.distance, "corrects": best.corrects}
        if _has_targets(code):
            check = len(code) <= MOST_CHECKED_MESSAGES if check is None else check
            parts["targets"] = target_report(code, equal, check, progress)
        else:
            warn_ignored("--check", "the codebook has no error targets")
    return parts


def _messages(code: Codebook) -> list[dict[str, Any]]:
    return [
        {"id": id_, "level": level.name, "message": code.name_of(id_), "codeword": word}
        for level, words in zip(code.levels, code.words(), strict=True)
        for id_, word in enumerate(words, level.first)
    ]


def _listing(messages: list[dict[str, Any]]) -> str:
    columns = ["message", "id", "level", "codeword"]
    return aligned([columns, *([row[key] for key in columns] for row in messages)])


def _for_json(value: object) -> object:
    """JSON has no infinity, which stands for a target that is never met, or always."""
    if isinstance(value, dict):
        return {key: _for_json(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_for_json, value))
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _summary(report: dict[str, Any]) -> str:
    title = "{messages} messages of {length} bits, fingerprint {fingerprint}".format_map(report)
    if report["made"]:
        title += f"\nMade by: {', '.join(map(str, report['made'].values()))}"
    equal = report.get("equal_protection")
    rows = [["level", "size", "first id", "promised", "corrects", "distance", "weight"]]
    favoured = any(level["favour"] for level in report["levels"])
    is_timed = any(level["copies"] > 1 or level["air_time_s"] for level in report["levels"])
    rows[0] += ["favour"] * favoured + ["copies", "air time"] * is_timed
    rows[0] += ["against equal"] * bool(equal)
    for level in report["levels"]:
        cells = [
            level[key] for key in ("name", "size", "first", "promised", "corrects", "distance")
        ]
        rows.append(["-" if cell is None else cell for cell in cells])
        rows[-1].append("{}-{}".format(*level["weight"]))
        if favoured:
            rows[-1].append(f"{level['favour']:.2f}")
        if is_timed:
            rows[-1] += [level["copies"], _air_time_text(level)]
        if equal:
            rows[-1].append(f"{level['corrects'] - equal['corrects']:+d}")
    targets = [target_tables(report["targets"])] if "targets" in report else []
    if targets and any(level["copies"] > 1 for level in report["levels"]):
        targets.append("These rates are of single words. 'gr_uep reach' gives those with copies.")
    air = [air_table(report)] if "frame" in report else []
    notes = [*report["notes"], *air, *report["link"]["notes"]]
    return "\n\n".join([title, aligned(rows), *targets, *notes])


def _spacing(rules: dict[str, bool]) -> str:
    """The rules compare measured distances, so a sound codebook need meet neither."""
    if rules["strong"]:
        return "Inter-level rules: the measured distances meet the basic and the strong one."
    if rules["basic"]:
        return "Inter-level rules: the measured distances meet the basic one."
    return (
        "Some level's words lie farther from each other than from another level's; "
        "'corrects' allows for that."
    )


def _details(report: dict[str, Any]) -> str:
    names = [level["name"] for level in report["levels"]]
    matrix = [
        [name, *("-" if d > report["length"] else d for d in row)]
        for name, row in zip(names, report["distances"], strict=True)
    ]
    lines = [
        f"Least distances\n{aligned([['', *names], *matrix])}\n",
        _spacing(report["inter_level_rules"]),
        "Longest run: {in_a_word} in a word, {across_words} across words".format_map(
            report["longest_run"]
        ),
    ]
    if equal := report.get("equal_protection"):
        lines.append(
            "The best equal-protection code found for this length and size corrects {corrects} "
            "(distance {distance}).".format_map(equal)
        )
    return "\n".join(lines)


@click.command()
@click.argument("spec", type=FILE)
@click.option("-o", "--out", type=FILE, required=True, help="The codebook to write.")
@click.option("--method", type=click.Choice(METHODS), default="auto", help="How to search.")
@click.option(
    "--length", type=int, help="Bits a word. A table of commands needs this or --shortest."
)
@click.option("--seed", type=int, help="In place of the spec's seed.")
@click.option("--weight", metavar="W", help="Ones a word: 22, or 22-23. In place of the spec's.")
@click.option("--max-run", type=int, metavar="R", help="The longest run of equal bits. Likewise.")
@click.option(
    "--fingerprint",
    type=click.Choice(FINGERPRINTS),
    help="What it covers; words is the form of earlier releases. [default: meanings]",
)
@click.option(
    "--air-format",
    type=click.IntRange(1, LAST_AIR_FORMAT),
    metavar="1|2",
    help="How it goes on the air. [default: the spec's, else that of --extend, else 1]",
)
@click.option("--shortest", is_flag=True, help="Find the shortest length that fits.")
@click.option("--esn0", type=float, help="The Es/N0, in dB, at which error targets must be met.")
@click.option("--effort", type=float, default=1.0, help="Scales the search for error targets.")
@click.option("--spend-spare", is_flag=True, help="Raise the radii, the most important first.")
@click.option(
    "--extend", metavar="CODE", help="Keep this codebook's words and names, and add to it."
)
@click.option("--time-limit", type=float, default=DEFAULT_TIME_LIMIT, help="Seconds.")
@click.option(
    "--compare/--no-compare",
    default=True,
    help="Show what equal protection needs for the error targets.",
)
@check_option
@encoding_option
def design(
    spec: Path,
    out: Path,
    extend: str | None,
    encoding: str | None,
    compare: bool,
    check: bool | None,
    **options: Any,
) -> None:
    """Find a codebook for SPEC: a YAML file, or a CSV or .xlsx of commands."""
    check_writable(out)
    if out.suffix.lower() in TABLE_SUFFIXES:
        raise InputError(f"a codebook is JSON and cannot go in {out}; name a new .json file")
    base = None if extend is None else path_of(extend)
    # Naming one file twice is a wish to grow it; reaching it in another way is an accident.
    in_place = base == out and extend not in presets()
    check_not_input(out, spec, None if in_place else base)
    check_not_input(STDOUT, spec, base)
    warn_if_encoding_unused(encoding, spec, base)
    deployed = None if extend is None else load(extend, encoding)
    with status_line() as progress:
        code = design_codebook(
            spec, extend=deployed, progress=progress, encoding=encoding, **options
        )
    save_beside_the_old(code, out, explain=not in_place)
    if not _has_targets(code):
        warn_ignored("--compare", "the spec has no error targets; 'inspect' compares radii")
    hazards = link_hazards(code)
    if code.air_format > 1:  # the designer has warned of too few copies
        hazards = replace(hazards, caution="")
    comparisons = _comparisons(code, compare and _has_targets(code), check)
    click.echo(_summary(_report(code, hazards) | comparisons))
    if deployed is not None:
        click.echo(f"\nAgainst {extend}:\n\n{comparison_text(compare_codebooks(deployed, code))}")


@click.command()
@click.argument("code")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--plot", type=FILE, help="Draw the distance matrix to a PNG, SVG or PDF file.")
@click.option(
    "--compare/--no-compare", default=True, help="Look for the best equal-protection code."
)
@check_option
@click.option("--messages", is_flag=True, help="List each message's id, level and word.")
@click.option("--symbol-rate", type=Hertz(*RATES), help="Adds air times, and the lamp's flicker.")
@click.option(
    "--depth",
    type=Percent(),
    default="100",
    help="For flicker: the share of the light that a dark symbol lacks.",
)
@click.option(
    "--brightness",
    type=Percent(10, 90),
    default="50",
    help="For flicker in on-air format 2: the share of the time that the lamp is lit.",
)
@encoding_option
def inspect(
    code: str,
    as_json: bool,
    plot: Path | None,
    compare: bool,
    check: bool | None,
    messages: bool,
    symbol_rate: float | None,
    depth: float,
    brightness: float,
    encoding: str | None,
) -> None:
    """Measure CODE: a preset, a codebook file, or a CSV or .xlsx of codewords."""
    if plot:
        check_plot_path(plot)
    for output in (plot, STDOUT):
        check_not_input(output, path_of(code))
    warn_if_encoding_unused(encoding, path_of(code))
    codebook = load(code, encoding)
    report = _report(codebook, link_hazards(codebook), symbol_rate)
    if symbol_rate and not report["link"]["refusal"]:
        report["flicker"] = flicker_report(codebook, symbol_rate, depth, brightness)
    else:
        for option in ("--depth", "--brightness"):
            warn_ignored(option, "it needs --symbol-rate, and a codebook that the link can carry")
    report |= _comparisons(codebook, compare, check)
    if messages:
        report["message_list"] = _messages(codebook)
    if plot:
        plot_distances(codebook, plot)
    if as_json:
        click.echo(json.dumps(_for_json(report), indent=2))
    else:
        listing = [_listing(report["message_list"])] if messages else []
        is_exposed = (
            codebook._has_names() and not codebook.covers_meanings and code not in presets()
        )
        notes = [flicker_table(report["flicker"])] if "flicker" in report else []
        notes += [_WORDS_ONLY] * is_exposed
        click.echo("\n\n".join([_summary(report), _details(report), *notes, *listing]))
