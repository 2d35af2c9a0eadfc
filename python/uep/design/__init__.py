# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding a codebook that meets a spec."""

import logging
import math
import os
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from ..code.codebook import Codebook, CodeSource, as_code, check_covering
from ..code.link_hazards import LinkHazards, warn_if_unreachable
from ..code.spec import Spec
from ..errors import ImpossibleSpecError, InputError, brief
from ..files.spec_file import SpecSource, read_spec
from ..files.table import TABLE_SUFFIXES
from ..uep_python import MAX_LENGTH, describe_impassable
from .attempt import METHODS, Designer, OutOfTimeError, suits_local_search
from .bounds import broken_bound
from .deployed import as_successor, extension_of
from .explore import Found, nearer, shortest_fit, stronger
from .link_fit import fit_for_link
from .shaping import Shaper
from .steady_idle import steady_idle
from .to_targets import out_of_reach, shortest_for_targets
from .union_bound import rounded_up, steering

DEFAULT_TIME_LIMIT = 60.0
_LEAST_EFFORT, _MOST_EFFORT = 1e-3, 1e4
_SEARCH_SHARE = 0.7  # of the time limit; the rest goes to the nearest spec


class NotFoundError(InputError):
    """An `InputError`: no codebook was found, though one may exist.

    Attributes:
        nearest: a weaker spec that was met, which `design` takes; or None.

    Example:
        >>> spec = {"length": 20, "levels": [{"size": 2560, "distance": 6}]}
        >>> try:
        ...     uep.design(spec, time_limit=0.1)
        ... except uep.NotFoundError as error:
        ...     print(str(error)[:21])
        no codebook was found
    """

    nearest: Spec | None = None


def _not_found(designer: Designer, spec: Spec, time_limit: float) -> NotFoundError:
    nearest = None
    with suppress(OutOfTimeError):
        for weaker, _ in nearer(designer, spec):
            nearest = nearest if weaker == spec else weaker
    message = f"no codebook was found within {time_limit:g} s, though one may exist"
    if nearest:
        message += f"; the nearest spec that was found: {nearest.summary()}"
    error = NotFoundError(f"{message}; ask for less, or try more time or another seed")
    error.nearest = nearest
    return error


def _search(designer: Designer, spec: Spec, time_limit: float) -> Found:
    deadline = designer.deadline
    designer.deadline -= (1 - _SEARCH_SHARE) * min(time_limit, 1e9)
    code = None
    with suppress(OutOfTimeError):
        for round_ in range(12):
            if (code := designer.attempt(spec, round_)) is not None:
                break
    designer.deadline = deadline
    if code is None:
        raise _not_found(designer, spec, time_limit)
    return spec, code


def _refuse_impossible(spec: Spec) -> None:
    if reason := broken_bound(spec):
        raise ImpossibleSpecError(f"this spec cannot exist, by the {reason}; ask for less")


def _to_radii(
    designer: Designer, spec: Spec, time_limit: float, shortest: bool, spend_spare: bool
) -> tuple[Codebook, LinkHazards]:
    if any(low.corrects > high.corrects for low, high in pairwise(spec.levels)):
        warnings.warn(
            "levels go least important first, yet a later one corrects less", stacklevel=3
        )
    if designer.deployed and any(level.favour for level in designer.deployed.levels):
        warnings.warn(
            "the deployed favours are dropped: the spec has no error targets", stacklevel=3
        )
    found = shortest_fit(designer, spec) if shortest else None
    if found is None:
        _refuse_impossible(spec)
        found = _search(designer, spec, time_limit)
    if spend_spare:
        found = [found, *stronger(designer, found[0])][-1]
    return fit_for_link(designer, *found)


