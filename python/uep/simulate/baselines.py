# SPDX-License-Identifier: GPL-3.0-or-later
"""The tag + BCH codes that a codebook is compared with, and what the match leaves out."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..code.baseline import TagBch
from ..code.codebook import Codebook
from ..errors import InputError

RADII = ("promised", "measured", "both")
_TAGS = ("repetition", "optimal")


@dataclass(frozen=True)
class Baselines:
    """One baseline for each kind of tag, with the same BCH words."""

    radii: str
    """Which of the code's radii they match: promised or measured."""
    wanted: tuple[int, ...]
    codes: dict[str, TagBch]
    """By the name of the scheme."""

    @property
    def _optimal(self) -> TagBch:
        return next(code for code in self.codes.values() if code.tags == "optimal")

    @property
    def corrects(self) -> tuple[int, ...]:
        return self._optimal.bch_corrects

    def description(self) -> str:
        tag = len(self._optimal.tag_words()[0])
        text = (
            f"Baseline for the {self.radii} radii, {_listed(self.wanted)}: a tag of {tag} bits and "
            f"a BCH word of {self._optimal.n - tag}."
        )
        if self.corrects != self.wanted:
            text += f" No BCH word is that strong, so it corrects {_listed(self.corrects)}."
        surest = tuple(level.corrects for level in self._optimal.levels)
        if surest != self.corrects:
            text += f" Even optimal tags cut its guarantee to {_listed(surest)}."
        return text


def _listed(radii: Iterable[int]) -> str:
    return ", ".join(map(str, radii))


def promises_radii(code: Codebook) -> bool:
    """Beside error targets, radii are only floors, and say little of what the code is for."""
    return code.promise is not None and code.targets is None


def _matched(code: Codebook, radii: str, named_apart: bool) -> Baselines:
    model = code.with_favours(0 for _ in code.levels)  # a copy
    if radii == "measured":
        model.promise = None
    suffix = f", {radii} radii" * named_apart
    return Baselines(
        radii,
        tuple(level.corrects for level in (model.promise or model).levels),
        {f"tag + BCH, {tags} tags{suffix}": TagBch.matching(model, tags, True) for tags in _TAGS},
    )


def match_baselines(code: Codebook, radii: str | None) -> tuple[list[Baselines], list[str]]:
    """The baselines, and notes on any that are left out. By default they match a promise."""
    if radii not in (None, *RADII):
        raise InputError(f"radii must be promised, measured or both, not {radii!r}")
    if radii == "promised" and not promises_radii(code):
        raise InputError("this code promises no radii; use --radii measured")
    radii = radii or ("promised" if promises_radii(code) else "measured")
    try:
        if radii != "both":
            return [_matched(code, radii, False)], []
        if not promises_radii(code):
            return [_matched(code, "measured", False)], ["The code promises no radii."]
        promised, measured = (_matched(code, kind, True) for kind in RADII[:2])
        if promised.corrects == measured.corrects:
            return [_matched(code, "promised", False)], ["The measured radii give the same one."]
        return [promised, measured], []
    except ValueError as error:  # the words are too short, or a level too large, for tag + BCH
        return [], [f"There is no baseline: {error}."]
