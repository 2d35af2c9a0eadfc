# SPDX-License-Identifier: GPL-3.0-or-later
"""Meeting error targets at a given Es/N0: whether it can be done, and in how few bits."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from statistics import NormalDist

from ..code.codebook import Codebook
from ..code.link_hazards import LinkHazards
from ..code.spec import Spec
from .attempt import Designer
from .bounds import broken_bound
from .shaping import Candidate, Shaper
from .union_bound import esn0_of

_SCOUT_EFFORT = 1 / 16
# About the most that the full effort gains on a scout.
_EFFORT_GAIN_DB = 0.3

Shaped = tuple[Codebook, LinkHazards, float]


def _needed_separations(spec: Spec) -> Iterator[tuple[float, str]]:
    """How many standard deviations of noise some two words must lie apart, and whose they are.

    However it decides between two words z standard deviations apart, a receiver that errs with
    chance a on one and b on the other has Q^-1(a) + Q^-1(b) <= z, by the Neyman-Pearson lemma.
    """

    def deviations(*rates: float | None) -> float:
        given = [rate for rate in rates if rate is not None]
        return -NormalDist().inv_cdf(min(given)) if given else -math.inf

    for level in spec.levels:
        if level.size > 1:
            yield 2 * deviations(level.max_loss), f"two messages of level {level.name}"
    for pair in combinations(spec.levels, 2):
        for one, other in (pair, pair[::-1]):
            apart = deviations(one.max_loss) + deviations(other.max_loss, one.max_false)
            yield apart, f"levels {pair[0].name} and {pair[1].name}"


def out_of_reach(spec: Spec, esn0_db: float) -> str | None:
    """Why no words can meet the targets at this Es/N0, if just two of them show it."""
    deviations, whose = max(_needed_separations(spec), default=(0.0, ""))
    low, high = spec.weight or (0, spec.length)
    furthest = math.sqrt(min(spec.length, 2 * high, 2 * max(spec.length - low, 0))) * (
        1 + 2 * spec.isi
    )
    if deviations > 0 and (least := esn0_of(furthest / deviations)) > esn0_db:
        return (
            f"telling {whose} apart so surely takes at least {least:.2f} dB with {spec.length} bits"
        )
    return None


def shortest_for_targets(
    designer: Designer, spec: Spec, esn0_db: float, effort: float
) -> Shaped | None:
    """The shortest codebook found, up to the spec's length, that meets the targets at `esn0_db`.

    The Es/N0 needed falls about as 1 / length, so each quick search says where to try next. The
    full effort then goes to the shortest length that passed, and to those just under it.
    """
    specs = {n: replace(spec, length=n) for n in range(1, spec.length + 1)}
    lengths = [n for n, each in specs.items() if not out_of_reach(each, esn0_db)]
    while lengths and broken_bound(specs[lengths[0]]):
        del lengths[0]
    if not lengths:
        return None
    scouted: dict[int, Candidate | None] = {}

    def search(n: int, share: float) -> Candidate | None:
        if (start := designer.attempt(specs[n])) is None:
            return None
        return Shaper(designer, specs[n], effort * share).search(start)

    def shortfall(n: int) -> float:
        if n not in scouted:
            scouted[n] = search(n, _SCOUT_EFFORT)
        return found.esn0_db - esn0_db if (found := scouted[n]) else math.inf

    failed, passed, n, stride = lengths[0] - 1, lengths[-1] + 1, lengths[0], 1
    while passed - failed > 1:
        lacking = shortfall(n)
        failed, passed = (failed, n) if lacking <= 0 else (n, passed)
        guess = math.ceil(n * 10 ** (min(lacking, 3) / 10))
        if passed > lengths[-1]:  # a fixed weight makes the gain of length dwindle
            guess, stride = max(guess, n + stride), 2 * stride
        elif math.isinf(lacking):
            guess = (failed + passed) // 2
        n = min(max(guess, failed + 1), passed - 1)

    def settled(n: int) -> Shaped | None:
        if shortfall(n) > _EFFORT_GAIN_DB:
            return None
        shaper = Shaper(designer, specs[n], effort)
        found = filter(None, [search(n, 1), scouted[n]])
        shaped = shaper.finish(min(found, key=lambda candidate: candidate.esn0_db))
        return shaped if shaped[2] <= esn0_db else None

    best = None
    for n in range(passed - 1, lengths[0] - 1, -1):
        if (shorter := settled(n)) is None:
            break
        best = shorter
    # Suiting the link may cost a little, so the length that passed may yet fail.
    longer = map(settled, range(passed, min(passed + 3, lengths[-1] + 1)))
    return best or next(filter(None, longer), None)
