# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures. Matplotlib loads only when one is drawn."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..code.codebook import Codebook
from ..errors import InputError
from .text import check_writable, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")
_AXES = {
    "esn0_db": "Es/N0 (dB)",
    "isi": "ISI coefficient h",
    "ber": "Bit error rate",
    "mer": "Message error rate",
    "gca": "Group classification accuracy",
    "level_error": "Level error rate (1 - GCA)",
    "rejection": "Rejection rate",
}
# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999999")
_LINES = ("-", "--", ":", "-.")
_MARKERS = "osD^PX*"
_PANELS_A_ROW = 3
_LEGEND_ROWS = 20  # as many as a figure's height holds


@dataclass(frozen=True)
class Curve:
    series: str
    level: str
    points: list[tuple[float, float, float, float]]
    """x, the rate, and its interval's low and high."""
    condition: str = ""
    """What was held fixed, such as the Es/N0 of a sweep over ISI."""


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"cannot draw {path}: name a file that ends in {', '.join(FORMATS)}")
    check_writable(path)


def plain(text: str) -> str:
    """Users' text is neither mathematics nor control codes."""
    return re.sub(r"[\x00-\x1f]", " ", text).replace("$", r"\$")


@contextmanager
def new_figure(path: Path | None, size: tuple[float, float]) -> Iterator[Any]:
    """A figure with no file is pyplot's, so that pyplot.show() and notebooks show it."""
    import matplotlib
    from matplotlib.figure import Figure

    shape = {"figsize": size, "layout": "constrained"}
    if path is None:
        from matplotlib import pyplot

        # Outside rc_context, which would undo the settings of a backend that this starts.
        figure = pyplot.figure(**shape)
    else:
        check_plot_path(path)
        figure = Figure(dpi=120, **shape)
    with matplotlib.rc_context({"text.usetex": False, "svg.fonttype": "none"}):
        yield figure
        if path is not None:
            with replacing(path) as scratch:
                figure.savefig(scratch, format=path.suffix[1:].lower())


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def add_legend(axes: Any, keys: Sequence[tuple[str, Any]], title: str) -> None:
    """Puts labels and their handles to the right of the axes."""
    legend = axes.legend(
        [handle for _, handle in keys],
        ["x"] * len(keys),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        title=title,
        handlelength=3,
        ncol=-(-len(keys) // _LEGEND_ROWS),
    )
    for text, (label, _) in zip(legend.get_texts(), keys, strict=True):
        text.set_text(plain(label))  # a label given with a leading _ would be dropped


def _draw(axes: Any, curve: Curve, logarithmic: bool, style: dict[str, Any]) -> bool:
    """Returns whether a point with no errors was drawn as a bound."""
    x, rate, low, high = np.array(sorted(curve.points)).reshape(-1, 4).T
    clean = rate == (0 if logarithmic else 1)
    # The line breaks at a point with no errors: drawn across it, it would look like an error floor.
    seen = np.where(np.isfinite(rate) & ~clean, rate, np.nan)
    bars = np.nan_to_num([rate - low, high - rate]).clip(0)
    if np.isfinite(seen).any():  # else Matplotlib warns
        axes.errorbar(x, seen, bars, markersize=4, linewidth=1.3, elinewidth=0.8, **style)
    axes.plot(
        x[clean],
        (high if logarithmic else low)[clean],
        linestyle="none",
        marker="v" if logarithmic else "^",
        markersize=5,
        markerfacecolor="none",
        color=style["color"],
    )
    return bool(clean.any())


def _line(series: int) -> dict[str, Any]:
    return {"linestyle": _LINES[series % len(_LINES)], "marker": _MARKERS[series % len(_MARKERS)]}


def _keys(
    levels: Sequence[str], series: Sequence[str], bound_marker: str | None
) -> list[tuple[str, Any]]:
    """The legend. `levels` is empty where each has a panel of its own."""
    from matplotlib.lines import Line2D

    by_level = len(levels) > 1
    keys = [
        (f"Level {v}", Line2D([], [], color=colour(i), linewidth=5))
        if by_level
        else (f"Level {v}:", Line2D([], [], linestyle="none"))
        for i, v in enumerate(levels)
    ]
    for i, name in enumerate(series):
        shade = "0.25" if by_level else colour(i)
        keys.append((name, Line2D([], [], color=shade, markersize=4, **_line(i))))
    if bound_marker:
        mark = Line2D([], [], color="0.25", linestyle="none", marker=bound_marker, mfc="none")
        keys.append(("no errors: 95% bound", mark))
    return keys


def plot_curves(
    curves: Sequence[Curve],
    x: str,
    metric: str,
    title: str,
    path: Path | None,
    panel_a_level: bool = False,
) -> "Figure":
    """The line tells the series. So does the colour, unless a panel has levels to tell apart."""
    series = list(dict.fromkeys(curve.series for curve in curves))
    levels = list(dict.fromkeys(curve.level for curve in curves))
    logarithmic = metric != "gca"
    count = len(levels) if panel_a_level else 1
    rows = math.ceil(count / _PANELS_A_ROW)
    columns = math.ceil(count / rows)
    size = (9, 5) if count == 1 else (2.4 + 3.3 * columns, 0.6 + 3.6 * rows)
    label = _AXES.get(metric, f"Share taken for a wrong message of level {metric[3:-1]}")
    conditions = dict.fromkeys(f"at {curve.condition}" for curve in curves if curve.condition)
    with new_figure(path, size) as figure:
        grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
        panels = list(grid.flat[:count])
        for spare in grid.flat[count:]:
            spare.remove()
        panels[0].set_yscale("log" if logarithmic else "linear")
        bounded = False
        for curve in curves:
            which, level = series.index(curve.series), levels.index(curve.level)
            style = _line(which) | {"color": colour(level if len(levels) > count else which)}
            bounded |= _draw(panels[level % count], curve, logarithmic, style)
        marker = ("v" if logarithmic else "^") if bounded else None
        keys = _keys(levels if count == 1 else [], series, marker)
        add_legend(panels[columns - 1], keys, "Bars: 95% intervals")
        for axes, level_name in zip(panels, levels, strict=False):
            axes.set_title(plain(title if count == 1 else f"Level {level_name}"))
            axes.grid(alpha=0.3)
        for axes in panels[-columns:]:
            axes.set_xlabel(plain(", ".join([_AXES[x], *conditions])))
            axes.tick_params(labelbottom=True)
        for axes in panels[::columns]:
            axes.set_ylabel(plain(label))
        if count > 1:
            figure.suptitle(plain(title))
        if logarithmic:
            bottom, top = panels[0].get_ylim()
            panels[0].set_ylim(max(bottom, 1e-16 if top > 1e-12 else 0), min(top, 1.5))
    return figure


def plot_distances(code: Codebook, path: Path) -> None:
    distances = code.distances() % (code.n + 1)  # 0 for a one-word level
    names = [plain(level.name) for level in code.levels]
    side = max(4.5, 0.3 * len(names))
    with new_figure(path, (side + 1.3, side)) as figure:
        axes = figure.add_subplot(xlabel="Level", ylabel="Level")
        axes.set_title(f"Least distances, {len(code)} words of {code.n} bits")
        image = axes.imshow(distances, cmap="Blues", vmin=0, vmax=max(distances.max(), 1))
        figure.colorbar(image, label="Hamming distance")
        slanted = {"rotation": 40, "ha": "right"} if max(map(len, names)) > 3 else {}
        axes.set_xticks(range(len(names)), names, **slanted)
        axes.set_yticks(range(len(names)), names)
        for (p, q), distance in np.ndenumerate(distances):
            shade = "white" if image.norm(distance) > 0.55 else "black"
            axes.text(q, p, distance or "-", ha="center", va="center", color=shade)
