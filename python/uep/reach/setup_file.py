# SPDX-License-Identifier: GPL-3.0-or-later
"""The YAML that describes a lamp and a photodiode to gr_uep reach."""

import math
import os
import warnings
from collections.abc import Mapping
from typing import Any

from ..code.fields import RATE_KEYS, error_rate, isi_coefficient, known_keys, name_text
from ..errors import InputError, brief, folded
from ..files.encoding import decode_text
from ..files.text import PathLike, read_bytes, reading
from ..files.yaml_text import parse_yaml
from .goals import Limits
from .optics import FACINGS, ROOM_TEMPERATURE, Optics, beam_solid_angle
from .prediction import Setup
from .quantities import Unit, quantity

_ANGLES = {"": 1, "deg": 1, "degree": 1, "degrees": 1, "°": 1, "rad": 180 / math.pi}
_ROOT_HERTZ = ("A/rtHz", "A/√Hz", "A/sqrtHz", "A/Hz1/2", "A/Hz0.5")
_CURRENT = Unit("A", 0, 1, {"A": 1})
_EFFICACY = ("300 lm/W", Unit("lm/W", 1, 683, {"lm/W": 1}, False))  # 683 is pure green's
_ZERO_CELSIUS = 273.15

# An example of each key's value, and its units.
_QUANTITIES: dict[str, tuple[Any, ...]] = {
    "led.power": (
        "0.5 W",
        Unit("W", 1e-12, 1e4, {"W": 1}),
        Unit("lm", 1e-9, 1e7, {"lm": 1}),
        Unit("cd", 1e-9, 1e7, {"cd": 1}),
    ),
    "led.efficacy": _EFFICACY,
    "led.half_angle": ("60 deg", Unit("deg", 0.01, 89, _ANGLES, False)),
    "led.depth": ("20%", Unit("", 1e-6, 1, {"": 1, "%": 0.01}, False)),
    "led.brightness": ("20%", Unit("%", 10, 90, {"%": 1}, False)),
    "photodiode.area": (
        "7.5 mm2",
        Unit("mm2", 1e-6, 1e6, {"mm2": 1, "cm2": 100, "m2": 1e6}, False),
    ),
    "photodiode.responsivity": ("0.4 A/W", Unit("A/W", 1e-6, 2, {"A/W": 1, "": 1})),
    "photodiode.field_of_view": ("60 deg", Unit("deg", 0.01, 90, _ANGLES, False)),
    "photodiode.dark_current": ("2 nA", _CURRENT),
    "ambient.light": (
        "5 W/m2",
        Unit("W/m2", 0, 1e5, {"W/m2": 1, "W/cm2": 1e4}),
        Unit("lx", 0, 1e7, {"lx": 1, "lux": 1}),
        _CURRENT,
    ),
    "ambient.efficacy": _EFFICACY,
    "amplifier.noise": ("2 pA/rtHz", Unit("A/rtHz", 0, 1e-3, dict.fromkeys(_ROOT_HERTZ, 1))),
    "amplifier.resistance": (
        "100 kohm",
        Unit("ohm", 1, 1e12, {"ohm": 1, "ohms": 1, "Ω": 1, "": 1}),
    ),
    "amplifier.temperature": (
        "300 K",
        Unit("K", 1, 1000, {"K": 1}, False),
        Unit("°C", -272, 700, {"°C": 1, "C": 1}, False),
    ),
    "symbol_rate": ("6 kBd", Unit("Bd", 1, 1e12, {"Bd": 1, "baud": 1, "Hz": 1, "": 1})),
    "margin": ("3 dB", Unit("dB", 0, 100, {"dB": 1, "": 1}, False)),
    "distance": ("2.5 m", Unit("m", 1e-3, 1e9, {"m": 1, "cm": 0.01, "": 1})),
}
_KEYS = (*_QUANTITIES, "photodiode.facing", "isi", *RATE_KEYS)


