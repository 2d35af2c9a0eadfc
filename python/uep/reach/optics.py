# SPDX-License-Identifier: GPL-3.0-or-later
"""Es/N0 from a lamp, a photodiode and the line of sight between them. docs/reach.md has sources.

A lamp of power P whose intensity halves at the angle a is Lambertian of order
m = -ln 2 / ln cos a. At the distance d and the angle phi from its axis, a photodiode of area A,
turned by psi from the lamp, gathers P (m + 1) A cos^m(phi) cos(psi) / (2 pi d^2).

The noise is white, with the one-sided density N0 = 2 q I + 4 k T / R + i^2: shot noise of all the
current, thermal noise of the feedback resistor, and the amplifier's own. Averaged over a symbol at
the rate Rs it has the variance N0 Rs / 2. Counted in the signal current S, that is this project's
1 / (2 Es/N0), so Es/N0 = S^2 / (Rs N0).

A lit symbol has more shot noise than a dark one. All symbols are given the lit one's, which can
only raise each rival word's chance to win.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

ELECTRON = 1.602176634e-19  # C
BOLTZMANN = 1.380649e-23  # J/K
ROOM_TEMPERATURE = 300.0  # K
FACINGS = ("parallel", "lamp")


def lambertian_order(half_angle: float) -> float:
    return -math.log(2) / math.log(math.cos(math.radians(half_angle)))


def beam_solid_angle(half_angle: float) -> float:
    """The lamp's power over its intensity on the axis, in steradians."""
    return 2 * math.pi / (lambertian_order(half_angle) + 1)


@dataclass(frozen=True)
class Optics:
    """In SI units, with angles in degrees from the axis."""

    power: float
    """Of the light of a lit symbol."""
    half_angle: float
    area: float
    responsivity: float
    field_of_view: float
    ambient_current: float
    symbol_rate: float
    depth: float = 1.0
    """The share of the light that a dark symbol lacks."""
    dark_current: float = 0.0
    amplifier_noise: float = 0.0
    """In A per root hertz, at its input."""
    resistance: float = math.inf
    temperature: float = ROOM_TEMPERATURE
    facing: str = "parallel"
    """The photodiode's axis is parallel to the lamp's, or points at the lamp."""
    isi: float = 0.0
    margin_db: float = 0.0
    brightness: float = 0.5
    """The share of the time that the lamp is lit. Away from half, its pulses or gaps narrow."""

    def steady_noise(self) -> dict[str, float]:
        """The densities, in A^2/Hz, that do not depend on our lamp."""
        return {
            "ambient shot": 2 * ELECTRON * self.ambient_current,
            "dark shot": 2 * ELECTRON * self.dark_current,
            "thermal": 4 * BOLTZMANN * self.temperature / self.resistance,
            "amplifier": self.amplifier_noise**2,
        }

    @property
    def _steady_density(self) -> float:
        return sum(self.steady_noise().values())

    @property
    def _snr_scale(self) -> float:
        """Es/N0 is this times I^2 / N0, where I is the lamp's current in a run of lit symbols."""
        # ISI spreads light and adds none, so the model's lit run, 1 + 2h, is the full swing.
        signal = self.depth * 2 * min(self.brightness, 1 - self.brightness) / (1 + 2 * self.isi)
        return signal**2 / self.symbol_rate * 10 ** (-self.margin_db / 10)

    @property
    def _falloff(self) -> float:
        """The power of the angle's cosine by which the current falls."""
        return lambertian_order(self.half_angle) + (self.facing == "parallel")

    @property
    def widest(self) -> float:
        """The angle past which the photodiode sees nothing of the lamp."""
        return self.field_of_view if self.facing == "parallel" else 90.0

    def lit_current(self, distance: ArrayLike, angle: ArrayLike = 0.0) -> NDArray[np.float64]:
        share = self.area / (beam_solid_angle(self.half_angle) * np.square(distance))
        cosine = np.cos(np.radians(angle)) * (np.abs(angle) <= self.widest)
        # Close up the formula would gather more light than there is.
        gathered = np.minimum(share * cosine**self._falloff, 1)
        return np.asarray(self.responsivity * self.power * gathered)

    def esn0_db(self, distance: ArrayLike, angle: ArrayLike = 0.0) -> NDArray[np.float64]:
        """Less the margin; minus infinity where no light arrives."""
        lit = self.lit_current(distance, angle)
        noise = np.maximum(self._steady_density + 2 * ELECTRON * lit, np.finfo(float).tiny)
        with np.errstate(divide="ignore"):
            return np.asarray(10 * np.log10(self._snr_scale * lit**2 / noise))

    def current_for(self, esn0_db: float) -> float:
        """The lit current that gives this Es/N0: the root of I^2 = g (N + 2 q I)."""
        g = 10 ** (esn0_db / 10) / self._snr_scale
        return g * ELECTRON + math.sqrt((g * ELECTRON) ** 2 + g * self._steady_density)

    def reach(self, esn0_db: float) -> float:
        """How far along the axis this Es/N0 is had; 0 if nowhere."""
        if esn0_db == -math.inf:
            return math.inf
        share = self.current_for(esn0_db) / (self.responsivity * self.power)
        return math.sqrt(self.area / beam_solid_angle(self.half_angle) / share) if share <= 1 else 0

    def angle_for(self, esn0_db: float, distance: float) -> float | None:
        """How far from the axis this Es/N0 is had at this distance; None if not even on it."""
        if (reach := self.reach(esn0_db)) < distance:
            return None
        cosine = (distance / reach) ** (2 / self._falloff)
        return min(math.degrees(math.acos(cosine)), self.widest)

    def dark_symbols_gain_db(self, lit: float) -> float:
        """How much less noise a dark symbol has than a lit one, at this lit current."""
        noise = self._steady_density + 2 * ELECTRON * lit
        dark = noise - 2 * ELECTRON * lit * self.depth
        return 10 * math.log10(noise / dark) if dark > 0 else math.inf

    def noise_electrons(self, lit: float) -> float:
        """The count of electrons in a symbol whose shot noise would equal all the noise."""
        return (self._steady_density / (2 * ELECTRON) + lit) / (ELECTRON * self.symbol_rate)
