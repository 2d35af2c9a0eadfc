# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader of samples returns, and what every writer is given."""

import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .sources import Source

CHUNK = 1 << 16
MOST_CHANNELS = 64

Samples = NDArray[Any]
Write = Callable[[Samples], object]
Target = Path | int
"""A file to write, or a descriptor to write to and close."""


@dataclass(frozen=True)
class Recording:
    chunks: Callable[[], Iterator[Samples]]
    """Reads from the start, in arrays of shape (samples, channels)."""
    channels: int
    is_complex: bool = False
    samp_rate: float | None = None
    subcarrier: float | None = None
    start: float = 0.0
    """The time of the first sample, where the file has a time axis."""
    format: str = "f32"
    source: Source | None = None
    rate_from_name: bool = False
    """Whether the rate is only likely, so that the user's outweighs it."""
    is_guessed: bool = False
    """Whether the format comes from the look of the bytes, and not from a name or a header."""
    at_rate: Callable[[float], "Recording"] | None = None
    """A list of edges has no rate of its own, and can be sampled at any."""
    rival: "Recording | None" = None
    """Another reading of the same bytes, to try if this one holds no signal."""
    caveat: str | None = None
    """What to tell the user if this reading is used."""
    notes: tuple[str, ...] = ()
    """What the reader has chosen: which columns or variables, and which rate."""
    pauses: list[tuple[float, float]] = field(default_factory=list)
    """From each of these samples on, so many in all were left out. It fills as they are read."""
    rate_remedy: str = "--samp-rate"

    @property
    def name(self) -> str:
        return self.source.name if self.source else "the recording"

    def time_at(self, seconds: float) -> float:
        """The file's own time, so many seconds into the samples."""
        rate = self.samp_rate or 1
        passed = bisect_right(self.pauses, (seconds * rate, 0))
        return self.start + seconds + (self.pauses[passed - 1][1] / rate if passed else 0)

    def with_note(self, note: str) -> "Recording":
        return replace(self, notes=(*self.notes, note))

    def rate_needed(self, given: float | None) -> float:
        if not (rate := self.rate_given(given)):
            raise InputError(f"{self.name} does not state its sample rate; give {self.rate_remedy}")
        return rate

    def readings(self) -> list["Recording"]:
        """A pipe can be read only once."""
        rereadable = self.source and not self.source.pipe
        return [self, self.rival] if self.rival and rereadable else [self]

    def warn_of_caveat(self) -> None:
        if self.caveat:
            warnings.warn(self.caveat, stacklevel=1)

    def rate_given(self, given: float | None) -> float | None:
        """What the user gives outweighs the file's name, but not its content."""
        return (given or self.samp_rate) if self.rate_from_name else (self.samp_rate or given)

    def with_true_rate(self, samp_rate: float) -> "Recording":
        """For a file that states a wrong rate."""
        rival = self.rival and self.rival.with_true_rate(samp_rate)
        return replace(self, samp_rate=samp_rate, rate_from_name=False, at_rate=None, rival=rival)

    def resampled(self, samp_rate: float) -> "Recording":
        assert self.at_rate
        other = self.at_rate(samp_rate)
        return replace(self, chunks=other.chunks, pauses=other.pauses, samp_rate=samp_rate)

    def looking_ahead(self) -> AbstractContextManager[None]:
        return self.source.looking_ahead() if self.source else nullcontext()


@dataclass(frozen=True)
class Signal:
    """What a writer may state about its samples."""

    samp_rate: float
    is_complex: bool
    subcarrier: float | None
    about: str
    stem: str
    """The name for files inside an archive."""


def in_memory(samples: Samples, samp_rate: float | None) -> Recording:
    table = samples.reshape(len(samples), -1) if samples.ndim == 1 and len(samples) else samples
    return Recording(lambda: iter([table]), table.shape[-1], np.iscomplexobj(table), samp_rate)


def first(chunks: Iterable[Samples], count: float) -> Iterator[Samples]:
    """Stops at `count` samples, without waiting for another chunk."""
    for chunk in chunks:
        yield chunk if count >= len(chunk) else chunk[: int(count)]
        if (count := count - len(chunk)) < 1:
            return


def warn_truncated(name: object, detail: str) -> None:
    warnings.warn(f"{name} is truncated: {detail}; decoding what it holds", stacklevel=1)
