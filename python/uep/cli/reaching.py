# SPDX-License-Identifier: GPL-3.0-or-later
"""reach."""

import json
import math
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from ..code.fields import error_rate, name_text
from ..code.link_rules import LinkRules, air_symbols
from ..errors import InputError, brief
from ..files.loading import load, path_of
from ..files.plots import check_plot_path
from ..files.text import check_not_input
from ..reach.figure import plot_reach
from ..reach.goals import DEFAULT_MAX_LOSS, Goal
from ..reach.optics import ELECTRON
from ..reach.prediction import Prediction, predict
from ..reach.setup_file import read_setup
from ..units import time_text
from .common import FILE, STDOUT, aligned, bare_code_option, encoding_option

_TABULATED = ("ideal", "link")
_COPIES = (
    "A loss is of a press with all its copies, and a false message of one slot. The link reaches "
    "no further than {:g} dB, where it is slow to find the lamp."
)
_GUARDS = (
    "Its guard against a blocked beam leaves {guarded}, and {shaded} for the words that get "
    "through while shadows come and go. "
)


def _limits(given: Sequence[str], option: str) -> dict[str | None, float]:
    limits: dict[str | None, float] = {}
    for text in given:
        name, named, rate = text.rpartition("=")
        level = name_text(name, f"the level of {option}") if named else None
        if level in limits:
            raise InputError(f"{option} is given twice for {brief(level) if level else 'all'}")
        limits[level] = error_rate(rate, option)
    return limits


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _air_time(found: Prediction, goal: Goal) -> float:
    return air_symbols(found.code, found.code.levels[goal.level]) / found.optics.symbol_rate


def _entry(found: Prediction, goal: Goal) -> dict[str, Any]:
    entry = {
        "level": found.code.levels[goal.level].name,
        goal.kind: goal.limit,
        "from": goal.source,
        "copies": found.code.levels[goal.level].copies,
        "air_time_s": _air_time(found, goal),
    }
    return entry | {
        decoder: {
            "esn0_db": _finite(rates.needed_db(goal)),
            "reach_m": _finite(found.reach(decoder, goal)),
            "angle_deg": found.angle(decoder, goal),
        }
        for decoder, rates in found.rates.items()
    }


def _json(found: Prediction) -> str:
    report = {
        "isi": found.optics.isi,
        **asdict(found.rules),
        "distance_m": found.distance,
        "esn0_db": _finite(float(found.optics.esn0_db(found.distance))),
        "targets": [_entry(found, goal) for goal in found.goals],
    }
    return json.dumps(report, indent=2)


def _metres(distance: float) -> str:
    """Three digits, or all those before the point."""
    if not 0 < distance < math.inf:
        return "any" if distance else "none"
    return f"{distance:.{max(2 - math.floor(math.log10(distance)), 0)}f} m"


def _cells(found: Prediction, decoder: str, goal: Goal) -> list[str]:
    needed, angle = found.rates[decoder].needed_db(goal), found.angle(decoder, goal)
    return [
        f"{needed:.2f} dB" if math.isfinite(needed) else "any" if needed < 0 else "never",
        _metres(found.reach(decoder, goal)),
        "none" if angle is None else f"{angle:.1f} deg",
    ]


def _noise_budget(found: Prediction) -> str:
    optics = found.optics
    lit = float(optics.lit_current(found.edge))
    parts = optics.steady_noise() | {"the lamp's shot": 2 * ELECTRON * lit}
    total = sum(parts.values())
    ranked = sorted(parts.items(), key=lambda part: -part[1])
    shares = ", ".join(f"{name} {x / total:.0%}" for name, x in ranked if x / total >= 0.005)
    dark = optics.dark_symbols_gain_db(lit)
    less = "under 0.01 dB less" if dark < 0.01 else f"{dark:.2f} dB less" if dark < 99 else "none"
    return (
        f"At {_metres(found.edge)} the lamp gives {lit * 1e9:.3g} nA, beside "
        f"{optics.ambient_current * 1e6:.3g} uA of ambient light. The noise is "
        f"{math.sqrt(total) * 1e12:.3g} pA/rtHz: {shares}. That is a lit symbol's, and is used for "
        f"all; a dark one has {less}."
    )


