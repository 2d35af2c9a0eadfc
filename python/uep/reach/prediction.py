# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's error rates, carried through the optics to distances and angles."""

import math
import warnings
from dataclasses import dataclass, replace

from ..code.codebook import Codebook
from ..code.link_hazards import describe_hazards, link_hazards
from ..code.link_rules import LinkRules
from ..errors import InputError
from .goals import Goal, Limits, gather_goals
from .optics import Optics
from .rates import Rates, rates_of

_NEAR_THE_EDGE = 0.9  # of the shortest reach: 1.8 dB to spare, so that the angles differ by level
_FEWEST_ELECTRONS = 1000  # a symbol; with so many, Poisson's tail at 1e-9 is 3 times Gauss's


@dataclass(frozen=True)
class Setup:
    """What a setup file says."""

    optics: Optics
    limits: Limits
    isi: float | None = None
    """None leaves it to the code's targets."""
    distance: float | None = None
    """At which the angles are found."""


@dataclass(frozen=True)
class Prediction:
    code: Codebook
    optics: Optics
    goals: list[Goal]
    rules: LinkRules
    rates: dict[str, Rates]
    """By decoder: ideal; link, which rejects by `rules`; and in on-air format 1, guarded against a
    blocked beam too, and shaded, which is that while shadows come and go."""
    chosen_distance: float | None

    def reach(self, decoder: str, goal: Goal) -> float:
        return self.optics.reach(self.rates[decoder].needed_db(goal))

    def angle(self, decoder: str, goal: Goal) -> float | None:
        return self.optics.angle_for(self.rates[decoder].needed_db(goal), self.distance)

    @property
    def edge(self) -> float:
        """The shortest of the link's reaches, among goals that are met somewhere but not always."""
        reaches = (self.reach("link", goal) for goal in self.goals)
        return min((reach for reach in reaches if 0 < reach < math.inf), default=1.0)

    @property
    def distance(self) -> float:
        return self.chosen_distance or float(f"{_NEAR_THE_EDGE * self.edge:.2g}")


def predict(code: Codebook, setup: Setup, options: Limits, rules: LinkRules) -> Prediction:
    goals = gather_goals(code, {"setup": setup.limits, "option": options})
    if code.air_format == 1 and setup.optics.brightness != Optics.brightness:
        raise InputError(
            "on-air format 1 cannot be dimmed, so the setup may give no led.brightness; or convert "
            "the codebook with 'gr_uep export --air-format 2'"
        )
    usual_isi = code.targets.isi if code.targets else 0.0
    optics = replace(setup.optics, isi=usual_isi if setup.isi is None else setup.isi)
    hazards = replace(link_hazards(code), lookalikes=())  # those come late, but they come
    for note in describe_hazards(code, hazards):
        warnings.warn(f"{note} The figures leave that out.", stacklevel=2)
    rates = rates_of(code, optics.isi, goals, rules, shaded=True)
    found = Prediction(code, optics, goals, rules, rates, setup.distance)
    if optics.noise_electrons(float(optics.lit_current(found.edge))) < _FEWEST_ELECTRONS:
        warnings.warn(
            "a symbol has too few electrons for the noise to be Gaussian; the figures are rough",
            stacklevel=2,
        )
    return found
