# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables and figures that set a code beside its baselines."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from ..files.plots import Curve, plot_curves
from .baselines import Baselines
from .results import Estimate, Result

LAYERED = "layered"
TARGET_BER = 1e-4

Curves = dict[str, list[Result]]
"""By scheme: every level's result at every point."""
Table = list[list[str]]


def bit_errors(result: Result) -> Estimate:
    """A level of one word carries no bits, so its MER stands in."""
    return result.mer if result.frames and math.isnan(result.ber.value) else result.ber


def ber_curve(results: Sequence[Result], level: str) -> list[tuple[float, float]]:
    return sorted((r.esn0_db, bit_errors(r).value) for r in results if r.level == level)


def crossing(results: list[Result], level: str) -> float:
    """Where BER falls through the target, between two points with errors; else NaN."""
    for (x0, y0), (x1, y1) in pairwise(ber_curve(results, level)):
        if y0 >= TARGET_BER > y1 > 0:
            return x0 + (x1 - x0) * math.log(y0 / TARGET_BER) / math.log(y0 / y1)
    return math.nan


@dataclass(frozen=True)
class Comparison:
    levels: Mapping[str, int]
    """The sizes of the levels to show, by name."""
    baselines: Sequence[Baselines]

    def _label(self, level: str, metric: str) -> str:
        return level + " (MER)" * (metric == "ber" and self.levels[level] == 1)

    def plot(self, curves: Curves, axis: str, metric: str, title: str, path: Path) -> None:
        def point(r: Result) -> tuple[float, float, float, float]:
            return getattr(r, axis), *(bit_errors(r) if metric == "ber" else r.gca)

        drawn = [
            Curve(name, self._label(v, metric), [point(r) for r in results if r.level == v])
            for name, results in curves.items()
            for v in self.levels
        ]
        plot_curves(drawn, axis, metric, title, path, panel_a_level=True)

    def gains(self, curves: Curves, paper: Mapping[str, str]) -> Table:
        return self._table(lambda name, level: crossing(curves[name], level), "ber", paper)

    def gca_gaps(self, curves: Curves, esn0_db: float, paper: Mapping[str, str]) -> Table:
        def percent(name: str, level: str) -> float:
            found = (r for r in curves[name] if (r.level, r.esn0_db) == (level, esn0_db))
            return 100 * next(found).gca.value

        return self._table(percent, "gca", paper)

    def _table(
        self, figure: Callable[[str, str], float], metric: str, paper: Mapping[str, str]
    ) -> Table:
        """`paper` has the paper's claims by level. They concern the promised radii."""
        sign, lead = (-1, "gain") if metric == "ber" else (1, "lead")
        if not self.baselines:
            alone = ([self._label(v, metric), _cell(figure(LAYERED, v))] for v in self.levels)
            return [["level", LAYERED], *alone]
        both = len(self.baselines) > 1
        header = ["level", *["radii"] * both, LAYERED, "repetition tags", "optimal tags"]
        header += [f"{lead} over repetition", f"{lead} over optimal", *["paper"] * bool(paper)]
        rows = [header]
        for baselines in self.baselines:
            for level in self.levels:
                own, *others = (figure(name, level) for name in (LAYERED, *baselines.codes))
                cells = map(_cell, [own, *others, *(sign * (own - other) for other in others)])
                claim = paper.get(level, "") if baselines.radii == "promised" else ""
                start = [self._label(level, metric), *[baselines.radii] * both]
                rows.append([*start, *cells, *[claim] * bool(paper)])
        return rows


def _cell(number: float) -> str:
    return "n/a" if math.isnan(number) else f"{number:.1f}"


def markdown_text(text: str) -> str:
    """Users' text is no markup. An underscore inside a word is none anyway."""
    return re.sub(r"[\\|*`<\[$]|\b_|_\b", r"\\\g<0>", re.sub(r"[\x00-\x1f]", " ", text))


def markdown(table: Table) -> str:
    rows = [list(map(markdown_text, row)) for row in table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "".join(
        "| " + " | ".join(cell.rjust(w) for cell, w in zip(line, widths, strict=True)) + " |\n"
        for line in lines
    )