def _to_targets(
    designer: Designer,
    spec: Spec,
    time_limit: float,
    shortest: bool,
    esn0: float | None,
    effort: float,
) -> tuple[Codebook, LinkHazards]:
    goal = math.inf if esn0 is None else esn0
    shaped = shortest_for_targets(designer, spec, goal, effort) if shortest else None
    if shaped is None:
        _refuse_impossible(spec)
        if reason := out_of_reach(spec, goal):
            raise ImpossibleSpecError(
                f"the targets cannot be met at {goal:g} dB: {reason}; "
                "loosen them, or allow more Es/N0 or more bits"
            )
        shaper = Shaper(designer, spec, effort)
        shaped = shaper.finish(shaper.search(_search(designer, spec, time_limit)[1]))
    code, hazards, needed = shaped
    if needed == math.inf:
        raise NotFoundError(
            f"at isi {spec.isi:g}, the best words found are confused even without noise; "
            "allow more bits, or ask for fewer messages"
        )
    if needed > goal:
        raise NotFoundError(
            f"the best codebook found of {code.n} bits needs {rounded_up(needed):.2f} dB, not "
            f"{goal:g}, though a better one may exist; loosen the targets, or allow more Es/N0 or "
            "more bits"
        )
    return code, hazards


def _check_target_options(
    spec: Spec, shortest: bool, spend_spare: bool, esn0: float | None, effort: float
) -> None:
    if spec.targets is None:
        if esn0 is not None:
            raise InputError("an Es/N0 (--esn0) is for error targets; give some level a max_loss")
        if effort != 1:
            warnings.warn(
                "effort (--effort) is ignored: the spec has no error targets", stacklevel=3
            )
        return
    steering(spec.targets)
    if spec.size == 1:
        raise InputError("a single message cannot be lost or mistaken, so it needs no error target")
    if spec.isi and (spec.air_format or 1) > 1:
        warnings.warn(
            f"isi gains nothing on the link: on-air format {spec.air_format} shuffles the bits, "
            "so their neighbours change in every slot",
            stacklevel=3,
        )
    if spend_spare:
        raise InputError("--spend-spare is for radii; error targets leave no distance to spare")
    if shortest and esn0 is None:
        raise InputError("any length meets error targets at some Es/N0, so --shortest needs --esn0")
    if esn0 is not None and not -100 <= esn0 <= 100:
        raise InputError(f"esn0 must be from -100 to 100 dB, not {brief(esn0)}")
    if not _LEAST_EFFORT <= effort <= _MOST_EFFORT:
        raise InputError(f"effort must be from {_LEAST_EFFORT:g} to {_MOST_EFFORT:g}, not {effort}")


def _tell_of_hazards(code: Codebook, hazards: LinkHazards) -> None:
    if hazards.impassable:
        warnings.warn(describe_impassable(code, hazards.impassable), stacklevel=3)
    if hazards.caution and any(level.messages for level in code.levels):  # or it is for no lamp
        # It is a limit of every such code, not a fault of this one, so it is no warning.
        logging.getLogger(__name__).warning("On the light link, %s.", hazards.caution)


def _stated_length(source: SpecSource, encoding: str | None) -> int | None:
    """The spec's own length. A table has none, and a pipe cannot be read again."""
    if not isinstance(source, Spec | Mapping):
        path = os.path.expanduser(source)
        if not os.path.isfile(path) or path.lower().endswith(TABLE_SUFFIXES):
            return None
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("ignore")
        return read_spec(source, encoding=encoding).length
    return None