def _text(found: Prediction) -> str:
    optics = found.optics
    rows = [["level", *["copies", "air time"] * found.code.has_copies, "target", "from"]]
    rows[0] += [cell for decoder in _TABULATED for cell in (f"{decoder}: Es/N0", "reach", "angle")]
    for goal in found.goals:
        level = found.code.levels[goal.level]
        price = [str(level.copies), time_text(_air_time(found, goal))] * found.code.has_copies
        start = [level.name, *price, f"{goal.kind} {goal.limit:g}", goal.source]
        rows.append(start + [c for decoder in _TABULATED for c in _cells(found, decoder, goal)])
    least = {
        name: _metres(min(found.reach(name, goal) for goal in found.goals)) for name in found.rates
    }
    guards = _GUARDS.format_map(least) if "guarded" in least else ""
    notes = [
        f"Reach with every target met: {least['link']} on the link, and "
        f"{least['ideal']} for the ideal soft decoder, which rejects nothing. The link "
        f"asks for a lead of {found.rules.min_confidence:g} nats, and holds false commands to "
        f"{found.rules.false_budget:g} an idle slot. {guards}All are given the timing and the "
        "gain, which a real receiver has to estimate: allow for that in the margin.",
        f"Reach is along the lamp's axis. Angles are from the axis, at {found.distance:g} m, where "
        f"Es/N0 on the axis is {float(optics.esn0_db(found.distance)):.1f} dB. The ISI coefficient "
        f"is {optics.isi:g}, and a margin of {optics.margin_db:g} dB is held back.",
        *[_COPIES.format(found.rates["link"].presses.faintest_db)] * found.code.has_copies,
        _noise_budget(found),
    ]
    return "\n\n".join([aligned(rows), *(textwrap.fill(note, 96) for note in notes)])


@click.command()
@click.argument("setup", type=FILE)
@bare_code_option
@encoding_option
@click.option(
    "--max-loss",
    multiple=True,
    metavar="[LEVEL=]RATE",
    help=f"May be repeated. [default: the setup's, else the code's, else {DEFAULT_MAX_LOSS:g}]",
)
@click.option(
    "--max-false", multiple=True, metavar="[LEVEL=]RATE", help="Likewise, for false messages."
)
@click.option(
    "--distance",
    type=click.FloatRange(1e-3, 1e9),
    metavar="METRES",
    help="Where to find the angles. [default: the setup's, else 90% of the shortest reach]",
)
@click.option(
    "--min-confidence",
    type=click.FloatRange(0, 1000),
    default=LinkRules.min_confidence,
    metavar="NATS",
    help="The lead that the link's receiver asks for.",
)
@click.option(
    "--false-budget",
    type=click.FloatRange(1e-30, 1),
    default=LinkRules.false_budget,
    metavar="RATE",
    help="Its most false commands an idle slot.",
)
@click.option(
    "-o", "--out", type=FILE, help="A PNG, SVG or PDF file. [default: reach.png; none with --json]"
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def reach(
    setup: Path,
    code: str,
    encoding: str | None,
    max_loss: tuple[str, ...],
    max_false: tuple[str, ...],
    distance: float | None,
    min_confidence: float,
    false_budget: float,
    out: Path | None,
    as_json: bool,
) -> None:
    """Say how far each level meets its target, for the lamp and photodiode in SETUP."""
    if out := out or (None if as_json else Path("reach.png")):
        check_plot_path(out)
    for output in (out, STDOUT):
        check_not_input(output, setup, path_of(code))
    limits = {
        "max_loss": _limits(max_loss, "--max-loss"),
        "max_false": _limits(max_false, "--max-false"),
    }
    described = read_setup(setup, encoding)
    described = replace(described, distance=distance or described.distance)
    rules = LinkRules(min_confidence, false_budget)
    found = predict(load(code, encoding), described, limits, rules)
    if out:
        plot_reach(found, f"{Path(code).name} with {setup.name}", out)
    click.echo(_json(found) if as_json else _text(found))
    if out:
        click.echo(f"The plot is in {out}", err=True)
