# SPDX-License-Identifier: GPL-3.0-or-later
"""Each level's loss against distance and against angle."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files.plots import add_legend, colour, new_figure, plain
from .prediction import Prediction
from .rates import lowest_shown

_POINTS = 600
_STYLES: dict[str, dict[str, Any]] = {
    "link": {"linewidth": 1.6},
    "ideal": {"linewidth": 0.9, "linestyle": "--"},
}
_MARK = {"marker": "o", "markersize": 6, "markeredgecolor": "white", "linestyle": "none"}


def _curves(axes: Any, found: Prediction, x: NDArray[Any], esn0_db: NDArray[Any]) -> None:
    for decoder, style in _STYLES.items():
        for level in range(len(found.code.levels)):
            axes.plot(x, found.rates[decoder].loss(level, esn0_db), color=colour(level), **style)
    axes.set(xlim=(x[0], x[-1]), yscale="log", ylim=(lowest_shown(found.goals), 1))
    axes.grid(alpha=0.3)


def _angles(found: Prediction, lowest_db: float, highest_db: float) -> NDArray[Any]:
    """Those over which the loss is on the scale, and a little past the field of view if it cuts."""
    optics = found.optics
    first, last = (optics.angle_for(db, found.distance) for db in (highest_db, lowest_db))
    last = last or optics.widest
    first = first if first and first < last else 0
    return np.linspace(
        first, min(last + 0.1 * (last - first) * (last == optics.widest), 90), _POINTS
    )


def plot_reach(found: Prediction, title: str, path: Path) -> None:
    from matplotlib.lines import Line2D

    optics, goals = found.optics, [goal for goal in found.goals if goal.kind == "max_loss"]
    lowest, highest = (max(found.rates[name].span[end] for name in _STYLES) for end in (0, 1))
    reaches = [reach for goal in goals if 0 < (reach := found.reach("link", goal)) < math.inf]
    furthest = max([optics.reach(lowest), *(1.05 * reach for reach in reaches)]) or found.edge
    distances = np.linspace(optics.reach(highest) or furthest / _POINTS, furthest, _POINTS)
    angles = _angles(found, lowest, highest)

    with new_figure(path, (12, 5)) as figure:
        along, across = figure.subplots(1, 2, sharey=True)
        _curves(along, found, distances, optics.esn0_db(distances))
        _curves(across, found, angles, optics.esn0_db(found.distance, angles))
        if not any(np.any(line.get_ydata() > lowest_shown(goals)) for line in across.lines):
            near = optics.esn0_db(found.distance) > lowest
            note = "under the scale wherever the lamp is in view" if near else "out of reach"
            across.text(0.5, 0.5, note, ha="center", transform=across.transAxes)
        for goal in goals:
            along.plot(found.reach("link", goal), goal.limit, color=colour(goal.level), **_MARK)
            if (angle := found.angle("link", goal)) is not None and angle < optics.widest:
                across.plot(angle, goal.limit, color=colour(goal.level), **_MARK)
        keys = [
            (f"Level {level.name}", Line2D([], [], color=colour(number), linewidth=5))
            for number, level in enumerate(found.code.levels)
        ]
        for decoder, label in (("link", "with rejection"), ("ideal", "no rejection")):
            keys.append((f"{decoder}: {label}", Line2D([], [], color="0.25", **_STYLES[decoder])))
        keys.append(("target", Line2D([], [], color="0.25", **_MARK)))
        if angles[-1] > optics.widest:
            keys.append(("out of view", across.axvspan(optics.widest, angles[-1], color="0.85")))
        add_legend(across, keys, "Soft decisions")
        along.set(xlabel="Distance along the lamp's axis (m)", ylabel="Share of messages lost")
        across.set(xlabel=f"Angle from the lamp's axis (degrees), at {found.distance:g} m")
        figure.suptitle(plain(title))
