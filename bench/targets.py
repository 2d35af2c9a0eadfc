# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs to error targets: their gain, their price, and counts that confirm them.

With no arguments it runs every part; else those named: headline, isi, others, catalogues.
"""

import math
import sys
import time
from dataclasses import replace
from typing import Any

import numpy as np
from common import SPECS, Array, finish, report
from gnuradio import analog, blocks, gr, uep
from gnuradio.uep.code.link_hazards import link_hazards
from gnuradio.uep.design.target_report import equal_peer, target_report
from gnuradio.uep.files.loading import PRESET_FOLDER
from gnuradio.uep.files.spec_file import read_spec
from scipy.optimize import brentq, minimize
from scipy.special import log_ndtr, logsumexp

TARGETS45 = read_spec(PRESET_FOLDER / "targets45.yml")


def spec(length: int, *levels: tuple[int, float], **more: Any) -> dict[str, Any]:
    return {"length": length, "levels": [{"size": s, "max_loss": r} for s, r in levels], **more}


def designed(name: str, given: Any, least_gain: float, most_db: float | None = None) -> Any:
    start = time.process_time()
    code = uep.design(given, time_limit=math.inf)
    report(f"{name}: design, CPU s", time.process_time() - start, most=60)
    needs = target_report(code, uep.best_equal_protection(code), check=False)["needs"]
    own, bare, equal, favoured = (need["esn0_db"] for need in needs.values())
    report(f"{name}: Es/N0, dB", own, most=most_db, detail=f"{bare} without its favours")
    detail = f"equal protection needs {equal}, and {favoured} with favours"
    report(f"{name}: gain, dB", equal - own, least_gain, detail=detail)
    report(f"{name}: words that trouble the link", sum(link_hazards(code).severity()[:2]), most=0)
    return code


def limit_of_any_code(code: Any) -> float:
    """The union bound's Es/N0 if words could be any points on the sphere that holds binary ones.

    A pair's chance is convex in its distance, so equal distances between two levels are best. Then
    only the levels' centroids are left to choose, with the favours.
    """
    sizes = np.array([level.size for level in code.levels], float)
    count, targets = len(sizes), code.targets
    false_logs = np.log([rate or 1 for rate in targets.max_false])

    def room(x: Array) -> Array:
        favours, centroids = x[1 : count + 1], x[count + 1 :].reshape(count, count)
        cosines = centroids @ centroids.T
        lengths = cosines.diagonal().copy()
        np.fill_diagonal(cosines, (sizes * lengths - 1) / (sizes - 1))
        d = np.maximum(code.n * (1 - cosines) / 2, 0.1)
        margins = (d + favours[:, None] - favours) / (2 * uep.noise_sigma(x[0]) * np.sqrt(d))
        logs = log_ndtr(-margins) + np.log(sizes - np.eye(count))
        losses = np.log(targets.max_loss) - logsumexp(logs, axis=1)
        return np.concatenate([losses, (false_logs - logs).ravel(), 1 - lengths])

    start = np.r_[6, np.arange(count), np.random.default_rng(0).normal(0, 0.1, count**2)]
    rules = {"type": "ineq", "fun": room}
    best = minimize(lambda x: x[0], start, constraints=rules, options={"maxiter": 500})
    assert best.success
    return float(best.x[0])


def counted_in_flowgraph(code: Any, esn0_db: float, frames: int) -> list[Any]:
    flowgraph, add = gr.top_block(), blocks.add_ff()
    source, sink = uep.message_source(code, count=frames), uep.ber_sink(code, report_every=0)
    channel = [blocks.uchar_to_float(), uep.vlc_isi_channel(code.targets.isi), add]
    decoder = uep.soft_decoder(code, code.targets.isi)
    flowgraph.connect(source, uep.encoder(code), *channel, decoder, (sink, 1))
    noise = analog.noise_source_f(analog.GR_GAUSSIAN, uep.noise_sigma(esn0_db), 1)
    flowgraph.connect(noise, (add, 1))
    flowgraph.connect(source, (sink, 0))
    flowgraph.run()
    return list(sink.counts())


def confirm(name: str, code: Any) -> None:
    """The two commonest losses. A count may pass its target by three standard deviations."""
    esn0_db, isi = uep.required_esn0(code), code.targets.isi
    counts = {
        "Monte Carlo": uep.simulate(code, esn0_db, isi, decoder="soft", max_frames=4_000_000),
        "flowgraph": counted_in_flowgraph(code, esn0_db, 3_000_000),
    }
    for how, levels in counts.items():
        for level, limit, count in zip(
            code.levels[:2], code.targets.max_loss, levels, strict=False
        ):
            most = limit + 3 * math.sqrt(limit / count.frames)
            detail = f"{count.errors} of {count.frames}, for a target of {limit:g}"
            what = f"{name}: {level.name} lost, {how}"
            report(what, count.errors / count.frames, most=most, detail=detail)


def hard_esn0(code: Any) -> float:
    """Where hard decisions meet every max_loss, by the rare-event method."""
    points = np.arange(4, 14, 0.25)
    rates = [result.mer.value for result in uep.simulate(code, points, method="rare-event")]
    excess = np.log(np.reshape(rates, (len(points), -1)) / code.targets.max_loss).max(axis=1)
    return float(brentq(lambda db: np.interp(db, points, excess), points[0], points[-1]))


def headline() -> None:
    code = designed("targets45", TARGETS45, 1.6, most_db=4.85)
    report("targets45: the limit of any code, dB", limit_of_any_code(code))
    confirm("targets45", code)
    esn0_db, v2x45 = uep.required_esn0(code), uep.load("v2x45")
    v2x45.targets = code.targets
    equal = equal_peer(code, uep.best_equal_protection(code))
    free = uep.best_equal_protection(uep.load("paper45"))
    free = uep.Codebook(free.n, free.packed(), [(v.name, v.size, ()) for v in code.levels])
    for how, each in {"no": free, "with": uep.with_best_favours(free, code.targets)}.items():
        report(
            f"equal protection, unbalanced, {how} favours, dB",
            uep.required_esn0(each, code.targets),
        )
    for name, other in {"equal protection": equal, "v2x45": v2x45, "targets45": code}.items():
        plain = other.with_favours([0] * len(other.levels))
        report(f"{name}: Es/N0 without favours, dB", uep.required_esn0(plain))
        report(
            f"{name}: with the best favours, dB", uep.required_esn0(uep.with_best_favours(other))
        )
        on_link = target_report(other, None, check=False)
        detail = f"{on_link['guarded']['esn0_db']} guarded"
        report(f"{name}: on the link, dB", on_link["link"]["esn0_db"], detail=detail)
        radii = [level.corrects for level in other.levels]
        report(f"{name}: with hard decisions, dB", hard_esn0(other), detail=f"corrects {radii}")
        for how, each in {"no favours": plain, "favours": uep.with_best_favours(other)}.items():
            results = uep.simulate(each, esn0_db, decoder="soft", method="rare-event", samples=64)
            false = max(result.confusion["F"].value for result in results[:-1])
            detail = f"A loses {results[0].mer.value:.2g}, F {results[-1].mer.value:.2g}"
            report(f"{name}, {how}: taken for F at {esn0_db:.2f} dB", false, detail=detail)


def isi() -> None:
    code = designed("h = 0.3", replace(TARGETS45, isi=0.3), 1.6)
    confirm("h = 0.3", code)
    own, unaware = uep.required_esn0(code), uep.load("targets45")
    for how, other in (
        ("as it is", unaware),
        ("retuned", uep.with_best_favours(unaware, code.targets)),
    ):
        needed = uep.required_esn0(other, code.targets)
        report(f"h = 0.3: gain over targets45 {how}, dB", needed - own, 0.1, detail=f"{needed:.2f}")
    report("h = 0.3: its Es/N0 at h = 0, dB", uep.required_esn0(code, unaware.targets))


def others() -> None:
    designed("24 bits", spec(24, (32, 1e-2), (12, 1e-4), (2, 1e-8), weight=12), 1)
    designed("63 bits", spec(63, (400, 1e-3), (40, 1e-6), (8, 1e-9)), 1)
    designed("128 bits", spec(128, (100, 1e-4), (4, 1e-12)), 1)
    designed("32 bits", spec(32, (2000, 1e-3), (32, 1e-6), (4, 1e-10)), 1)


def catalogues() -> None:
    designed("40 bits", spec(40, (20_000, 1e-2), (100, 1e-7), (4, 1e-12), weight=[19, 21]), 1)
    designed("catalogue45", SPECS / "catalogue45.yml", 1)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (headline, isi, others, catalogues)}
    for name in sys.argv[1:] or parts:
        parts[name]()
    finish()
