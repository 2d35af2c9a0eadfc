# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's experiment: a layered code against tag + BCH, on AWGN and on VLC-ISI.

The paper's code runs on fixed points. Any other code's curves may lie elsewhere, so its AWGN sweep
goes as far as they need to cross BER 1e-4, and its other points keep their places relative to that.
"""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from numpy.typing import ArrayLike

from ..code.codebook import Codebook
from ..errors import InputError, brief, suggestion
from ..files.loading import load
from ..files.table import as_text_cell, format_rows
from ..files.text import write_text
from . import sweep_points
from .baselines import Baselines, match_baselines
from .comparison import LAYERED, TARGET_BER, Comparison, Curves, ber_curve, markdown, markdown_text
from .flowgraph import count_in_flowgraph
from .result_file import describe, write_results
from .results import Result, from_counts
from .settings import Point

PAPER_CODE = "paper45"
ISI_ESN0_DB = 6.0
SWEEPS = {
    "awgn": [Point(float(esn0), 0.0) for esn0 in range(-4, 15)],
    "isi": [Point(ISI_ESN0_DB, step / 20) for step in range(11)],
}
DEFAULT_FRAMES = 2_400_000
OUTPUTS = (
    *(f"{name}.csv" for name in (*SWEEPS, "gains", "gca_gap")),
    *(f"{metric}_{sweep}.png" for metric in ("ber", "gca") for sweep in SWEEPS),
    "summary.md",
)
_ENOUGH_ERRORS = 150
_LOW_SNR_DB = 0.0
_PAPER_LEVELS = 6
_MOST_SHOWN = 4  # levels; more make the figures unreadable
_FURTHEST_DB = 30  # no word of 1 to 256 bits crosses further from 0 dB
_FINEST_STEP_DB = 0.25
# What the paper's text reports.
_PAPER_GAIN_DB = {"D": "about 3", "F": "about 4"}
_PAPER_GCA_GAP = {"F": "about 10"}
_PAPER_NOTE = (
    "The paper does not state its sizes, radii, tags or SNR convention; these figures\n"
    "rest on ours. "
)


def default_frames(code: Codebook) -> int:
    """Levels share the frames, and none gets fewer than one of the paper's."""
    return DEFAULT_FRAMES * max(len(code.levels), _PAPER_LEVELS) // _PAPER_LEVELS


