# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks, with NumPy encoders and decoders."""

import math
import operator
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import uep_python as native
from ..errors import InputError, NotACodeError, ambiguity, brief, suggestion
from .fields import air_format_number, copy_count, targets_from_dict
from .levels import Level, LevelLayout, Messages, level_layout, named_layout
from .spec import Spec, Targets
from .values import Entry, MessageNames, ValueRange, entries_of

Packed = NDArray[np.uint64]
"""Words as an array of shape (words, limbs), least significant limb first."""
Message = int | str
"""An id, or a name such as "brake" or "speed_limit 50"."""
FINGERPRINTS = ("meanings", "words")


def check_covering(covering: str, has_copies: bool, air_format: int) -> None:
    if covering not in FINGERPRINTS:
        raise InputError(f"a fingerprint covers meanings or words, not {brief(covering)}")
    if covering == "words" and air_format > 1:
        raise InputError(
            f"a fingerprint of the words alone cannot cover on-air format {air_format}"
        )
    if covering == "words" and has_copies:
        raise InputError("a fingerprint of the words alone cannot cover copies")


@dataclass(frozen=True, eq=False)
class Decoded:
    """What `Codebook.decode_soft` returns: arrays with an entry for each frame.

    Attributes:
        message: the id; -1 for a rejected frame.
        level: the index of its level; -1 for a rejected frame.
        confidence: by how much the runner-up is further away, as a squared distance.

    Example:
        >>> code = uep.load("v2x45")
        >>> code.decode_soft(code.encode(["brake", "hello"])).level.tolist()
        [5, 0]
    """

    message: NDArray[np.int32]
    level: NDArray[np.int32]
    confidence: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class HardDecoded(Decoded):
    """What `Codebook.decode_hard` returns: arrays with an entry for each frame.

    Attributes:
        message, level: as in `Decoded`.
        confidence: in bits, by how much the runner-up is further away, at least.
        distance: bits in which the frame differs from the chosen word.

    Example:
        >>> code = uep.load("v2x45")
        >>> code.decode_hard(code.encode("brake") ^ (np.arange(45) < 3)).distance.tolist()
        [3]
    """

    distance: NDArray[np.int32]


def rejection_threshold(min_confidence: float | None) -> float:
    return -math.inf if min_confidence is None else min_confidence


