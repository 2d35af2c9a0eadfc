# SPDX-License-Identifier: GPL-3.0-or-later
"""design, inspect and export."""

import json
from pathlib import Path
from typing import Any

import click

from ..codebook import Codebook
from ..design import DEFAULT_TIME_LIMIT
from ..design import design as design_codebook
from ..design.attempt import METHODS
from ..design.explore import best_equal_protection
from ..errors import InputError
from ..export import FORMATS
from ..export import export as export_codebook
from ..files.spec_file import TABLE_SUFFIXES
from ..files.text import check_writable
from ..loading import load
from ..plots import check_plot_path, plot_distances
from ..properties import inter_level_rules, runs, weights
from .common import FILE, aligned, status_line


def _report(code: Codebook) -> dict[str, Any]:
    promised = [level.corrects for level in code.promise.levels] if code.promise else None
    longest = runs(code)
    return {
        "length": code.n,
        "messages": len(code),
        "fingerprint": code.fingerprint,
        "made": code.made or None,
        "levels": [
            {key: getattr(level, key) for key in ("name", "size", "first", "distance", "corrects")}
            | {"promised": promised and promised[i], "weight": list(weight)}
            for i, (level, weight) in enumerate(zip(code.levels, weights(code), strict=True))
        ],
        "distances": code.distances().tolist(),
        "inter_level_rules": inter_level_rules(code),
        "longest_run": {"in_a_word": longest.inside, "across_words": longest.across},
    }


def _summary(report: dict[str, Any]) -> str:
    title = "{messages} messages of {length} bits, fingerprint {fingerprint}".format_map(report)
    if report["made"]:
        title += f"\nMade by: {', '.join(map(str, report['made'].values()))}"
    equal = report.get("equal_protection")
    rows = [["level", "size", "first id", "promised", "corrects", "distance", "weight"]]
    rows[0] += ["against equal"] * bool(equal)
    for level in report["levels"]:
        cells = [
            level[key] for key in ("name", "size", "first", "promised", "corrects", "distance")
        ]
        rows.append(["-" if cell is None else cell for cell in cells])
        rows[-1].append("{}-{}".format(*level["weight"]))
        if equal:
            rows[-1].append(f"{level['corrects'] - equal['corrects']:+d}")
    return f"{title}\n\n{aligned(rows)}"


def _details(report: dict[str, Any]) -> str:
    names = [level["name"] for level in report["levels"]]
    matrix = [
        [name, *("-" if d > report["length"] else d for d in row)]
        for name, row in zip(names, report["distances"], strict=True)
    ]
    rules = (
        f"{rule} {'holds' if ok else 'fails'}" for rule, ok in report["inter_level_rules"].items()
    )
    lines = [
        f"Least distances\n{aligned([['', *names], *matrix])}\n",
        f"Inter-level rules, on the measured intra-level distances: {', '.join(rules)}",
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
@click.option("--length", type=int, help="Bits a word. A CSV of commands needs this or --shortest.")
@click.option("--seed", type=int, help="In place of the spec's seed.")
@click.option("--shortest", is_flag=True, help="Find the shortest length that fits.")
@click.option("--spend-spare", is_flag=True, help="Raise the radii, the most important first.")
@click.option(
    "--extend", metavar="CODE", help="Keep this codebook's words and names, and add to it."
)
@click.option("--time-limit", type=float, default=DEFAULT_TIME_LIMIT, help="Seconds.")
def design(spec: Path, out: Path, extend: str | None, **options: Any) -> None:
    """Find a codebook for SPEC, a YAML file or a CSV of commands."""
    check_writable(out)
    if out.resolve() == spec.resolve() or out.suffix.lower() in TABLE_SUFFIXES:
        raise InputError(f"a codebook is JSON and cannot go in {out}; name a new .json file")
    deployed = None if extend is None else load(extend)
    with status_line() as progress:
        code = design_codebook(spec, extend=deployed, progress=progress, **options)
    code.save(out)
    click.echo(_summary(_report(code)))


@click.command()
@click.argument("code")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--plot", type=FILE, help="Draw the distance matrix to a PNG, SVG or PDF file.")
@click.option(
    "--compare/--no-compare", default=True, help="Look for the best equal-protection code."
)
def inspect(code: str, as_json: bool, plot: Path | None, compare: bool) -> None:
    """Measure CODE: a preset, a codebook file or a CSV of codewords."""
    if plot:
        check_plot_path(plot)
    codebook = load(code)
    report = _report(codebook)
    if compare:
        with status_line() as progress:
            equal = best_equal_protection(codebook, progress).levels[0]
        report["equal_protection"] = {"distance": equal.distance, "corrects": equal.corrects}
    if plot:
        plot_distances(codebook, plot)
    click.echo(
        json.dumps(report, indent=2) if as_json else f"{_summary(report)}\n\n{_details(report)}"
    )


@click.command()
@click.argument("code")
@click.option("--format", "format_", type=click.Choice([*FORMATS, "json"]), required=True)
@click.option("-o", "--out", type=FILE, required=True, help="The file to write.")
@click.option("--prefix", default="uep", help="What the C header's names start with.")
def export(code: str, format_: str, out: Path, prefix: str) -> None:
    """Write CODE as a C header, CSV, .npy or a codebook file."""
    if format_ == "json":
        load(code).save(out)
    else:
        export_codebook(load(code), out, format_, prefix)
