# SPDX-License-Identifier: GPL-3.0-or-later
"""Words that the light link cannot carry, or can carry only with a wait."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from .. import uep_python as native
from .codebook import Codebook

_MOST_CHECKED = 256
_MOST_NAMED = 5
_PLAIN_NATS = 7.0  # chance gives a lookalike this near in one codebook of a thousand


@dataclass(frozen=True)
class LinkHazards:
    refusal: str | None = None
    """Why the link cannot run on this code at all."""
    impassable: tuple[int, ...] = ()
    """Ids whose word is the idle word with a stretch dark, which a blocked beam gives too."""
    lookalikes: tuple[int, ...] = ()
    """Ids whose word is periodic, or plainly a shift of another. They wait for the next header."""
    nearness: int = 0
    """By how many bits, in all, the words lie nearer to shifted ones than chance would put them."""
    checked: int = 0
    """The words that were searched for lookalikes; in a large code, a sample."""
    plain: int = -1
    """A word this near to a shifted one, or nearer, is a lookalike."""
    caution: str = ""
    """Says so if the words, or their copies, fall short of the default false-command budget."""

    def severity(self) -> tuple[int, int, int]:
        return len(self.impassable), len(self.lookalikes), self.nearness


def _sample(code: Codebook) -> list[int]:
    """The most important words, and others spread over the rest."""
    if len(code) <= _MOST_CHECKED:
        return list(range(len(code)))
    top = len(code) - _MOST_CHECKED // 2
    spread = np.linspace(0, top - 1, _MOST_CHECKED // 2).astype(int)
    return [*map(int, spread), *range(top, len(code))]


def _of_plain_words(code: Codebook) -> LinkHazards:
    ids = _sample(code)
    trials = math.log(len(ids) * code.n)
    found = native.link_hazards(code, ids, trials + 1, trials + _PLAIN_NATS)
    distances = found["distances"]
    return LinkHazards(
        impassable=tuple(found["impassable"]),
        lookalikes=tuple(i for i, d in zip(ids, distances, strict=True) if d <= found["plain"]),
        nearness=sum(found["radius"] + 1 - d for d in distances),
        checked=len(ids),
        plain=found["plain"],
        caution=found["caution"],
    )


def link_hazards(code: Codebook) -> LinkHazards:
    """Only format 1 sends words as they are. Under a disguise, no word is worse than another."""
    try:
        if code.air_format == 1:
            return _of_plain_words(code)
        return LinkHazards(caution=native.evidence_reach(code)["caution"])
    except ValueError as error:
        return LinkHazards(refusal=str(error))


def warn_if_unreachable(code: Codebook) -> None:
    """Of the levels whose bits and copies are too few ever to be reported, as in format 2."""
    if code.air_format > 1 and (caution := link_hazards(code).caution):
        warnings.warn(f"in on-air format {code.air_format}, {caution}", stacklevel=3)


def describe_hazards(code: Codebook, hazards: LinkHazards) -> list[str]:
    """A sentence for each kind, with its remedy."""
    notes = [f"Not for the light link: {hazards.refusal}."] if hazards.refusal else []
    if hazards.impassable:
        notes.append(f"On the light link, {native.describe_impassable(code, hazards.impassable)}.")
    if hazards.caution:
        notes.append(f"On the light link, {hazards.caution}.")
    if hazards.lookalikes:
        names = ", ".join(
            f"'{code.name_of(id_)}'" for id_ in hazards.lookalikes[::-1][:_MOST_NAMED]
        )
        notes.append(
            f"On the light link, {len(hazards.lookalikes)} of the {hazards.checked} words checked "
            f"are periodic or near a shift of another, such as {names}. They arrive, but up to a "
            "frame late; designing the code anew avoids that where its constraints allow."
        )
    return notes