class _Fields:
    """The file's values by their full keys, such as led.power."""

    def __init__(self, document: object) -> None:
        top = known_keys(document, "the setup", list(dict.fromkeys(k.split(".")[0] for k in _KEYS)))
        if isinstance(top.get("ambient"), str):
            top["ambient"] = {"light": top["ambient"]}
        self.given: dict[str, Any] = {}
        for name, value in top.items():
            if inner := [key.split(".")[1] for key in _KEYS if key.startswith(f"{name}.")]:
                self.given |= {f"{name}.{k}": v for k, v in known_keys(value, name, inner).items()}
            else:
                self.given[name] = value

    def with_unit(self, key: str) -> tuple[float, str]:
        if key not in self.given:
            raise InputError(f"{key} is missing; give one, such as {_QUANTITIES[key][0]}")
        return quantity(self.given[key], key, *_QUANTITIES[key])

    def number(self, key: str, default: float | None = None) -> float:
        return self.with_unit(key)[0] if default is None or key in self.given else default

    def radiant(self, key: str) -> tuple[float, str]:
        """Lumens, candelas and lux are divided by the efficacy. The unit is the one written."""
        (amount, unit), efficacy = self.with_unit(key), key.split(".")[0] + ".efficacy"
        if unit not in ("lm", "cd", "lx"):
            self.warn_unused(efficacy, f"{key} is in {unit}")
            return amount, unit
        if efficacy not in self.given:
            raise InputError(
                f"{key} is in {unit}, so {efficacy} must give the lumens in a watt of that light: "
                "about 300 lm/W for a white LED, 180 for a red one and 100 for daylight"
            )
        return amount / self.number(efficacy), unit

    def warn_unused(self, key: str, reason: str) -> None:
        if key in self.given:
            self.number(key)
            warnings.warn(f"{key} is ignored: {reason}", stacklevel=2)


def _optics(fields: _Fields) -> Optics:
    power, unit = fields.radiant("led.power")
    half_angle = fields.number("led.half_angle")
    power *= beam_solid_angle(half_angle) if unit == "cd" else 1
    area = fields.number("photodiode.area") * 1e-6
    responsivity = fields.number("photodiode.responsivity")
    ambient, unit = fields.radiant("ambient.light")
    ambient *= 1 if unit == "A" else area * responsivity

    if "amplifier.resistance" not in fields.given:
        fields.number("amplifier.noise")  # one of the two is needed
        fields.warn_unused("amplifier.temperature", "there is no amplifier.resistance")
    temperature = ROOM_TEMPERATURE
    if "amplifier.temperature" in fields.given:
        temperature, unit = fields.with_unit("amplifier.temperature")
        temperature += _ZERO_CELSIUS * (unit != "K")
    facing = folded(
        name_text(fields.given.get("photodiode.facing", FACINGS[0]), "photodiode.facing")
    )
    if facing not in FACINGS:
        raise InputError(f"photodiode.facing is {' or '.join(FACINGS)}, not {brief(facing)}")
    return Optics(
        power,
        half_angle,
        area,
        responsivity,
        fields.number("photodiode.field_of_view"),
        ambient,
        fields.number("symbol_rate"),
        fields.number("led.depth", Optics.depth),
        fields.number("photodiode.dark_current", Optics.dark_current),
        fields.number("amplifier.noise", Optics.amplifier_noise),
        fields.number("amplifier.resistance", Optics.resistance),
        temperature,
        facing,
        margin_db=fields.number("margin", Optics.margin_db),
        brightness=fields.number("led.brightness", 100 * Optics.brightness) / 100,
    )


def _limits(given: Mapping[str, Any]) -> Limits:
    limits: Limits = {}
    for kind in (kind for kind in RATE_KEYS if kind in given):
        if isinstance(rates := given[kind], Mapping):
            limits[kind] = {
                name_text(level, f"a level of {kind}"): error_rate(rate, f"{kind} of level {level}")
                for level, rate in rates.items()
            }
        else:
            limits[kind] = {None: error_rate(rates, kind)}
    return limits


def read_setup(path: PathLike, encoding: str | None = None) -> Setup:
    with reading(path):
        fields = _Fields(parse_yaml(decode_text(read_bytes(path), encoding, os.fspath(path))))
        given = fields.given
        return Setup(
            _optics(fields),
            _limits(given),
            isi_coefficient(given["isi"]) if "isi" in given else None,
            fields.number("distance") if "distance" in given else None,
        )
