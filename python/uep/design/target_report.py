# SPDX-License-Identifier: GPL-3.0-or-later
"""How a codebook meets its error targets, beside equal protection and the simulator's rates."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..code.codebook import Codebook
from ..code.link_hazards import link_hazards
from ..code.link_rules import LinkRules
from ..code.spec import LevelSpec, Spec, Targets
from ..simulate import simulate
from ..simulate.results import Estimate, Result
from .attempt import BASE_EFFORT, Designer
from .press_loss import link_loss
from .shaping import Shaper
from .union_bound import Rules, UnionBound, held_losses, listed, rounded_up

Progress = Callable[[str], None] | None

MOST_CHECKED_MESSAGES = 8192
"""A larger code can take the simulator minutes, so it is checked only on request."""
_PEER_EFFORT = 1 / 4  # it runs in every inspect
_CHECK_SAMPLES = 64


def equal_peer(code: Codebook, equal: Codebook, progress: Progress = None) -> Codebook:
    """The words of `equal`, dealt to the code's levels, with its targets and no favours.

    They are first annealed for the strictest target at the code's h, if that helps, so that the
    code gets no credit for merely knowing the channel.
    """
    targets = code.targets
    assert targets is not None
    level = LevelSpec("all", len(code), 1, max_loss=min(held_losses(targets)))
    spec = Spec(code.n, (level,), isi=targets.isi)
    if code.promise:
        spec = replace(spec, weight=code.promise.weight, max_run=code.promise.max_run)
    designer = Designer(
        progress=progress, effort=BASE_EFFORT // 4, status="weighing the equal code"
    )
    if equal.made is None:  # the code's own words, since no greater distance was found
        equal = designer.attempt(spec.with_distances([equal.levels[0].distance])) or equal
    words = Shaper(designer, spec, _PEER_EFFORT).polish(equal).words
    peer = Codebook(code.n, np.concatenate(words), [(v.name, v.size, ()) for v in code.levels])
    peer.targets = targets
    return peer


def _column(bound: UnionBound, favours: list[float], rules: Rules = None) -> dict[str, Any]:
    each = [rounded_up(need.esn0_db) for need in bound.requirements(favours, rules)]
    return {"esn0_db": max(each), "by_target": each, "favours": favours}


def _link_columns(code: Codebook, targets: Targets, bound: UnionBound) -> dict[str, Any]:
    """Format 1's are for one word, with favours. Format 2's is for a press, and needs no guard."""
    favours = [level.favour for level in code.levels]
    if code.air_format == 1 or link_hazards(code).refusal:
        rules = partial(LinkRules().rejection, code, targets.isi)
        return {
            name: _column(bound, favours, rules(name == "guarded")) for name in ("link", "guarded")
        }
    presses = link_loss(code, targets.isi)
    needed = {"max_loss": presses.needed, "max_false": presses.needed_against_false}
    each = [rounded_up(needed[kind](level, limit)) for level, kind, limit in listed(targets)]
    link = {"esn0_db": max(each), "by_target": each, "favours": [0.0] * len(favours)}
    return {"link": link, "guarded": None}


def _simulated(code: Codebook, results: list[Result], level: int, kind: str) -> Estimate:
    if kind == "max_loss":
        return results[level].mer
    return max(result.confusion[code.levels[level].name] for result in results)


def target_report(
    code: Codebook, equal: Codebook | None, check: bool, progress: Progress = None
) -> dict[str, Any]:
    """Plain data. Each Es/N0 is rounded up, so that the target is met at the figure given."""
    targets = code.targets
    assert targets is not None
    favours, plain = [level.favour for level in code.levels], [0.0] * len(code.levels)
    bound = UnionBound.of(code, targets, patient=False)
    columns = {"code": _column(bound, favours), "code_without_favours": _column(bound, plain)}
    on_link = _link_columns(code, targets, bound)
    sampled = bound.sampled
    if equal is not None:
        peer = UnionBound.of(equal_peer(code, equal, progress), targets, patient=False)
        columns["equal"] = _column(peer, plain)
        columns["equal_with_favours"] = _column(peer, peer.best_favours()[0])
        sampled |= peer.sampled
    esn0_db = columns["code"]["esn0_db"]
    rows: list[dict[str, Any]] = [
        {"level": code.levels[level].name, "kind": kind, "limit": limit}
        for level, kind, limit in listed(targets)
    ]
    if math.isfinite(esn0_db):
        for row, (level, kind, _) in zip(rows, listed(targets), strict=True):
            row["bound"] = bound.rate(level, kind, favours, esn0_db)
        if check:
            results = simulate(
                code,
                esn0_db,
                targets.isi,
                decoder="soft",
                method="rare-event",
                samples=_CHECK_SAMPLES,
            )
            for row, (level, kind, _) in zip(rows, listed(targets), strict=True):
                row["simulated"] = _simulated(code, results, level, kind)._asdict()
    return {"isi": targets.isi, "each": rows, "needs": columns, **on_link, "sampled": sampled}