def design(
    spec: SpecSource,
    *,
    method: str = "auto",
    length: int | None = None,
    seed: int | None = None,
    shortest: bool = False,
    spend_spare: bool = False,
    extend: CodeSource | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[str], None] | None = None,
    encoding: str | None = None,
    esn0: float | None = None,
    effort: float = 1.0,
    weight: int | tuple[int, int] | None = None,
    max_run: int | None = None,
    fingerprint: str | None = None,
    air_format: int | None = None,
) -> Codebook:
    """Finds a codebook that meets a spec, and checks it by measurement.

    The same call gives the same words. It never returns less than was asked, but raises
    `ImpossibleSpecError` or `NotFoundError`.

    Args:
        spec: a dict, or the path of a YAML file or of a CSV or .xlsx of commands.
        method: "auto", "algebraic", "paper" or "local".
        length, seed, weight, max_run: in place of the spec's. They are the bits a word, the
            search's seed, the ones a word as a number or a pair, and the longest run of equal bits.
        shortest: look for the least length, up to `length`.
        spend_spare: raise the levels' radii as far as they go, the most important first.
        extend: a deployed codebook, or its name or path, whose words and names are to be kept.
        time_limit: in seconds. It decides only whether there is an answer.
        progress: a function that gets a line of text now and then.
        encoding: the spec file's, such as "windows-1252".
        esn0: in dB, the Es/N0 at which error targets must be met. With targets, `shortest` needs
            it.
        effort: scales the search for error targets.
        fingerprint: "meanings" by default. "words" gives the codebook that earlier releases
            designed, for lamps that have it, and so takes no care over flicker.
        air_format: the on-air format, 1 or 2, in place of the spec's. If neither says, it is that
            of `extend`, or else 1.

    Example:
        >>> routine = {"messages": ["horn", "lights"], "corrects": 3}
        >>> critical = {"messages": ["idle", "brake"], "corrects": 5}
        >>> code = uep.design({"length": 24, "levels": [routine, critical]})
        >>> code.level_of("brake").corrects >= 5
        True
    """
    extend = None if extend is None else as_code(extend)
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {brief(method)}")
    if not time_limit > 0:
        raise InputError(f"the time limit must be above zero, not {time_limit}")
    if shortest and extend is not None:
        raise InputError("a deployed codebook's length is fixed, so it cannot be the shortest")
    replaced = length is None and (shortest or extend is not None)
    if replaced:
        length = MAX_LENGTH if extend is None else extend.n
    wanted = read_spec(
        spec,
        encoding=encoding,
        length=length,
        seed=seed,
        weight=weight,
        max_run=max_run,
        air_format=air_format,
    )
    if extend is not None:
        wanted = extension_of(extend, wanted)
    air_format = wanted.air_format or 1
    # The words, and so their promise, do not depend on the copies.
    copies = [level.copies for level in wanted.levels]
    wanted = replace(wanted, levels=tuple(replace(level, copies=1) for level in wanted.levels))
    if fingerprint is not None:
        check_covering(fingerprint, max(copies) > 1, air_format)
    _check_target_options(wanted, shortest, spend_spare, esn0, effort)
    if method == "local" and not suits_local_search(wanted, extend):
        raise InputError(
            f"{wanted.size} messages are too many for local search; try another method"
        )

    designer = Designer(method, extend, time.monotonic() + time_limit, progress)
    try:
        if wanted.targets:
            code, hazards = _to_targets(designer, wanted, time_limit, shortest, esn0, effort)
        else:
            code, hazards = _to_radii(designer, wanted, time_limit, shortest, spend_spare)
    except OutOfTimeError:
        # Returning the best so far would make the words depend on the machine's speed.
        raise NotFoundError(
            f"the best codebook was not settled within {time_limit:g} s; allow more time"
            + ", or less effort" * bool(wanted.targets)
        ) from None
    if replaced and (stated := _stated_length(spec, encoding)) not in (None, code.n):
        why = "the shortest found" if shortest else "that of the deployed words"
        warnings.warn(f"the spec's length of {stated} is replaced by {code.n}, {why}", stacklevel=2)
    if air_format == 1:
        if extend is None and method != "paper" and fingerprint != "words":
            code, hazards = steady_idle(code, hazards, wanted)
        _tell_of_hazards(code, hazards)
    code = code.with_copies(copies)
    warn_if_unreachable(code)
    if extend is not None:
        return as_successor(extend, code, fingerprint)
    return code.with_fingerprint(fingerprint or "meanings")