@dataclass(frozen=True)
class Experiment:
    """What is None or empty is chosen to suit the code."""

    frames: int = DEFAULT_FRAMES
    seed: int = 1
    code: Codebook = field(default_factory=lambda: load(PAPER_CODE))
    name: str = PAPER_CODE
    levels: Sequence[str] = ()
    radii: str | None = None
    esn0: ArrayLike | None = None
    isi: ArrayLike | None = None
    isi_esn0: float | None = None

    @cached_property
    def _is_papers(self) -> bool:
        paper = load(PAPER_CODE)
        same_names = [v.name for v in self.code.levels] == [v.name for v in paper.levels]
        return same_names and self.code.fingerprint == paper.fingerprint

    @cached_property
    def _matched(self) -> tuple[list[Baselines], list[str]]:
        return match_baselines(self.code, self.radii)

    @cached_property
    def comparison(self) -> Comparison:
        sizes = {level.name: level.size for level in self.code.levels}
        for level in self.levels:
            if level not in sizes:
                raise InputError(f"the code has no level {brief(level)}{suggestion(level, sizes)}")
        names = list(sizes)
        usual = names if len(names) <= _MOST_SHOWN else [names[i] for i in (0, len(names) // 2, -1)]
        return Comparison({v: sizes[v] for v in self.levels or usual}, self._matched[0])

    def schemes(self) -> dict[str, Codebook]:
        baselines = self.comparison.baselines
        return {LAYERED: self.code} | {k: v for pair in baselines for k, v in pair.codes.items()}

    def planned(self) -> dict[str, list[Point]]:
        """The sweeps, before the results add points or move the ISI sweep's Es/N0."""
        leaks = [point.isi for point in SWEEPS["isi"]] if self.isi is None else self.isi
        return {
            "awgn": SWEEPS["awgn"] if self.esn0 is None else sweep_points(self.esn0, 0),
            "isi": sweep_points(ISI_ESN0_DB if self.isi_esn0 is None else self.isi_esn0, leaks),
        }

    def measure(self, point: Point, number: int) -> dict[str, list[Result]]:
        """Runs a twelfth of the frames, and the rest unless every level has errors enough."""
        schemes = self.schemes()
        codes, seed = list(schemes.values()), (self.seed << 8) + 2 * number
        first = max(self.frames // 12, 1)
        counts = count_in_flowgraph(codes, point, first, seed)
        enough = _ENOUGH_ERRORS * max(self.frames / default_frames(self.code), 1)
        if self.frames > first and any(level.errors < enough for code in counts for level in code):
            more = count_in_flowgraph(codes, point, self.frames - first, seed + 1)
            counts = [
                [a + b for a, b in zip(*pair, strict=True)]
                for pair in zip(counts, more, strict=True)
            ]
        return {
            name: [from_counts(code, point, level) for level in levels]
            for (name, code), levels in zip(schemes.items(), counts, strict=True)
        }

    def run(self, folder: Path, on_point: Callable[[], object]) -> str:
        """Writes the CSV files, plots and tables, and returns the tables.

        `on_point` is called after each planned point.
        """
        planned = self.planned()
        awgn: Curves = {name: [] for name in self.schemes()}
        isi: Curves = {name: [] for name in awgn}

        def add(curves: Curves, point: Point, first_number: int) -> None:
            number = first_number + len(curves[LAYERED]) // len(self.code.levels)
            for name, results in self.measure(point, number).items():
                curves[name] = sorted(curves[name] + results, key=lambda r: (r.esn0_db, r.isi))

        adapts = self.esn0 is None and not self._is_papers
        for point in planned["awgn"]:
            if not (adapts and self._ends_clean(awgn)):
                add(awgn, point, 0)
            on_point()
        if adapts:
            while (wanted := next(self._missing(awgn), None)) is not None:
                add(awgn, Point(wanted, 0.0), 0)
        esn0 = self._working_esn0(awgn) if self.isi_esn0 is None else self.isi_esn0
        for point in planned["isi"]:
            add(isi, Point(esn0, point.isi), 64)
            on_point()
        self._write_sweep(folder, "awgn", awgn, "AWGN")
        self._write_sweep(folder, "isi", isi, f"VLC-ISI at Es/N0 = {esn0:g} dB")
        return self._write_tables(folder, awgn)

    def _ends_clean(self, awgn: Curves) -> bool:
        """Points past one with no errors at all would cost the most, and show nothing."""
        last = [r for results in awgn.values() for r in results[-len(self.code.levels) :]]
        return bool(last) and not any(r.errors for r in last)

    def _working_esn0(self, awgn: Curves) -> float:
        """The first whole dB at which the code's levels are all under the target."""
        if self._is_papers:
            return ISI_ESN0_DB
        curves = [ber_curve(awgn[LAYERED], level) for level in self.comparison.levels]
        failing = max(
            (x for curve in curves for x, y in curve if y >= TARGET_BER), default=-math.inf
        )
        above = (x for x, _ in curves[0] if x > failing)
        return float(math.ceil(min(above, default=failing)))

    def _low_esn0(self, awgn: Curves) -> float:
        return self._working_esn0(awgn) - ISI_ESN0_DB + _LOW_SNR_DB

    def _missing(self, awgn: Curves) -> Iterator[float]:
        """Values of Es/N0 that the tables still need."""
        curves = [
            ber_curve(results, v) for results in awgn.values() for v in self.comparison.levels
        ]
        for curve in curves:
            (first, worst), (last, best) = curve[0], curve[-1]
            if best >= TARGET_BER and last < _FURTHEST_DB:
                yield last + 1
            if (worst < TARGET_BER or first > self._low_esn0(awgn)) and first > -_FURTHEST_DB:
                yield first - 1
            for (x0, y0), (x1, y1) in pairwise(
                curve
            ):  # a steep curve can fall to no errors at once
                if y0 >= TARGET_BER and y1 == 0 and x1 - x0 > _FINEST_STEP_DB:
                    yield (x0 + x1) / 2

    def _write_sweep(self, folder: Path, sweep: str, curves: Curves, channel: str) -> None:
        how = {"decoder": "hard", "method": "flowgraph", "seed": self.seed}
        columns = {name: describe(code) | how for name, code in self.schemes().items()}
        write_results(folder / f"{sweep}.csv", [(r, columns[k]) for k in curves for r in curves[k]])
        whose = "" if self._is_papers else f"{self.name}: "
        for metric in ("ber", "gca"):
            title = f"{whose}{metric.upper()} on {channel}, hard decisions"
            axis = "esn0_db" if sweep == "awgn" else "isi"
            self.comparison.plot(curves, axis, metric, title, folder / f"{metric}_{sweep}.png")

    def _write_tables(self, folder: Path, awgn: Curves) -> str:
        baselines = self.comparison.baselines
        claimed = self._is_papers and any(pair.radii == "promised" for pair in baselines)
        aim = self._low_esn0(awgn)
        low = min((r.esn0_db for r in awgn[LAYERED]), key=lambda esn0: abs(esn0 - aim))
        gains = self.comparison.gains(awgn, _PAPER_GAIN_DB if claimed else {})
        gaps = self.comparison.gca_gaps(awgn, low, _PAPER_GCA_GAP if claimed and low == aim else {})
        for name, table in (("gains", gains), ("gca_gap", gaps)):
            rows = ([as_text_cell(level), *cells] for level, *cells in table)
            write_text(folder / f"{name}.csv", format_rows(rows))
        gain, lead = (f", and the layered code's {x}" for x in ("gain", "lead in points"))
        causes = "too few frames" if self.esn0 is None else "too few frames or too narrow a sweep"
        summary = (
            f"Es/N0 in dB for BER 1e-4 on AWGN{gain if baselines else ''}\n\n{markdown(gains)}\n"
            f"GCA in % at Es/N0 = {low:g} dB{lead if baselines else ''}\n\n{markdown(gaps)}\n"
            f"{self._notes()}{_PAPER_NOTE if claimed else ''}"
        )
        if claimed or any("n/a" in row[1:] for row in gains):
            summary += f"n/a: {causes} to count errors on both sides of BER 1e-4."
        summary = summary.rstrip() + "\n"
        write_text(folder / "summary.md", summary)
        return summary

    def _notes(self) -> str:
        baselines, left_out = self._matched
        if self._is_papers and [pair.radii for pair in baselines] == ["promised"]:
            return ""
        code = self.code
        notes = [f"{self.name}: {len(code)} messages of {code.n} bits, hard decisions."]
        notes += [*(pair.description() for pair in baselines), *left_out]
        if 1 in self.comparison.levels.values():
            notes.append("(MER): a level of one word carries no bits, so its MER stands for BER.")
        if any(level.favour for level in code.levels):
            notes.append("Favours act only under soft decisions, so they play no part here.")
        return "".join(f"{textwrap.fill(markdown_text(note), 96)}\n\n" for note in notes)