class Codebook(native.Code):
    """Named words in levels of importance. Get one from `load`, `design` or `from_words`.

    `len(code)` is the number of messages, and `"brake" in code` says whether one exists. Two
    codebooks are equal if they have the same words, names, levels, copies, favours and fingerprint,
    however they were made. Wherever a method takes an id, a name will do.

    Attributes:
        n: bits a word.
        promise: the spec that it was designed to, or None.
        made: how its words were found, or None.

    Example:
        >>> code = uep.load("v2x45")
        >>> "brake" in code, code.id_of("brake"), code.level_of("brake").corrects
        (True, 137, 10)
        >>> bits = code.encode(["brake"])
        >>> bits[0, :10] ^= 1
        >>> code.name_of(code.decode_hard(bits).message[0])
        'brake'
    """

    _KIND = "layered"

    promise: Spec | None = None
    made: dict[str, Any] | None = None
    _targets: Targets | None = None

    @staticmethod
    def from_words(
        words: Iterable[Iterable[str]],
        names: Sequence[str] | None = None,
        messages: Messages | None = None,
    ) -> "Codebook":
        """From bit strings, a list a level, least important first. `names` names the levels.

        `messages` has a list a level, as in a spec: names, and dicts of name, from, to and step.
        """
        levels = [level if isinstance(level, str) else list(level) for level in words]
        if any(isinstance(v, str) or not all(isinstance(w, str) for w in v) for v in levels):
            raise TypeError('words must be a list of bit strings a level, like [["00"], ["11"]]')
        return Codebook(levels, named_layout([len(level) for level in levels], names, messages))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the codebook as JSON, whole or not at all."""
        _storage.save(self, path)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.fingerprint}: {len(self)} messages of {self.n} bits>"

    def __str__(self) -> str:
        """Short enough for a block's face in GNU Radio Companion."""
        return f"{self._KIND}, {len(self)} x {self.n} bits"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Codebook):
            return NotImplemented
        return self._identity() == other._identity() and np.array_equal(
            self.packed(), other.packed()
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def _identity(self) -> tuple[object, ...]:
        favours = [level.favour for level in self.levels]
        return self._KIND, self.fingerprint, self._hash_of_meanings(), favours

    def __contains__(self, message: object) -> bool:
        if isinstance(message, str):
            return len(self.ids_matching(message)) == 1
        return isinstance(message, int | np.integer) and 0 <= int(message) < len(self)

    def __reduce__(self) -> tuple[Callable[..., "Codebook"], tuple[Any, ...], dict[str, Any]]:
        parts = self.n, self.packed(), self.layout()
        if self.air_format > 1:
            return _in_air_format, (*parts, self.air_format), self._history()
        return _covering_meanings if self.covers_meanings else Codebook, parts, self._history()

    def _history(self) -> dict[str, Any]:
        return {"promise": self.promise, "made": self.made, "_targets": self._targets}

    @property
    def targets(self) -> Targets | None:
        """The error rates and the h that it was designed for: as set, or else its promise's."""
        return self._targets or (self.promise.targets if self.promise else None)

    @targets.setter
    def targets(self, targets: Targets | None) -> None:
        if targets is None:
            self._targets, self.promise = None, self.promise and self.promise.with_targets(None)
        else:
            given = {key: getattr(targets, key) for key in ("max_loss", "max_false", "isi")}
            self._targets = targets_from_dict(given, [level.name for level in self.levels])

    def with_favours(self, favours: Iterable[float]) -> "Codebook":
        """The same codebook with these favours, one a level. The sender needs no change."""
        code = self._with_favours([float(favour) for favour in favours])
        vars(code).update(self._history())
        return code

    def _with_favours(self, favours: list[float]) -> "Codebook":
        return Codebook(self, favours)

    def with_copies(self, copies: Iterable[int]) -> "Codebook":
        """The same codebook with these copies, one number a level.

        Copies are part of the fingerprint, so the lamp and the receiver both need the result.
        """
        if len(counts := list(copies)) != len(self.levels):
            raise InputError(f"there are {len(self.levels)} levels but copies for {len(counts)}")
        if counts == [level.copies for level in self.levels]:
            return self
        layout = [
            level_layout(replace(level, copies=copy_count(count, f"level {level.name}: copies")))
            for level, count in zip(self.levels, counts, strict=True)
        ]
        code = Codebook(self.n, self.packed(), layout)
        if self.covers_meanings:
            code = Codebook(code, meanings=True, air_format=self.air_format)
        vars(code).update(self._history())
        return code

    @property
    def air_format(self) -> int:
        """The on-air format that the link sends it in: 1 or 2."""
        return self._air_format()

    def with_air_format(self, air_format: int) -> "Codebook":
        """The same codebook for on-air format 1 or 2, with the same copies.

        The format is part of the fingerprint, so the lamp and the receiver both need the result.
        """
        if (number := air_format_number(air_format)) == self.air_format:
            return self
        code = Codebook(self, meanings=True, air_format=number)
        vars(code).update(self._history())
        return code

    @property
    def has_copies(self) -> bool:
        """Whether some level's commands go out more than once."""
        return any(level.copies > 1 for level in self.levels)

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """Each `Level`, from the least important up."""
        return tuple(
            Level(*fields[:5], self._names(i, fields[5]), *fields[6:])
            for i, fields in enumerate(self._levels())
        )

    def _names(self, level: int, plain: tuple[str, ...]) -> Sequence[str]:
        entries: list[Entry] = []
        names, index = iter(plain), 0
        for first, fields in self._ranges(level):
            entries += [*islice(names, first - index), values := ValueRange(*fields)]
            index = first + values.count
        return MessageNames([*entries, *names]) if entries else plain

    @property
    def fingerprint(self) -> str:
        """A hash of the words and, if `covers_meanings`, of what they mean. Never of favours."""
        return f"{self._fingerprint():016x}"

    @property
    def covers_meanings(self) -> bool:
        """Whether the fingerprint covers names, values, levels, copies and the on-air format."""
        return self._covers_meanings()

    def with_fingerprint(self, covering: str) -> "Codebook":
        """The same codebook with a fingerprint of its "meanings", or of its "words" alone.

        The link id follows the fingerprint, so lamps with one are not heard with the other. A
        codebook with copies or in on-air format 2 has only the first kind, and any other with no
        names only the second.
        """
        check_covering(covering, self.has_copies, self.air_format)
        code = Codebook(self, meanings=covering == "meanings")
        vars(code).update(self._history())
        return self if code.fingerprint == self.fingerprint else code

    def level_of(self, message: Message) -> Level:
        """The level of an id or a name."""
        id_ = self._id(message)
        return next(level for level in reversed(self.levels) if level.first <= id_)

    def layout(self) -> list[LevelLayout]:
        """Each level's name, size and message names, with its favour and copies as attributes."""
        return list(map(level_layout, self.levels))

    def packed(self) -> Packed:
        """All words by id, as uint64 [messages, limbs] with the least significant limb first."""
        return self._packed()

    def bits(self) -> NDArray[np.uint8]:
        """All words by id, as uint8 [messages, n]."""
        return self.encode(np.arange(len(self)))

    def words(self) -> list[list[str]]:
        """All words as bit strings, a list a level."""
        text = (self.bits() + ord("0")).tobytes().decode()
        every = [text[start : start + self.n] for start in range(0, len(text), self.n)]
        return [every[level.first : level.first + level.size] for level in self.levels]

    def distances(self) -> NDArray[np.int64]:
        """Least distances, levels x levels. A one-word level has n + 1 on the diagonal."""
        count = range(len(self.levels))
        return np.array([[self._distance(p, q) for q in count] for p in count], np.int64)

    def ids_matching(self, name: str) -> list[int]:
        """The message that a name spells, or else all that differ from it just in how it is typed.

        That is, in letter case, Unicode normal form, full or half width, or a closing full stop.
        """
        if not isinstance(name, str):
            raise TypeError(f"a message's name is text, not {type(name).__name__}")
        return self._matches(name.encode(errors="surrogatepass"))

    def id_of(self, name: str, value: float | None = None) -> int:
        """The id of a message: "brake", "speed_limit 50", or "speed_limit" and 50.

        Letter case matters only between names that differ in no more.
        """
        ids, spelt = self.ids_matching(name), name.encode(errors="surrogatepass")
        if value is not None:
            id_, problem = self._look_up_value(spelt, value)
            if id_ is not None:
                return id_
        elif len(ids) == 1:
            return ids[0]
        elif ids:
            raise ambiguity(name, map(self.name_of, ids[:4]))
        else:
            problem = self._value_problem(spelt)
        raise InputError(problem or f"unknown message {brief(name)}{self._suggestion(name)}")

    def _suggestion(self, name: str) -> str:
        entries = [entry for level in self.levels for entry in entries_of(level.messages)]
        known = [entry if isinstance(entry, str) else entry.name for entry in entries]
        return suggestion(name, known or [self.name_of(level.first) for level in self.levels])

    def ids_of(self, messages: Message | Iterable[Message]) -> NDArray[np.int64]:
        """The ids of some names or ids, or of one."""
        if isinstance(messages, bytes | bytearray):  # each letter would pass for an id
            raise TypeError("a message is a name or an integer id, not bytes")
        if isinstance(messages, str) or not isinstance(messages, Iterable):
            messages = [messages]
        return np.fromiter(map(self._id, messages), np.int64)

    def name_of(self, message: Message) -> str:
        """The name of an id: "brake", "speed_limit 50", or for an unnamed message "A.3"."""
        if self.value_of(id_ := self._id(message)) is None:
            return self._name_of(id_)
        level = self.level_of(id_)
        return level.messages[id_ - level.first]

    def command_of(self, message: Message) -> str:
        """The name of an id or a name, without its value."""
        return self._command_of(self._id(message))

    def value_of(self, message: Message) -> float | None:
        """The value of an id or a name, if it has one; an int if its command's are all whole."""
        return self._value_of(self._id(message))

    def _id(self, message: Message) -> int:
        if isinstance(message, str):
            return self.id_of(message)
        if not hasattr(message, "__index__"):
            raise TypeError(f"a message is a name or an integer id, not {type(message).__name__}")
        if not 0 <= (id_ := operator.index(message)) < len(self):
            raise InputError(
                f"message id {brief(id_)} is out of range: this code has ids 0 to {len(self) - 1}"
            )
        return id_

    def encode(self, ids: ArrayLike) -> NDArray[np.uint8]:
        """The words of some ids or names, as uint8 [frames, n]."""
        given = np.atleast_1d(ids)
        if given.ndim != 1:
            raise InputError(f"ids must have shape (frames,), not {given.shape}")
        if given.dtype.kind in "UO":  # NumPy would spell the ids among names as text
            return self._encode(self.ids_of(np.array(ids, object, ndmin=1)))
        if given.size and given.dtype.kind not in "iu":
            raise TypeError(f"ids must be integers or names, not {given.dtype}")
        if given.size and given.dtype == np.uint64:
            self._id(int(given.max()))
        return self._encode(np.ascontiguousarray(given, np.int64))

    def pack(self, bits: ArrayLike) -> Packed:
        """Frames in either form that decode_hard takes, as uint64 [frames, limbs]."""
        frames = np.asarray(bits)
        if frames.ndim == 1 and frames.dtype == np.uint64 and self.n <= 64:
            return np.require(frames, requirements=["C", "A"]).reshape(-1, 1)
        self._check_shape(frames, ", or packed uint64 (frames,)" if self.n <= 64 else "")
        if frames.dtype.kind not in "biu":
            raise TypeError(f"bits must be integers, not {frames.dtype}; decode_soft takes floats")
        if frames.size and (frames.max() > 1 or (frames.dtype.kind == "i" and frames.min() < 0)):
            raise InputError("bits must be 0 or 1")
        return self._pack(np.ascontiguousarray(frames, np.uint8))

    def _check_shape(self, frames: NDArray[Any], alternative: str = "") -> None:
        if frames.ndim != 2 or frames.shape[1] != self.n:
            raise InputError(
                f"expected shape (frames, {self.n}){alternative}, not {frames.dtype} {frames.shape}"
            )

    def decode_hard(self, bits: ArrayLike, min_confidence: float | None = None) -> HardDecoded:
        """Decodes uint8 [frames, n], or packed uint64 [frames] where n <= 64.

        Frames under `min_confidence` are rejected. At 1, just those within their level's
        guaranteed radius pass.
        """
        return HardDecoded(*self._decode_hard(self.pack(bits), rejection_threshold(min_confidence)))

    def decode_soft(
        self,
        y: ArrayLike,
        isi: float = 0.0,
        edge: float = 0.5,
        min_confidence: float | None = None,
        llr: bool = False,
    ) -> Decoded:
        """Decodes intensities [frames, n] to the word with the least squared distance less favour.

        Distances are to images under the ISI model, with `edge` assumed beside the frame. With
        `llr`, `y` is soft bits of any scale, positive for 1. Frames under `min_confidence`, and
        frames that hold NaN or infinity, are rejected.
        """
        frames = np.asarray(y)
        self._check_shape(frames)
        if frames.dtype.kind not in "biuf":
            raise TypeError(f"intensities must be real numbers, not {frames.dtype}")
        with np.errstate(over="ignore"):
            samples = np.require(frames, np.float32, ["C", "A"])
        least = rejection_threshold(min_confidence)
        return Decoded(*self._decode_soft(samples, isi, edge, least, llr))


CodeSource = Codebook | str | os.PathLike[str]
"""A codebook, a preset's name or a file's path."""


@dataclass(frozen=True)
class Storage:
    """How codebooks are kept. The folder `files` does that, and this folder may not import it."""

    load: Callable[[str | os.PathLike[str]], Codebook]
    save: Callable[[Codebook, str | os.PathLike[str]], None]


_storage: Storage


def use_storage(storage: Storage) -> None:
    global _storage
    _storage = storage


def as_code(source: CodeSource) -> Codebook:
    if isinstance(source, Codebook):
        return source
    if not isinstance(source, str | os.PathLike):
        raise NotACodeError(
            f"a code is needed: a Codebook, a preset's name or a path, not {type(source).__name__}"
        )
    return _storage.load(source)


def as_codes(sources: CodeSource | Sequence[CodeSource]) -> list[Codebook]:
    if isinstance(sources, str) or not isinstance(sources, Sequence):
        return [as_code(sources)]
    return list(map(as_code, sources))


def _covering_meanings(length: int, packed: Packed, layout: list[LevelLayout]) -> Codebook:
    """Pickles name this function."""
    return Codebook(Codebook(length, packed, layout), meanings=True)


def _in_air_format(length: int, packed: Packed, layout: list[LevelLayout], number: int) -> Codebook:
    """Pickles name this function, so a release that knows only format 1 refuses them."""
    return Codebook(length, packed, layout).with_air_format(number)
